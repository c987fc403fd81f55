"""The Kalman smoother for F[t] = A F[t-1] + N(0, I), starting from zero, in information form.

The factors' joint precision is block tridiagonal. Its banded Cholesky factorisation is the forward filter,
and back substitution is the smoother, so LAPACK runs the loops over time.
"""

from typing import NamedTuple

import numpy as np
import scipy

from stats_core.base.arrays import Floats


class Smoothed(NamedTuple):
    """The factors given all the data. In the last period they are also the filtered factors."""

    mean: Floats
    covariance: Floats
    #: The sum over t of Cov(F[t+1], F[t]).
    lagged: Floats
    #: The log likelihood, less its value when the factors are zero.
    gain: float


def smooth(information: Floats, score: Floats, transition: Floats) -> Smoothed:
    """Smooth, given each period's Λ′WP⁻¹Λ (`information`) and Λ′WP⁻¹ε (`score`)."""
    periods, r = score.shape
    if r == 0:
        return Smoothed(score, information, transition, 0.0)
    # Each period's column of blocks: the diagonal, the block below it, and padding.
    blocks = np.zeros((periods, 3 * r, r))
    blocks[:, :r] = information + np.eye(r)
    blocks[:-1, :r] += transition.T @ transition
    blocks[:-1, r : 2 * r] = -transition
    columns = np.arange(r)[:, None]
    rows = columns + np.arange(2 * r)
    band = blocks[:, rows, columns].reshape(periods * r, 2 * r).T
    root = scipy.linalg.cholesky_banded(band, lower=True, check_finite=False)
    mean = scipy.linalg.cho_solve_banded((root, True), score.ravel(), check_finite=False).reshape(periods, r)

    blocks[:] = 0
    blocks[:, rows, columns] = root.T.reshape(periods, r, 2 * r)
    inverse = np.linalg.inv(blocks[:, :r])
    back = -(blocks[:, r : 2 * r] @ inverse).mT
    covariance = _unroll(inverse.mT @ inverse, back)
    lagged = (covariance[1:] @ back[:-1].mT).sum(axis=0)
    return Smoothed(mean, covariance, lagged, float(np.vdot(score, mean) / 2 - np.log(root[0]).sum()))


def _unroll(total: Floats, back: Floats) -> Floats:
    """Solve V[t] = total[t] + back[t] V[t+1] back[t]′, doubling the reach in time at each pass."""
    reach = 1
    while reach < len(total) and np.abs(back).max() > 1e-9:
        back = back[: len(total) - reach]
        total[:-reach] += back @ total[reach:] @ back.mT
        if 2 * reach < len(total):
            back = back[:-reach] @ back[reach:]
        reach *= 2
    return total
