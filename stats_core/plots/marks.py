"""The layers of a plot as Matplotlib artists, patterned so that greyscale tells them apart."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from stats_core.base.arrays import Floats
from stats_core.plots import theme
from stats_core.plots.description import Color, Layer, Plot
from stats_core.plots.lettering import Lettering

#: Sizes are described in the pixels of a screen. This many points on paper look alike.
_POINTS_PER_PIXEL = 0.68
_SYMBOLS = {"circle": "o", "square": "s", "diamond": "D", "triangle": "^", "inverted_triangle": "v"}
_SYMBOLS |= {"left": "<", "right": ">", "star": "*", "x": "x", "cross": "+", "dash": "_"}
_ALIGNMENTS = {"center": "center_center"}


class Marks:
    """Draws the layers of `plot` on `ax`.

    `earlier` counts the plots that are there already. Colours and patterns move on by so many places.
    """

    def __init__(
        self, plot: Plot, ax: Axes, ink: Any, lettering: Lettering, font_size: float, earlier: int
    ) -> None:
        self._plot, self._ax, self._ink, self._earlier = plot, ax, ink, earlier
        self._lettering, self._font_size = lettering, font_size
        self._extents = {side: plot.extent(side) for side in "xy"}
        self._shown = [
            layer for layer in plot.layers if layer.style["alpha"] != 0
        ]  # the others are for hovering
        self._dashes = _dashes(self._shown, earlier)

    def draw(self) -> dict[str, list[Any]]:
        """Draw every layer, and return the artists that make the key of each label."""
        keys: dict[str, list[Any]] = {}
        for order, layer in enumerate(self._shown):
            at = {
                name: getattr(self._plot, side).drawable(values, self._extents[side])
                for side in "xy"
                for name, values in getattr(layer, side).items()
            }
            # Above the grid and below the axis lines, in the order of the description.
            key = getattr(self, f"_{layer.glyph}")(layer, zorder=1 + order / len(self._shown), **at)
            if layer.label and key is not None and next(iter(at.values())).size:
                parts = keys.setdefault(layer.label, [])
                parts += [key] * all(type(part) is not type(key) or _differ(part, key) for part in parts)
        return keys

    def _color(self, color: Color) -> Any:
        if isinstance(color, str):
            return self._ink if color == "ink" else theme.NAMED[color]
        return theme.PALETTE[(color + self._earlier) % len(theme.PALETTE)]

    def _place(self, layer: Layer, alike: Callable[[Layer], bool]) -> int:
        """The place of the layer's colour among those of the layers that only colour would tell from it."""
        found = dict.fromkeys(
            other.style["color"] for other in self._shown if other.glyph == layer.glyph and alike(other)
        )
        return list(found).index(layer.style["color"]) + self._earlier if alike(layer) else 0

    def _stroke(self, layer: Layer) -> dict[str, Any]:
        style = layer.style
        dashes = self._dashes.get(_series(layer), theme.DASHES[1] if style.get("dash") else ())
        return {
            "color": self._color(style["color"]),
            "alpha": style["alpha"],
            "linewidth": _POINTS_PER_PIXEL * style.get("weight", 1.5),
            "linestyle": (0, dashes) if dashes else "solid",
        }

    def _line(self, layer: Layer, x: Floats, y: Floats, zorder: float) -> Line2D:
        look = self._stroke(layer)
        self._ax.add_line(Line2D(x, y, zorder=zorder, label=layer.label, solid_capstyle="butt", **look))
        return Line2D([], [], **look)

    def _segment(self, layer: Layer, x0: Floats, x1: Floats, y0: Floats, y1: Floats, zorder: float) -> Line2D:
        look, pieces = self._stroke(layer), np.stack([x0, y0, x1, y1], axis=1).reshape(-1, 2, 2)
        self._ax.add_collection(
            LineCollection(list(pieces), zorder=zorder, label=layer.label, **look), autolim=False
        )
        return Line2D([], [], solid_capstyle="butt", **look)

    def _scatter(self, layer: Layer, x: Floats, y: Floats, zorder: float) -> Line2D:
        style, color = layer.style, self._color(layer.style["color"])
        marker = style["marker"]
        if marker == "circle" and not style.get("hollow"):
            place = self._place(
                layer, lambda other: other.style["marker"] == marker and not other.style.get("hollow")
            )
            marker = theme.MARKERS[place % len(theme.MARKERS)]
        look: dict[str, Any] = {
            "linestyle": "none",
            "marker": _SYMBOLS[marker],
            # A diamond is measured along its side, and would look larger than the rest.
            "markersize": _POINTS_PER_PIXEL * style["size"] * (0.75 if marker == "diamond" else 1),
            "markeredgewidth": 0.8 if style.get("hollow") or marker in ("x", "cross", "dash") else 0.3,
            "markerfacecolor": "none" if style.get("hollow") else color,
            "markeredgecolor": color,
            "color": color,
        }
        self._ax.add_line(Line2D(x, y, alpha=style["alpha"], zorder=zorder, label=layer.label, **look))
        return Line2D([], [], **look | {"markersize": np.clip(look["markersize"], 4, 6.5)})

    def _varea(self, layer: Layer, x: Floats, y1: Floats, y2: Floats, zorder: float) -> Patch:
        color = self._color(layer.style["color"])
        look: dict[str, Any] = {"facecolor": colors.to_rgba(color, layer.style["alpha"]), "linewidth": 0}
        self._ax.fill_between(x, y1, y2, zorder=zorder, label=layer.label, **look)
        # Two tints are one grey, so bands of several colours are edged in the dashes of their curves.
        if (
            self._earlier
            or len({other.style["color"] for other in self._shown if other.glyph == "varea"}) > 1
        ):
            own = [dashes for (of, *_), dashes in self._dashes.items() if of == layer.style["color"]]
            edge: dict[str, Any] = {"linestyle": (0, own[0]) if own and own[0] else "solid", "linewidth": 0.5}
            for y in (y1, y2):
                self._ax.add_line(Line2D(x, y, color=color, alpha=0.8, zorder=zorder, **edge))
        return Patch(**look)

    def _patch(self, layer: Layer, x: Floats, y: Floats, zorder: float) -> Patch:
        look: dict[str, Any] = {
            "facecolor": colors.to_rgba(self._color(layer.style["color"]), layer.style["alpha"]),
            "linewidth": 0,
        }
        self._ax.fill(x, y, zorder=zorder, label=layer.label, **look)
        return Patch(**look)

    def _quad(
        self, layer: Layer, left: Floats, right: Floats, bottom: Floats, top: Floats, zorder: float
    ) -> Patch | None:
        color, alpha = self._color(layer.style["color"]), layer.style["alpha"]
        corners = np.stack([left, bottom, right, bottom, right, top, left, top], axis=1).reshape(-1, 4, 2)
        faces = np.tile(colors.to_rgba(color), (len(corners), 1))
        faces[:, 3] = layer.columns["alpha"] if alpha is None else alpha
        place = self._place(layer, lambda other: other.label is not None)
        look: dict[str, Any] = {
            "hatch": theme.HATCHES[place % len(theme.HATCHES)],
            "edgecolor": color,
            "linewidth": 0,
        }
        bars = PolyCollection(list(corners), facecolors=faces, zorder=zorder, label=layer.label, **look)
        bars.set_hatch_linewidth(0.5)
        self._ax.add_collection(bars, autolim=False)
        return Patch(facecolor=faces[-1], hatch_linewidth=0.5, **look) if len(faces) else None

    def _text(self, layer: Layer, x: Floats, y: Floats, zorder: float) -> None:
        up, across = _ALIGNMENTS.get(layer.style["anchor"], layer.style["anchor"]).split("_")
        backing = {"facecolor": self._ax.get_facecolor(), "alpha": 0.85, "linewidth": 0, "pad": 0.8}
        for x_at, y_at, text in zip(x, y, layer.columns["text"], strict=True):
            words = self._lettering.plain(str(text))
            self._ax.annotate(
                words,
                (x_at, y_at),
                (0, {"bottom": 1.5, "top": -1.5, "center": 0}[up]),
                textcoords="offset points",
                ha=across,
                va=up,
                color=self._color(layer.style["color"]),
                bbox=backing if layer.style.get("boxed") else None,
                zorder=zorder + 1,
                annotation_clip=True,
                in_layout=False,
                **self._lettering.style(0.92 * self._font_size),
            )


