"""One variable's observations, each exact or censored."""

import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from stats_core.base.arrays import Flags, Floats, frozen
from stats_core.base.display import Printable, plural
from stats_core.base.errors import DataError
from stats_core.data.account import Account
from stats_core.data.columns import shown
from stats_core.data.rows import Rows, array_rows, interval_rows
from stats_core.data.units import split_name, unit_in_name

_NO_TABLE = Account()


class Sample(Printable):
    """Observations of one variable, exact or censored, with counts and left truncation.

    Parameters
    ----------
    values : array
        The observed values, or for a censored unit the value that it is known to exceed.
    event : array of bool, optional
        True where the value was observed, false where it is right censored.
    count : array, optional
        How many units each row stands for.
    entry : array, optional
        The age at which each unit came under observation (left truncation).
    name : str, optional
        What was measured; it labels axes.

    Attributes
    ----------
    lower, upper : array
        Row i lies in (lower[i], upper[i]]. Equal ends are exact; an open end is infinite.
    count : array
        Whole numbers, held as floats. A row with count 0 carries no information.
    entry : array
        -inf for a unit observed from the start.
    unit : str or None
        The unit of measurement, if the name or the table gives one.
    account : Account
        For a sample from a table, what became of each column and row.
    warnings : tuple of str
        The doubts about that table that are still open.

    Examples
    --------
    >>> import stats_core as sc
    >>> sc.Sample([410, 620, 880, 880], event=[1, 1, 1, 0], name="hours")
    Sample of 'hours': 4 units, 3 observed, 1 right censored (Type II)
    """

    lower: Floats
    upper: Floats
    count: Floats
    entry: Floats
    name: str
    unit: str | None
    account: Account
    warnings: tuple[str, ...]

    def __init__(
        self,
        values: ArrayLike,
        event: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        name: str | None = None,
    ) -> None:
        if name is None and isinstance(values, pd.Series) and values.name is not None:
            name = str(values.name)
        self._store(array_rows(values, event, count, entry), name)

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        name: str | None = None,
    ) -> Self:
        """Rows known to lie in (lower, upper]. NaN or ±inf is an open end; equal ends are exact.

        Examples
        --------
        >>> import stats_core as sc
        >>> sc.Sample.from_intervals([None, 10, 20], [10, 20, None], count=[2, 5, 3])
        Sample of 'value': 10 units, 3 right censored, 2 left censored, 5 interval censored
        """
        return cls.__new__(cls)._store(interval_rows(lower, upper, count, entry), name)

    @classmethod
    def from_table(
        cls,
        frame: pd.DataFrame,
        *,
        failed: object = None,
        missing: str = "refuse",
        strict: bool = False,
        **columns: Any,
    ) -> Self:
        """The sample in a table, with every column and row accounted for.

        Parameters
        ----------
        frame : DataFrame
        failed : optional
            The status, or list of statuses, that means observed, for codes such as 1/2.
        missing : {"refuse", "drop"}
            What to do with a row that lacks a value. Dropping warns with the rows' numbers.
        strict : bool
            Raise each doubt about the table as a `DataError`, instead of warning and going on.
        **columns
            The names of the columns for values, event (1 = observed), censored (1 = censored), count,
            entry, lower and upper. A role that is left out is recognised; False turns it off. The page on
            data formats lists the further keywords, for dates, life tables, non-detects, codes and groups.

        Returns
        -------
        Sample

        Raises
        ------
        DataError
            Where the table can be read in several ways. Its ``argument`` and ``choices`` settle the matter.

        Examples
        --------
        >>> import stats_core as sc
        >>> sc.Sample.from_table(sc.datasets.load("pressure_vessels"))
        Sample of 'life (hours)': 39 units, 16 observed, 23 right censored (Type II)
        Columns used: 'life (hours)' (values), 'failed' (status), 'count' (count).
        """
        from stats_core.tables.sample.read import sample_of, with_options

        sample = cls.__new__(cls)
        vars(sample).update(vars(sample_of(frame, with_options(columns, failed, missing), strict)))
        return sample

    @classmethod
    def _of(
        cls, rows: Rows, name: str | None, unit: str | None, account: Account, warnings: tuple[str, ...]
    ) -> Self:
        sample = cls.__new__(cls)._store(rows, name)
        vars(sample).update(unit=unit or sample.unit, account=account, warnings=warnings)
        return sample

    def to_frame(self) -> pd.DataFrame:
        """The sample as a table that `from_table` reads back, with only the columns that it needs.

        Examples
        --------
        >>> import stats_core as sc
        >>> sc.Sample([410, 620], event=[1, 0], name="hours").to_frame()
           hours  event
        0  410.0      1
        1  620.0      0
        """
        columns: dict[str, Any]
        if (self.observed | self.right_censored).all():
            columns = {"value" if self.name in ("event", "count", "entry") else self.name: self.lower}
            if self.right_censored.any():
                columns["event"] = self.observed.astype(int)
        else:
            unit = "" if self.name == "value" else f" ({self.name})"
            columns = {f"lower{unit}": self.lower, f"upper{unit}": self.upper}
        if (self.count != 1).any():
            columns["count"] = self.count.astype(np.int64)
        if (self.entry > -np.inf).any():
            columns["entry"] = self.entry
        return pd.DataFrame(columns)

    def _store(self, rows: Rows, name: str | None) -> Self:
        lower, upper, count, entry = rows
        vars(self).update(
            lower=frozen(lower),
            upper=frozen(upper),
            count=frozen(np.ones(lower.size) if count is None else count),
            entry=frozen(np.full(lower.size, -np.inf) if entry is None else entry),
            name=str(name or "value"),
            unit=unit_in_name(name) if name else None,
            account=_NO_TABLE,
            warnings=(),
        )
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # Rebuilding keeps the arrays read-only, which copying and pickling them would not.
        rows = Rows(self.lower, self.upper, self.count, self.entry)
        return self._of, (rows, self.name, self.unit, self.account, self.warnings)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Sample cannot be changed; make a new one.")

    @cached_property
    def observed(self) -> Flags:
        """The rows whose value is known exactly."""
        return frozen(self.lower == self.upper, bool)

    @cached_property
    def right_censored(self) -> Flags:
        """The rows known only to exceed `lower`."""
        return frozen(self.upper == np.inf, bool)

    @cached_property
    def left_censored(self) -> Flags:
        """The rows known only to be at most `upper`."""
        return frozen(self.lower == -np.inf, bool)

    @cached_property
    def interval_censored(self) -> Flags:
        """The rows with two different, finite ends."""
        return frozen(~(self.observed | self.right_censored | self.left_censored), bool)

    @cached_property
    def n(self) -> int:
        """The number of units."""
        return int(self.count.sum())

    @cached_property
    def failures(self) -> int:
        """The number of units that are not right censored."""
        return self.n - int(self.count @ self.right_censored)

    @cached_property
    def truncated(self) -> bool:
        """Whether any unit came under observation late. An entry at 0 of positive data is not late."""
        late = self.entry > -np.inf
        if late.any() and self.lower.min(where=~self.left_censored, initial=np.inf) >= 0:
            late = self.entry > 0
        return bool((late & (self.count > 0)).any())

    @cached_property
    def scheme(self) -> str:
        """How the sample was censored: "complete", "type2", "type1" or "general".

        Type II stops at the last failure; Type I stops at one later point.
        """
        used = self.count > 0
        if self.truncated or (used & (self.left_censored | self.interval_censored)).any():
            return "general"
        stops, failed = self.lower[used & self.right_censored], self.lower[used & self.observed]
        if stops.size == 0:
            return "complete"
        last = failed.max(initial=-np.inf)
        if stops.min() != stops.max() or stops[0] < last:
            return "general"
        return "type2" if stops[0] == last else "type1"

    @property
    def name_and_unit(self) -> tuple[str, str]:
        """The two apart, for sentences: ("sea level", "m") for "sea level (m)". Either may be empty."""
        return split_name(self.name, self.unit)

    @property
    def label(self) -> str:
        """The name for an axis: with the unit, if it lacks it."""
        return f"{self.name} ({self.unit})" if self.unit and not unit_in_name(self.name) else self.name

    def describe(self) -> str:
        """The numbers of units of each kind, in a line."""
        kinds = {
            "observed": self.observed,
            "right censored": self.right_censored,
            "left censored": self.left_censored,
            "interval censored": self.interval_censored,
        }
        parts = [f"{total:,.0f} {kind}" for kind, rows in kinds.items() if (total := self.count @ rows)]
        if self.scheme == "complete":
            parts = ["none censored"]
        note = {"type1": " (Type I)", "type2": " (Type II)"}.get(self.scheme, "")
        return ", ".join([plural(self.n, "unit"), *parts]) + (", left truncated" if self.truncated else note)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return "\n".join([f"Sample of {self.name!r}: {self.describe()}", *self.account.lines()]), None


