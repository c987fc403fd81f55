"""The one maximiser: Newton's method in a trust region, for many small problems at once."""

from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.numerics.derivatives import Objective

_ROUNDING = 1e-14  # the relative error of a sum of many terms; a smaller change in the value means nothing
_LEAST_RADIUS = 1e-10  # a search whose steps fail even at this length is against a cliff
_LONGEST_PROMISE = 1e3  # along a flat direction the Newton step is endless, and so would its promised gain be
# At an isolated maximum every direction curves down, and the last step is short. On the way to a limit at
# infinity the gain dies away too, but the steps do not.
_LEAST_CURVATURE, _LONGEST_LAST_STEP = 1e-6, 1e-2


class Maxima(NamedTuple):
    """Where each search ended. The first axis of each array runs over the problems.

    Attributes
    ----------
    point
        An isolated maximum includes a last Newton step, which is not evaluated.
    value, gradient, information
        At the last point evaluated. `value` is −inf for a problem whose start was impossible.
    gain
        What one more Newton step from there promised to add to `value`.
    converged
        Nothing is left to gain, though perhaps on a ridge or on the way to a limit.
    isolated
        The point is a proper maximum in the coordinates that are not `on_bound`.
    on_bound
        For each coordinate, whether it is pressed against one of its bounds.
    """

    point: Floats
    value: Floats
    gradient: Floats
    information: Floats
    gain: Floats
    converged: Flags
    isolated: Flags
    on_bound: Flags


def maximize(
    objective: Objective,
    start: Floats,
    tolerance: float = 1e-10,
    iterations: int = 200,
    *,
    bounds: Floats | None = None,
    radius: float = 1.0,
    largest_radius: float = np.inf,
) -> Maxima:
    """Climb from each row of `start` until the gradient times the Newton step is less than `tolerance`.

    Along each eigenvector of the Hessian the step goes uphill, whatever the sign of the curvature, and no
    farther than a trust radius. A flat direction therefore never holds back the others. The radius begins at
    `radius`, grows after a step that rises and shrinks after one that falls. `bounds` has a row of lower and
    a row of upper limits, which all the problems share.
    """
    point, count = np.array(start, dtype=float), len(start)
    value, gradient, information = objective(point, np.arange(count))
    radii, gain = np.full(count, float(radius)), np.zeros(count)
    converged, isolated = np.zeros((2, count), dtype=bool)
    on_bound = np.zeros(point.shape, dtype=bool)
    active = (value > -np.inf).nonzero()[0]
    if point.shape[1] == 0:
        converged[active] = isolated[active] = True
        active = active[:0]
    for _ in range(iterations if active.size else 0):
        # Find the Newton step along each eigenvector, and cut it to the radius.
        slope, matrix = gradient[active], information[active]
        if bounds is not None:
            on_bound[active] = np.where(slope > 0, point[active] >= bounds[1], point[active] <= bounds[0])
            slope, matrix = _without(on_bound[active], slope, matrix)
        curvatures, axes = np.linalg.eigh(matrix)
        slope, sizes = (slope[:, None] @ axes)[:, 0], np.abs(curvatures)
        newton = slope / np.maximum(sizes, _ROUNDING * sizes[:, -1:] + 1e-100)
        reach = radii[active, None]
        move = np.minimum(np.maximum(newton, -reach), reach)
        target = point[active] + (axes @ move[:, :, None])[:, :, 0]
        if bounds is not None:
            target = np.where(on_bound[active], point[active], target.clip(*bounds))

        # Retire the problems that have nothing left to gain, or no room left to move.
        noise = _ROUNDING * np.abs(value[active])
        promise = (np.abs(slope) * np.minimum(np.abs(newton), _LONGEST_PROMISE)).sum(axis=1)
        flat = promise < tolerance + noise
        gain[active] = promise / 2
        going = ~flat & (reach[:, 0] > _LEAST_RADIUS)
        if not going.all():
            proper = flat & (curvatures[:, 0] > _LEAST_CURVATURE)
            proper &= np.abs(newton).max(axis=1) < _LONGEST_LAST_STEP
            converged[active[flat]], isolated[active[proper]] = True, True
            point[active[proper]] = target[proper]
            active, target, move, noise = active[going], target[going], move[going], noise[going]
            if active.size == 0:
                break

        # Try the others' steps, and keep those that rise.
        trial = objective(target, active)
        rose, length = trial.value > value[active] - noise, np.abs(move).max(axis=1)
        grown = np.minimum(np.maximum(radii[active], 2 * length), largest_radius)
        radii[active] = np.where(rose, grown, length / 4)
        moved = active[rose]
        point[moved] = target[rose]
        value[moved], gradient[moved], information[moved] = (part[rose] for part in trial)
    return Maxima(point, value, gradient, information, gain, converged, isolated, on_bound)


def _without(held: Flags, gradient: Floats, information: Floats) -> tuple[Floats, Floats]:
    """The derivatives of a function that is already at its maximum in the `held` coordinates."""
    crossed = held[:, :, None] | held[:, None, :]
    return np.where(held, 0, gradient), np.where(crossed, np.eye(held.shape[1]), information)
