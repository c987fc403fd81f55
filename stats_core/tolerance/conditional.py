"""Tolerance intervals at one condition of a regression."""

from bisect import bisect_left

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError
from stats_core.families import Family
from stats_core.inference.conditional import ConditionalDistribution
from stats_core.inference.pivotal import Simulation
from stats_core.simulation.quantiles import check_draws, quantile_with_error
from stats_core.tolerance.factors.normal import normal_factors
from stats_core.tolerance.requirement import Goal

_SIDES = np.array([1.0, -1.0])  # the signs of the roots of a lower and of an upper limit
#: Draws from the normal approximation only set the ends' error rate, to within 1% of itself with this many.
_ROUGH_DRAWS = 20_000


@np.errstate(all="ignore")
def conditional_ends(
    use: ConditionalDistribution, goal: Goal, method: str, how: Simulation, notes: list[str]
) -> tuple[Floats, Floats, str]:
    """The ends on the standard axis, their simulation errors, and the method. Warnings go to `notes`.

    Each end is a confidence limit for a quantile. Both have the same error rate: the one at which the pair
    meets the requirement in a share `confidence` of the draws of the parameters. For pivots that is exact.
    """
    if goal.pair != "equal-error":
        raise DataError("pair: a regression has only equal-error intervals. Leave pair out.")
    method = check_choice("method", method, ("auto", "modified"))
    method = use._automatic if method == "auto" else method
    need, family, theta = goal.need, use._estimate.family, use._estimate.theta
    closed, hazards, errors = np.array(need.closed), np.array(need.hazards), np.zeros(2)
    ends = -_SIDES * np.inf
    if method == "pivotal" and (theory := use._normal_theory):
        mu, sigma = family.params(theta)
        return (
            mu + sigma * np.array(normal_factors(theory.n, need, goal.confidence, *theory[1:])[:2]),
            errors,
            method,
        )
    rate, draws = 1 - goal.confidence, np.empty(0)
    if method == "pivotal":
        draws = use._parameter_draws(check_draws(how.draws, rate / 2), how, True)
    elif need.two_sided:  # a fixed seed, since r* promises one answer
        draws = use._parameter_draws(_ROUGH_DRAWS, Simulation(None, 0, None, None), False)
    if need.two_sided:
        rate = _error_rate(family, draws, goal)
    if method != "pivotal":
        ends[closed] = use._quantile_limits(
            hazards[closed], -special.ndtri(rate) * _SIDES[closed], method, notes
        )
        return ends, errors, method
    for side in np.flatnonzero(closed):
        ends[side], errors[side] = quantile_with_error(
            family.from_hazard(hazards[side], draws), (rate, 1 - rate)[side]
        )
    return ends, errors, method


def _error_rate(family: Family, draws: Floats, goal: Goal) -> float:
    """By bisection on the rank of the ends among the draws of their quantiles."""
    need, size = goal.need, draws.shape[1]
    quantiles = [family.from_hazard(np.array(hazard), draws) for hazard in need.hazards]
    lows, highs = np.sort(quantiles[0]), np.sort(quantiles[1])[::-1]

    def short(rank: int) -> bool:
        low, high = np.array(lows[rank]), np.array(highs[rank])
        if need.kind == "tails":
            met = (low <= quantiles[0]) & (quantiles[1] <= high)
        else:
            met = np.exp(family.logsf(low, draws)) - np.exp(family.logsf(high, draws)) >= need.content
        return bool(met.mean() < goal.confidence)

    return max(bisect_left(range(size), True, key=short), 1) / (size + 1)
