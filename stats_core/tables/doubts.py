"""Questions about a table: in plain words for a widget, and with a keyword for a script."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from stats_core.base.errors import DataError
from stats_core.data.columns import listed


class Answer(NamedTuple):
    """One way to settle a doubt: the value for its keyword, and the same in plain words."""

    value: Any
    words: str


@dataclass(frozen=True)
class Doubt:
    """Something in a table that can be read in several ways."""

    question: str
    #: The keyword that settles it. An answer that is a list or a mapping repeats what the keyword already
    #: held, so that it can take the place of the earlier value.
    argument: str
    #: The likeliest comes first.
    answers: Sequence[Answer]
    #: The columns that it is about.
    columns: Sequence[Hashable] = ()
    #: How the table is read until there is an answer. None where it cannot be read, or would probably be
    #: misread: the doubt is then an error, not a warning.
    meanwhile: str | None = None
    #: What to tell the author of a script, where an example of the keyword is not enough.
    advice: str = ""
    #: What can be typed in place of the answers on offer.
    typed: Literal["number", "date", None] = None
    #: Whether it is about columns that are not used, so that ``ignore`` settles it as well.
    unused: bool = False

    def message(self) -> str:
        """The question, and how a script answers it."""
        examples = " or ".join(f"{self.argument}={_short(answer.value)}" for answer in self._examples())
        advice = self.advice or f"Say so with {examples or self.argument + '='}."
        if self.unused and self.argument != "ignore":
            advice += f" If it has no bearing, pass ignore={_short(list(self.columns))}."
        return f"{self.question} {advice}"

    def warning(self) -> str:
        return f"{self.message()} {self.meanwhile}"

    def error(self) -> "Ambiguous":
        error = Ambiguous(self.message(), self.argument, [answer.value for answer in self.answers])
        error.doubt = self
        return error

    def _examples(self) -> Sequence[Answer]:
        return self.answers if len(self.answers) <= 2 else [self.answers[0], self.answers[-1]]


class Ambiguous(DataError):
    """A doubt, raised."""

    doubt: Doubt


def either(labels: Sequence[Any]) -> str:
    """ "'a', 'b' or 'c'", for a question."""
    return listed(labels) if not 1 < len(labels) <= 8 else f"{listed(labels[:-1])} or {listed(labels[-1:])}"


def _short(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 100 else f"{text[:95]}...{text[-1]}"
