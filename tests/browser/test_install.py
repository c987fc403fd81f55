"""From a wheel and from a git URL, with no Node, the `intervalab` command runs the main job."""

import json
import shutil
import urllib.error
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

from .installs import ROOT, Environment, git_url
from .jobs import pressure_vessel_job


@pytest.fixture
def git_server(browser, tmp_path):
    if shutil.which("git") is None:
        pytest.skip("git is not installed")
    environment = Environment(tmp_path)
    environment.install(git_url(tmp_path))
    with environment.serve() as running:
        yield running


def run_the_job(lab):
    lab.new_notebook()
    lab.python("import shutil, intervalab, stats_core")
    for package in ("intervalab", "stats_core"):
        origin = Path(lab.python(f"print({package}.__file__)")).resolve()
        assert origin.is_relative_to(lab.server.root.parent / "venv")
    assert lab.python("print(shutil.which('node'))") == "None"
    assert lab.page.evaluate("jupyterapp.isPluginActivated('intervalab:plugin')")
    pressure_vessel_job(lab)


def test_the_job_runs_from_a_wheel(wheel_server, connect):
    run_the_job(connect(wheel_server))


def test_the_job_runs_from_a_git_url(git_server, connect):
    run_the_job(connect(git_server))


def test_the_command_opens_on_the_tutorials(wheel_server, connect):
    page = connect(wheel_server).page
    page.goto(f"{wheel_server.url}/?token={wheel_server.token}")
    tutorials = sorted(path.name for path in (ROOT / "tutorials").glob("*.ipynb"))
    assert tutorials
    expect(page.locator(".jp-DirListing-itemText", has_text=".ipynb")).to_have_text(tutorials)
    expect(page.locator(".jp-LauncherCard", has_text="Tolerance Explorer")).to_be_visible()


def test_the_command_keeps_the_token_and_the_loopback_default(wheel_server):
    (info,) = (wheel_server.home / "runtime").glob("jpserver-*.json")
    assert json.loads(info.read_text())["hostname"] == "localhost"
    with pytest.raises(urllib.error.HTTPError, match="403") as refusal:
        replace(wheel_server, token="").api("contents")
    refusal.value.close()
