"""Quantiles and probabilities from the data alone, for when no family fits.

The limits are those of the beta product procedure (Fay, Brittain and Proschan, 2013), with the product of
beta variables replaced by one beta of the same mean and variance. Without censoring that is no approximation:
the limits are Clopper and Pearson's for a probability, and order statistics for a quantile.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from stats_core.base.checks import check_choice, check_number, check_probability
from stats_core.base.errors import FitError
from stats_core.base.interval import Interval
from stats_core.data.sample import Sample
from stats_core.fitting.nonparametric import product_limit, right_censored_only, sample_risks
from stats_core.inference.request import return_hazard

METHOD = "data alone"


def has_direct_interval(sample: Sample) -> bool:
    return right_censored_only(sample) and not sample.truncated


def direct_interval(
    sample: Sample, target: str, at: float, confidence: float, side: str = "both"
) -> Interval:
    """As `Fit.interval`, for "quantile", "return_level", "cdf" and "sf". An end beyond the data is open."""
    target = check_choice("target", target, ("quantile", "return_level", "cdf", "sf"))
    side, at = check_choice("side", side, ("both", "lower", "upper")), check_number("at", at)
    confidence = check_probability("confidence", confidence)
    if not has_direct_interval(sample):
        raise FitError("Without a family, only exact and right-censored values give an interval.")
    curve, tail = _Curve(sample), (1 - confidence) / (2 if side == "both" else 1)
    if target in ("cdf", "sf"):
        estimate, low, high = curve.estimate(at), curve.low(at, tail), curve.high(at, tail)
        if target == "sf":
            estimate, low, high = 1 - estimate, 1 - high, 1 - low
        widest = (0.0, 1.0)
    else:
        share = float(
            check_probability("at", at) if target == "quantile" else -np.expm1(-return_hazard("at", at, 1))
        )
        widest = (-np.inf, np.inf)
        places = np.r_[-np.inf, np.unique(sample.lower[sample.count > 0]), np.inf]

        def first(cdf: Callable[[float], float], level: float) -> float:
            return float(places[bisect_left(places[:-1], level, key=cdf)])

        estimate = first(curve.estimate, share * (1 - 1e-12))
        low, high = first(partial(curve.high, tail=tail), share), first(partial(curve.low, tail=tail), share)
    low, high = (widest[0] if side == "upper" else low), (widest[1] if side == "lower" else high)
    return Interval(low=low, high=high, estimate=estimate, confidence=confidence, method=METHOD)


class _Curve:
    """The Kaplan–Meier estimate of the cdf, and its limits. Entry j of each array follows j failure times."""

    def __init__(self, sample: Sample) -> None:
        risks = sample_risks(sample)
        self._sample, self._times = sample, risks.value
        self._cdf = np.r_[0, product_limit(risks).cdf]
        moments = _log_moments(risks.at_risk - risks.failed + 1, risks.failed)
        self._moments = np.c_[np.zeros(2), moments.cumsum(axis=1)]

    def _step(self, x: float) -> int:
        return int(self._times.searchsorted(x, "right"))

    def estimate(self, x: float) -> float:
        return float(self._cdf[self._step(x)])

    def low(self, x: float, tail: float) -> float:
        return _failed_share(self._moments[:, self._step(x)], tail) if self._step(x) else 0.0

    def high(self, x: float, tail: float) -> float:
        """As if one of the units that outlast `x` were to fail at once."""
        left = self._sample.count @ (self._sample.lower > x)
        left += self._sample.count @ (self._sample.right_censored & (self._sample.lower == x))
        return (
            _failed_share(self._moments[:, self._step(x)] + _log_moments(left, 1), 1 - tail) if left else 1.0
        )


def _log_moments(a: np.ndarray | float, b: np.ndarray | float) -> np.ndarray:
    """For a beta variable: the logarithms of its mean, and of its mean square over its squared mean."""
    return np.array([-np.log1p(b / a), np.log1p(b / (a * (a + b + 1)))])


def _failed_share(log_moments: np.ndarray, level: float) -> float:
    """The quantile at `level` of 1 − W, for the beta variable W with these moments."""
    mean, rest = np.exp(log_moments[0]), -np.expm1(log_moments[0])
    size = rest / (mean * np.expm1(log_moments[1])) - 1
    return float(special.betaincinv(size * rest, size * mean, level))
