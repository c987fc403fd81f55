"""The tables and the figure of the study in few_failures.py, with the cells of two_sided.py.

    python benchmarks/validation/few_failures_report.py ONE_SIDED.csv [TWO_SIDED.csv FIGURE.png]

A *shortfall* is the share of samples in which a limit misses, less the share that it may, in points. Samples
with no fit do not count. Errors are those of independent samples, and so overstate those of the study.
"""

import sys

import numpy as np
import pandas as pd
import two_sided
from few_failures import CELL, CELLS, DESIGNS
from matplotlib.figure import Figure

LIMIT = ["share", "tail", "side"]
METHODS = ["wald", "likelihood", "modified"]
FAILURES = (3, 5, 10, 30)
ALLOWED = 1.0  # points, for a one-sided limit
BLUE, ORANGE, GREY = "#0072B2", "#E69F00", "#555555"


def shortfalls(counts):
    """A row for each method, cell and limit."""
    counts = counts[counts["method"].isin(METHODS)]
    table = counts.groupby(["method", *CELL, *LIMIT], as_index=False)[["samples", "misses"]].sum()
    table["shortfall"] = 100 * (table["misses"] / table["samples"] - table["tail"])
    table["error"] = 100 * np.sqrt(table["tail"] * (1 - table["tail"]) / table["samples"])
    return table


def on_grid(table):
    return table.merge(pd.DataFrame(CELLS, columns=CELL))


def tables(counts):
    table = shortfalls(counts)
    for title, part in table.groupby(np.where(table["design"] == "complete", "complete", "censored")):
        print(f"\nThe worst shortfall in {title} samples")
        print(part.pivot_table("shortfall", "method", "failures", "max").loc[METHODS].round(1))
        modified = part.query("method == 'modified'")
        print(f"r*: {len(modified)} limits; samples", modified["samples"].agg(["min", "max"]).tolist())
        print(modified.nlargest(5, "shortfall").round(3).to_string(index=False))
        print("Limits that are more than a point cautious, and the median shortfall")
        by_failures = modified.groupby("failures")["shortfall"]
        print(by_failures.agg([lambda points: (points < -1).mean(), "median"]).round(2).to_string())
    audit = counts.query("method == 'package'")[["samples", "differ", "unsettled"]].sum()
    print("\nLimits that the package found too:", audit.to_dict())


def dots(axes, table, offset, color, label):
    """For each number of failures, a strip with a dot for the worst shortfall in each cell."""
    worst = table.groupby(CELL, as_index=False)["shortfall"].max()
    place = worst["failures"].map(FAILURES.index) + offset
    jitter = np.random.default_rng(0).uniform(-0.13, 0.13, len(worst))
    axes.scatter(place + jitter, worst["shortfall"], 14, color, alpha=0.75, linewidths=0, label=label)


def figure(counts, two_sided_counts, path):
    table = on_grid(shortfalls(counts))
    page = Figure(figsize=(10, 6.4), layout="constrained")
    panels = page.subplots(2, 3, sharex=True, sharey=True)
    for axes, design in zip(panels.flat, DESIGNS, strict=False):
        own = table[table["design"] == design]
        dots(axes, own.query("method == 'likelihood'"), -0.18, ORANGE, "Likelihood ratio")
        dots(axes, own.query("method == 'modified'"), 0.18, BLUE, "Modified likelihood ratio, r*")
        axes.set_title(f"One-sided: {design}")
        axes.axhline(ALLOWED, color=GREY, linestyle="--", linewidth=1, label="Allowed shortfall")
    intervals = two_sided.shortfalls(on_grid(two_sided_counts), [*CELL, "kind"]).reset_index()
    dots(panels[1, 2], intervals, 0, BLUE, None)
    panels[1, 2].set_title("Two-sided tolerance: all designs")
    panels[1, 2].axhline(two_sided.ALLOWED, color=GREY, linestyle="--", linewidth=1)
    for axes in panels.flat:
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.set_xticks(range(len(FAILURES)), map(str, FAILURES))
        axes.spines[["top", "right"]].set_visible(False)
    page.supxlabel("Expected failures (simulated data)")
    page.supylabel("Points short of the stated confidence (below 0 is cautious)")
    page.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3, markerscale=2)
    page.savefig(path, dpi=100)


if __name__ == "__main__":
    one_sided = pd.read_csv(sys.argv[1])
    tables(one_sided)
    if sys.argv[2:]:
        figure(one_sided, pd.read_csv(sys.argv[2]), sys.argv[3])
