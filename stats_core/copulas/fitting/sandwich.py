"""The covariance of a two-stage fit, with the error in its margins."""

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.copulas.families import CopulaFamily
from stats_core.copulas.fitting.likelihood import Likelihood
from stats_core.copulas.fitting.margins import Margin
from stats_core.copulas.fitting.search import Optimum
from stats_core.data.pairs import Pairs
from stats_core.data.sample import Sample

_STEP = 1e-4  # of a mixed second difference: the fourth root of the machine precision
_KNOTS = (0.01, 0.05, 0.15, 0.35, 0.6, 0.8, 0.93, 0.98)  # shares of the failures


class _Stretched(Margin):
    """`base` with its hazard multiplied by exp(θₖ) between knots.

    That gives parameters, with their sampling error, to a margin that has no smooth ones of its own.
    """

    def __init__(self, base: Margin, knots: Floats, theta: Floats) -> None:
        self._base, self._knots, self.theta, self.stepped = base, np.r_[knots, 1e3], theta, base.stepped

    def at(self, theta: Floats) -> Margin:
        return _Stretched(self._base, self._knots[:-1], theta)

    def _moved(self) -> Floats:
        return np.r_[0, np.cumsum(np.diff(self._knots) * np.exp(self.theta))]

    def cumulative_hazard(self, x: Floats) -> Floats:
        return np.interp(self._base.cumulative_hazard(x), self._knots, self._moved())

    def positions(self, x: Floats, observed: Flags, n: int) -> Floats:
        return np.interp(self._base.positions(x, observed, n), self._knots, self._moved())

    def from_hazard(self, hazard: Floats) -> Floats:
        return self._base.from_hazard(np.interp(hazard, self._moved(), self._knots))


def _stretched(base: Margin, sample: Sample) -> tuple[Margin, Floats]:
    """A stretched margin, and each unit's influence on its parameters."""
    hazard = base.positions(sample.lower, sample.observed, sample.n)
    failures = np.unique(hazard[sample.observed])
    after = np.setdiff1d((failures.size * np.array(_KNOTS)).astype(int), 0)
    knots = np.r_[0, (failures[after - 1] + failures[after]) / 2]
    exposure = (hazard[:, None] - knots).clip(0, np.diff(knots, append=np.inf))
    failed = (knots.searchsorted(hazard)[:, None] - 1 == np.arange(knots.size)) & sample.observed[:, None]
    return _Stretched(base, knots, np.zeros(knots.size)), (failed - exposure) / failed.sum(axis=0).clip(1)


class MarginError:
    """The sampling error of two margins that were fitted one by one, to the same units.

    `smooth` says that its parameters are the margins' own, so that probabilities can be traced to them.
    """

    @np.errstate(all="ignore")
    def __init__(self, pairs: Pairs, fitted: Likelihood) -> None:
        sides = []
        for margin, sample in zip(fitted.margins, pairs.samples, strict=True):
            own = margin.influence(sample) if margin.smooth else np.array(np.nan)
            sides.append((margin, own) if np.isfinite(own).all() else _stretched(margin, sample))
        margins, influence = tuple(side[0] for side in sides), np.hstack([side[1] for side in sides])
        self.smooth = margins == fitted.margins
        self._likelihood = fitted if self.smooth else Likelihood(pairs, margins, None)
        self._cov = influence.T @ influence

    @np.errstate(all="ignore")
    def widen(self, family: CopulaFamily, maximum: Optimum, cov: Floats) -> Floats:
        """The covariance of the copula's and the margins' parameters; `cov` takes the margins as known.

        The copula's score is uncorrelated with those of the margins, so their errors add.
        """
        theta, point = self._likelihood.theta, maximum.point
        center = point.clip(family.box[0] + _STEP, family.box[1] - _STEP)
        kernels = [
            (family.at(center + step), family.at(center - step)) for step in _STEP * np.eye(point.size)
        ]
        shifts = np.r_[[0 * theta], _STEP * np.eye(theta.size)]
        scores = np.array(
            [[self._likelihood(a, at) - self._likelihood(b, at) for a, b in kernels] for at in theta + shifts]
        )
        # On the edge of a negative Clayton's support the score is infinite, and has no slope.
        drift = cov @ np.nan_to_num(scores[1:] - scores[0], posinf=0, neginf=0).T / (2 * _STEP**2)
        drift *= not maximum.on_bound[:1].any()  # a τ that is pressed against its limit stays there
        shared = drift @ self._cov
        return np.block([[cov + shared @ drift.T, shared], [shared.T, self._cov]])
