"""What users stored with format version 1 (release 0.1.0) opens whole."""

import json

import nbformat
import pandas as pd
import pytest

import intervalab
import stats_core as sc
from tests.release import stored
from tests.widgets import screen

RELEASED = json.loads(stored.CONTENTS.read_text(encoding="utf-8"))
TABLES = [name for name in RELEASED if name.endswith(".csv")]
SCRIPTS = [name for name in RELEASED if name.endswith(".txt")]
CELLS = nbformat.read(stored.FOLDER / "notebook.json", as_version=4).cells

# A new doubt about old data may be a warning, but never an error.
pytestmark = pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")


@pytest.mark.parametrize("read", [pd.read_csv, sc.read_table], ids=["pandas", "read_table"])
@pytest.mark.parametrize("name", TABLES)
def test_a_table_reads_back_whole(name, read):
    data = stored.READERS[name.split("-")[0]](read(stored.FOLDER / name))
    assert stored.contents(data) == RELEASED[name]


@pytest.mark.parametrize("name", [name for name in TABLES if name.startswith("sample")])
def test_a_sample_reads_back_from_its_file(name):
    assert stored.contents(sc.read_sample(stored.FOLDER / name)) == RELEASED[name]


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_runs_on_the_same_data(name, capsys):
    exec((stored.FOLDER / name).read_text(encoding="utf-8"), variables := {})
    assert stored.outcome(variables) == RELEASED[name]
    assert capsys.readouterr().out


@pytest.mark.parametrize("cell", CELLS, ids=range(len(CELLS)))
def test_a_notebook_opens_its_widgets(cell, monkeypatch):
    monkeypatch.chdir(stored.FOLDER)
    exec(cell.source, variables := {name: getattr(intervalab, name) for name in intervalab.__all__})
    widget = variables["widget"]
    try:
        assert screen.errors(widget) == []
        assert screen.page(widget)["items"]
        assert screen.summary(widget)
    finally:
        widget.close()
        widget._engine.settle()
