"""Two parameters: σ* = σ̂/Z₂ and μ* = μ̂ − σ*·Z₁, for the estimates (Z₁, Z₂) of a standard sample.

The estimator is maximum likelihood, or generalised least squares on the order statistics (Iiyambo 2017, §3.2
and §4.2.1).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.base.errors import DataError, FitError
from stats_core.families import Standard
from stats_core.fiducial.samplers.failures import Failures
from stats_core.fiducial.samplers.run import BLOCK, Sampler
from stats_core.fitting.batch import fit_batch
from stats_core.simulation import Type2, simulate
from stats_core.simulation.moments import order_moments, whiten
from stats_core.simulation.pivots import LARGE, is_complete_normal

MOST_EXACT = 100  # with more failures than this, first-order moments lose under 1% in efficiency
MOST_RANKED = 50_000  # each rank-based draw simulates every failure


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


class Pivotal(Sampler):
    trust = "In our Weibull simulations with 5 failures or more, such 95% intervals covered 92 to 96%."

    def __init__(self, failures: Failures, method: str) -> None:
        standard, n, r = failures.family.standard, failures.sample.n, failures.sample.failures
        self.failures, self.method, self._design = failures, method, Type2(n, r)
        self._estimator = None if method == "ml" else RankEstimator(method, n, r)
        if self._estimator is None:
            mu, sigma = fit_batch(standard, *self._design.batch(failures.values[None], failures.counts))
        else:
            if r > MOST_RANKED:
                raise DataError(
                    f"method: {method!r} takes at most {MOST_RANKED:,} failures, got {r:,}. Use 'ml'."
                )
            if method == "gls-rss" and r < 3:
                raise FitError("'gls-rss' needs 3 failures: 2 leave no residual. Use 'gls' or 'ml'.")
            values = failures.values.repeat(failures.counts.astype(int))
            mu, sigma = self._estimator(standard, *self._design.batch(values[None], np.ones(r)))
        if not sigma[0] > 1e-9:
            raise FitError(f"The {method!r} estimate of the scale is 0 for this data. Use another method.")
        self.estimate = float(mu[0]), float(sigma[0])
        whole = method != "ml" or r <= LARGE or is_complete_normal(standard, self._design)
        self.exact = whole and failures.by_count

    def draw(self, generator: np.random.Generator) -> Floats:
        assert self.estimate
        standard, (mu, sigma) = self.failures.family.standard, self.estimate
        found = np.empty((2, 0))
        while missing := BLOCK - found.shape[1]:  # rounding can leave a simulated sample with no estimate
            pivots = simulate(standard, self._design, missing, generator, 1, estimator=self._estimator)
            found = np.hstack([found, [mu - sigma * pivots.z1 / pivots.z2, sigma / pivots.z2]])
        return found
