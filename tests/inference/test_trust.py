"""What stands beside a number: how far its method holds, and the doubts about its table."""

import re
from pathlib import Path

import pandas as pd
import pytest

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.inference.trust import COMPLETE_SHORTFALLS, SHORTFALLS
from tests.inference.test_modified import ONE_STOP, X, observed, worked

PAGE = Path(__file__).parents[2] / "docs/validation/fitting.md"


@pytest.mark.parametrize(
    ("data", "family", "method", "words"),
    [
        (worked(ONE_STOP), "weibull", "auto", "1 point short"),
        (worked(ONE_STOP), "gamma", "likelihood", f"3 expected .* {SHORTFALLS['likelihood'][0]} points"),
        (observed("staggered", 200, 0), "weibull", "wald", f"30 expected .* {SHORTFALLS['wald'][3]} points"),
        ([2, 5, 11], "gamma", "auto", "3 values, .* 2 points"),
        (sc.Sample([2, 5, 10], [1, 1, 0], [1, 1, 50]), "weibull", "auto", "rough"),
        (observed("current status", 60, 0), "weibull", "auto", "inspected once"),
        (worked(ONE_STOP), "weibull", "pivotal", "not exact"),
        (worked(ONE_STOP), "uniform", "auto", "cautious"),
        (observed("staggered", 200, 0), "gev", "auto", "25 values"),
        (observed("staggered", 200, 0), "lfp", "auto", "two failure modes"),
    ],
)
def test_an_interval_that_is_not_exact_prints_how_far_it_holds(data, family, method, words):
    with collect_warnings():
        found = sc.fit(data, family).interval("B10", method=method, rng=0)
    assert not found.exact
    assert re.search(words, found.trust)
    assert found.trust in repr(found)


def test_an_exact_interval_needs_no_such_sentence():
    found = sc.fit(X, "weibull").interval("B10", rng=0)
    assert (found.exact, found.trust) == (True, "")


@pytest.mark.parametrize(("quoted", "ending"), [(SHORTFALLS, ""), (COMPLETE_SHORTFALLS, ", complete")])
@pytest.mark.parametrize(
    ("method", "label"),
    [("modified", "Modified likelihood ratio"), ("likelihood", "Likelihood ratio"), ("wald", "Wald")],
)
def test_the_shortfalls_are_those_of_the_validation_page(method, label, quoted, ending):
    row = re.search(rf"^\| {label}{ending} \|(.*)\|$", PAGE.read_text(encoding="utf-8"), re.MULTILINE)[1]
    assert [float(cell) for cell in row.split("|")] == pytest.approx(quoted[method], abs=0.51)


def test_a_doubt_about_the_table_stays_with_the_fit_and_is_issued_once():
    table = pd.DataFrame({"hours": X, "censor": [1, 0, 1, 1, 0, 1, 0, 1]})
    with collect_warnings() as issued:
        fit = sc.fit(table, "weibull")
        found = fit.interval("B10", rng=0)
    (warning,) = issued
    assert "censor" in warning
    assert fit.warnings == found.warnings == (warning,)
    assert warning in repr(fit)
