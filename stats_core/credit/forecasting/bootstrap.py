"""Sets of parameters for forecasts: the estimate itself, and refits that are kept between forecasts."""

from typing import Any, NamedTuple, Self

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Progress
from stats_core.base.errors import warn
from stats_core.credit.covariates import em
from stats_core.credit.covariates.dynamics import Dynamics
from stats_core.credit.intensity import Intensities
from stats_core.simulation.refit import Refits, iter_refits

METHODS = ("normal", "weights")


class Draws(NamedTuple):
    """Parameters, with the set on the first axis. Arrays over series are in single precision."""

    coefficients: Floats
    slopes: Floats
    own: Floats
    #: The standard deviation of each series' noise.
    spread: Floats
    transition: Floats
    #: The filtered factors of the last period, and a square root of their covariance.
    factors: Floats
    root: Floats
    converged: Floats

    @classmethod
    def of(cls, dynamics: Dynamics, at: em.Parameters, coefficients: Floats, converged: bool = True) -> Self:
        """One set. The factors are filtered on the real history, whichever history gave `at`."""
        factors = em.expect(dynamics.series, at, dynamics.shrinkage)[0]
        large = at.own.astype(np.float32), np.sqrt(at.noise).astype(np.float32)
        start = factors.mean[-1], np.linalg.cholesky(factors.covariance[-1])
        parts: Any = (coefficients, at.slopes, *large, at.transition, *start, np.array(converged))
        return cls(*(part[None] for part in parts))

    @classmethod
    def join(cls, sets: list[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*sets, strict=True)))

    def take(self, rows: Any) -> Self:
        return type(self)(*(part[rows] for part in self))


class RefitStore:
    """Keeps the refits of the latest seed and method. A run that was stopped goes on where it was."""

    def __init__(self, intensities: Intensities, dynamics: Dynamics) -> None:
        self._intensities, self._dynamics = intensities, dynamics
        self._kept: tuple[tuple[int, str] | None, dict[int, Refits[Draws]]] = (None, {})

    def refits(self, size: int, seed: int, method: str, n_jobs: int | None, progress: Progress) -> Draws:
        key, blocks = self._kept
        if key != (seed, method):
            self._kept = (seed, method), (blocks := {})
        if (done := len(blocks)) < size:
            weighted = self._intensities if method == "weights" else None
            shared = self._dynamics, self._intensities.coefficients, weighted
            run = iter_refits(
                _refit,
                *shared,
                total=size,
                block=1,  # a refit can take seconds, and work stops only between blocks
                rng=seed,
                key=(0,),
                skip=done,
                n_jobs=n_jobs,
                progress=progress,
            )
            for i, block in enumerate(run, done):
                blocks[i] = block
        refits = Refits.join(blocks[i] for i in range(size))
        warn(*refits.check_losses("refits had no estimate", least=size / 2))
        draws = Draws.join(refits.results)
        if (stuck := int(np.logical_not(draws.converged).sum())) > size / 20:
            warn(
                f"EM did not converge in {stuck} of {size} refits, so intervals may be too narrow. "
                "Try fewer factors."
            )
        return draws


def _refit(
    generator: np.random.Generator,
    dynamics: Dynamics,
    coefficients: Floats,
    weighted: Intensities | None,
) -> Draws:
    at, converged = dynamics.refit(generator)
    return Draws.of(dynamics, at, weighted.reweight(generator) if weighted else coefficients, converged)
