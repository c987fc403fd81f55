"""Life tables: each row gives a time, how many failed, and how many were withdrawn or were at risk."""

from typing import Any

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError
from stats_core.data.columns import RowError, shown
from stats_core.tables import names
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.numbers import read_counts
from stats_core.tables.recogniser import Search
from stats_core.tables.sample.draft import Draft
from stats_core.tables.sample.roles import MEASURES, candidates, status_column, value_columns

TIMINGS = {
    "exact": "They failed at that time",
    "interval": "They were found then, and failed since the row before",
    "once": "Each row is a separate group, inspected once",
}
_TALLY = names.EVENT - {"status"} | names.CENSORED | names.COUNT | names.PERHAPS_COUNT | {"of", "cumulative"}
_CUMULATIVE = names.hint(r"\bcum\b cumul kumul acumul")
_AFTERWARDS = names.hint(r"surviv remaining still left")


def find_tallies(search: Search) -> None:
    """Numbers failed and numbers suspended, side by side, would pass for a status and a count."""
    if search.has("suspensions", "at_risk") and search.is_open("count") and not search.has("returns"):
        if len(named := [c for c in search.free if _counts_failures(c)]) == 1:
            search.take("count", named[0])
        return
    if {"event", "censored", "count", "suspensions", "running"} & set(search.roles) or search.has("returns"):
        return
    tallies = {names.status_role(c.label): c for c in search.free if c.words <= _TALLY and c.whole}
    failed, suspended = tallies.get("event"), tallies.get("censored")
    others = [c for c in candidates(search) if c not in (failed, suspended)]
    if not failed or not (others or search.has(*MEASURES)):
        return
    named = [c for c in search.free if c.hints(names.AT_RISK_HINT) and c is not failed and c.whole]
    at_risk = [c for c in named if dwindles(c, failed) and (c is not suspended or c.hints(_AFTERWARDS))]
    if suspended and suspended not in at_risk and not (failed.answers and suspended.answers):
        search.take("count", failed)
        search.take("suspensions", suspended)
    elif len(at_risk) == 1 and search.is_open("at_risk") and hides_units(at_risk[0], failed):
        search.take("count", failed)
        search.take("at_risk", at_risk[0])


def _counts_failures(column: Column) -> bool:
    named = column.hints(names.FAILURE_HINT) or names.status_role(column.label) == "event"
    return named and column.whole and not column.lifelike


def dwindles(at_risk: Column, failed: Column) -> bool:
    """Whether the numbers fall from row to row by at least the failures."""
    conventions = _withdrawals(np.nan_to_num(failed.rough), at_risk.rough)
    return at_risk.rough.size > 1 and any((withdrawn >= 0).all() for withdrawn in conventions)


def hides_units(at_risk: Column, failed: Column) -> bool:
    """False for the ranks 8, 7, 6, ... beside a list with one row for each unit."""
    return not (failed.answers and (np.diff(at_risk.rough) == -1).all() and at_risk.rough[-1] <= 1)


def _withdrawals(failed: Floats, at_risk: Floats) -> tuple[Floats, Floats]:
    """The numbers that leave unfailed, if `at_risk` is counted before a row's failures, and if after."""
    before = at_risk - failed - np.append(at_risk[1:], 0)
    after = np.append(0, at_risk[:-1] - failed[1:] - at_risk[1:])
    after[-1] += at_risk[-1] if after[-1] >= 0 else 0
    return before, after


def complete(search: Search) -> None:
    """Find the numbers failed that a life table, or a table of ranges, needs."""
    values = value_columns(search)
    classes = len(values) == 1 and values[0].ranges
    whole = [c for c in search.free if c.whole and not c.identifies and not c.lifelike]
    if search.has("suspensions", "at_risk") and not search.has("count", "returns"):
        among = (list(filter(_counts_failures, whole)) or whole) if search.is_open("count") else []
        search.choose("count", among, "the numbers failed", optional=False)
        if not search.has("count") and search.has("suspensions"):
            raise DataError("A life table needs a column with the numbers failed: name it with count=.")
    elif classes and len(whole) == 1 and search.is_open("count") and not status_column(search):
        search.take("count", whole[0])
    if search.has("suspensions", "at_risk") and status_column(search):
        raise DataError(
            "A life table has no status column: give either a status, or suspensions= or at_risk=."
        )


def closed_classes(search: Search, lower: Floats, upper: Floats, marks: Any) -> tuple[Floats, Floats]:
    """Classes such as 0-9, 10-19 or 0-100, 101-200, without the gaps between them. They meet at the end
    that is a multiple of 5, and half-way if neither is. `upper` is NaN where a row is no class."""
    starts = np.unique(lower[~np.isnan(upper) | (marks == ">")])
    ends = np.unique(upper[upper < starts.max(initial=-np.inf)])
    if not ends.size or not np.isin(ends + 1, starts).all() or np.isin(ends, starts).any():
        return lower, upper
    shift = 0.0 if not (ends % 5).any() else 1.0 if not ((ends + 1) % 5).any() else 0.5
    search.notes.append(f"The classes are taken to meet, the first two at {ends[0] + shift:g}.")
    follows = np.isin(lower, ends + 1) & (~np.isnan(upper) | (marks == ">"))
    return np.where(follows, lower - 1 + shift, lower), upper + shift


