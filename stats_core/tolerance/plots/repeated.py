"""Repeated samples: what "confidence" means, and how three kinds of interval differ."""

from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.blocks import Rng
from stats_core.base.display import percent
from stats_core.families import FAMILIES
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work
from stats_core.tolerance.factors.design import checked_simulation
from stats_core.tolerance.plots.request import Result, family_of, request_of, units_and_failures
from stats_core.tolerance.results import ToleranceInterval
from stats_core.tolerance.studies.repeated import repeated_like, repeated_samples

_MOST_DRAWN = 100
#: Colour and weight. The curves coincide until their misses differ, so each is thinner than the one under it.
_CURVES = {"confidence": (2, 5), "prediction": (3, 3.25), "tolerance": (0, 1.5)}


def _simulate(result: Result, work: Work, samples: int, request: dict[str, Any]) -> tuple[pd.DataFrame, str]:
    """The intervals, and a note on where their samples come from."""
    n, r = units_and_failures(result)
    if isinstance(result, ToleranceInterval) and result.factors is None:
        # Each of these samples is fitted in Python, which more threads would only slow down.
        how = checked_simulation(request["draws"], request["rng"], 1, work.progress("Simulating"))
        return repeated_like(result, samples, request["pair"], how), (
            f"Simulated samples of {n:,} from the fitted distribution, observed as the data were. Both "
            "intervals use the same samples."
        )
    truth: dict[str, Any] = dict(result.fit.params) if isinstance(result, ToleranceInterval) else {}
    running = work.running("Simulating")
    table = repeated_samples(family_of(result), n, r, samples=samples, **running, **truth, **request)
    source = "the fitted distribution" if truth else "the standard distribution"
    stop = "" if r == n else f", each stopped at failure {r:,}"
    return table, f"Simulated samples of {n:,} from {source}{stop}. All three use the same samples."


def repeated(
    result: Result,
    work: Work,
    *,
    samples: int = 50,
    pair: str | None = None,
    draws: int | None = None,
    rng: Rng = None,
) -> list[Plot]:
    table, note = _simulate(result, work, samples, request_of(result, pair, draws, rng))
    kinds = table.index.unique("interval")
    aims = {
        "confidence": "the median",
        "prediction": "the next value",
        "tolerance": f"{percent(result.content)} of all",
    }
    numbers = table.index.get_level_values("sample")
    drawn = table[numbers > numbers.max() - _MOST_DRAWN]
    name = result.fit.sample.name if isinstance(result, ToleranceInterval) else "Value"
    log = FAMILIES[family_of(result)].log
    ends = drawn[["low", "high", "target_low", "target_high"]].to_numpy().ravel()
    x = Axis(name, log=log, limits=Axis(log=log).extent(ends))
    plots = [_stack(kind, aims[kind], drawn.loc[kind], x, 1 / len(kinds)) for kind in kinds]

    y = Axis("Hits so far", style="percent", limits=(None, 1.01))
    running = Plot("Running coverage", Axis("Samples", style="whole"), y, height=210, note=note)
    running.horizontal(
        result.confidence, color="ink", dash=True, label=f"Promised: {percent(result.confidence)}"
    )
    for kind in kinds:
        part, (color, weight) = table.loc[kind], _CURVES[kind]
        share, label = part["running_coverage"], f"{kind.capitalize()}: {part['hit'].mean():.1%}"
        tips = {"samples": part.index, "hits (%)": 100 * share}
        running.line(part.index, share, color=color, weight=weight, label=label, tips=tips)
    return [*plots, running]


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
