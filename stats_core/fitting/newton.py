"""Newton's method for many small maximisations at once. SciPy's optimisers take one problem at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints

#: Takes points (one a row) and the problem that each belongs to; gives values and gradients.
Objective = Callable[[Floats, Ints], tuple[Floats, Floats]]

_STEP = 1e-6


class Maxima(NamedTuple):
    theta: Floats
    value: Floats
    level: Flags  # nothing is left to gain, though perhaps on a ridge or on the way to a boundary
    peak: Flags  # a proper, isolated maximum


def curvature(objective: Objective, theta: Floats, index: Ints) -> tuple[Floats, Floats, Floats]:
    """Values, gradients and negated Hessians; the last are differences of the analytic gradient."""
    count, k = theta.shape
    points = theta[:, None, :] + _STEP * np.eye(k + 1, k, -1)
    value, gradient = objective(points.reshape(-1, k), index.repeat(k + 1))
    gradient = gradient.reshape(count, k + 1, k)
    bend = (gradient[:, :1] - gradient[:, 1:]) / (2 * _STEP)
    bend = bend + bend.transpose(0, 2, 1)
    usable = np.isfinite(value.reshape(count, -1).sum(axis=1) + bend.sum(axis=(1, 2)))
    return np.where(usable, value[:: k + 1], -np.inf), gradient[:, 0], bend


def maximize(objective: Objective, start: Floats, tolerance: float = 1e-10, iterations: int = 200) -> Maxima:
    """Climb from each row of `start` until a Newton step promises less than `tolerance`.

    Along each eigenvector of the Hessian the step goes uphill, whatever the sign of the curvature, and no
    farther than a trust radius. A flat direction therefore never holds back the others.
    """
    theta, todo = start.copy(), np.arange(len(start))
    value, gradient, bend = curvature(objective, theta, todo)
    radius = np.ones(len(theta))
    level, peak = np.zeros((2, len(theta)), dtype=bool)
    todo = todo[value > -np.inf]
    for _ in range(iterations):
        sizes, axes = np.linalg.eigh(bend[todo])
        slope = np.einsum("bij,bi->bj", axes, gradient[todo])
        newton = slope / np.maximum(np.abs(sizes), 1e-14 * np.abs(sizes[:, -1:]) + 1e-100)
        move = newton.clip(-radius[todo, None], radius[todo, None])
        step, noise = np.einsum("bij,bj->bi", axes, move), 1e-14 * np.abs(value[todo])
        flat = (slope * newton.clip(-1e3, 1e3)).sum(axis=1) < tolerance + noise
        if flat.any():
            top = flat & (sizes[:, 0] > 1e-6) & (np.abs(newton).max(axis=1) < 1e-2)
            level[todo[flat]], peak[todo[top]] = True, True
            theta[todo[top]] += step[top]
        going = ~flat & (radius[todo] > 1e-10)
        todo, step, length = todo[going], step[going], np.abs(move[going]).max(axis=1)
        if todo.size == 0:
            break
        trial = curvature(objective, theta[todo] + step, todo)
        rose = trial[0] > value[todo] - noise[going]
        radius[todo] = np.where(rose, np.maximum(radius[todo], 2 * length), length / 4)
        moved = todo[rose]
        theta[moved] += step[rose]
        value[moved], gradient[moved], bend[moved] = (part[rose] for part in trial)
    return Maxima(theta, value, level, peak)


def jacobian(function: Callable[[Floats], Floats], theta: Floats) -> tuple[Floats, Floats]:
    """``function(theta)`` and, on a last axis, its central differences by each ``theta[i]``."""
    k = len(theta)
    shifts = 1e-5 * np.c_[np.zeros(k), np.eye(k), -np.eye(k)]
    values = function(theta[..., None] + shifts.reshape(k, *[1] * (theta.ndim - 1), -1))
    return values[..., 0], (values[..., 1 : k + 1] - values[..., k + 1 :]) / 2e-5
