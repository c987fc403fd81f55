"""Unused columns that may hold values, or other ages of the same units."""

import numpy as np

from stats_core.data.columns import shown
from stats_core.data.status import vocabulary
from stats_core.data.units import find_unit, unit_in_name
from stats_core.tables import names
from stats_core.tables.ages import is_calendar, lies_between, precedes
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt, either
from stats_core.tables.recogniser import EVIDENT, LIKELY, MOST_OFFERED, POSSIBLE, Grounds, Search, Suspicion
from stats_core.tables.sample.roles import entry_doubt, may_be_named_count, status_column, value_columns
from stats_core.tables.sample.suspicions.common import measures_something_else, offer

_TIME_OF_DAY = vocabulary("time of day clock local utc start end sample sampling zeit heure hora")
_SMALLEST_AGE = 0.05  # as a share of the typical value; a column that stays below it measures something else


def _earlier(search: Search, column: Column) -> bool:
    """Whether the column could hold an earlier age of the same unit."""
    if search.has("start") and not search.has("returns"):
        return lies_between(search["start"], column, search["end"])
    ends = value_columns(search) or [search[role] for role in ("upper",) if search.has(role)]
    if len(ends) != 1 or not (column.numeric or column.decorated) or measures_something_else(search, column):
        return False
    if (
        column.words & {"low", "left", "min"}
        and ends[0].words & {"high", "right", "max"}
        and "values" in search.given
    ):
        return False
    units = [find_unit(unit_in_name(c.label)) for c in (column, ends[0])]
    if len({unit.dimension for unit in units if unit}) > 1:
        return False
    comparable = np.nanmax(column.rough, initial=0) >= _SMALLEST_AGE * ends[0].typical
    comparable |= column.lifelike and column.words != {"age"}  # a patient's age is no part of a survival time
    return (
        bool(comparable)
        and column.never_above(ends[0])
        and not (column.answers or np.nanmin(column.rough) < 0)
    )


def _entry(search: Search, column: Column) -> Grounds | None:
    if search.has("entry", "returns") or not column.levels or column.identifies:
        return None
    start = column.words & names.START and column.words <= names.START | names.TIME | names.FILLER
    if column.numeric and not column.dated and (start or column.words & names.ENTRY):
        return Grounds(EVIDENT, named=True, probable=True)
    if not _earlier(search, column) or column.hints(names.INSPECTION_HINT):
        return None
    if column.hints(names.hint("start entry begin eintritt debut inicio")):
        return Grounds(EVIDENT, named=True)
    return Grounds(LIKELY if (column.rough == 0).any() else POSSIBLE)


def _inspected(search: Search, column: Column) -> Grounds | None:
    if search.has("inspected", "lower", "returns", "suspensions", "at_risk") or not _earlier(search, column):
        return None
    if column.hints(names.INSPECTION_HINT):
        return Grounds(EVIDENT, named=True)
    values = value_columns(search)
    # Only a last inspection explains values that are missing.
    explains = bool(values) and values[0].blank.any() and not (values[0].blank & column.blank).any()
    return (
        Grounds(EVIDENT, probable=True) if explains and "missing" not in search.given else Grounds(POSSIBLE)
    )


def _as_of(search: Search, column: Column) -> Grounds | None:
    """Whether the column could hold the age that each unit has reached, or at which its test was stopped."""
    values = value_columns(search)
    if len(values) != 1 or search.has("as_of", "running", "inspected", "at_risk") or "as_of" in search.given:
        return None
    if not (column.numeric or column.decorated) or column.dated or column.identifies:
        return None
    ages, reached = values[0].rough, column.rough
    if (ages > reached).any() or not (ages <= reached).any():
        return None
    if values[0].blank.any():
        explains = not (values[0].blank & column.blank).any()
        return Grounds(EVIDENT, probable="missing" not in search.given) if explains else None
    if status_column(search) or not ((ages == reached).any() and (ages < reached).any()):
        return None
    return Grounds(LIKELY if values[0].lifelike else POSSIBLE)


def _withdrawn(search: Search, column: Column) -> Grounds | None:
    """Whether the column could hold the dates on which some units left service without failing."""
    if not search.has("start") or search.has("running", "returns") or not is_calendar(column):
        return None
    ended, dated = ~search["end"].blank, ~column.blank
    if not (dated & ~ended).any() or (dated & ended).any() or not precedes(search["start"], column):
        return None
    return Grounds(EVIDENT, named=True)


def _running(search: Search, column: Column) -> Grounds | None:
    values = value_columns(search)
    if len(values) != 1 or status_column(search) or search.has("running", "count", "suspensions", "at_risk"):
        return None
    if not (column.numeric or column.decorated) or measures_something_else(search, column):
        return None
    if names.status_role(column.label) == "censored" and not column.small_whole:
        return Grounds(EVIDENT, named=True, probable=True)
    apart = column.ends_early or values[0].ends_early or not (~column.blank & ~values[0].blank).any()
    if apart and values[0].typical / 10 < column.typical < values[0].typical * 10:
        return Grounds(EVIDENT, probable=bool(values[0].blank.any()) and "missing" not in search.given)
    return None


def _rival(search: Search, column: Column) -> Grounds | None:
    values = value_columns(search)
    if "values" in search.given or len(values) != 1 or search.has("running"):
        return None
    if column.clock and not values[0].lifelike:  # 3:30 is a duration, or a time of day
        named = column.lifelike and not column.words <= _TIME_OF_DAY
        failures = status_column(search) is not None and not {"of", "day"} <= column.words
        stress = values[0].hints(names.STRESS_HINT)
        return Grounds(LIKELY, probable=named and failures and stress) if named or failures else None
    if not (column.numeric or column.decorated) or measures_something_else(search, column):
        return None
    if column.lifelike:
        return Grounds(EVIDENT, probable=values[0].words == {"age"} and "surv" in names.spaced(column.label))
    return None if column.small_whole or may_be_named_count(column) else Grounds(POSSIBLE)


def _rival_doubt(search: Search, columns: list[Column]) -> Doubt:
    chosen, found = search.roles["values"], [column.label for column in columns]
    ordered = [*found, chosen] if search["values"].words == {"age"} else [chosen, *found]
    answers = [Answer(label, f"{shown(label)} holds the values") for label in ordered[:MOST_OFFERED]]
    question = f"Are the values in {shown(chosen)}, or in {either(found)}?"
    return Doubt(question, "values", answers, found, f"For now {shown(chosen)} is used.")


RUNNING = Suspicion(
    "running",
    _running,
    offer(
        "running",
        "Does column {} list the ages of units that are still running?",
        "{} lists units still running",
        "It lists something else",
        "For now it is not used.",
    ),
)
INSPECTED = Suspicion(
    "inspected",
    _inspected,
    offer(
        "inspected",
        "Does column {} say when each unit was last seen working, so that it failed some time after?",
        "Units failed some time after {}",
        "The times of failure are exact",
        "For now the times of failure are taken as exact.",
    ),
)
AS_OF = Suspicion(
    "as_of",
    _as_of,
    offer(
        "as_of",
        "Does column {} give the age that each unit has reached, so that some have not failed?",
        "Units with no earlier failure are still running at {}",
        "It gives something else",
        "For now it is not used.",
    ),
)
WITHDRAWN = Suspicion(
    "running",
    _withdrawn,
    offer(
        "running",
        "Does column {} give the dates on which units left service without failing?",
        "Those units ran until {}",
        "They are still in service",
        "For now they are taken to be still in service.",
    ),
)
RIVAL = Suspicion("values", _rival, _rival_doubt)
ENTRY = Suspicion("entry", _entry, entry_doubt)
