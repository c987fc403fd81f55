"""Repeated samples: what "confidence" means, and how three kinds of interval differ."""

from typing import Any

import numpy as np
import pandas as pd

from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.plot import Axis, Plot
from intervalab.shell.text import Note
from intervalab.tolerance.state import ToleranceSettings, design, request
from stats_core import tolerance
from stats_core.base.display import percent
from stats_core.families import LOCATION_SCALE

_MOST_DRAWN = 100


def repeated(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    n, r = design(s)
    truth: dict[str, Any] = {} if s.data is None else dict(result.fit.params)
    table = tolerance.repeated_samples(
        s.family,
        n,
        r,
        samples=s.samples,
        n_jobs=-1,
        progress=job.progress("Simulating"),
        **truth,
        **request(s),
    )
    aims = {
        "confidence": "the median",
        "prediction": "the next value",
        "tolerance": f"{percent(s.content)} of all",
    }
    drawn = table[table.index.get_level_values("sample") > s.samples - _MOST_DRAWN]
    name, log = "Value" if s.data is None else s.data.name, LOCATION_SCALE[s.family].log
    ends = drawn[["low", "high", "target_low", "target_high"]].to_numpy().ravel()
    x = Axis(name, log=log, limits=Axis(log=log).extent(ends))
    plots: list[Item] = [_stack(kind, aim, drawn.loc[kind], x) for kind, aim in aims.items()]

    y = Axis("Hits so far", style="percent", limits=(None, 1.01))
    running = Plot("Running coverage", Axis("Samples", style="whole"), y, height=210)
    running.horizontal(s.confidence, color="ink", dash=True, label=f"Promised: {percent(s.confidence)}")
    # The curves coincide until their misses differ, so each is thinner than the one under it.
    for color, weight, kind in zip((2, 3, 0), (5, 3.25, 1.5), aims, strict=True):
        part = table.loc[kind]
        share, label = part["running_coverage"], f"{kind.capitalize()}: {part['hit'].mean():.1%}"
        tips = {"samples": part.index, "hits (%)": 100 * share}
        running.line(part.index, share, color=color, weight=weight, label=label, tips=tips)
    source = "the standard distribution" if s.data is None else "the fitted distribution"
    stop = "" if r == n else f", each stopped at failure {r:,}"
    return [
        *plots,
        running,
        Note(f"Simulated samples of {n:,} from {source}{stop}. All three use the same samples."),
    ]


def _stack(kind: str, aim: str, rows: pd.DataFrame, x: Axis) -> Plot:
    plot = Plot(f"{kind.capitalize()}: {aim}", x, Axis("Sample", style="whole"), width=1 / 3, height=320)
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
