"""The covariates of the firms at risk, as the time series that the factor model describes."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.display import plural
from stats_core.base.errors import DataError, FitError, warn
from stats_core.credit.panel import Panel
from stats_core.data.columns import shown

#: The fewest periods in which a covariate and its previous value must both be known.
LEAST_PERIODS = 5


class Series:
    """Pairs of successive values, period by series, with zeros where a pair is incomplete.

    `values` has any finite number where `known` is false. The series of a covariate are a group, and lie
    side by side. `links` is (groups, drivers): whether a group depends on the previous value of each of
    the last series, which are the market's.
    """

    def __init__(self, values: Floats, known: Flags, group: Ints, links: Flags) -> None:
        self.values, self.known, self.group, self.links = values, known, group, links
        self.starts = np.flatnonzero(np.diff(group, prepend=-1))
        driving = slice(len(group) - links.shape[1], None)
        self.paired = known[1:] & known[:-1]
        if links.any():
            self.paired &= ~(~known[:-1, driving] @ links.T)[:, group]
        self.weight = self.paired.astype(float)
        self.now, self.before = values[1:] * self.weight, values[:-1] * self.weight
        #: The regressors that all series share: the drivers, and 1.
        self.common = np.column_stack([values[:-1, driving], np.ones(len(self.now))])
        #: Each period's share of the pairs.
        self.share = self.paired.sum(axis=1) / max(self.paired.sum(), 1)
        self.gram = self._gram()
        self.count = self.gram[-1, -1]

    def _gram(self) -> Floats:
        """For each series (last axis), the sums of products of: now, before, and the common regressors."""
        periods, k = self.common.shape
        gram = np.empty((2 + k, 2 + k, len(self.group)))
        for i, first in enumerate((self.now, self.before)):
            gram[i, 2:] = gram[2:, i] = self.common.T @ first
            gram[i, i] = np.einsum("ts,ts->s", first, first)
        gram[0, 1] = gram[1, 0] = np.einsum("ts,ts->s", self.now, self.before)
        products = (self.common[:, :, None] * self.common[:, None]).reshape(periods, -1)
        gram[2:, 2:] = (products.T @ self.weight).reshape(k, k, -1)
        return gram

    def by_group(self, values: Floats) -> Floats:
        """Sums over the series (last axis) of each group."""
        return np.add.reduceat(values, self.starts, axis=-1) if self.starts.size else values


@dataclass(frozen=True)
class Present:
    """Where forecasts start, in standardised covariates. Covariates are named by their place in the panel."""

    lag: int
    firms: int
    #: The covariates that move at random: a series for each firm, or a single one for the market.
    own: Ints
    market: Ints
    #: The last lag + 1 levels of each series, with gaps filled.
    levels: Floats
    #: The other covariates, such as a sector or an age: their last value for each firm, and their step.
    steady: Ints
    steady_levels: Floats
    steady_steps: Floats


def arrange(
    panel: Panel, center: Floats, scale: Floats, lag: int, links: Sequence[tuple[Hashable, Hashable]]
) -> tuple[Series, Present, tuple[str, ...]]:
    """The differenced series, the start of forecasts, and warnings."""
    firms, periods = panel.firm[panel.open_rows], len(panel.periods)
    if not firms.size:
        raise FitError(
            f"No firm is at risk after period {panel.periods[-1]}: each has an exit in it or no row for it."
        )
    rows = np.isin(panel.firm, firms)
    at = panel.period[rows], np.searchsorted(firms, panel.firm[rows])
    moving, recent, steady, notes = {}, [], {}, []
    for j, name in enumerate(panel.covariates):
        if j < len(panel.values):
            levels = np.full((periods, len(firms)), np.nan)
            levels[at] = panel.values[j, rows]
        else:
            levels = panel.market[j - len(panel.values), :, None]
        levels = (levels - center[j]) / scale[j]
        changes = levels[lag:] - levels[:-lag] if lag else levels
        usable = np.isfinite(changes[1:] + changes[:-1]).any(axis=1).sum()
        if usable < LEAST_PERIODS:
            raise FitError(
                f"Too short a history of {shown(name)}: at lag {lag}, the firms at risk have "
                f"{plural(usable, 'usable period')}, and {LEAST_PERIODS} are needed. Use a smaller lag or "
                "a longer panel."
            )
        steps = np.diff(levels, axis=0)
        step = np.nanmean(steps) if np.nanstd(steps) < 1e-9 else None
        if (stale := np.isnan(levels[-1])).any():
            who = f"{plural(stale.sum(), 'firm')} at risk, first {shown(panel.firms[firms[stale.argmax()]])}"
            notes.append(
                f"{shown(name)} is missing in the last period for {who if j < len(panel.values) else 'all'}. "
                "Forecasts start from the latest known value, or from the median firm's if there is none."
            )
        if step is None and np.nanstd(changes) < 1e-9:
            raise FitError(f"{shown(name)} repeats itself at lag {lag}. Use another lag, or leave it out.")
        if step is None:
            moving[j] = changes
            recent.append(_filled(levels, lag + 1))
        else:
            ahead = levels + step * np.arange(periods)[::-1, None]
            steady[j] = np.broadcast_to(_filled(ahead, 1)[0], len(firms)), step
    order = np.array(list(moving), dtype=np.int64)
    own, market = order[order < len(panel.values)], order[order >= len(panel.values)]
    present = Present(
        lag,
        len(firms),
        own,
        market,
        np.hstack([np.empty((lag + 1, 0)), *recent]),
        np.array(list(steady), dtype=np.int64),
        np.reshape([last for last, _ in steady.values()], (-1, len(firms))),
        np.array([step for _, step in steady.values()]),
    )
    values = np.hstack([np.empty((max(periods - lag, 2), 0)), *moving.values()])
    group = np.repeat(np.arange(len(order)), [part.shape[1] for part in moving.values()])
    known = np.isfinite(values)
    return (
        Series(np.where(known, values, 0), known, group, _linked(panel, present, links)),
        present,
        warn(*notes),
    )


def _filled(levels: Floats, last: int) -> Floats:
    """The last rows: gaps are bridged, and the nearest value is carried to either end."""
    recent = levels[-last:].copy()
    times = np.arange(len(levels))
    for i in np.flatnonzero(np.isnan(recent).any(axis=0)):
        if (known := np.isfinite(levels[:, i])).any():
            recent[:, i] = np.interp(times[-last:], times[known], levels[known, i])
    return np.where(np.isnan(recent), pd.DataFrame(recent).median(axis=1).to_numpy()[:, None], recent)


def _linked(panel: Panel, present: Present, links: Sequence[tuple[Hashable, Hashable]]) -> Flags:
    own, market = ([panel.covariates[j] for j in kind] for kind in (present.own, present.market))
    linked = np.zeros((len(own) + len(market), len(market) if links else 0), dtype=bool)
    for follower, driver in links:
        if follower not in own or driver not in market:
            raise DataError(
                f"links: expected a firm covariate from {own} and a market covariate from {market}, "
                f"got {shown(follower)} and {shown(driver)}."
            )
        linked[own.index(follower), market.index(driver)] = True
    return linked
