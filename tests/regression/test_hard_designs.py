"""Designs at the edge of what r* can do give ordered, finite-or-open limits. All the data are made up."""

import numpy as np
import pandas as pd
import pytest

import stats_core as sc

pytestmark = pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")


def test_a_level_that_could_not_have_failed_changes_nothing():
    hours = [2.36, 1.39, 3.3, 3.3, 0.086, 0.099, 0.18, 0.044, 0.13, 0.17, 0.37]
    hot = pd.DataFrame({"hours": hours, "x": [105.0] * 4 + [140.0] * 7})
    both = pd.concat([hot, pd.DataFrame({"hours": [3.3] * 8, "x": -1000.0})], ignore_index=True)
    models = [sc.regress(table.assign(failed=table["hours"] < 3.3), "lev", "x") for table in (hot, both)]
    limits = [model.at(x=120).interval("B10") for model in models]
    assert [one.method for one in limits] == ["modified", "modified"]
    assert tuple(limits[1]) == pytest.approx(tuple(limits[0]), abs=1e-3)


def test_a_short_lived_unit_is_not_given_the_entries_of_long_lived_ones():
    table = pd.DataFrame(
        {
            "hours": [213, 213, 213, 21.9, 19.1, 44.4, 0.181, 0.414],
            "failed": [False] * 3 + [True] * 5,
            "entry": [21, 0, 120, 0, 10, 22, 0.03, 0.22],
            "x": [40.0] * 3 + [90.0] * 3 + [140.0] * 2,
        }
    )
    use = sc.regress(table, "weibull", "log(x)").at(x=80)
    modified, plain = use.interval("B10"), use.interval("B10", method="likelihood")
    assert modified.method == "modified"
    assert 0 < modified.low < plain.low < plain.estimate < modified.high < np.inf


def test_a_level_with_no_failure_may_enter_late():
    hours = [75.0] * 20 + [51, 66] + [75] * 8 + [20, 31, 38, 44, 47, 52, 58, 63, 70, 75]
    table = pd.DataFrame({"hours": hours, "a": np.repeat([0.6, 0.8, 1], [20, 10, 10])})
    table["failed"] = table["hours"] < 75
    late, plain = (
        tuple(sc.regress(one, "weibull", "a").at(a=0.4).interval("B10"))
        for one in (table.assign(entry=np.linspace(0, 0.1, 40)), table)
    )
    assert late == pytest.approx(plain, rel=2e-3)


def test_an_erratic_adjustment_gives_way_to_the_plain_limit():
    rows = [(40, 5, np.inf, 12), (73.3, 5, np.inf, 7), (106.7, 5, np.inf, 2)]
    rows += [
        (106.7, 1, 2, 2),
        (106.7, 2, 3, 1),
        (106.7, 3, 4, 3),
        (140, 0, 1, 1),
        (140, 1, 2, 1),
        (140, 2, 3, 1),
    ]
    use = sc.regress(pd.DataFrame(rows, columns=["x", "lower", "upper", "count"]), "frechet", "x", "x").at(
        x=30
    )
    limits = use.interval("B10")
    assert limits.high == pytest.approx(use.interval("B10", method="likelihood").high)
    assert "irregular" in limits.warnings[-1]


@pytest.mark.parametrize("family", ["gamma", "weibull", "gev"])
def test_residuals_of_units_that_surely_failed_or_survived(life_test, family):
    ends = pd.DataFrame(
        {"lower": life_test["hours"], "upper": life_test["hours"].where(life_test["failed"], np.inf)}
    )
    sure = pd.DataFrame({"lower": [0, 1e-200], "upper": [1e6, np.inf], "celsius": [125.0, 85.0]})
    table = pd.concat([ends.assign(celsius=life_test["celsius"]), sure], ignore_index=True)
    residuals = sc.regress(table, family, "arrhenius(celsius)").residuals()
    assert residuals.n == len(table)
    assert residuals.upper[-2] > 3
    assert residuals.right_censored[-1]
