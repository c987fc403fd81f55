"""What every widget promises."""

import gc
import json
import re
import threading
import weakref
from decimal import Decimal

import ipywidgets
import pytest
import traitlets
from ipywidgets.widgets.widget import _instances

import intervalab
import stats_core as sc
from intervalab.shell.notebook.saved import picture_output
from tests.widgets.hostile import NAMES, hostile_table
from tests.widgets.screen import control, errors, page, parts, run_code, summary, words

every_widget = pytest.mark.parametrize("name", intervalab.__all__)


def numbers_in(text):
    return [
        float(word) for word in re.findall(r"(?<![\w.])-?\d+\.?\d*(?:e[-+]?\d+)?", text.replace(",", " "))
    ]


@every_widget
def test_it_opens_on_an_example_and_draws_every_tab(opened, name, capsys):
    w = opened(getattr(intervalab, name))
    assert isinstance(w, ipywidgets.Box)
    assert capsys.readouterr().out == ""
    assert type(w.result).__module__.startswith("stats_core.")
    for view, _ in page(w)["tabs"]:
        assert page(w, view)["view"] == view
        assert errors(w) == []
        assert {item["kind"] for item in page(w)["items"]} & {"plot", "table"}
    assert w._canvas.status["stale"] is False
    assert w._canvas.status["busy"] is False
    bundle = w._repr_mimebundle_()
    sentence = words(re.search(r'<p class="ivl-sentence">(.*?)(<em|</p>)', page(w)["summary"])[1])
    assert sentence in bundle["text/plain"]
    assert sentence in words(bundle["text/html"])


@every_widget
def test_the_code_prints_the_numbers_on_screen_and_names_stay_text(opened, name, capsys, tmp_path):
    table, settings = hostile_table(name)
    w = opened(getattr(intervalab, name), table, seed=7, **settings)
    assert errors(w) == []
    with sc.base.errors.collect_warnings():
        run_code(w)
    printed = numbers_in(capsys.readouterr().out)
    headline = re.findall(r"<b>(.*?)</b>", page(w)["summary"])
    shown = [
        word for text in headline for word in re.findall(r"-?\d[\d,]*\.?\d*(?:e[-+]\d+)?%?", words(text))
    ]
    assert len(shown) >= 2
    for word in shown:
        digits, scale = word.rstrip("%,").replace(",", ""), 100 if word.endswith("%") else 1
        # The place of the last digit that counts: 13,600 stands for anything from 13,550 to 13,650.
        half_digit = 0.501 * 10.0 ** Decimal(digits).normalize().as_tuple().exponent
        if "." in digits:
            half_digit = 0.501 * 10.0 ** Decimal(digits).as_tuple().exponent
        elif len(digits.lstrip("-")) <= 2:
            half_digit = 0.501
        assert any(abs(k * value - float(digits)) <= half_digit for value in printed for k in {1, scale}), (
            word
        )

    report = w.save_report(tmp_path / "report.html").read_text(encoding="utf-8")
    content = re.search(r'<script type="application/json" id="content">(.*?)</script>', report, re.S)[1]
    assert any(NAMES[0] in str(item) for _, items in json.loads(content)["sections"] for item in items)
    assert NAMES[0] not in report
    assert NAMES[0] not in w._repr_mimebundle_()["text/html"]


@every_widget
def test_settings_are_validated_and_can_be_linked(opened, name):
    w, slider = opened(getattr(intervalab, name)), ipywidgets.FloatSlider(min=0.5, max=0.999)
    with pytest.raises(traitlets.TraitError, match=r"For 95%, write 0\.95"):
        w.confidence = 95
    with pytest.raises(traitlets.TraitError, match="view: expected one of"):
        w.view = "nothing"
    with pytest.raises(TypeError, match="no setting 'confidense'"):
        getattr(intervalab, name)(confidense=0.9)
    traitlets.link((w, "confidence"), (slider, "value"))
    slider.value = 0.8
    assert w.confidence == 0.8
    w.cancel()
    slider.close()


@every_widget
def test_both_ends_of_every_slider_give_a_result(opened, name):
    w = opened(getattr(intervalab, name), **({"refits": 2} if name == "DefaultRiskPanel" else {}))
    sliders = [part for part in parts(w._controls.box, hidden=False) if type(part) is ipywidgets.IntSlider]
    assert sliders
    for slider in sliders:
        start = slider.value
        for end in (0, slider.max):
            slider.value = end
            assert errors(w) == [], slider.description
        slider.value = start


@every_widget
def test_a_bad_file_gets_a_message_and_the_data_stays(opened, name, tmp_path):
    w = opened(getattr(intervalab, name))
    before = w.data
    w.cancel()
    (tmp_path / "empty.csv").write_text("")
    control(w, "File").value = str(tmp_path / "empty.csv")
    assert "empty" in errors(w)[0]
    assert w.data is before
    with pytest.raises(sc.DataError, match=r"nowhere\.csv"):
        w.data = "nowhere.csv"
    assert w.data is before


def assert_the_threads_end():
    for thread in threading.enumerate():
        if thread.name == "intervalab":
            thread.join(30)
            assert not thread.is_alive()


@every_widget
def test_closing_frees_threads_models_and_memory(name):
    models = set(_instances)
    w = getattr(intervalab, name)()
    engine, gone = w._engine, weakref.ref(w)
    w.close()
    w.close()
    engine.settle()
    assert_the_threads_end()
    assert set(_instances) <= models
    del w, engine
    gc.collect()
    assert gone() is None


@every_widget
def test_a_saved_picture_does_not_keep_its_widget_alive(name):
    w = getattr(intervalab, name)()
    w._engine.settle()
    assert "image/png" in picture_output(w._engine.screen, w._engine.job())["data"]
    gone = weakref.ref(w)
    w.close()
    del w
    assert_the_threads_end()
    gc.collect()
    assert gone() is None


def test_a_closed_widget_still_gives_the_script_of_its_result(opened):
    w = opened(intervalab.ToleranceExplorer)
    ends = tuple(w.result)
    w.close()
    assert tuple(run_code(w)["result"]) == ends


def test_the_summary_is_the_result_of_the_same_call_in_a_script(opened):
    w = opened(intervalab.ToleranceExplorer, "pressure_vessels", seed=3)
    low, high = sc.tolerance_interval(w.data, "weibull", rng=3)
    assert (low, high) == tuple(w.result)
    assert f"{low:.1f} to {high:.1f} hours" in summary(w)
