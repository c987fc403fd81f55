"""The factors themselves: their plane, their fall with n, and the test size that is enough."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note, explain
from intervalab.tolerance.plots import factors_of
from intervalab.tolerance.state import ToleranceSettings, design, request
from stats_core import DataError, tolerance
from stats_core.base.display import number, percent
from stats_core.families import FAMILIES, LOCATION_SCALE
from stats_core.plots.description import Axis, Plot
from stats_core.tolerance.requirement import Requirement
from stats_core.tolerance.studies import without_factors

_LEVELS = (0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
_SIZES = (3, 5, 7, 10, 15, 20, 30, 50, 100, 200)
_COPIES = (1, 2, 3, 5, 10, 20, 50)


def _coverage_map(s: ToleranceSettings, found: tolerance.FactorPlane, plot: Plot) -> Plot:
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
    return plot.points(*found.chosen, size=11, label="Chosen")


def _plane_of_ends(s: ToleranceSettings, result: Any) -> list[Item]:
    try:
        found = without_factors.end_plane(result, s.pair)
    except DataError as error:
        return [Note(explain(error))]
    x, y = (
        Axis(f"{side} end, {s.data.name}", log=bool(0 < 8 * ends[0] < ends[-1]), limits=(ends[0], ends[-1]))
        for side, ends in (("Lower", found.lower), ("Upper", found.upper))
    )
    note = (
        "Every pair of ends on the heavy curve has the stated confidence: what one end gives up, the other "
        "gains. This family or these data have no factors, so the plot shows the ends themselves."
    )
    return [_coverage_map(s, found, Plot("Coverage of each pair of ends", x, y, height=400)), Note(note)]


def plane(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    factors = factors_of(result)
    if factors is None:
        return _plane_of_ends(s, result)
    if not np.isfinite([*factors]).all():
        return [Note("An end of this interval is infinite, so it has no place in the plane of factors.")]
    running: dict[str, Any] = {"n_jobs": -1, "progress": job.progress("Simulating")}
    found = job.memo("plane", (result,), lambda: tolerance.factor_plane(result, **running))
    x = Axis("Lower factor", limits=(found.lower[0], found.lower[-1]))
    y = Axis("Upper factor", limits=(found.upper[0], found.upper[-1]))
    plot = Plot("Coverage of each pair of factors", x, y, width=0.6, height=400, sets="trial_factors")
    _coverage_map(s, found, plot)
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


def _sizes_of_copies(s: ToleranceSettings, result: Any) -> list[Item]:
    table = without_factors.intervals_by_size(result, _COPIES, s.pair)
    need = Requirement(FAMILIES[s.family].standard, s.content, s.kind)
    known = result.fit.quantile([need.tail, 1 - need.tail])
    x, y = Axis("Units, n", log=True, style="whole"), Axis(s.data.name, log=FAMILIES[s.family].log)
    plot = Plot("The interval if more units gave the same picture", x, y, width=0.58)
    shown = table[["n", "r"]].copy()
    for color, (column, label) in enumerate({"low": "Lower end", "high": "Upper end"}.items()):
        if need.closed[color]:
            shown[label] = table[column]
            plot.line(table["n"], table[column], color=color, label=label)
            plot.points(
                table["n"],
                table[column],
                color=color,
                size=5,
                tips=shown[["n", "r", label]].to_dict("series"),
            )
            plot.horizontal(known[color], color="muted", dash=True, label="If the parameters were known")
            plot.points(s.data.n, table[column][0], color="ink", hollow=True, size=12, label="Now")

    advice = _advice(s, lambda: _plan_of_copies(s, result))
    return [plot, Table("Intervals", shown.set_index(table["n"]), width=0.42, selected=s.data.n), advice]


def _plan_of_copies(s: ToleranceSettings, result: Any) -> str:
    copies = without_factors.copies_needed(result, s.over_content, s.over_probability, s.pair)
    more = f"About {copies * s.data.n:,} units, {copies:,} times as many and observed in the same way,"
    return (
        f"{f'These {s.data.n:,} units' if copies == 1 else more} are enough. The interval then holds more "
        f"than {percent(s.over_content)} of the population with probability about {s.over_probability:g} or "
        "less."
    )


def sizes(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    if factors_of(result) is None:
        return _sizes_of_copies(s, result)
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
    advice = _advice(s, lambda: _plan(s, share, job))
    return [plot, Table("Factors", shown.set_index(table["n"]), width=0.42, selected=n), advice]


def _advice(s: ToleranceSettings, plan: Callable[[], str]) -> Note:
    if s.over_content is None:
        return Note("To find the smallest test that is tight enough, fill in “Too much content” above.")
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
