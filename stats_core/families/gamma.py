"""The gamma family, whose density is proportional to x^(k − 1)·exp(−x/s), for a shape k and a scale s."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.families.family import SCORE_STEP, Family, RoughFit, Scored
from stats_core.families.links import MULTIPLIER, POSITIVE_SHAPE, Link
from stats_core.families.scaled import ScaledRows, StandardAxis
from stats_core.families.standard import log1mexp
from stats_core.families.targets import Target, position, positive

_LARGEST_LOG = 600.0  # an exponential that stays finite, and leaves room to be summed
_TINY_LOG = -40.0  # below this log(x/s), the first term of the cdf's series has every digit
_UNDERFLOW = 1e-280  # a probability below this is about to lose digits
_STIRLING = 100.0  # above this shape, Stirling's series has more digits than a difference of logarithms
_MANY = 600  # survivors times parameter values, from which one series is quicker than SciPy's function
_LEAST_UPPER = 0.01  # down to this survival probability, 1 − P keeps all but two of its digits
_SERIES_TERMS = 160  # give every digit there, for a shape below `_STIRLING`
_LARGEST_BASE = 1000.0  # up to this x, none of those terms overflows
_FRACTION_TERMS = 20  # of a continued fraction; where a tail underflows, it has converged by then


@dataclass(frozen=True)
class Gamma(Family):
    """Describes y = log x, so log s is a location. Works with (log k, asinh(m·√(1 + k))), for a log mean m.

    For a large shape, m·√k is a location over a scale, as μ/σ is elsewhere. For a small one, m runs as 1/k if
    the data lie in the lower tail and stays near 0 if they lie in the upper; asinh suits both.
    """

    parameters: ClassVar[dict[str, Link]] = {"shape": POSITIVE_SHAPE, "scale": MULTIPLIER}
    unimodal = True
    modified = True

    def linked(self, theta: Floats) -> Sequence[Floats]:
        return [theta[0], _shape_and_mean(theta)[1] - theta[0]]

    def from_linked(self, linked: Sequence[Floats] | Floats) -> Floats:
        return np.array([linked[0], np.arcsinh((linked[0] + linked[1]) * np.sqrt(1 + np.exp(linked[0])))])

    def logpdf(self, y: Floats, theta: Floats) -> Floats:
        k, mean = _shape_and_mean(theta)
        return _log_density(k, y - mean)

    def logsf(self, y: Floats, theta: Floats) -> Floats:
        k, mean = _shape_and_mean(theta)
        return _log_upper(k, y - mean)

    def logcdf(self, y: Floats, theta: Floats) -> Floats:
        k, mean = _shape_and_mean(theta)
        return _log_lower(k, y - mean)

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        k, mean = _shape_and_mean(theta)
        k, hazard = np.broadcast_arrays(k, hazard)
        x, upper = np.empty(k.shape), hazard > 1  # invert whichever tail holds the digits
        x[upper] = special.gammainccinv(k[upper], np.exp(-hazard[upper]))
        x[~upper] = special.gammaincinv(k[~upper], -np.expm1(-hazard[~upper]))
        first_term = (log1mexp(-hazard) + special.gammaln(k + 1)) / k
        return mean + np.where(first_term < _TINY_LOG, first_term - np.log(k), np.log(x / k))

    def logpdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        k, mean = _shape_and_mean(theta)
        d = y - mean
        rise = np.expm1(np.minimum(d, _LARGEST_LOG))
        by_mean = k * rise
        # At a fixed second working parameter, the mean moves with the shape.
        by_log_shape = k * (d - rise + _log_less_digamma(k)) - by_mean * mean * k / (2 + 2 * k)
        return _log_density(k, d), [by_log_shape, by_mean * _mean_slope(k, theta)]

    def logsf_and_score(self, y: Floats, theta: Floats) -> Scored:
        shared = np.ndim(y) == 1 and theta[0].shape[-1:] in ((), (1,))  # each theta serves every y
        if shared and y.size * theta[0].size >= _MANY:
            return _many_survivors(y, theta)
        return _scored_tail(_log_upper, 1, y, theta)

    def logcdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        return _scored_tail(_log_lower, -1, y, theta)

    def to_scipy(self, params: Mapping[str, float]) -> Any:
        return scipy.stats.gamma(params["shape"], scale=params["scale"])

    def starts(self, rows: ScaledRows, rough_fit: RoughFit) -> Sequence[Sequence[float]]:
        """Match a Weibull fit's cdf at the middle failure, and either its lower tail or its spread."""
        mu, sigma = rough_fit(self.standard, rows.failures(), rows.right)
        shapes = np.array([1 / sigma, 0.5 / sigma + 6 / (np.pi * sigma) ** 2])
        at_unit_scale = self.theta([shapes, np.ones(2)])
        return np.c_[shapes, np.exp(-self.from_hazard(np.exp(-mu / sigma), at_unit_scale))].tolist()

    def derived(self, axis: StandardAxis) -> dict[str, Target]:
        return {
            "mean": position(lambda theta: _shape_and_mean(theta)[1], axis),
            "rate": positive(lambda theta: -self.linked(theta)[1], np.exp(-axis.center)),
        }

    def summary_names(self, axis: StandardAxis, theta: Floats) -> list[str]:
        return ["mean", "B10"]


def _mean_slope(k: Floats, theta: Floats) -> Floats:
    """The derivative of the log mean by the second working parameter."""
    return np.cosh(theta[1]) / np.sqrt(1 + k)


