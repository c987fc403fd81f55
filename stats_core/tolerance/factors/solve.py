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


class _EqualErrorCurve:
    """The pairs of `equal_error_curve`, by number, for a search of those that give `least` hits or more.

    `start` is a pair with fewer hits, and `undecided` are the draws that it misses: the only ones in
    question.
    """

    def __init__(self, pivots: Pivots, need: Requirement, confidence: float, least: int) -> None:
        self._pivots, self._need, self.size = pivots, need, pivots.z1.size
        self.below, self.above = map(pivots.factors, need.ends)
        # An end seldom misses more than three times as often as the interval, so the rest need no sorting.
        self.start = max(int((3 * confidence - 2) * self.size), 0)
        self.lows, self.highs = -_sorted_from(-self.below, self.start), _sorted_from(self.above, self.start)
        self.undecided = np.flatnonzero(~self.hits(slice(None), self.start, self.start))
        if self.size - self.undecided.size >= least:
            self.lows, self.highs = equal_error_curve(pivots, need)
            self.start, self.undecided = -1, np.arange(self.size)

    def hits(self, draws: Ints | slice, lower: int, upper: int) -> Flags:
        """Which `draws` are hits with the lower factor of one pair and the upper factor of another."""
        z1, z2 = self._pivots.z1[draws], self._pivots.z2[draws]
        return self._need.met(z1 + self.lows[lower] * z2, z1 + self.highs[upper] * z2)

    def first_pair(self, count: int, start: int, draws: Ints) -> tuple[int, Ints]:
        """Bisect for the first pair with `count` hits, and return it with its misses.

        `draws` are the misses of pair `start`. Each step tests only those that are still undecided.
        """
        stop, misses = self.size - 1, [draws[:0]]
        while stop - start > 1:
            middle = (start + stop) // 2
            hit = self.hits(draws, middle, middle)
            missed = draws.compress(~hit)
            if self.size - missed.size - sum(part.size for part in misses) >= count:
                stop, draws = middle, draws.compress(hit)
                misses.append(missed)
            else:
                start, draws = middle, missed
        return stop, np.concatenate(misses)


def _equal_error(pivots: Pivots, need: Requirement, confidence: float) -> Solution:
    # The pairs for a confidence a step lower and higher give the slopes that the simulation error needs.
    size, step = pivots.z1.size, min(confidence, 1 - confidence) / 4
    fewer, wanted, more = (round((confidence + shift) * (size + 1)) for shift in (-step, 0, step))
    curve = _EqualErrorCurve(pivots, need, confidence, fewer)
    before, undecided = curve.first_pair(fewer, curve.start, curve.undecided)
    enough = size - undecided.size >= wanted
    chosen, misses = (before, undecided) if enough else curve.first_pair(wanted, before, undecided)
    after, _ = curve.first_pair(more, chosen, misses)
    low, high = curve.lows[chosen], curve.highs[chosen]

    # Delta method on the two equations: coverage = confidence, and equal one-sided coverages. The slopes
    # are those of coverage against the one-sided coverage of the upper end, and of both ends together.
    gained = curve.hits(undecided, chosen, after).sum() - curve.hits(undecided, chosen, before).sum()
    by_upper, by_both = np.array([gained, 2 * step * size]) / max(after - before, 1)
    miss = np.zeros(size)
    miss[misses] = 1
    imbalance = (curve.below >= low).astype(float) - (curve.above <= high)
    scale = 2 * step * np.sqrt(size)
    low_error = np.std(miss - by_upper * imbalance) * (curve.lows[before] - curve.lows[after]) / scale
    high_error = (
        np.std(miss + (by_both - by_upper) * imbalance) * (curve.highs[after] - curve.highs[before]) / scale
    )
    return Solution(*map(float, (low, high, low_error, high_error)))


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
