"""Two parameters: σ* = σ̂/Z₂ and μ* = μ̂ − σ*·Z₁, for the estimates (Z₁, Z₂) of a standard sample."""

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.errors import DataError, FitError
from stats_core.fiducial.samplers.failures import Failures
from stats_core.fiducial.samplers.linear import RankEstimator
from stats_core.fiducial.samplers.run import BLOCK, Sampler
from stats_core.fitting.batch import fit_batch
from stats_core.simulation import Type2, simulate
from stats_core.simulation.pivots import LARGE, is_complete_normal

MOST_RANKED = 50_000  # each rank-based draw simulates every failure


class Pivotal(Sampler):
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
