"""Writing the screen into a cell: the cell then gives that screen, and nothing of the user's is lost."""

import ast
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
import traitlets
from hypothesis import given
from hypothesis import strategies as st
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

import intervalab
from intervalab.shell.notebook import files
from intervalab.shell.notebook.cells import Argument, Cell, Subject
from intervalab.shell.notebook.keeper import IN_STEP
from intervalab.shell.source import Upload
from intervalab.shell.workbench import Workbench
from tests.widgets.screen import control, errors, page, question

LIVES = b"hours\n31\n58\n70\n96\n110\n140\n"
JOBS = b"tag,run hours,job\nA,410,CM\nB,620,PM\nC,700,CM\nD,880,PM\nE,1010,CM\nF,1450,CM\n"


class Notebook:
    """Runs cells in IPython, as if a front end had asked, and plays the extension's part."""

    def __init__(self, shell):
        self.shell, self.request, self.made = shell, {}, []
        shell.kernel = SimpleNamespace(get_parent=lambda: self.request)

    def run(self, source, cell="a"):
        """The last widget that the cell made."""
        content = {"code": source, "allow_stdin": True}
        self.request = {
            "header": {"msg_type": "execute_request"},
            "metadata": {"cellId": cell},
            "content": content,
        }
        self.shell.run_cell(source).raise_error()
        self.request = {}
        return self.made[-1] if self.made else None

    def revise(self, widget, source, asked=True, cell="a"):
        answers = []
        page(widget)
        widget._canvas.send = answers.append
        widget._heard({"do": "revise", "source": source, "cell": cell, "asked": asked})
        del widget._canvas.send
        return answers[0]

    def write(self, widget, source):
        """The cell after a press of the button. It must then need nothing more, and give the same screen."""
        written = self.revise(widget, source)["source"]
        assert "source" not in self.revise(widget, written, asked=False)
        assert page(self.run(written)) == page(widget)
        return written


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / ".ipython"))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it
    book = Notebook(InteractiveShell.instance(config=Config(HistoryManager={"enabled": False})))
    start = Workbench.__init__

    def recorded(self, *arguments, **settings):
        start(self, *arguments, **settings)
        book.made.append(self)

    monkeypatch.setattr(Workbench, "__init__", recorded)
    book.run("from intervalab import *\nimport pandas as pd, ipywidgets\nT = ToleranceExplorer", cell="first")
    yield book
    for widget in book.made:
        widget.close()
        widget._engine.settle()
    book.shell.cleanup()
    InteractiveShell.clear_instance()


def upload(widget, name, content):
    widget._picker.request(Upload(name, content))
    page(widget)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("ToleranceExplorer()", "ToleranceExplorer(content=0.8)"),
        (
            'é = "é"; w = ToleranceExplorer("air_lead", content=0.5)  # mine\nw',
            'é = "é"; w = ToleranceExplorer("air_lead", content=0.8)  # mine\nw',
        ),
        (
            "%time c = 0.9\nw = ToleranceExplorer(confidence=c)\ndisplay(w)",
            "%time c = 0.9\nw = ToleranceExplorer(confidence=c, content=0.8)\ndisplay(w)",
        ),
        (
            "c = 0.5\nw = ToleranceExplorer(content=c)\nw",
            "c = 0.5\nw = ToleranceExplorer(content=c)\nw.update(content=0.8)",
        ),
        (
            "w = ToleranceExplorer()\nw.content = 0.9\nw  # shown",
            "w = ToleranceExplorer()\nw.content = 0.9\nw.update(content=0.8)  # shown",
        ),
        (
            "ToleranceExplorer(\n    seed=1,  # why\n)",
            "ToleranceExplorer(\n    seed=1,  # why\n).update(content=0.8)",
        ),
        ("ToleranceExplorer(**{'seed': 1})", "ToleranceExplorer(**{'seed': 1}).update(content=0.8)"),
        ("T().update(content=0.7, seed=2)", "T().update(content=0.8, seed=2)"),
        (
            "w = T()\nipywidgets.VBox([w])",
            "w = T()\nw.update(content=0.8)\nipywidgets.VBox([w])",
        ),
        (
            "w = T()\nif True:\n    display(w)  # here",
            "w = T()\nif True:\n    display(w)  # here\nw.update(content=0.8);",
        ),
        (
            "display(ToleranceExplorer(content=1 / 2))",
            "display(ToleranceExplorer(content=1 / 2).update(content=0.8))",
        ),
    ],
)
def test_the_button_changes_only_literals_and_otherwise_adds(notebook, source, expected):
    w = notebook.run(source)
    assert "source" not in notebook.revise(w, source, asked=False)
    w.content = 0.8
    assert notebook.revise(w, source, asked=False)["due"] is False
    assert notebook.write(w, source) == expected


