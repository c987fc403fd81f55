"""A column of periods as positions on a regular calendar."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Ints
from stats_core.base.errors import DataError
from stats_core.data.columns import as_numbers, distinct, is_number, missing_rows, refuse, shown
from stats_core.data.status import fold
from stats_core.tables.cells import dates

# Whole numbers that spell a date: 20080930, 200809 and 20083.
_SPELLED = {
    r"(19\d\d|20\d\d)(0[1-9]|1[0-2])([0-3]\d)": r"\1-\2-\3",
    r"(19\d\d|20\d\d)(0[1-9]|1[0-2])": r"\1-\2",
    r"(19\d\d|20\d\d)([1-4])": r"\1Q\2",
}
_YEAR = r"(?:[fc]y)?[ ']?(?P<year>\d{4}|\d\d)"
# Q3 2019, 3Q19, 2019-Q3, FY2015 and FY2015/16. A quarter is a "trimestre" in the Romance languages.
_PARTS_OF_A_YEAR = [
    re.compile(pattern)
    for pattern in (
        rf"[qt](?P<quarter>[1-4])[-/ ]?{_YEAR}",
        rf"(?P<quarter>[1-4])[qt][-/ ]?{_YEAR}",
        rf"{_YEAR}[-/ :]?[qt](?P<quarter>[1-4])",
        rf"(?=[fc]y){_YEAR}(?:[-/]\d\d)?",
    )
]
_SPARSEST = 3  # calendar periods for each one that has rows


def read_periods(column: pd.Series, firm: Ints) -> tuple[Ints, pd.Index]:
    """Each row's position, and the label of every period from the first to the last."""
    refuse(column, missing_rows(column), "the period is missing. Fill it in or remove the row.")
    codes, levels = distinct(column)
    frequency = None
    if all(
        is_number(level) or (isinstance(level, str) and re.fullmatch(r"-?\d+", level)) for level in levels
    ):
        numbers = as_numbers(column)
        whole = (np.abs(numbers) < 1e15) & (numbers == np.round(numbers))
        refuse(column, ~whole, "expected a whole number or a date, got {}.")
        ordinals, levels = numbers.astype(np.int64), _spelled([str(int(level)) for level in levels])
    if levels:
        months = _months(column, codes, levels)[codes]
        order = np.lexsort((months, firm))
        # Firms may close their books in different months, so the spacing is read within firms.
        spacing = np.gcd.reduce(np.diff(months[order])[np.diff(firm[order]) == 0], initial=0) or 1
        frequency, length = ("Y", 12) if spacing % 12 == 0 else ("Q", 3) if spacing % 3 == 0 else ("M", 1)
        ordinals = months // length
    used = np.unique(ordinals)
    step = int(np.gcd.reduce(np.diff(used), initial=0)) or 1
    if (used[-1] - used[0]) // step >= _SPARSEST * len(used):
        row = int(np.argmax(ordinals == used[np.diff(used).argmax() + 1]))
        raise DataError(
            f"Column {shown(column.name)}, row {row + 1}: a long gap comes before {shown(column.iloc[row])}, "
            "and most periods have no rows. Give dates, or number the periods 1, 2, 3 and so on."
        )
    calendar = np.arange(used[0], used[-1] + 1, step)
    labels = pd.PeriodIndex.from_ordinals(calendar, freq=frequency) if frequency else pd.Index(calendar)
    return (ordinals - used[0]) // step, labels.rename("period")


def _spelled(digits: list[str]) -> list[str]:
    """The dates that these whole numbers spell, or none if they merely count."""
    for pattern, date in _SPELLED.items():
        if all(re.fullmatch(pattern, text) for text in digits):
            return [re.sub(pattern, date, text) for text in digits]
    return []


def _months(column: pd.Series, codes: Ints, levels: list[Any]) -> Ints:
    """Months since January 1970. "01/02/2008" is read in the order that gives more distinct months."""
    readings = [np.array([month_of(level, first) for level in levels]) for first in (False, True)]
    months = max(readings, key=lambda reading: len(np.unique(reading)))
    refuse(column, np.isnan(months)[codes], "expected a whole number or a date such as 2008-09, got {}.")
    return months.astype(np.int64)


def month_of(level: Any, day_first: bool = False) -> float:
    """The month of a date or a period, counted from January 1970; NaN for anything else."""
    if isinstance(level, str):
        text = re.sub(r"^(\d{4})[ -]?m(\d\d?)$", r"\1-\2", fold(level))
        if part := next(filter(None, (pattern.fullmatch(text) for pattern in _PARTS_OF_A_YEAR)), None):
            quarter = int(part.groupdict().get("quarter", 1))
            return 12 * (dates.full_year(part["year"]) - 1970) + 3 * (quarter - 1)
        if readings := dates.parse(text):
            level = readings[day_first] or readings[not day_first]
        elif re.search(r"\d{4}", text):
            with suppress(ValueError):
                level = pd.Period(level)
    return 12 * (level.year - 1970) + level.month - 1 if hasattr(level, "month") else np.nan


def find_period(periods: pd.Index, label: Any, argument: str) -> int:
    """The position of the period that a user named."""
    with suppress(ValueError, TypeError, KeyError):
        dated = isinstance(periods, pd.PeriodIndex)
        text = (_spelled([str(label)]) or [str(label)])[0]
        if dated and not text.isdigit():
            text = str(np.datetime64(int(month_of(text)), "M"))
        return int(periods.get_loc(pd.Period(text, periods.freq) if dated else int(str(label))))
    raise DataError(f"{argument}: expected a period from {periods[0]} to {periods[-1]}, got {shown(label)}.")
