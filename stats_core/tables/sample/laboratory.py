"""Tables as laboratories keep them: qualifiers, limits of detection, and a column of units."""

from dataclasses import replace

import numpy as np

from stats_core.base.arrays import Floats, Ints
from stats_core.base.errors import DataError
from stats_core.data.columns import is_number, listed, plain, shown
from stats_core.data.status import OBSERVED, RIGHT, WORDS, key
from stats_core.data.units import CONCENTRATIONS, find_unit, unit_in_name
from stats_core.tables import names
from stats_core.tables.column import FEW, Column
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.numbers import Numbers, conversion, read_numbers
from stats_core.tables.recogniser import Search
from stats_core.tables.sample.roles import candidates, status_column, value_columns
from stats_core.tables.statuses import given_codes, has_qualifiers, status_levels

# The least precipitation that is measured, in inches and in millimetres. Less is reported as a trace.
_TRACES = (0.01, 0.1)
#: Statuses that do not say on which side a value is censored.
_EITHER_SIDE = {"c", "censored", "censor", "zensiert"}


def find_qualifiers(search: Search) -> None:
    if search.is_open("event") and not status_column(search) and len(search.columns) > 1:
        found = [
            c
            for c in search.free
            if has_qualifiers(c) and (c.blank.any() or "=" in c.keys or "detected" in c.keys)
        ]
        if len(found) == 1:
            search.take("event", found[0])


def find_limits(search: Search) -> None:
    """Set a column of limits aside, so that it is not taken for the values."""
    found = [c for c in search.free if c.hints(names.DETECTION_LIMIT_HINT) and (c.numeric or c.decorated)]
    if found and (
        search.has("values") or any(c not in found for c in candidates(search)) or _non_detects(search)
    ):
        search.found["limits"] = found
        for column in found:
            search.leave_out(column, "limits that no row needs")
    if not search.has("values") and len(results := _non_detects(search)) == 1 and not candidates(search):
        search.take("values", results[0])  # most of its cells say "ND"


def _non_detects(search: Search) -> list[Column]:
    return [c for c in search.free if c.numbers.size and c.keys & {"nd", "n.d", "bdl", "not detected"}]


def limit_question(search: Search, column: Column, rows: str, least: float) -> Doubt:
    """The question for the limit of censored rows that have no number."""
    named = search.found.get("limits", [])
    others = [c for c in search.unused if c.numeric and not c.identifies]
    answers = [Answer(c.label, f"The limits are in {shown(c.label)}") for c in named or others]
    traces = _TRACES if column.keys & {"t", "tr", "trace"} or "T" in column.levels else ()
    answers += [Answer(limit, f"The limit is {limit}") for limit in traces if not limit > least]
    if np.isfinite(least) and least not in traces:
        answers.append(
            Answer(plain(least), f"The limit is {plain(least)}, the nearest value that was measured")
        )
    if column.blank.any():
        answers.append(Answer(False, "There is none: the values are missing"))
    return Doubt(
        f"Column {shown(column.label)} gives no number for the censored {rows}. What is the limit there?",
        "limit",
        answers,
        [column.label],
        advice="Give a number, or the name of a column, as limit=.",
        typed="number",
    )


def limit_column(search: Search) -> Column | None:
    """The column of limits, now that some row needs one."""
    if (
        search.is_open("limit")
        and not is_number(search.given.get("limit"))
        and len(search.found.get("limits", ())) == 1
    ):
        search.take("limit", search.found["limits"][0])
    return search["limit"] if search.has("limit") else None


def read_limits(search: Search, column: Column, unit: str | None) -> Floats:
    """The limits in `unit`. They may be written as "<0.5"."""
    limits = read_numbers(search, column, signed=True)
    return limits.values * conversion(search, column, limits.unit or unit_in_name(column.label), unit)


