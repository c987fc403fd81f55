"""The tabs: the plots of the model, and its tables."""

from functools import partial
from typing import Any

import pandas as pd

import stats_core as sc
from intervalab.accelerated import state
from intervalab.accelerated.figures import figure
from intervalab.accelerated.state import AcceleratedSettings
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.quoting import asked
from intervalab.shell.subjects import terms_of
from intervalab.shell.table import Table
from intervalab.shell.wording import plain
from stats_core.base.display import percent
from stats_core.base.errors import collect_warnings
from stats_core.base.rounding import alike, rounded
from stats_core.families import FAMILIES
from stats_core.inference.terms import parameter_label
from stats_core.regression import Regression
from stats_core.regression.plots.levels import has_levels
from stats_core.regression.stresses import condition_words

_HEADINGS = {"estimate": "Estimate", "se": "Standard error", "low": "Low", "high": "High"}
_TESTS = {
    "relationship": "Do the levels follow the relationship?",
    "common shape": "Have the levels the same spread?",
    "residuals": "Do the residuals follow the family?",
}
_SHORT = partial(rounded, digits=3)


def drawn(view: str, s: AcceleratedSettings, model: Regression, job: Job) -> list[Item]:
    with state.formulas(s).in_words():
        return list(figure(s, model, job, view).plots())


def tables(s: AcceleratedSettings, model: Regression, job: Job) -> list[Item]:
    with state.formulas(s).in_words():
        levels = [_levels(s, model, job)] if has_levels(model) else []
        return [_estimates(s, model, job), *levels, *_tests(model), _families(s, model, job)]


def _estimates(s: AcceleratedSettings, model: Regression, job: Job) -> Table:
    formulas, family = state.formulas(s), FAMILIES[model.family]
    table = job.memo(
        "estimates", (model, asked(s)), lambda: model.summary(progress=job.progress("Simulating"), **asked(s))
    )
    shown = table.rename(formulas.coefficient, columns=None).rename(columns=_HEADINGS)
    note = "The coefficients are those of the logarithm." * family.log
    if "categories" in formulas.relationships.values():
        note += " An effect is the difference from the first level."
    return Table(
        f"Estimates, with {percent(s.confidence)} intervals",
        shown.rename_axis("Quantity").reset_index(),
        formats={"Standard error": _SHORT},
        together={("Estimate", "Low", "High"): partial(alike, digits=4)},
        note=note.strip(),
    )


def _levels(s: AcceleratedSettings, model: Regression, job: Job) -> Table:
    """Each level as the model sees it, beside the same from its own units alone."""
    family, lives = FAMILIES[model.family], terms_of(s).lives
    data, median = model._specification.data, "Median life" if lives else "Median"
    spread = next((name for name in ("sigma", "shape") if name in family.estimated), None)
    inverse = "shape" in family.trade_names  # the Weibull is quoted by 1/σ
    shape = "β" if inverse else spread and parameter_label(spread)

    def figures(fit: Any, whose: str) -> dict[str, float]:
        found = {f"{median}, {whose}": fit.quantile(0.5)}
        return found | ({f"{shape}, {whose}": fit.params[spread] ** (-1 if inverse else 1)} if spread else {})

    def find() -> pd.DataFrame:
        rows = []
        for level, row in enumerate(data.levels[1]):
            there, sample = model._at(data.condition(row)), data.part(data.levels[0] == level)
            found: dict[str, Any] = {"Level": condition_words(there.condition, ", "), "Units": sample.n}
            found |= {"Failed": sample.failures} if lives else {}
            found |= figures(there, "model")
            try:
                with collect_warnings():
                    rows.append(found | figures(sc.fit(sample, model.family), "alone"))
            except sc.FitError:
                rows.append(found)
        table = pd.DataFrame(rows)
        pairs = [f"{name}, {whose}" for name in (median, shape) for whose in ("model", "alone")]
        return table[
            [name for name in table if name not in pairs] + [name for name in pairs if name in table]
        ]

    table = job.memo("table of levels", (model, lives), find)
    formats = {name: _three_digits for name in table if table[name].dtype.kind == "f"}
    note = "“Alone” is a fit to that level by itself. A level with too few failures has none."
    return Table("The tested levels", table, formats=formats, note=note)


def _three_digits(value: float) -> str:
    return alike([value])[0]


def _tests(model: Regression) -> list[Table]:
    check: Any = sc.check_fit(model)
    table = check.tests.rename(_TESTS).rename_axis("Question").reset_index()[["Question", "pvalue"]]
    formats = {"p-value": lambda p: "< 0.001" if p < 0.001 else f"{p:.2g}"}
    note = "A small p-value says no. With few failures, even a wrong model may well pass."
    shown = Table("Checks", table.rename(columns={"pvalue": "p-value"}), 0.5, formats=formats, note=note)
    return [shown] * bool(len(table))


def _families(s: AcceleratedSettings, model: Regression, job: Job) -> Table:
    table = job.memo("families", (model,), model.compare)
    criterion, labels = table.attrs["criterion"], [FAMILIES[name].label for name in table.index]
    figures = {"loglik": "Log-lik.", criterion: criterion.replace("aic", "AIC")}
    shown = table[[*figures]].rename(columns=figures)
    shown.insert(0, "Family", labels)
    worded = state.formulas(s).worded
    remarks = [
        f"{label}: {plain(worded(note))}" for label, note in zip(labels, table["note"], strict=True) if note
    ]
    return Table(
        "Families, best first",
        shown,
        0.5,
        sets="family",
        selected=model.family,
        formats=dict.fromkeys(figures.values(), "{:.1f}".format),
        note=" ".join(["Click one to fit it.", *remarks]),
    )
