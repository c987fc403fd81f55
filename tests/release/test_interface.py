"""A program written against release 0.1.0 keeps working. `interface.json` is that release's record."""

import copy
import json

import pytest

from intervalab import command
from tests.release import interface

RELEASED = json.loads(interface.RECORD.read_text(encoding="utf-8"))


def broken_arguments(old, new):
    """Positional arguments keep their places, every argument its default, and no new one is required."""
    # An argument that was required may gain a default: every old call still passes it.
    required = {was.removesuffix(" required"): was for was in old if was.endswith(" required")}
    new = [required.get(" ".join(now.split()[:2]), now) for now in new]
    old_names = {argument.split()[0] for argument in old}
    positional = [argument for argument in old if " POSITIONAL" in argument]
    broken = [f"{was} moved or changed" for i, was in enumerate(positional) if new[i : i + 1] != [was]]
    for was in old:
        accepted = {was, was.replace("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD")}
        if was not in positional and not accepted & set(new):
            broken.append(f"{was} is gone or changed")
    for now in new:
        if now.split()[0] not in old_names and now.endswith(" required") and " VAR_" not in now:
            broken.append(f"{now} is new")
    return broken


def broken_promises(old, new):
    broken = broken_arguments(old["arguments"], new.get("arguments", [])) if "arguments" in old else []
    for part in ("bases", "choices", "views", "keywords"):
        broken += [f"{part}: {name} is gone" for name in old.get(part, ()) if name not in new.get(part, ())]
    for name, default in old.get("settings", {}).items():
        if new["settings"].get(name) != default:
            broken.append(f"the setting {name}={default} is gone or changed")
    for name, arguments in old.get("members", {}).items():
        if name not in new["members"] or (arguments is None) != (new["members"][name] is None):
            broken.append(f"{name} is gone")
        elif arguments is not None:
            broken += [f"{name}: {text}" for text in broken_arguments(arguments, new["members"][name])]
    return broken


@pytest.fixture(scope="module")
def today():
    return interface.interface()


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_name_keeps_its_promises(path, today):
    assert path in today
    assert broken_promises(RELEASED[path], today[path]) == []


@pytest.mark.parametrize(
    ("path", "damage"),
    [
        ("stats_core.fit", lambda entry: entry["arguments"].reverse()),
        ("stats_core.fit", lambda entry: entry["arguments"].pop()),
        ("stats_core.fit", lambda entry: entry["arguments"].append("unit KEYWORD_ONLY required")),
        ("stats_core.Fit", lambda entry: entry["members"].pop("aic")),
        ("stats_core.Fit", lambda entry: entry["members"]["interval"].insert(1, "x POSITIONAL_OR_KEYWORD 1")),
        ("stats_core.DataError", lambda entry: entry["bases"].clear()),
        ("stats_core.tolerance.KINDS", lambda entry: entry["choices"].pop()),
        ("intervalab.ToleranceExplorer", lambda entry: entry["views"].pop()),
        ("intervalab.ToleranceExplorer", lambda entry: entry["settings"].update(content="0.95")),
    ],
)
def test_a_broken_promise_is_found(path, damage):
    damaged = copy.deepcopy(RELEASED[path])
    damage(damaged)
    assert broken_promises(RELEASED[path], damaged)


def test_the_command_takes_a_folder_and_passes_options_on(tmp_path, monkeypatch):
    launched = []
    monkeypatch.setattr(command, "_launch", launched.extend)
    command.main([str(tmp_path), "--port=8899", "--no-browser"])
    assert launched[-2:] == ["--port=8899", "--no-browser"]
    assert list((tmp_path / "intervalab-tutorials").glob("01-*.ipynb"))


@pytest.mark.parametrize("flag", ["-h", "--help"])
def test_the_command_gives_help(flag, capsys):
    with pytest.raises(SystemExit, match="0"):
        command.main([flag])
    assert "intervalab [FOLDER]" in capsys.readouterr().out
