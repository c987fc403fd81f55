"""Wald and likelihood-ratio intervals of a copula's parameters, tail dependence and probabilities."""

import math

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.copulas import risk
from stats_core.copulas.fitting.estimate import CopulaEstimate
from stats_core.copulas.inference.posterior import quantities, quantity_grid
from stats_core.copulas.inference.surface import LoglikSurface
from stats_core.numerics.derivatives import Scalar, gradient


def critical_drop(confidence: float) -> float:
    """How far the log-likelihood falls at the ends of an interval."""
    return float(special.ndtri((1 + confidence) / 2)) ** 2 / 2


def likelihood_ends(surface: LoglikSurface, target: str, drop: float) -> tuple[float, float]:
    """The least and greatest `target` where the log-likelihood is within `drop` of its maximum."""
    height = surface.on(*surface.edges)
    excess = height - height.max() + drop
    values = quantity_grid(surface.family, target, surface.edges)
    found = [values[excess >= 0]]
    for a, b, first, second in (
        (excess[:-1], excess[1:], values[:-1], values[1:]),
        (excess[:, :-1], excess[:, 1:], values[:, :-1], values[:, 1:]),
    ):
        cut = a * b < 0
        found.append(first[cut] + (second - first)[cut] * a[cut] / (a - b)[cut])
    inside = np.concatenate(found)
    return float(inside.min()), float(inside.max())


def _quantity(found: CopulaEstimate, target: str) -> tuple[Scalar, Floats]:
    """`target` as a function of the family's point, and the direction in which it grows."""
    family, size = found.family, found.family.size

    def value(at: Floats) -> float:
        at = at.clip(*family.box)
        return quantities(math.tanh(at[0]), family.at(at))[target]

    slope = gradient(value, found.point)
    return value, slope if slope @ found.cov[:size, :size] @ slope > 0 else np.eye(size)[0]


def widening(found: CopulaEstimate, target: str) -> float:
    """The factor by which the error in two-stage margins multiplies the variance of `target`."""
    slope, size = _quantity(found, target)[1], found.family.size
    return float((slope @ found.total_cov[:size, :size] @ slope) / (slope @ found.cov[:size, :size] @ slope))


def wald_ends(found: CopulaEstimate, target: str, confidence: float) -> tuple[float, float]:
    """`target` at the two points of the Wald ellipse, in working coordinates, where it is most extreme."""
    (value, slope), size = _quantity(found, target), found.family.size
    cov = found.total_cov[:size, :size]
    step = math.sqrt(2 * critical_drop(confidence) / (slope @ cov @ slope)) * cov @ slope
    low, high = sorted([value(found.point - step), value(found.point + step)])
    return low, high


@np.errstate(all="ignore")
def event_ends(
    found: CopulaEstimate, event: str, at: tuple[Floats, Floats], confidence: float
) -> list[Floats]:
    """The ends of the delta-method interval on the log-odds of an event."""
    family, size = found.family, found.family.size
    theta = np.concatenate([margin.theta for margin in found.margins])

    def log_odds(point: Floats) -> Floats:
        kernel, margins = family.at(point[:size].clip(*family.box)), found.likelihood.margins_at(point[size:])
        return special.logit(risk.probability(event, kernel, margins, *at))

    point, step = np.r_[found.point, theta], 1e-5
    lengths = np.r_[
        np.minimum(found.point + step, family.box[1]) - np.maximum(found.point - step, family.box[0]),
        np.full(theta.size, 2 * step),
    ]
    middle = log_odds(point)
    slopes = [log_odds(point + shift) - log_odds(point - shift) for shift in step * np.eye(point.size)]
    slope = (
        np.nan_to_num(np.reshape(slopes, (point.size, middle.size)), posinf=0, neginf=0) / lengths[:, None]
    )
    variance = (slope * (found.total_cov @ slope)).sum(axis=0).reshape(middle.shape)
    reach = np.sqrt(2 * critical_drop(confidence) * variance.clip(0))
    return [special.expit(middle - reach), special.expit(middle + reach)]
