"""One pair: its scatter, the families, and the posterior of τ."""

from typing import Any

import numpy as np
import pandas as pd

from intervalab.copula.figures import figure
from intervalab.copula.state import LABELS, CopulaSettings, choice_of, interval
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note
from stats_core.base.display import percent
from stats_core.copulas import CopulaFit
from stats_core.copulas.families import BY_NAME
from stats_core.copulas.plots.pair import are_lives

_COLUMNS = {
    "posterior": ("Probability", "{:.1%}"),
    "tau": ("τ", "{:z.3f}"),
    "se": ("± se", "{:z.3f}"),
    "lower_tail": ("Early tail", "{:z.2f}"),
    "upper_tail": ("Late tail", "{:z.2f}"),
    "loglik": ("Log lik.", "{:.1f}"),
    "aic": ("AIC", "{:.1f}"),
    "bic": ("BIC", "{:.1f}"),
    "ks": ("KS", "{:.4f}"),
}
_QUANTITIES = {"tau": "Kendall's τ", "lower_tail": "Early tail", "upper_tail": "Late tail"}


def scatter(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    counts = fit.pairs.describe()
    counts = (
        counts if are_lives(fit.pairs.samples, fit.pairs.horizon) else counts.replace("failed", "observed")
    )
    return [*figure(s, fit, job, "pair").plots(), Note(f"{counts}.")]


def families(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    chosen = choice_of(s, job)
    found = job.memo("table", (chosen,), chosen.table)
    frame = pd.DataFrame({"Family": found.index.map(LABELS)}, found.index)
    frame[[heading for heading, _ in _COLUMNS.values()]] = found[list(_COLUMNS)]
    sample = found.attrs["sample_tau"]
    note = "Click a family to use it. KS is the largest gap between the fitted joint cdf and the data's."
    if not np.isnan(sample):
        note += f" The sample τ of the joint failures alone is {sample:z.3f}."
    formats = {heading: form.format for heading, form in _COLUMNS.values()}
    items: list[Item] = [
        Table(
            "Families",
            frame,
            sets="family",
            selected=fit.family,
            formats=formats,
            bars=("Probability",),
            note=note,
        )
    ]
    if s.test_fit:
        tested = job.memo(
            "test",
            (fit, s.resamples, s.seed),
            lambda: fit.goodness_of_fit(s.resamples, s.seed, progress=job.progress("Testing the fit")),
        )
        poor = tested.pvalue < 1 - s.confidence
        verdict = "The data reject this copula or its margins." if poor else "The data do not reject it."
        items.append(Note(f"{fit.copula.label}: {tested!r}. {verdict}", "warning" if poor else "good"))
    return [*items, *figure(s, fit, job, "families").plots()]


def _estimates(s: CopulaSettings, fit: CopulaFit, job: Job, posterior: Any) -> Table:
    rows = []
    for target in (*_QUANTITIES, *fit.params):
        ends, credible = interval(s, fit, job, target), posterior.interval(target, s.confidence)
        assert ends is not None
        rows.append([_QUANTITIES.get(target, target), ends.estimate, *ends, *credible])
    columns = ["Quantity", "Estimate", "Low", "High", "Credible low", "Credible high"]
    note = "Both kinds of interval include the error in the margins."
    formats = dict.fromkeys(columns[1:], "{:z.3f}".format)
    return Table(
        f"{percent(s.confidence)} intervals", pd.DataFrame(rows, columns=columns), formats=formats, note=note
    )


def posterior(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    if not BY_NAME[fit.family].size:
        return [Note("Independence has no parameter: τ is 0. Choose another family to see a posterior.")]
    exact = fit.posterior(choice_of(s, job).prior)
    return [*figure(s, fit, job, "posterior").plots(), _estimates(s, fit, job, exact)]
