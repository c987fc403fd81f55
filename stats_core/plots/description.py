"""A plot, described as data. Matplotlib draws it in `render`, and BokehJS in the widgets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats, Ints

#: A number picks from a colour-blind-safe palette; "ink", "muted" and "alert" follow the theme.
Color = int | str
#: What hovering shows: a heading -> one number or text for each point.
Tips = Mapping[str, ArrayLike]

MOST_POINTS = 4000


@dataclass(frozen=True)
class Axis:
    """An axis. An end of `limits` that is None follows the data.

    `ticks` maps positions to labels, the most important first: those that would overlap are left out.
    `style` is "number", "whole" or "percent"; or "names" for ticks that a figure must show all of.
    """

    label: str = ""
    log: bool = False
    limits: tuple[float | None, float | None] = (None, None)
    ticks: Mapping[float, str] | None = None
    style: str = "number"

    def extent(self, values: Floats) -> tuple[float, float]:
        """The range to show."""
        given = np.array([end for end in self.limits if end is not None], dtype=float)
        values = np.concatenate([values, given])
        values = np.log(values[values > 0]) if self.log else values
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if values.size else (0.0, 1.0)
        margin = 0.04 * (high - low) or 0.1 * abs(high) or 1.0
        ends = np.array([low - margin, high + margin])
        start, end = np.exp(ends.clip(-700, 700)) if self.log else ends
        first, last = self.limits
        return float(start if first is None else first), float(end if last is None else last)

    def inner(self, values: ArrayLike) -> Floats:
        """The range of `values` without its rim, where a label would be cut off."""
        spread = np.geomspace if self.log else np.linspace
        return np.asarray(spread(np.min(values), np.max(values), 34))[[1, -2]]

    def drawable(self, values: Floats, extent: tuple[float, float]) -> Floats:
        """`values`, with those at infinity moved to a finite place beyond `extent`."""
        low, high = extent
        if self.log:
            return np.where(values <= 0, low / 1e3, np.where(values == np.inf, high * 1e3, values))
        far = 10 * (high - low)
        return np.where(np.isinf(values), np.where(values < 0, low - far, high + far), values)


@dataclass(frozen=True)
class Layer:
    """One kind of mark. Its `glyph`, and its coordinates in `x` and `y`, go by Bokeh's names."""

    glyph: str
    x: dict[str, Floats]
    y: dict[str, Floats]
    columns: dict[str, Any]
    tips: dict[str, Any]
    style: dict[str, Any]
    label: str | None
    frames: bool


