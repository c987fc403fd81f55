import numpy as np
import pandas as pd
import pytest
import scipy.stats
import traitlets

import stats_core as sc
from intervalab import DistributionFitter, ToleranceExplorer
from intervalab.shell.source import Example
from tests.widgets.screen import control, errors, page, run_code, summary

LIVES = [410.0, 620.0, 880.0, 1150.0, 1300.0]


def paste(w, text):
    control(w, "Paste").value = text
    control(w, "Use pasted text").click()
    page(w)


@pytest.mark.parametrize("widget", [DistributionFitter, ToleranceExplorer])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("grade\ngood\npoor\nfair\n", "'grade'"),
        ("hours,failed\n10,0\n20,0\n30,0\n", "All 3 units are censored"),
    ],
)
def test_bad_data_names_its_cause_and_the_widget_stays_usable(opened, tmp_path, widget, text, cause):
    (path := tmp_path / "bad.csv").write_text(text)
    w = opened(widget)
    before = summary(w)
    control(w, "File").value = str(path)
    (message,) = errors(w)
    assert cause in message
    assert summary(w) == before

    from_the_start = opened(widget, path)
    from_the_start.confidence = 0.9
    assert errors(from_the_start) == [message]
    with pytest.raises(sc.DataError, match=cause):
        from_the_start.result  # noqa: B018
    control(from_the_start, "Example").value = Example("air_lead")
    assert errors(from_the_start) == []
    assert "90% confidence" in summary(from_the_start)


def test_an_ambiguous_status_is_asked_about(opened):
    w = opened(DistributionFitter)
    paste(w, "hours\tstatus\n410\t2\n620\t2\n880\t1\n990\t2\n")
    assert "failed=" in errors(w)[0]
    control(w, "failed = 2").click()
    assert errors(w) == []
    assert list(w.data.observed) == [True, True, False, True]
    assert run_code(w)["result"].params == w.result.params


def test_an_ambiguous_number_is_asked_about(opened):
    w = opened(DistributionFitter)
    paste(w, "hours\tfailed\n1,234\t1\n2,500\t1\n3,125\t1\n")
    control(w, "decimal = ','").click()
    page(w)
    assert list(w.data.lower) == [1.234, 2.5, 3.125]


def test_columns_can_be_given_other_roles(opened):
    table = pd.DataFrame({"hours": LIVES, "miles": np.square(LIVES), "failed": [1, 1, 0, 1, 1]})
    w = opened(DistributionFitter, table, values="hours")
    assert (control(w, "Value").value, control(w, "Failed").value) == ("hours", "failed")
    control(w, "Value").value = "miles"
    page(w)
    assert w.data.name == "miles"
    control(w, "Failed").value = "(none)"
    page(w)
    assert w.data.failures == 5
    assert run_code(w)["data"].failures == 5


def test_dropped_rows_are_reported(opened):
    w = opened(DistributionFitter)
    paste(w, "hours,failed\n410,1\n,1\n880,1\n990,1\n")
    control(w, "missing = 'drop'").click()
    page(w)
    assert w.data.n == 3
    assert "ivl-warning" in page(w)["summary"]


@pytest.mark.parametrize(
    "data",
    [
        LIVES,
        np.array(LIVES),
        pd.Series(LIVES, name="it's"),
        sc.Sample(LIVES, [1, 1, 0, 1, 0], count=[1, 2, 1, 1, 3], entry=[0, 100, 0, 0, 500], name="failed"),
        sc.Sample.from_intervals([np.nan, 2, 3, 5], [2, 4, 3, np.inf]),
        scipy.stats.CensoredData(LIVES, right=[900]),
        b"hours\n410\n620\n880+\n990\n",
        {"a": LIVES, 2: sc.Sample(LIVES, [1, 1, 1, 0, 0])},
    ],
)
def test_the_code_rebuilds_whatever_was_given(opened, data):
    w = opened(DistributionFitter, data, family="weibull")
    assert run_code(w)["result"].summary(rng=0).equals(w.result.summary(rng=0))


def test_data_is_a_trait(opened):
    fitter, explorer, seen = opened(DistributionFitter), opened(ToleranceExplorer), []
    traitlets.link((fitter, "data"), (explorer, "data"))
    explorer.observe(seen.append, "data")
    fitter.data = LIVES
    assert explorer.result.fit.sample.n == 5
    assert len(seen) == 1
    explorer.close()
    explorer = opened(ToleranceExplorer)
    explorer.data = None
    assert explorer.result.n == explorer.n
    with pytest.raises(sc.DataError, match="got None"):
        fitter.data = None