def _shape_and_mean(theta: Floats) -> tuple[Floats, Floats]:
    k = np.exp(theta[0])
    return k, np.sinh(theta[1]) / np.sqrt(1 + k)


def _log_density(k: Floats, d: Floats) -> Floats:
    """Of y, at a distance `d` from the log mean. In this form a large shape cancels no digits."""
    stirling = 0.5 * np.log(k / (2 * np.pi)) - (1 / 12 - 1 / (360 * k * k)) / k
    constant = np.where(k > _STIRLING, stirling, k * np.log(k) - k - special.gammaln(k))
    d = np.minimum(d, _LARGEST_LOG)
    return k * (d - np.expm1(d)) + constant


def _log_less_digamma(k: Floats) -> Floats:
    series = (0.5 + (1 / 12 - 1 / (120 * k * k)) / k) / k
    return np.where(k > _STIRLING, series, np.log(k) - special.digamma(k))


def _log_lower(k: Floats, d: Floats) -> Floats:
    """log P(k, x) at x = k·eᵈ. Where that underflows, Kummer's series (DLMF 8.5.1) gives its logarithm."""
    k, d = np.broadcast_arrays(k, d)
    x = k * np.exp(d)
    lower = special.gammainc(k, x)
    value = np.array(np.log(lower))
    if (far := (lower < _UNDERFLOW) | (x < _UNDERFLOW)).any():
        k, d, x = k[far], d[far], x[far]
        value[far] = _log_density(k, d) + np.log(special.hyp1f1(1, k + 1, x) / k)
    return value


def _log_upper(k: Floats, d: Floats) -> Floats:
    """log Q(k, x). The complement of P serves until it loses digits, since P is the quicker of the two."""
    k, d = np.broadcast_arrays(k, d)
    x = k * np.exp(np.minimum(d, _LARGEST_LOG))
    value = np.array(np.log1p(-special.gammainc(k, x)))
    if (tiny := x < _UNDERFLOW).any():  # with a small shape, P is not tiny even there
        value[tiny] = log1mexp(_log_lower(k[tiny], d[tiny]))
    if (high := ~(value > -3) & ~tiny).any():
        k, d, x = k[high], d[high], x[high]
        upper = special.gammaincc(k, x)
        exact = np.log(upper)
        if (far := upper < _UNDERFLOW).any():
            exact[far] = _log_density(k[far], d[far]) - np.log(_upper_fraction(k[far], x[far]))
        value[high] = exact
    return value


def _upper_fraction(k: Floats, x: Floats) -> Floats:
    """The density of y over Q(k, x), by Legendre's continued fraction (DLMF 8.9.2), for x far above k."""
    rest = np.zeros_like(x)
    for n in range(_FRACTION_TERMS, 0, -1):
        rest = n * (k - n) / (x - k + 2 * n + 1 + rest)
    return x - k + 1 + rest


def _scored_tail(log_tail: Callable[[Floats, Floats], Floats], sign: int, y: Floats, theta: Floats) -> Scored:
    """The slope of a tail by the location is its hazard. That by the shape has no closed form."""
    shifts = SCORE_STEP * np.array([0.0, 1.0, -1.0]).reshape(3, *[1] * max(np.ndim(y), np.ndim(theta[0])))
    k = np.exp(theta[0] + shifts)
    d = y - np.sinh(theta[1]) / np.sqrt(1 + k)
    value, above, below = log_tail(k, d)
    hazard = np.exp(_log_density(k[0], d[0]) - value)
    return value, [(above - below) / (2 * SCORE_STEP), sign * hazard * _mean_slope(k[0], theta)]


def _many_survivors(y: Floats, theta: Floats) -> Scored:
    """`_scored_tail` of the upper tail, for every `y` at every `theta`, in a fraction of the time.

    P is the density of y times S/k, where S = Σ xⁿ/((k + 1)⋯(k + n)) (DLMF 8.7.1). Each x is a factor from
    theta times one from y, so S and its derivative by k are products of two matrices.
    """
    column = theta.reshape(2, -1, 1)
    k, mean = _shape_and_mean(column)
    d, ratio = y - mean, np.exp(y - y.max())
    base = k * np.exp(y.max() - mean)  # x at the largest y
    usable = (k < _STIRLING) & (base < _LARGEST_BASE)
    reach = np.where(usable, np.minimum(base, special.gammainccinv(k, _LEAST_UPPER)), 0)
    divisors = k + np.arange(1, _SERIES_TERMS)
    divisors = divisors[:, (np.cumprod(reach / divisors, axis=1) > np.finfo(float).eps).any(axis=0)]
    terms = np.cumprod(base / divisors, axis=1)
    powers = np.polynomial.polynomial.polyvander(ratio, divisors.shape[1]).T[1:]
    series, series_slope = 1 + terms @ powers, -(terms * np.cumsum(1 / divisors, axis=1)) @ powers

    density = np.exp(_log_density(k, d))
    lower = density * series / k
    by_shape = lower * (d + np.log(k) - special.digamma(k + 1) + series_slope / series)  # at a fixed x
    by_log_shape = k * by_shape + density * (1 + mean * k / (2 + 2 * k))  # x moves with the shape
    found = np.array([np.log1p(-lower), -by_log_shape, density * _mean_slope(k, column)])
    found[1:] /= 1 - lower
    rows, places = (~(usable & (base * ratio <= reach))).nonzero()
    if rows.size:
        value, score = _scored_tail(_log_upper, 1, y[places], column[:, rows, 0])
        found[:, rows, places] = value, *score
    value, *score = found.reshape(3, *np.broadcast_shapes(theta.shape[1:], y.shape))
    return value, score
