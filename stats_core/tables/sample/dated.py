"""Tables that give each unit's start and end as dates."""

import numpy as np

from stats_core.base.errors import DataError
from stats_core.data.columns import listed, shown
from stats_core.tables import names
from stats_core.tables.ages import calendar_pairs, is_calendar, precedes, rough_moments
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.recogniser import Search
from stats_core.tables.sample.roles import MEASURES, candidates, value_columns

_AS_OF_HINT = names.hint(r"as_(of|at) today extract report cut_?off data_date stichtag last_seen")
_ROUNDING = 0.05  # ages in whole months or years differ from the span of their dates by about this share


def find(search: Search) -> None:
    """Take two columns of dates if nothing else can hold the values, and otherwise doubt them."""
    if search.has("returns") or False in (search.roles.get("start"), search.roles.get("end")):
        return
    if search.has("start", "end"):
        _complete(search)
    elif pairs := calendar_pairs(search.free):
        calendars = {column for pair in pairs for column in pair}
        rivals = value_columns(search) or [c for c in candidates(search) if c not in calendars and not c.runs]
        rivals = [c for c in rivals if not c.words & names.COUNT or search.has("values")]
        if search.has(*MEASURES):
            return
        if rivals:
            _doubt(search, pairs, rivals)
            return
        starts = list(dict.fromkeys(start for start, _ in pairs))
        sure = [c for c in starts if c.hints(names.INSTALL_HINT)] or _earliest(starts)
        search.choose("start", sure if len(sure) == 1 else starts, "the start of service", optional=False)
        _complete(search)


def _earliest(starts: list[Column]) -> list[Column]:
    """The start that precedes all others, if those have gaps and so cannot be starts themselves."""
    return [c for c in starts if all(o is c or (precedes(c, o) and o.blank.any()) for o in starts)]


def _doubt(search: Search, pairs: list[tuple[Column, Column]], rivals: list[Column]) -> None:
    start, end = pairs[0]
    if any(_are_ages(rival, *pair) for pair in pairs for rival in rivals):
        for column in (start, end):
            if not column.blank.any():
                search.leave_out(column, "agrees with the ages")
        return
    starts = [
        Answer(c.label, f"Work out ages from {shown(c.label)}") for c in dict.fromkeys(a for a, _ in pairs)
    ]
    use = Answer(False, f"Use {listed([c.label for c in rivals], 3)}")
    lives = any(c.lifelike and "per" not in c.words for c in rivals)
    named = start.hints(names.INSTALL_HINT) or end.hints(names.FAILURE_HINT)
    doubt = Doubt(
        f"Are the values the ages from {shown(start.label)} to {shown(end.label)}, or the numbers in "
        f"{listed([c.label for c in rivals], 3)}?",
        "start",
        [use, *starts] if lives else [*starts, use],
        [start.label, end.label],
        "For now the dates are not used.",
    )
    search.doubt(doubt, probable=not lives and named and bool(end.blank.any()))
    search.leave_out(start, "in doubt")


def _are_ages(column: Column, start: Column, end: Column) -> bool:
    """Whether the numbers are the spans between the dates, in some unit."""
    for span in (b - a for a in rough_moments(start) for b in rough_moments(end)):
        both = (span > 0) & (column.rough > 0)
        ratios = column.rough[both] / span[both]
        if ratios.size > 1 and np.ptp(span[both]) > 0 and np.ptp(ratios) <= _ROUNDING * ratios.mean():
            return column.lifelike or np.ptp(ratios) <= 1e-3 * ratios.mean()
    return False


def _complete(search: Search) -> None:
    """Find the other of start and end, and a column with the date of the data."""
    usable = [c for c in search.free if is_calendar(c) or not c.levels] or candidates(search)
    if not search.has("start"):
        found = [c for c in usable if precedes(c, search["end"])]
        search.choose("start", found or usable, "the start of service", optional=False)
    elif not search.has("end"):
        found = [c for c in usable if precedes(search["start"], c)] or usable
        found = [c for c in found if not (c.constant or c.hints(_AS_OF_HINT))] or found
        failures = [c for c in found if c.hints(names.FAILURE_HINT)]
        search.choose("end", failures if len(failures) == 1 else found, "the end of service", optional=False)
    if not (search.has("start") and search.has("end")):
        raise DataError("Ages need two columns: start= and end=.")
    running = search["end"].blank
    if "as_of" not in search.given and running.any():
        later = [c for c in search.free if is_calendar(c) and precedes(search["start"], c)]
        found = [c for c in later if c.hints(_AS_OF_HINT) and not c.blank[running].any()]
        if len(found) == 1:
            search.take("as_of", found[0])
