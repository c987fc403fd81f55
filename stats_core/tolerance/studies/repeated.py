"""Confidence, prediction and tolerance intervals from the same repeated samples, for teaching."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Flags, Floats
from stats_core.base.blocks import Progress, Rng, iter_blocks, seed_of, stream
from stats_core.base.checks import check_whole
from stats_core.base.errors import warn
from stats_core.families import Standard
from stats_core.families.standards import UNIFORM
from stats_core.fitting.batch import fit_batch
from stats_core.simulation import Type2, check_draws, quantile_with_error, simulate
from stats_core.simulation.observation import Observation
from stats_core.simulation.pivots import LARGE
from stats_core.simulation.refit import simulate_and_refit
from stats_core.tolerance.factors.design import SimulationSettings, factors_for
from stats_core.tolerance.interval import tolerance_interval
from stats_core.tolerance.population import Population
from stats_core.tolerance.requirement import Requirement, check_share
from stats_core.tolerance.results import ToleranceInterval

_BLOCK = 100  # samples; whole blocks are drawn, so that asking for more keeps the earlier ones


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
    tables = {}
    for name, ((g_low, g_high), target) in intervals.items():
        low, high = z1 + g_low * z2, z1 + g_high * z2
        hit = need.met(low, high) if name == "tolerance" else (low <= target[0]) & (target[1] <= high)
        places = {"low": low, "high": high, "target_low": target[0], "target_high": target[1]}
        values = {column: population.values(z) for column, z in places.items()}
        tables[name] = _record(values, standard.cdf(high) - standard.cdf(low), hit)
    return pd.concat(tables, names=["interval", "sample"])


def repeated_like(
    result: ToleranceInterval, samples: int, pair: str, how: SimulationSettings
) -> pd.DataFrame:
    """As `repeated_samples`, from the fitted distribution and observed as the data of `result` were.

    Each sample is fitted afresh, so this serves where there are no factors. It has no prediction interval,
    and leaves out samples that give no estimate.
    """
    fit, observation = result.fit, Observation.of(result.fit.sample)
    observation.check_repeatable()
    refits = simulate_and_refit(
        _both_intervals,
        *(result, observation, pair, how.draws, how.seed),
        total=check_whole("samples", samples, 1, 1_000_000),
        block=1,  # each sample has its own stream, so asking for more keeps the earlier ones
        rng=how.seed,
        n_jobs=how.n_jobs,
        progress=how.progress,
    )
    if refits.check_losses("simulated samples had no estimate", least=1):
        # The reason's advice would be about a simulated sample, and would be read as about the user's.
        warn(f"{len(refits.refusals):,} of {samples:,} simulated samples had no estimate, and are left out.")
    need = Requirement(UNIFORM, result.content, result.kind)  # on the scale of the cdf
    median = fit.quantile(0.5)
    known = np.where(need.closed, fit.quantile([need.tail, 1 - need.tail]), [-np.inf, np.inf])
    targets, tables = {"confidence": np.array([median, median]), "tolerance": known}, {}
    for (name, target), (low, high) in zip(
        targets.items(), np.transpose(refits.results, (1, 2, 0)), strict=True
    ):
        below, within = fit.cdf(low), fit.cdf(high)
        hit = need.met(below, within) if name == "tolerance" else (low <= median) & (median <= high)
        places = {"low": low, "high": high, "target_low": target[0], "target_high": target[1]}
        tables[name] = _record(places, within - below, hit)
    return pd.concat(tables, names=["interval", "sample"])


def _both_intervals(
    generator: np.random.Generator,
    like: ToleranceInterval,
    observation: Observation,
    pair: str,
    draws: int,
    seed: int,
) -> Floats:
    """Rows for the median's confidence interval and the tolerance interval of one new sample."""
    sample = observation.draw(like.fit._estimate, generator)
    request = like.content, like.confidence, like.kind, draws, seed
    found = tolerance_interval(sample, like.fit.family, *request, pair=pair, check=False)
    side = like.kind if like.kind in ("lower", "upper") else "both"
    return np.array([[*found.fit.interval("quantile", 0.5, like.confidence, side=side, rng=seed)], [*found]])


def _record(places: Mapping[str, ArrayLike], content: Floats, hit: Flags) -> pd.DataFrame:
    index = pd.RangeIndex(1, hit.size + 1)
    return pd.DataFrame(places, index).assign(content=content, hit=hit, running_coverage=hit.cumsum() / index)


def _samples(size: int, generator: np.random.Generator, standard: Standard, design: Type2) -> Floats:
    """Rows Z₁, Z₂ and one further value."""
    estimates = fit_batch(standard, *design.draw(standard, size, generator, design.r > LARGE))
    return np.array([*estimates, standard.from_hazard(generator.standard_exponential(size))])