def unmarked_non_detects(search: Search, column: Column, numbers: Numbers, unit: str | None) -> Numbers:
    """Where nothing marks non-detects, they may be written as the limit, half of it, 0, or not at all."""
    given, named = search.given.get("limit"), search.found.get("limits", [])
    if given is False or not (given is not None or named):
        return numbers
    if is_number(given):
        limits = np.full(numbers.values.size, given, dtype=float)
    elif given is None or search.has("limit"):
        limits = read_limits(search, search["limit"] if search.has("limit") else named[0], unit)
    else:
        raise DataError(f"limit: expected a number or the name of a column, got {shown(given)}.")
    low = ~(numbers.values > limits) & ~np.isnan(limits) & ~numbers.excused
    if given is not None:
        return replace(numbers, values=np.where(low, limits, numbers.values), marks=np.where(low, "<", ""))
    if low.any():
        search.leave_out(named[0], "in doubt")
        doubt = Doubt(
            f"In {search.numbered(low)}, column {shown(column.label)} has no value above the limit in "
            f"{shown(named[0].label)}. Are these non-detects?",
            "limit",
            [
                *(Answer(c.label, f"They lie somewhere below {shown(c.label)}") for c in named),
                Answer(False, "They are as written"),
            ],
            [column.label, named[0].label],
            "For now they are taken as written.",
        )
        search.doubt(doubt, probable=bool(column.blank[low].any()) and "missing" not in search.given)
    return numbers


def find_units(search: Search) -> None:
    """Take a column of units that belongs to the values."""
    values = value_columns(search)
    if len(values) != 1 or not search.is_open("unit"):
        return
    found = [c for c in search.free if c.text and len(c.levels) <= FEW and all(map(find_unit, c.levels))]
    # Single letters such as N and S are as often labels, and so is a word that only some rows have.
    evident = [c for c in found if max(map(len, c.levels)) > 1 and not (c.blank & ~values[0].blank).any()]
    found = [c for c in found if c in evident or c.words & {"unit", "units", "uom"}]
    alone = not any(c.numeric and not c.identifies and not c.runs for c in search.free)
    ours = [c for c in found if c.position == values[0].position + 1 or c.words & values[0].words or alone]
    if len(ours) == 1 and not (unit_in_name(values[0].label) and len(ours[0].levels) == 1):
        dimensions = {unit.dimension for unit in map(find_unit, ours[0].levels) if unit}
        if len(dimensions) == 1:
            search.take("unit", ours[0])
        else:
            search.found["mixed units"] = ours[0]


def doubt_side(
    search: Search, flags: Column, kinds: Floats, values: Floats, source: Ints, unit: str | None
) -> None:
    """Doubt right censoring where it looks like non-detects: among concentrations, or at a few low limits."""
    column = value_columns(search)[0]
    if column.lifelike or flags.words & {"suspended", "running", "runout", "survived", "alive", "right"}:
        return
    present = status_levels(search, flags)
    codes, levels = flags.coded
    words = [key(levels[code]) for code in np.flatnonzero(np.bincount(codes[source[kinds == RIGHT]]))]
    vague = [w for w in words if (w in _EITHER_SIDE or w not in WORDS) and w not in given_codes(search)]
    censored, measured = values[kinds == RIGHT], values[kinds == OBSERVED]
    if not vague or not measured.size:
        return
    found = find_unit(unit)
    concentrations = column.hints(names.LABORATORY_HINT) or bool(found and found.dimension in CONCENTRATIONS)
    concentrations |= "limits" in search.found or search.has("limit")
    low = censored.min() <= measured.min() and np.median(censored) <= np.quantile(measured, 0.25)
    at_limits = 1 < censored.size > np.unique(censored).size and not flags.words & (names.EVENT - {"status"})
    if concentrations or (low and at_limits):
        given, cells = dict(search.given.get("codes", {})), [present[word] for word in vague]
        doubt = Doubt(
            f"Where column {shown(flags.label)} holds {listed(cells)}, is the true value below the number in "
            f"{shown(column.label)}, as for a non-detect, or above it?",
            "codes",
            [
                Answer(given | dict.fromkeys(cells, "left"), "Below: the number is a limit of detection"),
                Answer(given | dict.fromkeys(cells, "right"), "Above: the unit was still running"),
            ],
            [flags.label],
            "For now it is taken to be above.",
        )
        search.doubt(doubt, probable=bool(concentrations and low))
