import datetime

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import traitlets

import stats_core as sc
from intervalab import DistributionFitter, ToleranceExplorer
from intervalab.shell import source
from intervalab.shell.source import Example
from tests.widgets.screen import answers, control, errors, page, question, run_code, summary, words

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
    assert answers(w) == {"2 means failed": "3 failed, 1 running", "1 means failed": "1 failed, 3 running"}
    control(w, "2 means failed").click()
    assert (errors(w), question(w)) == ([], "")
    assert list(w.data.observed) == [True, True, False, True]
    assert run_code(w)["result"].params == w.result.params


JOBS = "tag,run hours,job\nA,410,CM\nB,620,CM\nC,880,PM\nD,990,CM\nE,1300,PM\n"


def test_no_number_is_shown_while_a_column_is_in_doubt(opened, tmp_path):
    w = opened(DistributionFitter, JOBS.encode(), family="weibull")
    assert "'job'" in question(w)
    assert (summary(w), page(w)["items"]) == ("", [])
    assert "B10" not in w._repr_mimebundle_()["text/plain"]
    assert w.result.sample.failures == 5  # a program still gets the reading that it always got
    assert "&#x27;job&#x27;" in w.save_report(tmp_path / "doubt.html").read_text(encoding="utf-8")
    offered = answers(w)
    assert list(offered.items())[:2] == [
        ("'CM' means failed", "3 failed, 2 running"),
        ("'PM' means failed", "2 failed, 3 running"),
    ]
    assert not any("=" in text for text in (question(w), *offered))

    control(w, "'CM' means failed").click()
    assert (question(w), "B10" in summary(w)) == ("", True)
    assert run_code(w)["result"].params == w.result.params
    report = words(
        w.save_report(tmp_path / "settled.html").read_text(encoding="utf-8").partition("<script")[0]
    )
    assert "Columns used: 'run hours' (values), 'job' (status). Left out: 'tag' (labels)." in report

    control(w, "Ask again").click()
    assert answers(w) == offered


@pytest.mark.parametrize(
    ("answer", "units"),
    [
        ("No, it has no bearing on the result", 6),
        ("No. Use only 'CM'", 3),
        ("No. Compare the groups in 'job'", None),
    ],
)
def test_a_column_that_is_no_status_is_settled_by_one_answer(opened, answer, units):
    w = opened(DistributionFitter, f"{JOBS}F,1450,PM\n".encode(), family="weibull")
    page(w)
    control(w, answer).click()
    assert question(w) == ""
    for data in (w.data, run_code(w)["data"]):
        assert data.n == units if units else list(data) == ["CM", "PM"]


def test_many_columns_in_doubt_are_settled_by_one_answer(opened):
    rows = [
        f"{100 + 37 * i},{'FFS'[i % 3]},{'ab'[i % 2]},{'xxyy'[i % 4]},{i % 5 + 1},{i * i / 7:.2f}"
        for i in range(12)
    ]
    w = opened(DistributionFitter, "\n".join(["hours,status,rig,shift,grade,wear", *rows]).encode())
    page(w)
    (words,) = (words for words in answers(w) if words.startswith("None of the unused columns matters"))
    control(w, words).click()
    assert (question(w), w.data.n) == ("", 12)


def test_the_date_of_the_data_can_be_typed(opened):
    w = opened(ToleranceExplorer)
    paste(w, "in,out\n2020-01-01,2020-01-31\n2020-01-11,\n2020-01-01,2020-01-21\n2020-01-01,2020-01-26\n")
    control(w, "Use this date").click()
    assert answers(w)["Use this date"] == "Enter a date first."
    control(w, "Date").value = datetime.date(2020, 3, 1)
    control(w, "Use this date").click()
    page(w)
    assert run_code(w)["data"].lower.tolist() == w.data.lower.tolist() == [30, 50, 20, 25]


def test_an_answer_about_a_column_goes_when_its_role_does(opened):
    table = pd.DataFrame({"hours": LIVES, "status": [2, 2, 1, 2, 2], "gone": list("FSSFF")})
    w = opened(DistributionFitter, table, event="status", failed=2, ignore="gone")
    control(w, "Failed").value = "gone"
    page(w)
    assert w.data.failures == 3


@pytest.mark.parametrize("fault", [BaseException("a panic"), SystemExit(1), KeyboardInterrupt()])
def test_the_background_survives_any_exception(opened, monkeypatch, fault):
    def fail(*arguments, **keywords):
        raise fault

    w = opened(DistributionFitter)
    with monkeypatch.context() as patch:
        patch.setattr(source, "load_table", fail)
        paste(w, "hours\n1\n2\n")
    assert type(fault).__name__ in errors(w)[0]
    paste(w, "hours\n410\n620\n880\n")
    assert (errors(w), w.result.sample.n) == ([], 3)


def test_an_ambiguous_number_is_asked_about(opened):
    w = opened(DistributionFitter)
    paste(w, "hours\tfailed\n1,234\t1\n2,500\t1\n3,125\t1\n")
    control(w, "It is 1.234").click()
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
    control(w, "Leave out row 2").click()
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
