"""The likelihood of censored, perhaps selected, pairs."""

from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.copulas.families.kernel import Kernel
from stats_core.copulas.families.ranks import Ranks
from stats_core.copulas.fitting.margins import Margin
from stats_core.data.pairs import Pairs
from stats_core.data.sample import Sample
from stats_core.fitting.condense import condense
from stats_core.fitting.rows import make_rows

_KEPT = 16  # margins whose ranks are kept; differences of one margin leave the other as it was


class _Side(NamedTuple):
    """One variable's ranks in each kind of term, and its margin's own log density."""

    both: Ranks
    only_x: Ranks
    only_y: Ranks
    neither: Ranks
    horizon: Ranks
    loglik: float


class Likelihood:
    """A pair adds c(u, v) if both failed, 1 − ∂C/∂u or 1 − ∂C/∂v if one did, and 1 − u − v + C if neither.

    Each is divided by the chance that the unit is in the file: see `given`.
    """

    def __init__(self, pairs: Pairs, margins: tuple[Margin, ...], given: str | None) -> None:
        self.margins, self.given, self.n = margins, given, pairs.n
        x, y, failed_x, failed_y = pairs.x, pairs.y, pairs.event_x, pairs.event_y
        groups = [failed_x & failed_y, failed_x & ~failed_y, ~failed_x & failed_y]
        rows, rest = np.concatenate([g.nonzero()[0] for g in groups]), (~(failed_x | failed_y)).nonzero()[0]
        horizon = pairs.horizon if pairs.horizon is not None and given in ("any", "both") else np.empty(0)
        *stopped, self._survivors = _tally(x[rest], y[rest], margins)
        *watched, self._listed = _tally(horizon, horizon, margins)
        sizes = [*(int(g.sum()) for g in groups), self._survivors.size, self._listed.size]
        self._parts = [slice(end - size, end) for size, end in zip(sizes, np.cumsum(sizes), strict=True)]
        self._values = [np.r_[v[rows], s, w] for v, s, w in zip((x, y), stopped, watched, strict=True)]
        censored = np.zeros(sum(sizes[3:]), dtype=bool)
        self._observed: list[Flags] = [np.r_[failed[rows], censored] for failed in (failed_x, failed_y)]
        self._sides = [self._side(i, margin) for i, margin in enumerate(margins)]
        self._kept: dict[tuple[int, bytes], _Side] = {}

    @property
    def theta(self) -> Floats:
        """The working parameters of both margins, end to end."""
        return np.concatenate([margin.theta for margin in self.margins])

    def margins_at(self, theta: Floats) -> tuple[Margin, ...]:
        return tuple(m.at(part) for m, part in zip(self.margins, self._split(theta), strict=True))

    def _split(self, theta: Floats) -> tuple[Floats, Floats]:
        return theta[: self.margins[0].theta.size], theta[self.margins[0].theta.size :]

    def _side(self, i: int, margin: Margin) -> _Side:
        values, observed = self._values[i], self._observed[i]
        ranks = Ranks.from_hazard(margin.positions(values, observed, self.n))
        both, only_x, only_y, neither, horizon = (ranks[part] for part in self._parts)
        return _Side(both, only_x, only_y, neither, horizon, float(margin.logpdf(values[observed]).sum()))

    def _moved(self, i: int, theta: Floats) -> _Side:
        key = (i, theta.tobytes())
        if (side := self._kept.get(key)) is None:
            if len(self._kept) >= _KEPT:
                self._kept = {}
            side = self._kept[key] = self._side(i, self.margins[i].at(theta))
        return side

    def __call__(self, kernel: Kernel, theta: Floats | None = None) -> float:
        """The log-likelihood, with the margins as they were fitted or at `theta`."""
        u, v = self._sides
        if theta is not None and theta.size:
            u, v = (self._moved(i, part) for i, part in enumerate(self._split(theta)))
        total = u.loglik + v.loglik
        if u.both.logp.size:
            total += kernel.logpdf(u.both, v.both).sum()
        for failed, running in ((u.only_x, v.only_x), (v.only_y, u.only_y)):
            if failed.logp.size:
                total += kernel.log_conditional(failed, running, above=True).sum()
        if self._survivors.size:
            total += float(kernel.logsf(u.neither, v.neither) @ self._survivors)
        if self._listed.size:
            chance = kernel.log_either if self.given == "any" else kernel.logcdf
            total -= float(chance(u.horizon, v.horizon) @ self._listed)
        return float(total) if total < np.inf else -np.inf


def _tally(x: Floats, y: Floats, margins: tuple[Margin, ...]) -> tuple[Floats, Floats, Floats]:
    """Few points, with weights, that give the same sum as all the points (x, y).

    In a warranty file most units stop with no failure, both parts at once. Their terms are then a smooth
    function of one time, which a few hundred points integrate.
    """
    steps = [margin.stepped for margin in margins]
    if x.size and not any(steps) and (x == y).all():
        rows = condense(make_rows(Sample(x), log=bool(x.min() > 0)))
        times = rows.axis.back(rows.exact.y)
        return times, times, rows.exact.weight
    a, b = (m.cumulative_hazard(v) if step else v for m, v, step in zip(margins, (x, y), steps, strict=True))
    _, first, count = np.unique(a + 1j * b, return_index=True, return_counts=True)
    return x[first], y[first], count.astype(float)
