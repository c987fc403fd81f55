"""Unused columns of labels: a status, groups, or ids that repeat."""

import numpy as np

from stats_core.data.columns import listed, shown
from stats_core.data.status import ANSWERS, RIGHT, WORDS, key
from stats_core.tables import labels, names
from stats_core.tables.ages import is_calendar
from stats_core.tables.column import FEW, Column, spelled
from stats_core.tables.doubts import Answer, Doubt, either
from stats_core.tables.recogniser import EVIDENT, LIKELY, MOST_OFFERED, Grounds, Search, Suspicion
from stats_core.tables.sample.roles import status_column, value_columns
from stats_core.tables.statuses import has_status_words, is_named_status, tells_of_removals, weigh_status

# CNSR is the name in clinical trials (CDISC ADaM), and the ending "Cen" that of R's NADA.
_YES_IS_CENSORED = names.hint(r"\bcnsr\b \bcen\b \bpass \bok\b surviv working")


def _status(search: Search, column: Column) -> Grounds | None:
    if status_column(search) or search.has("lower", "suspensions", "at_risk", "returns", "running"):
        return None
    if search.roles.get("censored") is False or (search.has("start") and is_calendar(column)):
        return None
    grounds = weigh_status(column)
    if not (grounds and search.has("start") and search["end"].blank.any()):
        return grounds
    # The empty ends are a status already. But an end that is only a removal may have been planned.
    end = search["end"]
    reasons = column.series[~end.blank].nunique(dropna=False) > 1
    if reasons and (names.status_role(end.label) != "event" or tells_of_removals(column)):
        return Grounds(max(grounds.weight, LIKELY), probable=tells_of_removals(column))
    return None if _is_nested(column, end) else Grounds(min(grounds.weight, LIKELY))


def _status_doubt(search: Search, columns: list[Column]) -> Doubt:
    answers = []
    for column in columns[:MOST_OFFERED]:
        if column.answers and len(column.levels) == 2 and "failed" not in search.given:
            yes, no = sorted(map(spelled, column.levels), key=lambda level: not ANSWERS.get(key(level)))
            senses = [
                Answer(column.label, f"{shown(yes)} in {shown(column.label)} means failed"),
                Answer({column.label: no}, f"{shown(no)} in {shown(column.label)} means failed"),
            ]
            answers += senses[::-1] if column.hints(_YES_IS_CENSORED) else senses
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


STATUS = Suspicion("event", _status, _status_doubt)
GROUPS = Suspicion("where", _group, _group_doubt)
REPEATS = Suspicion("ignore", _repeats, labels.repeats_doubt)
