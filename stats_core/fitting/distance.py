"""How far a fitted cdf lies from the Kaplan–Meier or Turnbull estimate."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Floats, Ints
from stats_core.data.sample import Sample
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.nonparametric import steps, tally
from stats_core.fitting.rows import entries

_CHUNK = 16_000  # steps worked on at a time, to stay in the cache
_BLOCK = 32  # steps whose gaps are bounded together


class Reference(NamedTuple):
    """A sample's estimate, which is `before` at `lower` and `after` at `upper`, given survival to `start`.

    Where few units are watched the estimate is noisy, and its gaps would swamp all others. So each step has a
    `weight`, which is 1 until a unit is withdrawn or enters late.
    """

    lower: Floats
    upper: Floats
    before: Floats
    after: Floats
    weight: Floats
    start: float
    n: int

    @classmethod
    def of(cls, sample: Sample) -> "Reference":
        lower, upper, after = steps(sample)[:3]
        before, weight, start = np.concatenate([[0], after])[:-1], np.ones(after.size), -np.inf
        if sample.scheme == "general" and after.size:
            watch = _Watch.of(sample)
            if sample.truncated:
                start = watch.start(float(lower[-1]))
                first = min(int(upper.searchsorted(start, "right")), upper.size - 1)
                before, after = (
                    (part[first:] - before[first]) / (1 - before[first]) for part in (before, after)
                )
                lower, upper = np.maximum(lower[first:], start), upper[first:]
            # A unit that leaves at an exact value was at risk of failing there.
            since = np.where((lower == upper) | (upper == np.inf), np.nextafter(lower, -np.inf), lower)
            weight = _weights(1 - before, 1 - after, watch.at_risk(since).clip(1) / sample.n)
        return cls(lower, upper, before, after, weight, start, sample.n)

    @np.errstate(all="ignore")
    def distance(self, fit: Estimate, statistic: str) -> float:
        """Kolmogorov–Smirnov ("ks") or Cramér–von Mises ("cvm"), over the steps of the estimate."""

        def logsf(x: Floats) -> Floats:
            return fit.family.logsf(fit.axis.finite(x), fit.theta)

        def cdf(x: Floats) -> Floats:  # a fit that lets no unit reach `start` is as far off as can be
            return np.nan_to_num(-np.expm1(logsf(x) - base), nan=1)

        base, largest, total = logsf(np.array(self.start)) if self.start > -np.inf else 0.0, 0.0, 0.0
        steps = self._contenders(cdf) if statistic == "ks" and self.upper.size > _BLOCK**2 else slice(None)
        chosen = [part[steps] for part in self[:5]]
        for first in range(0, chosen[0].size, _CHUNK):
            lower, upper, before, after, weight = (part[first : first + _CHUNK] for part in chosen)
            top = cdf(upper)
            below = weight * ((top if self.lower is self.upper else cdf(lower)) - before)
            above = weight * np.where(upper < np.inf, top - after, 0)
            if statistic == "ks":
                largest = max(largest, np.abs(below).max(), np.abs(above).max())
            else:
                total += float((after - before) @ (below + above) ** 2) / 4
        return float(largest if statistic == "ks" else self.n * total)

    def _contenders(self, cdf: Callable[[Floats], Floats]) -> Ints:
        """The steps that may hold the largest gap. Both curves rise, so a block's ends bound its gaps."""
        first = np.arange(0, self.upper.size, _BLOCK)
        last = np.append(first[1:], self.upper.size) - 1
        least, most = cdf(self.lower[first]), cdf(self.upper[last])
        reached = np.abs(self.weight[first] * (least - self.before[first])).max()
        widest = np.maximum(most - self.before[first], self.after[last] - least)
        kept = first[np.maximum.reduceat(self.weight, first) * widest >= reached]
        return np.minimum(kept[:, None] + np.arange(_BLOCK), last[-1]).ravel()


class _Watch(NamedTuple):
    """The sorted ages at which units enter and leave, with running totals."""

    entries: Floats
    entered: Floats
    exits: Floats
    left: Floats

    @classmethod
    def of(cls, sample: Sample) -> "_Watch":
        leaves = np.where(sample.right_censored, sample.lower, sample.upper)
        if not sample.truncated:  # all enter together
            return cls(np.array([-np.inf]), np.array([0.0, sample.n]), *tally(leaves, sample.count))
        used = sample.count > 0
        entry, count = entries(sample)[used], sample.count[used]
        return cls(*tally(entry, count), *tally(np.maximum(leaves[used], entry), count))

    def at_risk(self, age: Floats) -> Floats:
        """Just after each age."""
        return (
            self.entered[self.entries.searchsorted(age, "right")]
            - self.left[self.exits.searchsorted(age, "right")]
        )

    def start(self, last: float) -> float:
        """The first entry, before the step at `last`, that leaves √n units at risk, or half the most ever."""
        ages = self.entries[: max(int(self.entries.searchsorted(last)), 1)]
        watched = self.at_risk(ages)
        return float(ages[(watched >= min(np.sqrt(self.entered[-1]), watched.max() / 2)).argmax()])


@np.errstate(all="ignore")
def _weights(before: Floats, after: Floats, share: Floats) -> Floats:
    """Hall and Wellner's 1/(S·(1 + n·Greenwood's sum)), from S around each step and the share at risk.

    They give the gaps the spread that they have in a complete sample of the same size.
    """
    rise = (before - after) / share
    earlier = np.concatenate([[0], (rise / after).cumsum()[:-1]])
    return 1 / np.nan_to_num(after * (1 + earlier) + rise, nan=np.inf).clip(1)