def test_a_widget_from_another_cell_is_updated_where_it_is_shown(notebook):
    w = notebook.run("w = ToleranceExplorer()", cell="above")
    notebook.run("w.seed = 4\nw")
    w.view = "plane"
    assert notebook.revise(w, "w.seed = 4\nw")["source"] == "w.seed = 4\nw.update(view='plane')"
    assert "source" not in notebook.revise(w, "w", cell="below")


def test_a_widget_that_its_cell_cannot_name_gets_a_new_cell(notebook):
    source = "for seed in [5]:\n    display(ToleranceExplorer('air_lead', seed=seed))"
    w = notebook.run(source)
    w.kind = "upper"
    answer = notebook.revise(w, source)
    assert answer["new"]
    assert page(notebook.run(answer["source"])) == page(w)


def test_a_companion_moves_to_a_cell_of_its_own(notebook):
    source = "DistributionFitter('cable_insulation', family='weibull')"
    owner = notebook.run(source)
    control(owner, "Tolerance interval").click()
    (companion,) = owner._companion.children
    numbers = tuple(companion.result)
    answer = notebook.revise(companion, source)
    assert (answer["new"], owner._companion.children) == (True, ())
    assert tuple(notebook.run(answer["source"]).result) == numbers


def test_the_extensions_cell_follows_until_the_user_types_in_it(notebook, tmp_path):
    source = f"{IN_STEP}\nw = ToleranceExplorer(n=10)\nw"
    w = notebook.run(source)
    for content in (0.8, 0.9):  # there and back
        w.content = content
        answer = notebook.revise(w, source, asked=False)
        assert answer["due"]
        source = answer["source"]
    assert source == f"{IN_STEP}\nw = ToleranceExplorer(n=10)\nw"

    upload(w, "lives.csv", LIVES)
    assert not notebook.revise(w, source + "  # typed", asked=False)["due"]
    assert not (tmp_path / "lives.csv").exists()
    written = notebook.revise(w, source, asked=False)["source"]
    assert written == f"{IN_STEP}\nw = ToleranceExplorer('lives.csv')\nw"
    assert (tmp_path / "lives.csv").read_bytes() == LIVES
    assert page(notebook.run(written)) == page(w)


def test_a_table_in_memory_is_written_only_on_request(notebook, tmp_path):
    source = f"{IN_STEP}\nDistributionFitter()"
    w = notebook.run(source)
    w.load(pd.DataFrame({"hours": [31.5, 58, 70, 96], "failed": [1, 1, 0, 1]}))
    assert not notebook.revise(w, source, asked=False)["due"]
    assert not list(tmp_path.glob("*.csv"))
    assert tuple(notebook.run(notebook.revise(w, source)["source"]).data.lower) == (31.5, 58, 70, 96)


@pytest.mark.parametrize("data", ["'jobs.csv'", "pd.read_csv('jobs.csv')"])
def test_an_answer_about_the_table_survives(notebook, tmp_path, data):
    (tmp_path / "jobs.csv").write_bytes(JOBS)
    w = notebook.run(source := f"DistributionFitter({data})")
    assert question(w)
    w._picker._question._answers.children[0].children[-2].click()
    assert question(w) == ""
    assert notebook.write(w, source) == f"DistributionFitter({data}, event='job', failed='CM')"
    assert [path.name for path in tmp_path.glob("*.csv")] == ["jobs.csv"]


