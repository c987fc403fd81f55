"""Ages from two columns of dates, or from two readings of a calendar or a meter."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags, Floats
from stats_core.base.display import plural
from stats_core.base.errors import DataError
from stats_core.data.columns import is_number, plain, refuse, shown
from stats_core.data.units import unit_in_name
from stats_core.tables import names
from stats_core.tables.cells import dates
from stats_core.tables.column import Column, gathers, spelled
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.numbers import given_marks, mark_doubt, mark_key, plain_numbers
from stats_core.tables.recogniser import Search

_DAY = np.timedelta64(1, "D")
_EPOCH = np.datetime64("1970-01-01", "s")
#: The share of rows that must agree with an order of two columns; the rest are taken as typing errors.
_MOSTLY = 0.8
_FARTHEST_PLAN = 366  # days; an end that lies further ahead is no error of a clock or a time zone
_MOST_DATE_COLUMNS = 12  # each is compared with each
# Spreadsheets count days from 1900; these are 1954 and 2064.
_SERIAL_DAYS = (20_000, 60_000)
_DAY_HINT = names.hint(r"ed_on$ as_of$ datum")


def is_calendar(column: Column) -> bool:
    """Whether the cells are dates, years, or a spreadsheet's numbers for days."""
    if column.dated:
        return True
    if not column.whole or not any(map(column.hints, (names.YEAR_HINT, names.INSTALL_HINT, _DAY_HINT))):
        return False
    return column.years or bool(
        _SERIAL_DAYS[0] < column.numbers.min() <= column.numbers.max() < _SERIAL_DAYS[1]
    )


def _in_days(moments: dates.Dates) -> Floats:
    return (moments - _EPOCH) / _DAY


def rough_moments(column: Column) -> list[Floats]:
    """The `compared` rows as numbers, in each way that they can be read."""
    return list(map(_in_days, column.rough_moments)) if column.dated else [column.rough]


def precedes(first: Column, second: Column) -> bool:
    """Whether the dates of `first` are, as a rule, before those of `second`."""
    if first.dated != second.dated:
        return False
    spans = [b - a for a in rough_moments(first) for b in rough_moments(second)]
    spans = [span[~np.isnan(span)] for span in spans]
    return any(span.size and (span >= 0).mean() >= _MOSTLY and (span > 0).any() for span in spans)


def lies_between(start: Column, column: Column, end: Column) -> bool:
    """Whether some dates of `column` fall within the units' service, and none after it."""
    if not is_calendar(column) or column.dated != start.dated:
        return False
    readings = zip(*map(rough_moments, (start, column, end)), strict=False)
    return any(((a < b) & ~(b >= c)).any() and (b < c).any() and not (b > c).any() for a, b, c in readings)


def calendar_pairs(columns: Sequence[Column]) -> list[tuple[Column, Column]]:
    """The pairs of columns that could be a start and an end, the likeliest first."""
    found = [column for column in columns if is_calendar(column)][:_MOST_DATE_COLUMNS]
    pairs = [(a, b) for a in found for b in found if a is not b and precedes(a, b)]
    return sorted(
        pairs,
        key=lambda pair: (
            not pair[0].hints(names.INSTALL_HINT),
            not pair[1].hints(names.FAILURE_HINT),
            bool(pair[0].blank.any()),
            not pair[1].blank.any(),
        ),
    )


def _without_marks(search: Search, end: Column) -> Column:
    """The column of ends, made empty where a word or a date in the future stands for "still running"."""
    if not end.dated:
        return end
    known, marked = given_marks(search), []
    future = datetime.datetime.now() + datetime.timedelta(days=_FARTHEST_PLAN)
    for cell in end.levels:
        read = dates.parse(cell)
        ahead = read and all(future < m and m.year < dates.NEVER for m in filter(None, read))
        if (meaning := known.get(mark_key(cell))) == "right":
            marked.append(cell)
        elif meaning is None and (ahead or not (read or dates.is_open(cell) or re.search(r"\d", str(cell)))):
            row = search.rows[(end.series == cell).to_numpy(dtype=bool, na_value=False).argmax()] + 1
            expected = "a date that has passed" if ahead else "a date"
            question = (
                f"Column {shown(end.label)}, row {row}: expected {expected}, got {shown(spelled(cell))}. "
                "Does that mark a unit that is still running?"
            )
            meanings = ["right", "observed"] if ahead else ["right"]
            search.ask(mark_doubt(search, end, question, spelled(cell), meanings))
    return Column(end.label, end.series.mask(end.series.isin(marked)), end.position) if marked else end


