"""What the tests and the examples in docstrings share."""

import os
import sys

import pytest

os.environ.setdefault("MPLBACKEND", "agg")  # no window opens, and `show` does not wait


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
