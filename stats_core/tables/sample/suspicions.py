"""The ways in which a column that is not used could change a sample."""

from collections.abc import Callable

import numpy as np

from stats_core.data.columns import listed, shown
from stats_core.data.status import ANSWERS, RIGHT, WORDS, key, vocabulary
from stats_core.data.units import find_unit, unit_in_name
from stats_core.tables import labels, names
from stats_core.tables.ages import is_calendar, lies_between
from stats_core.tables.column import FEW, Column, spelled
from stats_core.tables.doubts import Answer, Doubt, either
from stats_core.tables.recogniser import EVIDENT, LIKELY, MOST_OFFERED, POSSIBLE, Grounds, Search, Suspicion
from stats_core.tables.sample import life_table
from stats_core.tables.sample.roles import entry_doubt, may_be_named_count, status_column, value_columns
from stats_core.tables.statuses import has_status_words, is_named_status, weigh_status

_TIME_OF_DAY = vocabulary("time of day clock local utc start end sample sampling zeit heure hora")
_LARGEST_COUNT = 1000  # typically; whole numbers that are larger are taken for measurements
_SMALLEST_AGE = 0.05  # as a share of the typical value; a column that stays below it measures something else


def _measures_something_else(search: Search, column: Column) -> bool:
    """Whether the name gives the column a meaning that has no part in a sample: a stress, a price, a year."""
    values = value_columns(search)
    units = [find_unit(unit_in_name(c.label)) for c in (column, *values[:1])]
    other_unit = units[0] is not None and units[0].dimension not in ("time", "cycles", "length")
    other_unit &= not (len(units) > 1 and units[0] and units[1] and units[0].dimension == units[1].dimension)
    named = other_unit or column.hints(names.GROUP_HINT) or column.hints(names.MONEY_HINT)
    named |= column.hints(names.COMMENT_HINT)
    if column.clock or (column.labelled and not column.numeric):
        return True
    return (
        (named and not column.timelike)
        or column.identifies
        or column.runs
        or column.constant
        or is_calendar(column)
    )


def _status(search: Search, column: Column) -> Grounds | None:
    if status_column(search) or search.has("lower", "suspensions", "at_risk", "returns", "running"):
        return None
    if search.roles.get("censored") is False or (search.has("start") and is_calendar(column)):
        return None
    grounds = weigh_status(column)
    if grounds and search.has("start") and search["end"].blank.any():  # the empty cells are the status
        return None if _is_nested(column, search["end"]) else Grounds(min(grounds.weight, LIKELY))
    return grounds


def _status_doubt(search: Search, columns: list[Column]) -> Doubt:
    answers = []
    for column in columns[:MOST_OFFERED]:
        if column.answers and len(column.levels) == 2 and "failed" not in search.given:
            yes, no = sorted(map(spelled, column.levels), key=lambda level: not ANSWERS.get(key(level)))
            answers.append(Answer(column.label, f"{shown(yes)} in {shown(column.label)} means failed"))
            answers.append(Answer({column.label: no}, f"{shown(no)} in {shown(column.label)} means failed"))
        else:
            answers.append(Answer(column.label, f"{shown(column.label)} says which units failed"))
    found = [c.label for c in columns]
    cells = f" ({listed(columns[0].levels, 4)})" if len(columns) == 1 else ""
    return Doubt(
        f"Does column {either(found)}{cells} say which units failed, or which values are censored?",
        "event",
        [*answers, Answer(False, "It is not a status")],
        found,
        "For now it is not used.",
        f"Say so with event={found[0]!r} (or with censored=, if 1 or yes there means censored), or with "
        "event=False if it is not a status.",
    )


def _count(search: Search, column: Column) -> Grounds | None:
    if search.has("count", "returns") or not column.whole:
        return None
    if may_be_named_count(column):
        return Grounds(EVIDENT, named=not column.unnamed, probable=True)
    if _measures_something_else(search, column) or column.lifelike or (column.answers and "0" in column.keys):
        return None
    if column.hints(names.COUNT_HINT):
        return Grounds(EVIDENT, named=True)
    if column.small_whole and not column.blank.any() and not column.balanced:
        return Grounds(LIKELY)
    return Grounds(POSSIBLE) if column.typical <= _LARGEST_COUNT else None


def _offer(
    role: str, question: str, yes: str, no: str, meanwhile: str
) -> Callable[[Search, list[Column]], Doubt]:
    """The question whether one of some columns has the `role`. ``{}`` stands for them."""

    def doubt(search: Search, columns: list[Column]) -> Doubt:
        found = [column.label for column in columns]
        answers = [Answer(label, yes.replace("{}", shown(label))) for label in found[:MOST_OFFERED]]
        return Doubt(
            question.replace("{}", either(found)), role, [*answers, Answer(False, no)], found, meanwhile
        )

    return doubt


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
        or search.has("suspensions")
        or not column.whole
        or _measures_something_else(search, column)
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


def _earlier(search: Search, column: Column) -> bool:
    """Whether the column could hold an earlier age of the same unit."""
    if search.has("start") and not search.has("returns"):
        return lies_between(search["start"], column, search["end"])
    ends = value_columns(search) or [search[role] for role in ("upper",) if search.has(role)]
    if len(ends) != 1 or not (column.numeric or column.decorated) or _measures_something_else(search, column):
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


