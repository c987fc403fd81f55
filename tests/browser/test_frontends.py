"""One widget in Notebook 7 and in Voila, from an installed wheel."""

import re

import pytest
from playwright.sync_api import expect

from .chromium import watched_page
from .lab import write_notebook

CELL = "from intervalab import ToleranceExplorer\nToleranceExplorer()"
# Notebook 7.7 and Voila 0.5 cause these by themselves, also where intervalab is not installed.
NOTEBOOK_OWN = re.compile(
    r"(reading 'schema'|reading 'updateRenderOption'|Cannot convert undefined or null to object)"
    r".*\s.*/static/notebook/notebook_core"
)
VOILA_OWN = re.compile(r'/@fortawesome/fontawesome-free|"shareKey":"@jupyterlab/docregistry"')
# So does, in Voila, the extension that comes with Panel.
PANEL_OWN = "Shared module @jupyterlab/docmanager doesn't exist"


@pytest.fixture(scope="module")
def notebook_server(wheel):
    with wheel.serve("notebook") as running:
        yield running


@pytest.fixture
def notebook(notebook_server, connect):
    opened = connect(notebook_server)
    yield opened
    opened.problems[:] = [problem for problem in opened.problems if not NOTEBOOK_OWN.search(problem)]


def assert_responds(page):
    """The widget draws, and a click on a slider brings new numbers from the kernel."""
    expect(page.locator('.ivl-canvas[data-state="ready"] .ivl-plot').first).to_be_visible()
    expect(page.locator(".ivl-busy")).to_have_count(0)
    headline = page.locator(".ivl-headline").first
    before = headline.text_content()
    page.locator(".noUi-target").first.click()
    expect(headline).not_to_have_text(before)
    expect(page.locator(".ivl-busy")).to_have_count(0)
    expect(headline).to_contain_text(re.compile(r"\d"))


def test_a_widget_works_in_notebook_7(notebook):
    notebook.new_notebook(route="notebooks")
    assert notebook.page.evaluate("jupyterapp.name") == "Jupyter Notebook"
    notebook.run(CELL)
    assert_responds(notebook.page)


def test_the_file_menu_of_notebook_7_opens_a_notebook_ready_to_run(notebook):
    (notebook.root / "hours.csv").write_text("hours\n11\n15\n17\n22\n")
    notebook.visit(notebook.root, route="tree")
    notebook.page.get_by_text("hours.csv").click(button="right")
    with notebook.page.expect_popup() as popup:
        notebook.page.get_by_role("menuitem", name="Tolerance interval").click()
    with popup.value as tab:
        expect(tab.locator(".jp-CodeCell")).to_contain_text('ToleranceExplorer("hours.csv")')
        tab.wait_for_function("jupyterapp.shell.currentWidget.sessionContext.kernelDisplayStatus === 'idle'")
        tab.locator(".jp-CodeCell .cm-content").press("Shift+Enter")
        assert_responds(tab)


def test_a_widget_works_in_voila_which_gets_no_plugin(wheel, browser):
    problems = []
    with (
        wheel.serve("voila", "--token", "--Voila.ip=127.0.0.1") as server,
        watched_page(browser, f"{server.url}/", problems) as page,
    ):
        write_notebook(server.root / "app.ipynb", CELL)
        page.goto(f"{server.url}/voila/render/app.ipynb?token={server.token}")
        assert_responds(page)
        assert page.evaluate("'intervalab' in _JUPYTERLAB")
        assert "intervalab:plugin" not in page.evaluate("jupyterapp.listPlugins()")
        assert [
            problem for problem in problems if not (VOILA_OWN.search(problem) or PANEL_OWN in problem)
        ] == []
