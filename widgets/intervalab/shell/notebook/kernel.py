"""What the kernel knows of the cell that it is running, and of who asked it to."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from IPython.core.getipython import get_ipython


class RunningCell(NamedTuple):
    """`id` is None if the front end does not name its cells."""

    id: str | None
    source: str


def _request() -> dict[str, Any]:
    """The request to run a cell that is being served; empty during a click, and outside a kernel."""
    kernel = getattr(get_ipython(), "kernel", None)
    parent = kernel.get_parent() if kernel else {}
    return parent if parent.get("header", {}).get("msg_type") == "execute_request" else {}


def running_cell() -> RunningCell | None:
    request = _request()
    return RunningCell(request["metadata"].get("cellId"), request["content"]["code"]) if request else None


def someone_waits() -> bool:
    """Whether a person ran the cell. Programs that run whole notebooks take no input."""
    return bool(_request().get("content", {}).get("allow_stdin"))


def unattended() -> bool:
    """True under nbconvert, nbval and their like, where no widget will ever be live. Voila's will be."""
    return bool(_request()) and not someone_waits() and "VOILA_KERNEL_ID" not in os.environ


def showing_result() -> bool:
    """Whether what is being displayed is the value of the cell's last line."""
    shell = get_ipython()
    return bool(shell and shell.displayhook.is_active)


def after_cell(act: Callable[[], None]) -> None:
    """Call `act` once the running cell has ended, if one is running."""
    shell = get_ipython()

    def once() -> None:
        assert shell is not None
        shell.events.unregister("post_execute", once)
        act()

    if shell and _request():
        shell.events.register("post_execute", once)


def names_of(value: Any) -> list[str]:
    """The user's variables that hold `value`."""
    shell = get_ipython()
    variables = list(shell.user_ns.items()) if shell else []
    return [name for name, held in variables if held is value and not name.startswith("_")]


def notebook_folder() -> Path:
    """A kernel starts in its notebook's folder, wherever it has gone since."""
    shell = get_ipython()
    return Path(shell.starting_dir) if shell else Path.cwd()
