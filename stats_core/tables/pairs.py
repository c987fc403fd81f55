"""The schema of a table with one row for each unit and a column for each component."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.errors import DataError, warn
from stats_core.data.columns import listed, refuse, shown
from stats_core.data.lifetimes import Lifetimes, make_lifetimes
from stats_core.data.status import ANSWERS, key, vocabulary
from stats_core.tables import labels, names, rows
from stats_core.tables.column import Column, spelled
from stats_core.tables.doubts import Answer, Doubt, either
from stats_core.tables.numbers import Numbers, plain_numbers, read_numbers
from stats_core.tables.recogniser import (
    EVIDENT,
    LIKELY,
    MOST_OFFERED,
    POSSIBLE,
    Grounds,
    Schema,
    Search,
    Suspicion,
)
from stats_core.tables.statuses import doubt_sense, has_status_words, read_flags, weigh_status

_HORIZON = vocabulary("horizon warranty exposure followup observation service watched")
_ROLE_WORDS = names.TIME | names.EVENT | names.CENSORED | names.FILLER | {"delta", "to", "at"}
_STATUSES = ("events", "censored")
_EXPECTED = 3  # rows with no failure; if none is seen where this many are due, the chance is 5%
_FEWEST_BELOW = 6  # rows; in fewer, one lifetime is always below another by chance


def find_horizon(search: Search) -> None:
    """The horizon is a column, a number for all units, or False."""
    given = search.given.get("horizon")
    if isinstance(given, Real) and not isinstance(given, bool):
        search.roles["horizon"] = float(given)
    elif given is not None:
        search.take_given("horizon")
    else:
        found = [c for c in search.free if _is_horizon(c) and (c.numeric or c.decorated) and not c.dated]
        search.choose("horizon", found, "the time under observation")
        search.roles.setdefault("horizon", False)


def _is_horizon(column: Column) -> bool:
    found = column.words
    if column.labelled or found & {"cost", "claim", "date", "failure"}:
        return False
    return bool(found & _HORIZON or {"follow", "up"} <= found or ("observed" in found and column.timelike))


def horizon_values(search: Search, unit: str | None = None) -> Any:
    """The horizon as `make_lifetimes` takes it."""
    if not search.has("horizon") or isinstance(search.roles["horizon"], float):
        return search.roles["horizon"] if search.has("horizon") else None
    values = plain_numbers(search, search["horizon"], unit)
    refuse(search["horizon"].series, np.isnan(values), "the value is missing. Fill it in or remove the row.")
    return values


def horizon_question(search: Search, question: str, ages: Any) -> Doubt:
    """The question for the horizon, which no one of the `ages` in a row can be above."""
    found = [c for c in search.unused if c.numeric and not c.identifies and not c.blank.any()]
    found = [c for c in found if not (ages[:: c.step] > c.rough).any()]
    return Doubt(
        question,
        "horizon",
        [Answer(c.label, f"{shown(c.label)} is the time under observation") for c in found[:MOST_OFFERED]],
        advice="Give a column, or a number such as the length of the warranty, as horizon=.",
        typed="number",
    )


# The lifetimes and their statuses


def _as_list(given: Any) -> list[Any]:
    if given is None or given is False:
        return []
    return list(given) if isinstance(given, Sequence | pd.Index) and not isinstance(given, str) else [given]


def _status_role(column: Column) -> str | None:
    """A name such as "failure time" is not enough: a status has few levels."""
    role = names.status_role(column.label) or (
        "event" if "delta" in column.words or has_status_words(column) else None
    )
    numbers = set(column.numbers) if column.numeric else set()
    return role if len(column.levels) <= 6 and numbers <= {0, 1, 2} and not column.dated else None


def _holds_values(column: Column) -> bool:
    return (column.numeric or column.decorated) and not (column.answers or column.dated or column.clock)


def _take_given_times(search: Search) -> None:
    if times := _as_list(search.given.get("times")):
        found = [search.named(name, "times") for name in times]
        if len(set(found)) < len(found):
            raise DataError(f"Expected at least two variables, each with its own name, got {listed(times)}.")
        search.take_all("times", found)


def _find_times(search: Search) -> None:
    if search.has("times"):
        return
    given = [search.given.get(argument) for argument in _STATUSES]
    named = [
        s for value in given for s in (value.values() if isinstance(value, Mapping) else _as_list(value))
    ]
    statuses = [
        _status_of(search, spec, "events")[0] for spec in named if spec is not None and spec is not False
    ]
    found = [c for c in search.free if _holds_values(c) and not _status_role(c) and c not in statuses]
    found = [c for c in found if not c.labelled and not str(c.label).startswith("Unnamed:")]
    narrower = (
        lambda c: not c.words & (names.ENTRY | names.COUNT),
        lambda c: bool((names.TIME - {"age"}) & set(names.words(str(c.label).replace("(", " ")))),
        lambda c: not (c.runs or c.codes),
    )
    for test in narrower:
        found = kept if len(kept := list(filter(test, found))) > 1 else found
    if len(found) < 2:
        raise DataError(
            f"Expected at least two columns of values, found {listed([c.label for c in found]) or 'none'}. "
            "Name them, or for a list of claims name its unit, component and time."
        )
    search.take_all("times", found)


def _doubt_gaps(search: Search) -> None:
    """Beside two full columns, one with gaps may be a part that seldom fails, or no lifetime at all."""
    times = search.roles["times"]
    full = [time for time in times if not search.columns[time].blank.any()]
    if "times" not in search.given and not search.has("horizon") and 2 <= len(full) < len(times):
        gaps = [time for time in times if time not in full]
        answers = [Answer(full, f"Only {listed(full)}"), Answer(times, f"{listed(gaps)} too")]
        question = f"Which columns hold the variables? There are empty cells in {listed(gaps)}."
        advice = "Name them with times=; if an empty cell means no failure, give horizon= as well."
        search.ask(Doubt(question, "times", answers, gaps, advice=advice))


def _only_two(search: Search) -> None:
    if len(times := search.roles["times"]) > 2:
        answers = [Answer([a, b], f"{shown(a)} and {shown(b)}") for a, b in combinations(times[:8], 2)]
        advice = "Choose two with x= and y=, or use Components for all of them."
        search.ask(
            Doubt(f"Expected two variables, found {listed(times)}.", "times", answers, times, advice=advice)
        )


def _status_of(search: Search, spec: Any, argument: str) -> tuple[Column, Any]:
    """The column that `spec` names, and its code for failed if it is written as ``{column: code}``."""
    name, failed = next(iter(spec.items())) if isinstance(spec, Mapping) and spec else (spec, None)
    return search.named(name, argument), failed


def _subject(label: Hashable) -> set[str]:
    """What a column is about: "treated" for both "time_treated" and "treated event"."""
    digits = "".join(c if c.isdigit() else " " for c in str(label)).split()
    return {*names.words(label), *digits} - _ROLE_WORDS


def _by_name_or_order(times: list[Any], statuses: list[Any]) -> dict[Any, Any] | None:
    """Time -> status, or None if that is not clear."""
    matched = {}
    for status in statuses:
        scores = [
            (
                str(status) == f"{time} event",
                len(_subject(time) & _subject(status)) / (len(_subject(time) | _subject(status)) or 1),
            )
            for time in times
        ]
        if scores.count(max(scores)) == 1 and any(max(scores)):
            matched[times[scores.index(max(scores))]] = status
    if len(matched) == len(statuses):
        return matched
    return dict(zip(times, statuses, strict=True)) if len(statuses) == len(times) else None


def _match(search: Search, times: list[Any], statuses: list[Any], argument: str) -> dict[Any, Any]:
    if (matched := _by_name_or_order(times, statuses) if statuses else {}) is not None:
        return matched
    options = [{time: statuses[0]} for time in times] if len(statuses) == 1 else []
    search.ask(
        Doubt(
            f"It is not clear which of {listed(times)} the status in {listed(statuses)} belongs to.",
            argument,
            [Answer(option, f"It belongs to {shown(next(iter(option)))}") for option in options],
            statuses,
            advice=f"Begin its name with that of its time, or say so: {argument}={{{shown(times[0])}: "
            f"{shown(statuses[0])}}}.",
        )
    )


def _assigned(search: Search, argument: str) -> dict[Any, Any]:
    """Time -> status or False, for the times about which the user has spoken."""
    times, given = search.roles["times"], search.given.get(argument)
    if isinstance(given, Mapping):
        given = {search.named(time, argument).label: status for time, status in given.items()}
        if stray := [time for time in given if time not in times]:
            raise DataError(f"{argument}: {listed(stray)} is not among the times, {listed(times)}.")
    elif any(status is None or status is False for status in _as_list(given)):
        given = dict(zip(times, _as_list(given), strict=False))
    else:
        return _match(
            search, times, [search.named(name, argument).label for name in _as_list(given)], argument
        )
    return {
        time: spec if spec is False or isinstance(spec, Mapping) else search.named(spec, argument).label
        for time, spec in given.items()
        if spec is not None
    }


def _find_statuses(search: Search) -> None:
    found = {argument: _assigned(search, argument) for argument in _STATUSES}
    # A time with no event column may still have a censored one, and the other way round.
    open_to = [time for time in search.roles["times"] if not any(time in part for part in found.values())]
    for argument, part in found.items():
        for spec in part.values():
            if spec is not False:
                search.use(_status_of(search, spec, argument)[0], "status")
    roles = {c: role for c in search.free if (role := _status_role(c))}
    spare = [
        c
        for c, role in roles.items()
        if (value := search.given.get("events" if role == "event" else role)) is None
        or None in _as_list(value)
    ]
    # A status that is named after some other column of values belongs to that one.
    others = [c.label for c in search.free if c not in roles and _holds_values(c) and not weigh_status(c)]
    others += [time for time in search.roles["times"] if time not in open_to]
    claimed = [_subject(c) for c in others if _subject(c) not in [set(), *map(_subject, open_to)]]
    for column in search.free:
        if weigh_status(column) and _subject(column.label) in claimed:
            search.leave_out(column, "the status of another column")
    if open_to and (spare := [c for c in spare if _subject(c.label) not in claimed]):
        argument = "censored" if all(roles[c] == "censored" for c in spare) else "events"
        for time, label in _match(search, open_to, [c.label for c in spare], argument).items():
            found["events" if roles[search.columns[label]] == "event" else "censored"][time] = label
            search.use(search.columns[label], "status")
    search.found["open"] = [time for time in open_to if not any(time in part for part in found.values())]
    for argument, part in found.items():
        search.roles[argument] = {time: spec for time, spec in part.items() if spec is not False}


# Columns that are not used


def _status(search: Search, column: Column) -> Grounds | None:
    grounds = weigh_status(column) if search.found["open"] else None
    if grounds is None or search.given.get("censored") is False:
        return None
    subjects = [_subject(time) & _subject(column.label) for time in search.found["open"]]
    # Only words in the cells, or under a name for a state, make it probable: flags are as often covariates.
    return Grounds(
        grounds.weight + any(subjects), named=any(subjects), probable=grounds.probable and column.text
    )


def _status_doubt(search: Search, columns: list[Column]) -> Doubt:
    columns = sorted(columns, key=lambda column: column.position)
    found, times = [c.label for c in columns], search.found["open"]
    named = [label for label in found if any(_subject(label) & _subject(time) for time in times)]
    matched = _by_name_or_order(times, named or found)
    options = [matched] if matched else [{time: label} for label in found for time in times][:MOST_OFFERED]
    answers = []
    for option in options:
        words = " and ".join(f"{shown(status)} for {shown(time)}" for time, status in option.items())
        flags = [search.columns[label] for label in option.values()]
        if all(c.answers and len(c.levels) == 2 for c in flags) and "failed" not in search.given:
            noes = [next(spelled(cell) for cell in c.levels if not ANSWERS.get(key(cell))) for c in flags]
            opposite = {time: {label: no} for (time, label), no in zip(option.items(), noes, strict=True)}
            answers.append(Answer(search.roles["events"] | option, f"{words}: 1 or yes means failed"))
            answers.append(Answer(search.roles["events"] | opposite, f"{words}: 0 or no means failed"))
        else:
            answers.append(Answer(search.roles["events"] | option, f"The status is {words}"))
    none = search.roles["events"] | dict.fromkeys(times, False)
    return Doubt(
        f"No status column was recognised for {listed(times)}. Does {either(found)} say which values are "
        "censored?",
        "events",
        [*answers, Answer(none, "It is not a status")],
        found,
        "For now it is not used.",
    )


def _unsupported(question: str, answer: str, meanwhile: str) -> Any:
    def doubt(search: Search, columns: list[Column]) -> Doubt:
        found, ignore = [c.label for c in columns], search.with_ignored(columns)
        advice = f"Otherwise pass ignore={ignore!r}."
        return Doubt(
            question.replace("{}", either(found)),
            "ignore",
            [Answer(ignore, answer)],
            found,
            meanwhile,
            advice,
        )

    return doubt


def _entry(search: Search, column: Column) -> Grounds | None:
    if not column.numeric or column.identifies or column.answers or column.hints(names.MONEY_HINT):
        return None
    below = [time for time in search.roles["times"] if column.never_above(search.columns[time])]
    if below and column.words & (names.ENTRY | names.START):
        return Grounds(EVIDENT, named=True, probable=not column.constant)
    comparable = any(column.typical > search.columns[time].typical / 10 for time in below)
    return (
        Grounds(POSSIBLE) if comparable and len(column.series) >= _FEWEST_BELOW and not column.runs else None
    )


def _count(search: Search, column: Column) -> Grounds | None:
    if column.words & names.COUNT:
        return Grounds(EVIDENT, named=True)
    if _status(search, column):  # that comes first, since to deny a count is to leave the column out
        return None
    plain = not (column.identifies or column.runs or column.constant or column.lifelike or column.answers)
    named = column.hints(names.MONEY_HINT) or column.hints(names.GROUP_HINT)
    return (
        Grounds(LIKELY)
        if column.whole and column.numbers.min() == 1 and column.repeats and plain and not named
        else None
    )


def _build(search: Search) -> Lifetimes:
    columns = [search.columns[time] for time in search.roles["times"]]
    read = [read_numbers(search, column) for column in columns]
    excused = np.logical_or.reduce([numbers.excused for numbers in read])
    if excused.any():
        every = np.arange(excused.size)
        search.keep_rows(rows.settle_gaps(search, [(columns[0], excused)], excused, every))
        return _build(search)
    blank = np.array([np.isnan(numbers.values) for numbers in read])
    for column, gaps in zip(columns, blank, strict=True):
        rows.guard_blanks(search, column, "that the part did not fail")
        if gaps.any() and not search.has("horizon"):
            question = (
                f"Column {shown(column.label)}, row {search.rows[gaps.argmax()] + 1}: the value is "
                "missing. If that means no failure, for how long was each unit under observation?"
            )
            search.ask(
                horizon_question(search, question, np.nan_to_num([n.values for n in read]).max(axis=0))
            )
    values = [_written(column, numbers) for column, numbers in zip(columns, read, strict=True)]
    flags = [_flags(search, column, numbers) for column, numbers in zip(columns, read, strict=True)]
    lifetimes = make_lifetimes(search.roles["times"], values, flags, horizon_values(search, read[0].unit))
    # Even independent parts would leave this many rows with no failure at all.
    if excused.size * blank.mean(axis=1).prod() >= _EXPECTED and not blank.all(axis=0).any():
        warn(
            "Every row has a failure. Empty rows of a file are skipped, so if they stood for units with "
            "none, τ and the chances of failure are wrong: give each unit an id, so that its row is kept."
        )
    return lifetimes


def _written(column: Column, numbers: Numbers) -> Any:
    """The values as `Sample` takes them, with ">" before those that are censored."""
    ranged = False if numbers.upper is None else ~np.isnan(numbers.upper)
    repeated = False if numbers.repeats is None else numbers.repeats != 1
    refuse(
        column.series,
        (numbers.marks == "<") | ranged,
        "{} is left censored or a range. Paired data may only be right censored.",
    )
    refuse(column.series, np.asarray(repeated), "{} stands for several units. Give each unit a row.")
    if (marked := (numbers.marks != "") & ~np.isnan(numbers.values)).any():
        return np.where(
            marked, [f">{value!r}" for value in numbers.values.tolist()], numbers.values.astype(object)
        )
    return numbers.values


def _flags(search: Search, time: Column, numbers: Numbers) -> Any:
    for argument in _STATUSES:
        if time.label in search.roles[argument]:
            column, failed = _status_of(search, search.roles[argument][time.label], argument)
            flags = read_flags(search, column, censored=argument == "censored", failed=failed)
            if not any(
                value for name in (*_STATUSES, "failed") for value in _as_list(search.given.get(name))
            ):
                doubt_sense(search, column, flags.astype(float), numbers.values, np.arange(flags.size))
            return flags
    return None


COMPONENTS: Schema[Lifetimes] = Schema(
    roles={
        "times": "lifetimes",
        "events": "status",
        "censored": "status",
        "horizon": "time under observation",
    },
    options=("failed",),
    steps=(
        rows.set_aside,
        rows.doubt_odd_rows,
        _take_given_times,
        find_horizon,
        _find_times,
        _doubt_gaps,
        _find_statuses,
    ),
    suspicions=(
        Suspicion("events", _status, _status_doubt),
        Suspicion(
            "ignore",
            _count,
            _unsupported(
                "Each row is taken as one unit. Does column {} count units? If so, repeat the rows: "
                "paired data take no counts.",
                "It does not count units",
                "For now it is not used.",
            ),
        ),
        Suspicion(
            "ignore",
            _entry,
            _unsupported(
                "Is column {} the age at which units came under observation? Late entry is not supported for "
                "paired data, and a fit without it makes lives too long.",
                "It is not an age at entry",
                "For now all units are taken as watched from new.",
            ),
        ),
        Suspicion("where", labels.weigh_group, labels.group_doubt),
        Suspicion("ignore", labels.weigh_repeats, labels.repeats_doubt),
    ),
    build=_build,
)
PAIRS = replace(COMPONENTS, steps=(*COMPONENTS.steps[:-2], _only_two, _find_statuses))
