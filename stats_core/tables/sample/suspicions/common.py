"""What the suspicions about a sample share."""

from collections.abc import Callable

from stats_core.data.columns import shown
from stats_core.data.units import find_unit, unit_in_name
from stats_core.tables import names
from stats_core.tables.ages import is_calendar
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt, either
from stats_core.tables.recogniser import MOST_OFFERED, Search
from stats_core.tables.sample.roles import value_columns


def measures_something_else(search: Search, column: Column) -> bool:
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


def offer(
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
