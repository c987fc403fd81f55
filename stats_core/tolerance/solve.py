"""Factors from simulated pivots."""

from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from stats_core.base.arrays import Floats
from stats_core.pivots import Pivots, quantile_with_error
from stats_core.tolerance.requirement import Requirement

PAIRS = ("equal-error", "shortest")
_SECTIONS = 8
_STRIDE = 0.8


class Solution(NamedTuple):
    """The two factors and their simulation standard errors."""

    low: float
    high: float
    low_error: float = 0.0
    high_error: float = 0.0


def solve(pivots: Pivots, need: Requirement, confidence: float, pair: str = "equal-error") -> Solution:
    """The factors whose interval meets `need` in a share `confidence` of the draws."""
    if need.kind == "lower":
        low, error = quantile_with_error(pivots.factors(need.ends[0]), 1 - confidence)
        return Solution(float(low), np.inf, float(error), 0.0)
    if need.kind == "upper":
        high, error = quantile_with_error(pivots.factors(need.ends[1]), confidence)
        return Solution(-np.inf, float(high), 0.0, float(error))
    balanced = _equal_error(pivots, need, confidence)
    return _shortest(pivots, need, confidence, balanced) if pair == "shortest" else balanced


def coverage(pivots: Pivots, need: Requirement, low: float, high: float) -> float:
    """The share of draws in which the factors give a hit."""
    return float(need.met(pivots.z1 + low * pivots.z2, pivots.z1 + high * pivots.z2).mean())


def equal_error_curve(pivots: Pivots, need: Requirement) -> tuple[Floats, Floats]:
    """Nested pairs, narrowest first. Each end of pair k is a one-sided hit in k + 1 draws (Yuan 3.16)."""
    z_low, z_high = need.ends
    return np.sort(pivots.factors(z_low))[::-1], np.sort(pivots.factors(z_high))


def _equal_error(pivots: Pivots, need: Requirement, confidence: float) -> Solution:
    lows, highs = equal_error_curve(pivots, need)
    size = lows.size

    def first_pairs(hits: list[int], start: int, stop: int, z1: Floats, z2: Floats) -> list[int]:
        """Bisect for the first pair with each number of hits, keeping only the draws still in doubt."""
        if not hits or stop - start == 1:
            return [stop] * len(hits)
        k = (start + stop) // 2
        hit = need.met(z1 + lows[k] * z2, z1 + highs[k] * z2)
        count = int(np.count_nonzero(hit))
        fewer, more = [h for h in hits if h <= count], [h - count for h in hits if h > count]
        narrower = first_pairs(fewer, start, k, z1[hit], z2[hit]) if fewer else []
        return narrower + (first_pairs(more, k, stop, z1[~hit], z2[~hit]) if more else [])

    step = min(confidence, 1 - confidence) / 4
    wanted = [round((confidence + shift) * (size + 1)) for shift in (-step, 0, step)]
    before, k, after = first_pairs(wanted, -1, size - 1, pivots.z1, pivots.z2)

    # Delta method on the two equations, coverage = confidence and equal one-sided coverages.
    low, high = pivots.z1 + lows[k] * pivots.z2, pivots.z1 + highs[[before, k, after], None] * pivots.z2
    narrow, hit, wide = need.met(low, high)
    # The slopes of coverage against the one-sided coverage of the upper end, and of both ends.
    upper, both = np.array([wide.mean() - narrow.mean(), 2 * step]) * size / max(after - before, 1)
    imbalance = (low <= need.ends[0]).astype(float) - (high[1] >= need.ends[1])
    scale = 2 * step * np.sqrt(size)
    low_error = np.std(hit + upper * imbalance)
    high_error = np.std(hit - (both - upper) * imbalance)
    return Solution(
        float(lows[k]),
        float(highs[k]),
        float(low_error * (lows[before] - lows[after]) / scale),
        float(high_error * (highs[after] - highs[before]) / scale),
    )


def _shortest(pivots: Pivots, need: Requirement, confidence: float, balanced: Solution) -> Solution:
    """Minimise g_U − g_L along the curve of pairs with the right coverage (Yuan §3.7)."""
    width = balanced.high - balanced.low
    best = _search(pivots, need, confidence, width)
    sections = [
        _search(Pivots(z1, z2, pivots.exact), need, confidence, width)
        for z1, z2 in zip(*(np.array_split(z, _SECTIONS) for z in (pivots.z1, pivots.z2)), strict=True)
    ]
    # The place of the minimum of an empirical curve converges as the cube root of the number of draws.
    errors = np.std(sections, axis=0, ddof=1) / np.cbrt(_SECTIONS)
    low, high = best if best[1] - best[0] < width else balanced[:2]
    return Solution(low, high, *map(float, errors))


def _search(pivots: Pivots, need: Requirement, confidence: float, width: float) -> tuple[float, float]:
    z1, z2 = pivots.z1, pivots.z2
    rank = min(max(round(confidence * (z1.size + 1)), 1), z1.size) - 1

    def upper_factor(low: float) -> float:
        return float(np.partition((need.least_high(z1 + low * z2) - z1) / z2, rank)[rank])

    # Neither end can lie inside the one-sided bound that it implies.
    z_low, z_high = need.ends
    if need.kind == "center":
        z_low, z_high = map(float, need.standard.quantile([1 - need.content, need.content]))
    last = -float(np.partition(-pivots.factors(z_low), rank)[rank])
    room = max(last - float(np.partition(pivots.factors(z_high), rank)[rank]) + width, width / 100)

    @cache
    def width_at(t: float) -> float:
        low = last - room * np.exp(t)
        return upper_factor(low) - low

    # The best distance from `last` can be of any order of magnitude, so search its logarithm. Close to
    # `last` the curve is all noise, which would trap a local search: walk in from afar to bracket it first.
    best = 0.0
    for t in np.arange(-_STRIDE, -20, -_STRIDE):
        if width_at(t) < width_at(best):
            best = t
        elif t < best - 1.5 * _STRIDE:
            break
    bounds = best - _STRIDE, best + _STRIDE
    found = scipy.optimize.minimize_scalar(width_at, bounds=bounds, method="bounded", options={"xatol": 0.05})
    best = min(best, float(found.x), key=width_at)
    low = last - room * float(np.exp(best))
    return low, low + float(width_at(best))
