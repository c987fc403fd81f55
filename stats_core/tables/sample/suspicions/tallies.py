"""Unused columns that may count units."""

from dataclasses import replace

import numpy as np

from stats_core.data.columns import shown
from stats_core.tables import names
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.recogniser import EVIDENT, LIKELY, POSSIBLE, Grounds, Search, Suspicion
from stats_core.tables.sample import life_table
from stats_core.tables.sample.roles import may_be_named_count, status_column, value_columns
from stats_core.tables.sample.suspicions.common import measures_something_else, offer

_LARGEST_COUNT = 1000  # typically; whole numbers that are larger are taken for measurements
_FEWEST_STEPS = 3  # rows; any two numbers rise or fall
_ROUNDED_STEPS = 0.2  # how far equal steps may differ once they are rounded, as a share of a step
_CURVE_HINT = names.hint(r"percent % fraction proportion \bcum \bcdf\b surviv reliab")


def _count(search: Search, column: Column) -> Grounds | None:
    if search.has("count", "returns") or not column.whole:
        return None
    if may_be_named_count(column):
        return Grounds(EVIDENT, named=not column.unnamed, probable=True)
    if measures_something_else(search, column) or column.timelike or (column.answers and "0" in column.keys):
        return None
    if column.hints(names.COUNT_HINT):
        return Grounds(EVIDENT, named=True)
    if column.small_whole and not column.blank.any() and not column.balanced:
        return Grounds(LIKELY)
    return Grounds(POSSIBLE) if column.typical <= _LARGEST_COUNT else None


def _count_doubt(search: Search, columns: list[Column]) -> Doubt:
    doubt = offer(
        "count",
        "Does column {} give the number of units in each row?",
        "{} is the number of units",
        "Each row is one unit",
        "For now each row is one unit.",
    )(search, columns)
    # A tally has a name that says so, or a row with one unit, or its values in order.
    steps = [np.diff(column.rough) for column in value_columns(search)]
    in_order = not any((step < 0).any() and (step > 0).any() for step in steps)
    named = any(may_be_named_count(column) or column.hints(names.COUNT_HINT) for column in columns)
    if in_order or named or any((column.rough <= 1).any() for column in columns):
        return doubt
    return replace(doubt, answers=[doubt.answers[-1], *doubt.answers[:-1]])


def _failures(search: Search) -> Column | None:
    """The column that would hold the numbers failed, were this a life table."""
    flags = status_column(search)
    if search.has("returns", "start", "running") or len(value_columns(search)) > 1:
        return None
    if search.has("count"):
        return None if flags else search["count"]
    return (
        flags
        if flags and flags.answers and flags.whole and not {"event", "censored"} & set(search.given)
        else None
    )


def _suspensions(search: Search, column: Column) -> Grounds | None:
    failed = _failures(search)
    if (
        not failed
        or search.has("suspensions", "at_risk")
        or not column.whole
        or measures_something_else(search, column)
    ):
        return None
    none_withdrawn = bool((np.nan_to_num(column.rough) == 0).any())
    if column.lifelike or not (
        none_withdrawn or (failed.label == search.roles.get("count") and column.small_whole)
    ):
        return None
    # A row with no failure makes sense only if something else happened in it.
    explains = (np.nan_to_num(column.rough)[failed.rough == 0] > 0).all() and not column.answers
    if search.has("count"):
        return Grounds(LIKELY)
    return Grounds(EVIDENT, probable=bool(failed.words & names.TALLIES)) if explains else None


def _at_risk(search: Search, column: Column) -> Grounds | None:
    failed = _failures(search)
    if not failed or search.has("at_risk") or not column.whole or column.identifies or column.lifelike:
        return None
    named = column.hints(names.AT_RISK_HINT)
    if life_table.dwindles(column, failed) and life_table.hides_units(column, failed):
        if search.has("suspensions"):  # it matters only if it leaves units after the last row
            left = column.rough[-1] - failed.rough[-1] - np.nan_to_num(search["suspensions"].rough[-1])
            return Grounds(EVIDENT) if left > 0 else None
        return Grounds(EVIDENT, probable=named) if named or len(column.series) > 2 else None
    once = search.has("count") and not search.has("suspensions") and failed.never_above(column)
    return Grounds(EVIDENT if named else POSSIBLE, named, named) if once else None


def _is_bare_list(search: Search) -> bool:
    """Whether the table gives only rising times so far, as the first column of a life table does."""
    values = value_columns(search)
    if len(values) != 1 or status_column(search) or search.has("count", "at_risk", "running", "returns"):
        return False
    return values[0].rough.size >= _FEWEST_STEPS and bool((np.diff(values[0].rough) > 0).all())


def _survivors(search: Search, column: Column) -> Grounds | None:
    if not column.whole or column.identifies or not _is_bare_list(search):
        return None
    steps = np.diff(column.rough)
    ranks = (steps == -1).all() and column.rough[-1] <= 1
    if not (steps <= 0).all() or not steps.any() or ranks or column.hints(names.GROUP_HINT):
        return None
    named = column.hints(names.AT_RISK_HINT)
    from_new = value_columns(search)[0].rough[0] == 0
    return Grounds(EVIDENT if named or from_new else POSSIBLE, named, probable=named)


def _curve(search: Search, column: Column) -> Grounds | None:
    if not column.numeric and not column.decorated:
        return None
    if not column.hints(_CURVE_HINT) or not _is_bare_list(search):
        return None
    shares, steps = column.rough, np.diff(column.rough)
    if not ((shares >= 0) & (shares <= 100)).all() or not ((steps >= 0).all() or (steps <= 0).all()):
        return None
    # Plotting positions, which belong to a list of failures, go up in equal steps but for their rounding.
    return None if np.ptp(steps) <= _ROUNDED_STEPS * np.abs(steps).max() else Grounds(EVIDENT)


def _curve_doubt(search: Search, columns: list[Column]) -> Doubt:
    ignore = search.with_ignored(columns)
    return Doubt(
        f"Column {shown(columns[0].label)} seems to give the share that had failed, or survived, by each "
        "time. Shares are not supported: an interval needs the numbers of units. Is each row one failure?",
        "ignore",
        [Answer(ignore, "Each row is one failure")],
        [column.label for column in columns],
        "For now it is taken to be.",
        f"If so, pass ignore={ignore!r}.",
    )


CURVE = Suspicion("ignore", _curve, _curve_doubt)
SURVIVORS = Suspicion(
    "at_risk",
    _survivors,
    offer(
        "at_risk",
        "Does column {} give the number of units still working at each time?",
        "{} counts the survivors, and all the others failed",
        "It does not count survivors",
        "For now it is not used.",
    ),
)
AT_RISK = Suspicion(
    "at_risk",
    _at_risk,
    offer(
        "at_risk",
        "Does column {} give the number of units on test, out of which the failures were counted?",
        "{} is the number on test",
        "It is not the number on test",
        "For now it is not used.",
    ),
)
SUSPENSIONS = Suspicion(
    "suspensions",
    _suspensions,
    offer(
        "suspensions",
        "Does column {} give the number of units that were withdrawn unfailed in each row?",
        "{} counts units that did not fail",
        "It does not count such units",
        "For now it is not used.",
    ),
)
COUNT = Suspicion("count", _count, _count_doubt)
