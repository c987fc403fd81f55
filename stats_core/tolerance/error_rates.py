"""How often each end of a two-sided tolerance interval may miss its own quantile.

The ends are confidence limits for the quantiles (1 ∓ content)/2. If each misses with probability α, the
interval as a whole fails less often than 2α: the two can miss together and, for the kind "center", one can
make up for the other. That relation depends far less on the sampling distribution than the limits themselves
do, so a normal-theory model of the fit's errors gives α with no simulation, for any family and censoring.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np
import scipy
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.fitting.estimate import Estimate
from stats_core.numerics.derivatives import jacobian, positive_inverse

#: Normal scores for sums over a distribution. They reach past a confidence of 1 − 1e-9, and are so close that
#: an integrand with a step in it moves a root by at most 0.013.
_SCORES = np.linspace(-7.5, 7.5, 601)
_WEIGHTS = special.softmax(-(_SCORES**2) / 2)
#: Logits of the lower tail's part of 1 − content. Only those near 0 matter in a large sample, so they crowd
#: there.
_SPLITS = 1e-4 * np.sinh(np.linspace(-13, 13, 261))
_EVERY = 5  # of the scores at which χ² is inverted; its logarithm is nearly linear between them
_LEAST_DF = 0.5  # what a single failure gives; fewer would put most of Z₂ beyond floating point
_MOST_DF = 1e5  # α has reached its limit by then, and the noncentral t grows slow
_USUAL_GAIN = 1.0  # the root is seldom farther than this below Bonferroni's
_FARTHEST = 7.0  # the normal score of the smallest α that is sought


class Errors(Protocol):
    """A model in which the estimate of any quantile z is Z₁ + Z₂·z, for independent Z₁ and Z₂."""

    @property
    def z2(self) -> Floats:
        """Z₂ at each of `_SCORES`, or its one value."""

    def score(self, z1: Floats) -> Floats:
        """The normal score of a value of Z₁."""

    def factor(self, z: float, root: float) -> float:
        """The g at which Z₁ + Z₂·g lies above z with probability Φ(−root)."""


@dataclass(frozen=True)
class NormalErrors:
    """Z₁ is normal and df·Z₂² is χ², as they are for the mean and the deviation of a normal sample."""

    sd: float
    df: float
    z2: Floats

    @classmethod
    def with_variances(cls, of_location: float, of_scale: float) -> Self:
        df = max(0.5 / of_scale, _LEAST_DF)
        shrink = min(_MOST_DF / df, 1.0)
        df *= shrink
        # Each half is inverted from its own tail, which keeps the digits.
        tails = special.ndtr(_SCORES[: _SCORES.size // 2 + 1 : _EVERY])
        coarse = np.r_[special.gammaincinv(df / 2, tails), special.gammainccinv(df / 2, tails[-2::-1])]
        z2 = np.exp(np.interp(_SCORES, _SCORES[::_EVERY], np.log(2 * coarse / df) / 2))
        return cls(float(np.sqrt(of_location / shrink)), df, z2)

    def score(self, z1: Floats) -> Floats:
        return z1 / self.sd

    def factor(self, z: float, root: float) -> float:
        # (z − Z₁)/Z₂ is noncentral t. Its mirror image serves for the upper tail.
        side = 1.0 if root > 0 else -1.0
        return side * self.sd * float(special.nctdtrit(self.df, side * z / self.sd, special.ndtr(-abs(root))))


@dataclass(frozen=True)
class LocationErrors:
    """The scale is known, and `z1` holds Z₁ at each of `_SCORES`."""

    z1: Floats
    z2: ClassVar[Floats] = np.ones(1)

    def score(self, z1: Floats) -> Floats:
        return np.interp(z1, self.z1, _SCORES)

    def factor(self, z: float, root: float) -> float:
        return z - float(np.interp(root, _SCORES, self.z1))


class JustEnough(NamedTuple):
    """The intervals that hold just the content, on the two sides of the shortest, in order of width."""

    widths_below: Floats
    upper_ends: Floats
    widths_above: Floats
    lower_ends: Floats


class ErrorRates:
    """The normal scores of α, called roots, that give a two-sided interval its confidence.

    `from_hazard` gives the population's value at a cumulative hazard, in the coordinates of `errors`.
    """

    def __init__(
        self, errors: Errors, from_hazard: Callable[[Floats], Floats], content: float, kind: str
    ) -> None:
        below, above = (1 - content) * special.expit([_SPLITS, -_SPLITS])
        lower, upper = from_hazard(-np.log1p(-below)), from_hazard(-np.log(above))
        middle, width = _SPLITS.size // 2, upper - lower
        self._errors, self._quantiles = errors, (float(lower[middle]), float(upper[middle]))
        # Equal tails allow the middle interval alone.
        best = middle if kind == "tails" else int(width.argmin())
        down, up = (
            (slice(best, best + 1),) * 2 if kind == "tails" else (slice(best, None, -1), slice(best, None))
        )
        self._just_enough = JustEnough(width[down], upper[down], width[up], lower[up])

    def factors(self, low_root: float, high_root: float) -> tuple[float, float]:
        low, high = self._quantiles
        return self._errors.factor(low, low_root), self._errors.factor(high, -high_root)

    def miss(self, low: float, high: float) -> float:
        """The chance that the interval with these factors fails. Given Z₂, it can lie too low or too high."""
        errors, enough = self._errors, self._just_enough
        width = (high - low) * errors.z2
        too_low = errors.score(np.interp(width, enough.widths_below, enough.upper_ends) - high * errors.z2)
        too_high = errors.score(np.interp(width, enough.widths_above, enough.lower_ends) - low * errors.z2)
        return float((_WEIGHTS * np.minimum(special.ndtr(too_low) + special.ndtr(-too_high), 1)).sum())

    def _solve(self, confidence: float, roots: Callable[[float], tuple[float, float]], most: float) -> float:
        """The root, up to `most`, at which the pair ``roots(root)`` has this confidence."""

        @cache
        def excess(root: float) -> float:
            miss = min(max(self.miss(*self.factors(*roots(root))), 1e-300), 1 - 1e-16)
            return float(special.ndtri(miss) + special.ndtri(confidence))

        if excess(most) >= 0:
            return most
        least = next((root for root in (most - _USUAL_GAIN, -_FARTHEST) if excess(root) > 0), None)
        return -_FARTHEST if least is None else scipy.optimize.brentq(excess, least, most, xtol=1e-5)

    def equal(self, confidence: float) -> tuple[float, float]:
        """The root that both ends share. It is at most Bonferroni's."""
        root = self._solve(confidence, lambda root: (root, root), bonferroni(confidence))
        return root, root

    def shortest(self, confidence: float) -> tuple[float, float]:
        """The roots of the pair of factors that lie closest together."""

        def roots(gap: float) -> tuple[float, float]:
            def apart(root: float) -> tuple[float, float]:
                return root + max(gap, 0), root + max(-gap, 0)

            return apart(self._solve(confidence, apart, bonferroni(confidence)))

        def width(gap: float) -> float:
            low, high = self.factors(*roots(gap))
            return high - low

        # With roots more than 2 apart, one end takes nearly all the error and nothing is left to gain.
        return roots(scipy.optimize.minimize_scalar(width, bounds=(-2, 2), options={"xatol": 0.01}).x)


