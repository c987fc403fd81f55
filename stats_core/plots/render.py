"""Draws one plot on Matplotlib axes. It follows the user's style, and changes none of its settings."""

import textwrap
from dataclasses import dataclass, field, replace
from typing import Any

import matplotlib as mpl
from matplotlib import colors, ticker, transforms
from matplotlib.axes import Axes

from stats_core.base.errors import DataError
from stats_core.plots.description import Axis, Plot
from stats_core.plots.lettering import Lettering
from stats_core.plots.marks import Marks
from stats_core.plots.ticks import CHARACTER, Ticks

#: How far the ticks and the label of the x axis reach below the axes, in font sizes.
FOOT = 3.7
#: The width of a legend's key with the gaps around it, in font sizes.
_KEY = 4.2


@dataclass
class _Drawn:
    """What is on some axes already, so that a second result can join it."""

    scales: tuple[Any, ...]
    count: int = 0
    keys: list[tuple[str, tuple[Any, ...]]] = field(default_factory=list)
    lettering: Lettering = field(default_factory=Lettering)
    note: Any = None


#: The attribute under which axes keep their `_Drawn`. In a weak dictionary it would keep them alive.
_RECORD = "_intervalab_drawn"


def render(plot: Plot, ax: Axes, size: float, width: float, legend_below: bool) -> None:
    """Draw `plot` with text of `size` points, in a place that is `width` points wide.

    A legend below the axes hides no data, but needs a figure whose layout makes room for it.
    """
    drawn = _join(plot, ax)
    lettering, ink = drawn.lettering, mpl.rcParams["text.color"]
    keys = Marks(plot, ax, ink, lettering, size, drawn.count).draw()
    drawn.keys += [(lettering.plain(label), tuple(parts)) for label, parts in keys.items()]
    across, upright = _fitted_names(plot.x, size, width)
    for side, axis in (("x", across), ("y", plot.y)):
        _set_axis(ax, side, axis, plot.extent(side), drawn, size)
    if upright:
        ax.tick_params("x", labelrotation=90)
    _rule(ax, plot, ink)
    title = _wrapped(lettering.plain(plot.title), 0.92 * width, 1.12 * size)
    ax.set_title(title, color=ink, pad=0.8 * size, **lettering.style(1.12 * size))

    above: Any = ax.xaxis.label
    if drawn.keys and plot.legend:
        legend = _legend(ax, drawn, size, width, legend_below, bool(plot.x.label))
        above = legend if legend_below else above
    if drawn.note is not None:
        drawn.note.remove()
        drawn.note = None
    if plot.note.strip():
        note = _wrapped(lettering.plain(plot.note.strip()), 0.88 * width, 0.82 * size)
        place: dict[str, Any] = {"xycoords": ("axes fraction", above), "textcoords": "offset points"}
        look = {"color": ink, "alpha": 0.75, "ha": "center", "va": "top", **lettering.style(0.85 * size)}
        drawn.note = ax.annotate(note, (0.5, 0), (0, -0.4 * size), annotation_clip=False, **place, **look)
    drawn.count += 1


def _fitted_names(axis: Axis, size: float, width: float) -> tuple[Axis, bool]:
    """An x axis whose names are broken into lines, and whether they must stand upright instead."""
    if axis.style != "names" or not axis.ticks:
        return axis, False
    room = int(0.75 * width / len(axis.ticks) / (0.92 * CHARACTER * size))  # in characters
    if any(len(word) > room for name in axis.ticks.values() for word in str(name).split()):
        return axis, True
    return replace(
        axis, ticks={at: textwrap.fill(str(name), room or 1) for at, name in axis.ticks.items()}
    ), False


def _join(plot: Plot, ax: Axes) -> _Drawn:
    scales = (plot.x.log, plot.y.log, plot.x.ticks, plot.y.ticks)
    drawn: _Drawn | None = getattr(ax, _RECORD, None)
    if drawn is None or not ax.has_data():
        setattr(ax, _RECORD, drawn := _Drawn(scales))
    if drawn.scales != scales:
        raise DataError(
            "ax: it holds a plot on other scales, such as another family's probability paper, where this one "
            "would be misread. Give it axes of its own."
        )
    return drawn


