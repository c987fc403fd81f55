"""Exact inference, where every level is complete or stopped at a failure.

In a location-scale regression with one scale, (β̂ − β)/σ and σ̂/σ then have a distribution that depends on
the design alone (Lawless, 2003, appendix E).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats, Ints
from stats_core.base.blocks import iter_blocks, seed_of
from stats_core.base.errors import FitError
from stats_core.families import Standard
from stats_core.inference.pivotal import Simulation
from stats_core.regression.concave import ConcaveLikelihood, coefficients
from stats_core.regression.estimate import RegressionEstimate
from stats_core.regression.table import Observations

_CELLS = 100_000  # values in a block of samples
_TOLERANCE = 1e-5  # of a simulated fit; its last Newton step leaves an error far below the simulation's


@dataclass(frozen=True, eq=False)
class PivotalDesign:
    """For each level: its row of the design, its units, and the failures at which it was stopped."""

    standard: Standard
    x: Floats
    units: Ints
    failures: Ints

    @classmethod
    def of(cls, fit: RegressionEstimate, data: Observations) -> "PivotalDesign | None":
        """None where the estimates have no pivots."""
        sample, (x, *others) = data.sample, fit.likelihood.designs
        if not fit.family.has_pivots or x is None or others[0] is not None or not fit.rows.simple:
            return None
        codes, first_rows = data.levels
        stopped = sample.right_censored & (sample.count > 0)
        last = np.full(first_rows.size, -np.inf)
        np.maximum.at(last, codes[data.failed], sample.lower[data.failed])
        if (sample.lower[stopped] != last[codes[stopped]]).any():
            return None
        units, failures = (
            np.bincount(codes, count).astype(int) for count in (sample.count, sample.count * data.failed)
        )
        return cls(fit.family.standard, x[first_rows[units > 0]], units[units > 0], failures[units > 0])

    @property
    def normal_theory(self) -> bool:
        return self.standard.normal_theory and bool((self.units == self.failures).all())

    @property
    def n(self) -> int:
        return int(self.units.sum())

    @property
    def df(self) -> int:
        return self.n - self.x.shape[1]

    def leverage(self, row: Floats) -> float:
        """The variance of the least-squares estimate of ``row @ β``, over σ²."""
        return float(row @ np.linalg.solve((self.x.T * self.units) @ self.x, row))

    def normal_factors(self, row: Floats, z: Floats, levels: Floats) -> Floats:
        """Limits of ``row @ β`` + z·σ, in units of σ̂ from ``row @ β̂``: the noncentral t."""
        spread = np.sqrt(self.leverage(row))
        return spread * np.sqrt(self.n / self.df) * special.nctdtrit(self.df, z / spread, levels)

    def simulate(self, draws: int, how: Simulation) -> Floats:
        """Rows of (β̂, log σ̂) from standard samples, in which β = 0 and σ = 1."""
        task, size = (
            (_least_squares, self.x.shape[1]) if self.normal_theory else (_fitted, self.failures.sum())
        )
        block, seed = max(_CELLS // int(size), 1), seed_of(how.rng)
        blocks = iter_blocks(
            task, self, total=draws, block=block, rng=seed, n_jobs=how.n_jobs, progress=how.progress
        )
        return np.concatenate(list(blocks))


def _least_squares(size: int, rng: np.random.Generator, design: PivotalDesign) -> Floats:
    root = np.linalg.cholesky(np.linalg.inv((design.x.T * design.units) @ design.x))
    slopes = rng.standard_normal((size, len(root))) @ root.T
    return np.c_[slopes, np.log(rng.chisquare(design.df, size) / design.n) / 2]


def _fitted(size: int, rng: np.random.Generator, design: PivotalDesign) -> Floats:
    """The order statistics of each level come from exponential spacings (Rényi, 1953)."""
    level, ends = np.repeat(np.arange(design.units.size), design.failures), np.cumsum(design.failures)
    earlier = np.arange(level.size) - (ends - design.failures)[level]
    totals = np.cumsum(rng.standard_exponential((size, level.size)) / (design.units[level] - earlier), axis=1)
    before = np.c_[np.zeros(size), totals[:, ends[:-1] - 1]]
    z = design.standard.from_hazard(totals - before[:, level])
    stopped = np.flatnonzero(design.units > design.failures)
    weight = np.r_[np.ones(level.size), (design.units - design.failures)[stopped]]
    x, y = design.x[np.r_[level, stopped]], np.c_[z, z[:, ends[stopped] - 1]]
    found = ConcaveLikelihood(design.standard, x, y, weight, level.size).maxima(_TOLERANCE)
    if not np.isfinite(found.value).all():
        raise FitError("A simulated sample could not be fitted. Use method='modified'.")
    return coefficients(found.point)


def fiducial_points(fit: RegressionEstimate, pivots: Floats) -> Floats:
    """As columns, the points under which each simulated sample would have given this estimate."""
    log_sigma = fit.theta[-1] - pivots[:, -1]
    return np.vstack([fit.theta[:-1, None] - np.exp(log_sigma) * pivots[:, :-1].T, log_sigma])
