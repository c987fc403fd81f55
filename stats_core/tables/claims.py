"""The schema of a list with one row for each claim: which unit, which component, and when."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats, Ints
from stats_core.base.checks import check_whole
from stats_core.base.display import plural
from stats_core.base.errors import DataError, warn
from stats_core.data.columns import listed, refuse, shown
from stats_core.data.lifetimes import Lifetimes, make_lifetimes
from stats_core.data.status import vocabulary
from stats_core.tables import labels, names, rows
from stats_core.tables.ages import Clock, calendar_pairs, is_calendar, precedes
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt, either
from stats_core.tables.numbers import plain_numbers
from stats_core.tables.pairs import find_horizon, horizon_question, horizon_values
from stats_core.tables.recogniser import LIKELY, MOST_OFFERED, POSSIBLE, Grounds, Schema, Search, Suspicion

_WORDS = {
    "component": vocabulary("component components part assembly subsystem module"),
    "unit": vocabulary("unit vin vehicle car serial sn machine system device asset subject patient id"),
    "time": names.TIME,
}
# The time that a repair took is not the age at which it was needed.
_REPAIR_TIME = names.hint(r"labou?r down_?time repair_(time|hours) arbeitszeit \bto_repair")
_MOST_CELLS = 50_000_000


def _is_named(label: Any, role: str) -> bool:
    if not _WORDS[role] & set(names.words(str(label).replace("(", " "))):
        return False
    # "claim id" numbers the claims, and "part 1 hours" is a lifetime.
    return role == "time" or not (names.TIME | names.EVENT | {"claim", "cost"}) & set(names.words(label))


def is_claims_list(frame: pd.DataFrame) -> bool:
    """Whether one column names a component, and another a unit."""
    component = [label for label in frame.columns if _is_named(label, "component")]
    repeats = len(component) == 1 and frame[component[0]].nunique() < len(frame)
    return bool(repeats and any(_is_named(label, "unit") for label in frame.columns if label != component[0]))


def _take_given(search: Search) -> None:
    given = {role: search.given[role] for role in _WORDS if search.given.get(role, False) is not False}
    if len({search.named(name, role) for role, name in given.items()}) < len(given):
        raise DataError("unit, component and time must be three different columns.")
    search.take_given(*given, "start")
    if search.given.get("as_of") in search.columns:
        search.take_given("as_of")


def _ask(search: Search, role: str, among: list[Column]) -> None:
    found = [column.label for column in among]
    answers = [Answer(label, f"{shown(label)} holds the {role}") for label in found[:MOST_OFFERED]]
    question = f"{role}: which column holds it?"
    search.ask(Doubt(question, role, answers, found, advice=f"Choose from {listed(found)}."))


def _find_labels(search: Search) -> None:
    for role in ("component", "unit"):
        if search.is_open(role):
            found = [c for c in search.free if _is_named(c.label, role)]
            if len(found) != 1:
                _ask(search, role, found or sorted(search.free, key=lambda c: not c.text))
            search.take(role, found[0])


def _could_be_ages(column: Column) -> bool:
    other = column.identifies or column.runs or is_calendar(column) or column.hints(_REPAIR_TIME)
    return (column.numeric or column.decorated) and not other and not column.hints(names.MONEY_HINT)


def _find_time(search: Search) -> None:
    pairs = calendar_pairs(search.free)
    if search.is_open("time"):
        ages = [c for c in search.free if _could_be_ages(c)]
        found = [c for c in ages if _is_named(c.label, "time")] or [c for c in ages if c.lifelike]
        found = [] if search.has("start") else found
        ends = list(dict.fromkeys(end for _, end in pairs)) or [c for c in search.free if is_calendar(c)]
        if not found and len(ends) == 1 and (search.has("start") or (pairs and not ages)):
            found = ends
        if len(found) != 1:
            _ask(search, "time", found or [*ends, *ages] or search.free)
        search.take("time", found[0])
    if is_calendar(search["time"]) and search.is_open("start"):
        starts = [c for c in search.free if is_calendar(c) and precedes(c, search["time"])]
        search.choose(
            "start", [c for c in starts if c.hints(names.INSTALL_HINT)] or starts, "the start of service"
        )
    if search["time"].dated and not search.has("start"):
        raise DataError(
            f"Column {shown(search['time'].label)} holds dates. Ages need the day on which each unit's "
            "service began as well: name its column with start=."
        )


def _rival(search: Search, column: Column) -> Grounds | None:
    if "time" in search.given:
        return None
    counts = column.small_whole and (column.repeats or column.constant)
    if is_calendar(column):
        return Grounds(POSSIBLE) if any(column is end for _, end in calendar_pairs(search.unused)) else None
    return Grounds(POSSIBLE + column.lifelike) if _could_be_ages(column) and not counts else None


def _rival_doubt(search: Search, columns: list[Column]) -> Doubt:
    chosen, found = search.roles["time"], [column.label for column in columns]
    answers = [Answer(label, f"{shown(label)} says when") for label in [chosen, *found[:MOST_OFFERED]]]
    question = f"Is the age of a unit at each claim in {shown(chosen)}, or in {either(found)}?"
    return Doubt(question, "time", answers, found, f"For now {shown(chosen)} is used.")


def _group(search: Search, column: Column) -> Grounds | None:
    """Labels that follow from the component, such as its number or its cost, divide nothing new."""
    grounds = labels.weigh_group(search, column)
    if (
        grounds is None
        or labels.decides(search["component"], column)
        or (column.numeric and not grounds.named)
    ):
        return None
    return Grounds(min(grounds.weight, LIKELY))


def _sorted_labels(search: Search, column: Column, among: Any) -> tuple[Ints, list[str]]:
    """Codes and sorted labels for the rows `among`."""
    codes, found = labels.read_labels(search, column)
    used = np.unique(codes[among])
    merged, ordered = pd.factorize(np.array([str(found[i]) for i in used], dtype=object), sort=True)
    return merged[np.searchsorted(used, codes[among])], list(ordered)


def _ages(search: Search) -> tuple[Floats, Any]:
    """The age at each claim, and the horizon in each row."""
    when, ends = search["time"], None
    if search.has("start"):
        clock = Clock(search, search["start"], when, [search["as_of"]] if search.has("as_of") else [])
        refuse(
            search["start"].series, clock.has_no_start(), "the date is missing. Fill it in or remove the row."
        )
        times = clock.ages_at_end()
        if "as_of" in search.given:
            ends = clock.ages_today(np.ones(times.size, dtype=bool))
    else:
        times = plain_numbers(search, when)
    if search.has("horizon"):
        ends = np.minimum(horizon_values(search), np.inf if ends is None else ends)
    if ends is None:
        question = (
            "A list of claims needs each unit's time under observation, at which a component with no "
            f"claim is censored. How long was it{', in days' if when.dated else ''}?"
        )
        search.ask(horizon_question(search, question, times))
    return times, np.broadcast_to(ends, times.size)


def _build(search: Search) -> Lifetimes:
    units, parts, when = (search[role] for role in ("unit", "component", "time"))
    refuse(units.series, units.blank, "the unit is missing. Fill it in or remove the row.")
    (times, ends), claimed = _ages(search), ~parts.blank
    refuse(when.series, claimed & np.isnan(times), "the claim has no time. Fill it in or remove the row.")
    refuse(
        parts.series, ~claimed & ~np.isnan(times), "the claim has no component. Fill it in or remove the row."
    )
    row, listed_units = _sorted_labels(search, units, slice(None))
    column, components = _sorted_labels(search, parts, claimed)
    refuse(when.series, times > ends, "the claim at {} is past the unit's horizon. Correct one or the other.")
    watched = np.empty(len(listed_units))
    watched[row] = ends
    refuse(units.series, watched[row] != ends, "unit {} has different horizons in different rows.")
    fleet_size = search.given.get("fleet_size")
    watched = _whole_fleet(watched, fleet_size)
    if len(components) * watched.size > _MOST_CELLS:
        raise DataError(
            f"There are {len(components):,} components. Keep only the claims on those of interest."
        )
    first = np.full((len(components), watched.size), np.nan)
    np.fmin.at(first, (column, row[claimed]), times[claimed])
    failed = ~np.isnan(first)
    if repeats := int(claimed.sum() - failed.sum()):
        warn(
            f"Only the first claim on each component of a unit is used: {plural(repeats, 'repeat')} left out."
        )
    lifetimes = make_lifetimes(components, list(first), list(failed), watched)
    return replace(lifetimes, claimants_only=fleet_size is None and bool(claimed.all()))


def _whole_fleet(watched: Floats, fleet_size: int | None) -> Floats:
    if fleet_size is None:
        return watched
    size = check_whole("fleet_size", fleet_size, least=watched.size, most=_MOST_CELLS)
    if np.unique(watched).size != 1:
        raise DataError(
            "fleet_size: the horizons differ, so those of the unlisted units are unknown. List those units, "
            "with no component and no time, or fit with given='any'."
        )
    return np.full(size, watched[0])


CLAIMS: Schema[Lifetimes] = Schema(
    roles={
        "unit": "unit",
        "component": "component",
        "time": "time of the claim",
        "horizon": "time under observation",
        "start": "start of service",
        "as_of": "date of the data",
    },
    options=("fleet_size", "dayfirst"),
    steps=(rows.set_aside, _take_given, find_horizon, _find_labels, _find_time),
    suspicions=(Suspicion("time", _rival, _rival_doubt), Suspicion("where", _group, labels.group_doubt)),
    build=_build,
)
