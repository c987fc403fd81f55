"""The status of a sample's rows, and the checks of it against the values and the other columns."""

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.errors import DataError
from stats_core.data.columns import shown
from stats_core.data.status import ANSWERS, RIGHT, WORDS, key
from stats_core.tables import names
from stats_core.tables.column import Column, spelled
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.recogniser import Search
from stats_core.tables.rows import guard_blanks
from stats_core.tables.sample.laboratory import doubt_side
from stats_core.tables.sample.roles import status_column
from stats_core.tables.sample.suspicions.labels import is_second_status
from stats_core.tables.statuses import doubt_sense, read_statuses, status_levels, which_failed


def read_status(search: Search) -> Floats | None:
    """The kind of each row of the table, or None if it has no status."""
    flags = status_column(search)
    if flags is None:
        for keyword in {"failed", "codes"} & set(search.given):
            message = f"{keyword}= needs a status column: name it with event=."
            raise DataError(message, "event", map(str, search.frame.columns))
        return None
    if flags.dated or "" in status_levels(search, flags):
        guard_blanks(search, flags, "a status of its own")
    kinds = read_statuses(search, flags, censored=search.has("censored"), failed=search.found.get("failed"))
    if search.has("end"):  # a unit that is still in service has no reason for its removal
        return np.where(np.isnan(kinds) & search["end"].blank, RIGHT, kinds)
    return kinds


def check_status(search: Search, kinds: Floats, values: Floats, source: Ints, unit: str | None) -> None:
    """Doubt a status that another column contradicts, that is upside down, or that marks non-detects."""
    flags = status_column(search)
    assert flags is not None
    explained = bool({"event", "censored", "failed", "codes"} & set(search.given))
    for column in search.unused:
        if is_second_status(column):
            _doubt_contradiction(search, flags, column, kinds == RIGHT, source, explained)
    if not explained:
        doubt_sense(search, flags, kinds, values, source)
    if search.has("values") and not flags.dated:
        doubt_side(search, flags, kinds, values, source, unit)


def _says_running(column: Column) -> Floats:
    """1 where the column says that a unit is still running, 0 where it says not, and otherwise NaN."""
    codes, levels = column.coded
    words = [key(level) for level in levels]
    if column.answers:
        censored = names.status_role(column.label) == "censored"
        return np.array([ANSWERS.get(word, False) == censored if word else np.nan for word in words])[codes]
    return np.array([WORDS[word] == RIGHT if word in WORDS else np.nan for word in words], dtype=float)[codes]


def _doubt_contradiction(
    search: Search, flags: Column, column: Column, running: Flags, source: Ints, explained: bool
) -> None:
    says = _says_running(column)[source]
    spoken = ~np.isnan(says)
    clash = spoken & (says != running)
    if not clash.any():
        search.leave_out(column, "agrees with the status")
        return
    search.leave_out(column, "in doubt")
    rows = np.isin(np.arange(search.rows.size), source[clash])
    if not explained and flags.answers and (clash == spoken).all() and len(flags.levels) == 2:
        failed, other = (spelled(flags.series.iloc[source[side.argmax()]]) for side in (running, ~running))
        search.ask(
            which_failed(
                flags, [failed, other], [failed, other], f", and {shown(column.label)} contradicts its name"
            )
        )
    mine, theirs = search.with_ignored([column]), search.with_ignored([flags])
    answers = [Answer(mine, f"{shown(flags.label)} is right")]
    answers += [] if explained else [Answer(theirs, f"{shown(column.label)} is right")]
    search.doubt(
        Doubt(
            f"Columns {shown(flags.label)} and {shown(column.label)} contradict each other in "
            f"{search.numbered(rows)}: one says that the unit failed, and the other that it did not. Which "
            "is right?",
            "ignore",
            answers,
            [flags.label, column.label],
            f"For now {shown(flags.label)} is used.",
            f"Leave the other out, for example with ignore={mine!r}.",
        )
    )
