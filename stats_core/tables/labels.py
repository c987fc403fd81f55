"""Columns of labels: their spelling, and the doubts that groups and repeated units raise."""

import re
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Ints
from stats_core.base.checks import check_choice
from stats_core.data.columns import listed, plain, shown
from stats_core.tables import names
from stats_core.tables.column import FEW, Column
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.recogniser import LIKELY, POSSIBLE, Grounds, Search

_WORDS_IN_A_COMMENT = 3  # on average; labels are seldom longer


def loosely(label: Any) -> Any:
    """A label without its letter case and spaces."""
    return re.sub(r"\s", "", label).casefold() if isinstance(label, str) else plain(label)


def read_labels(search: Search, column: Column) -> tuple[Ints, list[Any]]:
    """Codes and labels, in order of first appearance. Spellings that may be one label are a doubt."""
    codes, levels = column.coded
    levels = [plain(level) for level in levels]
    spellings: dict[Any, dict[Any, None]] = {}
    for level in levels:
        spellings.setdefault(loosely(level), {})[level] = None
    spelling = search.given.get("spelling")
    if spelling is None:
        if alike := next((list(found) for found in spellings.values() if len(found) > 1), None):
            search.doubt(_spelling_doubt(column, alike))
    elif (spelling := check_choice("spelling", spelling, ("merge", "keep"))) == "merge":
        levels = [next(iter(spellings[loosely(level)])) for level in levels]
    if spelling != "keep":
        levels = [" ".join(level.split()) if isinstance(level, str) else level for level in levels]
    positions = {label: i for i, label in enumerate(dict.fromkeys(levels))}
    return np.array([positions[level] for level in levels])[codes], list(positions)


def _spelling_doubt(column: Column, alike: list[str]) -> Doubt:
    return Doubt(
        f"In column {shown(column.label)}, {listed(sorted(alike))} differ only in letter case or spaces. Are "
        "they the same?",
        "spelling",
        [Answer("merge", "They are the same"), Answer("keep", "They are different")],
        [column.label],
        "For now the kind and number of spaces between words do not matter, and all else does.",
    )


def is_comment(column: Column) -> bool:
    """Whether the cells are free text, and not a few phrases that come again and again."""
    if not column.text:
        return False
    words = np.mean([len(str(level).split()) for level in column.levels])
    if not (column.hints(names.COMMENT_HINT) or words >= _WORDS_IN_A_COMMENT):
        return False
    tallies = column.tallies
    return len(column.levels) > FEW or 2 * tallies[tallies > 1].sum() <= tallies.sum()


def is_grouping(column: Column) -> bool:
    """Whether the cells are a few labels or levels that repeat."""
    if (
        column.constant
        or column.dated
        or column.clock
        or not 0 < len(column.levels) <= FEW
        or is_comment(column)
    ):
        return False
    if column.text and len(column.levels) == 1 and not column.hints(names.COMMENT_HINT):
        return bool(column.blank.any())  # a tick, even a single one, sets its rows apart
    if column.text:
        return column.repeats and (column.tallies.size > 1 or bool(column.blank.any()))
    # Measurements repeat too, once rounded, but seldom all of them.
    tallies = column.tallies
    named = column.labelled or column.hints(names.GROUP_HINT)
    return (
        tallies.size > 1 and column.repeats and (named or 4 * tallies[tallies > 1].sum() >= 3 * tallies.sum())
    )


def decides(column: Column, other: Column) -> bool:
    """Whether each label of `column` goes with just one of `other`."""
    codes = column.coded[0]
    return np.unique(codes * len(other.coded[1]) + other.coded[0]).size == np.unique(codes).size


def weigh_group(search: Search, column: Column) -> Grounds | None:
    if not is_grouping(column) or is_unit_id(column):
        return None
    if column.hints(names.GROUP_HINT) or column.labelled:
        return Grounds(LIKELY, named=True)
    return Grounds(POSSIBLE + column.text)


def group_doubt(search: Search, columns: list[Column], advice: str = "") -> Doubt:
    """Whether the rows are one population. The answers are about the first column."""
    column, given = columns[0], dict(search.given.get("where") or {})
    labels = list({loosely(level): plain(level) for level in reversed(column.levels)}.values())[::-1]
    answers = [Answer(given | {column.label: label}, f"Use only {shown(label)}") for label in labels]
    if column.blank.any():
        answers.append(Answer(given | {column.label: ""}, "Use only the rows in which it is empty"))
        labels.append("")
    one, pooled = answers[0], Answer(given | {column.label: None}, "Treat all the rows as one group")
    answers.insert(len(answers) if column.hints(names.STRESS_HINT) else 0, pooled)
    others = f" The same goes for {listed([c.label for c in columns[1:]])}." if columns[1:] else ""
    return Doubt(
        f"Column {shown(column.label)} divides the rows into {listed(labels)}. Are these groups, or levels "
        f"of a stress, that must be kept apart?{others}",
        "where",
        answers,
        [c.label for c in columns],
        "For now the rows are pooled.",
        f"Take one with where={one.value!r}, or pool them with where={pooled.value!r}.{advice}",
    )


def is_unit_id(column: Column) -> bool:
    """Whether the cells name units, to judge by the column's name or by how many labels it has."""
    labels = (column.text and not is_comment(column)) or (column.identifies and not column.years)
    if column.hints(names.GROUP_HINT) or not labels or (len(column.levels) == 1 and column.blank.any()):
        return False
    if column.hints(names.UNIT_ID_HINT) or len(column.levels) > FEW:
        return True
    return 2 * int((column.tallies == 1).sum()) > column.tallies.sum()


def repeated_ids(column: Column) -> list[Any]:
    """The ids that stand in several rows."""
    if column.constant or not is_unit_id(column) or column.all_differ:
        return []
    cells = column.series[~column.blank]
    return [] if cells.is_unique else list(pd.unique(cells[cells.duplicated()]))


def weigh_repeats(search: Search, column: Column) -> Grounds | None:
    return Grounds(LIKELY, named=column.hints(names.UNIT_ID_HINT)) if repeated_ids(column) else None


def repeats_doubt(search: Search, columns: list[Column]) -> Doubt:
    column = columns[0]
    return Doubt(
        f"Units repeat in column {shown(column.label)}: {listed(repeated_ids(column) or column.levels, 3)} "
        "stand in several rows. Repairs of one machine, and repeated readings of one unit such as "
        "degradation data, are not supported. Is each row a separate unit?",
        "ignore",
        [Answer(search.with_ignored(columns), "Each row is a separate unit")],
        [c.label for c in columns],
        "For now each row is taken as a separate unit.",
        f"If so, pass ignore={search.with_ignored(columns)!r}.",
    )
