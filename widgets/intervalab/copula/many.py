"""Many components: the matrix of pairs, and one t copula for all."""

from dataclasses import replace

import pandas as pd

from intervalab.copula.figures import figure
from intervalab.copula.state import LABELS, CopulaSettings
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from stats_core.copulas import CopulaFit


def pair_at(names: tuple[str, ...], point: tuple[float, float]) -> tuple[str, str] | None:
    """The (row, column) of the matrix at a clicked point."""
    column, row = round(point[0]), round(-point[1])
    inside = min(row, column) >= 0 and max(row, column) < len(names) and row != column
    return (names[row], names[column]) if inside else None


def matrix(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    drawing = figure(s, fit, job, "matrix")
    table, (heat,) = drawing.subject, drawing.plots()
    headings = {"joint_failures": "Both failed", "family": "Family", "posterior": "Probability", "tau": "τ"}
    headings |= {"low": "Low", "high": "High"} | ({"note": "Note"} if (table["note"] != "").any() else {})
    frame = table.assign(family=table["family"].map(LABELS))[list(headings)].rename(columns=headings)
    frame.insert(0, "Pair", [" and ".join(pair) for pair in table.index])
    formats = dict.fromkeys(["τ", "Low", "High"], "{:z.2f}".format) | {"Probability": "{:.0%}".format}
    selected = tuple(sorted(fit.pairs.names, key=s.data.names.index))
    listing = Table(
        "All pairs", frame, sets="pair", selected=selected, formats=formats, bars=("Probability",)
    )
    return [replace(heat, sets="clicked", hint="Click a cell to open its pair."), listing]


def together(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    drawing = figure(s, fit, job, "together")
    whole, (plot,) = drawing.subject, drawing.plots()
    frame = pd.concat([whole.tau.index.to_series(name=" "), whole.tau], axis=1)
    title = f"Kendall's τ under one t copula with {whole.df:.1f} degrees of freedom"
    return [plot, Table(title, frame, formats=dict.fromkeys(whole.tau.columns, "{:z.2f}".format))]
