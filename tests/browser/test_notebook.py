"""Work survives: a save, a night without a kernel, a restart, and running the cell again."""

import io
import json
import re

import nbformat
import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import expect

import stats_core as sc
from tests.browser.jobs import choose, enter, handle, picture, press

WRITE = "Write settings to cell"
LIVES = (9000 * np.random.default_rng(1).weibull(2, 30)).round()  # simulated
PUMPS = pd.DataFrame({"hours": np.minimum(LIVES, 9000), "failed": (LIVES < 9000) * 1})


def numbers(lab):
    """The headline on show, be it live or saved."""
    return lab.page.locator(".ivl-headline:visible b, .ivl-saved:visible > div > div > b").all_inner_texts()


def saved(cell, kind):
    """All that the outputs of `cell` hold of one MIME type."""
    return [output.data[kind] for output in cell.outputs if output.get("data", {}).get(kind)]


def assert_gave_way(lab, shown, png):
    """The page shows these numbers and this picture, with a line on what to do, and no dead widget."""
    expect(lab.page.locator(".ivl-widget:visible")).to_have_count(0)
    expect(lab.page.locator(".jp-OutputArea img:visible")).to_have_attribute(
        "src", f"data:image/png;base64,{png}"
    )
    assert numbers(lab) == shown
    text = lab.page.locator(".jp-OutputArea:visible").inner_text()
    assert "Run this cell" in text
    assert not re.search("model not found|Loading widget", text)


def forget_missing_models(lab):
    """The widget manager logs each saved widget whose kernel is gone."""
    lab.problems[:] = [problem for problem in lab.problems if "widget model not found" not in problem]


def test_an_upload_and_its_settings_are_there_the_next_day(lab):
    (lab.root / "pumps.csv").write_text("mine")
    lab.command("intervalab:DistributionFitter")
    lab.page.locator(".ivl-plot").first.wait_for()
    example = numbers(lab)
    press(lab, "Change data")
    file = {"name": "pumps.csv", "mimeType": "text/csv", "buffer": PUMPS.to_csv(index=False).encode()}
    lab.page.locator(".ivl-widget input[type=file]").set_input_files(file)
    lab.page.locator(".ivl-caption", has_text="pumps.csv").wait_for()
    choose(lab, "Family", "Lognormal")
    # Settings that change within one rest are written together, in the order of their names.
    lab.page.locator(".cm-content", has_text="family='lognormal'").first.wait_for()
    enter(lab, "Confidence, exact value", 0.8)
    press(lab, "Curves", role="tab")
    shown, drawn, path = numbers(lab), picture(lab), lab.path
    low = sc.fit(PUMPS, "lognormal").interval("B10", confidence=0.8).low
    assert any(f"{round(low, -1):,.0f}" in text for text in shown)

    (cell,) = lab.save().cells
    (png,), (html,) = saved(cell, "image/png"), saved(cell, "text/html")
    assert "('pumps-2.csv', family='lognormal', confidence=0.8, view='curves')" in cell.source
    assert (lab.root / "pumps.csv").read_text() == "mine"
    assert all(text in html for text in shown)
    assert example[0] not in json.dumps(cell)
    assert path.stat().st_size < 150_000
    assert lab.page.locator(".jp-OutputArea img:visible").count() == 0

    lab.shut_down()
    lab.visit(path)
    assert_gave_way(lab, shown, png)
    lab.settled()
    lab.run_all()
    assert numbers(lab) == shown
    expect(lab.page.get_by_role("tab", name="Curves")).to_have_attribute("aria-selected", "true")
    assert saved(lab.save().cells[0], "image/png") == [png]
    assert drawn == picture(lab)
    forget_missing_models(lab)


def test_a_reload_keeps_the_widget_and_a_restart_leaves_its_picture(lab):
    lab.run("from intervalab import ToleranceExplorer\nToleranceExplorer()")
    first = saved(lab.save().cells[0], "image/png")
    lab.reload()
    lab.page.locator(".ivl-canvas").evaluate("canvas => (window.before = canvas)")
    handle(lab, "Content").press("ArrowRight")
    (png,) = saved(lab.save().cells[0], "image/png")
    assert [png] != first
    expect(handle(lab, "Content")).to_be_focused()
    assert lab.page.locator(".ivl-canvas").evaluate("canvas => canvas === before")

    shown = numbers(lab)
    lab.restart()
    assert_gave_way(lab, shown, png)
    lab.run_all()
    expect(lab.page.locator(".ivl-widget:visible")).to_have_count(1)
    lab.save()
    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    assert_gave_way(lab, numbers(lab)[: len(shown)], first[0])


