"""Exact factors for a complete normal sample, where Z₁ ~ N(0, 1/n) and n·Z₂² ~ χ²(n − 1)."""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.numerics.roots import newton_in_bracket
from stats_core.tolerance.factors.solve import Solution
from stats_core.tolerance.requirement import Requirement

_REACH = 9.0  # standard deviations of Z₁ that the integrals span


@cache
def _rule() -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights on [0, 1], in panels that shrink toward 0."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    edges = np.concatenate([[0], 2.0 ** np.arange(-14, -3), np.arange(1, 9) / 8])
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel()


def _half_width(center: Floats, content: float) -> Floats:
    """The h with Φ(center + h) − Φ(center − h) = content."""

    def excess(h: Floats) -> tuple[Floats, Floats]:
        outside = special.ndtr(center - h) + special.ndtr(-center - h)
        density = np.exp(-((center - h) ** 2) / 2) + np.exp(-((center + h) ** 2) / 2)
        return 1 - content - outside, density / np.sqrt(2 * np.pi)

    enough = center - special.ndtri((1 - content) / 2)
    return newton_in_bracket(excess, enough, 0.0, enough, tolerance=1e-12)


def _miss_rate(
    n: int, need: Requirement, effective: float | None = None, df: int | None = None
) -> Callable[[float], float]:
    """The chance of a miss as a function of g, for the factors ±g."""
    nodes, weights = _rule()
    root, df = np.sqrt(effective or n), df or n - 1

    def too_small(g: float, reach: Floats, x: Floats, span: float) -> float:
        """∫ P(|g|·Z₂ < reach) φ(x) dx, where x = √n·Z₁ runs over an interval of length `span`."""
        chance = special.chdtr(df, n * np.square(reach / max(abs(g), 1e-100)))
        return span * float(weights @ (chance * np.exp(-x * x / 2))) / np.sqrt(2 * np.pi)

    if need.two_sided:
        x = _REACH * nodes
        reach = _half_width(x / root, need.content) if need.kind == "center" else x / root + need.ends[1]
        return lambda g: 2 * too_small(g, reach, x, _REACH) if g > 0 else 1.0

    def one_sided(g: float) -> float:
        """P(g·Z₂ < z + Z₁), the noncentral t. A negative g is the mirror image of a positive one."""
        z = float(special.ndtri(need.content)) * (1 if g >= 0 else -1)
        start = float(np.clip(-z * root, -_REACH, _REACH))
        x = start + (_REACH - start) * nodes
        miss = too_small(g, z + x / root, x, _REACH - start)
        return miss if g >= 0 else 1 - miss

    # With |g| small, Z₂ hardly matters and the integrand above is a step: integrate over Z₂ instead.
    def near_zero(g: float) -> float:
        scores, masses = special.roots_hermitenorm(64)
        z2 = np.sqrt(special.chdtri(df, special.ndtr(scores)) / n)
        return float(masses @ special.ndtr(root * (special.ndtri(need.content) - g * z2)) / masses.sum())

    return lambda g: near_zero(g) if abs(g) < 1 else one_sided(g)


def normal_coverage(n: int, need: Requirement, g: float) -> float:
    """The coverage of μ̂ ± g·σ̂, or of the one end that `need` concerns."""
    return 1 - _miss_rate(n, need)(g)


def normal_factors(
    n: int, need: Requirement, confidence: float, effective: float | None = None, df: int | None = None
) -> Solution:
    """By symmetry, the equal-error pair is also the shortest.

    In a regression, Z₁ has variance 1/`effective`, and the χ² has `df` degrees of freedom.
    """
    miss = _miss_rate(n, need, effective, df)
    root = scipy.optimize.brentq(lambda t: miss(np.sinh(t)) - (1 - confidence), -30, 30, xtol=1e-14)
    g = float(np.sinh(root))
    return Solution(-np.inf if need.kind == "upper" else -g, np.inf if need.kind == "lower" else g)
