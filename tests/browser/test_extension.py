"""The launcher, the palette and the file menu, and a notebook's life, all from an installed wheel."""

import ast
import os
import re

import ipywidgets
import nbformat
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import intervalab
import stats_core as sc

WIDGETS = [
    name
    for name in intervalab.__all__
    if isinstance(kind := getattr(intervalab, name), type) and issubclass(kind, ipywidgets.Widget)
]
FILE_ACTIONS = {
    "Fit distribution": "DistributionFitter",
    "Tolerance interval": "ToleranceExplorer",
    "Accelerated test": "AcceleratedTestExplorer",
}
TABLE = pd.DataFrame({"hours": [11.2, 14.9, 17.3, 21.8, 24.1, 30.5, 38.6, 52.4]})


@pytest.fixture
def lab(wheel_server, connect):
    return connect(wheel_server)


def label(name):
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)


def card(lab, text):
    return lab.page.locator('.jp-LauncherCard[data-category="intervalab"]', has_text=text)


def file_menu(lab, name):
    """Right-click a file, and return the entries of its menu."""
    lab.page.locator(".jp-DirListing-content").get_by_text(name, exact=True).click(button="right")
    entries = lab.page.locator(".lm-Menu-itemLabel:visible")
    expect(entries.filter(has_text="Rename")).to_be_visible()
    return entries


def headlines(lab):
    return lab.page.locator(".ivl-headline:visible").all_inner_texts()


def assert_drawn(lab, *names):
    """The notebook in front shows these widgets, each with a plot and no error."""
    widgets = lab.page.locator(".ivl-widget:visible")
    expect(widgets).to_have_count(len(names))
    lab.settled()
    for widget in widgets.all():
        expect(widget.locator(".ivl-plot:visible").first).to_be_visible()
    assert not any(lab.page.locator(".ivl-error:visible").all_inner_texts())
    kinds = lab.python("print(*[type(out).__name__ for out in Out.values()])")
    assert kinds.split() == list(names)


@pytest.mark.parametrize("name", WIDGETS)
def test_a_card_opens_a_running_notebook(lab, name):
    lab.visit(lab.root)
    card(lab, label(name)).click()
    assert_drawn(lab, name)
    assert [path.name for path in lab.root.glob("*.ipynb")] == [
        label(name).lower().replace(" ", "-") + ".ipynb"
    ]


def test_the_palette_has_every_card_and_overwrites_nothing(lab):
    mine = lab.root / "tolerance-explorer.ipynb"
    mine.write_text("my work")
    lab.visit(lab.root)
    expect(card(lab, "")).to_have_count(len(WIDGETS) + 1)
    labels = card(lab, "").locator(".jp-LauncherCard-label").all_inner_texts()
    icons = card(lab, "").locator("svg").evaluate_all("icons => icons.map(icon => icon.innerHTML)")
    assert len(set(icons)) == len(labels)

    lab.command("apputils:activate-command-palette")
    lab.page.locator(".lm-CommandPalette-input").fill("intervalab")
    entries = lab.page.locator(
        '.lm-CommandPalette-item[data-command^="intervalab:"] .lm-CommandPalette-itemLabel'
    )
    expect(entries).to_have_count(len(labels))
    assert sorted(entries.all_inner_texts()) == sorted(labels)
    entries.filter(has_text="Tolerance Explorer").click()
    assert_drawn(lab, "ToleranceExplorer")
    assert mine.read_text() == "my work"
    assert (lab.root / "tolerance-explorer-2.ipynb").exists()


def test_the_tutorials_card_restores_and_opens_the_first_tutorial(lab):
    first = min((lab.server.root / "intervalab-tutorials").glob("*.ipynb"))
    first.unlink()
    lab.visit(lab.root)
    card(lab, "Tutorials").click()
    expect(lab.page.locator(".lm-TabBar-tab.jp-mod-current")).to_have_text(first.name)
    lab.settled()
    assert [session["name"] for session in lab.server.api("sessions")] == [first.name]


def test_the_file_menu_opens_an_accelerated_test(lab):
    TABLE.assign(celsius=[120] * 4 + [90] * 4).to_csv(lab.root / "oven.csv", index=False)
    lab.visit(lab.root)
    file_menu(lab, "oven.csv").filter(has_text="Accelerated test").click()
    assert_drawn(lab, "AcceleratedTestExplorer")
    assert "B10 life at 90 °C" in headlines(lab)[0]
    assert (lab.root / "oven-accelerated.ipynb").exists()


