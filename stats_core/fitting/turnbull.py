"""Turnbull's estimate, for any censoring and left truncation.

The log-likelihood is concave in the cumulative hazard at the ends of the cells that can hold probability.
EM steps alternate with iterative convex minorant steps, which empty the cells that EM drains only slowly.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from stats_core.base.arrays import Floats, Ints
from stats_core.data.sample import Sample
from stats_core.fitting.rows import entries


class Steps(NamedTuple):
    """The cdf rises somewhere in each (lower, upper], and is `cdf` at its upper end."""

    lower: Floats
    upper: Floats
    cdf: Floats
    bridged: bool  # whether a survivor was added where the risk set emptied
    converged: bool


def turnbull_steps(sample: Sample, most: int | None = None) -> Steps:
    """With `most`, rows are widened to about that many distinct ends if they have more."""
    used = sample.count > 0
    entry, upper, count = entries(sample)[used], sample.upper[used], sample.count[used]
    exact, lower = sample.observed[used], np.maximum(sample.lower[used], entry)
    ends = np.unique(np.concatenate([lower, upper, entry, [-np.inf, np.inf]]))
    if most and ends.size > 2 * most:
        ranks = ends.size * scipy.special.expit(np.linspace(-1, 1, most // 4) * np.log(ends.size))
        ranks = np.r_[ranks, np.linspace(0, ends.size, 3 * most // 4)].astype(int)
        common = pd.Series(
            np.r_[lower[:: used.size // 5000 + 1], upper[:: used.size // 5000 + 1]]
        ).value_counts()
        ends = np.union1d(ends[ranks.clip(0, ends.size - 1)], common.index[:50])
    # Position 2i is the value ends[i], and 2i + 1 the gap above it. A row covers positions low to high.
    below, high = ends.searchsorted(lower, "right") - 1, 2 * ends.searchsorted(upper)
    low = np.minimum(2 * below + 1 - (exact & (ends[below] == lower)), high)
    since = np.minimum(2 * ends.searchsorted(entry, "right") - 1, low)
    # A cell runs from a start to the next stop. An entry is a stop too: fewer are at risk just before it.
    starts, stops = np.bincount(low).nonzero()[0], np.bincount(np.r_[high, since - 1]).nonzero()[0]
    stop = stops[stops.searchsorted(starts)]
    tight = np.r_[stop[1:] != stop[:-1], True]
    start, stop = starts[tight], stop[tight]
    cell = start.searchsorted(np.arange(2 * ends.size))
    size = start.size
    code, pairs = pd.factorize(cell[low] * (size + 1) + cell[high + 1])
    entered = np.bincount(cell[since], count, size + 1).astype(float)
    hazard, bridged, converged = _solve(
        pairs // (size + 1), pairs % (size + 1), np.bincount(code, count).astype(float), entered
    )
    cdf = -np.expm1(-hazard)
    held = np.diff(cdf) > 1e-12
    return Steps(ends[start // 2][held], ends[stop // 2][held], cdf[1:][held], bridged, converged)


def _solve(first: Ints, last: Ints, weight: Floats, entered: Floats) -> tuple[Floats, bool, bool]:
    """The cumulative hazard at each cell boundary. Rows fail between boundaries `first` and `last`."""
    size = entered.size - 1

    def total(index: Ints, values: Floats) -> Floats:
        return np.asarray(np.bincount(index, values, size + 1), dtype=float)

    # The log-likelihood is  −hazard·linear + Σ w·log(1 − exp(hazard[first] − hazard[last])).
    linear = total(first, weight) - entered
    survivors = -linear.cumsum()[:size]
    emptied = np.r_[survivors[:-1] < 0.5, False]
    linear, survivors = linear - np.diff(np.r_[0, emptied, 0]), survivors + emptied
    closed = last < size
    first, last, weight = first[closed], last[closed], weight[closed]
    open_above = np.r_[0, np.zeros(size - 1), np.inf]
    if not closed.any():
        return open_above, False, True

    def height(hazard: Floats) -> float:
        return float(weight @ np.log(-np.expm1(hazard[first] - hazard[last])) - linear @ hazard)

    hazard, value = np.r_[np.arange(size) / size, 1.0], -np.inf
    with np.errstate(all="ignore"):
        for _ in range(3000):
            # EM, for Poisson counts in each cell given that a row has at least one.
            rate = weight / -np.expm1(hazard[first] - hazard[last])
            expected = (total(first, rate) - total(last, rate)).cumsum()[:size]
            exposed = survivors + (total(first, weight) - total(last, weight)).cumsum()[:size]
            hazard = np.r_[0, np.nan_to_num(np.diff(hazard) * expected / exposed, posinf=0).clip(0).cumsum()]
            odds = 1 / np.expm1(hazard[last] - hazard[first])
            slope = total(last, weight * odds) - total(first, weight * odds) - linear
            curvature = total(last, weight * odds * (1 + odds)) + total(first, weight * odds * (1 + odds))
            curvature = np.maximum(curvature[1:size], 1e-9)
            aim = scipy.optimize.isotonic_regression(
                hazard[1:size] + slope[1:size] / curvature, weights=curvature
            ).x.clip(0)
            step, before = np.r_[0, aim, aim[-1]] - hazard, height(hazard)
            for share in (1, 0.5, 0.25, 0.05):
                if height(hazard + share * step) >= before:
                    hazard = hazard + share * step
                    break
            value, previous = height(hazard), value
            if value - previous < 1e-14 * abs(value) + 1e-13:
                return hazard + open_above, bool(emptied.any()), True
    return hazard + open_above, bool(emptied.any()), False
