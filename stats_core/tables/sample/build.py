"""From the columns and their roles to the rows of a sample."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.display import plural
from stats_core.base.errors import DataError
from stats_core.data.columns import RowError, is_number, refuse, shown
from stats_core.data.rows import Rows, check_values, exact_or_censored, open_ends
from stats_core.data.status import INTERVAL, LEFT, OBSERVED, RIGHT
from stats_core.data.units import unit_in_name
from stats_core.tables import names
from stats_core.tables.ages import Clock
from stats_core.tables.column import Column
from stats_core.tables.labels import read_labels
from stats_core.tables.numbers import (
    Numbers,
    common_unit,
    conversion,
    plain_numbers,
    read_counts,
    read_numbers,
)
from stats_core.tables.recogniser import Search
from stats_core.tables.rows import guard_blanks, settle_gaps
from stats_core.tables.sample import laboratory, life_table
from stats_core.tables.sample.draft import Draft
from stats_core.tables.sample.returns import read_returns
from stats_core.tables.sample.roles import status_column, value_columns
from stats_core.tables.sample.status import check_status, read_status
from stats_core.tables.sample.unmarked import doubt_empty_failures, doubt_unmarked
from stats_core.tables.statuses import EXCUSED


class Samples(NamedTuple):
    """The rows of each group, under None if there are no groups, and what they measure."""

    groups: dict[Any, Rows]
    name: str | None
    unit: str | None


@dataclass
class _Measures:
    """What each entry says before its status is known. A pooled table has several entries for each row."""

    values: Floats
    marks: Any
    source: Ints
    name: str | None
    unit: str | None
    #: The lower ends, where the layout has them; NaN where an entry has none.
    lower: Floats | None = None
    repeats: Floats | None = None
    gaps: list[tuple[Column, Flags]] = field(default_factory=list)
    excused: Any = False
    clock: Clock | None = None


def build(search: Search) -> Samples:
    draft, name, unit = read_draft(search)
    return Samples(_by_group(search, draft), name, unit)


def read_draft(search: Search) -> tuple[Draft, str | None, str | None]:
    """The rows, their name and their unit. Those of a life table are yet to be expanded."""
    if search.has("returns"):
        draft, unit = read_returns(search)
        return draft, f"age ({unit})", unit
    kinds = read_status(search)
    read = _read_dates if search.has("start") else _read_ends if search.has("lower") else _read_values
    measures = read(search, kinds)
    draft = _draft(search, measures, None if kinds is None else kinds[measures.source])
    doubt_unmarked(search, draft)
    return draft, measures.name, measures.unit


def is_life_table(search: Search) -> bool:
    tallied = search.has("suspensions", "at_risk") or (search.has("count") and "timing" in search.given)
    return tallied and not search.has("returns")


def _by_group(search: Search, draft: Draft) -> dict[Any, Rows]:
    parts = {None: draft}
    if search.has("by"):
        codes, labels = read_labels(search, search["by"])
        codes = codes[draft.source]
        members = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        parts = {label: draft.take(rows) for label, rows in zip(labels, members, strict=False) if rows.size}
    groups: dict[Any, Rows] = {}
    for label, part in parts.items():
        part = life_table.expand(search, part) if is_life_table(search) else part
        try:
            groups[label] = _with_survivors(search, part).checked()
        except DataError as error:
            if label is None or isinstance(error, RowError):
                raise
            raise DataError(f"Group {shown(label)}: {error}") from None
    return groups


def _with_survivors(search: Search, draft: Draft) -> Draft:
    """Add the units of ``running={age: number}``."""
    running = search.given.get("running")
    if not isinstance(running, Mapping) or not running:
        return draft
    if search.has("by") or not all(is_number(n) and is_number(age) and n >= 0 for age, n in running.items()):
        raise DataError(
            f"running: expected ages with their numbers of units, for one sample, got {shown(running)}."
        )
    ages, units = np.array(list(running.items()), dtype=float).T
    search.notes.append(f"Added {plural(units.sum(), 'unit')} still running, as told.")
    return draft.join(
        Draft(ages, np.full(ages.size, np.inf), units, None, np.zeros(ages.size, dtype=np.int64))
    )


# Three ways to give the values


def _read_values(search: Search, kinds: Floats | None) -> _Measures:
    columns = value_columns(search) + ([search["running"]] if search.has("running") else [])
    read = [read_numbers(search, column) for column in columns]
    unit = read[0].unit or unit_in_name(columns[0].label)
    name = _name(columns, read[0].unit, search.has("running"))
    if search.has("unit"):
        codes, levels = search["unit"].coded
        factors, unit = common_unit(
            search, search["unit"], codes, [str(level or "") for level in levels], unit
        )
        read[0] = replace(read[0], values=read[0].values * factors)
        name = name if len(search["unit"].levels) == 1 else _name(columns, unit, False)
    read = [_with_limits(search, *pair, kinds, unit) for pair in zip(columns, read, strict=True)]
    numbers, source = read[0], np.arange(len(search.frame))
    if len(columns) > 1:
        numbers, source = _pooled(search, columns, read, unit)
    values, lower = numbers.values, None
    if numbers.upper is not None:
        ranged = ~np.isnan(numbers.upper)
        values, upper = life_table.closed_classes(search, values, numbers.upper, numbers.marks)
        values, lower = np.where(ranged, upper, values), np.where(ranged, values, np.nan)
    measures = _Measures(
        values, numbers.marks, source, name, unit, lower, numbers.repeats, excused=numbers.excused
    )
    if search.has("inspected"):
        guard_blanks(search, columns[0], "that the unit is still running")
        _add_inspections(measures, plain_numbers(search, search["inspected"], unit)[source])
    if search.has("as_of") or search.given.get("as_of", False) is not False:
        guard_blanks(search, columns[0], "that the unit is still running")
        _add_ages_reached(search, measures, kinds)
    elif kinds is None and len(columns) == 1:
        doubt_empty_failures(search, columns[0], measures.values)
    measures.gaps.append((columns[0], np.isnan(measures.values)))
    return measures


def _pooled(
    search: Search, columns: list[Column], read: list[Numbers], unit: str | None
) -> tuple[Numbers, Ints]:
    """Several lists as one, and the row of each entry. Lists differ in length, so an empty cell is no gap."""
    parts = []
    for column, numbers in zip(columns, read, strict=True):
        guard_blanks(search, column, "that its list is shorter")
        factor = conversion(search, column, numbers.unit or unit_in_name(column.label), unit)
        running = search.has("running") and column is search["running"]
        whole = (
            numbers.values * factor,
            ">" if running else numbers.marks,
            numbers.excused,
            np.nan if numbers.upper is None else numbers.upper * factor,
            1.0 if numbers.repeats is None else numbers.repeats,
            np.arange(column.blank.size),
        )
        parts.append([np.broadcast_to(part, column.blank.shape)[~column.blank] for part in whole])
    values, marks, excused, upper, repeats, source = map(np.concatenate, zip(*parts, strict=True))
    return Numbers(values, marks, excused, upper, repeats), source


def _name(columns: list[Column], unit: str | None, lists: bool) -> str | None:
    label = columns[0].label
    if len(columns) > 1:  # what the names share: "times" for "failure times" and "suspension times"
        shared = [w for w in str(label).split() if all(w in str(other.label).split() for other in columns)]
        label = " ".join(shared).strip("()") or ("life" if lists else "value")
    if names.is_unnamed(label):
        return unit
    return f"{label} ({unit})" if unit and not unit_in_name(label) and unit not in str(label) else str(label)


def _with_limits(
    search: Search, column: Column, numbers: Numbers, kinds: Floats | None, unit: str | None
) -> Numbers:
    """`numbers` with the limit in each row that is censored but has no number, such as "ND"."""
    censored = numbers.marks != ""
    if kinds is not None:
        # A status in unknown words may mark non-detects, whose limits are then in another column.
        empty = (kinds == RIGHT) & column.blank
        offered = (
            empty.any()
            and not column.lifelike
            and any(
                c.numeric and not c.blank[empty].any() for c in search.unused if not (c.identifies or c.runs)
            )
        )
        censored = censored | (kinds == LEFT) | (empty & ("limit" in search.given or offered))
    if not censored.any() and kinds is None:
        numbers = laboratory.unmarked_non_detects(search, column, numbers, unit)
        censored = numbers.marks != ""
    wanting = censored & np.isnan(numbers.values) & ~numbers.excused
    if not wanting.any() or search.roles.get("limit") is False:
        return numbers
    limits: Any = search.given.get("limit")
    if found := laboratory.limit_column(search):
        limits = laboratory.read_limits(search, found, unit)
    elif (
        limits is None and search.given.get("missing") == "drop" and not (numbers.marks[wanting] != "").any()
    ):
        return numbers
    elif limits is None:
        measured = numbers.values[numbers.values > 0]
        above = bool((numbers.marks[wanting] == ">").all())
        nearest = float((measured.max() if above else measured.min()) if measured.size else np.nan)
        search.ask(laboratory.limit_question(search, column, search.numbered(wanting), nearest))
    elif not is_number(limits):
        raise DataError(f"limit: expected a number or the name of a column, got {shown(limits)}.")
    return replace(numbers, values=np.where(wanting, limits, numbers.values))


def _add_inspections(measures: _Measures, inspected: Floats) -> None:
    """A unit with no value was working when it was last seen. Any other failed after that."""
    working = np.isnan(measures.values) & ~np.isnan(inspected)
    measures.values = np.where(working, inspected, measures.values)
    measures.marks = np.where(working, ">", measures.marks)
    measures.lower = inspected


def _add_ages_reached(search: Search, measures: _Measures, kinds: Floats | None) -> None:
    """Units with no value are still running at ``as_of``. If all have one, those that reach it are."""
    reached = search.given["as_of"]
    if search.has("as_of"):
        reached = plain_numbers(search, search["as_of"], measures.unit)[measures.source]
    elif not is_number(reached):
        raise DataError(f"as_of: the table has ages, so expected an age or a column, got {shown(reached)}.")
    if (late := measures.values > reached).any():
        problem = "the value is above the age that the unit has reached."
        raise RowError.at("Row", late, problem).renumbered(measures.source)
    empty = np.isnan(measures.values) & ~measures.excused
    running = empty if empty.any() else measures.values == reached
    if kinds is not None:
        running &= kinds[measures.source] == RIGHT
    measures.values = np.where(running, reached, measures.values)
    measures.marks = np.where(running, ">", measures.marks)


def _read_dates(search: Search, kinds: Floats | None) -> _Measures:
    others = [search[role] for role in ("as_of", "entry", "inspected", "running") if search.has(role)]
    clock = Clock(search, search["start"], search["end"], others)
    guard_blanks(search, search["end"], "that the unit is still running")
    ages, no_start = clock.ages_at_end(), clock.has_no_start()
    running = np.isnan(ages) & ~no_start
    if kinds is not None:
        running &= kinds == RIGHT
    elif not running.any():
        running = clock.ends_with_the_data()
    source = np.arange(ages.size)
    measures = _Measures(ages, np.where(running, ">", ""), source, clock.name, clock.unit, clock=clock)
    if search.has("running"):
        withdrawn = clock.ages(search["running"])
        ages = measures.values = np.where(running, withdrawn, ages)
        running = running & np.isnan(withdrawn)
    if search.has("inspected"):
        inspected = clock.ages(search["inspected"])
        measures.lower = inspected
        if "as_of" not in search.given and not search.has("as_of"):
            measures.values, running = np.where(running, inspected, ages), running & np.isnan(inspected)
    if running.any():
        measures.values = np.where(running, clock.ages_today(running), measures.values)
    measures.gaps += [(search["start"], no_start), (search["end"], np.isnan(measures.values))]
    return measures


def _read_ends(search: Search, kinds: Floats | None) -> _Measures:
    first, second = search["lower"], search["upper"]
    for column in (first, second):
        guard_blanks(search, column, "an open end")
    unit = read_numbers(search, second, signed=True).unit or unit_in_name(second.label)
    low, high = plain_numbers(search, first, unit), plain_numbers(search, second, unit)
    empty = np.isnan(low) & np.isnan(high)
    lower, upper = open_ends(low, high)
    flags = status_column(search)
    if kinds is not None and flags is not None:
        right = kinds == RIGHT
        clash = np.where(right, (lower < upper) & (upper < np.inf), (upper == np.inf) & (kinds <= INTERVAL))
        problem = "{} disagrees with the row's ends. Turn the status off to use the ends alone."
        refuse(flags.series, clash & ~empty, problem)
        # Some programs write one time twice for a row that is censored on either side.
        lower = np.where((kinds == LEFT) & (lower == upper), -np.inf, lower)
        upper = np.where(right, np.inf, upper)
    name = names.interval_name(first.label, second.label) or unit
    return _Measures(upper, None, np.arange(upper.size), name, unit, lower, gaps=[(first, empty)])


# The status, the count and the entry


def _draft(search: Search, measures: _Measures, kinds: Floats | None) -> Draft:
    source, gaps = measures.source, measures.gaps
    units, entry = measures.repeats, None
    if search.has("count"):
        counts = read_counts(search, search["count"])[source]
        if search.has("suspensions", "at_risk"):  # in a life table, an empty cell is none
            guard_blanks(search, search["count"], "that none failed")
            counts = np.nan_to_num(counts)
        units = counts if units is None else counts * units
        gaps.append((search["count"], np.isnan(counts)))
    if search.has("entry"):
        clock, column = measures.clock, search["entry"]
        dated = clock is not None and (column.dated or column.years)
        entry = (
            np.maximum(clock.ages(column), 0)
            if clock and dated
            else plain_numbers(search, column, measures.unit)
        )
        entry = entry[source]
        gaps.append((column, np.isnan(entry)))
    if search.has("by"):
        codes, levels = search["by"].coded
        gaps.append((search["by"], np.array([level in (None, "") for level in levels])[codes][source]))
    excused = np.broadcast_to(measures.excused, source.shape)
    if kinds is not None and (flags := status_column(search)):
        gaps.append((flags, np.isnan(kinds)))
        excused = excused | (kinds == EXCUSED)
    keep = settle_gaps(search, gaps, excused, source)
    draft = Draft(measures.values, measures.values, units, entry, source)
    marks, lower = measures.marks, measures.lower
    if not keep.all():
        draft = draft.take(keep)
        marks, lower, kinds = (None if part is None else part[keep] for part in (marks, lower, kinds))
    if search.has("lower") and lower is not None:
        return draft._replace(lower=lower)
    try:
        lower, upper = _ends(draft.upper, marks, lower, kinds)
    except RowError as error:
        raise error.renumbered(draft.source) from None
    if kinds is not None:
        check_status(search, kinds, draft.upper, draft.source, measures.unit)
    return draft._replace(lower=lower, upper=upper)


def _ends(values: Floats, marks: Any, since: Floats | None, kinds: Floats | None) -> tuple[Floats, Floats]:
    """The ends of each entry. A failure lies between `since`, where that is known, and its value."""
    check_values(values)
    if since is None:
        return exact_or_censored(values, marks, kinds)
    known = ~np.isnan(since)
    lower, upper = exact_or_censored(
        values, marks, None if kinds is None else np.where(known & (kinds == INTERVAL), OBSERVED, kinds)
    )
    return np.where(known & (lower == upper), since, lower), upper
