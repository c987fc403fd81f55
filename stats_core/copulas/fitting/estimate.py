"""Maximum likelihood for one family."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.errors import FitError
from stats_core.copulas.families import MOST_TAU, CopulaFamily
from stats_core.copulas.fitting.likelihood import Likelihood
from stats_core.copulas.fitting.margins import Margin
from stats_core.copulas.fitting.problem import Problem
from stats_core.copulas.fitting.search import MarginProfile, Optimum, find_maximum
from stats_core.numerics.derivatives import Scalar, gradient, positive_inverse

_ROAM = 25.0  # how far a margin's working parameter may move in a joint fit
_STARTS = (0.05, 0.35, 0.7)  # weak, moderate and strong τ; the search begins at the likeliest
_VAGUE = 0.5  # a standard error of the log-odds of failing beyond which a margin is barely identified
# Below this the density does not fade at the edge of its support, and free margins put that edge on a unit.
_LEAST_WITH_EDGE = -0.2

#: Called before each evaluation of a slow likelihood; it stops the work by raising.
Tick = Callable[[], None]


@dataclass(frozen=True, eq=False)
class CopulaEstimate:
    """`maximum.point` is the family's working point, followed in a joint fit by the margins' parameters."""

    problem: Problem
    family: CopulaFamily
    likelihood: Likelihood
    maximum: Optimum

    @property
    def point(self) -> Floats:
        return self.maximum.point[: self.family.size]

    @cached_property
    def margins(self) -> tuple[Margin, ...]:
        theta = self.maximum.point[self.family.size :]
        return self.likelihood.margins_at(theta) if theta.size else self.likelihood.margins

    @cached_property
    def cov(self) -> Floats:
        """The inverse of the observed information. A shape that rests on its limit counts as known."""
        free = ~self.maximum.on_bound
        free[:1] = True
        cov = np.zeros(self.maximum.information.shape)
        cov[np.ix_(free, free)] = positive_inverse(self.maximum.information[np.ix_(free, free)])
        return cov

    @cached_property
    def total_cov(self) -> Floats:
        """The covariance of the family's point and the margins' parameters, however they were fitted."""
        if self.problem.joint:
            return self.cov
        return self.problem.margin_error.widen(self.family, self.maximum, self.cov)

    def profile(self, tick: Tick) -> Scalar:
        """The log-likelihood of the family's points, at the best margins for each if the fit is joint."""
        function, size, maximum = _loglik(self.family, self.likelihood, tick), self.family.size, self.maximum
        if not self.problem.joint:
            return function
        box = _box(self.family, self.likelihood, True)[:, size:]
        return MarginProfile(function, maximum, size, box)

    def warnings(self) -> list[str]:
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
        if family.least == _LEAST_WITH_EDGE and tau < _LEAST_WITH_EDGE + 1e-6:
            notes.append(
                f"In a joint fit the {family.label} τ stops at {_LEAST_WITH_EDGE}, and rests there. If the "
                "dependence may be more negative, use 'frank' or 'gaussian'."
            )
        if family.support_edge and tau < -1 / 3:
            notes.append(
                f"Below τ = −1/3 the {family.label} density is infinite at the edge of its support, so this "
                "estimate and its likelihood are unreliable. Use 'frank' or 'gaussian'."
            )
        elif not self.maximum.converged:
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

            theta = self.maximum.point[size:]
            slope = gradient(log_odds, theta)
            # Where nearly all fail, vague odds do not matter.
            if log_odds(theta) < 3 and not slope @ self.cov[size:, size:] @ slope < _VAGUE**2:
                return True
        return bool(self.maximum.on_bound[size:].any())


def _loglik(family: CopulaFamily, likelihood: Likelihood, tick: Tick) -> Scalar:
    def function(point: Floats) -> float:
        tick()
        return likelihood(family.at(point), point[family.size :])

    return function


def _box(family: CopulaFamily, likelihood: Likelihood, joint: bool) -> Floats:
    theta = likelihood.theta if joint else np.empty(0)
    return np.c_[family.box, [theta - _ROAM, theta + _ROAM]]


@np.errstate(all="ignore")
def estimate(problem: Problem, family: CopulaFamily, tick: Tick = lambda: None) -> CopulaEstimate:
    if problem.joint and family.support_edge:
        family = replace(family, least=_LEAST_WITH_EDGE)
    found = []
    for likelihood in problem.starts:
        function = _loglik(family, likelihood, tick)
        taus = (*_STARTS, *([max(-0.3, family.least / 2)] if family.negative else []))
        start = max((family.point(tau) for tau in taus), key=function)
        maximum = find_maximum(function, start, family.box, tolerance=0.1 if problem.joint else 1e-7)
        if problem.joint:  # the copula alone was only the start
            maximum = find_maximum(
                function, np.r_[maximum.point, likelihood.theta], _box(family, likelihood, True), 1e-6
            )
        found.append(CopulaEstimate(problem, family, likelihood, maximum))
    best = max(found, key=lambda each: each.maximum.value)
    if not np.isfinite(best.maximum.value):
        raise FitError(
            f"The {family.label} copula gives these data no probability. Check that the margins allow "
            "every value."
        )
    return best
