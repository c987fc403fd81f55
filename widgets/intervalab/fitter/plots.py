"""The tabs: the plots of the fit, with their tables and notes."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from intervalab.fitter.figures import figure, free_parameters, overlaid
from intervalab.fitter.state import FitterSettings, main_fit, main_label, questions, ranking, terms
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.quoting import asked
from intervalab.shell.table import Table
from intervalab.shell.text import Note
from intervalab.shell.wording import plain
from stats_core import Fit
from stats_core.base.display import percent
from stats_core.base.rounding import alike, percents, rounded
from stats_core.families import FAMILIES
from stats_core.inference.plots.fits import curves_of
from stats_core.inference.plots.methods import comparisons
from stats_core.inference.terms import parameter_label
from stats_core.plots.description import Plot

_HEADINGS = {"estimate": "Estimate", "se": "Standard error", "low": "Low", "high": "High"}
_ENDS = ("Estimate", "Low", "High")
#: Below each p-value, what it says of the family. A result near 0.05 must not read as a pass.
_EVIDENCE = {0.01: "Strong", 0.05: "Moderate", 0.1: "Weak", float("inf"): "None to speak of"}


def overview(s: FitterSettings, result: Any, job: Job) -> list[Item]:
    (plot,) = figure(s, result, job, "probability").plots()
    return [
        replace(plot, width=0.56),
        _ranking(s, main_fit(s, result), job),
        _estimates(s, result, job),
    ]


def _ranking(s: FitterSettings, fit: Fit, job: Job) -> Table:
    table = ranking(s, job)
    labels = pd.Series([FAMILIES[name].label for name in table.index], table.index)
    criterion = table.attrs["criterion"]
    figures = {
        "loglik": "Log\u2011lik.",
        criterion: criterion.replace("aic", "AIC"),
        "bic": "BIC",
        "ks": "KS",
    }
    shown = pd.concat([labels.rename("Family"), table[[*figures]].rename(columns=figures)], axis=1)
    formats = dict.fromkeys(figures.values(), "{:.1f}".format) | {"KS": "{:.3f}".format}
    notes = table["note"][(table["note"] != "") & (table.index != fit.family)]
    remarks = [
        f"{', '.join(labels[same.index])}: {plain(note)}" for note, same in notes.groupby(notes, sort=False)
    ]
    title = "Families, best first" + (f" ({main_label(s)})" if isinstance(s.data, Mapping) else "")
    note = " ".join(["Click one to fit it. KS is the largest gap from the data's own curve.", *remarks])
    return Table(title, shown, width=0.44, sets="family", selected=fit.family, formats=formats, note=note)


def _estimates(s: FitterSettings, result: Any, job: Job) -> Table:
    table = job.memo("estimates", (result, asked(s)), lambda: result.summary(**asked(s)))
    names = ["Group", "Quantity"][-table.index.nlevels :]
    shown = table.rename(parameter_label, level=-1).rename(columns=_HEADINGS).rename_axis(names).reset_index()
    title = f"Estimates, with {percent(s.confidence)} intervals"
    return Table(
        title,
        shown,
        formats={"Standard error": partial(rounded, digits=3)},
        together={_ENDS: partial(alike, digits=4)},
        note=plain(table.attrs.get("note", "")),
    )


def functions(s: FitterSettings, result: Any, job: Job) -> list[Plot]:
    return figure(s, result, job, "curves").plots()


def methods(s: FitterSettings, result: Any, job: Job) -> list[Item]:
    items: list[Item] = []
    fit = main_fit(s, result)
    for plot, table, quoted in comparisons(result, fit, questions(s, fit), job, side=s.side, **asked(s)):
        shown = table.assign(Coverage=table["Coverage"].map(plain))
        together = {_ENDS: percents if quoted.measure == "share" else alike}
        title = f"{percent(s.confidence)} confidence"
        items += [replace(plot, width=0.45), Table(title, shown, width=0.55, together=together)]
    if s.time is None:
        box = "Reliability at" if terms(s).lives else "At the value"
        items.append(Note(f"Fill in “{box}” above to ask for a probability as well."))
    return items


def likelihood(s: FitterSettings, result: Any, job: Job) -> list[Item]:
    family = main_fit(s, result).family
    if len(free_parameters(family)) < 2:
        return [Note(f"The {FAMILIES[family].label} family has one parameter, so it has no contours.")]
    advice = "A region that is far from an ellipse means that Wald intervals will mislead."
    return [*figure(s, result, job, "likelihood").plots(), Note(advice)]


def goodness(s: FitterSettings, result: Any, job: Job) -> list[Item]:
    rows = []
    for curve in curves_of(result, job, **overlaid(s, result)):
        # Few draws where each refit is slow.
        draws = 499 if curve.fit.sample.n <= 2000 and len(curve.fit.params) <= 2 else 99

        def test(fit: Fit = curve.fit, draws: int = draws) -> Any:
            return fit.goodness_of_fit(draws=draws, rng=s.seed, progress=job.progress("Refitting"))

        found = job.memo(f"goodness {curve.color}", (curve.fit, s.seed), test)
        verdict = next(words for level, words in _EVIDENCE.items() if found.pvalue < level)
        rows.append((curve.label, found.statistic, found.pvalue, found.draws, verdict))
    columns = ["Fit", "Cramér–von Mises", "p-value", "Simulated samples", "Evidence against it"]
    note = (
        "Samples are drawn from the fit, censored as the data were, and fitted again. "
        "With few failures most families pass, which does not show that they are right."
    )
    table, formats = pd.DataFrame(rows, columns=columns), {"p-value": "{:.2g}".format}
    return [Table("Could the data come from this family?", table, formats=formats, note=note)]
