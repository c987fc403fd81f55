"""The maximum of a copula's log-likelihood, which has no derivatives and is −inf where the data cannot be."""

from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.numerics.derivatives import Expansion, Objective, Scalar, from_values
from stats_core.numerics.maximize import maximize

#: In atanh τ and the margins' working parameters, a longer step leaps from one end of the range to the other.
_LONGEST_STEP = 2.0


class Maximum(NamedTuple):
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
) -> Maximum:
    """Climb until a step would gain less than `tolerance`. By default the derivatives are differences."""
    objective = objective or _Differences(loglik, bounds)
    found = maximize(
        objective, start[None], 2 * tolerance, iterations, bounds=bounds, largest_radius=_LONGEST_STEP
    )
    value = float(found.value[0] + np.where(found.isolated[0], found.gain[0], 0))
    return Maximum(
        found.point[0],
        value,
        found.gradient[0],
        found.information[0],
        found.on_bound[0],
        bool(found.converged[0]),
    )