def test_new_data_leaves_the_users_own_expression_and_drops_the_old_columns(notebook):
    source = "mine = pd.DataFrame({'a': [1., 2, 4], 'b': [3., 5, 9]})\nToleranceExplorer(mine, values='b')"
    w = notebook.run(source)
    w.family = "normal"
    upload(w, "Pasted text", LIVES)
    assert notebook.write(w, source) == f"{source}.update('pasted-text.txt', family='normal')"


def test_a_family_can_be_left_to_the_data_again(notebook):
    source = "mine = 'normal'\nToleranceExplorer('air_lead', family=mine)"
    w = notebook.run(source)
    control(w, "Family").index = 0
    assert notebook.write(w, source) == f"{source}.update(family=None)"


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        (
            "FiducialTraceViewer",
            {"joint_x": "mu", "selection": (3.8, 3.9, -1, 1), "view": "joint", "draws": 800},
        ),
        ("CopulaExplorer", {"data": "retinopathy", "time_x": 30, "families": ["gumbel"], "view": "risk"}),
        (
            "AcceleratedTestExplorer",
            {"use": {"temperature (°C)": 120}, "left_out": {"temperature (°C)": [220]}},
        ),
        ("CopulaExplorer", {"data": None, "tau": 0.3, "n": 100}),
        ("DefaultRiskPanel", {"scenario": {"dtd": (-1, -1)}, "sources": ["event"], "replicates": 100}),
    ],
)
@pytest.mark.parametrize("form", ["{}()", "{}(**{{}})"], ids=["in place", "by update"])
def test_every_widget_comes_back(notebook, name, changes, form):
    w = notebook.run(source := form.format(name))
    w.update(**changes)
    assert errors(w) == []
    notebook.write(w, source)


def test_a_kept_file_overwrites_nothing_and_stays_in_the_folder(notebook, tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_bytes(b"mine")
    (tmp_path / "a-2.csv").mkdir()
    assert [files.keep(name, LIVES, True) for name in ("a.csv", "../up/a.csv", r"C:\x\a.csv")] == [
        "a-3.csv"
    ] * 3
    assert (tmp_path / "a.csv").read_bytes() == b"mine"
    assert files.keep("~b.csv", LIVES, True) == "b.csv"
    monkeypatch.chdir(tmp_path / "a-2.csv")
    assert files.keep("a.csv", LIVES, False) == "../a-3.csv"


def test_a_folder_that_takes_no_file_gets_a_message_and_the_cell_stays(notebook, tmp_path, monkeypatch):
    w = notebook.run(source := f"{IN_STEP}\nToleranceExplorer()")
    monkeypatch.setattr(files, "notebook_folder", lambda: tmp_path / "gone")
    upload(w, "lives.csv", LIVES)
    answer = notebook.revise(w, source, asked=False)
    assert (answer["source"], answer["due"]) == (source, False)
    assert "could not be kept as lives.csv" in errors(w)[0]


def test_update_takes_what_the_constructor_takes(opened):
    w = opened(intervalab.ToleranceExplorer, pd.DataFrame({"a": [1.0, 2, 4], "b": [3.0, 5, 9]}), values="a")
    assert w.update(values="b", content=0.8) is w
    assert (w.data.name, w.content) == ("b", 0.8)
    with pytest.raises(TypeError, match="no setting 'contents'"):
        w.update(contents=0.5)
    with pytest.raises(traitlets.TraitError, match="between 0 and 1"):
        w.update(content=80)


@given(st.text(), st.text(), st.text(st.characters(codec="utf-8", exclude_categories=["Cc"])))
def test_any_text_is_written_as_itself_and_the_rest_stays(old, new, comment):
    before, after = f"x = {old!r}  # {comment}\nw = W(", f")\nw  # {comment}"
    wanted = {"values": Argument(new, usual=False, changed=True, needed=True)}
    written = Cell(f"{before}x, values={old!r}{after}").in_place(
        Subject("W", ["w"], True, True, True), wanted
    )
    assert written.startswith(before)
    assert written.endswith(after)
    assert ast.parse(written).body[1].value.keywords[0].value.value == new
