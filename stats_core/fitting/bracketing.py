"""The safeguarded search of a profile likelihood, which copes with ridges, boundaries and open ends.

Whatever maximises  L(θ) − (g(θ) − c)²/2τ²  also maximises L among all θ with its own value of g. So it is a
point of the profile, and the profile's slope there is (g − c)/τ². Moving the anchor c then solves for the
limit by Newton's method on the root of the deviance, inside a bracket.
"""

from typing import NamedTuple, Protocol

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.families.targets import Target
from stats_core.numerics.derivatives import Expansion, from_gradient, jacobian
from stats_core.numerics.maximize import Maxima, maximize

_SLACK = 0.25  # τ, in local standard errors: stiffer would slow the inner search, and slacker lose the goal
_FIRST_SHARE = 0.9  # of the Wald distance: a first point inside the limit is a safe start for later ones
_GROWTH = 3  # a step goes at most this many times as far as is known to be inside, so that starts stay near
_LEAST_SLOPE = 1e-3  # of the root over the distance so far; it keeps the step along a level profile finite
_ROOT_TOLERANCE = 2e-3  # one more Newton step is then taken, and leaves an error near its square
_INNER_TOLERANCE, _INNER_STEPS = 1e-6, 30
_MOST_ROUNDS = 40  # enough to grow from a standard error to any target's reach, and then to bisect
_MOST_STALLS = 6  # inner searches that may fail to converge before a limit is given up as unsettled


class Maximum(Protocol):
    """A maximised log-likelihood, such as an `Estimate`. Points are the rows of a matrix."""

    @property
    def theta(self) -> Floats: ...

    @property
    def top(self) -> Expansion:
        """The log-likelihood to second order, at the one point `theta`."""

    @property
    def unimodal(self) -> bool:
        """Whether it has one smooth hill."""

    def objective(self, points: Floats, problems: Ints, /) -> tuple[Floats, Floats]:
        """The log-likelihood and its gradient."""

    def inward(self, points: Floats) -> Floats:
        """The points, moved off any boundary at which a search would stick."""


class Profile(NamedTuple):
    """Points of a profile likelihood. The first axis of each array runs over them.

    Attributes
    ----------
    value
        The target, on its working scale; infinite where the profile never falls far enough.
    theta
        The constrained maximum; for an open or unsettled end, the farthest one found inside the limit.
    root
        The signed root of the deviance at `theta`.
    settled
        Whether the search ended as it should.
    """

    value: Floats
    theta: Floats
    root: Floats
    settled: Flags

    @classmethod
    def unsettled(cls, theta: Floats, count: int) -> "Profile":
        return cls(np.full(count, np.nan), np.tile(theta, (count, 1)), np.zeros(count), np.zeros(count, bool))

    def put(self, where: Flags | Ints, other: "Profile") -> None:
        for mine, theirs in zip(self, other, strict=True):
            mine[where] = theirs


def bracket_profile(fit: Maximum, target: Target, at: Floats, roots: Floats) -> Profile:
    """For each `at`, the point of the profile whose signed root is that of `roots`."""
    search = _Bracketing(fit, target, at, roots)
    active = (~search.settled).nonzero()[0]
    for _ in range(_MOST_ROUNDS):
        if active.size == 0:
            break
        active = search.advance(active)
    return search.result()


class _Trial(NamedTuple):
    """The points that one round reached, with their unsigned roots and those roots' slopes by distance."""

    found: Maxima
    distance: Floats
    root: Floats
    slope: Floats
    lost: Flags  # the search met no possible point
    inside: Flags


