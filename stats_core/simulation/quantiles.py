"""Quantiles of simulated values, and how far to trust them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_whole
from stats_core.base.errors import DataError

MOST_DRAWS = 10_000_000
LEAST_IN_TAIL = 20


def least_draws(level: float) -> int:
    return math.ceil(LEAST_IN_TAIL / min(level, 1 - level) * (1 - 1e-9))


def check_draws(draws: object, level: float) -> int:
    """A number of draws that fits in memory and leaves enough on each side of the `level` quantile."""
    count = check_whole("draws", draws, 1, MOST_DRAWS)
    needed = least_draws(level)
    if count < needed:
        advice = f"Use at least {needed:,}" if needed <= MOST_DRAWS else "Choose a less extreme confidence"
        raise DataError(
            f"draws: {count:,} are too few for this confidence, as fewer than {LEAST_IN_TAIL} of them would "
            f"fall beyond the limit. {advice}."
        )
    return count


def quantile_with_error(values: Floats, level: ArrayLike) -> tuple[Floats, Floats]:
    """The `level` quantiles of independent `values`, and their simulation standard errors.

    The error is that of the empirical cdf, times the slope of the quantile function over two such errors
    on each side.
    """
    ordered, level = np.sort(values), np.asarray(level, dtype=float)
    spread = np.sqrt(level * (1 - level) * ordered.size)
    rank = level * (ordered.size + 1) - 1
    ranks = np.clip([rank - 2 * spread, rank, rank + 2 * spread], 0, ordered.size - 1)
    left, right = ordered[np.floor(ranks).astype(int)], ordered[np.ceil(ranks).astype(int)]
    below, middle, above = left + ranks % 1 * (right - left)
    return middle, (above - below) / (ranks[2] - ranks[0]) * spread
