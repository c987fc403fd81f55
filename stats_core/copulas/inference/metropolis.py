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
from stats_core.copulas.fitting.estimate import Estimate
from stats_core.copulas.inference.posterior import Posterior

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
        """The autocorrelation of τ at lags 0 to `lags`, about the mean of all chains."""
        length = self.tau.shape[1]
        power = np.square(np.abs(np.fft.rfft(self.tau - self.tau.mean(), 2 * length))).mean(axis=0)
        sums = np.fft.irfft(power)[: min(check_whole("lags", lags) + 1, length)]
        return frozen(sums / sums[0] if sums[0] > 0 else np.ones(sums.size))

    @cached_property
    def effective_size(self) -> float:
        # Geyer's initial positive sequence: add up pairs of lags while they stay above 0.
        lags = self.autocorrelation(self.tau.shape[1])
        pairs = lags[: lags.size // 2 * 2].reshape(-1, 2).sum(axis=1)
        return float(self.tau.size / max(2 * pairs[np.minimum.accumulate(pairs) > 0].sum() - 1, 1))

    def interval(self, confidence: float = 0.95) -> Interval:
        """The equal-tailed credible interval of τ, with the posterior median as its estimate."""
        tail = (1 - check_probability("confidence", confidence)) / 2
        shares, error = np.array([tail, 1 - tail]), math.sqrt(tail * (1 - tail) / self.effective_size)
        low, high = np.quantile(self.tau, shares)
        below, above = np.quantile(self.tau, np.clip([shares - error, shares + error], 0, 1))
        return Interval(
            low=low,
            high=high,
            estimate=np.median(self.tau),
            confidence=confidence,
            method="metropolis",
            mc_error=tuple((above - below) / 2),
            warnings=self.warnings,
        )

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        error = self.tau.std() / math.sqrt(self.effective_size)
        return (
            f"Metropolis draws of τ: mean {number(self.tau.mean(), error)}, 95% in {self.interval()}; "
            f"{self.tau.size:,} draws worth {self.effective_size:,.0f}, {self.acceptance:.0%} accepted"
        ), None


def _log_posterior(found: Estimate, posterior: Posterior, point: Floats) -> float:
    """In working coordinates. Where the likelihood is dear, it is read from its surface."""
    surface, (a, b) = posterior._surface, posterior.prior
    dear = found.problem.joint or found.problem.pairs.n > _MOST_DIRECT
    box, tau = surface.box if dear else found.family.box, abs(math.tanh(point[0]))
    if (point < box[0]).any() or (point > box[1]).any() or tau == 0:
        return -math.inf
    value = surface.on(*point[:, None]).item() if dear else found.likelihood(found.family.at(point))
    return value + (a - 1) * math.log(tau) + (b - 1) * math.log1p(-tau) + math.log1p(-tau * tau)


@np.errstate(all="ignore")
def _run(
    _: int, generator: np.random.Generator, found: Estimate, posterior: Posterior, length: int
) -> Floats:
    """One chain. Its jumps are 2.4/√k times the posterior's spread, which mixes fastest near a normal."""
    size, masses = found.family.size, posterior._masses.ravel()
    cells = np.stack(np.meshgrid(*posterior._surface.centers, indexing="ij"), -1).reshape(-1, size)
    cov = np.atleast_2d(np.cov(cells.T, aweights=masses, ddof=0)) + 1e-18 * np.eye(size)
    point, path = generator.choice(cells, p=masses / masses.sum()), np.empty(_WARM_UP + length)
    jumps = generator.standard_normal((path.size, size)) @ np.linalg.cholesky(2.4**2 / size * cov).T
    value, hurdles = _log_posterior(found, posterior, point), -generator.standard_exponential(path.size)
    for i, (jump, hurdle) in enumerate(zip(jumps, hurdles, strict=True)):
        trial = _log_posterior(found, posterior, point + jump)
        if trial - value > hurdle:
            point, value = point + jump, trial
        path[i] = point[0]
    return np.tanh(path[_WARM_UP:])


def metropolis(
    found: Estimate,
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
    chain = Chain(tau, float((np.diff(tau) != 0).mean()))
    if chain.effective_size >= 100:
        return chain
    note = f"The chain is worth only {chain.effective_size:.0f} independent draws. Ask for more."
    return Chain(tau, chain.acceptance, warn(note))