class _Bracketing:
    """Distances run outward from the estimate of g. Each limit lies between its `inner` and its `outer`."""

    def __init__(self, fit: Maximum, target: Target, at: Floats, roots: Floats) -> None:
        self.fit, self.target, self.at = fit, target, at
        self.side, self.wanted = np.where(roots > 0, -1.0, 1.0), np.abs(roots)
        self.start = np.tile(fit.theta, (at.size, 1))
        self.last_inside = self.start.copy()
        self.origin, slope = jacobian(lambda theta: target.value(theta, at[:, None]), self.start.T)
        # A rough standard error. On a ridge the true one is endless, so no curvature counts as less than 1.
        curvatures, axes = np.linalg.eigh(np.nan_to_num(fit.top.information[0]))
        variance = np.square(slope @ axes) @ (1 / np.maximum(np.abs(curvatures), 1.0))
        self.se = np.sqrt(variance).clip(1e-12, target.reach / 20)
        self.inner, self.outer = np.zeros(at.size), np.full(at.size, np.inf)
        self.goal, self.slope = _FIRST_SHARE * self.wanted * self.se, 1 / self.se
        self.settled, self.stalls = self.wanted == 0, np.zeros(at.size)

    def advance(self, active: Ints) -> Ints:
        """One round for the `active` limits. Returns those that need another."""
        trial = self._try_goal(active)
        self._narrow(active, trial)
        done = self._next_goal(active, trial)
        self.settled[active[done]] = True
        self.stalls[active] += ~trial.found.converged
        return active[~done & (self.stalls[active] < _MOST_STALLS)]

    def _try_goal(self, active: Ints) -> _Trial:
        """Maximise the penalised likelihood, anchored beyond the goal so as to come to rest on it."""
        goal, slope, se, wanted = (part[active] for part in (self.goal, self.slope, self.se, self.wanted))
        at, origin, side = self.at[active], self.origin[active], self.side[active]
        tau = _SLACK * np.minimum(1 / slope, np.maximum(goal / 2, se))
        anchor = goal + tau**2 * wanted * slope

        def penalised(points: Floats, own: Ints) -> tuple[Floats, Floats]:
            value, gradient = self.fit.objective(points, own)
            g, by_theta = jacobian(lambda theta: self.target.value(theta, at[own, None]), points.T)
            miss = (g - origin[own] - side[own] * anchor[own]) / tau[own]
            return value - miss**2 / 2, gradient - (miss / tau[own])[:, None] * by_theta

        start = self.fit.inward(self.start[active])
        found = maximize(from_gradient(penalised), start, _INNER_TOLERANCE, _INNER_STEPS)
        distance, root = side * (self.target.value(found.point.T, at) - origin), self._root(found.point)
        slope = np.maximum((anchor - distance) / tau**2 / root, _LEAST_SLOPE / np.maximum(goal, se))
        lost = ~np.isfinite(found.value + distance + root)
        return _Trial(found, distance, root, slope, lost, (root < wanted) & ~lost)

    def _root(self, points: Floats) -> Floats:
        fall = self.fit.top.value - self.fit.objective(points, np.arange(len(points)))[0]
        return np.sqrt(2 * np.maximum(fall, 1e-12))  # never 0, since it divides

    def _narrow(self, active: Ints, trial: _Trial) -> None:
        """Any point that is high enough is inside, but only a converged one proves that its g is outside."""
        inner, outer = self.inner[active], self.outer[active]
        inner = np.where(trial.inside, np.maximum(inner, trial.distance), inner)
        outside = trial.found.converged & ~trial.inside & ~trial.lost
        outer = np.where(outside, np.minimum(outer, trial.distance), outer)
        # An inside point beyond `outer` shows that `outer` came from a lesser local maximum.
        self.inner[active], self.outer[active] = inner, np.where(outer > inner, outer, np.inf)
        self.last_inside[active[trial.inside]] = trial.found.point[trial.inside]
        astray = trial.lost | (trial.root > 2 * self.wanted[active])
        self.start[active] = np.where(astray[:, None], self.last_inside[active], trial.found.point)

    def _next_goal(self, active: Ints, trial: _Trial) -> Flags:
        """Take Newton's step if it stays in the bracket, and else bisect. Returns which limits are found."""
        inner, outer, goal, se = (part[active] for part in (self.inner, self.outer, self.goal, self.se))
        miss, converged = self.wanted[active] - trial.root, trial.found.converged
        newton, sound = trial.distance + miss / trial.slope, converged & ~trial.lost
        close, usable = sound & (np.abs(miss) < _ROOT_TOLERANCE), sound & (newton > inner) & (newton < outer)
        # A search that stalled inside goes on to the same goal; one that stalled outside falls back.
        retry = np.where(trial.inside, goal, (inner + np.minimum(goal, outer)) / 2)
        fallback = np.where(converged & (outer < np.inf), (inner + outer) / 2, retry)
        goal = np.minimum(np.where(usable, newton, fallback), _GROWTH * np.maximum(inner, se) + se)

        # An end is open once the inside passes the target's reach, or the end of its range in floating point.
        side, back = self.side[active], self.target.back
        at_range_end = back(self.origin[active] + side * inner) == back(side * np.inf)
        endless = ~close & ((inner > self.target.reach) | at_range_end)
        self.goal[active] = np.where(close, newton, np.where(endless, np.inf, goal))
        self.slope[active] = np.where(usable, trial.slope, self.slope[active])
        self.last_inside[active[close]] = trial.found.point[close]
        # At a jump in the profile the root is never met, but the bracket closes.
        closed = (outer - inner < 1e-5 * inner) | (usable & (np.abs(newton - inner) < 1e-6 * inner))
        return close | endless | closed

    def result(self) -> Profile:
        distance = np.where(self.settled, self.goal, np.where(self.outer < np.inf, self.outer, self.inner))
        root = -self.side * self._root(self.last_inside)
        return Profile(self.origin + self.side * distance, self.last_inside, root, self.settled)
