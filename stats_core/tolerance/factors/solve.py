"""Factors from simulated pivots."""

from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.simulation import Pivots, quantile_with_error
from stats_core.tolerance.requirement import Requirement

_SECTIONS = 8  # of the draws, whose spread gives the error of a shortest pair to within about a quarter
_STRIDE = 0.8  # in the log distance from a one-sided bound; the valley of the width is a few times as wide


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


def _sorted_from(values: Floats, start: int) -> Floats:
    """`values`, with those of rank `start` and above in their sorted places."""
    ranked = np.partition(values, start)
    ranked[start:].sort()
    return ranked


def _equal_error(pivots: Pivots, need: Requirement, confidence: float) -> Solution:
    below, above = map(pivots.factors, need.ends)
    size, step = below.size, min(confidence, 1 - confidence) / 4
    wanted = [round((confidence + shift) * (size + 1)) for shift in (-step, 0, step)]

    def hits(draws: Ints | slice, lower: int, upper: int) -> Flags:
        z1, z2 = pivots.z1[draws], pivots.z2[draws]
        return need.met(z1 + lows[lower] * z2, z1 + highs[upper] * z2)

    def first_pair(count: int, draws: Ints, start: int) -> tuple[int, Ints]:
        """Bisect for the first pair with `count` hits, and return it with its misses.

        `draws` are the misses of pair `start`. Each step tests only those that are still undecided.
        """
        stop, misses = size - 1, [draws[:0]]
        while stop - start > 1:
            k = (start + stop) // 2
            hit = hits(draws, k, k)
            missed = draws.compress(~hit)
            if size - missed.size - sum(part.size for part in misses) >= count:
                stop, draws = k, draws.compress(hit)
                misses.append(missed)
            else:
                start, draws = k, missed
        return stop, np.concatenate(misses)

    # The answer nearly always lies past this pair of `equal_error_curve`, so the rest need no sorting.
    start = max(int((3 * confidence - 2) * size), 0)
    lows, highs = -_sorted_from(-below, start), _sorted_from(above, start)
    undecided = np.flatnonzero(~hits(slice(None), start, start))
    if size - undecided.size >= wanted[0]:
        (lows, highs), undecided, start = equal_error_curve(pivots, need), np.arange(size), -1
    before, undecided = first_pair(wanted[0], undecided, start)
    k, misses = (
        (before, undecided)
        if size - undecided.size >= wanted[1]
        else first_pair(wanted[1], undecided, before)
    )
    after, _ = first_pair(wanted[2], misses, k)

    # Delta method on the two equations: coverage = confidence, and equal one-sided coverages. The slopes
    # are those of coverage against the one-sided coverage of the upper end, and of both ends together.
    gained = np.count_nonzero(hits(undecided, k, after)) - np.count_nonzero(hits(undecided, k, before))
    upper, both = np.array([gained, 2 * step * size]) / max(after - before, 1)
    miss = np.zeros(size)
    miss[misses] = 1
    imbalance = (below >= lows[k]).astype(float) - (above <= highs[k])
    scale = 2 * step * np.sqrt(size)
    return Solution(
        float(lows[k]),
        float(highs[k]),
        float(np.std(miss - upper * imbalance) * (lows[before] - lows[after]) / scale),
        float(np.std(miss + (both - upper) * imbalance) * (highs[after] - highs[before]) / scale),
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
    size = pivots.z1.size
    rank = min(max(round(confidence * (size + 1)), 1), size) - 1

    # Neither end can lie inside the one-sided bound that it implies.
    z_low, z_high = need.ends
    if need.kind == "center":
        z_low, z_high = map(float, need.standard.quantile([1 - need.content, need.content]))
    last = -float(np.partition(-pivots.factors(z_low), rank)[rank])
    first = float(np.partition(pivots.factors(z_high), rank)[rank])
    room = max(last - first + width, width / 100)
    undecided = np.flatnonzero(~need.met(pivots.z1 + last * pivots.z2, pivots.z1 + first * pivots.z2))
    z1, z2, rank = pivots.z1[undecided], pivots.z2[undecided], rank - (size - undecided.size)
    if rank < 0:  # the two bounds miss in the same draws, so together they already serve
        return last, first

    @cache
    def width_at(t: float) -> float:
        low = last - room * np.exp(t)
        return float(np.partition((need.least_high(z1 + low * z2) - z1) / z2, rank)[rank]) - low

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
    return low, low + width_at(best)
