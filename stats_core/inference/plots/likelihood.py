"""The joint confidence regions of two parameters."""

from typing import Any

import numpy as np

from stats_core.base.checks import check_choice
from stats_core.base.display import percent
from stats_core.base.errors import DataError
from stats_core.families import FAMILIES
from stats_core.inference.plots.fits import curves_of
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work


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
    plot = Plot("Joint confidence regions, from the likelihood", Axis(x), Axis(y), height=400)
    plot.note = "The other parameters are profiled out." * (len(free) > 2)
    for curve in curves:
        work.check()
        found = curve.fit.surface(x, y, levels)
        faint = {level: percent(level) for level in levels if level != confidence}
        plot.contours(found.x, found.y, found.confidence, faint, color="muted", weight=1)
        label = f"{percent(confidence)} region" if alone else curve.label
        chosen = {confidence: percent(confidence)}
        plot.contours(found.x, found.y, found.confidence, chosen, color=curve.color, weight=2.5, label=label)
        across, up = (part.ravel() for part in np.meshgrid(found.x, found.y))
        tips = {x: across, y: up, "log-likelihood": found.loglik.ravel()}
        plot.points(across, up, alpha=0, size=12, tips=tips, frames=False)
        best = curve.fit.params[x], curve.fit.params[y]
        plot.points(*best, color=curve.color, marker="diamond", size=12, label="Estimate" if alone else label)
    return [plot]
