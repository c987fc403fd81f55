"""Three parameters, by the Gibbs sampler of Iiyambo (2017): Algorithm 7, and the estimate of Algorithm 6.

Given ξ, y is location-scale in g(W, ξ). Given the end point μ − σ/ξ, the log distances to it are
location-scale in W, with scale ξ.
"""

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.errors import FitError
from stats_core.fiducial.samplers.failures import Failures
from stats_core.fiducial.samplers.ranked import MatchedOrderStatistics, OrderStatistics, pick, tie_warnings
from stats_core.fiducial.samplers.run import BLOCK, CHAINS, STEPS, Sampler
from stats_core.simulation.moments import whiten

_MOST_RANKS = 200  # order statistics, so that a step's cost does not grow with the sample
_MARGIN = 1e-6  # between the end point and the data, as a share of their interquartile range
_STARTS = (0.15, 0.4, 0.8, 1.5)  # |ξ| for each chain: far apart, so that R-hat can show poor mixing


class Conditionals:
    """The two steps, for chains side by side. `y` has one column for them all, or one for each."""

    def __init__(self, ranks: OrderStatistics, y: Floats, sign: int, limits: tuple[float, float]) -> None:
        self._ranks, self._sign, self._limits = ranks, sign, limits
        self._edge = y[0] if sign > 0 else y[-1]
        self._y = y - self._edge
        self._margin = _MARGIN * (y[3 * len(y) // 4] - y[len(y) // 4])
        # Whitening is linear: doing it to the identity gives the weights of the slope on W.
        white = whiten(np.eye(len(y)), ranks.density(np.zeros(1)), ranks.array, ranks.n)
        self._slope = np.linalg.pinv(white @ np.hstack([np.ones((len(y), 1)), ranks.typical]))[1] @ white

    def step(self, xi: Floats, w: Floats, fresh: Floats) -> Floats:
        """The rows of a draw after `xi`, from the standard samples `w` and `fresh`."""
        ranks, sign = self._ranks, self._sign
        columns = np.empty((len(w), 4, xi.size))
        columns[:, 0], columns[:, 1] = 1, np.expm1(xi * ranks.typical) / xi
        columns[:, 2], columns[:, 3] = self._y, np.expm1(xi * w) / xi
        white = whiten(columns, ranks.density(xi)[:, None], ranks.array, ranks.n)
        (ones, cross, *levels), (_, squares, *trends) = np.einsum("iak,ibk->abk", white[:, :2], white)
        slopes = (ones * np.array(trends) - cross * np.array(levels)) / (ones * squares - cross * cross)
        data, standard = (np.array(levels) - cross * slopes) / ones
        sigma = slopes[0] / slopes[1]
        clamped = ~(slopes > 0).all(axis=0)
        if clamped.any():  # least squares can slope downward for a ξ far from the data's; the range cannot
            sigma = np.where(clamped, np.ptp(self._y, axis=0) / np.ptp(columns[:, 3], axis=0), sigma)
        mu = self._y[0] + 0 * xi if ranks.anchored else data - sigma * standard
        clearance = sign * (sigma / xi - mu)
        clamped |= clearance < self._margin
        distances = sign * self._y + np.maximum(clearance, self._margin)
        size = sign * (self._slope @ np.log(distances)) / (self._slope @ fresh)
        kept = size.clip(*self._limits)
        return np.array([mu + self._edge, sigma, sign * kept, clamped, kept != size])


class Gibbs(Sampler):
    method = "gibbs"
    trust = "In our simulations, such 95% intervals covered as little as 85%, and far less for a shape of 0."
    independent = False

    def __init__(self, failures: Failures, sign: int, notes: tuple[str, ...] = ()) -> None:
        self.failures, self.notes, self._sign = failures, (*tie_warnings(failures), *notes), sign
        self._ranks, y, _ = pick(failures, _MOST_RANKS, MatchedOrderStatistics)
        self._conditionals = Conditionals(self._ranks, y[:, None], sign, failures.shaped.gibbs_limits)

    def draw(self, generator: np.random.Generator) -> Floats:
        return self._ranks.draw(2 * BLOCK, generator)

    def follow(self, drawn: Floats, last: Floats | None) -> Floats:
        xi = self._sign * np.array(_STARTS) if last is None else last[2, -CHAINS:]
        steps = []
        for w, fresh in drawn.reshape(-1, STEPS, 2, CHAINS).transpose(1, 2, 0, 3):
            steps.append(self._conditionals.step(xi, w, fresh))
            xi = steps[-1][2]
        return np.hstack(steps)

    def fixed_point(self) -> Floats:
        """The draw that the steps return to when W is held at its typical values."""
        typical = self._ranks.typical - self._ranks.anchored * self._ranks.typical[0]
        xi = np.array([0.5 * self._sign])
        for _ in range(20_000):
            draw = self._conditionals.step(xi, typical, typical)
            if abs(draw[2, 0] - xi[0]) < 1e-10:
                return draw[:, 0]
            xi = (xi + draw[2]) / 2  # half steps cannot swing between two values
        raise FitError("Iterative least squares did not converge. Use fit(data, family), or fiducial_draws.")
