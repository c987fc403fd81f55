"""The factors themselves: their plane, their fall with n, and the test size that is enough."""

from typing import Any

import numpy as np
import pandas as pd

from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.plot import Axis, Plot
from intervalab.shell.table import Table
from intervalab.shell.text import Note, explain
from intervalab.tolerance.plots import factors_of
from intervalab.tolerance.state import ToleranceSettings, design, request
from stats_core import DataError, tolerance
from stats_core.base.display import number, percent
from stats_core.families import LOCATION_SCALE
from stats_core.tolerance.requirement import Requirement

_LEVELS = (0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
_SIZES = (3, 5, 7, 10, 15, 20, 30, 50, 100, 200)


def plane(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    factors = factors_of(result)
    if factors is None:
        return [
            Note("With inspections, late entry or censoring on both sides, there are no factors to show.")
        ]
    if not np.isfinite([*factors]).all():
        return [Note("An end of this interval is infinite, so it has no place in the plane of factors.")]
    running: dict[str, Any] = {"n_jobs": -1, "progress": job.progress("Simulating")}
    found = job.memo("plane", (result,), lambda: tolerance.factor_plane(result, **running))
    x = Axis("Lower factor", limits=(found.lower[0], found.lower[-1]))
    y = Axis("Upper factor", limits=(found.upper[0], found.upper[-1]))
    plot = Plot("Coverage of each pair of factors", x, y, width=0.6, height=400, sets="trial_factors")
    levels = {level: percent(level) for level in _LEVELS if level != s.confidence}
    plot.contours(found.lower, found.upper, found.coverage, levels, color="muted", weight=1)
    lower, upper = np.meshgrid(found.lower, found.upper)
    tips = {
        "lower": lower.ravel(),
        "upper": upper.ravel(),
        "coverage (%)": (100 * found.coverage.ravel()).round(1),
    }
    plot.points(lower.ravel(), upper.ravel(), alpha=0, size=12, tips=tips)
    plot.line(*found.contour.T, weight=2.5, label=f"{percent(s.confidence)} coverage")
    plot.line(*found.equal_error.T, color=2, dash=True, label="Both ends miss equally often")
    plot.points(*found.chosen, size=11, label="Chosen")
    pairs = {"Chosen": found.chosen}
    if s.trial_factors:
        plot.points(*s.trial_factors, color=1, marker="diamond", size=14, label="Your point")
        pairs["Your point"] = s.trial_factors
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
    return [plot, Table("Pairs", frame, width=0.4, note=note)]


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


def sizes(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    n, r = design(s)
    share = r / n
    larger = [size for size in (2 * n, 5 * n) if size > 1.2 * _SIZES[-1]]
    wanted = sorted({n, *(size for size in (*_SIZES, *larger) if 3 <= share * size <= max(200, 5 * r))})
    table = tolerance.factor_table(
        s.family, wanted, failure_share=share, n_jobs=-1, progress=job.progress("Simulating"), **request(s)
    )
    title = "Factors against n" + (
        "" if r == n else f", stopping when {percent(round(share, 2))} have failed"
    )
    plot = Plot(title, Axis("Units tested, n", log=True, style="whole"), Axis("Factor on σ̂"), width=0.58)
    known = Requirement(LOCATION_SCALE[s.family].standard, s.content, s.kind).ends
    shown = table[["n", "r"]].copy()
    now = factors_of(result) or (np.nan, np.nan)
    for color, (side, mine, limit) in enumerate(zip(("lower", "upper"), now, known, strict=True)):
        if np.isfinite(limit):
            values, label = table[f"{side}_factor"], f"{side.capitalize()} factor"
            plot.line(table["n"], values, color=color, label=label)
            plot.points(
                table["n"],
                values,
                color=color,
                size=5,
                tips={"n": table["n"], "r": table["r"], label: values},
            )
            plot.horizontal(limit, color="muted", dash=True, label="If μ and σ were known")
            if np.isfinite(mine):
                plot.points(n, mine, color="ink", hollow=True, size=12, label="Now")
            shown[label] = values
    return [plot, Table("Factors", shown.set_index(table["n"]), width=0.42, selected=n), _plan(s, share, job)]


def _plan(s: ToleranceSettings, share: float, job: Job) -> Note:
    if s.over_content is None:
        return Note("To find the smallest test that is tight enough, fill in “Too much content” above.")
    goal: dict[str, Any] = {"over_content": s.over_content, "over_probability": s.over_probability}
    try:
        plan = tolerance.plan_sample_size(
            s.family, failure_share=share, n_jobs=-1, progress=job.progress("Planning"), **goal, **request(s)
        )
    except DataError as error:
        return Note(explain(error), "error")
    stop = "all have failed" if plan.r == plan.n else f"{plan.r:,} have failed"
    return Note(
        f"Test {plan.n:,} units until {stop}. The interval then holds more than "
        f"{percent(plan.over_content)} of the population with probability "
        f"{number(plan.over_probability, 0.001)}.",
        "good",
    )
