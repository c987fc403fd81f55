"""What the kernel knows of the cell that it is running, and of who asked it to."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from comm import DummyComm
from IPython.core.getipython import get_ipython
from ipywidgets import Widget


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


@contextmanager
def unsent_if_unattended(box: Widget) -> Iterator[None]:
    """Where no widget will be live, tell the front end nothing of the parts that are made for `box`.

    Programs that run a notebook would store them all in it: some 400 kB that nothing shows.
    """
    if not unattended():
        yield
        return
    earlier, here = Widget._widget_construction_callback, threading.get_ident()

    def silence(part: Widget) -> None:
        if threading.get_ident() == here:
            part.comm = DummyComm()
        elif earlier:
            earlier(part)

    box.keys = [key for key in box.keys if key != "children"]
    Widget.on_widget_constructed(silence)
    try:
        yield
    finally:
        Widget.on_widget_constructed(earlier)


def after_cell(act: Callable[[Any], None]) -> None:
    """Call `act` with the value of the running cell once that has ended, if one is running."""
    shell = get_ipython()

    def once(ended: Any) -> None:
        assert shell is not None
        shell.events.unregister("post_run_cell", once)
        act(ended and ended.result)

    if shell and _request():
        shell.events.register("post_run_cell", once)


def names_of(value: Any) -> list[str]:
    """The user's variables that hold `value`."""
    shell = get_ipython()
    variables = list(shell.user_ns.items()) if shell else []
    return [name for name, held in variables if held is value and not name.startswith("_")]


def notebook_folder() -> Path:
    """A kernel starts in its notebook's folder, wherever it has gone since."""
    shell = get_ipython()
    return Path(shell.starting_dir) if shell else Path.cwd()