@pytest.mark.parametrize(
    ("action", "file"),
    [
        ("Fit distribution", "~l'été à Besançon {0} #1 100%.XLSX"),
        ("Tolerance interval", 'l\'été "brûlé" \\n"); 1+1 # <img src=x>.csv'),
    ],
)
def test_the_file_menu_opens_any_name(lab, action, file):
    if os.name == "nt":
        file = re.sub(r'["\\<>]', "", file)  # no Windows file has these
    if file.endswith(".csv"):
        TABLE.to_csv(lab.root / file, index=False)
    else:
        with (lab.root / file).open("wb") as spreadsheet:
            TABLE.to_excel(spreadsheet, index=False, engine="openpyxl")
    lab.visit(lab.root)
    file_menu(lab, file).filter(has_text=action).click()
    assert_drawn(lab, FILE_ACTIONS[action])

    (notebook,) = lab.root.glob("*.ipynb")
    assert re.fullmatch(r"l-été-[\w-]+-(fit|tolerance)", notebook.stem)
    code = ast.parse(nbformat.read(notebook, as_version=4).cells[0].source)
    (argument,) = (node.value for node in ast.walk(code) if isinstance(node, ast.Constant))
    assert lab.root / argument == lab.root / file

    from_file = headlines(lab)
    lab.run("import pandas", f"{FILE_ACTIONS[action]}(pandas.DataFrame({TABLE.to_dict('list')}))")
    assert from_file
    assert headlines(lab) == from_file * 2


def test_a_spreadsheet_of_dates_goes_from_a_right_click_to_a_weibull_plot(lab):
    rng = np.random.default_rng(12)
    installed = pd.Timestamp("2021-01-04") + pd.to_timedelta(rng.integers(0, 700, 60), "D")
    lives, today = np.ceil(1100 * rng.weibull(3, 60)), pd.Timestamp("2024-06-30")
    failed = installed + pd.to_timedelta(lives, "D")
    pumps = {
        "Tag": [f"P-{i:03}" for i in range(60)],
        "Installed": installed,
        "Failed on": failed.where(failed <= today),
    }
    pd.DataFrame(pumps).to_excel(lab.root / "simulated pumps.xlsx", index=False)
    lab.visit(lab.root)
    file_menu(lab, "simulated pumps.xlsx").filter(has_text="Fit distribution").click()

    expect(lab.page.locator(".ivl-question:visible")).to_contain_text("Up to what date")
    assert headlines(lab) == []
    lab.page.locator(".ivl-question input[type=date]").fill("2024-06-30")
    lab.page.get_by_role("button", name="Use this date").click()
    expect(lab.page.locator(".ivl-question:visible")).to_have_count(0)
    lab.page.get_by_label("Family", exact=True).select_option(label="Weibull")
    expect(lab.page.locator(".ivl-summary:visible")).to_contain_text("Weibull")
    assert_drawn(lab, "DistributionFitter")

    ages = np.minimum(lives, (today - installed).days)
    b10 = sc.fit(sc.Sample(ages, failed <= today), "weibull").interval("B10")
    shown = lab.page.locator(".ivl-summary:visible").inner_text()
    assert "B10" in shown
    assert "days" in shown
    assert f"({b10.low:.0f} to {b10.high:.0f})" in shown


def test_a_new_notebook_stays_out_of_the_tutorials(lab):
    folder = lab.root / "intervalab-tutorials"
    folder.mkdir()
    TABLE.to_csv(folder / "Pump hours.csv", index=False)
    lab.visit(folder)
    file_menu(lab, "Pump hours.csv").filter(has_text="Fit distribution").click()
    assert_drawn(lab, "DistributionFitter")
    assert lab.path == lab.root / "Pump-hours-fit.ipynb"
    assert not list(folder.glob("*.ipynb"))


def test_the_file_menu_is_only_for_tables(lab):
    tables = ["a.csv", "b.tsv", "c.xlsx", "d.xls", "e.ods", "f.CSV"]
    for name in [*tables, "notes.txt", "csv", "g.csv.bak"]:
        (lab.root / name).touch()
    (lab.root / "folder.csv").mkdir()
    lab.visit(lab.root)
    for path in list(lab.root.iterdir()):
        offered = set(file_menu(lab, path.name).all_inner_texts()) & set(FILE_ACTIONS)
        assert offered == (set(FILE_ACTIONS) if path.name in tables else set()), path.name
        lab.page.keyboard.press("Escape")


def test_two_widgets_survive_a_reload_and_run_again_after_a_restart(lab):
    names = ("DistributionFitter", "ToleranceExplorer")
    lab.new_notebook()
    lab.run("import intervalab", *(f"w = intervalab.{name}(); w" for name in names))
    assert_drawn(lab, *names)
    initial = headlines(lab)

    def change_the_second(confidence):
        before = headlines(lab)
        lab.python(f"w.confidence = {confidence}; result = w.result")
        lab.settled()
        after = headlines(lab)
        assert after[0] == before[0]
        assert after[-1] != before[-1]
        return after

    changed = change_the_second(0.8)
    lab.reload()
    assert_drawn(lab, *names)
    assert headlines(lab) == changed
    change_the_second(0.99)

    lab.restart()
    lab.run_all()
    assert_drawn(lab, *names)
    assert headlines(lab) == initial
    assert change_the_second(0.8) == changed
