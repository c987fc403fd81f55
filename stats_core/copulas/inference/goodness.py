"""A p-value for the Kolmogorov–Smirnov distance, from data simulated as the real data were seen."""

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.base.blocks import Progress, Rng
from stats_core.base.checks import check_whole
from stats_core.copulas.families.kernel import Kernel
from stats_core.copulas.families.ranks import Ranks
from stats_core.copulas.fitting.estimate import CopulaEstimate
from stats_core.copulas.inference.bootstrap import refit
from stats_core.copulas.inference.distance import distance
from stats_core.data.pairs import Pairs
from stats_core.numerics.roots import newton_in_bracket
from stats_core.simulation.censoring import CensoringTimes
from stats_core.simulation.refit import GoodnessOfFit, monte_carlo_test, simulate_and_refit


def _stops(values: Floats, stopped: Flags, generator: np.random.Generator) -> Floats:
    """When each unit's observation ends. A failure hides that, so it is drawn from the later ends."""
    if not stopped.any():
        return np.full(values.size, np.inf)
    return CensoringTimes.estimate(values, stopped).draw(values, stopped, generator)


def _censoring(pairs: Pairs, generator: np.random.Generator) -> tuple[Floats, Floats]:
    last, stopped = np.maximum(pairs.x, pairs.y), ~(pairs.event_x & pairs.event_y)
    together = (pairs.event_x | (pairs.x == last)).all() and (pairs.event_y | (pairs.y == last)).all()
    if not together:
        return _stops(pairs.x, ~pairs.event_x, generator), _stops(pairs.y, ~pairs.event_y, generator)
    known = pairs.horizon is not None and stopped.any() and (pairs.horizon == last)[stopped].all()
    ends = pairs.horizon if pairs.horizon is not None and known else _stops(last, stopped, generator)
    return ends, ends


def _listed(
    kernel: Kernel, a: Ranks, b: Ranks, given: str | None, generator: np.random.Generator
) -> tuple[Ranks, Ranks]:
    """A pair for each unit, given that it is in the file; `a` and `b` are the ranks of its horizon."""
    size = a.p.size
    if given == "both":
        # P(U ≤ u | both failed) = C(u, b)/C(a, b), which is solved for log u. C(u, b) ≤ u bounds the root.
        target = np.log(generator.random(size)) + kernel.logcdf(a, b)

        def miss(log_u: Floats) -> tuple[Floats, Floats]:
            u = Ranks.of(np.exp(log_u))
            joint = kernel.logcdf(u, b)
            return joint - target, np.exp(log_u + kernel.log_conditional(u, b, above=False) - joint)

        u = Ranks.of(np.exp(newton_in_bracket(miss, (target + a.logp) / 2, target, a.logp)))
        return u, kernel.invert(u, generator.random(size) * np.exp(kernel.log_conditional(u, b, above=False)))
    # Make one of the two fail. That reaches a joint failure in two ways, so half of those are drawn again.
    drawn, todo = np.empty((2, size)), np.arange(size)
    while todo.size:
        side, where, share, coin = generator.random((4, todo.size))
        first = side * (a.p + b.p)[todo] < a.p[todo]
        forced = where * np.where(first, a.p[todo], b.p[todo])
        other = kernel.invert(Ranks.of(forced), share).p
        drawn[:, todo] = np.where(first, [forced, other], [other, forced])
        todo = todo[(drawn[0, todo] <= a.p[todo]) & (drawn[1, todo] <= b.p[todo]) & (coin < 0.5)]
    return Ranks.of(drawn[0]), Ranks.of(drawn[1])


@np.errstate(all="ignore")
def simulate(found: CopulaEstimate, generator: np.random.Generator) -> Pairs:
    """Pairs from the fitted model, censored and selected as the data were."""
    pairs, kernel = found.problem.pairs, found.family.at(found.point)
    if found.problem.selected and pairs.horizon is not None:
        ends = pairs.horizon, pairs.horizon
        a, b = (Ranks.from_hazard(margin.cumulative_hazard(pairs.horizon)) for margin in found.margins)
        u, v = _listed(kernel, a, b, found.problem.given, generator)
    else:
        ends, u = _censoring(pairs, generator), Ranks.of(generator.random(pairs.n))
        v = kernel.invert(u, generator.random(pairs.n))
    values, events = [], []
    for margin, ranks, end, sample in zip(found.margins, (u, v), ends, pairs.samples, strict=True):
        life = margin.from_hazard(-ranks.logq)
        end = np.where(np.isinf(life) & np.isinf(end), sample.lower.max(), end)
        if margin.stepped and np.unique(sample.lower[sample.observed]).size == sample.failures:
            # Draws from a step function would tie, which the data do not: part them by their ranks.
            gap = np.diff(np.unique(sample.lower)).min()
            life = life - gap * ranks.q / 2
        values.append(np.minimum(life, end))
        events.append(life <= end)
    return Pairs(values[0], values[1], events[0], events[1], ends[0] if found.problem.selected else None)


def _simulated_distance(generator: np.random.Generator, found: CopulaEstimate) -> float:
    return distance(refit(found, simulate(found, generator)))


def goodness_of_fit(
    found: CopulaEstimate, draws: int, rng: Rng, n_jobs: int | None, progress: Progress
) -> GoodnessOfFit:
    draws = check_whole("draws", draws, least=19)  # with fewer, no p-value could reach 0.05
    refits = simulate_and_refit(
        _simulated_distance, found, total=draws, block=5, rng=rng, key=(1,), n_jobs=n_jobs, progress=progress
    )
    notes = refits.check_losses("simulated samples could not be fitted", least=draws / 2)
    return monte_carlo_test("Kolmogorov–Smirnov", distance(found), refits.results, notes)