class Clock:
    """Turns the columns that are dated like `start` into ages."""

    def __init__(self, search: Search, start: Column, end: Column, others: Sequence[Column] = ()) -> None:
        self._search, self._start, self._end = search, start, end
        self._dated = not start.numeric or start.dated
        if self._dated:
            self._end = end = _without_marks(search, end)
        self._day_first = self._dated and self._order([start, end, *(c for c in others if c.dated)])
        self._origin = self._moments(start)
        self.unit = "days" if self._dated else "years" if start.years else unit_in_name(end.label)
        if self.unit is None and is_calendar(start):
            self.unit = "days"

    @property
    def name(self) -> str:
        return f"age ({self.unit})" if self.unit else "age"

    def ages(self, column: Column) -> Floats:
        """NaN where either date is missing."""
        return self._moments(column) - self._origin

    def ages_at_end(self) -> Floats:
        ages = self.ages(self._end)
        refuse(self._end.series, ages < 0, f"{{}} is before the row's {shown(self._start.label)}.")
        return ages

    def ends_with_the_data(self) -> Flags:
        """Where every unit has an end, those that end on the date of the data are still running."""
        search, ends = self._search, self._moments(self._end)
        given = search.given.get("as_of")
        if search.has("as_of"):
            return ends == self._moments(search["as_of"])
        if given not in (None, False):
            return ends == self._moment(given)
        latest = float(np.nanmax(ends, initial=-np.inf))
        if given is None and gathers(ends, latest):
            last = self._written(latest)
            search.doubt(
                Doubt(
                    f"In column {shown(self._end.label)}, {np.count_nonzero(ends == latest):,} units end on "
                    f"the last date, {last}. Is that the date of the data, on which they were still running?",
                    "as_of",
                    [Answer(last, "They were still running"), Answer(False, "They failed on that date")],
                    [self._end.label],
                    "For now they are taken to have failed.",
                )
            )
        return np.zeros(ends.size, dtype=bool)

    def has_no_start(self) -> Flags:
        return np.isnan(self._origin)

    def ages_today(self, running: Flags) -> Floats:
        """The ages on the date of the data, which the rows that are still `running` need."""
        search = self._search
        if search.has("as_of"):
            ages = self.ages(search["as_of"])
            refuse(search["as_of"].series, running & (ages < 0), "{} is before the unit's start.")
            return ages
        latest = float(np.nanmax(np.concatenate([self._origin, self._moments(self._end)])))
        if search.given.get("as_of", False) is False:
            search.ask(self._when(int(running.sum()), latest))
        today = self._moment(search.given["as_of"])
        if today < np.floor(latest):
            given = shown(search.given["as_of"])
            message = f"as_of: {given} is before the last date in the table, {self._written(latest)}."
            raise DataError(message, "as_of", [self._written(latest)])
        search.notes.append(f"Units still running are counted until {self._written(today)}.")
        return np.maximum(today - self._origin, 0)

    def _moments(self, column: Column) -> Floats:
        if not self._dated:
            return plain_numbers(self._search, column)
        found = column.moments[self._day_first]
        if found is None:
            order = "day" if self._day_first else "month"
            raise DataError(f"Column {shown(column.label)} has dates that cannot have the {order} first.")
        return _in_days(found)

    def _moment(self, given: Any) -> float:
        if not self._dated and is_number(given):
            return float(given)
        found = dates.parse(pd.Timestamp(given) if isinstance(given, np.datetime64) else given)
        if not self._dated or not found:
            expected = "a date such as '2024-12-31'" if self._dated else "a number, like those in the table"
            raise DataError(f"as_of: expected {expected}, or the name of a column, got {shown(given)}.")
        return float(_in_days(dates.as_dates([found[self._day_first] or found[not self._day_first]]))[0])

    def _written(self, moment: float) -> Any:
        return (
            dates.written(_EPOCH + np.timedelta64(round(moment * 86400), "s"))
            if self._dated
            else plain(moment)
        )

    def _when(self, running: int, latest: float) -> Doubt:
        answers = [
            Answer(column.label, f"The dates in {shown(column.label)}")
            for column in self._search.columns.values()
            if column.label not in (self._start.label, self._end.label)
            and is_calendar(column)
            and precedes(self._start, column)
        ]
        last = self._written(latest)
        answers.append(Answer(last, f"{last}, the last in the table"))
        today = datetime.date.today()
        now = str(today) if self._dated else today.year if self._start.years else None
        if now is not None and self._moment(now) > latest:
            answers.append(Answer(now, f"{now}, which is now"))
        return Doubt(
            f"{plural(running, 'row')} with nothing in {shown(self._end.label)} "
            f"{'are' if running > 1 else 'is'} "
            f"taken as still running since {shown(self._start.label)}. Up to what date is that known?",
            "as_of",
            answers,
            [self._end.label],
            advice=f"Give the date of the data, for example as_of={last!r}.",
            typed="date" if self._dated else "number",
        )

    def _order(self, columns: list[Column]) -> bool:
        """Whether the day comes first in dates such as 01/02/2023."""
        if (given := self._search.given.get("dayfirst")) is not None:
            return bool(given)
        readings = [column.moments for column in columns]
        orders = [order for order in (False, True) if all(found[order] is not None for found in readings)]
        if not orders:
            raise DataError(
                f"The dates in {shown(columns[0].label)} and {shown(columns[1].label)} have the day first in "
                "some rows and the month first in others. Write them in one way, best as 2024-12-31."
            )
        differing = [
            column
            for column, (one, other) in zip(columns, readings, strict=True)
            if one is not None and other is not None and one is not other
        ]
        if len(orders) == 1 or not differing:
            return orders[0]
        self._search.ask(
            Doubt(
                f"Column {shown(differing[0].label)} has dates such as {shown(differing[0].levels[0])}. "
                "Which comes first, the day or the month?",
                "dayfirst",
                [Answer(True, "The day comes first"), Answer(False, "The month comes first")],
                [column.label for column in differing],
            )
        )
