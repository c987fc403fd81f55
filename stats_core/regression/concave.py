"""The likelihood of a location-scale regression with one scale, on exact and right-censored values.

With z = b·y − x′a, where b = 1/σ and a = β/σ, the log-likelihood is concave in (a, b) and its Hessian has a
closed form (Pratt, 1981). So any start will do, and thousands of samples can be fitted at once. A test holds
this to `RowLikelihood`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stats_core.base.arrays import Floats, Ints
from stats_core.families import Standard
from stats_core.numerics.derivatives import Expansion
from stats_core.numerics.maximize import Maxima, maximize

_WIDEST_START = 3.0  # in σ: no value starts farther out, where a Weibull's terms would swamp the others
_FIRST_RADIUS = 10.0  # the likelihood is concave, so a long step is seldom wrong


@dataclass(frozen=True, eq=False)
class ConcaveLikelihood:
    """`y` has a row for each sample. Its first `exact` columns are failures, and the rest survivors."""

    standard: Standard
    x: Floats
    y: Floats
    weight: Floats
    exact: int

    def __call__(self, points: Floats, problems: Ints) -> Expansion:
        y, b, exact = self.y[problems], points[:, -1], self.exact
        z = b[:, None] * y - points[:, :-1] @ self.x.T
        both = self.standard.density_terms(z[:, :exact]), self.standard.survival_terms(z[:, exact:])
        level, slope, curvature = (
            np.concatenate(pair, axis=1) * self.weight for pair in zip(*both, strict=True)
        )
        failures, size = self.weight[:exact].sum(), self.x.shape[1]
        value = level.sum(axis=1) + failures * np.log(b)
        gradient, information = np.empty(points.shape), np.empty((*points.shape, size + 1))
        gradient[:, :size], gradient[:, size] = -slope @ self.x, np.vecdot(slope, y) + failures / b
        if len(points) == 1:
            information[0, :size, :size] = (self.x.T * -curvature) @ self.x
        else:
            information[:, :size, :size] = (-curvature @ self._products).reshape(-1, size, size)
        curvature *= y
        information[:, size, :size] = information[:, :size, size] = curvature @ self.x
        information[:, size, size] = failures / b**2 - np.vecdot(curvature, y)
        usable = np.isfinite(value + information.sum(axis=(1, 2)))
        return Expansion(np.where(usable, value, -np.inf), gradient, information)

    @cached_property
    def _products(self) -> Floats:
        return (self.x[:, :, None] * self.x[:, None, :]).reshape(len(self.x), -1)

    @np.errstate(all="ignore")
    def maxima(self, tolerance: float = 1e-10) -> Maxima:
        """From least squares, as if every unit had failed. The first column of `x` must be the constant."""
        slopes = np.linalg.lstsq(self.x.T @ self.x, (self.y @ self.x).T)[0].T
        residuals = self.y - slopes @ self.x.T
        sigma = np.maximum(residuals.std(axis=1), np.abs(residuals).max(axis=1) / _WIDEST_START)
        sigma = np.where(sigma > 1e-6, sigma, 1.0)
        start = np.c_[slopes, np.ones(sigma.size)] / sigma[:, None]
        share = self.weight[: self.exact].sum() / self.weight.sum()
        start[:, 0] -= self.standard.quantile(share / 2)  # the failures lie about there
        return maximize(self, start, tolerance, radius=_FIRST_RADIUS)


def coefficients(points: Floats) -> Floats:
    """(β, log σ) from rows of (a, b)."""
    return np.c_[points[:, :-1] / points[:, -1:], -np.log(points[:, -1])]
