"""The one simulator of (Z₁, Z₂) = ((μ̂ − μ)/σ, σ̂/σ)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from stats_core.base.arrays import Flags, Floats, frozen
from stats_core.base.blocks import Progress, Rng, check_jobs, iter_blocks, seed_of
from stats_core.base.cache import ByteCache
from stats_core.base.checks import check_whole
from stats_core.base.errors import DataError, FitError
from stats_core.families import Standard
from stats_core.fitting.batch import fit_batch
from stats_core.simulation import single_precision
from stats_core.simulation.designs import Design, LeftCensoring, RightCensoring, Type2
from stats_core.simulation.order import NODES
from stats_core.simulation.quantiles import MOST_DRAWS

#: Called as `fit_batch` is, with one ordered sample a row; returns (mu, sigma), NaN where there is none.
Estimator = Callable[[Standard, Floats, Flags, Floats], tuple[Floats, Floats]]

LARGE = 300  # above this many failures, the likelihood is summed by quadrature
_CELLS = 200_000  # values drawn at a time


@dataclass(frozen=True, eq=False)
class Pivots:
    """Estimates of location (`z1`) and scale (`z2`) from independent standard samples.

    Attributes
    ----------
    exact : bool
        Whether their distribution is that of the real sample's pivots, whatever μ and σ are.
    large_sample : bool
        Whether each sample was represented by some of its order statistics.
    discarded : int
        How many samples had no estimate, and are left out.
    """

    z1: Floats
    z2: Floats
    exact: bool
    large_sample: bool = False
    discarded: int = 0

    def factors(self, z: float) -> Floats:
        """For each draw, the g at which μ̂ + g·σ̂ equals μ + z·σ."""
        return (z - self.z1) / self.z2


CACHE: ByteCache[Pivots] = ByteCache(128 * 2**20, lambda pivots: 2 * pivots.z1.nbytes + 1000)


def simulate(
    standard: Standard,
    design: Design,
    draws: int,
    rng: Rng,
    n_jobs: int | None = None,
    progress: Progress = None,
    *,
    estimator: Estimator | None = None,
) -> Pivots:
    """Estimate (μ, σ) from `draws` samples of `standard` with the size and censoring of `design`.

    The result is cached when `rng` is a whole number. The default `estimator` is maximum likelihood, which
    above 300 failures takes a large-sample form whose cost does not grow with n. Any other estimator must be
    equivariant and hashable, and always sees whole samples: for `Type2`, ``z[:, :r]`` are the failures.
    """
    draws, seed = check_whole("draws", draws, 1, MOST_DRAWS), seed_of(rng)
    check_jobs(n_jobs)

    def compute() -> Pivots:
        if not isinstance(design, LeftCensoring):
            return _simulate(standard, design, draws, seed, n_jobs, progress, estimator)
        if standard.memoryless:
            if estimator is not None or len(design.mirror.fractions) > 1:
                raise DataError(
                    "The two-parameter exponential and Pareto families allow one detection limit, with "
                    "maximum likelihood. Censor all values below the highest limit, or choose another family."
                )
            return _simulate(standard, design, draws, seed, n_jobs, progress, None)
        pivots = _simulate(
            standard.mirror or standard, design.mirror, draws, seed, n_jobs, progress, estimator
        )
        # The uniform is its own mirror image about 1/2, which swaps its two ends.
        return replace(pivots, z1=frozen(-pivots.z1 if standard.mirror else 1 - pivots.z1 - pivots.z2))

    if isinstance(rng, Integral):
        return CACHE.get((standard, design, draws, seed, estimator), compute)
    return compute()


def _simulate(
    standard: Standard,
    design: Design,
    draws: int,
    seed: int,
    n_jobs: int | None,
    progress: Progress,
    estimator: Estimator | None,
) -> Pivots:
    direct = isinstance(design, LeftCensoring) or (estimator is None and is_complete_normal(standard, design))
    thin = estimator is None and design.failures > LARGE and not direct
    width = 1 if direct else NODES if thin else int(design.failures) + 1
    width += len(design.fractions) if isinstance(design, RightCensoring) else 0
    shared, block = (standard, design, thin, estimator), min(max(_CELLS // width, 1), 10_000)
    blocks = iter_blocks(
        _block, *shared, total=draws, block=block, rng=seed, n_jobs=n_jobs, progress=progress
    )
    z1, z2 = map(np.concatenate, zip(*blocks, strict=True))
    if thin and isinstance(design, RightCensoring):
        # Each censoring time is a kink in the quadrature's integrand. A much finer rule measures that bias.
        finest = min(int(design.failures), 20_000)
        coarse, fine = (fit_batch(standard, *design.expected(standard, nodes)) for nodes in (NODES, finest))
        z1, z2 = z1 + fine[0] - coarse[0], z2 * fine[1] / coarse[1]
    kept = np.isfinite(z1) & np.isfinite(z2) & (z2 > 0)
    if not kept.any():
        raise FitError(f"None of {draws:,} simulated samples had an estimate: too few failures are expected.")
    exact = isinstance(design, Type2) and not thin
    return Pivots(frozen(z1[kept]), frozen(z2[kept]), exact, thin, draws - int(kept.sum()))


def is_complete_normal(standard: Standard, design: Design) -> bool:
    return standard.normal_theory and design == Type2(design.n, design.n)


def _block(
    size: int,
    generator: np.random.Generator,
    standard: Standard,
    design: Design,
    thin: bool,
    estimator: Estimator | None,
) -> tuple[Floats, Floats]:
    if isinstance(design, LeftCensoring):
        return _exponential_above_limit(size, generator, design.n, design.mirror.fractions[0])
    if estimator is None and isinstance(design, Type2) and not thin:
        if is_complete_normal(standard, design):  # the mean and the variance have known distributions
            n = design.n
            return generator.standard_normal(size) / np.sqrt(n), np.sqrt(generator.chisquare(n - 1, size) / n)
        if standard.single_precision and design.r >= single_precision.LEAST_FAILURES:
            failures = standard.single_precision.order_statistics(design.n, design.r, size, generator)
            return single_precision.fit(standard, design, failures)
    return (estimator or fit_batch)(standard, *design.draw(standard, size, generator, thin))


def _exponential_above_limit(
    size: int, generator: np.random.Generator, n: int, detected: float
) -> tuple[Floats, Floats]:
    """Excesses over the limit are exponential again. Their mean estimates σ, and their number places μ."""
    count = generator.binomial(n, detected, size)
    complete = count == n
    with np.errstate(divide="ignore", invalid="ignore"):
        sigma = generator.standard_gamma(count - complete) / count
        beyond = np.where(complete, generator.standard_exponential(size) / n, sigma * np.log(count / n))
    return beyond - np.log(detected), sigma
