"""The harness itself: its checks must be able to fail."""

import pytest

from .lab import KernelError


def test_kernel_errors_are_raised(lab):
    lab.run("x = 6", "x *= 7")
    assert lab.python("print(x)") == "42"
    with pytest.raises(KernelError, match="ZeroDivisionError"):
        lab.run("1 / 0")
    lab.restart()
    with pytest.raises(KernelError, match="NameError"):
        lab.python("x")


def test_errors_and_requests_of_a_page_are_recorded(lab):
    (lab.root / "other.js").write_text("console.error('first'); throw new Error('second')")
    (lab.root / "report.html").write_text("<script src='other.js'></script>")
    lab.open_file("report.html")
    assert [p.split(":")[0] for p in lab.problems] == ["outside request", "console error", "page error"]
    lab.problems.clear()
