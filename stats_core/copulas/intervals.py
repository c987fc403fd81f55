"""Wald and likelihood-ratio intervals of a copula's parameters and tail dependence."""

import math

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.copulas.estimate import Estimate
from stats_core.copulas.posterior import quantities, quantity_grid
from stats_core.copulas.surface import Surface


def critical_drop(confidence: float) -> float:
    """How far the log-likelihood falls at the ends of an interval."""
    return float(special.ndtri((1 + confidence) / 2)) ** 2 / 2


def likelihood_ends(surface: Surface, target: str, confidence: float) -> tuple[float, float]:
    """The least and greatest `target` among the parameters that the likelihood ratio does not reject."""
    height = surface.on(*surface.edges)
    excess = height - height.max() + critical_drop(confidence)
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


def wald_ends(found: Estimate, target: str, confidence: float) -> tuple[float, float]:
    """`target` at the two points of the Wald ellipse, in working coordinates, where it is most extreme."""
    family, point = found.family, found.point
    cov, box = found.cov[: family.size, : family.size], family.box

    def value(at: Floats) -> float:
        at = at.clip(*box)
        return quantities(math.tanh(at[0]), family.at(at))[target]

    slope = np.array([value(point + step) - value(point - step) for step in 1e-5 * np.eye(point.size)])
    if not slope @ cov @ slope > 0:
        slope = np.eye(point.size)[0]
    step = math.sqrt(2 * critical_drop(confidence) / (slope @ cov @ slope)) * cov @ slope
    low, high = sorted([value(point - step), value(point + step)])
    return low, high
