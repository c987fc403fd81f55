"""Three parameters, by inverting a statistic that is free of location and scale.

T = Σ cⱼ·log(gap j), with Σ cⱼ = 0, depends on ξ alone. Each simulated W gives the ξ* at which T(g(W, ξ*))
equals T(y), and then the σ* and μ* at which g(W, ξ*) has the scale and the location of y.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.base.errors import FitError
from stats_core.fiducial.samplers.failures import Failures
from stats_core.fiducial.samplers.ranked import OrderStatistics, pick, shaped_value, tie_warnings
from stats_core.fiducial.samplers.run import BLOCK, Sampler
from stats_core.numerics.roots import newton_in_bracket
from stats_core.simulation.moments import whiten

LIMIT = 10.0  # of |ξ|; only a handful of values lets a draw reach it
_MOST_RANKS = 100  # order statistics, so that a draw's cost does not grow with the sample
_GRID = np.linspace(-1.5, 3, 46)  # the ξ for which weights of the scale are kept
_LAST_STEP = 1e-4  # convergence is quadratic: a last step this small leaves an error near its square


class Inversion(Sampler):
    method = "inversion"
    trust = "In our simulations with 25 and 50 values, such 95% intervals covered 94 to 96%."

    def __init__(self, failures: Failures) -> None:
        count = min(max(round(2 * failures.sample.failures**0.5), 5), _MOST_RANKS)
        self.failures, self.notes = failures, tie_warnings(failures)
        self._ranks, self._y, tied = pick(failures, count)
        self.exact = failures.by_count and not tied
        self._contrast, self._scale_weights = _weights(self._ranks, failures.shaped.usual_xi)

    def draw(self, generator: np.random.Generator) -> Floats:
        return self.invert(self._ranks.draw(BLOCK, generator))

    def invert(self, w: Floats) -> Floats:
        """The parameters under which each column of `w` reproduces the data's shape, scale and location."""
        y, observed = self._y[:, None], np.log(np.diff(self._y))
        xi, log_gaps = _solve(w, self._contrast, float(self._contrast @ observed))
        nearest = np.rint(np.interp(xi, _GRID[[0, -1]], [0, _GRID.size - 1])).astype(int)
        weights = self._scale_weights.take(nearest, axis=1)
        sigma = np.exp(np.einsum("ij,ij->j", weights, observed[:, None] - log_gaps))
        if self._ranks.standard.memoryless:  # the minimum holds all that is known of a threshold
            mu = y[0] - sigma * shaped_value(w[0], xi)
        else:  # the generalised least squares mean of the residuals
            terms = self._ranks.density(xi), self._ranks.array, self._ranks.n
            ones, residuals = whiten(np.ones(1), *terms), whiten(y - sigma * shaped_value(w, xi), *terms)
            mu = np.einsum("ij,ij->j", ones, residuals) / np.einsum("ij,ij->j", ones, ones)
        return np.array([mu, sigma, xi, np.zeros_like(xi), np.abs(xi) >= LIMIT])


def _log_gaps(w: Floats, widths: Floats, xi: Floats) -> tuple[Floats, Floats]:
    """The log gaps of g(w, ξ), from the lower end `w` and the width of each, and their slopes in ξ."""
    xi = np.where(np.abs(xi) < 1e-7, 1e-7, xi)
    grown = np.expm1(xi * widths)
    return xi * w + np.log(grown / xi), w + widths + widths / grown - 1 / xi


def _solve(w: Floats, contrast: Floats, target: float) -> tuple[Floats, Floats]:
    """The ξ at which each column's statistic equals `target`, within the limits; and the log gaps there."""
    lower, widths = w[:-1], np.maximum(np.diff(w, axis=0), 1e-100)
    last: list[Floats] = []

    def excess(xi: Floats) -> tuple[Floats, Floats]:
        log_gaps, slopes = _log_gaps(lower, widths, xi)
        last[:] = xi, log_gaps, slopes
        slope = contrast @ slopes
        # Beyond a limit the step stops on it, and counts as a root from then on.
        return (contrast @ log_gaps - target).clip((xi - LIMIT) * slope, (xi + LIMIT) * slope), slope

    start = _rough_shape(lower, widths, contrast, target)
    xi = newton_in_bracket(excess, start, -2 * LIMIT, 2 * LIMIT, _LAST_STEP)
    if not np.isfinite(xi).all():
        raise FitError("The shape could not be solved for in some simulated samples. Try method='gibbs'.")
    evaluated, log_gaps, slopes = last
    return np.where(np.abs(xi) > LIMIT - 1e-9, np.sign(xi) * LIMIT, xi), log_gaps + (xi - evaluated) * slopes


def _rough_shape(lower: Floats, widths: Floats, contrast: Floats, target: float) -> Floats:
    """A start that needs no exponentials, from two Newton steps on an approximate equation.

    A log gap is ξ·middle + log(width) + log(sinh(x)/x) with x = ξ·width/2, and the last term is close to
    √(9 + x²) − 3.
    """
    squares, linear = widths * widths / 4, contrast @ (lower + widths / 2)
    rest = target - contrast @ np.log(widths)
    xi = (rest / linear).clip(-LIMIT, LIMIT)
    for _ in range(2):
        roots = np.sqrt(9 + xi * xi * squares)
        step = (rest - xi * linear - contrast @ roots) / (linear + xi * (contrast @ (squares / roots)))
        xi = (xi + step).clip(-LIMIT, LIMIT)
    return xi


@lru_cache(maxsize=64)
def _weights(ranks: OrderStatistics, usual_xi: float) -> tuple[Floats, Floats]:
    """Generalised least squares on the log gaps: c, and the weights of log σ for each known ξ of the grid.

    The covariance comes from linearising the log gaps in the logs of the independent gammas behind W.
    c is most efficient at `usual_xi`; that it does not depend on the data keeps ξ exact.
    """
    xi = np.append(_GRID, usual_xi)
    w, shapes, p = ranks.typical, ranks.spacings, ranks.array[:, None] / (ranks.n + 1)
    log_gaps, slopes = _log_gaps(w[:-1], np.diff(w, axis=0), xi)
    moves = (np.tri(p.size, shapes.size) - p) * shapes / (ranks.n + 1) * special.polygamma(1, shapes) ** 0.5
    roots = np.diff(moves / ranks.density(xi).T[:, :, None], axis=1) / np.exp(log_gaps).T[:, :, None]
    cov = roots @ roots.transpose(0, 2, 1)
    scale = np.linalg.solve(cov, np.ones(p.size - 1))
    scale /= scale.sum(axis=1, keepdims=True)
    contrast = np.linalg.solve(cov[-1], slopes[:, -1] - scale[-1] @ slopes[:, -1])
    # Each gap's slope lies between its ends, so T increases with ξ for every W if c's tail sums are positive.
    tails = np.cumsum(contrast[::-1])[-2::-1]
    tails = np.maximum(tails / tails.max(), 1e-3)
    return -np.diff(tails, prepend=0, append=0), np.ascontiguousarray(scale[:-1].T)
