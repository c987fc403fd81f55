"""The likelihood of a copula's parameters at the best margins for each."""

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.copulas.fitting.climb import Function, Peak, climb, inverse

_STEP = 1e-6
_NEIGHBOURS = 5


class Profile:
    """`function` maximised over all but its first `size` coordinates, which stay in `box`.

    Each search starts from those already made, so ask for points in order of their distance from the `peak`.
    """

    def __init__(self, function: Function, peak: Peak, size: int, box: Floats) -> None:
        self._function, self._box, self._top = function, box, peak.value
        self._drift = -inverse(peak.bend[size:, size:]) @ peak.bend[size:, :size]
        self._points, self._thetas = [peak.point[:size]], [peak.point[size:]]
        self._bends = [peak.bend[size:, size:]]

    def __call__(self, point: Floats) -> float:
        def of_margins(theta: Floats) -> float:
            return self._function(np.r_[point, theta])

        near, guesses = self._guesses(point)
        value, theta = max(((of_margins(start), start) for start in guesses), key=lambda each: each[0])
        value, theta, bend = self._settle(of_margins, theta, value, self._bends[near])
        if value > -np.inf:
            self._points.append(point)
            self._thetas.append(theta)
            self._bends.append(bend)
        return value

    def _guesses(self, point: Floats) -> tuple[int, list[Floats]]:
        """The nearest solved point; its margins, and those moved along a plane through its neighbours'."""
        points, thetas = np.array(self._points), np.array(self._thetas)
        distance = np.linalg.norm(points - point, axis=1)
        near, *others = distance.argsort()[:_NEIGHBOURS]
        weight = ((distance[near] + 1e-9) / (distance[others] + 1e-9))[:, None] ** 2
        gaps = points[others] - points[near]
        missed = thetas[others] - thetas[near] - gaps @ self._drift.T
        slope = self._drift.T + np.linalg.lstsq(weight * gaps, weight * missed, rcond=1e-3)[0]
        return near, [(thetas[near] + (point - points[near]) @ slope).clip(*self._box), thetas[near]]

    def _settle(
        self, function: Function, theta: Floats, value: float, bend: Floats
    ) -> tuple[float, Floats, Floats]:
        """BFGS from a neighbour's curvature, which costs far less than measuring it afresh."""

        def slope_at(at: Floats, height: float) -> Floats:
            rises = np.array([function(at + step) - height for step in _STEP * np.eye(at.size)])
            return rises / _STEP - _STEP / 2 * np.diag(bend)

        slope = slope_at(theta, value)
        for _ in range(12):
            step = inverse(bend) @ slope if np.isfinite(slope).all() else np.full(theta.size, np.nan)
            if not np.isfinite(step).all():
                break
            promised = float(slope @ step) / 2
            for length in np.array([1, 0.3, 0.05]) / max(np.abs(step).max(), 1):
                trial = (theta + length * step).clip(*self._box)
                if (gain := function(trial) - value) > 0:
                    break
            if max(promised, gain) < 2e-3 + 2e-4 * max(self._top - value, 0):
                return (value + gain, trial, bend) if gain > 0 else (value, theta, bend)
            if not gain > 0:
                break
            moved, theta, value = trial - theta, trial, value + gain
            last, slope = slope, slope_at(theta, value)
            change, expected = last - slope, np.linalg.solve(inverse(bend), moved)
            if change @ moved > 0:
                bend = np.linalg.inv(inverse(bend)) + np.outer(change, change) / (change @ moved)
                bend -= np.outer(expected, expected) / (expected @ moved)
        peak = climb(function, theta, self._box, tolerance=3e-3, iterations=15)
        return peak.value, peak.point, peak.bend
