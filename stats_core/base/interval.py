"""The one type that every interval has."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import scalar_or_array
from stats_core.base.display import Printable, number, percent
from stats_core.base.errors import FitError

#: Ends within this factor of each other are read together, so the noisier one sets the digits of both.
_ALIKE = 3


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Interval(Printable):
    """An interval, or an array of them. ``low, high = interval`` unpacks it.

    Attributes
    ----------
    low, high : float or array
        The ends. The open end of a one-sided bound is the limit of the quantity's range.
    estimate : float or array
        The point estimate.
    confidence : float
        The nominal confidence level.
    method : str
        How the interval was computed.
    exact : bool
        True only where coverage equals `confidence` up to simulation error.
    mc_error : pair
        The simulation standard errors of `low` and `high`; zero where nothing was simulated.
    warnings : tuple of str
        Reasons to doubt the interval.
    trust : str
        Where it is not `exact`, a sentence on how far the stated confidence can be trusted.
    """

    low: Any
    high: Any
    estimate: Any
    confidence: float
    method: str
    exact: bool = False
    mc_error: tuple[Any, Any] = (0.0, 0.0)
    warnings: tuple[str, ...] = ()
    trust: str = ""

    def __post_init__(self) -> None:
        parts = np.broadcast_arrays(self.low, self.high, self.estimate, *self.mc_error)
        low, high, estimate, *errors = map(scalar_or_array, parts)
        if np.isnan(low).any() or np.isnan(high).any():
            raise FitError(f"The {self.method} interval is undefined for this data. Try another method.")
        stored = {"low": low, "high": high, "estimate": estimate, "mc_error": tuple(errors)}
        for name, value in stored.items():
            object.__setattr__(self, name, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        Interval.__post_init__(self)  # copying and pickling make arrays writeable

    def __iter__(self) -> Iterator[Any]:
        return iter((self.low, self.high))

    def __str__(self) -> str:
        return repr(self) if np.ndim(self.low) else "({}, {})".format(*self.printed_ends())

    def printed_ends(self) -> tuple[str, str]:
        """The ends of a single interval as text, with the digits that `mc_error` supports."""
        span, errors = self.high - self.low, self.mc_error
        if 0 < abs(self.low) < np.inf and 1 / _ALIKE < abs(self.high / self.low) < _ALIKE:
            errors = max(errors), max(errors)
        return number(self.low, errors[0], span), number(self.high, errors[1], span)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        label = f"{percent(self.confidence)} confidence, {self.method}, "
        label += "exact" if self.exact else f"approximate\n{self.trust}".strip()
        if np.ndim(self.low) == 0:
            return f"{self}, estimate {number(self.estimate, span=self.high - self.low)}; {label}", None
        rows = [
            (
                number(estimate, span=high - low),
                number(low, e_low, high - low),
                number(high, e_high, high - low),
            )
            for estimate, low, high, e_low, e_high in np.broadcast(self.estimate, *self, *self.mc_error)
        ]
        return f"Intervals: {label}", pd.DataFrame(rows, columns=["estimate", "low", "high"])
