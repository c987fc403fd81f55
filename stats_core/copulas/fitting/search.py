"""The maximum of a copula's log-likelihood, and its profile over the margins.

The log-likelihood has no derivatives of its own, and is −inf where the data cannot be.
"""

from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.numerics.derivatives import (
    Expansion,
    Objective,
    QuasiNewton,
    Scalar,
    from_values,
    positive_inverse,
)
from stats_core.numerics.maximize import maximize

_NEIGHBOURS = 5  # enough to fit a plane in two parameters, with some to spare
#: The error allowed in the log-likelihood, and the more for each unit that it lies below the maximum. The
#: surface that is laid through these values is good to about 0.1.
_TOLERANCE, _TOLERANCE_PER_DROP = 2e-3, 2e-4
_ITERATIONS = 15  # a search from so good a start that needs more is on a ridge, where little is left to gain
#: In atanh τ and the margins' working parameters, a longer step leaps from one end of the range to the other.
_LONGEST_STEP = 2.0


class Optimum(NamedTuple):
    """One row of `Maxima`, with the value at the `point` itself."""

    point: Floats
    value: float
    gradient: Floats
    information: Floats
    on_bound: Flags
    converged: bool


class _Differences:
    """`from_values`, sparing the derivatives where the value has fallen and the step will be taken back.

    On the ridges of selected data that is one step in three, at some thirty evaluations each.
    """

    def __init__(self, loglik: Scalar, bounds: Floats) -> None:
        self._loglik, self._bounds, self._best = loglik, bounds, -np.inf

    def __call__(self, points: Floats, problems: Ints) -> Expansion:
        (point,) = points
        value = self._loglik(point)
        if value < self._best:
            return Expansion(np.array([-np.inf]), np.zeros_like(points), np.eye(point.size)[None])
        known = from_values(lambda at: value if (at == point).all() else self._loglik(at), self._bounds)
        found = known(points, problems)
        self._best = max(self._best, found.value[0])
        return found


def find_maximum(
    loglik: Scalar,
    start: Floats,
    bounds: Floats,
    tolerance: float = 1e-7,
    iterations: int = 80,
    objective: Objective | None = None,
) -> Optimum:
    """Climb until a step would gain less than `tolerance`. By default the derivatives are differences."""
    objective = objective or _Differences(loglik, bounds)
    found = maximize(
        objective, start[None], 2 * tolerance, iterations, bounds=bounds, largest_radius=_LONGEST_STEP
    )
    value = float(found.value[0] + np.where(found.isolated[0], found.gain[0], 0))
    return Optimum(
        found.point[0],
        value,
        found.gradient[0],
        found.information[0],
        found.on_bound[0],
        bool(found.converged[0]),
    )


class MarginProfile:
    """`loglik` maximised over all but its first `size` coordinates, which stay within `bounds`.

    Each search starts from those already made, so ask for points in order of their distance from `maximum`.
    """

    def __init__(self, loglik: Scalar, maximum: Optimum, size: int, bounds: Floats) -> None:
        self._loglik, self._bounds, self._top = loglik, bounds, maximum.value
        of_margins, crossed = maximum.information[size:, size:], maximum.information[size:, :size]
        #: How the best margins move with the copula's parameters, at the maximum.
        self._drift = -positive_inverse(of_margins) @ crossed
        self._points, self._thetas = [maximum.point[:size]], [maximum.point[size:]]
        self._informations = [of_margins]

    def __call__(self, point: Floats) -> float:
        def of_margins(theta: Floats) -> float:
            return self._loglik(np.r_[point, theta])

        nearest, guesses = self._guesses(point)
        value, start = max(((of_margins(guess), guess) for guess in guesses), key=lambda each: each[0])
        if value == -np.inf:
            return value
        tolerance = _TOLERANCE + _TOLERANCE_PER_DROP * max(self._top - value, 0)
        # Correcting a neighbour's information costs far less than measuring it afresh, and nearly always
        # serves.
        cheap = QuasiNewton(of_margins, self._informations[nearest])
        found = find_maximum(of_margins, start, self._bounds, tolerance, _ITERATIONS, cheap)
        if not found.converged:
            found = find_maximum(of_margins, found.point, self._bounds, tolerance, _ITERATIONS)
        if found.value == -np.inf:  # so near the edge of the support that there are no derivatives
            return value
        self._points.append(point)
        self._thetas.append(found.point)
        self._informations.append(found.information)
        return found.value

    def _guesses(self, point: Floats) -> tuple[int, list[Floats]]:
        """The nearest solved point; its margins, and those moved along a plane through its neighbours'."""
        points, thetas = np.array(self._points), np.array(self._thetas)
        distance = np.linalg.norm(points - point, axis=1)
        nearest, *others = distance.argsort()[:_NEIGHBOURS]
        # The plane starts from the drift at the maximum, and least squares corrects it where the neighbours
        # can.
        weight = ((distance[nearest] + 1e-9) / (distance[others] + 1e-9))[:, None] ** 2
        gaps = points[others] - points[nearest]
        missed = thetas[others] - thetas[nearest] - gaps @ self._drift.T
        slope = self._drift.T + np.linalg.lstsq(weight * gaps, weight * missed, rcond=1e-3)[0]
        moved = thetas[nearest] + (point - points[nearest]) @ slope
        return nearest, [moved.clip(*self._bounds), thetas[nearest]]