def _running(search: Search, column: Column) -> Grounds | None:
    values = value_columns(search)
    if len(values) != 1 or status_column(search) or search.has("running", "count", "suspensions", "at_risk"):
        return None
    if not (column.numeric or column.decorated) or _measures_something_else(search, column):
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
    if not (column.numeric or column.decorated) or _measures_something_else(search, column):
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


def _is_nested(column: Column, flags: Column) -> bool:
    """Whether each label goes with one status, as the causes of failure do."""
    if len(column.levels) > FEW or column.hints(names.GROUP_HINT):
        return False
    statuses = flags.blank if flags.dated or len(flags.levels) > FEW else flags.coded[0]
    own = column.coded[0]
    return (
        len(np.unique(statuses)) > 1
        and np.unique(own * (statuses.max() + 1) + statuses).size == np.unique(own).size
    )


def is_second_status(column: Column) -> bool:
    """Whether an unused column also says which units are still running, and so can contradict the status."""
    running = any(WORDS.get(word) == RIGHT and len(word) > 2 for word in column.keys - {"right"})
    return running or has_status_words(column) or (column.answers and is_named_status(column))


def _group(search: Search, column: Column) -> Grounds | None:
    flags = status_column(search) or (search["end"] if search.has("end") else None)
    if is_second_status(column) or (flags and not column.numeric and _is_nested(column, flags)):
        return None
    grounds = labels.weigh_group(search, column)
    if grounds and column.balanced:
        grounds = grounds._replace(weight=LIKELY)
    if grounds is None or not column.numeric:
        units = search["unit"] if search.has("unit") else search.found.get("mixed units")
        # Labels that decide the unit name different quantities.
        mixed = (
            grounds
            and units
            and units is not column
            and len(units.levels) > 1
            and labels.decides(column, units)
        )
        return Grounds(EVIDENT, named=True, probable=True) if mixed else grounds
    # Unnamed small numbers that repeat are asked about as a count or a status.
    return (
        None
        if column.small_whole
        and not grounds.named
        and not (search.has("count") or column.answers or column.balanced)
        else grounds
    )


def _group_doubt(search: Search, columns: list[Column]) -> Doubt:
    return labels.group_doubt(
        search, columns, f" split_groups(table, {columns[0].label!r}) gives a sample for each."
    )


def _repeats(search: Search, column: Column) -> Grounds | None:
    flags = status_column(search)
    if search.has("returns") or (
        flags and _is_nested(column, flags) and not column.hints(names.UNIT_ID_HINT)
    ):
        return None
    if search.has("by") and not search.frame.duplicated([column.label, search.roles["by"]]).any():
        return None
    if flags and not search.has("entry") and _are_repairs(search, column, flags):
        return Grounds(EVIDENT, named=True, probable=column.hints(names.UNIT_ID_HINT))
    return labels.weigh_repeats(search, column)


def _are_repairs(search: Search, column: Column, flags: Column) -> bool:
    """Whether the ages of each label rise through its failures to one last row with the other status."""
    values = value_columns(search)
    if len(values) != 1 or not column.repeats or column.constant or not (column.text or column.identifies):
        return False
    if column.hints(names.GROUP_HINT) or len(flags.levels) != 2 or search.has("count"):
        return False
    units = column.compared.to_numpy()
    last = np.append(units[1:] != units[:-1], True)
    statuses = flags.compared.to_numpy()
    rising = (np.diff(values[0].rough)[~last[:-1]] > 0).all()
    return bool(last.sum() == column.tallies.size and rising and ((statuses == statuses[-1]) == last).all())


SUSPICIONS = (
    Suspicion("event", _status, _status_doubt),
    Suspicion(
        "at_risk",
        _at_risk,
        _offer(
            "at_risk",
            "Does column {} give the number of units on test, out of which the failures were counted?",
            "{} is the number on test",
            "It is not the number on test",
            "For now it is not used.",
        ),
    ),
    Suspicion(
        "suspensions",
        _suspensions,
        _offer(
            "suspensions",
            "Does column {} give the number of units that were withdrawn unfailed in each row?",
            "{} counts units that did not fail",
            "It does not count such units",
            "For now it is not used.",
        ),
    ),
    Suspicion(
        "count",
        _count,
        _offer(
            "count",
            "Does column {} give the number of units in each row?",
            "{} is the number of units",
            "Each row is one unit",
            "For now each row is one unit.",
        ),
    ),
    Suspicion(
        "running",
        _running,
        _offer(
            "running",
            "Does column {} list the ages of units that are still running?",
            "{} lists units still running",
            "It lists something else",
            "For now it is not used.",
        ),
    ),
    Suspicion("values", _rival, _rival_doubt),
    Suspicion("entry", _entry, entry_doubt),
    Suspicion(
        "inspected",
        _inspected,
        _offer(
            "inspected",
            "Does column {} say when each unit was last seen working, so that it failed some time after?",
            "Units failed some time after {}",
            "The times of failure are exact",
            "For now the times of failure are taken as exact.",
        ),
    ),
    Suspicion("where", _group, _group_doubt),
    Suspicion("ignore", _repeats, labels.repeats_doubt),
)