def _set_axis(
    ax: Axes, side: str, axis: Axis, extent: tuple[float, float], drawn: _Drawn, size: float
) -> None:
    target = getattr(ax, f"{side}axis")
    if drawn.count:
        low, high = getattr(ax, f"get_{side}lim")()
        extent = min(extent[0], low), max(extent[1], high)
    # Limits first: a logarithmic scale would complain of the default ones, which start at 0.
    getattr(ax, f"set_{side}lim")(*extent)
    getattr(ax, f"set_{side}scale")("log" if axis.log else "linear")
    ticks, label = Ticks(axis, drawn.lettering, 0.92 * size), drawn.lettering.plain(axis.label)
    target.set_major_locator(ticks)
    target.set_major_formatter(ticker.FuncFormatter(ticks.label))
    target.set_minor_formatter(ticker.NullFormatter())
    # Rules at 2 to 9 times each power of ten, as on printed paper, while they can be told apart.
    ruled = axis.log and 8 < extent[1] / extent[0] < 1e6
    target.set_minor_locator(
        ticker.LogLocator(subs=range(2, 10), numticks=99) if ruled else ticker.NullLocator()
    )
    target.set_tick_params(
        labelsize=0.92 * size, labelfontfamily=list(drawn.lettering.families), length=3, width=0.6
    )
    target.set_tick_params("minor", length=1.8, width=0.4)
    target.set_label_text(label, **drawn.lettering.style(size))


def _rule(ax: Axes, plot: Plot, ink: Any) -> None:
    """A faint grid, and axis lines at the left and the foot."""
    ax.set_axisbelow(True)
    for side in "xy":
        if getattr(plot, side).style != "names":
            getattr(ax, f"{side}axis").grid(True, color=colors.to_rgba(ink), alpha=0.13, linewidth=0.5)
            getattr(ax, f"{side}axis").grid(
                True, "minor", color=colors.to_rgba(ink), alpha=0.06, linewidth=0.4
            )
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_linewidth(0.6)


def _legend(ax: Axes, drawn: _Drawn, size: float, width: float, below: bool, labelled: bool) -> Any:
    labels = [_wrapped(label, 0.7 * width, size) for label, _ in drawn.keys]
    place: dict[str, Any] = {"loc": "best", "framealpha": 0.85, "edgecolor": "none"}
    if below:
        drop = transforms.ScaledTranslation(
            0, -size * (FOOT - 1.4 * (not labelled)) / 72, ax.figure.dpi_scale_trans
        )
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": ax.transAxes + drop}
        place |= {"ncols": legend_columns(labels, size, width), "frameon": False, "borderaxespad": 0}
    font = {"family": drawn.lettering.families, "size": 0.92 * size}
    spacing: dict[str, Any] = {
        "handlelength": 2.4,
        "handletextpad": 0.5,
        "columnspacing": 1.3,
        "labelspacing": 0.35,
    }
    legend = ax.legend([parts for _, parts in drawn.keys], labels, prop=font, **spacing, **place)
    for text in legend.get_texts():
        text.set(parse_math=False, usetex=False)
    return legend


def legend_columns(labels: list[str], size: float, width: float) -> int:
    """The fewest columns that give the fewest rows, within `width` points."""
    needs = [0.92 * size * (_KEY + 0.88 * CHARACTER * len(label)) for label in labels]
    for rows in range(1, len(needs)):
        columns = [max(needs[start : start + rows]) for start in range(0, len(needs), rows)]
        if sum(columns) <= 0.9 * width:
            return len(columns)
    return 1


def _wrapped(text: str, width: float, size: float) -> str:
    return textwrap.fill(text, max(int(width / (0.88 * CHARACTER * size)), 12), break_on_hyphens=False)