def expand(search: Search, draft: Draft) -> Draft:
    """The rows of one group of a life table, as its failures and then its survivors."""
    if not search.has("count"):
        return _from_survivors(search, draft)
    assert draft.units is not None
    failed = draft.units
    if search["count"].hints(_CUMULATIVE):
        failed = np.diff(failed, prepend=0)
        search.notes.append(f"The numbers in {shown(search['count'].label)} are taken as running totals.")
    times = np.where(draft.upper < np.inf, draft.upper, draft.lower)
    timing = _timing(search, draft, failed, times)
    if search.has("suspensions"):
        survivors = np.nan_to_num(read_counts(search, search["suspensions"]))[draft.source]
        if search.has("at_risk") and timing != "once":  # those left after the last row
            survivors[-1] = max(survivors[-1], _survivors(search, draft, failed, timing)[-1])
    else:
        survivors = _survivors(search, draft, failed, timing) if search.has("at_risk") else 0 * failed
    lower = {
        "exact": draft.lower,
        "interval": np.append(0.0 if times[0] > 0 else -np.inf, times[:-1]),
        "once": np.full(times.size, -np.inf),
    }[timing]
    if (draft.lower < draft.upper).any() and survivors.any():
        search.notes.append("Units withdrawn in an interval are taken to have run to its end.")
    failures = draft._replace(lower=np.where(draft.upper < np.inf, lower, draft.lower), units=failed)
    both = failures.join(draft._replace(lower=times, upper=np.full(times.size, np.inf), units=survivors))
    assert both.units is not None
    order = np.argsort(both.source, kind="stable")
    return both.take(order[both.units[order] != 0] if both.units.any() else order)


def _from_survivors(search: Search, draft: Draft) -> Draft:
    """A table with only the numbers still working. Those that are lost between two rows have failed."""
    column, times = search["at_risk"], draft.lower
    working = read_counts(search, column)[draft.source]
    lost = working - np.append(working[1:], 0)
    if (faulty := ~(lost >= 0) | np.append(np.diff(times) <= 0, False)).any():
        problem = "with no column of numbers failed, the times must rise and the numbers must fall."
        raise RowError.at(f"Column {shown(column.label)}, row", faulty, problem).renumbered(draft.source)
    search.notes.append(
        f"Units that leave {shown(column.label)} are taken to have failed since the row before."
    )
    # The table says nothing of failures before its first row.
    entry = np.full(times.size, times[0]) if times[0] > 0 else None
    return Draft(times, np.append(times[1:], np.inf), lost, entry, draft.source).take(lost > 0)


def _survivors(search: Search, draft: Draft, failed: Floats, timing: str) -> Floats:
    column = search["at_risk"]
    at_risk = read_counts(search, column)[draft.source]
    conventions = [at_risk - failed] if timing == "once" else list(_withdrawals(failed, at_risk))
    if column.hints(_AFTERWARDS):
        conventions.reverse()
    if usable := [withdrawn for withdrawn in conventions if (withdrawn >= 0).all()]:
        # The convention under which no unit leaves early is the one that the table follows.
        return min(usable, key=lambda withdrawn: bool(withdrawn[:-1].any() or withdrawn[-1] > at_risk[-1]))
    problem = "the number at risk is less than the failures and the units that go on to the next row."
    raise RowError.at(f"Column {shown(column.label)}, row", ~(conventions[0] >= 0), problem).renumbered(
        draft.source
    )


def _timing(search: Search, draft: Draft, failed: Floats, times: Floats) -> str:
    """When the failures of a row happened. A table that gives intervals has said so."""
    if (draft.lower < draft.upper).any():
        return "exact"
    rising = bool((np.diff(times) > 0).all())
    if "timing" in search.given:
        timing = check_choice("timing", search.given["timing"], TIMINGS)
        if timing == "interval" and not rising:
            raise DataError("timing: for 'interval', the times must rise from row to row.")
        return timing
    column = value_columns(search)[0] if search.has("values") else search["count"]
    possible = ["interval", "exact", "once"] if rising else ["exact", "once"]
    if search.has("at_risk") and not (rising and dwindles(search["at_risk"], search["count"])):
        possible = ["once", *(["interval", "exact"] if rising and len(search.frame) > times.size else [])]
    readouts = search.has("at_risk") or column.hints(names.INSPECTION_HINT)
    if not readouts:
        possible.sort(key=lambda timing: timing != "exact")
    if readouts or (failed > 1).any():
        doubt = Doubt(
            f"Did the units in {shown(search['count'].label)} fail at the time in {shown(column.label)}, "
            "or were they only found then?",
            "timing",
            [Answer(timing, TIMINGS[timing]) for timing in possible],
            [column.label],
            "For now the times are taken as exact.",
            f"Say so with {' or '.join(f'timing={timing!r}' for timing in possible)}.",
        )
        search.doubt(doubt, probable=readouts)
    return "exact"
