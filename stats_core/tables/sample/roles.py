"""The usual roles in a sample: values or two ends, a status, a count and an age at entry."""

from collections.abc import Mapping
from typing import NoReturn

import numpy as np

from stats_core.base.errors import DataError
from stats_core.data import status
from stats_core.data.columns import censored_numbers, is_number, listed, shown
from stats_core.data.units import unit_in_name
from stats_core.tables import names
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt, either
from stats_core.tables.files.footer import is_summary
from stats_core.tables.labels import repeated_ids, repeats_doubt
from stats_core.tables.recogniser import MOST_OFFERED, Search
from stats_core.tables.statuses import has_status_words, is_named_status, looks_like_status

#: The roles of which one says where the values are.
MEASURES = ("values", "lower", "upper", "start", "end", "returns")
_ONE_COLUMN = ("censored", "count", "entry", "lower", "upper", "inspected", "start", "end", "suspensions")
_FEWEST_TO_POOL = 5  # rows; with fewer, two columns are alike by chance


def take_given(search: Search) -> None:
    """Fill the roles for which the user named columns."""
    given = search.given
    search.take_given("by", "at_risk", "unit", *_ONE_COLUMN)
    for role in ("values", "returns"):
        if isinstance(given.get(role), list) or (
            isinstance(given.get(role), tuple) and given[role] not in search.columns
        ):
            if not given[role]:
                raise DataError(f"{role}: expected at least one column.")
            search.take_all(role, [search.named(name, role) for name in given[role]])
        else:
            search.take_given(role)
    if isinstance(event := given.get("event"), Mapping):
        if len(event) != 1:
            raise DataError(f"event: expected a column, or one with its code for failed, got {shown(event)}.")
        ((name, search.found["failed"]),) = event.items()
        search.take("event", search.named(name, "event"))
        search.roles["event"] = {search.roles["event"]: search.found["failed"]}
    else:
        search.take_given("event")
    # These hold the name of a column, or one value for all rows.
    for role in ("limit", "running", "as_of"):
        value = given.get(role)
        named = isinstance(value, str) and (
            role != "as_of" or not value[:1].isdigit() or value in search.columns
        )
        if named or value is False or (role == "running" and is_number(value)):
            search.take_given(role)
    if search.has("event") and search.has("censored"):
        raise DataError("Give either event= or censored=, not both.")
    if search.has("values") and search.has("lower", "upper"):
        raise DataError("Give either values=, or lower= and upper=, not both.")
    if search.has("values", "lower", "upper") and search.has("start", "end"):
        raise DataError(
            "Give either the values, or start= and end= from which they are worked out, not both."
        )


def status_column(search: Search) -> Column | None:
    if "failed" in search.found:
        return search.columns[next(iter(search.roles["event"]))]
    return next((search[role] for role in ("event", "censored") if search.has(role)), None)


def value_columns(search: Search) -> list[Column]:
    if not search.has("values"):
        return []
    chosen = search.roles["values"]  # a tuple is one name, as in a table with two rows of names
    return [search.columns[label] for label in (chosen if isinstance(chosen, list) else [chosen])]


def candidates(search: Search) -> list[Column]:
    """The free columns that could hold the measurements."""
    usable = [c for c in search.free if _measures(c) and not c.identifies and not is_named_status(c)]
    if search.roles.get("count") is False:
        usable = [c for c in usable if not c.words <= names.COUNT or c.unnamed] or usable
    found = [c for c in usable if c.timelike or not (c.answers or looks_like_status(c))] or usable
    # Plain numbers come before serial numbers, constants, notes, clock times, and units under a vague name.
    first_rank = [c for c in found if not c.runs and (c.numeric or c.ranges or (c.lifelike and not c.clock))]
    first_rank = [c for c in first_rank if c.lifelike or not (c.constant or c.hints(names.COMMENT_HINT))]
    ranks = (first_rank, [c for c in found if not c.clock])
    return next((rank for rank in ranks if not all(map(may_be_named_count, rank))), found)


def _measures(column: Column) -> bool:
    if column.dated:
        return False
    if column.numeric or column.decorated:
        return True
    # A column of lives with faulty cells must be reported, not passed over.
    return column.timelike and any(
        isinstance(cell, str) and any(map(str.isdigit, cell)) for cell in column.levels
    )


