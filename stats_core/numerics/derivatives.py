"""Numerical derivatives, and the ways to turn a log-likelihood into an objective for `maximize`.

The steps are absolute, so the coordinates should be scaled to order 1. `scipy.differentiate` chooses its own
steps, but needs dozens of evaluations where these need two.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Floats, Ints, frozen

# Each step balances the formula's truncation error against rounding in the difference.
_CENTRAL_STEP = 1e-5  # central first differences: the cube root of the machine precision
_FORWARD_STEP = 1e-6  # forward differences of a sum of many terms, which carries more than one rounding
_SECOND_STEP = 2e-4  # central second differences: the fourth root of the machine precision
_LEAST_CURVATURE = 1e-6  # a flatter direction has a standard error above 1,000, which says nothing


class Expansion(NamedTuple):
    """A function to second order, at several points: the first axis of each array runs over them."""

    value: Floats  # −inf where the function or a derivative does not exist
    gradient: Floats
    information: Floats  # the negated Hessian


#: Takes points, one a row, and the number of the problem that each belongs to.
Objective = Callable[[Floats, Ints], Expansion]
#: Takes the same, and gives values and gradients only.
Differentiable = Callable[[Floats, Ints], tuple[Floats, Floats]]
#: A function of one point, which may be −inf.
Scalar = Callable[[Floats], float]


def jacobian(
    function: Callable[[Floats], Floats], point: Floats, step: float = _CENTRAL_STEP
) -> tuple[Floats, Floats]:
    """``function(point)`` and, on a last axis, its central differences by each ``point[i]``.

    Each ``point[i]`` may be an array. `function` is called once, with one more axis at the end of each.
    """
    size = len(point)
    shifts = step * _central_stencil(size).reshape(size, *[1] * (point.ndim - 1), -1)
    values = function(point[..., None] + shifts)
    return values[..., 0], (values[..., 1 : size + 1] - values[..., size + 1 :]) / (2 * step)


@cache
def _central_stencil(size: int) -> Floats:
    """Columns for no move, a move up each coordinate, and a move down each."""
    return frozen(np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)]))


def second_order(function: Callable[[Floats], Floats], point: Floats) -> tuple[Floats, Floats, Floats]:
    """As `jacobian`, with the Hessian too, on two last axes."""
    size = len(point)
    shifts, weights = _second_stencil(size)
    values = function(point[..., None] + shifts.reshape(size, *[1] * (point.ndim - 1), -1))
    found = (values - values[..., :1]) @ weights
    return values[..., 0], found[..., :size], found[..., size:].reshape(*found.shape[:-1], size, size)


@cache
def _second_stencil(size: int) -> tuple[Floats, Floats]:
    """Moves, as columns, along each coordinate and each diagonal; and weights that give the derivatives."""
    pairs, unit = list(combinations(range(size), 2)), np.eye(size)
    moves = np.vstack([unit, *(unit[i] + unit[j] for i, j in pairs)])
    # Each pair of opposite moves m measures m′·H·m. A diagonal one, less its two coordinates, leaves 2·Hᵢⱼ.
    second = np.zeros((len(moves), size, size))
    second[range(size), range(size), range(size)] = 1
    for row, (i, j) in enumerate(pairs, start=size):
        second[[row, i, j], i, j] = second[[row, i, j], j, i] = (0.5, -0.5, -0.5)
    first = np.eye(len(moves), size) / (2 * _SECOND_STEP)
    second = second.reshape(len(moves), -1) / _SECOND_STEP**2
    weights = np.block([[np.zeros((1, size + size * size))], [first, second], [-first, second]])
    return frozen(_SECOND_STEP * np.vstack([np.zeros(size), moves, -moves]).T), frozen(weights)


@cache
def _forward_stencil(size: int) -> Floats:
    """Rows for no move, and a move up each coordinate."""
    return frozen(np.eye(size + 1, size, -1))


def gradient(function: Scalar, point: Floats, step: float = _SECOND_STEP) -> Floats:
    """Central differences of a function that takes one point at a time."""
    moves = step * np.eye(point.size)
    return np.array([function(point + move) - function(point - move) for move in moves]) / (2 * step)


def positive_inverse(information: Floats) -> Floats:
    """The inverse of a symmetric matrix, with every curvature taken as downward and none as quite flat."""
    curvatures, axes = np.linalg.eigh(information)
    return (axes / np.maximum(np.abs(curvatures), _LEAST_CURVATURE)) @ axes.T


def from_gradient(function: Differentiable, step: float = _FORWARD_STEP) -> Objective:
    """The objective whose Hessian is the forward differences of the gradient that `function` gives."""

    def objective(points: Floats, problems: Ints) -> Expansion:
        count, size = points.shape
        around = points[:, None, :] + step * _forward_stencil(size)
        values, gradients = function(around.reshape(-1, size), problems.repeat(size + 1))
        values, gradients = values.reshape(count, size + 1), gradients.reshape(count, size + 1, size)
        half = (gradients[:, :1] - gradients[:, 1:]) / (2 * step)
        information = half + half.transpose(0, 2, 1)
        usable = np.isfinite(values.sum(axis=1) + information.sum(axis=(1, 2)))
        return Expansion(np.where(usable, values[:, 0], -np.inf), gradients[:, 0], information)

    return objective


def from_values(function: Scalar, bounds: Floats | None = None, step: float = _SECOND_STEP) -> Objective:
    """The objective of a function with no derivatives, which is never evaluated outside `bounds`.

    `bounds` has a row of lower and a row of upper limits. The differences are too coarse for `maximize` to
    meet a tolerance much below 1e-7.
    """

    def objective(points: Floats, _: Ints) -> Expansion:
        found = [_second_differences(function, point, bounds, step) for point in points]
        return Expansion(*map(np.array, zip(*found, strict=True)))

    return objective


def _second_differences(
    function: Scalar, point: Floats, bounds: Floats | None, first_step: float
) -> tuple[float, Floats, Floats]:
    """The value, gradient and information at one point. The step shrinks to keep clear of a cliff."""
    value, size = function(point), point.size
    for step in (first_step, first_step / 30, first_step / 1000) if value > -np.inf else ():
        center = point if bounds is None else point.clip(bounds[0] + step, bounds[1] - step)
        middle, moves = value if (center == point).all() else function(center), step * np.eye(size)
        up = np.array([function(center + move) for move in moves])
        down = np.array([function(center - move) for move in moves])
        if not np.isfinite(middle + up.sum() + down.sum()):
            continue
        fall = np.diag(2 * middle - up - down)
        for i, j in combinations(range(size), 2):
            diagonal = moves[i] + moves[j]
            along_both = 2 * middle - function(center + diagonal) - function(center - diagonal)
            fall[i, j] = fall[j, i] = (along_both - fall[i, i] - fall[j, j]) / 2
        if np.isfinite(fall).all():
            information = fall / step**2
            return value, (up - down) / (2 * step) - information @ (point - center), information
    return -np.inf, np.zeros(size), np.eye(size)


class QuasiNewton:
    """The objective of one problem with no derivatives, whose `information` is roughly known already.

    An evaluation costs one call for each coordinate, where `from_values` needs one for each pair. The
    information is corrected from the change in the gradient, by the BFGS formula.
    """

    def __init__(self, function: Scalar, information: Floats) -> None:
        self._function = function
        # BFGS needs a positive definite start, and keeps it so.
        self._information: Floats = np.linalg.inv(positive_inverse(information)).astype(float)
        self._last: tuple[Floats, Floats] | None = None

    def __call__(self, points: Floats, _: Ints) -> Expansion:
        (point,) = points
        value, slope = self._function(point), np.zeros(point.size)
        if value > -np.inf:
            rises = [self._function(point + move) - value for move in _FORWARD_STEP * np.eye(point.size)]
            slope = np.array(rises) / _FORWARD_STEP + _FORWARD_STEP / 2 * np.diag(self._information)
        if np.isfinite(value + slope.sum()):
            self._update(point, slope)
        else:
            value = -np.inf
        return Expansion(np.array([value]), slope[None], self._information[None].copy())

    def _update(self, point: Floats, slope: Floats) -> None:
        if self._last is not None:
            move, seen = point - self._last[0], self._last[1] - slope
            expected = self._information @ move
            if seen @ move > 0:  # otherwise the function is not concave here, and the update would not be
                self._information += np.outer(seen, seen) / (seen @ move)
                self._information -= np.outer(expected, expected) / (expected @ move)
        self._last = point.copy(), slope
