"""Many components: the matrix of pairs, and one t copula for all."""

import math

import numpy as np
import pandas as pd

import stats_core as sc
from intervalab.copula.calculator import chance
from intervalab.copula.state import LABELS, CopulaSettings, model, times
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from stats_core.copulas import CopulaFit
from stats_core.plots.description import Axis, Plot

_MOST_LABELLED = 10  # components


def pair_at(names: tuple[str, ...], point: tuple[float, float]) -> tuple[str, str] | None:
    """The (row, column) of the matrix at a clicked point."""
    column, row = round(point[0]), round(-point[1])
    inside = min(row, column) >= 0 and max(row, column) < len(names) and row != column
    return (names[row], names[column]) if inside else None


def _heat(names: tuple[str, ...], table: pd.DataFrame, shown: tuple[str, str]) -> Plot:
    size = len(names)
    across = Axis("Second part", limits=(-0.5, size - 0.5), ticks=dict(enumerate(names)))
    down = Axis("First part", limits=(0.5 - size, 0.5), ticks={-i: name for i, name in enumerate(names)})
    plot = Plot("Kendall's τ of each pair", across, down, height=min(80 + 54 * size, 640), sets="clicked")
    plot.note = "Click a cell to open its pair. Each has the τ of its most probable family."
    cells = pd.concat([table, table.swaplevel()])
    row, column = (np.array([names.index(pair[side]) for pair in cells.index]) for side in (0, 1))
    tau, family = (
        cells["tau"].to_numpy(),
        cells["family"].map(lambda name: LABELS.get(name, "no fit")).to_numpy(),
    )
    for rows, color in ((~(tau < 0), 0), (tau < 0, 1)):
        x, y, strength = column[rows], -row[rows], np.nan_to_num(np.abs(tau[rows]))
        tips = {"τ": tau[rows], "family": family[rows], "both failed": cells["joint_failures"][rows]}
        plot.bars(x - 0.48, x + 0.48, y - 0.47, y + 0.47, color=color, alpha=0.04 + 0.7 * strength, tips=tips)
    if size <= _MOST_LABELLED:
        words = ["–" if math.isnan(value) else f"{value:z.2f}" for value in tau]
        plot.text(column, -row, words, anchor="bottom_center" if size <= 5 else "center")
    if size <= 5:
        plot.text(column, -row, family, anchor="top_center")
    top, left = -names.index(shown[0]), names.index(shown[1])
    around = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]])
    return plot.line(left + 0.48 * around[0], top + 0.47 * around[1], color="ink")


def matrix(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    keywords = {**model(s), "confidence": s.confidence}
    table = job.memo(
        "matrix",
        (s.data, keywords),
        lambda: sc.copulas.pair_matrix(s.data, **keywords, progress=job.progress("Fitting every pair")),
    )
    headings = {"joint_failures": "Both failed", "family": "Family", "posterior": "Probability", "tau": "τ"}
    headings |= {"low": "Low", "high": "High"} | ({"note": "Note"} if (table["note"] != "").any() else {})
    frame = table.assign(family=table["family"].map(LABELS))[list(headings)].rename(columns=headings)
    frame.insert(0, "Pair", [" and ".join(pair) for pair in table.index])
    formats = dict.fromkeys(["τ", "Low", "High"], "{:z.2f}".format) | {"Probability": "{:.0%}".format}
    selected = tuple(sorted(fit.pairs.names, key=s.data.names.index))
    listing = Table(
        "All pairs", frame, sets="pair", selected=selected, formats=formats, bars=("Probability",)
    )
    return [_heat(s.data.names, table, fit.pairs.names), listing]


def together(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    whole = job.memo(
        "together",
        (s.data, s.margins),
        lambda: sc.copulas.fit_t_copula(s.data, s.margins, progress=job.progress("Fitting one t copula")),
    )
    by = times(s, fit)[0]
    counts = whole.failure_counts(by, rng=s.seed, progress=job.progress("Simulating"))
    count = counts.index.to_numpy()
    axes = (
        Axis("Failed parts, at least", ticks={k: str(k) for k in count}),
        Axis("Chance", True, style="percent"),
    )
    plot = Plot(f"How many of a unit's parts fail by {by:g}", *axes, height=300)
    for column, label, color in (("independent", "If independent", 1), ("probability", "t copula", 0)):
        share = counts[column].where(counts[column] > 0)
        plot.line(count, share, color=color, label=label, dash=color == 1)
        plot.points(
            count,
            share,
            color=color,
            label=label,
            tips={"at least": count, "chance": counts[column].map(chance)},
        )
    frame = pd.concat([whole.tau.index.to_series(name=" "), whole.tau], axis=1)
    title = f"Kendall's τ under one t copula with {whole.df:.1f} degrees of freedom"
    return [plot, Table(title, frame, formats=dict.fromkeys(whole.tau.columns, "{:z.2f}".format))]