def refuse_right_truncation(search: Search) -> None:
    found = [c for c in search.free if "trun" in names.spaced(c.label) and c.levels]
    if not found:
        return
    others = [c for c in search.columns.values() if c.numeric and c not in found and not c.identifies]
    others = value_columns(search) or [
        c for c in others if not is_named_status(c) and not c.words & names.COUNT
    ]
    named = any("right" in c.words or "right" in c.keys for c in found)
    above = any(
        c.numeric and not c.answers and others and all(o.never_above(c) for o in others) for c in found
    )
    if named or above:
        ignore = search.with_ignored(found)
        search.ask(
            Doubt(
                f"The table seems to be right truncated ({listed([c.label for c in found])}): a unit is "
                "listed only if it failed before a certain age. Right truncation is not supported, and a fit "
                "without it makes lives too short.",
                "ignore",
                [Answer(ignore, "The data are not truncated")],
                [c.label for c in found],
                advice=f"If the data are not truncated, pass ignore={ignore!r}.",
            )
        )


def find_status(search: Search) -> None:
    if status_column(search) or search.has("suspensions", "at_risk", "running") or len(search.columns) == 1:
        return
    if len(value_columns(search)) > 1:
        return
    found = [c for c in search.free if is_named_status(c)] or [c for c in search.free if has_status_words(c)]
    found = [c for c in found if c.answers or has_status_words(c) or c.codes] or found
    event, censored = (
        [c for c in found if (names.status_role(c.label) or "event") == role and search.is_open(role)]
        for role in ("event", "censored")
    )
    if event and censored:
        answers = [Answer(c.label, f"{shown(c.label)} holds the status") for c in event]
        search.ask(
            Doubt(
                f"The status could be in {listed([c.label for c in event])} or in "
                f"{shown(censored[0].label)}. Which is it?",
                "event",
                [*answers, Answer(False, f"{shown(censored[0].label)} holds the status")],
                [c.label for c in event + censored],
                advice=f"Say so with event={event[0].label!r}, or with event=False for the latter.",
            )
        )
    search.choose("event", event, "the status")
    search.choose("censored", censored, "the status")


def entry_doubt(search: Search, columns: list[Column]) -> Doubt:
    labels = [c.label for c in columns]
    what = "date on" if columns[0].dated else "age at"
    answers = [
        Answer(label, f"Units were first watched at {shown(label)}") for label in labels[:MOST_OFFERED]
    ]
    return Doubt(
        f"Is column {either(labels)} the {what} which units came under observation?",
        "entry",
        [*answers, Answer(False, "All were watched from new")],
        labels,
        "For now all units are taken as watched from new.",
    )


def find_count_and_entry(search: Search) -> None:
    if search.has("returns"):
        return
    if search.is_open("entry") and len(search.columns) > 1:
        found = [c for c in search.free if c.words & names.ENTRY and c.numeric and not c.identifies]
        sure = [c for c in found if c.words <= names.ENTRY | names.TIME | names.FILLER | {"at", "left"}]
        if any(c.row_numbers or (c.answers and c.keys != {"0"}) for c in sure):
            search.ask(entry_doubt(search, sure))
        search.choose("entry", [c for c in sure if not c.dated], "the ages at entry")
    if search.is_open("count") and not search.has("suspensions", "at_risk"):
        found = [c for c in search.free if _is_named_count(c)]
        if found and (search.has(*MEASURES) or any(c not in found for c in candidates(search))):
            search.choose("count", found, "the numbers of units")


def _is_named_count(column: Column) -> bool:
    """ "count", "qty" or "number of units"; but "frequency (Hz)" counts nothing."""
    if unit_in_name(column.label):
        return False
    filler = names.COUNT | names.PERHAPS_COUNT | names.FILLER | {"unit", "in", "state"}
    if column.words & names.COUNT and column.words <= filler:
        return True
    words = column.words - {"number", "num", "no", "of", "in"}
    named = bool(words) and words <= {"n", "units", "items", "parts", "state"} and column.words != {"state"}
    return named and column.whole and not column.identifies


def may_be_named_count(column: Column) -> bool:
    """Whether name and cells suggest counts, although they do not settle the matter."""
    if not column.whole or unit_in_name(column.label):
        return False
    if column.words == {"n"}:  # 1, 2, 3 may number the rows or count the units
        return True
    words = names.PERHAPS_COUNT | names.COUNT | names.EVENT | names.CENSORED
    named = column.unnamed or bool(column.words & words) or str(column.label).startswith("#")
    flag = column.answers and "0" in column.keys
    return named and not (column.identifies or column.timelike or is_named_status(column) or flag)


def named_ends(search: Search, side: frozenset[str]) -> list[Column]:
    allowed = side | names.TIME | names.FILLER
    found = [c for c in search.free if c.words & side and c.words <= allowed]
    return [c for c in found if (c.numeric or c.decorated or not c.levels) and not c.dated and not c.clock]


