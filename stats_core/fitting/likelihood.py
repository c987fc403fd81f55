"""The one likelihood: exact, left, right and interval censored rows, with counts and left truncation."""

from collections.abc import Callable

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.families.family import Family, Scored
from stats_core.families.standard import log1mexp
from stats_core.fitting.rows import Rows

_CELLS = 12_000  # terms worked on at a time, to stay in the cache


def loglik(family: Family, rows: Rows, theta: Floats) -> tuple[Floats, Floats]:
    """The log-likelihood, less ``rows.constant``, and its gradient, for each row of the matrix `theta`."""
    value, gradient = np.zeros(len(theta)), np.zeros(theta.shape)

    def between(lower: Floats, upper: Floats, at: Floats) -> Scored:
        level, slopes = _difference(family.logsf(lower, at), family.logsf(upper, at))
        lost = level < -600  # so far into the lower tail that the survival function rounds to 1
        if lost.any():
            other, others = _difference(family.logcdf(upper, at), family.logcdf(lower, at))
            lost &= other > level
            return np.where(lost, other, level), list(np.where(lost, others, slopes))
        return level, slopes

    groups: list[tuple[Callable[..., Scored], tuple[Floats, ...], int]] = [
        (family.logpdf, rows.exact, 1),
        (family.logsf, rows.right, 1),
        (family.logcdf, rows.left, 1),
        (between, rows.between, 1),
        (family.logsf, rows.entry, -1),
    ]
    for term, (*ends, weights), sign in groups:
        if weights.size == 0:
            continue
        height = max(_CELLS // weights.size, 1)
        for start in range(0, weights.size, _CELLS):
            part = slice(start, start + _CELLS)
            weight, y = sign * weights[part], [end[part] for end in ends]
            for first in range(0, len(theta), height):
                some = slice(first, first + height)
                level, slopes = term(*y, theta[some].T[:, :, None])
                value[some] += level @ weight
                for i, slope in enumerate(slopes):
                    gradient[some, i] += slope @ weight
    value[~(value < np.inf)] = -np.inf
    return value, gradient


def _difference(larger: Scored, smaller: Scored) -> Scored:
    """log(eᴬ − eᴮ) and its derivatives."""
    gap = np.minimum(smaller[0] - larger[0], 0)
    odds = 1 / np.expm1(-gap)
    slopes = [a + np.where(odds > 0, odds * (a - b), 0) for a, b in zip(larger[1], smaller[1], strict=True)]
    return larger[0] + log1mexp(gap), slopes
