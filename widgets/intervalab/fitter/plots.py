"""The first tab with its tables, the likelihood contours, and the test of fit."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from intervalab.fitter.curves import curves, probability_plot
from intervalab.fitter.state import FitterSettings, asked, main_fit, main_label, ranking
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note
from stats_core import Fit
from stats_core.base.display import number, percent
from stats_core.families import FAMILIES
from stats_core.plots.description import Axis, Plot

_HEADINGS = {"estimate": "Estimate", "se": "Standard error", "low": "Low", "high": "High"}


def overview(s: FitterSettings, result: Any, job: Job) -> list[Item]:
    return [
        probability_plot(s, result, job),
        _ranking(s, main_fit(s, result), job),
        _estimates(s, result, job),
    ]


def _ranking(s: FitterSettings, fit: Fit, job: Job) -> Table:
    table = ranking(s, job)
    labels = pd.Series([FAMILIES[name].label for name in table.index], table.index)
    criterion = table.attrs["criterion"]
    figures = {"loglik": "Log-lik.", criterion: criterion.replace("aic", "AIC"), "bic": "BIC", "ks": "KS"}
    shown = pd.concat([labels.rename("Family"), table[[*figures]].rename(columns=figures)], axis=1)
    formats = dict.fromkeys(figures.values(), "{:.1f}".format) | {"KS": "{:.3f}".format}
    notes = table["note"][(table["note"] != "") & (table.index != fit.family)]
    remarks = [f"{', '.join(labels[same.index])}: {note}" for note, same in notes.groupby(notes, sort=False)]
    title = "Families, best first" + (f" ({main_label(s)})" if isinstance(s.data, Mapping) else "")
    note = " ".join(["Click one to fit it. KS is the largest gap from the data's own curve.", *remarks])
    return Table(title, shown, width=0.44, sets="family", selected=fit.family, formats=formats, note=note)


def _estimates(s: FitterSettings, result: Any, job: Job) -> Table:
    table = job.memo("estimates", (result, asked(s)), lambda: result.summary(**asked(s)))
    names = ["Group", "Quantity"][-table.index.nlevels :]
    shown = table.rename(columns=_HEADINGS).rename_axis(names).reset_index()
    # Enough digits to tell the two ends of each interval apart.
    rows = table[["estimate", "low", "high"]].to_numpy()
    printed = {value: number(value, span=row[2] - row[1]) for row in rows for value in row}
    formats = dict.fromkeys(("Estimate", "Low", "High"), printed.__getitem__)
    title = f"Estimates, with {percent(s.confidence)} intervals"
    return Table(title, shown, formats=formats, note=table.attrs.get("note", ""))


def free_parameters(family: str) -> list[str]:
    return list(FAMILIES[family].estimated)


def likelihood(s: FitterSettings, result: Any, job: Job) -> list[Item]:
    fit = main_fit(s, result)
    free = free_parameters(fit.family)
    if len(free) < 2:
        return [Note(f"The {FAMILIES[fit.family].label} family has one parameter, so it has no contours.")]
    x = s.contour_x if s.contour_x in free else free[0]
    y = s.contour_y if s.contour_y in free and s.contour_y != x else next(name for name in free if name != x)
    own = [curve for curve in curves(s, result, job) if curve.own]
    levels = sorted({0.5, 0.8, 0.99, s.confidence}) if len(own) == 1 else [s.confidence]
    plot = Plot("Joint confidence regions, from the likelihood", Axis(x), Axis(y), height=400)
    for curve in own:
        job.check()
        found = curve.fit.surface(x, y, levels)
        others = {level: percent(level) for level in levels if level != s.confidence}
        plot.contours(found.x, found.y, found.confidence, others, color="muted", weight=1)
        label = f"{percent(s.confidence)} region" if len(own) == 1 else curve.label
        chosen = {s.confidence: percent(s.confidence)}
        plot.contours(found.x, found.y, found.confidence, chosen, color=curve.color, weight=2.5, label=label)
        across, up = (part.ravel() for part in np.meshgrid(found.x, found.y))
        tips = {x: across, y: up, "log-likelihood": found.loglik.ravel()}
        plot.points(across, up, alpha=0, size=12, tips=tips, frames=False)
        best = curve.fit.params[x], curve.fit.params[y]
        plot.points(
            *best, color=curve.color, marker="diamond", size=12, label="Estimate" if len(own) == 1 else label
        )
    profiled = " The other parameters are profiled out." if len(free) > 2 else ""
    return [
        plot,
        Note(f"A region that is far from an ellipse means that Wald intervals will mislead.{profiled}"),
    ]


def goodness(s: FitterSettings, result: Any, job: Job) -> list[Item]:
    rows = []
    for curve in curves(s, result, job):
        # Few draws where each refit is slow.
        draws = 499 if curve.fit.sample.n <= 2000 and len(curve.fit.params) <= 2 else 99

        def test(fit: Fit = curve.fit, draws: int = draws) -> Any:
            return fit.goodness_of_fit(draws=draws, rng=s.seed, progress=job.progress("Refitting"))

        found = job.memo(f"goodness {curve.color}", (curve.fit, s.seed), test)
        verdict = "The data speak against it" if found.pvalue < 0.05 else "No evidence against it"
        rows.append((curve.label, found.statistic, found.pvalue, found.draws, verdict))
    columns = ["Fit", "Cramér–von Mises", "p-value", "Simulated samples", "At the 5% level"]
    note = (
        "Samples are drawn from the fit, censored as the data were, and fitted again. "
        "With few failures most families pass, which does not show that they are right."
    )
    table, formats = pd.DataFrame(rows, columns=columns), {"p-value": "{:.2g}".format}
    return [Table("Could the data come from this family?", table, formats=formats, note=note)]
