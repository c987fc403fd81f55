"""The search for a maximum that puts an end of the support very close to the data."""

import numpy as np

from stats_core.base.arrays import Floats, Ints
from stats_core.families.shaped import Excess, Shaped
from stats_core.fitting.likelihood import loglik
from stats_core.fitting.newton import Maxima, jacobian, maximize
from stats_core.fitting.rows import Rows


def along_edge(family: Shaped, rows: Rows, theta: Floats) -> Maxima:
    """Climb on from `theta`, over the logarithm of the gap between that end and the nearest value.

    In a large sample the gap is tiny, and in the usual parameters the likelihood is a ridge too narrow and
    too curved to follow.
    """
    side, known = family.wall, isinstance(family, Excess)
    nearest = rows.first_upper if side > 0 else rows.last_lower

    def working(point: Floats) -> Floats:
        """From the log gap, the logit of |ξ| and, unless μ is known, log σ."""
        end, xi = nearest - side * np.exp(point[0]), side / (1 + np.exp(-point[1]))
        sigma = -xi * end if known else np.exp(point[2])
        return family.theta([end + sigma / xi, sigma, xi])

    def objective(points: Floats, _: Ints) -> tuple[Floats, Floats]:
        at, slopes = jacobian(working, points.T)
        value, gradient = loglik(family, rows, at.T)
        return value, np.einsum("bi,ibj->bj", gradient, slopes)

    mu, sigma, xi = family.params(theta)
    start = np.log([side * (nearest - mu + sigma / xi), xi / (side - xi), sigma])
    found = maximize(objective, start[None, : theta.size], 1e-6)
    return found._replace(theta=working(found.theta.T).T)
