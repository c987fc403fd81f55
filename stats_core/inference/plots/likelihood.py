"""The joint confidence regions of two parameters."""

from typing import Any

import numpy as np
from scipy import interpolate

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice
from stats_core.base.display import percent
from stats_core.base.errors import DataError
from stats_core.families import FAMILIES
from stats_core.inference.plots.fits import curves_of
from stats_core.inference.surface import Surface
from stats_core.inference.terms import parameter_label
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work

#: Points along each side of the grid: many where each is one evaluation, fewer where each is a maximisation.
_GRID = {False: 121, True: 41}
_HOVERED = 40
#: Contours are traced on a grid of about this many points a side, which is finer than a screen shows.
_TRACED = 240
#: In log-likelihood. The fall is capped well beyond the widest region, so that a cliff makes no ripples.
_DEEPEST = 25.0


def _refined(surface: Surface, peak: float) -> tuple[Floats, Floats, Floats]:
    """The root of the fall from the `peak` on a finer grid. It is nearly a cone, so it interpolates well."""
    root = np.sqrt(np.clip(peak - surface.loglik, 0, _DEEPEST))
    places = np.arange(surface.x.size)
    finer = np.linspace(0, places[-1], _TRACED + 1)
    for axis in (0, 1):
        root = interpolate.PchipInterpolator(places, root, axis)(finer)
    return np.interp(finer, places, surface.x), np.interp(finer, places, surface.y), root


def regions(
    result: Any, work: Work, *, confidence: float = 0.95, x: str | None = None, y: str | None = None
) -> list[Plot]:
    curves = curves_of(result, work)
    fit, alone = curves[0].fit, len(curves) == 1
    free = [name for name in FAMILIES[fit.family].estimated if name not in fit.fixed]
    if len(free) < 2:
        raise DataError("This fit estimates one parameter, so it has no contours.")
    x = check_choice("x", x, free) if x else next(name for name in free if name != y)
    others = [name for name in free if name != x]
    y = check_choice("y", y, others) if y else others[0]
    levels = sorted({0.5, 0.8, 0.99, confidence}) if alone else [confidence]
    plot = Plot(
        "Joint confidence regions, from the likelihood",
        Axis(parameter_label(x)),
        Axis(parameter_label(y)),
        height=400,
    )
    plot.note = "The other parameters are profiled out." * (len(free) > 2)
    for curve in curves:
        work.check()
        found = curve.fit.surface(x, y, levels, _GRID[len(free) > 2])
        grid = _refined(found, curve.fit.loglik)
        heights = {level: np.sqrt(curve.fit.loglik - found.levels[level]) for level in levels}
        faint = {heights[level]: percent(level) for level in levels if level != confidence}
        label = f"{percent(confidence)} region" if alone else curve.label
        chosen = {heights[confidence]: percent(confidence) * alone}
        plot.contours(*grid, faint, color="muted", weight=1)
        plot.contours(*grid, chosen, color=curve.color, weight=2.5, label=label)
        every = slice(None, None, found.x.size // _HOVERED)
        across, up = (part.ravel() for part in np.meshgrid(found.x[every], found.y[every]))
        tips = {plot.x.label: across, plot.y.label: up, "log-likelihood": found.loglik[every, every].ravel()}
        plot.points(across, up, alpha=0, size=12, tips=tips, frames=False)
        best = curve.fit.params[x], curve.fit.params[y]
        plot.points(*best, color=curve.color, marker="diamond", size=12, label="Estimate" if alone else label)
    return [plot]
