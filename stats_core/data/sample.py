"""One variable's observations, each exact or censored."""

from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Flags, Floats, frozen
from stats_core.base.display import Printable, plural
from stats_core.base.errors import DataError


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

    def __init__(
        self,
        values: ArrayLike,
        event: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        name: str | None = None,
    ) -> None:
        lower = np.asarray(values, dtype=float)
        upper = lower if event is None else np.where(np.asarray(event, dtype=bool), lower, np.inf)
        self._store(lower, upper, count, entry, name)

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
        """Rows known to lie in (lower, upper]. NaN or ±inf is an open end; equal ends are exact."""
        low, high = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
        sample = cls.__new__(cls)
        sample._store(
            np.where(np.isfinite(low), low, -np.inf),
            np.where(np.isfinite(high), high, np.inf),
            count,
            entry,
            name,
        )
        return sample

    def _store(
        self, lower: Floats, upper: Floats, count: ArrayLike | None, entry: ArrayLike | None, name: str | None
    ) -> None:
        if lower.size == 0:
            raise DataError("The sample is empty.")
        vars(self).update(
            lower=frozen(lower),
            upper=frozen(upper),
            count=frozen(np.ones(lower.size) if count is None else count),
            entry=frozen(np.full(lower.size, -np.inf) if entry is None else entry),
            name=name or "value",
        )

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
        return f"Sample of {self.name!r}: {self.describe()}", None


def as_sample(data: Any) -> Sample:
    """`data` as a Sample: from a Sample, DataFrame, Series, array or SciPy ``CensoredData``."""
    return data if isinstance(data, Sample) else Sample(data)
