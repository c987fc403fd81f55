"""Points on the profile likelihood of any smooth function g of the parameters, many at once.

The profile at ψ is the maximum θ̃ of the log-likelihood L among all θ with g(θ) = ψ. Its signed root is
R = sign(ψ̂ − ψ)·√(2(L(θ̂) − L(θ̃))), so the lower limit of an interval has R = z and the upper R = −z.
No reparametrisation is needed. Newton's method finds the points of a likelihood with one smooth hill in a few
steps; `bracketing` is slower, and finds all others.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Floats, Ints
from stats_core.families.targets import Target
from stats_core.fitting.bracketing import Maximum, Profile, bracket_profile
from stats_core.numerics.derivatives import Expansion, from_gradient, second_order
from stats_core.numerics.linear import solve

_MOST_STEPS = 20  # about 5 are usual; a search that needs more is heading for an open end
_LONGEST_STEP = 2.0  # in working parameters, several of which are logarithms
# How far below the profile a point may lie, in log-likelihood, before its tangent is half trusted, and before
# the step to it is taken back.
_OFF, _FAR_OFF = 0.5, 1.0
_ROOT_TOLERANCE = 3e-4  # the last step is still taken, and leaves an error far below this
_BRACKET_TOLERANCE = 5e-3  # `bracket_profile` itself meets a root only to 2e-3
#: Nearer the estimate than this, R and any adjustment of it are ratios of rounding errors.
CENTRAL = 0.15
#: Limits on the estimated slope of an adjusted root by R. The true slope is close to 1.
_SLOPES = (0.4, 2.0)


class Local(NamedTuple):
    """The geometry of the profile at points on or near it. The first axis of each array runs over them.

    Attributes
    ----------
    value, root
        g and R, at the constrained maximum that is reached by adding `correction` to `theta`.
    gain
        What that correction adds to the log-likelihood.
    normal
        The unit vector along which g rises.
    nuisance
        The determinant of the observed information within the constraint, in orthonormal coordinates.
    tangent, value_slope
        The changes in θ̃ and in g that raise R by 1.
    """

    theta: Floats
    value: Floats
    root: Floats
    correction: Floats
    gain: Floats
    normal: Floats
    nuisance: Floats
    tangent: Floats
    value_slope: Floats


#: Gives what to add to R at some points, from their geometry and the numbers of their problems.
Adjustment = Callable[[Local, Ints], Floats]


def profile_points(
    fit: Maximum, target: Target, at: Floats, roots: Floats, adjustment: Adjustment | None = None
) -> Profile:
    """For each `at`, the point of the profile at which R, plus any `adjustment`, equals that of `roots`."""
    search = _Search(fit, target, at, adjustment)
    found = search.solve(roots)
    if adjustment is not None and (central := found.settled & (np.abs(found.root) < 1.01 * CENTRAL)).any():
        found.put(central, search.interpolate(central.nonzero()[0], roots[central]))
    return found


class _Search:
    def __init__(self, fit: Maximum, target: Target, at: Floats, adjustment: Adjustment | None) -> None:
        self.fit, self.target, self.at, self.adjustment = fit, target, at, adjustment
        self.objective = from_gradient(fit.objective)
        self.identity = np.eye(fit.theta.size)
        self.estimates = np.broadcast_to(target.value(fit.theta, at), at.shape)

    def solve(self, roots: Floats) -> Profile:
        found = Profile.unsettled(self.fit.theta, roots.size)
        if self.fit.unimodal:
            self._newton(roots, found)
        if (rest := (~found.settled).nonzero()[0]).size:
            found.put(rest, self._bracket(rest, roots[rest]))
        return found

    def _newton(self, roots: Floats, found: Profile) -> None:
        """Step onto the profile and along it at once (Venzon and Moolgavkar, 1988), with R as the gauge."""
        active: Ints = np.arange(roots.size)
        local = self.local(np.tile(self.fit.theta, (roots.size, 1)), active, self.fit.top)
        aim = _Aim(roots)
        goal = roots if self.adjustment is None else aim.outside_center(roots, roots)
        start, step, allowed = local.theta, _step(local, goal), np.full(roots.size, _FAR_OFF)
        for _ in range(_MOST_STEPS):
            local = self.local(start + step, active)
            near = np.abs(local.gain) < allowed  # false where it is NaN
            if self.adjustment is not None:
                goal = aim.update(active, local, self.adjustment(local, active))
            # From a point too far off the profile, go half of the way back.
            near &= np.isfinite(goal + local.tangent.sum(axis=1))
            start = np.where(near[:, None], local.theta, start)
            step = np.where(near[:, None], _step(local, goal), step / 2)
            allowed = np.where(near, _FAR_OFF + np.abs(local.gain), allowed)

            miss = goal - local.root
            done = (np.abs(miss) + np.sqrt(np.abs(local.gain)) < _ROOT_TOLERANCE) & (local.nuisance > 0)
            if done.any():
                value = local.value + miss * local.value_slope
                found.put(active[done], Profile(value[done], (start + step)[done], goal[done], done[done]))
                if done.all():
                    break
                active = active[~done]
                goal, start, step, allowed = (part[~done] for part in (goal, start, step, allowed))

    def _bracket(self, problems: Ints, roots: Floats) -> Profile:
        """Search for the plain roots; then, in turn, find the adjustment there and search again."""
        aim = _Aim(roots)
        goal = roots if self.adjustment is None else aim.outside_center(roots, roots)
        found = bracket_profile(self.fit, self.target, self.at[problems], goal)
        if self.adjustment is None:
            return found
        active = (found.settled & np.isfinite(found.value)).nonzero()[0]
        for _ in range(_MOST_STEPS // 2):
            if active.size == 0:
                break
            local = self.local(found.theta[active], problems[active])
            goal = aim.update(active, local, self.adjustment(local, problems[active]))
            found.settled[active[np.isnan(goal)]] = False
            going = np.abs(goal - local.root) > _BRACKET_TOLERANCE
            if (active := active[going]).size:
                again = bracket_profile(self.fit, self.target, self.at[problems[active]], goal[going])
                found.put(active, again)
                active = active[again.settled & np.isfinite(again.value)]
        found.settled[active] = False
        return found

    def interpolate(self, problems: Ints, roots: Floats) -> Profile:
        """For limits close to the estimate, take the adjustment as linear in R across the central gap."""
        assert self.adjustment is not None
        both, sides = np.tile(problems, 2), np.repeat([-CENTRAL, CENTRAL], problems.size)
        ends = profile_points(self.fit, self.target, self.at[both], sides)
        below, above = (sides + self.adjustment(self.local(ends.theta, both), both)).reshape(2, -1)
        root = CENTRAL * np.clip(2 * (roots - below) / (above - below) - 1, -1.01, 1.01)
        found = profile_points(self.fit, self.target, self.at[problems], np.nan_to_num(root))
        return found._replace(settled=found.settled & np.isfinite(root))

    def local(self, theta: Floats, problems: Ints, top: Expansion | None = None) -> Local:
        """The geometry at `theta`, from the quadratic model of the Lagrangian L − ν·g.

        Pass the expansion `top` where every point is the estimate itself.
        """
        level, score, information = top or self.objective(theta, problems)
        at = self.at[problems, None]
        value, slope, hessian = second_order(lambda moved: self.target.value(moved, at), theta.T)
        size = np.sqrt(np.square(slope).sum(axis=1))
        normal = slope / size[:, None]
        multiplier = (score * normal).sum(axis=1) / size
        # A curved constraint adds its own curvature to the information within it.
        lagrangian = information + multiplier[:, None, None] * hessian

        # Solve within the constraint, by projecting onto it and putting 1 on the diagonal across it.
        across = normal[:, :, None] * normal[:, None, :]
        within = self.identity - across
        projected = within @ lagrangian
        wanted = np.concatenate([within @ score[:, :, None], projected @ normal[:, :, None]], axis=2)
        moves, nuisance = solve(projected @ within + across, wanted)
        correction, direction = moves[:, :, 0] * np.sign(nuisance)[:, None], normal - moves[:, :, 1]
        gain = (score * correction).sum(axis=1) / 2

        # Along `direction`, R·dR = −dL. At the estimate both vanish, and the curvature gives the rate.
        if top is None:
            # Far from the profile the quadratic model may promise more than there is to gain.
            fall = self.fit.top.value - level
            root = np.sign(self.estimates[problems] - value) * np.sqrt(2 * np.maximum(fall - gain, fall / 4))
            rate = -(score * direction).sum(axis=1) / root
        else:
            root = np.zeros(value.shape)
            rate = -np.sqrt(np.einsum("bi,bij,bj->b", direction, lagrangian, direction))
        return Local(
            theta, value, root, correction, gain, normal, nuisance, direction / rate[:, None], size / rate
        )


def _step(local: Local, goal: Floats) -> Floats:
    """Back to the profile, and along it as far as its tangent can be trusted from here."""
    along = (goal - local.root) / (1 + np.square(local.gain / _OFF))
    step = local.correction + along[:, None] * local.tangent
    return step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)


class _Aim:
    """The R at which each adjusted root should reach its goal, by the secant method."""

    def __init__(self, goals: Floats) -> None:
        self.goals, self.slope = goals, np.ones(goals.size)
        self.last = np.full((3, goals.size), np.nan)

    def update(self, active: Ints, local: Local, adjustment: Floats) -> Floats:
        root, error = local.root, np.sqrt(np.abs(local.gain))
        last_root, last_adjustment, last_error = self.last[:, active]
        # Off the profile the adjustment is a little wrong, so only a long move along it shows its slope.
        telling = np.abs(root - last_root) > 2 * (error + last_error)
        secant = 1 + (adjustment - last_adjustment) / (root - last_root)
        slope = np.where(telling, np.minimum(np.maximum(secant, _SLOPES[0]), _SLOPES[1]), self.slope[active])
        self.slope[active], self.last[:, active] = slope, (root, adjustment, error)
        return self.outside_center(root + (self.goals[active] - root - adjustment) / slope, root)

    @staticmethod
    def outside_center(goal: Floats, root: Floats) -> Floats:
        """A goal within the central gap gives way to the nearer edge of the gap."""
        return np.where(np.abs(goal) < CENTRAL, np.copysign(CENTRAL, root), goal)
