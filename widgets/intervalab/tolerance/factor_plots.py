"""The factors themselves: their plane, their fall with n, and the test size that is enough."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note, explain
from intervalab.tolerance.figures import figure
from intervalab.tolerance.state import ToleranceSettings, design, request
from stats_core import DataError, tolerance
from stats_core.base.display import number, percent
from stats_core.tolerance.plots.request import factors_of
from stats_core.tolerance.plots.sizes import by_size
from stats_core.tolerance.studies import without_factors


def _plane_of_ends(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    try:
        plots = figure(s, result, job, "plane").plots()
    except DataError as error:
        return [Note(explain(error))]
    note = (
        "Every pair of ends on the heavy curve has the stated confidence: what one end gives up, the other "
        "gains. This family or these data have no factors, so the plot shows the ends themselves."
    )
    return [*plots, Note(note)]


def plane(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    factors = factors_of(result)
    if factors is None:
        return _plane_of_ends(s, result, job)
    if not np.isfinite([*factors]).all():
        return [Note("An end of this interval is infinite, so it has no place in the plane of factors.")]
    (plot,), running = figure(s, result, job, "plane").plots(), job.running("Simulating")
    pairs = {"Chosen": (factors.low, factors.high)} | (
        {"Your point": s.trial_factors} if s.trial_factors else {}
    )
    columns = {
        name: _describe(tolerance.pair_coverage(result, *pair, **running)) for name, pair in pairs.items()
    }
    frame = pd.DataFrame(columns).rename_axis("Quantity").reset_index()
    note = "Click in the plot to try another pair. Every pair on the heavy curve has the stated confidence."
    if factors.method in ("modified", "conservative"):
        note = (
            "Click in the plot to try another pair. These coverages come from simulating at the estimate, "
            "which is too hopeful with few failures. The chosen pair comes from a safer method, and so need "
            "not lie on the heavy curve."
        )
    return [replace(plot, width=0.6, sets="trial_factors"), Table("Pairs", frame, width=0.4, note=note)]


def _describe(pair: tolerance.PairCoverage) -> dict[str, float]:
    rows = {"Lower factor": pair.factors[0], "Upper factor": pair.factors[1]}
    shares = {
        "Coverage": pair.coverage,
        "Lower end alone": pair.one_sided[0],
        "Upper end alone": pair.one_sided[1],
    }
    rows |= {f"{name} (%)": 100 * share for name, share in shares.items()}
    return rows | (
        dict(zip(("Interval from", "Interval to"), pair.interval, strict=True)) if pair.interval else {}
    )


def _plan_of_copies(s: ToleranceSettings, result: Any) -> str:
    copies = without_factors.copies_needed(result, s.over_content, s.over_probability, s.pair)
    more = f"About {copies * s.data.n:,} units, {copies:,} times as many and observed in the same way,"
    return (
        f"{f'These {s.data.n:,} units' if copies == 1 else more} are enough. The interval then holds more "
        f"than {percent(s.over_content)} of the population with probability about {s.over_probability:g} or "
        "less."
    )


def sizes(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    (plot, table), (n, r) = by_size(result, job, request(s)), design(s)
    if factors_of(result) is None:
        title, advice = "Intervals", _advice(s, lambda: _plan_of_copies(s, result))
    else:
        title, advice = "Factors", _advice(s, lambda: _plan(s, r / n, job))
    listed = Table(title, table.set_index(table["n"]), width=0.42, selected=n)
    return [replace(plot, width=0.58), listed, advice]


def _advice(s: ToleranceSettings, plan: Callable[[], str]) -> Note:
    if s.over_content is None:
        return Note("To find the smallest test that is tight enough, fill in “Too wide if it holds” above.")
    try:
        return Note(plan(), "good")
    except DataError as error:
        return Note(explain(error), "error")


def _plan(s: ToleranceSettings, share: float, job: Job) -> str:
    goal: dict[str, Any] = {"over_content": s.over_content, "over_probability": s.over_probability}
    plan = tolerance.plan_sample_size(
        s.family, failure_share=share, n_jobs=-1, progress=job.progress("Planning"), **goal, **request(s)
    )
    stop = "all have failed" if plan.r == plan.n else f"{plan.r:,} have failed"
    return (
        f"Test {plan.n:,} units until {stop}. The interval then holds more than "
        f"{percent(plan.over_content)} of the population with probability "
        f"{number(plan.over_probability, 0.001)}."
    )
