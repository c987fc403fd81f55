"""Lays plots out in a Matplotlib figure, and turns a figure into a file's bytes."""

import io
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from stats_core.base.errors import DataError
from stats_core.plots.description import Plot
from stats_core.plots.render import legend_columns, render

FORMATS = {"svg": "image/svg+xml", "pdf": "application/pdf", "png": "image/png"}
#: What journals ask of line art with tints.
_PRINT_DPI = 600
#: Inches across a figure: one plot takes a page's text block, and several take a landscape page's.
_ALONE, _SEVERAL = 6.0, 9.0
#: A plot's height is described in the pixels of a screen. So many of them make an inch.
_PIXELS_PER_INCH = 100
#: Text stays text, which can be searched and edited. Publishers refuse the default Type 3 fonts.
_FILE_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "intervalab", "pdf.fonttype": 42}
_FILE_LOCK = threading.Lock()
#: The first keeps large tints true. The second makes a crowded picture a third smaller.
_PALETTES = ((256, Image.Quantize.MEDIANCUT), (128, Image.Quantize.MAXCOVERAGE))


def draw(plots: Sequence[Plot], ax: Any = None) -> Any:
    """Draw on `ax`, or in a new figure of pyplot's. One plot gives its Axes, and several an array of them."""
    if ax is None:
        from matplotlib import pyplot

        axes = _fill(pyplot.figure(), plots)
    else:
        axes = _places(ax, plots)
        for plot, place in zip(plots, axes, strict=True):
            width = 72 * place.bbox.width / place.figure.dpi
            render(plot, place, _font_size(len(plots) > 1 or width < 250), 1.1 * width, legend_below=False)
    return axes[0] if len(axes) == 1 else np.array(axes, dtype=object)


def _places(ax: Any, plots: Sequence[Plot]) -> list[Axes]:
    """Axes for each plot. Where one is given for several, they share its place."""
    given = list(np.ravel(np.asarray(ax, dtype=object)))
    if wrong := [one for one in given if not isinstance(one, Axes)]:
        advice = f" To choose a view, write view={ax!r}." if isinstance(ax, str) else ""
        raise DataError(f"ax: expected Matplotlib Axes or None, got {type(wrong[0]).__name__}.{advice}")
    if len(given) == len(plots):
        return given
    if len(given) != 1 or given[0].get_subplotspec() is None or given[0].has_data():
        raise DataError(
            f"ax: this view has {len(plots)} plots. Give so many Axes, one empty subplot, or None."
        )
    rows = _rows(plots)
    first, *others = _cells(given[0].get_subplotspec().subgridspec(len(rows), 1), rows)
    given[0].set_subplotspec(first)
    return [given[0], *(given[0].figure.add_subplot(cell) for cell in others)]


def _font_size(small: bool) -> float:
    return (0.85 if small else 0.95) * mpl.rcParams["font.size"]


def _rows(plots: Sequence[Plot]) -> list[list[Plot]]:
    rows: list[list[Plot]] = []
    for plot in plots:
        if not rows or sum(other.width for other in rows[-1]) + plot.width > 1.001:
            rows.append([])
        rows[-1].append(plot)
    return rows


def _cells(grid: Any, rows: list[list[Plot]]) -> list[Any]:
    """A place for each plot. Rows that are divided alike share a grid, so that their columns line up."""
    cells, start = [], 0
    shapes = [[plot.width for plot in row] for row in rows]
    while start < len(rows):
        end = next((i for i in range(start, len(rows)) if shapes[i] != shapes[start]), len(rows))
        block = grid[start:end, 0].subgridspec(end - start, len(shapes[start]), width_ratios=shapes[start])
        cells += [block[i, j] for i in range(end - start) for j in range(len(shapes[start]))]
        start = end
    return cells


def _fill(figure: Figure, plots: Sequence[Plot]) -> list[Axes]:
    """Size an empty figure for `plots`, and draw them in it."""
    if len(plots) == 1:
        plots = [replace(plots[0], legend=True, height=max(plots[0].height, _least_height(plots[0])))]
    rows, size = _rows(plots), _font_size(len(plots) > 1)
    wide = any(len(row) > 1 for row in rows) or any(plot.x.style == "names" for plot in plots)
    across = _SEVERAL if wide else _ALONE
    widths = [[72 * across * plot.width / sum(other.width for other in row) for plot in row] for row in rows]
    heights = [
        max(_height(plot, size, width) for plot, width in zip(row, shares, strict=True))
        for row, shares in zip(rows, widths, strict=True)
    ]
    figure.set_size_inches(across, sum(heights))
    figure.set_layout_engine("constrained", h_pad=0.06, w_pad=0.06)
    grid = figure.add_gridspec(len(rows), 1, height_ratios=[max(plot.height for plot in row) for row in rows])
    axes = [figure.add_subplot(cell) for cell in _cells(grid, rows)]
    for plot, ax, width in zip(plots, axes, [width for shares in widths for width in shares], strict=True):
        render(plot, ax, size, width, legend_below=True)
    return axes


def _least_height(plot: Plot) -> int:
    """Alone, a plot that was flat among its neighbours gets ordinary proportions, unless it is a list."""
    return 0 if plot.y.style == "names" else 300


def _height(plot: Plot, size: float, width: float) -> float:
    """Inches for a plot with its title, its legend and its note."""
    labels = list(dict.fromkeys(layer.label for layer in plot.layers if layer.label and plot.legend))
    legend = math.ceil(len(labels) / legend_columns(labels, size, width))
    note = math.ceil(0.5 * size * len(plot.note) / width)
    return plot.height / _PIXELS_PER_INCH + (2 + 1.4 * legend + 1.1 * note) * size / 72


def file_bytes(
    plots: Sequence[Plot], form: str, dpi: float = _PRINT_DPI, check: Callable[[], None] = lambda: None
) -> bytes:
    """The plots as a file in one of `FORMATS`. It uses no pyplot, so a background thread can call it.

    `check` is called whenever a part of the figure changes, and may stop the work by raising.
    """
    file, undated = io.BytesIO(), {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}[form]
    with _file_settings():
        figure = Figure()
        figure.stale_callback = lambda *_: check()
        _fill(figure, plots)
        figure.savefig(file, format=form, dpi=dpi, metadata=undated)
    return file.getvalue()


@contextmanager
def _file_settings() -> Iterator[None]:
    """Matplotlib's own `rc_context` puts every setting back, and would undo what a cell changed meanwhile."""
    with _FILE_LOCK:
        before = {name: mpl.rcParams[name] for name in _FILE_SETTINGS}
        mpl.rcParams.update(_FILE_SETTINGS)
        try:
            yield
        finally:
            mpl.rcParams.update(before)


def small_png(plots: Sequence[Plot], most_bytes: int, check: Callable[[], None] = lambda: None) -> bytes:
    """A picture for a screen. A palette makes it about a third of the size, with no loss that shows."""
    picture = Image.open(io.BytesIO(file_bytes(plots, "png", 110, check))).convert("RGB")
    while True:
        for colors, method in _PALETTES:
            check()
            file = io.BytesIO()
            picture.quantize(colors, method, dither=Image.Dither.NONE).save(file, "png", optimize=True)
            if file.tell() <= most_bytes:
                return file.getvalue()
        picture = picture.resize(
            (round(0.85 * picture.width), round(0.85 * picture.height)), Image.Resampling.LANCZOS
        )
