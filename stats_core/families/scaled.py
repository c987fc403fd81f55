"""Data as a family sees it: free of units, and sorted into kinds of row."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats, Ints

#: Stands for an infinite standardised value: every family evaluates there without overflow or NaN.
FAR = 1e100


@dataclass(frozen=True)
class StandardAxis:
    """y = (x − center)/scale, or the same of log x, so that units never matter."""

    log: bool
    center: float
    scale: float

    def forward(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=float)
        return ((np.log(np.maximum(x, 0)) if self.log else x) - self.center) / self.scale

    def finite(self, x: ArrayLike) -> Floats:
        """`forward`, with `FAR` in place of infinity."""
        return self.forward(x).clip(-FAR, FAR)

    def back(self, y: Floats) -> Floats:
        value = self.center + self.scale * y
        return np.exp(value) if self.log else value

    def log_slope(self, y: Floats) -> Floats:
        """log dx/dy, which turns a log density of y into one of x."""
        return np.log(self.scale) + self.log * (self.center + self.scale * y)


class Points(NamedTuple):
    y: Floats
    weight: Floats


class Spans(NamedTuple):
    lower: Floats
    upper: Floats
    weight: Floats


NO_POINTS, NO_SPANS = Points(*np.empty((2, 0))), Spans(*np.empty((3, 0)))
RowKind = Literal["exact", "right", "left", "between", "entry"]


@dataclass(frozen=True)
class ScaledRows:
    """The terms of a likelihood. Adding `constant` puts the log-likelihood on the data's own scale.

    `origins`, where it is kept, gives for each kind the row of the sample that each term came from.
    """

    axis: StandardAxis
    exact: Points = NO_POINTS
    right: Points = NO_POINTS
    left: Points = NO_POINTS
    between: Spans = NO_SPANS
    entry: Points = NO_POINTS
    constant: float = 0.0
    origins: dict[RowKind, Ints] | None = None

    @cached_property
    def by_kind(self) -> dict[RowKind, Points | Spans]:
        """The kinds that have any term."""
        kinds: dict[RowKind, Points | Spans] = {
            "exact": self.exact,
            "right": self.right,
            "left": self.left,
            "between": self.between,
            "entry": self.entry,
        }
        return {kind: terms for kind, terms in kinds.items() if terms.weight.size}

    @property
    def simple(self) -> bool:
        """Whether every row is exact or right censored, with no truncation."""
        return not (self.left.y.size or self.between.weight.size or self.entry.y.size)

    @property
    def events(self) -> int:
        """The failures or, where they are fewer, the detections: the units that carry the information."""
        placed = self.exact.weight.sum() + self.between.weight.sum()
        right, left = self.right.weight.sum(), self.left.weight.sum()
        return round(placed + min(left, right))

    @property
    def first_entry(self) -> float:
        """The value from which some unit was watched: −inf unless every unit entered late."""
        if not self.entry.y.size:
            return -np.inf
        units = sum(terms.weight.sum() for kind, terms in self.by_kind.items() if kind != "entry")
        return float(self.entry.y.min()) if self.entry.weight.sum() > units - 0.5 else -np.inf

    @property
    def last_lower(self) -> float:
        """The largest value that some unit is known to have reached."""
        return max(
            (y.max() for y in (self.exact.y, self.right.y, self.between.lower) if y.size), default=-np.inf
        )

    @property
    def first_upper(self) -> float:
        """The smallest value by which some unit is known to have failed."""
        return min(
            (y.min() for y in (self.exact.y, self.left.y, self.between.upper) if y.size), default=np.inf
        )

    def as_spans(self) -> Spans:
        """Every term but the entries, as the range that its values lie in."""
        above, below = np.full(self.right.y.size, np.inf), np.full(self.left.y.size, -np.inf)
        return Spans(
            np.concatenate([self.exact.y, self.right.y, below, self.between.lower]),
            np.concatenate([self.exact.y, above, self.left.y, self.between.upper]),
            np.concatenate([self.exact.weight, self.right.weight, self.left.weight, self.between.weight]),
        )

    def failures(self) -> Points:
        """One value to stand for each failure, for starting a search."""
        middle = (self.between.lower + self.between.upper) / 2
        weights = [self.exact.weight, self.left.weight, self.between.weight]
        return Points(np.concatenate([self.exact.y, self.left.y, middle]), np.concatenate(weights))
