"""Drawings of a sample that several topics share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.base.display import percent
from stats_core.data.sample import Sample
from stats_core.families import LOCATION_SCALE
from stats_core.plots.description import Axis, Plot

# Rules of probability paper, the most important first.
_RULES = (0.5, 0.1, 0.9, 0.01, 0.99, 1e-3, 0.999, 1e-4, 0.9999, 1e-5, 1e-6, 1e-7, 0.3, 0.7, 0.03, 0.05, 0.2)
_MORE_RULES = (0.95, 0.8, 0.02, 0.003, 0.005, 0.002, 0.4, 0.6, 3e-4, 3e-5, 0.99999)
_LABEL_WIDTH = 0.18  # of the axis, for a count such as "×4,128" in a narrow plot
_CENSORED_ROWS = 3  # as many as fit under the lowest point


class Paper:
    """The probability paper of a location-scale family, on which its cdf is a straight line."""

    def __init__(self, family: str, share: str = "Share failed") -> None:
        """`share` is what the cdf is called."""
        self.family, self.share = LOCATION_SCALE[family], share

    def height(self, probability: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(self.family.standard.quantile(np.asarray(probability, dtype=float)))

    def plot(self, title: str, name: str, shares: ArrayLike, **options: Any) -> Plot:
        """An empty sheet, tall enough for the probabilities `shares`, with room below for `mark_censored`."""
        shares = np.asarray(shares, dtype=float)
        least, most = (shares.min(), shares.max()) if shares.size else (0.1, 0.9)
        low, high = self.height([min(least, most / 3), max(most, min(3 * least, 0.7))])
        span = high - low or 1.0
        ticks = {float(self.height(p)): percent(p) for p in (*_RULES, *_MORE_RULES)}
        y = Axis(self.share, limits=(low - 0.14 * span, high + 0.06 * span), ticks=ticks)
        return Plot(title, Axis(name, log=self.family.log), y, **options)

    def mark_censored(self, plot: Plot, sample: Sample, place: int = 0, **style: Any) -> None:
        """The censored units, along the foot of a sheet from `plot`. A group gives its `place`."""
        low, high = np.array(plot.y.limits, dtype=float)
        rise = 0.035 + 0.045 * (place % _CENSORED_ROWS)
        _mark_censored(plot, sample, float(low + rise * (high - low)), inward=True, **style)

    def points(self, plot: Plot, positions: pd.DataFrame, **style: Any) -> None:
        """The estimates of `stats_core.fitting.plotting_positions`."""
        value, share = positions["value"], positions["probability"]
        tips = {plot.x.label: value, f"{self.share.lower()} (%)": 100 * share}
        plot.points(
            value,
            self.height(share),
            tips=tips,
            **{"color": "ink", "size": 6 if len(value) < 200 else 3, "alpha": 0.75, **style},
        )


def _mark_censored(plot: Plot, sample: Sample, height: float, *, inward: bool, **style: Any) -> None:
    """Triangles at `height` that point to where the censored values lie.

    Their counts stand behind them if `inward`, clear of the plot's edge, and otherwise clear of the data.
    """
    for rows, ends, side in (
        (sample.right_censored, sample.lower, "right"),
        (sample.left_censored, sample.upper, "left"),
    ):
        at, units = _tally(ends[rows], sample.count[rows])
        if at.size:
            look = {"color": "muted", "label": f"{side.capitalize()} censored", "hollow": True, **style}
            tips = {"above" if side == "right" else "at most": at, "units": units}
            plot.points(at, height, marker=side, size=9, tips=tips, **look)
            if at.size <= 3 and units.max() > 1 and _apart(plot, at):
                words = [f"   ×{count:,.0f}   " for count in units]
                leftward = (side == "right") == inward
                plot.text(at, height, words, anchor="center_right" if leftward else "center_left")


def _apart(plot: Plot, at: Floats) -> bool:
    """Whether labels at these places, in order, would stay clear of each other."""
    scale: Any = np.log if plot.x.log else np.asarray
    with np.errstate(all="ignore"):
        return bool((np.diff(scale(at)) > _LABEL_WIDTH * np.ptp(scale(plot.extent("x")))).all())


def mark_sample(plot: Plot, sample: Sample, height: float) -> None:
    """Every unit of the sample, in a row at `height`."""
    at, units = _tally(sample.lower[sample.observed], sample.count[sample.observed])
    if at.size:
        tips = {sample.name: at, "units": units}
        plot.points(at, height, color="ink", alpha=0.5, size=6, label="Observed", tips=tips)
    if (rows := sample.interval_censored).any():
        low, high = sample.lower[rows], sample.upper[rows]
        plot.segments(
            low, height, high, height, color="muted", alpha=0.5, weight=4, label="Interval censored"
        )
    _mark_censored(plot, sample, height, inward=False)


def interval_chart(
    title: str,
    x: Axis,
    labels: Iterable[str],
    low: ArrayLike,
    high: ArrayLike,
    chosen: ArrayLike = True,
    **options: Any,
) -> Plot:
    """Labelled intervals, one under another at heights n, ..., 1. Those not `chosen` are grey."""
    lows, highs = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    rows = np.arange(lows.size, 0, -1)
    y = Axis(
        limits=(0.4, rows.size + 0.6), ticks=dict(zip(rows.tolist(), labels, strict=True)), style="names"
    )
    plot = Plot(title, x, y, height=70 + 36 * rows.size, **options)
    marked = np.broadcast_to(chosen, rows.shape)
    for part, color, alpha in ((~marked, "muted", 0.45), (marked, 0, 0.85)):
        tips = {"low": lows[part], "high": highs[part]}
        plot.segments(
            lows[part], rows[part], highs[part], rows[part], color=color, alpha=alpha, weight=8, tips=tips
        )
    return plot


def _tally(values: Floats, counts: Floats) -> tuple[Floats, Floats]:
    at, group = np.unique(values[counts > 0], return_inverse=True)
    return at, np.bincount(group, counts[counts > 0]).astype(float)


def reach(sample: Sample, log: bool, *more: float) -> tuple[float, float]:
    """The least and the greatest of the sample's finite ends and `more` that an axis can show."""
    ends = np.concatenate([sample.lower, sample.upper, more])
    ends = ends[np.isfinite(ends) & ((ends > 0) | (not log))]
    return float(ends.min()), float(ends.max())


def grid(low: float, high: float, log: bool, size: int = 200, margin: float = 0.06) -> Floats:
    """Evenly spread points that run a little past `low` and `high`."""
    start, end = np.log([low, high]) if log else (low, high)
    extra = margin * ((end - start) or 1.0)
    points = np.linspace(start - extra, end + extra, size)
    return np.exp(points.clip(-700, 700)) if log else points