def _series(layer: Layer) -> tuple[Color, bool, str]:
    return layer.style["color"], bool(layer.style.get("dash")), layer.glyph


def _dashes(layers: list[Layer], earlier: int) -> dict[tuple[Color, bool, str], tuple[float, ...]]:
    """A pattern of its own for each series of curves in the legend.

    The first that is described as solid stays so, and one that is described as dashed never turns solid.
    Faint curves, such as the chains of a trace, are too ragged for a pattern to show.
    """
    named = [layer for layer in layers if layer.label and layer.style["alpha"] == 1]
    curves = [layer for layer in named if layer.glyph == "line"]
    rules = [layer for layer in named if layer.glyph == "segment" and layer.style.get("dash")]
    # Grey curves, and the steps of an estimate in ink, differ from the coloured ones in weight and shape.
    solid = [layer for layer in curves if not layer.style["dash"] and isinstance(layer.style["color"], int)]
    dashed = [layer for layer in curves if layer.style["dash"]] + rules
    found = {series: earlier + i for i, series in enumerate(dict.fromkeys(map(_series, solid)))}
    first = earlier + max(len(found), 1)
    found |= {series: first + i for i, series in enumerate(dict.fromkeys(map(_series, dashed)))}
    patterns = len(theme.DASHES) - 1
    return {series: theme.DASHES[place and 1 + (place - 1) % patterns] for series, place in found.items()}


def _differ(a: Any, b: Any) -> bool:
    """Whether one key is a curve and the other a marker, so that both belong in a legend's entry."""
    return isinstance(a, Line2D) and (a.get_linestyle() == "None") != (b.get_linestyle() == "None")
