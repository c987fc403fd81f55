"""The manual's examples run, its links lead somewhere, and the tutorials read well without a kernel."""

import re
import sys
import textwrap
import types
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest

from scripts import api_page

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIALS = sorted((ROOT / "tutorials").glob("*.ipynb"))
LARGEST_TUTORIAL = 100_000  # bytes, without its pictures
LARGEST_PICTURE = 150_000

FENCE = re.compile(r"^ *```(\w*)[^\n]*\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
LINK = re.compile(r"\]\(([^)\s]+)[^)]*\)|(?:src|href)=\"([^\"]+)\"")


def name(path):
    return path.relative_to(ROOT).as_posix()


def examples(page):
    """The Python blocks of a page, padded so that a traceback gives the page's own line numbers."""
    text = page.read_text(encoding="utf-8")
    return [
        "\n" * text.count("\n", 0, block.start(2)) + textwrap.dedent(block[2])
        for block in FENCE.finditer(text)
        if block[1] == "python"
    ]


def prose(path):
    """The Markdown of a page or notebook, without its code blocks."""
    if path.suffix == ".ipynb":
        cells = nbformat.read(path, as_version=4).cells
        return FENCE.sub("", "\n".join(cell.source for cell in cells if cell.cell_type == "markdown"))
    return FENCE.sub("", path.read_text(encoding="utf-8"))


def anchors(path):
    """The names that GitHub gives to the headings."""
    headings = re.findall(r"^#+ +(.+)$", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


def broken_links(path):
    broken = []
    for match in LINK.finditer(
        re.sub(r"`[^`\n]*`|\$\$.*?\$\$|\$[^$\n]*\$", "", prose(path), flags=re.DOTALL)
    ):
        link = urlsplit(match[1] or match[2])
        if link.scheme:
            continue
        target = path.parent / unquote(link.path) if link.path else path
        to_heading = link.fragment and target.suffix == ".md"
        if not target.exists() or (to_heading and unquote(link.fragment) not in anchors(target)):
            broken.append(link.geturl())
    return broken


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    module = types.ModuleType("example")
    monkeypatch.setitem(sys.modules, module.__name__, module)  # dataclasses and pickle look it up
    for example in examples(page):
        exec(compile(example, str(page), "exec"), vars(module))


@pytest.mark.parametrize("path", PAGES + TUTORIALS, ids=name)
def test_relative_links_lead_somewhere(path):
    assert broken_links(path) == []


def test_broken_links_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `title`\n[a](#a-title) [b](page.md#other) ![c](no.png) `f[0](x)` [d](https://a.b)")
    assert broken_links(page) == ["page.md#other", "no.png"]


@pytest.mark.parametrize("path", TUTORIALS, ids=name)
def test_tutorials_are_small_and_readable_without_a_kernel(path):
    advice = "run scripts/refresh_tutorials.py"
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    pictures = [
        output.data["image/png"]
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        if "image/png" in output.get("data", ())
    ]
    assert pictures, advice
    assert all(len(picture) <= LARGEST_PICTURE for picture in pictures)
    assert path.stat().st_size - sum(map(len, pictures)) <= LARGEST_TUTORIAL
    assert "widgets" not in notebook.metadata, advice
    cells = [cell for cell in notebook.cells if cell.cell_type == "code" and cell.source.strip()]
    # nbval does not compare the output of a cell that was never run.
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1)), advice
    outputs = [output for cell in cells for output in cell.outputs]
    assert outputs, advice
    for output in outputs:
        assert output.get("name") != "stderr", "a warning prints a path, which differs between machines"
        if "data" in output and "image/png" not in output.data:
            assert not any("widget" in kind for kind in output.data), advice
            text = output.data.get("text/html") or output.data.get("text/plain")
            assert text, "an output has neither text nor HTML"
            assert not re.search(r" at 0x|\(children=", text), "an output shows an object, not a summary"


def test_the_api_page_is_current():
    assert api_page.PAGE.read_text(encoding="utf-8") == api_page.page(), "run scripts/api_page.py"
