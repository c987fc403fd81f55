"""Every tab: its script draws what is on screen, and its saved outputs are standard and small."""

import base64
import io
import json
import xml.etree.ElementTree as ET

import pytest
from PIL import Image

import intervalab
from intervalab.shell.notebook.saved import picture_output, summary_output
from stats_core.plots import figures
from tests.widgets.screen import errors, page, run_code, words

pytestmark = pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")

QUICK_CREDIT = {"refits": 2, "replicates": 100, "horizon": 3, "origins": [60], "loss_level": 0.9}
CASES = [
    ("AcceleratedTestExplorer", {"family": "weibull", "use": {"temperature (°C)": 120}, "confidence": 0.9}),
    ("DistributionFitter", {"data": "generator_fans", "overlay": ["gamma"], "time": 8000, "confidence": 0.9}),
    ("DistributionFitter", {"data": "cable_insulation", "main_group": "Type II", "side": "lower"}),
    ("ToleranceExplorer", {"lower_limit": 1, "trial_factors": (-4, 2.5), "draws": 5000, "seed": 3}),
    ("ToleranceExplorer", {"data": "air_lead", "family": "gamma", "samples": 3, "pair": "shortest"}),
    ("ToleranceExplorer", {"data": "port_pirie", "distribution_free": True}),
    ("ToleranceExplorer", {"n": 12, "r": 9, "draws": 5000, "kind": "lower"}),
    ("FiducialTraceViewer", {"overlay": "gibbs", "highlight": "above", "draws": 800}),
    ("FiducialTraceViewer", {"data": "cable_insulation", "overlay": "gls", "draws": 800, "seed": 2}),
    ("CopulaExplorer", {"families": ["clayton", "gaussian"], "draws": 400, "confidence": 0.8}),
    ("CopulaExplorer", {"tau": 0.4, "n": 200, "df": 7}),
    (
        "DefaultRiskPanel",
        {"scenario": {"market_return": -0.2}, "saved": {"Mine": {"dtd": -1}}, **QUICK_CREDIT},
    ),
]


def content(plot):
    """A plot, but for its place on the screen and what a mouse does there."""
    return {key: plot.encode()[key] for key in ("title", "x", "y", "layers")}


@pytest.mark.parametrize(
    ("name", "settings"), CASES, ids=[f"{name}-{i}" for i, (name, _) in enumerate(CASES)]
)
def test_each_tab_is_drawn_by_its_script_and_saved_as_a_picture(opened, name, settings, monkeypatch):
    w, drawn = opened(getattr(intervalab, name), **settings), []
    monkeypatch.setattr(figures, "draw", lambda plots, ax: drawn.extend(plots))
    for view, _ in page(w)["tabs"]:
        page(w, view)
        assert errors(w) == []
        screen = w._engine.final_screen()
        drawn.clear()
        run_code(w)
        assert [*map(content, drawn)] == [*map(content, screen.plots)], view

        outputs = summary_output(w._blueprint, screen), picture_output(screen, w._engine.job())
        assert len(json.dumps(outputs)) < 150_000
        if screen.plots:
            picture = Image.open(io.BytesIO(base64.b64decode(outputs[1]["data"]["image/png"])))
            assert picture.width >= 660
            assert len(picture.getcolors()) > 20
        else:
            first = page(w)["items"][0]
            shown = first["columns"][-1]["text"][0] if first["kind"] == "table" else words(first["html"])
            assert shown in words(outputs[1]["data"]["text/html"])


def downloads(widget, *requests):
    """What the browser gets for clicks on the buttons of the first plot, as (name, MIME type, content)."""
    files = []
    page(widget)
    widget._canvas.download = lambda name, content, kind: files.append((name, kind, content))
    for request in requests:
        widget._heard({"do": "export", "place": 0, "hidden": [], "zoom": {}} | request)
    widget._engine.settle()
    return files


def test_quick_clicks_give_a_file_each_named_after_data_and_plot(opened, tmp_path):
    (tmp_path / "Pump lives.csv").write_text("hours\n31\n58\n70\n96\n110\n")
    w = opened(intervalab.DistributionFitter, tmp_path / "Pump lives.csv", family="weibull")
    svg, pdf, png = downloads(w, {"form": "svg"}, {"form": "pdf"}, {"form": "png"})
    assert svg[:2] == ("pump-lives-weibull-probability-paper.svg", "image/svg+xml")
    assert {"Weibull probability paper", "Data", "hours"} <= texts(svg[2])
    assert pdf[2].startswith(b"%PDF")
    assert Image.open(io.BytesIO(png[2])).info["dpi"][0] == pytest.approx(600, abs=1)


def texts(svg):
    return {node.text for node in ET.fromstring(svg).findall(".//{*}text")}


def test_a_download_leaves_out_hidden_curves_and_keeps_the_zoom(opened):
    w = opened(intervalab.ToleranceExplorer)
    whole, part = downloads(
        w, {"form": "svg"}, {"form": "svg", "hidden": ["Observed"], "zoom": {"x": [21, 29]}}
    )
    assert {"Observed", "80"} <= texts(whole[2]) - texts(part[2])
    assert "24" in texts(part[2])
    assert downloads(w, {"form": "svg", "place": 5}) == []
    assert "out of date" in errors(w)[0]
