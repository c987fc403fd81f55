"""Confidence, prediction and tolerance intervals from the same repeated samples, for teaching."""

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Progress, Rng, iter_blocks, seed_of, stream
from stats_core.base.checks import check_whole
from stats_core.families import Standard
from stats_core.fitting.batch import fit_batch
from stats_core.simulation import Type2, check_draws, quantile_with_error, simulate
from stats_core.simulation.pivots import LARGE
from stats_core.tolerance.factors.design import factors_for
from stats_core.tolerance.population import Population
from stats_core.tolerance.requirement import Requirement, check_share

_BLOCK = 100


def repeated_samples(
    family: str,
    n: int,
    r: int | None = None,
    content: float = 0.9,
    confidence: float = 0.95,
    kind: str = "center",
    samples: int = 100,
    draws: int = 100_000,
    rng: Rng = None,
    *,
    pair: str = "equal-error",
    mu: float = 0.0,
    sigma: float = 1.0,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Three intervals from each of many simulated samples, and whether each hit what it aims at.

    The "confidence" interval aims at the population's median, the "prediction" interval at one further
    value, and the "tolerance" interval at `content` of the population, which has parameters `mu` and
    `sigma`. All have the same `confidence`, and are one-sided if `kind` is. With the same seed, asking for
    more `samples` keeps the earlier ones. Other arguments are as for `tolerance_factors`.

    Returns
    -------
    DataFrame
        Indexed by (interval, sample), with samples numbered from 1. Columns low, high; target_low and
        target_high, which are the median, the further value, or the ends that known parameters would give;
        content, the share of the population enclosed; hit; and running_coverage.

    Examples
    --------
    >>> from stats_core import tolerance
    >>> table = tolerance.repeated_samples("normal", 10, samples=5000, rng=1)
    >>> bool(table.groupby("interval").hit.mean().between(0.94, 0.96).all())
    True
    """
    population, design = Population.checked(family, mu, sigma), Type2(n, n if r is None else r)
    standard, seed = population.model.standard, seed_of(rng)
    need, confidence = Requirement.checked(standard, content, kind), check_share("confidence", confidence)
    samples, draws = check_whole("samples", samples, 1, 1_000_000), check_draws(draws, confidence)
    factors = factors_for(population.model, design, need, confidence, pair, draws, seed, n_jobs, progress)
    pivots = simulate(standard, design, draws, seed, n_jobs, progress)
    total = -(-samples // _BLOCK) * _BLOCK
    blocks = iter_blocks(
        _samples,
        standard,
        design,
        total=total,
        block=_BLOCK,
        rng=seed,
        key=(1,),
        n_jobs=n_jobs,
        progress=progress,
    )
    z1, z2, further = np.concatenate(list(blocks), axis=1)[:, :samples]

    def ends(pivot: Floats) -> tuple[float, float]:
        miss = (1 - confidence) / 2 if need.two_sided else 1 - confidence
        low, high = quantile_with_error(pivot, [miss, 1 - miss])[0]
        return -np.inf if need.kind == "upper" else low, np.inf if need.kind == "lower" else high

    median = float(standard.quantile(0.5))
    future = standard.from_hazard(stream(seed, 4, 0).standard_exponential(pivots.z1.size))
    intervals = {
        "confidence": (ends(pivots.factors(median)), (median, median)),
        "prediction": (ends((future - pivots.z1) / pivots.z2), (further, further)),
        "tolerance": ((factors.low, factors.high), need.ends),
    }
    tables, index = {}, pd.RangeIndex(1, samples + 1)
    for name, ((g_low, g_high), target) in intervals.items():
        low, high = z1 + g_low * z2, z1 + g_high * z2
        hit = need.met(low, high) if name == "tolerance" else (low <= target[0]) & (target[1] <= high)
        places = {"low": low, "high": high, "target_low": target[0], "target_high": target[1]}
        table = pd.DataFrame({column: population.values(z) for column, z in places.items()}, index)
        tables[name] = table.assign(
            content=standard.cdf(high) - standard.cdf(low), hit=hit, running_coverage=hit.cumsum() / index
        )
    return pd.concat(tables, names=["interval", "sample"])


def _samples(size: int, generator: np.random.Generator, standard: Standard, design: Type2) -> Floats:
    """Rows Z₁, Z₂ and one further value."""
    estimates = fit_batch(standard, *design.draw(standard, size, generator, design.r > LARGE))
    return np.array([*estimates, standard.from_hazard(generator.standard_exponential(size))])
