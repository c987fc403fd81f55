"""The arrays behind a sample: taking them from arguments, and checking them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.display import plural
from stats_core.base.errors import DataError
from stats_core.data import status
from stats_core.data.columns import RowError, as_numbers, censored_numbers, distinct, shown

_MOST_UNITS = 2.0**53  # past this, floats no longer count exactly


class Rows(NamedTuple):
    """Row i is `units[i]` units in (lower[i], upper[i]], watched from `entry[i]`."""

    lower: Floats
    upper: Floats
    units: Floats | None
    entry: Floats | None

    def take(self, rows: Flags | Ints) -> "Rows":
        return Rows(*(None if part is None else part[rows] for part in self))  # type: ignore[arg-type]


def _vector(name: str, given: Any, size: int | None = None) -> Any:
    """An argument as a one-dimensional array. Given a `size`, a single value stands for all rows."""
    if isinstance(given, np.ma.MaskedArray):
        given = np.ma.filled(given.astype(float), np.nan)
    try:
        array = np.asarray(given)
    except ValueError:
        raise DataError(f"{name}: expected one value for each row, got rows of different lengths.") from None
    if array.ndim == 0 and size is not None:
        return np.full(size, array)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        got = shown(given) if array.ndim == 0 else f"an array of shape {array.shape}"
        raise DataError(f"{name}: expected a list or one-dimensional array, got {got}.")
    if size is not None and array.size != size:
        raise DataError(f"{name}: expected {plural(size, 'value')}, one for each row, got {array.size:,}.")
    return array


def _numbers(name: str, given: Any, size: int | None = None) -> Floats:
    """An argument as floats, with NaN where a value is missing."""
    array = _vector(name, given, size)
    if array.dtype.kind in "fiu":
        return array.astype(float, copy=False)
    return as_numbers(pd.Series(array, name=name), allow_missing=True)


def exact_or_censored(values: Floats, marks: Any, kinds: Floats | None) -> tuple[Floats, Floats]:
    """The ends of rows given as values, with the marks written into them and their statuses."""
    right, left = marks == ">", marks == "<"
    if kinds is not None:
        _reject(
            kinds == status.INTERVAL, "an interval censored row needs lower and upper ends, not one value"
        )
        _reject(
            right & (kinds != status.RIGHT), "the value is marked as right censored, but its status is not"
        )
        # A left censored unit has failed and is also censored, so either status agrees with "<".
        right, left = (kinds == status.RIGHT) & ~left, left | (kinds == status.LEFT)
    return np.where(left, -np.inf, values), np.where(right, np.inf, values)


def open_ends(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The ends with NaN and either infinity taken as open."""
    return np.where(np.isfinite(lower), lower, -np.inf), np.where(np.isfinite(upper), upper, np.inf)


def _reject(bad: Flags, problem: str, *cells: Floats) -> None:
    if np.count_nonzero(bad):  # quicker than any() on small arrays
        row = int(bad.argmax())
        raise RowError.at("Row", bad, f"{problem.format(*(shown(cell[row]) for cell in cells))}.")


def check_values(values: Floats) -> None:
    """Refuse NaN and infinite values."""
    if not np.isfinite(values).all():
        _reject(np.isnan(values), "the value is missing. Fill it in or remove the row")
        _reject(
            np.isinf(values), "expected a finite value, got {}. Give the last value seen, as censored", values
        )


def checked(rows: Rows) -> Rows:
    """`rows`, if they make a sample."""
    lower, upper, count, entry = rows
    if lower.size == 0:
        raise DataError("The sample is empty.")
    _reject(lower > upper, "the lower end, {}, is above the upper end, {}", lower, upper)
    _reject(np.isinf(lower) & np.isinf(upper), "both ends are missing or open. Fill one in or remove the row")
    if count is not None:
        whole = (count >= 0) & (count <= _MOST_UNITS) & (count == np.floor(count))
        _reject(~whole, "expected a count that is a whole number, 0 or more, got {}", count)
        if not count.any():
            raise DataError("The sample is empty: every count is 0.")
    if entry is not None:
        _reject(~(entry < np.inf), "expected an age at entry, got {}. Use 0 for a unit seen from new", entry)
        # A unit that had failed by `upper`, but was working at entry, failed between the two.
        from_start = (lower < upper) & (upper < np.inf) & ((lower == -np.inf) | (lower == 0))
        _reject(from_start & (entry >= upper), "the entry, {}, is not before the upper end, {}", entry, upper)
        lower = np.where(from_start & (entry != 0), np.maximum(lower, entry), lower)
        _reject((entry > lower) & ~from_start, "the entry, {}, is after the value, {}", entry, lower)
    return Rows(lower, upper, count, entry)


def array_rows(values: Any, event: Any, count: Any, entry: Any) -> Rows:
    """The checked rows for the arguments of `Sample`."""
    array = _vector("values", values)
    if array.dtype.kind in "fiu":
        numbers, marks = array.astype(float, copy=False), None
    else:
        numbers, marks = censored_numbers(pd.Series(array, name="values"))
    check_values(numbers)
    kinds = None if event is None else _kinds(_vector("event", event, array.size))
    if marks is None and (kinds is None or kinds.dtype == bool):
        return _with_units(
            numbers, numbers if kinds is None else np.where(kinds, numbers, np.inf), count, entry
        )
    return _with_units(
        *exact_or_censored(numbers, np.array("") if marks is None else marks, kinds), count, entry
    )


def interval_rows(lower: Any, upper: Any, count: Any, entry: Any) -> Rows:
    """The checked rows for the arguments of `Sample.from_intervals`."""
    low = _numbers("lower", lower)
    return _with_units(*open_ends(low, _numbers("upper", upper, low.size)), count, entry)


def _with_units(lower: Floats, upper: Floats, count: Any, entry: Any) -> Rows:
    count = None if count is None else _numbers("count", count, lower.size)
    entry = None if entry is None else _numbers("entry", entry, lower.size)
    return checked(Rows(lower, upper, count, entry))


def _kinds(event: Any) -> Any:
    """True or false for each row; or, for statuses in words, their kinds."""
    expected = "expected an event of 1 or true (observed), or 0 or false (right censored), got {}"
    if event.dtype.kind in "bfiu":
        _reject((event != 0) & (event != 1), expected, event)
        return event.astype(bool)
    codes, levels = distinct(pd.Series(event))
    keys = [status.key(level) for level in levels]
    meanings = status.plain_meanings(set(keys), yes=status.OBSERVED, no=status.RIGHT)
    kinds = np.array([meanings.get(key, np.nan) for key in keys])[codes]
    _reject(np.isnan(kinds), expected, event)
    return kinds
