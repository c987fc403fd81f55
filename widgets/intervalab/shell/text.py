"""The words around a result. Everything is escaped here, so callers pass plain text."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple

from traitlets import TraitError

from intervalab.shell.wording import plain
from stats_core.base.errors import DataError, FitError
from stats_core.tables.doubts import Ambiguous

#: In place of a trait: the family with which a remedy opens the distribution fitter on the same data.
IN_FITTER = "in the fitter"
_TONES = ("bad", "warning", "good", "note")


class Remedy(NamedTuple):
    """A button, and the values that a click gives to the widget's traits."""

    label: str
    settings: Mapping[str, Any]

    def also(self, **settings: Any) -> "Remedy":
        return Remedy(self.label, {**self.settings, **settings})


class Notice(NamedTuple):
    """A message under the headline. `tone` is one of `_TONES`."""

    text: str
    tone: str
    remedies: Sequence[Remedy] = ()

    def html(self, live: bool) -> str:
        buttons = "".join(
            f' <button class="ivl-button ivl-remedy" data-settings="{escape(json.dumps(settings))}">'
            f"{escape(label)}</button>"
            for label, settings in (self.remedies if live else ())
        )
        return f'<p class="ivl-message ivl-{self.tone}">{escape(plain(self.text))}{buttons}</p>'


@dataclass(frozen=True)
class Summary:
    """The main numbers (label -> text), and one plain sentence that says what they mean.

    `exact` adds an "exact" or "approximate" badge, which says so if the model is `doubted`. `verdict` is
    (good or not, a short judgement). `rows` are lines of smaller figures, each under its heading.
    """

    numbers: Mapping[str, str]
    sentence: str
    exact: bool | None = None
    verdict: tuple[bool, str] | None = None
    rows: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    notices: Sequence[Notice] = ()
    doubted: bool = False

    @property
    def _badge(self) -> str:
        if self.doubted:
            return "model in doubt"
        return {True: "exact", False: "approximate", None: ""}[self.exact]

    def _messages(self, warnings: Iterable[str]) -> list[Notice]:
        """The gravest first. A warning that a notice repeats, with its remedies, is left out."""
        rest = [Notice(text, "warning") for text in warnings if all(text != n.text for n in self.notices)]
        verdicts = []
        if self.verdict:
            good = "note" if self.doubted else "good"
            verdicts = [Notice(self.verdict[1], good if self.verdict[0] else "bad")]
        return sorted([*self.notices, *rest, *verdicts], key=lambda notice: _TONES.index(notice.tone))

    def lines(self, warnings: Iterable[str] = ()) -> list[str]:
        lines = [f"{label}: {text}" for label, text in self.numbers.items()]
        lines.append(self.sentence + (self._badge and f" ({self._badge})"))
        for heading, figures in self.rows.items():
            listed = "; ".join(f"{label} {text}" for label, text in figures.items())
            lines += [f"{heading} {listed}".strip()] if figures else []
        return lines + ["Warning: " * (n.tone == "warning") + plain(n.text) for n in self._messages(warnings)]

    def html(self, warnings: Iterable[str] = (), live: bool = False) -> str:
        """Only a `live` page, with a widget behind it, gets the buttons of the remedies."""
        numbers = "".join(
            f'<div class="ivl-number"><span>{escape(label)}</span> <b>{escape(text)}</b></div>'
            for label, text in self.numbers.items()
        )
        style = "doubted" if self.doubted else self._badge
        badge = self._badge and f' <em class="ivl-badge ivl-{style}">{self._badge}</em>'
        parts = [f'<div class="ivl-headline">{numbers}</div>']
        parts.append(f'<p class="ivl-sentence">{escape(self.sentence)}{badge}</p>')
        messages = self._messages(warnings)
        parts += [notice.html(live) for notice in messages if notice.tone != "note"]
        parts += [_row(heading, figures) for heading, figures in self.rows.items() if figures]
        return "".join(parts + [notice.html(live) for notice in messages if notice.tone == "note"])


def _row(heading: str, figures: Mapping[str, str]) -> str:
    cells = [f"<span>{escape(label)} <b>{escape(text)}</b></span>" for label, text in figures.items()]
    return f'<p class="ivl-figures">{heading and f"<i>{escape(heading)}</i> "}{" ".join(cells)}</p>'


@dataclass(frozen=True)
class Note:
    """A paragraph among the plots and tables. `tone` is "note", "good", "warning" or "error"."""

    text: str
    tone: str = "note"
    width: float = 1.0

    def encode(self) -> dict[str, Any]:
        return {"kind": "note", "width": self.width, "html": message(self.tone, plain(self.text))}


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
        return plain(str(error))
    return f"Something went wrong that should not have ({type(error).__name__}: {error})."
