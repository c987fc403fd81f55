"""Limits from the distribution of the pivots (μ̂ − μ)/σ and σ̂/σ."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Progress, Rng
from stats_core.base.display import plural
from stats_core.base.errors import DataError
from stats_core.data.sample import Sample
from stats_core.families.targets import Target
from stats_core.fitting.estimate import Estimate
from stats_core.inference.modified import has_modified_root
from stats_core.simulation import Design, Pivots, Type1, Type2, check_draws, quantile_with_error, simulate
from stats_core.simulation.brackets import Brackets, bracketed, outer_limits, simulate_brackets

MOST_FAILURES = 300  # beyond this "auto" spares the simulation: r* agrees with it
_LEAST_Z2 = 1e-100  # stands for 0, where one value leaves the scale unbounded
_FEW_READINGS = 4  # they then lie about a standard deviation apart, or more


@dataclass(frozen=True)
class Simulation:
    draws: int | None
    rng: Rng
    n_jobs: int | None
    progress: Progress

    def draws_for(self, tail: float) -> int:
        """Unless a number was asked for: 20,000, or as many more as put 50 beyond the limit."""
        enough = max(20_000, min(round(50 / min(tail, 1 - tail)), 2_000_000))
        return enough if self.draws is None else self.draws


def prefers_pivots(fit: Estimate, sample: Sample, target: Target) -> bool:
    """Whether "auto" is pivotal: where that is exact, or where likelihood theory does not hold."""
    stopped_by_count = sample.scheme in ("complete", "type2")
    if not fit.family.has_pivots:
        return stopped_by_count and fit.family.location_error(sample.failures, np.array(0.5)) is not None
    if not fit.family.regular:
        return stopped_by_count or bracketed(fit.family, sample) is not None
    return stopped_by_count and target.pivotal and sample.failures <= MOST_FAILURES


def rounding_warnings(sample: Sample) -> list[str]:
    """Pivots are exact for continuous data. Values that pile up on a few readings are far from that."""
    seen = sample.observed & (sample.count > 0)
    total, distinct = int(sample.count @ seen), pd.unique(sample.lower[seen]).size
    if not 0 < distinct <= _FEW_READINGS or total < 3 * distinct:
        return []
    return [
        f"The {total:,} observed values take only {plural(distinct, 'distinct reading')}. If they are "
        "rounded, the stated confidence does not hold: enter each as an interval, with Sample.from_intervals."
    ]


def pivotal_limits(
    fit: Estimate, sample: Sample, target: Target, at: Floats, tail: float, how: Simulation
) -> tuple[Floats, Floats, bool]:
    """Both limits on the working scale, their simulation errors, and whether they are exact."""
    family, r = fit.family, sample.failures
    errors = family.location_error(r, np.array([tail, 1 - tail]))
    if errors is not None and sample.scheme in ("complete", "type2"):
        theta = fit.theta[0] - errors  # every target is monotone in the one parameter
        ends = np.broadcast_to(target.value(theta[None, :, None], at), (2, at.size))
        return np.sort(ends, axis=0)[:: 1 if tail <= 0.5 else -1], np.zeros(ends.shape), True
    draws = how.draws_for(tail)
    if data := bracketed(family, sample):
        brackets = simulate_brackets(
            family.standard, data, check_draws(draws, tail), how.rng, how.n_jobs, how.progress
        )
        return *_conservative_limits(fit, brackets, target, at, tail), False
    if not family.has_pivots or sample.scheme == "general":
        raise DataError(
            "method: pivotal intervals need complete, Type II or Type I data and a two-parameter "
            "location-scale family (or the exponential, on complete or Type II data). "
            f"Use {'modified' if has_modified_root(family) else 'likelihood'!r}."
        )
    mu, sigma = family.params(fit.theta)
    design: Design
    if sample.scheme == "type1":
        fraction = float(family.standard.cdf((fit.rows.right.y[0] - mu) / sigma))
        design = Type1(sample.n, min(fraction, math.nextafter(1, 0)))
    else:
        design = Type2(sample.n, r)
    pivots = simulate(family.standard, design, check_draws(draws, tail), how.rng, how.n_jobs, how.progress)
    theta = _parameters(fit, pivots)
    found = np.array([quantile_with_error(target.value(theta, one), [tail, 1 - tail]) for one in at])
    return found[:, 0].T, found[:, 1].T, pivots.exact and target.pivotal


def _parameters(fit: Estimate, pivots: Pivots) -> Floats:
    """The parameters under which each simulated sample would have given this estimate."""
    (mu, sigma), z2 = fit.family.params(fit.theta), np.maximum(pivots.z2, _LEAST_Z2)
    return fit.family.theta([mu - sigma * pivots.z1 / z2, sigma / z2])


@np.errstate(all="ignore")
def _conservative_limits(
    fit: Estimate, brackets: Brackets, target: Target, at: Floats, tail: float
) -> tuple[Floats, Floats]:
    thetas = [_parameters(fit, pivots) for pivots in brackets]
    found = np.array([outer_limits([target.value(theta, one) for theta in thetas], tail, tail) for one in at])
    limits, errors = found[:, 0].T, found[:, 1].T
    if not brackets.last.z2.any():  # nothing but `_LEAST_Z2` bounds the scale
        unbounded = np.abs(limits) > target.reach
        limits, errors = np.where(unbounded, limits * np.inf, limits), np.where(unbounded, 0, errors)
    return limits, errors