@dataclass
class Plot:
    """A plot that takes `width` of a row. Each drawing method adds a layer and returns the plot.

    They all accept `color`, `alpha`, `label` (for the legend), `tips`, and `frames=False` for a layer
    that should not widen the axes. A click gives (x, y) to the trait named by `sets`; dragging a box
    gives (x0, x1, y0, y1) to the one named by `selects`, and a click then gives it None.

    `note` stands under the plot wherever it is drawn, and `hint` only where a mouse can act on it.
    ``legend=False`` is for a plot whose neighbour has the same legend; drawn alone, it gets its own.
    """

    title: str
    x: Axis
    y: Axis
    width: float = 1.0
    height: int = 340
    sets: str | None = None
    selects: str | None = None
    note: str = ""
    hint: str = ""
    legend: bool = True
    layers: list[Layer] = field(default_factory=list)

    def line(
        self, x: ArrayLike, y: ArrayLike, *, dash: bool = False, weight: float = 2, **common: Any
    ) -> Self:
        """A curve. NaN lifts the pen."""
        return self._add("line", {"x": x}, {"y": y}, dash=dash, weight=weight, **common)

    def steps(self, x: ArrayLike, y: ArrayLike, **style: Any) -> Self:
        """A right-continuous step function."""
        return self.line(np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1], **style)

    def points(
        self, x: ArrayLike, y: ArrayLike, *, marker: str = "circle", size: float = 7, **common: Any
    ) -> Self:
        """Bokeh markers, or "left" and "right" triangles. ``hollow=True`` leaves them unfilled."""
        return self._add("scatter", {"x": x}, {"y": y}, marker=marker, size=size, **common)

    def band(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, *, alpha: float = 0.18, **common: Any
    ) -> Self:
        return self._add("varea", {"x": x}, {"y1": low, "y2": high}, alpha=alpha, **common)

    def area(self, x: ArrayLike, y: ArrayLike, *, alpha: float = 0.18, **common: Any) -> Self:
        """A filled polygon."""
        return self._add("patch", {"x": x}, {"y": y}, alpha=alpha, **common)

    def bars(
        self, left: ArrayLike, right: ArrayLike, bottom: ArrayLike, top: ArrayLike, **common: Any
    ) -> Self:
        """Rectangles. `alpha` may hold a value for each, which makes a heat map."""
        common.setdefault("alpha", 0.45)
        return self._add("quad", {"left": left, "right": right}, {"bottom": bottom, "top": top}, **common)

    def segments(self, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, **common: Any) -> Self:
        """Straight pieces. They take `dash` and `weight` like a line, and may end at infinity."""
        return self._add("segment", {"x0": x0, "x1": x1}, {"y0": y0, "y1": y1}, **common)

    def vertical(self, x: ArrayLike, **style: Any) -> Self:
        """Rules across the whole plot."""
        return self.segments(x, -np.inf, x, np.inf, **style)

    def horizontal(self, y: ArrayLike, **style: Any) -> Self:
        return self.segments(-np.inf, y, np.inf, y, **style)

    def text(
        self, x: ArrayLike, y: ArrayLike, text: ArrayLike, *, anchor: str = "center", **common: Any
    ) -> Self:
        """Words at points. `anchor` is the part of the text that sits there, as in "bottom_left"."""
        common.setdefault("color", "ink")
        return self._add("text", {"x": x}, {"y": y}, columns={"text": text}, anchor=anchor, **common)

    def contours(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, levels: Mapping[float, str], **style: Any
    ) -> Self:
        """The curves on which z[row of y, column of x] equals each level, with that level's label."""
        import contourpy  # only these plots pay for loading it

        tracer = contourpy.contour_generator(x, y, np.ma.masked_invalid(z), line_type="Separate")
        pieces, spots, words = [np.empty((0, 2))], [np.empty((0, 2))], []
        first, last = np.transpose([self.x.inner(x), self.y.inner(y)])
        for level, word in levels.items():
            curves: Any = tracer.lines(level)
            pieces += [part for curve in curves for part in (curve, np.full((1, 2), np.nan))]
            longest = max(curves, key=len, default=np.empty((0, 2)))
            clear = longest[((longest > first) & (longest < last)).all(axis=1)]
            if word and len(clear):
                spots.append(self._free_spot(clear, np.concatenate(spots), (x, y))[None])
                words.append(word)
        path, at = np.concatenate(pieces), np.concatenate(spots)
        self.line(path[:, 0], path[:, 1], **{"weight": 1.25, **style})
        return self.text(at[:, 0], at[:, 1], words, boxed=True, frames=False)

    def _free_spot(self, path: Floats, taken: Floats, grid: tuple[ArrayLike, ArrayLike]) -> Floats:
        """The point of `path` that is farthest from the labels so far: those `taken`, and those drawn."""
        drawn = [np.c_[one.x["x"], one.y["y"]] for one in self.layers if one.glyph == "text"]
        taken = np.concatenate([taken, *drawn])
        if not len(taken):
            return path[3 * len(path) // 4]
        gaps = np.zeros((len(path), len(taken)))
        for side, (axis, values) in enumerate(zip((self.x, self.y), grid, strict=True)):
            scale: Any = np.log if axis.log else np.asarray
            gaps += ((scale(path[:, side, None]) - scale(taken[:, side])) / np.ptp(scale(values))) ** 2
        return path[gaps.min(axis=1).argmax()]

    def _add(
        self,
        glyph: str,
        x: dict[str, ArrayLike],
        y: dict[str, ArrayLike],
        *,
        color: Color = 0,
        alpha: ArrayLike = 1.0,
        label: str | None = None,
        tips: Tips | None = None,
        frames: bool = True,
        columns: Tips | None = None,
        **style: Any,
    ) -> Self:
        size = np.broadcast(*x.values(), *y.values()).size
        rows = thin(size)
        if len(rows) < size:
            gaps = np.isnan(np.broadcast_to(np.asarray(next(iter(x.values())), dtype=float), size))
            rows = np.union1d(rows, np.flatnonzero(gaps)[:MOST_POINTS])
            self.note = self.note or f"Thinned for drawing: {len(rows):,} of {size:,} points."

        def taken(named: Tips | None, dtype: Any = None) -> dict[str, Any]:
            return {k: np.broadcast_to(np.asarray(v, dtype), size)[rows] for k, v in (named or {}).items()}

        extra = taken(columns) | (taken({"alpha": alpha}) if np.ndim(alpha) else {})
        style |= {"color": color, "alpha": None if np.ndim(alpha) else alpha}
        self.layers.append(
            Layer(glyph, taken(x, float), taken(y, float), extra, taken(tips), style, label, frames)
        )
        return self

    def extent(self, side: str) -> tuple[float, float]:
        """The range of the axis "x" or "y"."""
        framing = [v for layer in self.layers if layer.frames for v in getattr(layer, side).values()]
        return getattr(self, side).extent(np.concatenate([np.empty(0), *framing]))

    def encode(self) -> dict[str, Any]:
        """The description in the form that travels to a browser."""
        axes: dict[str, Any] = {}
        data = [{name: _packed(values) for name, values in layer.columns.items()} for layer in self.layers]
        for side in "xy":
            axis: Axis = getattr(self, side)
            extent = self.extent(side)
            ticks = (
                None if axis.ticks is None else [[float(at), str(word)] for at, word in axis.ticks.items()]
            )
            axes[side] = {"label": axis.label, "log": axis.log, "style": axis.style}
            axes[side] |= {"extent": extent, "ticks": ticks}
            for layer, columns in zip(self.layers, data, strict=True):
                columns |= {k: _packed(axis.drawable(v, extent)) for k, v in getattr(layer, side).items()}
        layers = [
            {"glyph": layer.glyph, "style": layer.style, "label": layer.label, "data": columns}
            | {"tips": [[str(name), _packed(values)] for name, values in layer.tips.items()]}
            for layer, columns in zip(self.layers, data, strict=True)
        ]
        plain = {
            name: getattr(self, name) for name in ("title", "width", "height", "sets", "selects", "legend")
        }
        note = f"{self.note} {self.hint}".strip()
        return {"kind": "plot", **plain, "note": note, **axes, "layers": layers}


def _packed(values: Any) -> bytes | Sequence[str]:
    """Numbers travel as binary."""
    return values.astype("<f8").tobytes() if values.dtype.kind in "fiu" else [str(v) for v in values]


def thin(size: int, most: int = MOST_POINTS) -> Ints:
    """At most `most` of `size` row numbers, evenly spread but closer in the tails of sorted data."""
    if size <= most:
        return np.arange(size)
    tail = np.geomspace(1, size / 2, most // 8) - 1
    rows = np.concatenate([np.linspace(0, size - 1, most - 2 * tail.size), tail, size - 1 - tail])
    return np.unique(rows.round().astype(np.int64))
