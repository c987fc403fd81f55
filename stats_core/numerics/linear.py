"""Linear systems, many at once."""

import numpy as np

from stats_core.base.arrays import Floats


def solve(matrices: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """The solution of each system, and each determinant.

    A singular matrix gives NaN for its own system, where NumPy would raise an error for all.
    """
    determinants = np.linalg.det(matrices)
    singular = ~(np.abs(determinants) > 0)
    if not singular.any():
        return np.asarray(np.linalg.solve(matrices, columns), dtype=float), determinants
    singular = singular[:, None, None]
    solutions = np.linalg.solve(np.where(singular, np.eye(matrices.shape[1]), matrices), columns)
    return np.where(singular, np.nan, solutions), determinants
