"""Likelihood-ratio limits for any smooth function g of the parameters, many at once.

No reparametrisation is needed. Whatever maximises  loglik(θ) − (g(θ) − c)²/2τ²  also maximises the
log-likelihood among all θ with its own value of g, so it is a point of the profile, and the profile's slope
there is (g − c)/τ². Moving c then solves for the limit by Newton's method on the root of the deviance.
"""

from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.fitting.diagnosis import at_wall
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.newton import curvature, jacobian, maximize
from stats_core.fitting.targets import Target

_SLACK = 0.25  # τ, in local standard errors
_STALLS = 6  # searches that may fail to converge before a limit is given up as unsettled


class Limits(NamedTuple):
    value: Floats  # on the target's working scale; infinite where the profile never falls far enough
    settled: Flags
    walled: bool  # whether some path met the edge past which the likelihood is unbounded


def profile_limits(fit: Estimate, target: Target, at: Floats, sign: Floats, root: float) -> Limits:
    """For each `at`, the g above (`sign` 1) or below (−1) the estimate whose deviance is `root`²."""
    family, count = fit.family, at.size
    theta = np.tile(fit.theta, (count, 1))
    top, _, bend = curvature(fit.objective, theta[:1], np.zeros(1, dtype=int))
    origin, direction = jacobian(lambda points: target.value(points, at[:, None]), theta.T)
    sizes, axes = np.linalg.eigh(np.nan_to_num(bend[0]))
    se = np.sqrt(np.square(direction @ axes) @ (1 / np.maximum(np.abs(sizes), 1.0))).clip(
        1e-12, target.reach / 20
    )

    # Distances run outward from the estimate. The limit lies between `inner` and `outer`.
    inner, outer, goal, rate = np.zeros(count), np.full(count, np.inf), root * se, 1 / se
    goal, settled, todo = goal * 0.9, np.zeros(count, dtype=bool), np.arange(count)
    safe, stalls = theta.copy(), np.zeros(count)
    for _ in range(40):
        tau = _SLACK * np.minimum(1 / rate, np.maximum(goal / 2, se))
        center = goal + tau**2 * root * rate

        def penalised(
            points: Floats, index: Ints, todo: Ints = todo, center: Floats = center, tau: Floats = tau
        ) -> tuple[Floats, Floats]:
            own = todo[index]
            value, gradient = fit.objective(points)
            g, slope = jacobian(lambda moved: target.value(moved, at[own, None]), points.T)
            miss = (g - origin[own] - sign[own] * center[own]) / tau[own]
            return value - miss**2 / 2, gradient - (miss / tau[own])[:, None] * slope

        found = maximize(penalised, family.inward(theta[todo].T).T, 1e-6, 30)
        reached = sign[todo] * (target.value(found.theta.T, at[todo]) - origin[todo])
        r = np.sqrt(2 * np.maximum(top - fit.objective(found.theta)[0], 1e-12))
        lost = ~np.isfinite(found.value + reached + r)
        within = (r < root) & ~lost
        inner[todo] = np.where(within, np.maximum(inner[todo], reached), inner[todo])
        beyond = np.where(found.level & ~within & ~lost, np.minimum(outer[todo], reached), outer[todo])
        outer[todo] = np.where(beyond > inner[todo], beyond, np.inf)
        safe[todo[within]] = found.theta[within]
        theta[todo] = np.where((lost | (r > 2 * root))[:, None], safe[todo], found.theta)

        slope = np.maximum(
            (center[todo] - reached) / tau[todo] ** 2 / r, 1e-3 / np.maximum(goal[todo], se[todo])
        )
        low, high, newton = inner[todo], outer[todo], reached + (root - r) / slope
        close = found.level & ~lost & (np.abs(r - root) < 2e-3)
        usable = found.level & ~lost & (newton > low) & (newton < high)
        fallback = np.where(within, goal[todo], (low + np.minimum(goal[todo], high)) / 2)
        fallback = np.where(found.level & (high < np.inf), (low + high) / 2, fallback)
        step = np.minimum(np.where(usable, newton, fallback), 3 * np.maximum(low, se[todo]) + se[todo])
        goal[todo], rate[todo] = np.where(close, newton, step), np.where(usable, slope, rate[todo])

        end = target.back(origin[todo] + sign[todo] * low)
        endless = ~close & ((low > target.reach) | (end == target.back(sign[todo] * np.inf)))
        goal[todo[endless]] = np.inf
        done = close | endless | (high - low < 1e-5 * low) | (usable & (np.abs(newton - low) < 1e-6 * low))
        settled[todo[done]] = True
        stalls[todo] += ~found.level
        todo = todo[~done & (stalls[todo] < _STALLS)]
        if todo.size == 0:
            break
    goal = np.where(settled, goal, np.where(outer < np.inf, outer, inner))
    return Limits(origin + sign * goal, settled, at_wall(family, safe.T))