def are_ends(lower: Column, upper: Column) -> bool:
    """Whether the cells show the two to be ends of intervals: open ends, or times that rows share."""
    low, high = lower.rough, upper.rough
    if (low > high).any() or not (low < high).any():
        return False
    open_ends = ~np.isfinite(low) | ~np.isfinite(high) | (low == 0)
    return bool(open_ends.any() or 2 * np.isin(low, high).sum() >= low.size)


def find_bounds(search: Search) -> None:
    if search.has("values", "start", "end", "returns") or False in (
        search.roles.get("lower"),
        search.roles.get("upper"),
    ):
        return
    lower, upper = named_ends(search, names.LOWER), named_ends(search, names.UPPER)
    starts, ends = named_ends(search, names.START), named_ends(search, names.END)
    flags = status_column(search)
    intervals = flags is not None and any(status.WORDS.get(key) == status.INTERVAL for key in flags.keys)
    if search.has("lower", "upper") or "values" in search.roles:
        _ends_by_order(search)
        for role, found in (("lower", lower or starts), ("upper", upper or ends)):
            if search.is_open(role):
                search.choose(
                    role, [c for c in found if c in search.free] or candidates(search), f"the {role} ends"
                )
        if not (search.has("lower") and search.has("upper")):
            raise DataError("Expected a column of values, or both a lower and an upper column.")
    elif lower and upper:
        others = [c for c in candidates(search) if c not in lower + upper and not may_be_named_count(c)]
        if others := [c for c in others if c.numeric and not c.runs and not c.hints(names.GROUP_HINT)]:
            search.ask(_values_or_ends(others, lower[0], upper[0]))
        _doubt_two_measurements(search, lower[0], upper[0])
        search.choose("lower", lower, "the lower ends")
        search.choose("upper", upper, "the upper ends")
    elif starts and ends and not flags and not (starts[0].years and ends[0].years):
        labels = [c.label for c in starts]
        answers = [
            Answer(label, f"Each failed between {shown(label)} and {shown(ends[0].label)}")
            for label in labels
        ]
        question = f"Did each unit fail between {listed(labels)} and {shown(ends[0].label)}?"
        search.ask(Doubt(question, "lower", [*answers, Answer(False, "No")], labels))
    elif intervals:
        _ends_by_order(search)


def _ends_by_order(search: Search) -> None:
    """Of just two columns, the one that is never above the other holds the lower ends."""
    found = candidates(search)
    if len(found) == 2 and not search.has("lower", "upper"):
        for low, high in (found, found[::-1]):
            if low.never_above(high):
                search.take("lower", low)
                search.take("upper", high)


def _values_or_ends(among: list[Column], lower: Column, upper: Column) -> Doubt:
    labels = [c.label for c in among]
    between = f"between {shown(lower.label)} and {shown(upper.label)}"
    answers = [Answer(label, f"{shown(label)} holds the values") for label in labels[:MOST_OFFERED]]
    return Doubt(
        f"Are the values in {either(labels)}, or do they lie {between}?",
        "values",
        [*answers, Answer(False, f"Each value lies {between}")],
        labels,
    )


def _doubt_two_measurements(search: Search, first: Column, second: Column) -> None:
    """ "Left" and "Right", or "Low" and "High", as often name two measurements as two ends."""
    if not (first.words | second.words) <= {"left", "right", "l", "r", "low", "high", "lo", "hi"}:
        return
    if search.has("event", "censored", "count") or not np.isfinite([first.rough, second.rough]).all():
        return
    labels = [first.label, second.label]
    crossed = bool((first.rough > second.rough).any())
    between = (
        []
        if crossed
        else [Answer(False, f"Each value lies between {shown(labels[0])} and {shown(labels[1])}")]
    )
    apart = [
        Answer(labels, "Both are measurements: pool them"),
        *(Answer(label, f"Use {shown(label)}") for label in labels),
    ]
    if crossed or not (first.rough == 0).any():
        question = (
            f"Are {shown(labels[0])} and {shown(labels[1])} two measurements, or the ends of an interval?"
        )
        answers = between + apart if are_ends(first, second) else apart + between
        search.doubt(Doubt(question, "values", answers, labels, "For now they are taken as ends."), crossed)


