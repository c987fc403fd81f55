import subprocess
import sys
from pathlib import Path

import pytest

from intervalab import command

ROOT = Path(__file__).parents[1]


@pytest.fixture
def launched(monkeypatch, tmp_path):
    """The options that JupyterLab would be started with. tests/browser starts it for real."""
    options = []
    monkeypatch.setattr(command, "_launch", options.extend)
    monkeypatch.chdir(tmp_path)
    return options


def notebooks(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.ipynb")}


def test_every_tutorial_is_copied(tmp_path):
    copies = notebooks(command.copy_tutorials(tmp_path / "new" / "course"))
    assert copies
    assert copies == notebooks(ROOT / "tutorials")


def test_an_edited_tutorial_is_kept_and_a_deleted_one_comes_back(tmp_path):
    first = min(command.copy_tutorials(tmp_path).glob("*.ipynb"))
    original = first.read_bytes()
    first.write_text("my answers")
    command.copy_tutorials(tmp_path)
    assert first.read_text() == "my answers"
    first.unlink()
    command.copy_tutorials(tmp_path)
    assert first.read_bytes() == original


@pytest.mark.parametrize(
    ("arguments", "folder", "passed"),
    [
        ([], ".", []),
        (["my data"], "my data", []),
        (["--port", "8899", "--no-browser"], ".", ["--port", "8899", "--no-browser"]),
        (["course", "--port=8899"], "course", ["--port=8899"]),
    ],
)
def test_only_the_folder_is_set_and_other_options_pass_on(launched, tmp_path, arguments, folder, passed):
    command.main(arguments)
    root = (tmp_path / folder).resolve()
    assert launched == [
        f"--ServerApp.root_dir={root}",
        "--LabApp.default_url=/lab/tree/intervalab-tutorials",
        *passed,
    ]
    assert (root / "intervalab-tutorials").is_dir()


def test_a_folder_that_cannot_be_written_is_named(launched, tmp_path, capsys):
    (tmp_path / "data.csv").touch()
    with pytest.raises(SystemExit, match="2"):
        command.main(["data.csv"])
    message = capsys.readouterr().err
    assert "cannot write the tutorials" in message
    assert "data.csv" in message
    assert not launched


def test_help_writes_and_starts_nothing(launched, tmp_path, capsys):
    with pytest.raises(SystemExit, match="0"):
        command.main(["--no-browser", "--help"])
    assert "never overwritten" in " ".join(capsys.readouterr().out.split())
    assert not launched
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("arguments", [[], ["labs"]])
def test_the_set_up_script_explains_itself(arguments):
    script = ROOT / "scripts" / "run.py"
    done = subprocess.run([sys.executable, script, *arguments], capture_output=True, text=True)
    assert done.returncode == 1
    assert "python scripts/run.py lab" in done.stderr
