"""The main path, and what all widgets share, in a real JupyterLab."""

import csv

import pandas as pd
import pytest

import stats_core as sc
from tests.browser.jobs import enter, handle, headline, inked, picture, press, pressure_vessel_job
from tests.widgets.hostile import NAMES

EXPLORER = "from intervalab import ToleranceExplorer\nw = ToleranceExplorer({})\nw"


def hover_point(lab, x, y):
    """Move the mouse to a data point of the first plot, and return where that is in the page."""
    where = lab.page.locator(".ivl-plot").first.evaluate(
        """(frame, [x, y]) => {
            frame.scrollIntoView({ block: "center" });
            const view = [...ourBokeh().index.roots].find((root) => frame.contains(root.el));
            const box = view.el.getBoundingClientRect();
            return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)];
        }""",
        [x, y],
    )
    lab.page.mouse.move(*where, steps=3)
    return where


def test_from_a_file_to_the_published_interval(lab):
    pressure_vessel_job(lab)
    before, drawn = headline(lab), picture(lab)
    handle(lab, "Content").press("ArrowRight")
    lab.settled()
    after = headline(lab)
    assert lab.python("print(w.content)") == "0.91"
    assert after[0] < before[0] < before[1] < after[1]
    assert picture(lab) != drawn

    lab.reload()
    assert headline(lab) == after
    assert min(inked(lab.page)) > 100
    handle(lab, "Content").press("ArrowLeft")
    lab.settled()
    assert headline(lab) == before


def test_uploads_good_bad_and_too_large(lab):
    lab.run(EXPLORER.format(""))
    press(lab, "Change data")
    before, error = headline(lab), lab.page.locator(".ivl-error")
    files = {
        b"": "empty",
        b"grade\ngood\npoor\n": "'grade'",
        b"hours,failed\n10,0\n20,0\n": "All 2 units are censored",
        b"1\n" * 5_500_000: "at most 10 MB",
    }

    def upload(content):
        file = {"name": "lives.csv", "mimeType": "text/csv", "buffer": content}
        lab.page.locator(".ivl-widget input[type=file]").set_input_files(file)

    for content, cause in files.items():
        upload(content)
        error.filter(has_text=cause).wait_for()
        assert headline(lab) == before
    upload("Stunden;Status\n410,5;F\n620,25;F\n700,5;F\n880,5;S\n".encode("utf-16"))
    lab.page.locator(".ivl-caption", has_text="lives.csv 4 units, 3 observed").wait_for()
    lab.settled()
    assert error.count() == 0
    assert headline(lab) != before


def test_a_long_run_shows_progress_and_can_be_cancelled(lab):
    lab.run(EXPLORER.format("n=200, r=100, family='loglogistic', draws=5000"))
    lab.python("w.draws = 5_000_000")
    lab.page.locator(".ivl-stale.ivl-busy progress[value]").wait_for()
    press(lab, "Cancel")
    assert "out of date" in lab.page.locator(".ivl-stopped .ivl-status").inner_text()
    lab.python("w.draws = 6000")
    lab.settled()
    assert lab.page.locator(".ivl-stale, .ivl-stopped").count() == 0


def test_clicks_keys_and_themes(lab):
    lab.run(EXPLORER.format("'air_lead', family='lognormal'"))
    menu = lab.page.get_by_label("Kind", exact=True)
    for key in ("d", "d", "ArrowDown"):  # to the notebook: delete the cell, and move down
        menu.press(key)
    lab.settled()
    assert lab.python("print(w.kind); w.kind = 'center'") == "tails"
    press(lab, "Other families", role="tab")
    row = lab.page.get_by_role("row", name="Lognormal")
    row.press("ArrowDown")
    lab.page.keyboard.press("Enter")
    lab.settled()
    assert lab.python("print(w.family)") != "lognormal"
    row.click()
    lab.page.get_by_role("tab", name="Other families").press("ArrowRight")
    lab.settled()
    lab.page.mouse.click(*hover_point(lab, -2.5, 2.7))
    lab.page.get_by_role("columnheader", name="Your point").wait_for()
    assert eval(lab.python("print(w.trial_factors)")) == pytest.approx((-2.5, 2.7), abs=0.02)

    corner = "canvas => canvas.getContext('2d').getImageData(2, 2, 1, 1).data[0]"
    assert lab.page.locator(".ivl-plot canvas").first.evaluate(corner) > 200
    lab.theme("dark")
    assert lab.page.locator(".ivl-plot canvas").first.evaluate(corner) < 60
    lab.theme("light")
    assert lab.page.evaluate("[ourBokeh().index.roots.length, ourBokeh().documents.length]") == [1, 1]


