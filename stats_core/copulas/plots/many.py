"""Many components: the matrix of pairs, and how many of a unit's parts fail."""

import math

import numpy as np
import pandas as pd

from stats_core.base.blocks import Rng
from stats_core.base.errors import DataError
from stats_core.copulas.components.multivariate import MultivariateT
from stats_core.copulas.families import BY_NAME
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work

_MOST_LABELLED = 10  # components


def matrix(table: pd.DataFrame, work: Work, *, marked: tuple[str, str] | None = None) -> list[Plot]:
    """The cell of the row i and the column j lies at (j, −i)."""
    if not isinstance(table, pd.DataFrame) or table.index.nlevels != 2 or not {"tau", "family"} <= {*table}:
        raise DataError("table: expected the result of pair_matrix.")
    names = list(dict.fromkeys(name for pair in table.index for name in pair))
    if marked is not None and (len(marked) != 2 or not set(marked) <= set(names)):
        raise DataError(f"marked: expected two of {names}, got {marked!r}.")
    size = len(names)
    across = Axis("Second part", limits=(-0.5, size - 0.5), ticks=dict(enumerate(names)), style="names")
    down = Axis(
        "First part",
        limits=(0.5 - size, 0.5),
        ticks={-i: name for i, name in enumerate(names)},
        style="names",
    )
    plot = Plot("Kendall's τ of each pair", across, down, height=min(80 + 54 * size, 640))
    plot.note = "Each pair has the τ of its most probable family."
    cells = pd.concat([table, table.swaplevel()])
    row, column = (np.array([names.index(pair[side]) for pair in cells.index]) for side in (0, 1))
    tau, family = (
        cells["tau"].to_numpy(),
        cells["family"].map(lambda name: BY_NAME[name].label if name else "no fit").to_numpy(),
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
    if marked:
        top, left = -names.index(marked[0]), names.index(marked[1])
        around = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]])
        plot.line(left + 0.48 * around[0], top + 0.47 * around[1], color="ink")
    return [plot]


def failure_counts(
    whole: MultivariateT, work: Work, *, by: float | None = None, rng: Rng = None
) -> list[Plot]:
    if by is None:
        raise DataError("by: give the time by which failures are counted.")
    counts = whole.failure_counts(by, rng=rng, progress=work.progress("Simulating"))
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
            tips={"at least": count, "chance (%)": 100 * counts[column]},
        )
    return [plot]
