"""Estimates of (μ, σ) by generalised least squares on order statistics (Iiyambo 2017, §3.2 and §4.2.1)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.families import Standard
from stats_core.simulation.moments import order_moments, whiten

MOST_EXACT = 100  # with more failures than this, first-order moments lose under 1% in efficiency


class RankRegression:
    """The first `r` of `n` order statistics, regressed on their means."""

    def __init__(self, standard: Standard, n: int, r: int) -> None:
        self._n, self._ranks, self._root = n, np.arange(1.0, r + 1), None
        if r <= MOST_EXACT:
            means, cov = order_moments(standard, n, r)
            self._root = np.linalg.inv(np.linalg.cholesky(cov))
        else:
            means = standard.quantile(self._ranks / (n + 1))
        self._density = standard.pdf(means)[:, None]
        self._basis, self._triangle = np.linalg.qr(self._whiten(np.column_stack([np.ones(r), means])))
        #: 1 over the variance of σ̂/σ.
        self.precision = float(self._triangle[1, 1] ** 2)

    def _whiten(self, values: Floats) -> Floats:
        if self._root is None:
            return whiten(values, self._density, self._ranks, self._n)
        return self._root @ values

    def fit(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """μ̂, σ̂ and the residual sum of squares, for each column of `values`."""
        white = self._whiten(values)
        parts = self._basis.T @ white
        white -= self._basis @ parts
        mu, sigma = np.linalg.inv(self._triangle) @ parts
        return mu, sigma, np.einsum("ij,ij->j", white, white)


regression = lru_cache(maxsize=16)(RankRegression)


@dataclass(frozen=True)
class RankEstimator:
    """An estimator for `pivots.simulate`. Each sum of squares is divided by its mean when σ = 1."""

    method: str
    n: int
    r: int

    def __call__(
        self, standard: Standard, z: Floats, observed: Flags, weight: Floats
    ) -> tuple[Floats, Floats]:
        model = regression(standard, self.n, self.r)
        mu, sigma, residual = model.fit(z[:, : self.r].T)
        if self.method == "gls-rss":
            sigma = np.sqrt(residual / (self.r - 2))
        elif self.method == "gls-combined":
            sigma = np.sqrt((residual + model.precision * sigma**2) / (self.r - 1 + model.precision))
        return mu, sigma