def test_a_plot_that_is_replaced_is_freed(lab):
    lab.run(EXPLORER.format(""))
    for tab in ("Factor plane", "Interval"):  # V8's hidden classes hold on to the very first plots
        press(lab, tab, role="tab")
    lab.page.evaluate("window.plots = ourBokeh().index.roots.map((view) => new WeakRef(view))")
    for tab in ("Factor plane", "Other families"):
        press(lab, tab, role="tab")
    lab.page.request_gc()
    assert lab.page.evaluate("plots.map((plot) => plot.deref() === undefined)") == [True, True]


def test_the_toolbar_hides_no_data_and_resets_a_zoom(lab):
    lab.run(EXPLORER.format(""))
    span = """frame => {
        const { x_range } = [...ourBokeh().index.roots].find((root) => frame.contains(root.el)).model;
        return x_range.end - x_range.start;
    }"""
    plot = lab.page.locator(".ivl-plot").first
    whole = plot.evaluate(span)
    hover_point(lab, 20, 0.03)
    lab.page.mouse.down()
    hover_point(lab, 40, 0.01)
    lab.page.mouse.up()
    lab.settled()
    assert plot.evaluate(span) == pytest.approx(20, abs=1)
    assert (
        plot.locator(".bk-inner").evaluate("el => getComputedStyle(el).backgroundColor") == "rgba(0, 0, 0, 0)"
    )
    plot.get_by_title("Reset").click()
    lab.settled()
    assert plot.evaluate(span) == whole


def test_names_stay_text_in_page_tooltip_code_csv_and_report(lab):
    cables = sc.datasets.load("cable_insulation")
    groups = cables.iloc[:, 0].map({"Type I": NAMES[1], "Type II": NAMES[2]})
    pd.DataFrame({NAMES[1]: groups, NAMES[0]: cables.iloc[:, 1]}).to_csv(lab.root / "odd.csv", index=False)
    lab.run(f"import intervalab\nw = intervalab.DistributionFitter('odd.csv', group={NAMES[1]!r})\nw")
    enter(lab, "At the value", 45)
    press(lab, "Change data")
    press(lab, "Show code")
    assert repr(NAMES[0]) in lab.page.locator(".ivl-code").inner_text()
    assert NAMES[0] in lab.page.locator(".ivl-preview").inner_text()
    lowest = lab.python(f"print(w.result[{NAMES[1]!r}].sample.lower.min())")
    hover_point(lab, float(lowest), -3.676)  # the first of 20 on Weibull paper: log(−log(1 − 0.025))
    lab.page.locator(".bk-tooltip-content", has_text=NAMES[0]).first.wait_for()
    assert (
        lab.page.locator(".ivl-widget img, .bk-tooltip-content img, .ivl-widget mjx-container").count() == 0
    )

    with lab.page.expect_download() as download:
        lab.page.locator(".ivl-table", has_text="Estimates").get_by_role("button", name="CSV").click()
    rows = list(csv.reader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))
    assert {row[0] for row in rows} == {"Group", f"'{NAMES[1]}", NAMES[2]}
    assert float(rows[1][2]) == float(lab.python(f"print(w.result[{NAMES[1]!r}].params['mu'])"))

    with lab.page.expect_download() as download:
        press(lab, "Save report")
    download.value.save_as(lab.root / "report.html")
    report = lab.open_file("report.html")
    report.wait_for_selector('[data-state="ready"]')
    assert NAMES[2] in report.locator("main").inner_text()
    assert report.locator("img").count() == 0
    assert min(inked(report)) > 100
