"""The profile log-likelihood of a copula's parameters: its value at the best margins for each."""

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.copulas.fitting.search import Maximum, find_maximum
from stats_core.numerics.derivatives import QuasiNewton, Scalar, positive_inverse

_NEIGHBOURS = 5  # enough to fit a plane in two parameters, with some to spare
#: The error allowed in the log-likelihood, and the more for each unit that it lies below the maximum. The
#: surface that is laid through these values is good to about 0.1.
_TOLERANCE, _TOLERANCE_PER_DROP = 2e-3, 2e-4
_ITERATIONS = 15  # a search from so good a start that needs more is on a ridge, where little is left to gain


class MarginProfile:
    """`loglik` maximised over all but its first `size` coordinates, which stay within `bounds`.

    Each search starts from those already made, so ask for points in order of their distance from `maximum`.
    """

    def __init__(self, loglik: Scalar, maximum: Maximum, size: int, bounds: Floats) -> None:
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