def as_sample(data: Any) -> Sample:
    """`data` as a Sample: from a Sample, DataFrame, Series, array, list or SciPy ``CensoredData``.

    Examples
    --------
    >>> from stats_core.data.sample import as_sample
    >>> as_sample([410, 620, "880+"])
    Sample of 'value': 3 units, 2 observed, 1 right censored (Type I)
    """
    if isinstance(data, Sample):
        return data
    if isinstance(data, pd.DataFrame):
        return Sample.from_table(data)
    if isinstance(data, str | bytes | os.PathLike):
        raise DataError(f"Expected data, got {shown(data)}. To read a file, use read_sample(path).")
    if isinstance(data, Mapping):
        raise DataError("Expected data, got a dictionary. For columns by name, pass pd.DataFrame(data).")
    # The module's name is looked at first so that other input does not load scipy.stats.
    if type(data).__module__.startswith("scipy.stats") and isinstance(data, scipy.stats.CensoredData):
        # SciPy offers no public way to get the observations back.
        exact, left, right, between = data._uncensored, data._left, data._right, data._interval
        return Sample.from_intervals(
            np.concatenate([exact, np.full(left.size, -np.inf), right, between[:, 0]]),
            np.concatenate([exact, left, np.full(right.size, np.inf), between[:, 1]]),
        )
    return Sample(list(data) if isinstance(data, Iterator) else data)
