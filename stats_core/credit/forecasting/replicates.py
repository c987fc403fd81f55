"""The replicates of a forecast: one set of parameters and one path each, then the defaults given those."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stats_core.base.arrays import Floats, Ints
from stats_core.base.blocks import Progress, block_number, iter_blocks, stream
from stats_core.credit.forecasting.bootstrap import Draws
from stats_core.credit.forecasting.paths import Future, default_probabilities
from stats_core.simulation.counts import Counts, ExactCounts, SimulatedCounts

SOURCES = ("event", "path", "parameter")


@dataclass(frozen=True)
class Plan:
    """What to simulate. `firms` are places among those at risk."""

    future: Future
    estimate: Draws
    firms: Ints | slice
    sources: tuple[str, ...]
    #: The replicates take these in turn. None leaves the parameters at their estimate.
    refits: Draws | None = None
    #: A square root of the coefficients' covariance, if they are drawn from the normal approximation.
    roots: Floats | None = None

    @property
    def block(self) -> int:
        """How many replicates are simulated together: fewer for many series, to stay in the cache."""
        return int(np.clip(100_000 // max(len(self.future.group), 1), 4, 20))


class Replicates(NamedTuple):
    """What is kept of a simulation. Arrays have the step first."""

    #: Each firm's probability: its mean over paths at the estimate, and its limits.
    mean: Floats
    low: Floats
    high: Floats
    counts: Counts
    naive: ExactCounts
    #: The variance of the count that each of `SOURCES` brings.
    variance: Floats
    #: Replicate by firm, at the last step: whether it defaulted or, without "event", its probability.
    outcomes: Any


def simulate(
    plan: Plan, size: int, confidence: float, seed: int, n_jobs: int | None, progress: Progress
) -> Replicates:
    mean, plain_totals, chances = run_paths(plan, size, seed, n_jobs, progress)
    horizon, firms = mean.shape
    eventful, varied = "event" in plan.sources, chances is not None
    luck = stream(seed, 2).random((size, plan.future.present.firms), np.float32)[:, plan.firms]
    low, high = mean.copy(), mean.copy()
    counts, variance = np.empty((horizon, size)), np.zeros((horizon, 3))
    outside = max(int(np.ceil(size * (1 - confidence) / 2 - 1e-9)) - 1, 0)
    for h in range(horizon):
        chance = np.broadcast_to(mean[h], (size, firms)) if chances is None else chances[h]
        totals = chance.sum(axis=1, dtype=float)
        outcomes = luck < chance if eventful else chance
        counts[h] = outcomes.sum(axis=1) if eventful else totals
        variance[h, 0] = eventful * (totals - np.einsum("rf,rf->r", chance, chance)).mean()
        if varied:
            ordered = chance.T.copy()
            ordered.sort()
            low[h], high[h] = ordered[:, outside], ordered[:, -1 - outside]
            # On the same paths, the totals at the estimate show what the paths bring, and the rest is
            # the parameters'. The two parts are scaled to add up.
            paths = plain_totals[h] * ("path" in plan.sources)
            parts = np.array([paths.var(), (totals - paths).var() * (plan.refits is not None)])
            variance[h, 1:] = totals.var() * parts / (parts.sum() or 1)
    naive = ExactCounts.of_independent(mean)  # Yuan 2016, equation 2.8
    distribution = naive if eventful and not varied else SimulatedCounts(counts)
    return Replicates(mean, low, high, distribution, naive, variance.clip(0), outcomes.copy())


def run_paths(
    plan: Plan, size: int, seed: int, n_jobs: int | None, progress: Progress
) -> tuple[Floats, Floats, Floats | None]:
    """The firms' mean probabilities and each path's total, at the estimate; and each replicate's own."""
    horizon, firms = plan.future.horizon, np.arange(plan.future.present.firms)[plan.firms].size
    mean, totals = np.zeros((horizon, firms)), np.empty((horizon, size))
    varied = "path" in plan.sources or plan.refits is not None
    chances: Any = np.empty((horizon, size, firms), np.float32) if varied else None
    blocks = iter_blocks(
        _block, plan, total=size, block=plan.block, rng=seed, key=(1,), n_jobs=n_jobs, progress=progress
    )
    for i, (sums, block_totals, chance) in enumerate(blocks):
        rows = slice(i * plan.block, (i + 1) * plan.block)
        mean += sums
        totals[:, rows] = block_totals
        if varied:
            chances[:, rows] = chance
    mean = np.minimum(mean / size, 1)
    if varied and "path" not in plan.sources:
        # Mean intensities stand in for the mean over paths. Their ratio to the estimate's cancels the error.
        plain = default_probabilities(plan.future.log_mean_intensities(plan.estimate))[..., plan.firms]
        chances *= mean[:, None] / plain
        np.maximum.accumulate(np.minimum(chances, 1, out=chances), out=chances)
    return mean, totals, chances


def _block(size: int, generator: np.random.Generator, plan: Plan) -> tuple[Floats, Floats, Floats | None]:
    future, shocks = plan.future, plan.future.shocks(size, generator)
    plain = default_probabilities(future.log_intensities(plan.estimate, shocks))[..., plan.firms]
    chance = plain if "path" in plan.sources else None
    if plan.refits is not None:
        sets = plan.refits.take(
            (block_number(generator) * plan.block + np.arange(size)) % len(plan.refits.root)
        )
        if plan.roots is not None:
            errors = plan.roots @ generator.standard_normal((*sets.coefficients.shape, 1))
            sets = sets._replace(coefficients=sets.coefficients + errors[..., 0])
        eta = future.log_mean_intensities(sets) if chance is None else future.log_intensities(sets, shocks)
        chance = default_probabilities(eta)[..., plan.firms]
    return plain.sum(axis=1), plain.sum(axis=2), chance
