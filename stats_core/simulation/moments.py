"""Means and covariances of the order statistics of a standard sample."""

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.families import Standard

_NODES = 24


def order_moments(standard: Standard, n: int, r: int) -> tuple[Floats, Floats]:
    """The means and the covariance matrix of the `r` smallest of `n` standard values, by quadrature.

    In cumulative hazard, the j-th value is the i-th plus an independent (j − i)-th smallest of n − i
    exponentials. Each is integrated over its normal scores, in which the integrand is nearly a polynomial.
    """
    scores, weights = special.roots_hermitenorm(_NODES)
    weights = weights / weights.sum()
    hazard = _hazards(np.arange(1.0, r + 1), n, scores)
    values = standard.from_hazard(hazard)
    means = values @ weights
    centred = values - means[:, None]
    cov = np.diag(centred**2 @ weights)
    for i in range(1, r):
        further = _hazards(np.arange(1.0, r - i + 1), n - i, scores)
        given = standard.from_hazard(hazard[i - 1, :, None] + further[:, None, :]) @ weights
        cov[i - 1, i:] = cov[i:, i - 1] = given @ (weights * centred[i - 1])
    return means, cov


def marginal_moments(standard: Standard, n: int, ranks: Floats) -> tuple[Floats, Floats]:
    """The means and the variances of the order statistics at `ranks`, which need not be whole."""
    scores, weights = special.roots_hermitenorm(_NODES)
    values, weights = standard.from_hazard(_hazards(ranks, n, scores)), weights / weights.sum()
    means = values @ weights
    return means, (values - means[:, None]) ** 2 @ weights


def _hazards(ranks: Floats, n: int, scores: Floats) -> Floats:
    """Quantiles of the exponential order statistics at `ranks` (rows), at symmetric normal `scores`."""
    tails, below = special.ndtr(scores[scores < 0]), ranks[:, None]
    lower = -np.log1p(-special.betaincinv(below, n + 1 - below, tails))
    upper = -np.log(special.betaincinv(n + 1 - below, below, tails[::-1]))
    return np.hstack([lower, upper])


def whiten(values: Floats, density: Floats, ranks: Floats, n: int) -> Floats:
    """Order statistics at `ranks` (the rows of `values`) as terms that are uncorrelated, to first order.

    With p = rank/(n + 1) and the `density` at each p-quantile, the first-order covariance is
    V = pᵢ(1 − pⱼ)/((n + 2)·fᵢ·fⱼ) for i ≤ j. Its inverse is tridiagonal, and x′V⁻¹x is the sum of squares
    of the result, which has one more row than `values`.
    """
    scaled = values * density
    steps = np.empty((len(scaled) + 1, *scaled.shape[1:]))
    steps[0], steps[-1] = scaled[0], -scaled[-1]
    np.subtract(scaled[1:], scaled[:-1], out=steps[1:-1])
    spacing = np.concatenate([ranks, [n + 1]])
    spacing[1:] -= ranks
    steps *= np.sqrt((n + 1) * (n + 2.0) / spacing).reshape(-1, *[1] * (steps.ndim - 1))
    return steps
