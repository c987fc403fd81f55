"""Repeated samples: what "confidence" means, and how three kinds of interval differ."""

from typing import Any

import numpy as np
import pandas as pd

from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.text import Note
from intervalab.tolerance.plots import factors_of
from intervalab.tolerance.state import ToleranceSettings, design, request
from stats_core import tolerance
from stats_core.base.display import percent
from stats_core.families import FAMILIES
from stats_core.plots.description import Axis, Plot
from stats_core.tolerance.factors.design import checked_simulation
from stats_core.tolerance.studies.repeated import repeated_like

_MOST_DRAWN = 100
#: Colour and weight. The curves coincide until their misses differ, so each is thinner than the one under it.
_CURVES = {"confidence": (2, 5), "prediction": (3, 3.25), "tolerance": (0, 1.5)}


def _simulate(s: ToleranceSettings, result: Any, job: Job) -> tuple[pd.DataFrame, str]:
    """The intervals, and a note on where their samples come from."""
    (n, r), progress = design(s), job.progress("Simulating")
    if factors_of(result) is None:
        # Each of these samples is fitted in Python, which more threads would only slow down.
        table = repeated_like(result, s.samples, s.pair, checked_simulation(s.draws, s.seed, 1, progress))
        return table, (
            f"Simulated samples of {n:,} from the fitted distribution, observed as the data were. Both "
            "intervals use the same samples."
        )
    truth: dict[str, Any] = {} if s.data is None else dict(result.fit.params)
    table = tolerance.repeated_samples(
        s.family, n, r, samples=s.samples, n_jobs=-1, progress=progress, **truth, **request(s)
    )
    source = "the standard distribution" if s.data is None else "the fitted distribution"
    stop = "" if r == n else f", each stopped at failure {r:,}"
    return table, f"Simulated samples of {n:,} from {source}{stop}. All three use the same samples."


def repeated(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    table, note = _simulate(s, result, job)
    kinds = table.index.unique("interval")
    aims = {
        "confidence": "the median",
        "prediction": "the next value",
        "tolerance": f"{percent(s.content)} of all",
    }
    numbers = table.index.get_level_values("sample")
    drawn = table[numbers > numbers.max() - _MOST_DRAWN]
    name, log = "Value" if s.data is None else s.data.name, FAMILIES[s.family].log
    ends = drawn[["low", "high", "target_low", "target_high"]].to_numpy().ravel()
    x = Axis(name, log=log, limits=Axis(log=log).extent(ends))
    plots: list[Item] = [_stack(kind, aims[kind], drawn.loc[kind], x, 1 / len(kinds)) for kind in kinds]

    y = Axis("Hits so far", style="percent", limits=(None, 1.01))
    running = Plot("Running coverage", Axis("Samples", style="whole"), y, height=210)
    running.horizontal(s.confidence, color="ink", dash=True, label=f"Promised: {percent(s.confidence)}")
    for kind in kinds:
        part, (color, weight) = table.loc[kind], _CURVES[kind]
        share, label = part["running_coverage"], f"{kind.capitalize()}: {part['hit'].mean():.1%}"
        tips = {"samples": part.index, "hits (%)": 100 * share}
        running.line(part.index, share, color=color, weight=weight, label=label, tips=tips)
    return [*plots, running, Note(note)]


def _stack(kind: str, aim: str, rows: pd.DataFrame, x: Axis, width: float) -> Plot:
    plot = Plot(f"{kind.capitalize()}: {aim}", x, Axis("Sample", style="whole"), width=width, height=320)
    weight = 3 if len(rows) <= 50 else 1.75
    for hit, color, label in ((True, "muted", "Hit"), (False, "alert", "Miss")):
        part = rows[rows["hit"] == hit]
        tips = {"low": part["low"], "high": part["high"], "content (%)": 100 * part["content"]}
        look = {"color": color, "alpha": 0.55 if hit else 1, "weight": weight, "label": label, "tips": tips}
        plot.segments(part["low"], part.index, part["high"], part.index, **look)
    if kind == "prediction":
        return plot.points(rows["target_low"], rows.index, size=3, label="Target")
    targets = np.unique(rows[["target_low", "target_high"]].iloc[0])
    return plot.vertical(
        targets[np.isfinite(targets)], label="Target" if kind == "confidence" else "True quantiles"
    )