def bonferroni(confidence: float) -> float:
    """The root at which each end has half of the error, which is enough whatever the errors are."""
    return float(-special.ndtri((1 - confidence) / 2))


@np.errstate(all="ignore")
def error_rates(fit: Estimate, failures: int, content: float, kind: str) -> ErrorRates | None:
    """For the model whose errors match those of `fit`; None if it has no covariance matrix."""
    family = fit.family
    exact = family.location_error(failures, special.ndtr(_SCORES))
    if exact is not None:
        return ErrorRates(
            LocationErrors(exact), lambda hazard: family.from_hazard(hazard, fit.theta), content, kind
        )
    if not fit.isolated:
        return None
    cov = positive_inverse(fit.top.information[0])
    # Match the covariance of the two quantiles, or of the quartiles if those would lie closer together.
    tail = min((1 - content) / 2, 0.25)
    hazards = -np.log([1 - tail, tail])
    (low, high), slopes = jacobian(lambda theta: family.from_hazard(hazards[:, None], theta), fit.theta)
    stretch = (slopes[1] - slopes[0]) / (high - low)
    of_scale, shared = stretch @ cov @ stretch, slopes[0] @ cov @ stretch
    of_location = slopes[0] @ cov @ slopes[0] - shared**2 / of_scale
    if not (of_location > 0 and of_scale > 0):
        return None
    origin = low - shared / of_scale  # the quantile whose estimate is uncorrelated with that of the scale
    errors = NormalErrors.with_variances(of_location, of_scale)
    return ErrorRates(errors, lambda hazard: family.from_hazard(hazard, fit.theta) - origin, content, kind)
