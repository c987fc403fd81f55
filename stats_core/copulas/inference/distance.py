"""The bivariate Kolmogorov–Smirnov distance."""

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.copulas.families.ranks import Ranks
from stats_core.copulas.fitting.empirical import cell_counts, onward
from stats_core.copulas.fitting.estimate import CopulaEstimate

_AT_RISK = 10  # with censoring, the estimate is not used where fewer units than this were still watched


def _watched(values: Floats, failed: Flags, grid: Floats) -> Flags:
    if failed.all():
        return np.ones(grid.size, dtype=bool)
    return grid <= max(np.sort(values)[-min(_AT_RISK, values.size)], grid[grid.size // 2])


@np.errstate(all="ignore")
def distance(found: CopulaEstimate) -> float:
    """The largest gap between the fitted joint cdf and the data's."""
    pairs, kernel = found.problem.pairs, found.family.at(found.point)
    x, y = found.problem.grid

    def ranks(first: Floats, second: Floats) -> list[Ranks]:
        return [
            Ranks.from_hazard(m.cumulative_hazard(t))
            for m, t in zip(found.margins, (first, second), strict=True)
        ]

    fitted = np.exp(kernel.logcdf(*ranks(x[:, None], y[None, :])))
    if not found.problem.selected:
        gaps = np.abs(fitted - found.problem.empirical_cdf)
        return float(gaps[_watched(pairs.x, pairs.event_x, x)][:, _watched(pairs.y, pairs.event_y, y)].max())
    # A selected file shows only the joint failures before each unit's horizon, each the more often the
    # smaller that unit's chance of being listed.
    assert pairs.horizon is not None
    ends, units = np.unique(pairs.horizon, return_counts=True)
    chance = kernel.log_either if found.problem.given == "any" else kernel.logcdf
    exposure = np.r_[onward(np.exp(-chance(*ranks(ends, ends))) * units, 0), 0]
    middle_x, middle_y = ((t + np.r_[t[0], t[:-1]]) / 2 for t in (x, y))
    cells = np.diff(np.diff(fitted, axis=0, prepend=0), axis=1, prepend=0)
    expected = cells * exposure[ends.searchsorted(np.maximum(middle_x[:, None], middle_y))]
    i, j = x.searchsorted(pairs.x), y.searchsorted(pairs.y)
    seen = cell_counts(i, j, pairs.event_x & pairs.event_y, (x.size, y.size))
    return float(np.abs((expected - seen).cumsum(axis=0).cumsum(axis=1)).max() / pairs.n)
