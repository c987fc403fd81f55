"""Roots of many increasing functions at once."""

from collections.abc import Callable

import numpy as np

from stats_core.base.arrays import Floats


def newton_in_bracket(
    function: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    low: Floats | float,
    high: Floats | float,
    tolerance: float = 1e-9,
    iterations: int = 100,
) -> Floats:
    """The root between `low` and `high` of each element of `function`, which gives values and slopes.

    A Newton step that leaves the bracket, or is no shorter than the step before, gives way to bisection. The
    search ends when every step is below `tolerance` times 1 + |x|. An infinite `start` stays as it is.
    This is for inner loops, where `invert` would cost more than the function does.
    """
    x, last = start, np.full(np.shape(start), np.inf)
    for _ in range(iterations):
        miss, slope = function(x)
        low, high = np.where(miss < 0, x, low), np.where(miss < 0, high, x)
        step = -miss / slope
        small = np.abs(step) < tolerance * (1 + np.abs(x))
        safe = small | ((x + step >= low) & (x + step <= high) & (np.abs(step) < last))
        step = np.where(np.isfinite(x), np.where(safe, step, (low + high) / 2 - x), 0)
        x, last = x + step, np.abs(step)
        if not (last > tolerance * (1 + np.abs(x))).any():
            break
    return x


def invert(function: Callable[..., Floats], level: Floats, *arguments: Floats) -> Floats:
    """The x at which the increasing ``function(x, *arguments)`` equals `level`, element by element.

    It needs neither a slope nor a bracket. A level that the function never reaches gives ±inf.
    """
    import scipy.optimize.elementwise  # not an attribute of scipy.optimize until it is imported

    def miss(x: Floats, wanted: Floats, *rest: Floats) -> Floats:
        # The solvers refuse infinite values; the arctangent keeps their sign and moves no root.
        return np.arctan(function(x, *rest) - wanted)

    given = tuple(np.broadcast_arrays(level, *arguments))
    bracket = scipy.optimize.elementwise.bracket_root(miss, -1.0, 1.0, args=given)
    found = scipy.optimize.elementwise.find_root(miss, bracket.bracket, args=given)
    unreached = np.where(miss(np.zeros(given[0].shape), *given) < 0, np.inf, -np.inf)
    return np.where(bracket.success, found.x, unreached)
