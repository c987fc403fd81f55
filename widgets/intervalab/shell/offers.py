"""The answers to a question about a table, each with what it would give."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from intervalab.shell.source import READING, Reader
from stats_core.base.errors import DataError, collect_warnings
from stats_core.data.columns import listed, many, shown
from stats_core.tables.doubts import Ambiguous, Answer, Doubt

_MOST_OFFERS = 12
_MOST_SINGLY = 3  # columns in doubt; more get one answer for all, since a long row of questions is not read
_MOST_ROWS_TRIED = 200_000  # each answer reads the table again, which must not keep the question waiting


@dataclass(frozen=True)
class Offer:
    """An answer in plain words, what the data would then be, and the keywords that say so."""

    words: str
    gives: str
    keywords: Mapping[str, Any]


def doubt_in(error: BaseException | None, reader: Reader) -> Doubt | None:
    """The question that `error` asks, if the widget can take its answer."""
    if not isinstance(error, DataError) or error.argument not in reader.keywords:
        return None
    if isinstance(error, Ambiguous):
        return error.doubt
    answers = [Answer(choice, "None" if choice is False else shown(choice)) for choice in error.choices]
    return Doubt(str(error), error.argument, answers) if answers else None


def offers(reader: Reader, frame: pd.DataFrame | None, given: Mapping[str, Any], doubt: Doubt) -> list[Offer]:
    """The answers to `doubt`, the likeliest first. `given` are the keywords so far."""
    if frame is None or len(frame) > _MOST_ROWS_TRIED or doubt.argument in READING:
        return [
            Offer(answer.words, "", {doubt.argument: answer.value}) for answer in doubt.answers[:_MOST_OFFERS]
        ]
    given = {name: value for name, value in given.items() if name not in READING}
    found = list({offer.words: offer for offer in _explore(reader, frame, given, doubt, {}, 1)}.values())
    unused = _in_doubt(reader, frame, given) if doubt.unused else []
    if len(unused) > max(len(doubt.columns), _MOST_SINGLY):
        ignore = {"ignore": [*many(given.get("ignore")), *unused]}
        words = f"None of the unused columns matters: {listed(unused, 3)}"
        return [*found[: _MOST_OFFERS - 1], Offer(words, _try(reader, frame, given | ignore)[0], ignore)]
    if doubt.unused and len(doubt.columns) > 1 and doubt.argument != "ignore":
        ignore = {"ignore": [*many(given.get("ignore")), *doubt.columns]}
        return [
            *found[: _MOST_OFFERS - 1],
            Offer("None of these columns matters", _try(reader, frame, given | ignore)[0], ignore),
        ]
    # The last answer is often the one that says "none of these".
    return found if len(found) <= _MOST_OFFERS else [*found[: _MOST_OFFERS - 1], found[-1]]


def _in_doubt(reader: Reader, frame: pd.DataFrame, keywords: dict[str, Any]) -> list[Any]:
    """All the unused columns that are yet to be asked about; none while the table cannot be read."""
    try:
        with collect_warnings():
            doubts = reader.interpret(frame, keywords).doubts
    except DataError:
        return []
    return list(dict.fromkeys(column for doubt in doubts if doubt.unused for column in doubt.columns))


def _explore(
    reader: Reader,
    frame: pd.DataFrame,
    given: dict[str, Any],
    doubt: Doubt,
    so_far: dict[str, Any],
    depth: int,
) -> Iterator[Offer]:
    """An answer that only leads to another question about the same column gives way to that one's answers."""
    choices = reader.answers(frame, given, doubt)
    if doubt.argument == "where" and "group" in reader.roles and given.get("group") in (None, False):
        choices.insert(
            0,
            (
                f"Compare the groups in {shown(doubt.columns[0])}",
                {"group": doubt.columns[0]},
            ),
        )
    for words, answer in (
        choices if len(choices) <= _MOST_OFFERS else [*choices[: _MOST_OFFERS - 1], choices[-1]]
    ):
        keywords = so_far | answer
        gives, further = _try(reader, frame, given | keywords)
        same = further and len(doubt.columns) == 1 and list(further.columns) == list(doubt.columns)
        if not (further and same and depth and further.answers and further.argument != doubt.argument):
            yield Offer(words, gives, keywords)
        elif answer.get(doubt.argument) is False:
            # "No" stays an answer of its own, before the other things that the column could be.
            ignore = {"ignore": [*many(given.get("ignore")), *doubt.columns]}
            yield Offer(
                "No, it has no bearing on the result",
                _try(reader, frame, given | so_far | ignore)[0],
                so_far | ignore,
            )
            for offer in _explore(reader, frame, given, further, keywords, depth - 1):
                if not _declines(offer.keywords.get(further.argument, True)):
                    yield Offer(f"No. {offer.words}", offer.gives, offer.keywords)
        else:
            yield from _explore(reader, frame, given, further, keywords, depth - 1)


def _declines(value: Any) -> bool:
    """Whether an answer leaves the column without a role: False, or rows that are pooled."""
    return value is False or (isinstance(value, Mapping) and list(value.values())[-1:] == [None])


def _try(reader: Reader, frame: pd.DataFrame, keywords: dict[str, Any]) -> tuple[str, Doubt | None]:
    """What the table gives with these keywords, and the next question."""
    try:
        with collect_warnings():
            reading = reader.interpret(frame, keywords)
    except Ambiguous as error:
        return "leads to another question", error.doubt
    except DataError:
        return "does not fit the table", None
    return reader.outline(reading.data), next(iter(reading.doubts), None)
