"""Quantiles of simulated values, their simulation error, and how many draws a quantile needs."""

import math

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_whole
from stats_core.base.errors import DataError

MOST_DRAWS = 10_000_000
#: A quantile's error is read from the draws two standard errors to each side of it. With 10 draws beyond the
#: quantile that is 10 ± 6, which keeps clear of the few most extreme draws.
LEAST_IN_TAIL = 10
_FAR = 1e300  # stands for infinity while draws are interpolated
_HALF_WAY = 1e280  # any interpolation toward it ends above this


def least_draws(level: float) -> int:
    """The fewest draws that are enough for the `level` quantile."""
    return math.ceil(LEAST_IN_TAIL / min(level, 1 - level) * (1 - 1e-9))  # 1 − 0.9 is a hair under 0.1


def check_draws(draws: object, level: float) -> int:
    """A number of draws that fits in memory and is enough. For draws that are cheap to make."""
    count = check_whole("draws", draws, 1, MOST_DRAWS)
    needed = least_draws(level)
    if count < needed:
        advice = f"Use at least {needed:,}" if needed <= MOST_DRAWS else "Choose a less extreme confidence"
        raise DataError(
            f"draws: {count:,} are too few for this confidence, as fewer than {LEAST_IN_TAIL} of them would "
            f"fall beyond the limit. {advice}."
        )
    return count


def few_draws_warnings(count: int, level: float, noun: str = "draws") -> list[str]:
    """The rule of `check_draws` as a warning, for draws that are dear or that the user brought."""
    if count >= (needed := least_draws(level)):
        return []
    return [
        f"{count:,} {noun} are too few for this level, and give only rough limits. Use at least {needed:,}."
    ]


def quantile_with_error(values: Floats, level: ArrayLike, *, discrete: bool = False) -> tuple[Floats, Floats]:
    """The `level` quantiles of independent draws, and their simulation standard errors.

    The draws lie along the first axis of `values`; the results have the axes of `level`, then the others.
    The quantile has rank level·(draws + 1), so that a further draw falls below it with probability `level`.
    If `discrete`, it is instead the least draw at which the empirical cdf reaches `level`.

    The error is that of the empirical cdf, times the slope of the quantile function over two such errors
    on each side. Draws may be infinite; the error of a quantile that is so, or nearly, is given as 0.
    """
    ordered, size = np.sort(values, axis=0), len(values)
    level = np.asarray(level, dtype=float)
    rank_error = np.sqrt(level * (1 - level) * size)
    rank = np.ceil(level * size - 1e-9) - 1 if discrete else level * (size + 1) - 1
    ranks = np.clip([rank - 2 * rank_error, rank, rank + 2 * rank_error], 0, size - 1)
    left, right = ordered[np.floor(ranks).astype(int)], ordered[np.ceil(ranks).astype(int)]
    left, right = left.clip(-_FAR, _FAR), right.clip(-_FAR, _FAR)
    other_axes = (..., *[None] * (ordered.ndim - 1))
    below, middle, above = left + (ranks % 1)[other_axes] * (right - left)
    ranks_apart = np.maximum(ranks[2] - ranks[0], 1e-300)  # a single draw has no spread to measure
    error = (above - below) / ranks_apart[other_axes] * rank_error[other_axes]
    infinite = np.abs(middle) > _HALF_WAY
    return np.where(infinite, np.copysign(np.inf, middle), middle), np.where(
        infinite | (error > _HALF_WAY), 0, error
    )
