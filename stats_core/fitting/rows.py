"""A sample as the likelihood wants it: standardised, and sorted into kinds of row."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Flags, Floats
from stats_core.base.errors import DataError
from stats_core.data.sample import Sample

_NARROW = 1e-7  # an interval this narrow is a density times its width, which rounding cannot spoil


@dataclass(frozen=True)
class Axis:
    """y = (x − center)/scale, or the same of log x, so that units never matter."""

    log: bool
    center: float
    scale: float

    def forward(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=float)
        return ((np.log(np.maximum(x, 0)) if self.log else x) - self.center) / self.scale

    def back(self, y: Floats) -> Floats:
        value = self.center + self.scale * y
        return np.exp(value) if self.log else value


class Points(NamedTuple):
    y: Floats
    weight: Floats


class Spans(NamedTuple):
    lower: Floats
    upper: Floats
    weight: Floats


_NO_POINTS, _NO_SPANS = Points(*np.empty((2, 0))), Spans(*np.empty((3, 0)))


@dataclass(frozen=True)
class Rows:
    """The terms of a likelihood. Adding `constant` puts the log-likelihood on the data's own scale."""

    axis: Axis
    exact: Points
    right: Points
    left: Points
    between: Spans
    entry: Points
    constant: float

    @property
    def simple(self) -> bool:
        """Whether every row is exact or right censored, with no truncation."""
        return not (self.left.y.size or self.between.weight.size or self.entry.y.size)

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

    def failures(self) -> Points:
        """One value to stand for each failure, for starting a search."""
        middle = (self.between.lower + self.between.upper) / 2
        weights = [self.exact.weight, self.left.weight, self.between.weight]
        return Points(np.concatenate([self.exact.y, self.left.y, middle]), np.concatenate(weights))


def entries(sample: Sample) -> Floats:
    """Each row's entry, or −inf where it was not late. For positive data, an entry at 0 is not late."""
    if not sample.truncated:
        return np.full(sample.entry.size, -np.inf)
    positive = sample.lower.min(where=~sample.left_censored, initial=np.inf) >= 0
    return np.where(sample.entry > 0, sample.entry, -np.inf) if positive else sample.entry


def make_rows(sample: Sample, log: bool, center: float | None = None, scale: float | None = None) -> Rows:
    """Standardise by the median and quartiles of the failures, unless `center` or `scale` is given."""
    lower, upper, count = sample.lower, sample.upper, sample.count
    if log and lower.min() <= 0:
        _check_positive(sample)
        lower = np.where(lower > 0, lower, -np.inf)
    entry = _NO_POINTS
    if sample.truncated:
        start = entries(sample)
        lower = np.maximum(lower, start)
        entry = _pick(start, count, (start > (0 if log else -np.inf)) & (count > 0))
    used = count > 0
    observed, open_above = (lower == upper) & used, upper == np.inf
    exact, right = _pick(lower, count, observed), _pick(lower, count, open_above & used & (lower > -np.inf))
    left, between = _NO_POINTS, _NO_SPANS
    if exact.y.size + right.y.size < count.size:
        rest, open_below = used & ~observed & ~open_above, lower == -np.inf
        left, spans = _pick(upper, count, rest & open_below), rest & ~open_below
        between = Spans(lower[spans], upper[spans], count[spans])
    ends = [exact.y, right.y, left.y, between.lower, between.upper, entry.y]
    if log:
        ends = [np.log(y) if y.size else y for y in ends]
    constant = -float(exact.weight @ ends[0]) if log else 0.0
    center, spread = _center_and_spread([ends[0], *ends[2:5]], ends[1], center)
    axis = Axis(log, center, scale or spread)
    y, beyond, below, low, high, since = [(y - center) / axis.scale if y.size else y for y in ends]
    constant -= float(exact.weight.sum()) * math.log(axis.scale)
    exact, between = Points(y, exact.weight), Spans(low, high, between.weight)
    if low.size and (narrow := high - low < _NARROW).any():
        weight = between.weight[narrow]
        constant += float(weight @ np.log(np.maximum(high - low, 1e-16)[narrow]))
        exact = Points(np.r_[y, (low + high)[narrow] / 2], np.r_[exact.weight, weight])
        between = Spans(*(part[~narrow] for part in between))
    right, left, entry = Points(beyond, right.weight), Points(below, left.weight), Points(since, entry.weight)
    return Rows(axis, exact, right, left, between, entry, constant)


def _pick(values: Floats, count: Floats, rows: Flags) -> Points:
    index = rows.nonzero()[0]  # several times faster than a mask on long, mixed arrays
    return Points(values[index], count[index])


def _center_and_spread(failed: list[Floats], stopped: Floats, center: float | None) -> tuple[float, float]:
    some = np.concatenate([y[:: y.size // 2000 + 1] for y in failed])
    if some.size == 0:
        return center or 0.0, 1.0
    some.sort()
    middle, quarter = float(some[some.size // 2]), some.size // 4
    spread = float(some[-1 - quarter] - some[quarter])
    if center is not None:
        middle, spread = center, middle - center
    reach = max(float(some[-1]), float(stopped.max()) if stopped.size else -math.inf) - float(some[0])
    if spread <= 1e-3 * reach and (some.size < 8 or spread <= 0):  # too few distinct failures to go by
        spread = reach
    spread = max(spread, 1e-4 * reach)  # so that an outlier stays within reach of the searches
    return middle, spread or max(float(np.abs(y - middle).max()) for y in failed if y.size) or 1.0


def _check_positive(sample: Sample) -> None:
    bad = ((sample.upper <= 0) | ((sample.lower < 0) & ~sample.left_censored)) & (sample.count > 0)
    if bad.any():
        row = int(bad.argmax())
        value = sample.upper[row] if sample.upper[row] <= 0 else sample.lower[row]
        others = f" (and {bad.sum() - 1:,} more)" if bad.sum() > 1 else ""
        raise DataError(
            f"This family needs positive values, but row {row + 1} of {sample.name!r} has {value:g}{others}. "
            "Enter a failure at 0 as left censored at the first inspection, or choose a family for values of "
            "any sign, such as 'normal' or 'sev'."
        )