def find_values(search: Search) -> None:
    if search.has(*MEASURES):
        return
    if "values" in search.roles:
        raise DataError("Expected a column of values, or both a lower and an upper column.")
    found = candidates(search) or [
        c for c in search.free if c.numeric and (len(search.columns) == 1 or (c.padded and not c.labelled))
    ]
    timelike = [c for c in found if c.timelike and not c.words & names.START]
    ranges = [c for c in found if c.ranges]
    inspected = [c for c in found if c.hints(names.INSPECTION_HINT)]
    if len(ranges) == 1:
        found = ranges
    elif len(found) == 2 and len(inspected) == 1 and are_ends(inspected[0], *set(found) - set(inspected)):
        found.remove(inspected[0])
    elif len(timelike) == 1 and status_column(search):
        found = timelike
    elif len(timelike) == 1 and all(c is timelike[0] or may_be_named_count(c) for c in found):
        found = timelike  # the others are asked about as counts
    elif len(found) == 1 and found[0].words & names.COUNT and not found[0].timelike:
        found = [c for c in search.free if c.numeric]  # "year, count" can be read either way
    if not found:
        _explain_no_values(search)
    if len(found) > 1:
        _refuse_repeated_readings(search, found)
        search.ask(_which_values(search, found))
    search.take("values", found[0])


def _refuse_repeated_readings(search: Search, found: list[Column]) -> None:
    """Degradation data: each unit is measured at each of the same few times."""
    times = [c for c in found if c.timelike and c.repeats and c.tallies[-1] > 1]
    for column in search.free if times and not status_column(search) else ():
        if repeated_ids(column) and not search.frame.duplicated([column.label, times[0].label]).any():
            search.ask(repeats_doubt(search, [column]))


def _which_values(search: Search, found: list[Column]) -> Doubt:
    found = sorted(found, key=lambda c: (not c.timelike, not c.lifelike, c.small_whole, c.repeats))
    labels = [c.label for c in found]
    answers = [Answer(label, f"{shown(label)} holds the values") for label in labels[:MOST_OFFERED]]
    if len(found) == 2 and search.roles.get("lower") is not False:
        for low, high in (found, found[::-1]):
            if are_ends(low, high):
                between = Answer(False, f"Each value lies between {shown(low.label)} and {shown(high.label)}")
                answers.insert(0 if high.blank.any() and not high.ends_early else len(answers), between)
    if len(alike := _alike(found)) > 2 or (len(alike) == 2 and len(search.frame) >= _FEWEST_TO_POOL):
        pool = Answer([c.label for c in alike], f"Pool {listed([c.label for c in alike], 4)}")
        likeliest = len(alike) > 2 and (found[0] in alike or not found[0].lifelike)
        answers.insert(0 if likeliest else len(answers), pool)
    return Doubt(f"Which column holds the values: {either(labels)}?", "values", answers, labels)


def _alike(found: list[Column]) -> list[Column]:
    """The columns whose numbers are of one size, as repeated measurements of one thing are."""
    found = [c for c in found if not is_summary(str(c.label))] or found
    sizes = np.array([c.typical for c in found])
    middle = np.sort(sizes)[(sizes.size - 1) // 2]
    alike = [c for c in found if middle / 2 <= c.typical <= 2 * middle]
    return sorted(alike, key=lambda c: c.position) if len({unit_in_name(c.label) for c in alike}) == 1 else []


def _explain_no_values(search: Search) -> NoReturn:
    numeric = [c.label for c in search.free if c.numeric]
    text = sorted(
        (c for c in search.free if not c.numeric and c.levels), key=lambda c: (not c.timelike, c.labelled)
    )
    reason = f"Column {shown(search.free[0].label)} is empty." if search.free and not numeric else ""
    if dated := [c.label for c in text if c.dated]:
        reason = (
            f"{shown(dated[0])} holds dates. Ages need a column with each unit's start, and one with its end."
        )
    else:
        try:
            for column in text:
                censored_numbers(column.series)
        except DataError as error:
            reason = str(error)
    message = f"The table has no column of numbers to analyse. {reason}".strip()
    if not numeric:
        raise DataError(message)
    answers = [Answer(label, f"{shown(label)} holds the values") for label in numeric[:MOST_OFFERED]]
    advice = f"If the numbers in {listed(numeric)} are not labels, pass values={numeric[0]!r}."
    search.ask(Doubt(message, "values", answers, numeric, advice=advice))


def find_inspections(search: Search) -> None:
    """Take a column of last inspections whose name and cells agree: it shares its times with the values."""
    values = value_columns(search)
    if len(values) == 1 and search.is_open("inspected"):
        named = [c for c in search.free if c.hints(names.INSPECTION_HINT) and c.numeric and not c.dated]
        search.choose("inspected", [c for c in named if are_ends(c, values[0])], "the last inspections")