def test_a_hasty_save_holds_the_new_numbers_at_once_and_the_picture_soon(lab):
    lab.run("from intervalab import ToleranceExplorer\nToleranceExplorer()")
    (old,) = saved(lab.save().cells[0], "image/png")
    enter(lab, "Content, exact value", 0.5)
    lab.command("docmanager:save")

    def on_disk(kind):
        return saved(nbformat.reads(json.dumps(lab.server.api(address)["content"]), 4).cells[0], kind)

    address = f"contents/{lab.path.relative_to(lab.server.root).as_posix()}"
    assert numbers(lab)[0] in on_disk("text/html")[0]
    assert old not in on_disk("image/png")
    lab.page.wait_for_function(
        """() => !document.querySelector(".ivl-canvas[data-kept=false]")
            && !jupyterapp.shell.currentWidget.model.dirty"""
    )
    assert len(on_disk("image/png")) == 1


def test_the_users_own_cell_changes_only_by_the_button(lab):
    mine = "from intervalab import *\nlevel = 0.9  # agreed\nw = ToleranceExplorer(confidence=level)\nw"
    lab.run(mine)
    button = lab.page.get_by_role("button", name=WRITE)
    lab.save()
    expect(button).to_be_hidden()
    enter(lab, "Confidence, exact value", 0.8)
    expect(button).to_be_visible()
    enter(lab, "Confidence, exact value", 0.9)
    expect(button).to_be_hidden()
    enter(lab, "Confidence, exact value", 0.8)
    assert lab.save().cells[0].source == mine

    press(lab, WRITE)
    expect(button).to_be_hidden()
    assert lab.source() == f"{mine}.update(confidence=0.8)"
    lab.page.locator(".jp-CodeCell .cm-content").first.press("Control+z")
    expect(button).to_be_visible()
    assert lab.source() == mine
    press(lab, WRITE)
    shown = numbers(lab)
    lab.run_all()
    assert numbers(lab) == shown


def test_widgets_in_a_box_and_a_companion_are_saved_too(lab):
    lab.run(
        "from intervalab import *\nfrom ipywidgets import VBox\n"
        "fit, other = DistributionFitter(), ToleranceExplorer(n=9)\n"
        "display(VBox([other, fit]))\nprint('after')"
    )
    assert len(saved(lab.save().cells[0], "image/png")) == 2
    press(lab, "Tolerance interval")
    expect(lab.page.locator(".ivl-plot:visible")).to_have_count(4)
    assert len(saved(lab.save().cells[0], "image/png")) == 3
    shown = numbers(lab)

    press(lab, WRITE)
    expect(lab.page.locator(".jp-CodeCell").nth(1).locator(".ivl-plot")).to_have_count(2)
    assert numbers(lab) == shown
    assert [len(saved(cell, "image/png")) for cell in lab.save().cells] == [2, 1]


def test_a_plot_downloads_in_three_forms(lab):
    lab.run(
        "from intervalab import DistributionFitter\nDistributionFitter('generator_fans', family='weibull')"
    )
    lab.page.locator(".ivl-legend").get_by_role("button", name="Right censored").click()
    files = {}
    for form in ("SVG", "PDF", "PNG"):
        with lab.page.expect_download() as download:
            lab.page.get_by_role("button", name=form, exact=True).click()
        assert re.fullmatch(
            rf"[\w-]*fans-weibull-probability-paper\.{form.lower()}", download.value.suggested_filename
        )
        files[form] = download.value.path().read_bytes()
    assert b">Weibull probability paper<" in files["SVG"]
    assert b">Data<" in files["SVG"]
    assert b"Right censored" not in files["SVG"]
    assert files["PDF"].startswith(b"%PDF")
    assert Image.open(io.BytesIO(files["PNG"])).width == 3600
