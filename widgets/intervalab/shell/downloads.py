"""A plot on screen as a file for a paper or a slide."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from intervalab.shell.job import Job
from intervalab.shell.notebook.files import file_stem
from stats_core.base.errors import collect_warnings
from stats_core.plots.description import Plot


def file_name(data: str, title: str, suffix: str) -> str:
    """Such as "pumps-weibull-probability-paper.pdf", for the data "pumps.xlsx"."""
    stem, dot, ending = data.rpartition(".")
    data = stem if dot and ending.isalnum() and len(ending) <= 4 else data
    return f"{file_stem(data, 'data')}-{file_stem(title, 'plot')}.{suffix}"


def plot_file(
    plot: Plot, form: str, hidden: Collection[str], zoom: Mapping[str, Any], job: Job
) -> tuple[bytes, str]:
    """The file and its MIME type, without the `hidden` curves, and within the limits in `zoom` by axis."""
    from stats_core.plots.figures import FORMATS, file_bytes  # Matplotlib takes half a second to load

    x, y = (replace(getattr(plot, side), limits=tuple(zoom.get(side) or plot.extent(side))) for side in "xy")
    shown = replace(plot, x=x, y=y, layers=[layer for layer in plot.layers if layer.label not in hidden])
    with collect_warnings():  # such as of a missing font, which shows in the file
        return file_bytes([shown], form, check=job.check), FORMATS[form]
