"""The tested levels on probability paper, and the functions of the distribution at one condition."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Rng
from stats_core.base.display import percent
from stats_core.data.sample import Sample
from stats_core.fitting.nonparametric import plotting_positions, unconditional
from stats_core.inference.plots import curves
from stats_core.inference.terms import Terms
from stats_core.plots.charts import Paper
from stats_core.plots.description import Plot
from stats_core.plots.theme import PALETTE
from stats_core.plots.views import Work
from stats_core.regression.condition import ConditionalFit
from stats_core.regression.model import Regression
from stats_core.regression.plots.scene import Scene, moved
from stats_core.regression.stresses import condition_words

#: Each colour serves twice, the second time with dashes and squares.
_MOST_LEVELS = 2 * len(PALETTE)
#: With fewer units to a level than this, on average, no level has a probability plot of its own.
_FEWEST_UNITS = 3
_LINE_POINTS, _BAND_POINTS = 41, 13


@dataclass(frozen=True)
class _Level:
    fit: ConditionalFit
    sample: Sample
    positions: pd.DataFrame

    @classmethod
    def of(cls, fit: ConditionalFit, sample: Sample) -> "_Level":
        if not sample.failures:
            return cls(fit, sample, pd.DataFrame({"value": [], "probability": []}))
        table = plotting_positions(sample)
        return cls(
            fit, sample, table.assign(probability=unconditional(table["probability"], sample, fit.cdf))
        )


def has_levels(model: Regression) -> bool:
    """Whether the units were tested at a few conditions, several at each."""
    levels = model._specification.data.levels[1].size
    return levels <= _MOST_LEVELS and model.sample.n >= _FEWEST_UNITS * levels


def _levels(model: Regression) -> list[_Level]:
    data = model._specification.data
    codes, rows = data.levels
    return [_Level.of(model._at(data.condition(row)), data.part(codes == i)) for i, row in enumerate(rows)]


def probability(
    result: Any,
    work: Work,
    *,
    confidence: float = 0.95,
    method: str = "auto",
    rng: Rng = None,
    share: float | None = None,
    period: float | None = None,
    side: str = "both",
    subject: str | None = None,
    per_year: float | None = None,
) -> list[Plot]:
    scene = Scene.of(result, work, (confidence, method, rng), (share, period, side), (subject, per_year))
    model, use, apart = scene.model, scene.use, has_levels(scene.model)
    if apart:
        levels = work.memo("levels", (model,), lambda: _levels(model))
    else:
        levels = [_Level.of(use or model._at(scene.reference), moved(model, scene.reference))]
    paper = Paper(levels[0].fit.paper, scene.terms.share_below)
    marked = [use.cdf(found.estimate) for found in scene.marks.values()] if use else []
    shares = np.concatenate([*(level.positions["probability"] for level in levels), marked])
    plot = paper.plot(f"{paper.family.label} probability paper", model.sample.label, shares, height=390)
    if use:
        _band(plot, paper, scene, use)
    if apart:
        censored = model.sample.failures < model.sample.n
        for place, level in enumerate(levels):
            _level(plot, paper, level, place, censored)
        plot.note = "The lines are those of the one model, not fits to each level."
        plot.note += " In brackets: how many failed, of those tested." * censored
    else:
        paper.points(plot, levels[0].positions, label="Data, moved", color=0)
        paper.mark_censored(plot, levels[0].sample)
        plot.note = f"The levels are too many to draw. {_moved_words(scene.reference)}"
    if not (use or apart):
        _line(plot, paper, levels[0].fit, color="ink", label=condition_words(scene.reference, ", "))
    if use:
        _line(plot, paper, use, color="ink", weight=2.5, label=f"At {condition_words(use.condition, ', ')}")
    for (one, found), height in zip(scene.marks.items(), paper.height(marked), strict=True):
        look: dict[str, Any] = {"color": "alert", "label": one.label}
        plot.segments(found.low, height, found.high, height, weight=2.5, **look)
        tips = {"estimate": found.estimate, "low": found.low, "high": found.high}
        plot.points(found.estimate, height, marker="diamond", size=11, tips=tips, **look)
    if paper.family.name != model.family and len(levels[0].fit.params) > 1:
        plot.note += " The fitted family has no paper of its own, so its lines may curve."
    if model.sample.truncated:
        plot.note += " The points include the share that the model expects to fail before the first entry."
    return [plot]


def _up_the_sheet(plot: Plot, paper: Paper, size: int) -> tuple[Floats, Floats]:
    """Heights from the foot of the sheet to its top, and the probabilities there."""
    foot, top = plot.extent("y")
    shares = paper.family.standard.cdf(np.linspace(foot, top, size))
    shares = shares.clip(1e-300, 1 - 1e-12)  # a quantile takes neither 0 nor 1
    return paper.height(shares), shares


def _line(plot: Plot, paper: Paper, fit: ConditionalFit, **style: Any) -> None:
    heights, shares = _up_the_sheet(plot, paper, _LINE_POINTS)
    values = fit.quantile(shares)
    plot.line(
        values, heights, tips={plot.x.label: values, f"{paper.share.lower()} (%)": 100 * shares}, **style
    )


def _level(plot: Plot, paper: Paper, level: _Level, place: int, censored: bool) -> None:
    tally = f" ({level.sample.failures:,} of {level.sample.n:,})"
    label = condition_words(level.fit.condition, ", ") + tally * censored
    again, color = divmod(place, len(PALETTE))
    _line(plot, paper, level.fit, color=color, label=label, weight=1.5, dash=bool(again))
    if len(level.positions):
        paper.points(plot, level.positions, color=color, label=label, marker="square" if again else "circle")


def _band(plot: Plot, paper: Paper, scene: Scene, use: ConditionalFit) -> None:
    heights, shares = _up_the_sheet(plot, paper, _BAND_POINTS)
    if (ends := scene.band("on paper", (use,), [use], shares)) is not None:
        outline = np.r_[ends[0], ends[1][::-1]], np.r_[heights, heights[::-1]]
        label = f"{percent(scene.how['confidence'])} pointwise band"
        plot.area(*outline, color="muted", alpha=0.22, label=label, frames=False)


def _moved_words(condition: dict[Any, Any]) -> str:
    return f"The model has moved each unit's value to what it would be at {condition_words(condition)}."


def functions(
    targets: Sequence[str],
    result: ConditionalFit,
    work: Work,
    *,
    confidence: float = 0.95,
    method: str = "auto",
    rng: Rng = None,
    time: float | None = None,
    subject: str | None = None,
) -> list[Plot]:
    """The curves of a single fit, with the whole test moved to the condition as its sample."""
    condition, kind = dict(result.condition), Terms.of(result.sample, subject).kind
    fit = work.memo("moved", (result,), lambda: replace(result, sample=moved(result.model, condition)))
    plots = curves.functions(
        targets, fit, work, confidence=confidence, method=method, rng=rng, time=time, subject=kind
    )
    for target, plot in zip(targets, plots, strict=True):
        plot.title += f" at {condition_words(condition)}"
        if target in ("cdf", "sf"):
            plot.note = "The steps are the test's data, moved to this condition by the model."
    return plots
