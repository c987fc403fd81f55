"""Intervals that include the error in the margins."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Progress, Rng
from stats_core.base.checks import check_choice, check_probability, check_whole
from stats_core.base.display import Printable
from stats_core.base.errors import DataError, collect_warnings, warn
from stats_core.base.interval import Interval
from stats_core.copulas import risk
from stats_core.copulas.families.kernel import Kernel
from stats_core.copulas.fitting.estimate import CopulaEstimate, estimate
from stats_core.copulas.fitting.margins import Margin
from stats_core.copulas.fitting.problem import make_problem
from stats_core.copulas.inference.posterior import quantities
from stats_core.copulas.inference.trust import copula_trust
from stats_core.data.pairs import Pairs
from stats_core.simulation.quantiles import few_draws_warnings, quantile_with_error
from stats_core.simulation.refit import simulate_and_refit

#: τ, the copula and the margins of one fit.
Replicate = tuple[float, Kernel, tuple[Margin, ...]]


def refit(found: CopulaEstimate, pairs: Pairs) -> CopulaEstimate:
    """The same model for other data."""
    problem = found.problem
    return estimate(make_problem(pairs, found.margins, problem.given, problem.joint), found.family)


def replicate_of(found: CopulaEstimate) -> Replicate:
    return (
        math.tanh(found.point[0]) if found.family.size else 0.0,
        found.family.at(found.point),
        found.margins,
    )


@dataclass(frozen=True, repr=False, eq=False)
class Bootstrap(Printable):
    """A copula and its margins, fitted afresh to resampled units. Made by `CopulaFit.bootstrap`."""

    warnings: tuple[str, ...]
    _fitted: Replicate
    _replicates: tuple[Replicate, ...]
    _draws: int

    def interval(
        self, target: str = "tau", at: tuple[ArrayLike, ArrayLike] | None = None, confidence: float = 0.95
    ) -> Interval:
        """The percentile interval of any target of `CopulaFit.interval`."""
        tail = (1 - check_probability("confidence", confidence)) / 2
        target = check_target(target, at, self._fitted[1])

        def value(tau: float, kernel: Kernel, margins: tuple[Margin, ...]) -> Any:
            if at is None:
                return quantities(tau, kernel)[target]
            return risk.probability(target, kernel, margins, *risk.times(*at))

        fitted: Floats = risk.defined(target, value(*self._fitted))
        values = np.array([value(*replicate) for replicate in self._replicates])
        notes = []
        if (lost := np.isnan(values).reshape(len(values), -1).any(axis=1)).any():
            values = risk.defined(target, values if lost.all() else values[~lost])
            notes.append(f"{target!r} is undefined in {lost.sum()} resamples, which are left out.")
        notes += few_draws_warnings(self._draws, tail, "resamples")
        (low, high), errors = quantile_with_error(values, [tail, 1 - tail])
        return Interval(
            low=low,
            high=high,
            estimate=fitted,
            confidence=confidence,
            method="bootstrap",
            trust=copula_trust("bootstrap", target),
            mc_error=tuple(errors),
            warnings=(*self.warnings, *warn(*notes)),
        )

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        with collect_warnings():  # printing is no request for a 95% interval
            return f"Bootstrap of {len(self._replicates):,} resamples: τ in {self.interval()}", None


def check_target(target: str, at: object, kernel: Kernel) -> str:
    target = check_choice("target", target, [*quantities(0, kernel), *risk.EVENTS])
    if target in risk.EVENTS and not (isinstance(at, tuple | list) and len(at) == 2):
        raise DataError(f"at: {target!r} needs two times, as at=(x, y), got {at!r}.")
    if target not in risk.EVENTS and at is not None:
        raise DataError(f"at: {target!r} does not depend on a time.")
    return target


def _resample(generator: np.random.Generator, found: CopulaEstimate) -> Replicate:
    pairs = found.problem.pairs
    return replicate_of(refit(found, pairs.take(generator.integers(pairs.n, size=pairs.n))))


def bootstrap(
    found: CopulaEstimate, draws: int, rng: Rng, n_jobs: int | None, progress: Progress
) -> Bootstrap:
    draws = check_whole("draws", draws, least=20)
    refits = simulate_and_refit(
        _resample, found, total=draws, block=5, rng=rng, n_jobs=n_jobs, progress=progress
    )
    notes = refits.check_losses("resamples could not be fitted", least=draws / 2)
    return Bootstrap(warn(*notes), replicate_of(found), tuple(refits.results), draws)
