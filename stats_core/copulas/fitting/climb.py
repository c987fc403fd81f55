"""Newton's method in a box, for a function with no derivatives that may be −inf.

`fitting.newton` needs exact gradients, and SciPy's bounded optimisers stall on the ridges of selected data.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats

Function = Callable[[Floats], float]

_STEP = 2e-4


class Peak(NamedTuple):
    point: Floats
    value: float
    slope: Floats
    bend: Floats  # the negated Hessian
    held: Flags  # the coordinates that rest on the box
    settled: bool


def inverse(bend: Floats) -> Floats:
    """The inverse, with every curvature taken as downward and none as quite flat."""
    sizes, axes = np.linalg.eigh(bend)
    return (axes / np.maximum(np.abs(sizes), 1e-6)) @ axes.T


def gradient(function: Function, point: Floats) -> Floats:
    steps = _STEP * np.eye(point.size)
    return np.array([function(point + step) - function(point - step) for step in steps]) / (2 * _STEP)


def _derivatives(
    function: Function, point: Floats, value: float, box: Floats
) -> tuple[Floats, Floats] | None:
    """Central differences that stay in the box, and shrink to keep clear of a cliff."""
    for size in (_STEP, _STEP / 30, _STEP / 1000):
        center = point.clip(box[0] + size, box[1] - size)
        middle, steps = value if (center == point).all() else function(center), size * np.eye(point.size)
        up, down = np.array([(function(center + step), function(center - step)) for step in steps]).T
        bend = np.diag(2 * middle - up - down)
        for i, j in combinations(range(point.size), 2):
            across = (
                2 * middle - function(center + steps[i] + steps[j]) - function(center - steps[i] - steps[j])
            )
            bend[i, j] = bend[j, i] = (across - bend[i, i] - bend[j, j]) / 2
        if np.isfinite(bend).all():
            return (up - down) / (2 * size) - bend @ (point - center) / size**2, bend / size**2
    return None


def climb(
    function: Function, start: Floats, box: Floats, tolerance: float = 1e-7, iterations: int = 80
) -> Peak:
    """Go uphill from `start` until a step gains less than `tolerance`. `box` holds the limits."""
    point, value, radius = start, function(start), 1.0
    slope, bend, held = np.zeros(start.size), np.eye(start.size), np.zeros(start.size, dtype=bool)
    for _ in range(iterations):
        found = _derivatives(function, point, value, box) if start.size else None
        if found is None:
            return Peak(point, value, slope, bend, held, not start.size)
        slope, bend = found
        held = ((point <= box[0]) & (slope <= 0)) | ((point >= box[1]) & (slope >= 0))
        sizes, axes = np.linalg.eigh(bend[~held][:, ~held])
        along = slope[~held] @ axes
        newton, step = along / np.maximum(np.abs(sizes), 1e-6), np.zeros(point.size)
        promised = along @ newton.clip(-1, 1) / 2
        while True:
            step[~held] = axes @ newton.clip(-radius, radius)
            trial = (point + step).clip(*box)
            gain, length = function(trial) - value, float(np.abs(newton).max(initial=0).clip(max=radius))
            if gain >= 0 or promised < tolerance or length < 1e-9:
                break
            radius = length / 3
        if gain >= 0:
            point, value, radius = trial, value + gain, min(max(radius, 2 * length), 2.0)
        if (
            promised < tolerance
            or (gain < tolerance / 100 and not (point == box).any(axis=0)[~held].any())
            or gain <= 0
        ):
            return Peak(point, value, slope, bend, held, True)
    return Peak(point, value, slope, bend, held, False)
