"""The tables and the figure of the study in few_failures.py.

    python benchmarks/validation/few_failures_report.py ONE_SIDED.csv [TWO_SIDED.csv FIGURE.png]

A *shortfall* is the share of samples in which a limit misses, less the share that it may, in points. Samples
with no fit do not count. Errors are those of independent samples, and so overstate those of the study.
"""

import sys

import numpy as np
import pandas as pd
from few_failures import CELL, CELLS, DESIGNS
from scipy import stats

LIMIT = ["share", "tail", "side"]
POOLED = [name for name in CELL if name != "family"]
FAILURES = (3, 5, 10, 30)
#: The shortfalls allowed to a one-sided limit and to a two-sided tolerance interval.
ONE_SIDED, TWO_SIDED = 1.0, 1.5
BLUE, ORANGE, GREY = "#0072B2", "#E69F00", "#555555"


def shortfalls(counts, keys, allowed=ONE_SIDED):
    """With `p`, the chance of so many misses if the true shortfall were the one `allowed`."""
    table = counts.groupby(keys, as_index=False)[["samples", "misses", "unsettled"]].sum()
    table["shortfall"] = 100 * (table["misses"] / table["samples"] - table["tail"])
    table["error"] = 100 * np.sqrt(table["tail"] * (1 - table["tail"]) / table["samples"])
    table["p"] = stats.binom.sf(table["misses"] - 1, table["samples"], table["tail"] + allowed / 100)
    return table


def on_grid(counts):
    return counts.merge(pd.DataFrame(CELLS, columns=CELL))


def tables(counts):
    pooled = shortfalls(on_grid(counts), ["method", *POOLED, *LIMIT])
    print("The worst shortfall, with the families pooled")
    print(pooled.pivot_table("shortfall", "method", "failures", "max").round(1))
    modified = counts.query("method == 'modified'")
    for title, keys in (("each cell", CELL), ("the families pooled", POOLED)):
        table = shortfalls(modified, keys + LIMIT)
        print(f"\nr*, {title}: {len(table)} limits; samples", table["samples"].agg(["min", "max"]).tolist())
        print(f"Unsettled: {table['unsettled'].sum() / table['samples'].sum():.3%}")
        print(f"p < 0.05 for {(table['p'] < 0.05).sum()}; by chance, up to {0.05 * len(table):.0f}")
        print(table.nsmallest(12, "p").round(3).to_string(index=False))


def dots(axes, table, offset, color, label):
    """A strip of dots for each number of failures."""
    place = table["failures"].map(FAILURES.index) + offset
    jitter = np.random.default_rng(0).uniform(-0.13, 0.13, len(table))
    axes.scatter(place + jitter, table["shortfall"], 9, color, alpha=0.6, linewidths=0, label=label)


def figure(counts, two_sided, path):
    from matplotlib.figure import Figure

    pooled = shortfalls(on_grid(counts), ["method", *POOLED, *LIMIT])
    intervals = shortfalls(on_grid(two_sided).assign(tail=0.05), [*POOLED, "kind", "tail"], TWO_SIDED)
    page = Figure(figsize=(10, 6.4), layout="constrained")
    panels = page.subplots(2, 3, sharex=True, sharey=True)
    for axes, design in zip(panels.flat, DESIGNS, strict=False):
        own = pooled[pooled["design"] == design]
        dots(axes, own.query("method == 'likelihood'"), -0.18, ORANGE, "Likelihood ratio")
        dots(axes, own.query("method == 'modified'"), 0.18, BLUE, "Modified likelihood ratio, r*")
        axes.set_title(design[0].upper() + design[1:])
        axes.axhline(ONE_SIDED, color=GREY, linestyle="--", linewidth=1, label="Allowed shortfall")
    dots(panels[1, 2], intervals, 0, BLUE, None)
    panels[1, 2].set_title("Two-sided 90/95 tolerance intervals")
    panels[1, 2].axhline(TWO_SIDED, color=GREY, linestyle="--", linewidth=1)
    for axes in panels.flat:
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.set_xticks(range(len(FAILURES)), map(str, FAILURES))
        axes.spines[["top", "right"]].set_visible(False)
    page.supxlabel("Expected failures")
    page.supylabel("Points short of the stated confidence (below 0 is cautious)")
    page.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3, markerscale=2)
    page.savefig(path, dpi=100)


if __name__ == "__main__":
    one_sided = pd.read_csv(sys.argv[1])
    tables(one_sided)
    if sys.argv[2:]:
        figure(one_sided, pd.read_csv(sys.argv[2]), sys.argv[3])
