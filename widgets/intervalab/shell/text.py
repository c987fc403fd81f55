"""The words around a result. Everything is escaped here, so callers pass plain text."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

from traitlets import TraitError

from stats_core.base.errors import DataError, FitError
from stats_core.tables.doubts import Ambiguous


@dataclass(frozen=True)
class Summary:
    """The main numbers (label -> text), and one plain sentence that says what they mean.

    `exact` adds an "exact" or "approximate" badge. `verdict` is (good or not, a short judgement).
    """

    numbers: Mapping[str, str]
    sentence: str
    exact: bool | None = None
    verdict: tuple[bool, str] | None = None

    def lines(self, warnings: Iterable[str] = ()) -> list[str]:
        badge = {True: " (exact)", False: " (approximate)", None: ""}[self.exact]
        numbers = [f"{label}: {text}" for label, text in self.numbers.items()]
        verdict = [self.verdict[1]] if self.verdict else []
        return [*numbers, self.sentence + badge, *verdict, *(f"Warning: {text}" for text in warnings)]

    def html(self, warnings: Iterable[str] = ()) -> str:
        numbers = "".join(
            f'<div class="ivl-number"><span>{escape(label)}</span> <b>{escape(text)}</b></div>'
            for label, text in self.numbers.items()
        )
        word = "exact" if self.exact else "approximate"
        badge = "" if self.exact is None else f' <em class="ivl-badge ivl-{word}">{word}</em>'
        parts = [f'<div class="ivl-headline">{numbers}</div>']
        parts.append(f'<p class="ivl-sentence">{escape(self.sentence)}{badge}</p>')
        if self.verdict:
            parts.append(message("good" if self.verdict[0] else "bad", self.verdict[1]))
        return "".join(parts + [message("warning", text) for text in warnings])


@dataclass(frozen=True)
class Note:
    """A paragraph among the plots and tables. `tone` is "note", "good", "warning" or "error"."""

    text: str
    tone: str = "note"
    width: float = 1.0

    def encode(self) -> dict[str, Any]:
        return {"kind": "note", "width": self.width, "html": message(self.tone, self.text)}


def message(tone: str, text: str) -> str:
    role = ' role="alert"' if tone == "error" else ""
    return f'<p class="ivl-message ivl-{tone}"{role}>{escape(text)}</p>'


def caption(name: str, about: str) -> str:
    return f"<b>{escape(name)}</b> <span>{escape(about)}</span>"


def explain(error: BaseException) -> str:
    """What to tell the user about `error`."""
    if isinstance(error, Ambiguous):
        return error.doubt.question
    if isinstance(error, DataError | FitError | TraitError):
        return str(error)
    return f"Something went wrong that should not have ({type(error).__name__}: {error})."
