"""Dates as people write them."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stats_core.data.columns import distinct, is_number, refuse
from stats_core.data.status import RIGHT, WORDS, fold, key, vocabulary

Dates = NDArray[np.datetime64]

# How the names of the months begin in English, German, French, Spanish, Italian and Dutch.
_MONTHS = [
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|maer|mrt",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott",
    "nov",
    "dec|dez|dic",
]
_TIME = re.compile(r"[ t,]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?(?:z| ?utc| ?[-+]\d\d:?\d\d)?$")
_STANDARD = re.compile(r"(19|20)\d\d-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年] ?(\d\d?)(?:[-/.月] ?(\d\d?)日?|月)?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")
_MONTH_AND_YEAR = re.compile(r"(\d\d?)[-/](\d{4})")
_NAMED_MONTH = re.compile(
    r"(?:(?P<day>\d\d?)[-/. ]*)?(?P<month>[a-z]{3,9})[-/.' ]*"
    r"(?:(?P<later>\d\d?)(?:, ?| ))?(?P<year>\d{4}|\d\d)"
)
_LAST_SHORT_YEAR = 68  # as in POSIX: 68 is 2068, and 69 is 1969
#: From this year on, a date stands for "not yet", as 9999-12-31 does in business systems.
NEVER = 2999
#: What spreadsheets and SQL Server show for a date of 0.
_DAY_ZERO = np.array(["1899-12-30", "1899-12-31", "1900-01-01"], dtype="datetime64[s]")
_STILL_IN_SERVICE = vocabulary("active current present ongoing open in_use still_in_service in_betrieb")


class Readings(NamedTuple):
    """A written date with its month first, and with its day first. None where that makes no date."""

    month_first: datetime.datetime | None
    day_first: datetime.datetime | None


def parse(cell: object) -> Readings | None:
    """The date in a stripped cell, or None if it holds something else."""
    if isinstance(cell, pd.Period):
        cell = cell.start_time
    if isinstance(cell, datetime.date):
        moment = datetime.datetime(*cell.timetuple()[:6])
        return Readings(moment, moment)
    if is_number(cell) and 1e7 < cell < 1e8 and cell == int(cell):  # type: ignore[operator, call-overload]
        cell = f"{cell:.0f}"  # 20210115
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    text, clock = fold(cell), (0, 0, 0)
    if time := _TIME.search(text):
        hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        text, clock = text[: time.start()], (hour, int(time[2]), int(time[3] or 0))
    readings = Readings(*(_moment(parts, clock) for parts in _year_month_day(text)))
    return readings if any(readings) else None


def _year_month_day(text: str) -> list[tuple[int, int, int] | None]:
    """The parts with the month first, and with the day first."""
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), full_year(found[4])
        dotted = found[2] == "." and second <= 12  # no country writes month.day.year
        return [None if dotted else (year, first, second), (year, second, first)]
    parts = None
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (
            int(part or 1) for part in (found.groups()[:3] if found[1] else found.groups()[3:])
        )
        parts = (year, month, day) if found[3] or found[4] or "." not in text else None  # 2021.5 is a number
    elif found := _MONTH_AND_YEAR.fullmatch(text):
        parts = (int(found[2]), int(found[1]), 1)
    elif found := _NAMED_MONTH.fullmatch(text):
        month = next((i for i, start in enumerate(_MONTHS, 1) if re.match(start, found["month"])), 0)
        parts = (full_year(found["year"]), month, int(found["day"] or found["later"] or 1))
    return [parts, parts]


def is_open(cell: object) -> bool:
    """Whether a cell is empty, or says in place of a date that the unit is still in service."""
    word = key(cell)
    if re.fullmatch(r"0+([ ./]0+){2}|1900 01 00|0?1/0?0/1900|00[./]01[./]1900", word):
        return True
    return not word or word in _STILL_IN_SERVICE or (len(word) > 2 and WORDS.get(word) == RIGHT)


def full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year <= _LAST_SHORT_YEAR else 1900)


def _moment(parts: tuple[int, int, int] | None, clock: tuple[int, int, int]) -> datetime.datetime | None:
    with suppress(ValueError):
        # Numbers such as 1000-10 and 12345678 are not dates.
        if parts and (1800 <= parts[0] <= 2200 or parts[0] in (NEVER, 9999)):
            return datetime.datetime(*parts, *clock)
    return None


def as_dates(moments: Sequence[datetime.datetime | None]) -> Dates:
    """An array with NaT for None and for a date that stands for "not yet"."""
    return _without_placeholders(np.array([m or "NaT" for m in moments], dtype="datetime64[s]"))


def _without_placeholders(dates: Dates) -> Dates:
    never = (dates >= np.datetime64(str(NEVER))) | np.isin(dates, _DAY_ZERO)
    return np.where(never, np.datetime64("NaT"), dates)


def both_readings(column: pd.Series, *, refusing: bool = True) -> list[Dates | None]:
    """The column with the month first, and with the day first; None for an order that does not fit it.

    Where the order makes no difference, the two are one array. A cell that is no date is refused, or
    with `refusing` off taken as empty.
    """
    if column.dtype.kind == "M":
        dates = column.dt.tz_localize(None).to_numpy().astype("datetime64[s]")
        return [_without_placeholders(dates)] * 2
    codes, levels = distinct(column)
    if (standard := _all_standard(levels)) is not None:
        return [_without_placeholders(standard)[codes]] * 2
    parsed = [parse(level) for level in levels]
    if refusing:
        unread = np.array([not (p or is_open(level)) for p, level in zip(parsed, levels, strict=True)])
        refuse(column, unread[codes], "expected a date, got {}.")
    if all(p.month_first == p.day_first for p in parsed if p):
        return [as_dates([p and p.month_first for p in parsed])[codes]] * 2
    return [
        as_dates([p and p[order] for p in parsed])[codes] if all(p[order] for p in parsed if p) else None
        for order in (0, 1)
    ]


def _all_standard(levels: list[Any]) -> Dates | None:
    """The dates, if all are written as 2024-03-01 or 2024-03-01 14:30. NumPy reads those far more quickly."""
    if all(level is None or (isinstance(level, str) and _STANDARD.fullmatch(level)) for level in levels):
        with suppress(ValueError):
            return np.array([level or "NaT" for level in levels], dtype="datetime64[s]")
    return None


def written(moment: Any) -> str:
    """A date as 2024-03-01, with its time of day if it has one."""
    return str(np.datetime64(moment, "s")).replace("T", " ").removesuffix(" 00:00:00")
