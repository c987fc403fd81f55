"""Background work, on a widget whose computation the test holds and releases."""

import threading
import time

import pytest

import stats_core as sc
from intervalab import DistributionFitter, ToleranceExplorer
from intervalab.shell.blueprint import Blueprint, View
from intervalab.shell.samples import SampleReader
from intervalab.shell.settings import Data, Settings, whole
from intervalab.shell.text import Note, Summary
from intervalab.shell.workbench import Workbench
from stats_core.base.errors import warn
from tests.widgets.screen import control, errors, page, summary


class GateSettings(Settings):
    data = Data(SampleReader("air_lead"))
    value = whole(1)
    look = whole(1).tag(redraw=True)


@pytest.fixture
def gated(opened):
    """A widget that computes 10 × value + n, but only while `gate` is set."""
    gate, started = threading.Event(), []

    def compute(s, job):
        started.append(s.value)
        while not gate.wait(0.002):
            job.progress("Waiting")(1, 2)
            if s.value == 5:
                job.preview("partial")
        if s.value == 13:
            raise sc.FitError("Thirteen has no estimate.")
        if s.value == 7:
            job.memo("doubt", (), lambda: warn("Seven is doubtful."))
        return 10 * s.value + s.data.n

    def broken(s, result, job):
        raise KeyError("slip")

    class Gated(GateSettings, Workbench):
        _blueprint = Blueprint(
            title="Gated",
            settings=GateSettings,
            compute=compute,
            script=lambda s, result: f"result = {result}",
            summarise=lambda s, result, job: Summary({"Result": str(result)}, f"Look {s.look}."),
            views={"note": View("Note", lambda s, r, job: [Note("fine")]), "broken": View("Broken", broken)},
            controls=lambda add: add.slider("value", "Level", [1, 2, 5, 10]),
        )

    gate.set()
    w = opened(Gated)
    page(w)
    yield w, gate, started
    gate.set()


def until(condition):
    end = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.002)


def test_the_newest_request_wins_and_the_old_result_is_marked(gated):
    w, gate, started = gated
    gate.clear()
    w.value = 2
    until(lambda: 2 in started)
    assert w._canvas.status["busy"]
    assert w._canvas.status["stale"]
    w.value, w.value = 3, 4
    until(lambda: 4 in started)
    gate.set()
    assert w.result == 55
    assert summary(w) == "Result 55 Look 1."
    assert not w._canvas.status["stale"]


def test_cancel_stops_the_work_and_reading_the_result_resumes_it(gated):
    w, gate, started = gated
    gate.clear()
    w.value = 2
    until(lambda: w._canvas.status["label"] == "Waiting")
    assert w._canvas.status["share"] == 0.5
    w._canvas._receive({"do": "cancel"}, [])
    assert summary(w) == "Result 25 Look 1."
    assert w._canvas.status["stopped"]
    assert w._canvas.status["stale"]
    gate.set()
    assert w.result == 35
    assert started == [1, 2, 2]


def test_a_redraw_shows_the_partial_result_and_does_not_restart_the_work(gated):
    w, gate, started = gated
    gate.clear()
    w.value = 5
    w.look = 2
    until(lambda: "partial" in w._canvas.page["summary"] and "Look 2" in w._canvas.page["summary"])
    assert w._canvas.status["busy"]
    gate.set()
    assert w.result == 65
    assert started == [1, 5]


def test_an_error_shows_in_the_widget_and_is_raised_by_result(gated):
    w, _, _ = gated
    w.value = 13
    assert errors(w) == ["Thirteen has no estimate."]
    assert w._canvas.status["stale"]
    with pytest.raises(sc.FitError, match="Thirteen"):
        w.to_code()
    w.value = 1
    assert errors(w) == []


def test_a_broken_view_leaves_the_result(gated):
    w, _, _ = gated
    w.view = "broken"
    assert "KeyError" in errors(w)[0]
    assert summary(w) == "Result 25 Look 1."


def test_warnings_are_shown_even_when_the_work_is_reused(gated):
    w, _, _ = gated
    w.value = 7
    assert "Seven is doubtful." in summary(w)
    w.seed = 1
    assert "Seven is doubtful." in summary(w)


def test_a_value_between_the_stops_of_a_slider_is_kept(gated):
    w, _, _ = gated
    w.value = 6
    assert (w.value, control(w, "Level").value, control(w, "Level, exact value").value) == (6, 2, "6")
    control(w, "Level").value = 3
    assert w.value == 10


@pytest.mark.parametrize(("typed", "reason"), [("ten", "got 'ten'"), ("0", "at least 1"), ("", "None")])
def test_a_refused_entry_says_why_and_is_put_back(gated, typed, reason):
    w, _, _ = gated
    control(w, "Level, exact value").value = typed
    assert reason in errors(w)[0]
    assert (w.value, control(w, "Level, exact value").value) == (1, "1")


def test_the_page_can_set_only_settings(gated):
    w, _, _ = gated
    w._canvas._receive({"do": "set", "trait": "children", "value": []}, [])
    w._canvas._receive({"do": "set", "trait": "value", "value": 2}, [])
    assert w.children
    assert w.result == 35


@pytest.mark.parametrize("widget", [DistributionFitter, ToleranceExplorer])
def test_the_headline_does_not_wait_for_the_rows_and_no_old_row_is_kept(opened, widget):
    w, pages, kept = opened(widget, "generator_fans"), [], []
    before = page(w)["summary"]
    w._canvas.observe(lambda change: pages.append(change.new), "page")
    w._canvas.observe(lambda change: kept.append(change.new["summary"]), "saved")
    w.confidence = 0.8
    fresh = opened(widget, "generator_fans", confidence=0.8)
    assert page(w) == page(fresh)
    assert [one["provisional"] for one in pages] == [True, False]
    old, early, final = (
        text.split('class="ivl-figures"', 1) for text in (before, *(one["summary"] for one in pages))
    )
    assert early[0] == final[0] != old[0]
    assert early[1] == old[1] != final[1]
    assert kept == [fresh._canvas.saved["summary"]]
