"""The random-walk Metropolis chain for τ."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats, frozen
from stats_core.base.blocks import Progress, Rng, iter_blocks
from stats_core.base.checks import check_probability, check_whole
from stats_core.base.display import Printable, number
from stats_core.base.errors import warn
from stats_core.base.interval import Interval
from stats_core.copulas.fitting.estimate import CopulaEstimate
from stats_core.copulas.inference.posterior import Posterior
from stats_core.copulas.inference.trust import copula_trust
from stats_core.simulation.chains import (
    autocorrelation,
    chain_quantiles,
    convergence,
    convergence_warnings,
    effective_size,
)

_MOST_DIRECT = 1000  # pairs
_WARM_UP = 50  # a chain starts from a draw of the quadrature's posterior, so it needs little


@dataclass(frozen=True, repr=False, eq=False)
class Chain(Printable):
    """Draws of τ from its posterior. Made by `CopulaFit.metropolis`.

    Attributes
    ----------
    tau : array (chain, draw)
    acceptance : float
        The share of proposals that were taken.
    effective_size : float
        The number of independent draws that would be as informative about the mean.
    """

    tau: Floats
    acceptance: float
    warnings: tuple[str, ...] = ()

    def autocorrelation(self, lags: int = 40) -> Floats:
        """The autocorrelation of τ at lags 0 to `lags`, averaged over the chains."""
        return frozen(autocorrelation(self.tau, check_whole("lags", lags)))

    @cached_property
    def effective_size(self) -> float:
        return effective_size(self.tau)

    def interval(self, confidence: float = 0.95) -> Interval:
        """The equal-tailed credible interval of τ, with the posterior median as its estimate."""
        tail = (1 - check_probability("confidence", confidence)) / 2
        (low, high), errors = chain_quantiles(self.tau, [tail, 1 - tail])
        return Interval(
            low=low,
            high=high,
            estimate=np.median(self.tau),
            confidence=confidence,
            method="metropolis",
            trust=copula_trust("posterior", "tau"),
            mc_error=tuple(errors),
            warnings=self.warnings,
        )

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        error = self.tau.std() / math.sqrt(self.effective_size)
        return (
            f"Metropolis draws of τ: mean {number(self.tau.mean(), error)}, 95% in {self.interval()}; "
            f"{self.tau.size:,} draws worth {self.effective_size:,.0f}, {self.acceptance:.0%} accepted"
        ), None


def _log_posterior(found: CopulaEstimate, posterior: Posterior, point: Floats) -> float:
    """In working coordinates. Where the likelihood is dear, it is read from its surface."""
    surface, (a, b) = posterior._surface, posterior.prior
    dear = found.problem.joint or found.problem.pairs.n > _MOST_DIRECT or found.family.size > 1
    box, tau = surface.box if dear else found.family.box, abs(math.tanh(point[0]))
    if (point < box[0]).any() or (point > box[1]).any() or tau == 0:
        return -math.inf
    value = surface.on(*point[:, None]).item() if dear else found.likelihood(found.family.at(point))
    value /= posterior._widening["tau"]
    return value + (a - 1) * math.log(tau) + (b - 1) * math.log1p(-tau) + math.log1p(-tau * tau)


@np.errstate(all="ignore")
def _run(
    _: int, generator: np.random.Generator, found: CopulaEstimate, posterior: Posterior, length: int
) -> Floats:
    """One chain. Its jumps are 2.4/√k times the posterior's spread, which mixes fastest near a normal.

    A walk in k parameters mixes k times as slowly, so every k-th step is kept.
    """
    size, masses = found.family.size, posterior._masses.ravel()
    cells = np.stack(np.meshgrid(*posterior._surface.centers, indexing="ij"), -1).reshape(-1, size)
    cov = np.atleast_2d(np.cov(cells.T, aweights=masses, ddof=0)) + 1e-18 * np.eye(size)
    point, path = generator.choice(cells, p=masses / masses.sum()), np.empty(_WARM_UP + size * length)
    jumps = generator.standard_normal((path.size, size)) @ np.linalg.cholesky(2.4**2 / size * cov).T
    value, hurdles = _log_posterior(found, posterior, point), -generator.standard_exponential(path.size)
    for i, (jump, hurdle) in enumerate(zip(jumps, hurdles, strict=True)):
        trial = _log_posterior(found, posterior, point + jump)
        if trial - value > hurdle:
            point, value = point + jump, trial
        path[i] = point[0]
    return np.tanh(path[_WARM_UP::size])


def metropolis(
    found: CopulaEstimate,
    posterior: Posterior,
    draws: int,
    chains: int,
    rng: Rng,
    n_jobs: int | None,
    progress: Progress,
) -> Chain:
    chains = check_whole("chains", chains)
    length = -(-check_whole("draws", draws, least=10 * chains) // chains)
    runs = iter_blocks(
        _run, found, posterior, length, total=chains, block=1, rng=rng, n_jobs=n_jobs, progress=progress
    )
    tau = frozen(list(runs))
    notes = convergence_warnings({"τ": tau}, convergence({"τ": tau}))
    return Chain(tau, float((np.diff(tau) != 0).mean()), warn(*notes))
