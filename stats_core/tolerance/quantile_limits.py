"""Tolerance intervals whose ends are confidence limits for two quantiles, where no exact factors exist."""

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.data.sample import Sample
from stats_core.fitting.estimate import Estimate
from stats_core.inference.modified import modified_points
from stats_core.simulation.brackets import Brackets, outer_limits
from stats_core.tolerance.error_rates import bonferroni, error_rates
from stats_core.tolerance.factors.solve import Solution, solve
from stats_core.tolerance.requirement import Goal, Requirement

_SIDES = np.array([1.0, -1.0])  # the signs of the roots of a lower and of an upper limit


def candidate_roots(fit: Estimate, sample: Sample, goal: Goal) -> Floats:
    """Rows of normal scores for the two ends. Each row gives the interval its confidence."""
    need, confidence = goal.need, goal.confidence
    if not need.two_sided:
        return np.full((1, 2), special.ndtri(confidence))
    rates = error_rates(fit, sample.failures, need.content, need.kind)
    if rates is None:
        return np.full((1, 2), bonferroni(confidence))
    equal = rates.equal(confidence)
    return np.array([equal, rates.shortest(confidence)] if goal.pair == "shortest" else [equal])


def _narrowest(candidates: Floats, need: Requirement) -> Floats:
    """The best of the rows of ends. What is shortest in the model of `error_rates` need not be so in fact."""
    ends = candidates[np.nan_to_num(candidates[:, 1] - candidates[:, 0], nan=np.inf).argmin()]
    return np.where(need.closed, ends, -_SIDES * np.inf)


@np.errstate(all="ignore")
def quantile_limits(
    fit: Estimate, sample: Sample, need: Requirement, roots: Floats, method: str
) -> tuple[Floats, bool]:
    """The ends, on the standard axis of `fit`, for each row of `roots`; and whether all of them settled.

    The `method` is "modified", or "pivotal" for a Type II sample with a known scale, where it is exact.
    """
    signed, closed = _SIDES * roots, np.array(need.closed)
    hazards = np.broadcast_to(need.hazards, roots.shape)
    if method == "pivotal":
        errors = fit.family.location_error(sample.failures, special.ndtr(signed))
        assert errors is not None
        return fit.family.from_hazard(hazards, fit.theta) - errors, True
    target = fit.family.quantile_target(fit.axis)
    found = modified_points(fit, sample, target, hazards[:, closed].ravel(), signed[:, closed].ravel())
    ends = np.zeros(roots.shape)
    ends[:, closed] = found.value.reshape(len(roots), -1)
    return ends, bool(found.settled.all())


@np.errstate(all="ignore")
def quantile_interval(fit: Estimate, sample: Sample, goal: Goal, method: str, notes: list[str]) -> Floats:
    """The ends on the standard axis of `fit`. Warnings are added to `notes`."""
    ends, settled = quantile_limits(fit, sample, goal.need, candidate_roots(fit, sample, goal), method)
    if not settled:
        notes.append("The modified likelihood ratio is unstable here, and the interval may be too narrow.")
    return _narrowest(ends, goal.need)


@np.errstate(all="ignore")
def conservative_factors(brackets: Brackets, goal: Goal) -> Solution:
    """Each end may miss as often as it would in a test that ran to the next failure, and misses less."""
    need = goal.need
    exact = solve(brackets.next, *goal)
    ends, errors = list(exact[:2]), list(exact[2:])
    for side in np.flatnonzero(need.closed):
        factors = [pivots.factors(need.ends[side]) for pivots in brackets]
        tail = np.mean(_SIDES[side] * (factors[1] - ends[side]) < 0)
        limits, spread = outer_limits(factors, tail, tail)
        ends[side], errors[side] = (
            float(limits[side]),
            max(errors[side], spread[side]) * np.isfinite(limits[side]),
        )
    return Solution(*ends, *map(float, errors))
