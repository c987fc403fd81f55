"""Maximum likelihood for one family."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.errors import FitError
from stats_core.copulas.families import MOST_TAU, Family
from stats_core.copulas.fitting.climb import Function, Peak, climb, gradient, inverse
from stats_core.copulas.fitting.likelihood import Likelihood
from stats_core.copulas.fitting.margins import Margin
from stats_core.copulas.fitting.problem import Problem
from stats_core.copulas.fitting.profile import Profile

_ROAM = 25.0  # how far a margin's working parameter may move in a joint fit
_VAGUE = 0.5  # a standard error of the log-odds of failing beyond which a margin is barely identified
# Below this the density does not fade at the edge of its support, and free margins put that edge on a unit.
_LEAST_CLAYTON = -0.2

#: Called before each evaluation of a slow likelihood; it stops the work by raising.
Tick = Callable[[], None]


@dataclass(frozen=True, eq=False)
class Estimate:
    """`peak.point` is the family's working point, followed in a joint fit by the margins' parameters."""

    problem: Problem
    family: Family
    likelihood: Likelihood
    peak: Peak

    @property
    def point(self) -> Floats:
        return self.peak.point[: self.family.size]

    @cached_property
    def margins(self) -> tuple[Margin, ...]:
        theta = self.peak.point[self.family.size :]
        return self.likelihood.margins_at(theta) if theta.size else self.likelihood.margins

    @cached_property
    def cov(self) -> Floats:
        """The inverse of the observed information. A shape that rests on its limit counts as known."""
        free = ~self.peak.held
        free[:1] = True
        cov = np.zeros(self.peak.bend.shape)
        cov[np.ix_(free, free)] = inverse(self.peak.bend[np.ix_(free, free)])
        return cov

    @cached_property
    def total_cov(self) -> Floats:
        """The covariance of the family's point and the margins' parameters, however they were fitted."""
        if self.problem.joint:
            return self.cov
        return self.problem.margin_error.widen(self.family, self.peak, self.cov)

    def profile(self, tick: Tick) -> Function:
        """The log-likelihood of the family's points, at the best margins for each if the fit is joint."""
        function, size, peak = _function(self.family, self.likelihood, tick), self.family.size, self.peak
        if not self.problem.joint:
            return function
        box = _box(self.family, self.likelihood, True)[:, size:]
        return Profile(function, peak, size, box)

    def doubts(self) -> list[str]:
        notes, family = [], self.family
        tau = family.natural(self.point)[0] if family.size else 0.0
        if family.size and tau < 1e-6 and not family.negative:
            notes.append(
                f"The {family.label} copula has no negative dependence, and its τ rests on 0. If the "
                "dependence may be negative, use 'frank' or 'gaussian'."
            )
        if abs(tau) > MOST_TAU - 1e-6:
            notes.append(
                f"τ rests on its limit, {tau:.3f}: the data do not rule out that one value fixes the other."
            )
        if family.least == _LEAST_CLAYTON and tau < _LEAST_CLAYTON + 1e-6:
            notes.append(
                f"In a joint fit the {family.label} τ stops at {_LEAST_CLAYTON}, and it rests there. If the "
                "dependence may be more negative, use 'frank' or 'gaussian'."
            )
        if "clayton" in family.name and tau < -1 / 3:
            notes.append(
                f"Below τ = −1/3 the {family.label} density is infinite at the edge of its support, so this "
                "estimate and its likelihood are unreliable. Use 'frank' or 'gaussian'."
            )
        elif not self.peak.settled:
            notes.append(
                f"The search for the {family.label} maximum did not settle; the likelihood is very flat."
            )
        if self.problem.selected and self.problem.joint and self._vague():
            notes.append(
                "These data barely identify the margins: they do not show how many units are missing from "
                "the file. The chances of failure are little more than guesses, and τ moves with them. Add "
                "the units with no failure, or give known margins."
            )
        return notes

    @np.errstate(all="ignore")
    def _vague(self) -> bool:
        assert self.problem.pairs.horizon is not None
        size, end = self.family.size, np.array([np.median(self.problem.pairs.horizon)])
        for side in (0, 1):

            def log_odds(theta: Floats, side: int = side) -> float:
                return float(
                    np.log(np.expm1(self.likelihood.margins_at(theta)[side].cumulative_hazard(end)))[0]
                )

            theta = self.peak.point[size:]
            slope = gradient(log_odds, theta)
            # Where nearly all fail, vague odds do not matter.
            if log_odds(theta) < 3 and not slope @ self.cov[size:, size:] @ slope < _VAGUE**2:
                return True
        return bool(self.peak.held[size:].any())


def _function(family: Family, likelihood: Likelihood, tick: Tick) -> Function:
    def function(point: Floats) -> float:
        tick()
        return likelihood(family.at(point), point[family.size :])

    return function


def _box(family: Family, likelihood: Likelihood, joint: bool) -> Floats:
    theta = likelihood.theta if joint else np.empty(0)
    return np.c_[family.box, [theta - _ROAM, theta + _ROAM]]


@np.errstate(all="ignore")
def estimate(problem: Problem, family: Family, tick: Tick = lambda: None) -> Estimate:
    if problem.joint and "clayton" in family.name:
        family = replace(family, least=_LEAST_CLAYTON)
    found = []
    for likelihood in problem.starts:
        function = _function(family, likelihood, tick)
        taus = (0.05, 0.35, 0.7, *([max(-0.3, family.least / 2)] if family.negative else []))
        start = max((family.point(tau) for tau in taus), key=function)
        peak = climb(function, start, family.box, tolerance=0.1 if problem.joint else 1e-7)
        if problem.joint:
            peak = climb(function, np.r_[peak.point, likelihood.theta], _box(family, likelihood, True), 1e-6)
        found.append(Estimate(problem, family, likelihood, peak))
    best = max(found, key=lambda each: each.peak.value)
    if not np.isfinite(best.peak.value):
        raise FitError(
            f"The {family.label} copula gives these data no probability. Check that the margins allow "
            "every value."
        )
    return best
