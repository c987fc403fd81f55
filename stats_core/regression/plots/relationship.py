"""Life against one stress, with the model's quantiles and densities."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Rng
from stats_core.base.display import percent
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work
from stats_core.regression.plots.axes import StressAxis
from stats_core.regression.plots.scene import Scene, moved, repeated, values_at
from stats_core.regression.stresses import condition_words

_USUAL_SHARES = (0.1, 0.5, 0.9)
_MOST_DENSITIES = 8
#: The height of a density, as a share of the axis of the stress.
_DENSITY_WIDTH = 0.09
#: Each costs two searches along a profile, and the band bends little between them.
_BAND_POINTS = 7
_LINE_POINTS = 41
#: Half the width of the strokes that stand for lines at a category.
_STROKE = 0.2


def against_stress(
    result: Any,
    work: Work,
    *,
    along: Any = None,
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
    model, use, stress = scene.model, scene.use, StressAxis.of(scene.model, along)
    others = {label: value for label, value in scene.reference.items() if label != stress.label}
    asked = [scene.reference[stress.label]] if use else []
    levels = np.unique(stress.tested)
    shown = np.unique(np.r_[levels, np.array(asked, dtype=levels.dtype)])
    first, last = stress.place(shown[[0, -1]])
    span = last - first + 2 * bool(stress.categories)
    before, after = (0.5, 0.5 + _DENSITY_WIDTH * span) if stress.categories else (0.1 * span, 0.12 * span)
    x = stress.axis(first - before, last + after, *asked)
    name = "Life" if scene.terms.lives else model.sample.name
    y = Axis(model.sample.label, log=model._estimate.family.log)
    plot = Plot(f"{name} against {stress.label}", x, y, height=390)

    def values(stresses: Any, shares: ArrayLike) -> Floats:
        """A row for each of `shares`."""
        covariates = repeated(model, others, len(stresses)) | {stress.label: stresses}
        return values_at(model, covariates, len(stresses), -np.log1p(-np.reshape(shares, (-1, 1))))

    grid = shown if stress.categories else stress.between(shown[0], shown[-1], _LINE_POINTS)
    marked = {float(f"{use.cdf(found.estimate):.9g}"): one for one, found in scene.marks.items() if use}
    for at, one in list(marked.items())[:1]:
        _band(plot, scene, stress, others, grid, at, one.label)
    few = levels if levels.size <= _MOST_DENSITIES else levels[np.linspace(0, levels.size - 1, 3).astype(int)]
    spots = np.unique(np.r_[few, np.array(asked, dtype=levels.dtype)])
    _densities(plot, stress, spots, values, _DENSITY_WIDTH * span)
    for place, at in enumerate(sorted({*_USUAL_SHARES, *marked})):
        usual = f"{percent(at)} {'failed' if scene.terms.lives else 'below'}"
        style = {"label": marked[at].label if at in marked else usual, "weight": 2.5 if at in marked else 1.5}
        color = "alert" if at in marked else (0, 2, 6, 5, 7)[place]  # none like that of the mark
        _line(plot, stress, grid, values(grid, at)[0], color=color, **style)
    sample = work.memo("held", (model, others), lambda: moved(model, others)) if others else model.sample
    stress.mark_units(plot, sample, "Failed" if scene.terms.lives else "Observed")
    for found in scene.marks.values():
        where, look = stress.x(stress.place(asked)), {"color": "alert", "label": "At the use condition"}
        plot.segments(where, found.low, where, found.high, weight=2.5, **look)
        tips = {"estimate": found.estimate, "low": found.low, "high": found.high}
        plot.points(where, found.estimate, marker="diamond", size=11, tips=tips, **look)
    if others:
        plot.note = f"At {condition_words(others)}. The model has moved the other units' values to there."
    return [plot]


def _strokes(stress: StressAxis, grid: Any) -> tuple[Floats, Floats]:
    return stress.place(grid) - _STROKE, stress.place(grid) + _STROKE


def _line(plot: Plot, stress: StressAxis, grid: Any, values: Floats, **style: Any) -> None:
    tips = {str(stress.label): grid, plot.y.label: values}
    if stress.categories:
        left, right = _strokes(stress, grid)
        plot.segments(left, values, right, values, tips=tips, **style)
    else:
        plot.line(stress.x(stress.place(grid)), values, tips=tips, **style)


def _band(
    plot: Plot, scene: Scene, stress: StressAxis, others: dict[Any, Any], grid: Any, share: float, name: str
) -> None:
    at = grid if stress.categories else stress.between(grid[0], grid[-1], _BAND_POINTS)
    fits = [scene.model._at(others | {stress.label: value}) for value in at.tolist()]
    inputs = (scene.model, others, stress.label, at.tolist())
    if (ends := scene.band("along a stress", inputs, fits, np.array([share]))) is None:
        return
    look: dict[str, Any] = {"color": "alert", "alpha": 0.14, "frames": False}
    look["label"] = f"{name}, {percent(scene.how['confidence'])} pointwise band"
    if stress.categories:
        plot.bars(*_strokes(stress, at), *ends, **look)
    else:
        plot.band(stress.x(stress.place(at)), *ends, **look)


def _densities(plot: Plot, stress: StressAxis, spots: Any, values: Any, width: float) -> None:
    """Lying on their sides. On a log axis they are those of the logarithm, so that areas are shares."""
    shares = 1 / (1 + np.exp(-np.linspace(-6, 6, 49)))  # from 0.25% to 99.75%, closest in the tails
    ends = values(spots, shares)
    heights = np.gradient(shares)[:, None] / np.gradient(np.log(ends) if plot.y.log else ends, axis=0)
    for place, y, height in zip(stress.place(spots), ends.T, (heights / heights.max()).T, strict=True):
        x = stress.x(place + width * np.r_[0, height, 0])
        plot.area(x, np.r_[y[0], y, y[-1]], color="muted", alpha=0.25, label="Density", frames=False)
