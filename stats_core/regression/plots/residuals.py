"""The standardised residuals: on probability paper, and against each covariate."""

from typing import Any

import numpy as np

from stats_core.families import LOCATION_SCALE
from stats_core.fitting.nonparametric import plotting_positions, unconditional
from stats_core.inference.terms import Terms
from stats_core.plots.charts import Paper
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work
from stats_core.regression.model import Regression
from stats_core.regression.plots.axes import StressAxis

_NAME = "Standardised residual"


def residuals(model: Regression, work: Work, *, subject: str | None = None) -> list[Plot]:
    terms, standard = Terms.of(model.sample, subject), model._estimate.family.probability_scale()[0]
    paper = Paper(
        next(name for name, one in LOCATION_SCALE.items() if one.standard == standard and not one.log),
        "Share at or below",
    )
    sample = work.memo("residuals", (model,), model.residuals)
    positions = work.memo("positions of residuals", (sample,), lambda: plotting_positions(sample))
    cdf: Any = standard.cdf
    positions = positions.assign(probability=unconditional(positions["probability"], sample, cdf))
    sheet = paper.plot(
        "Residuals on probability paper", _NAME, positions["probability"], width=0.5, height=300
    )
    ends = np.array(sheet.y.limits, dtype=float)
    sheet.line(ends, ends, label="The model")
    paper.points(sheet, positions, label="Residuals")
    paper.mark_censored(sheet, sample)
    sheet.note = "If the family is right, the points follow the line."
    plots = [sheet]
    for label in model._specification.data.covariates:
        stress = StressAxis.of(model, label)
        first, last = stress.place(np.unique(stress.tested)[[0, -1]])
        margin = 0.5 if stress.categories else 0.18 * (last - first)  # room for the counts
        x = stress.axis(first - margin, last + margin)
        plot = Plot(f"Residuals against {label}", x, Axis(_NAME), width=0.5, height=300)
        plot.horizontal(standard.quantile(0.5), label="Median")
        plot.horizontal(standard.quantile([0.1, 0.9]), dash=True, label="10% and 90%")
        stress.mark_units(plot, sample, "Failed" if terms.lives else "Observed")
        plot.note = "A trend or a change in spread speaks against the model."
        plot.note += " Right-censored units lie above their marks." * bool(sample.right_censored.any())
        plots.append(plot)
    return plots
