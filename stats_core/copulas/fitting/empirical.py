"""The joint cdf of censored pairs, with no model."""

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.data.pairs import Pairs

_GRID = 64  # failure times of each variable at which it is estimated


def failure_grid(values: Floats, failed: Flags) -> Floats:
    """The failure times, or of many an even selection."""
    times = np.unique(values[failed])
    if times.size <= _GRID:
        return times
    return np.unique(np.quantile(values[failed], np.arange(1, _GRID + 1) / _GRID, method="inverted_cdf"))


def _cells(values: Floats, failed: Flags, grid: Floats) -> Ints:
    """The last step at which each unit is at risk, from 1. A unit censored between two takes the nearer."""
    complete = grid.size == np.unique(values[failed]).size
    marks = grid if complete else (grid + np.r_[min(values.min(), grid[0]), grid[:-1]]) / 2
    return np.where(failed, grid.searchsorted(values) + 1, marks.searchsorted(values, "right"))


def cell_counts(i: Ints, j: Ints, rows: Flags, shape: tuple[int, int]) -> Floats:
    return np.bincount((i * shape[1] + j)[rows], minlength=shape[0] * shape[1]).reshape(shape).astype(float)


def onward(counts: Floats, axis: int) -> Floats:
    """The sums from each place to the end."""
    return np.flip(np.flip(counts, axis).cumsum(axis), axis)


def dabrowska(pairs: Pairs, x: Floats, y: Floats) -> Floats:
    """Dabrowska's estimate of P(X ≤ x, Y ≤ y) on a grid. With no censoring it is the empirical cdf."""
    i, j = _cells(pairs.x, pairs.event_x, x), _cells(pairs.y, pairs.event_y, y)
    kinds = np.ones(pairs.n, dtype=bool), pairs.event_x, pairs.event_y, pairs.event_x & pairs.event_y
    units, first, second, both = (cell_counts(i, j, rows, (x.size + 1, y.size + 1)) for rows in kinds)
    at_risk = np.maximum(onward(onward(units, 0), 1), 1)
    a, b, ab = onward(first, 1) / at_risk, onward(second, 0) / at_risk, both / at_risk
    apart = (1 - a) * (1 - b)
    cross = np.where(apart > 0, (1 - a - b + ab) / apart, 1)[1:, 1:].cumprod(axis=0).cumprod(axis=1)
    sf_x, sf_y = (1 - a[1:, :1]).cumprod(axis=0), (1 - b[:1, 1:]).cumprod(axis=1)
    return 1 - sf_x - sf_y + sf_x * sf_y * cross
