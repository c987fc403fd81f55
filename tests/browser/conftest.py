import contextlib
import os
import tempfile
from pathlib import Path

import pytest

from .chromium import MISSING, find_chromium, open_browser
from .installs import Environment
from .lab import Lab
from .server import serve


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="package")
def browser():
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(MISSING)
    with open_browser() as context:
        yield context


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture(scope="package")
def wheel(browser, tmp_path_factory):
    """An environment with intervalab installed from a wheel."""
    environment = Environment(tmp_path_factory.mktemp("wheel"))
    environment.install(environment.build_wheel())
    return environment


@pytest.fixture(scope="package")
def wheel_server(wheel):
    with wheel.serve() as running:
        yield running


@pytest.fixture
def connect(browser):
    """Make a Lab on a server, in a new folder. Any console error or outside request fails the test."""
    labs = []
    with contextlib.ExitStack() as stack:

        def make(server):
            folder = Path(tempfile.mkdtemp(prefix="test-", dir=server.root))
            labs.append(stack.enter_context(contextlib.closing(Lab(browser, server, folder))))
            return labs[-1]

        yield make
        problems = [problem for lab in labs for problem in lab.problems]
    assert not problems, "\n".join(problems)


@pytest.fixture
def lab(connect, server):
    """JupyterLab with an empty notebook, in an empty folder, with a new kernel."""
    opened = connect(server)
    opened.new_notebook()
    return opened
