"""The bivariate Kolmogorov–Smirnov distance."""

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.copulas.families.ranks import Ranks
from stats_core.copulas.fitting.estimate import CopulaEstimate
from stats_core.data.pairs import Pairs

_GRID = 64  # failure times of each variable at which the two cdfs are compared
_AT_RISK = 10  # with censoring, the estimate is not used where fewer units than this were still watched


def _grid(values: Floats, failed: Flags) -> Floats:
    times = np.unique(values[failed])
    if times.size <= _GRID:
        return times
    return np.unique(np.quantile(values[failed], np.arange(1, _GRID + 1) / _GRID, method="inverted_cdf"))


def _cells(values: Floats, failed: Flags, grid: Floats) -> Ints:
    """The last step at which each unit is at risk, from 1. A unit censored between two takes the nearer."""
    complete = grid.size == np.unique(values[failed]).size
    marks = grid if complete else (grid + np.r_[min(values.min(), grid[0]), grid[:-1]]) / 2
    return np.where(failed, grid.searchsorted(values) + 1, marks.searchsorted(values, "right"))


def _counts(i: Ints, j: Ints, rows: Flags, shape: tuple[int, int]) -> Floats:
    return np.bincount((i * shape[1] + j)[rows], minlength=shape[0] * shape[1]).reshape(shape).astype(float)


def _onward(counts: Floats, axis: int) -> Floats:
    return np.flip(np.flip(counts, axis).cumsum(axis), axis)


def dabrowska(pairs: Pairs, x: Floats, y: Floats) -> Floats:
    """Dabrowska's estimate of P(X ≤ x, Y ≤ y) on a grid. With no censoring it is the empirical cdf."""
    i, j = _cells(pairs.x, pairs.event_x, x), _cells(pairs.y, pairs.event_y, y)
    kinds = np.ones(pairs.n, dtype=bool), pairs.event_x, pairs.event_y, pairs.event_x & pairs.event_y
    units, first, second, both = (_counts(i, j, rows, (x.size + 1, y.size + 1)) for rows in kinds)
    at_risk = np.maximum(_onward(_onward(units, 0), 1), 1)
    a, b, ab = _onward(first, 1) / at_risk, _onward(second, 0) / at_risk, both / at_risk
    apart = (1 - a) * (1 - b)
    cross = np.where(apart > 0, (1 - a - b + ab) / apart, 1)[1:, 1:].cumprod(axis=0).cumprod(axis=1)
    sf_x, sf_y = (1 - a[1:, :1]).cumprod(axis=0), (1 - b[:1, 1:]).cumprod(axis=1)
    return 1 - sf_x - sf_y + sf_x * sf_y * cross


def _watched(values: Floats, failed: Flags, grid: Floats) -> Flags:
    if failed.all():
        return np.ones(grid.size, dtype=bool)
    return grid <= max(np.sort(values)[-min(_AT_RISK, values.size)], grid[grid.size // 2])


@np.errstate(all="ignore")
def distance(found: CopulaEstimate) -> float:
    """The largest gap between the fitted joint cdf and the data's."""
    pairs, kernel = found.problem.pairs, found.family.at(found.point)
    x, y = _grid(pairs.x, pairs.event_x), _grid(pairs.y, pairs.event_y)

    def ranks(first: Floats, second: Floats) -> list[Ranks]:
        return [
            Ranks.from_hazard(m.cumulative_hazard(t))
            for m, t in zip(found.margins, (first, second), strict=True)
        ]

    fitted = np.exp(kernel.logcdf(*ranks(x[:, None], y[None, :])))
    if not found.problem.selected:
        gaps = np.abs(fitted - dabrowska(pairs, x, y))
        return float(gaps[_watched(pairs.x, pairs.event_x, x)][:, _watched(pairs.y, pairs.event_y, y)].max())
    # A selected file shows only the joint failures before each unit's horizon, each the more often the
    # smaller that unit's chance of being listed.
    assert pairs.horizon is not None
    ends, units = np.unique(pairs.horizon, return_counts=True)
    chance = kernel.log_either if found.problem.given == "any" else kernel.logcdf
    exposure = np.r_[_onward(np.exp(-chance(*ranks(ends, ends))) * units, 0), 0]
    middle_x, middle_y = ((t + np.r_[t[0], t[:-1]]) / 2 for t in (x, y))
    cells = np.diff(np.diff(fitted, axis=0, prepend=0), axis=1, prepend=0)
    expected = cells * exposure[ends.searchsorted(np.maximum(middle_x[:, None], middle_y))]
    i, j = x.searchsorted(pairs.x), y.searchsorted(pairs.y)
    seen = _counts(i, j, pairs.event_x & pairs.event_y, (x.size, y.size))
    return float(np.abs((expected - seen).cumsum(axis=0).cumsum(axis=1)).max() / pairs.n)
