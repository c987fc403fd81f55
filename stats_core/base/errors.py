"""The two errors, and the warning that a doubtful result carries."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class DataError(ValueError):
    """Bad input.

    Where the input can be read in several ways, ``argument`` names the keyword that settles it and
    ``choices`` holds the values that it can take.
    """

    def __init__(self, message: str, argument: str | None = None, choices: Iterable[object] = ()) -> None:
        super().__init__(message)
        self.argument = argument
        self.choices = tuple(choices)


class FitError(ValueError):
    """No estimate exists for this data and model, or none was found."""


class ResultWarning(UserWarning):
    """A result is doubtful. The same text is in the result's ``warnings``."""


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather the texts given to `warn` in this thread instead of issuing them.

    ``warnings.catch_warnings`` cannot serve: it changes state that all threads share.
    """
    collected: list[str] = []
    token = _collector.set(collected)
    try:
        yield collected
    finally:
        _collector.reset(token)


def warn(*messages: str) -> tuple[str, ...]:
    """Issue each message as a `ResultWarning` at the user's line, and return them for the result to keep."""
    collected = _collector.get()
    if collected is not None:
        collected.extend(messages)
        return messages
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("stats_core."):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, ResultWarning, stacklevel=level)
    return messages
