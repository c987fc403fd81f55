"""Tick marks for a figure: plain numbers on every scale, and labels that never overlap.

The widgets choose theirs in the browser, where the range changes with every zoom.
"""

import math
from typing import Any

import numpy as np
from matplotlib import ticker

from stats_core.plots.description import Axis
from stats_core.plots.lettering import Lettering

#: The room that a tick would like, in font sizes.
_ROOM = {"x": 5.5, "y": 3.2}
#: The mean width of a character, in font sizes. It errs on the wide side for digits.
CHARACTER = 0.62


def tick_label(value: float, style: str, exponent: bool = False) -> str:
    """Very small and very large numbers get an exponent, and any other but 0 does on request."""
    if style == "percent":
        return f"{tick_label(100 * value, 'number', exponent)}%"
    value = float(f"{value:.13g}") + 0.0  # no rounding error of the step, and no minus zero
    size = abs(value)
    short = np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", "")
    if (exponent and size) or 0 < size < 1e-4 or size >= 1e15 or (size >= 1e7 and len(short) < 8):
        return short.replace("-", "−")
    plain = f"{value:,.15g}" if size >= 1e4 else np.format_float_positional(value, trim="-")
    return plain.replace("-", "−")


def _with_decimals(label: str, decimals: int) -> str:
    """`label` filled up with zeros, so that 5 stands beside 4.9 as 5.0."""
    digits = label.rstrip("%")
    if not decimals or "e" in digits or digits == "0":
        return label
    whole, _, fraction = digits.partition(".")
    return f"{whole}.{fraction.ljust(decimals, '0')}{label[len(digits) :]}"


class Ticks(ticker.Locator):
    """The ticks of an `Axis`. They are chosen as the figure is drawn, when the axis's length is known."""

    axis: Any

    def __init__(self, described: Axis, lettering: Lettering, font_size: float) -> None:
        self._described, self._font_size = described, font_size
        self._decimals, self._exponents = 0, False
        given = described.ticks or {}
        # Matplotlib makes tick labels as it needs them, so these cannot be told to ignore "$".
        self._labels = {
            float(at): lettering.plain(str(text)).replace("$", r"\$") for at, text in given.items()
        }

    def label(self, value: float, position: int | None = None) -> str:
        if self._described.ticks is None:
            return _with_decimals(tick_label(value, self._described.style, self._exponents), self._decimals)
        return self._labels.get(value, "")

    def __call__(self) -> list[float]:
        start, end = sorted(self.axis.get_view_interval())
        side, box = self.axis.axis_name, self.axis.axes.bbox
        length = (box.width if side == "x" else box.height) * 72 / self.axis.figure.dpi / self._font_size
        offered = (
            self._round(start, end, length / _ROOM[side]) if self._described.ticks is None else self._labels
        )
        inside = [at for at in offered if start <= at <= end]
        if self._described.style == "names":
            return inside
        if self._described.ticks is None and not self._described.log:
            labels = [tick_label(at, self._described.style).rstrip("%") for at in inside]
            self._exponents = any("e" in text for text in labels)  # one notation along an even scale
            self._decimals = max(
                (len(text.partition(".")[2]) for text in labels if "e" not in text), default=0
            )
        scale = math.log if self._described.log else float
        kept: list[tuple[float, float, float]] = []
        for at in inside:
            place = length * (scale(at) - scale(start)) / (scale(end) - scale(start))
            reach = CHARACTER * len(self.label(at)) / 2 + 0.4 if side == "x" else 0.65
            if all(abs(place - other) >= reach + other_reach for _, other, other_reach in kept):
                kept.append((at, place, reach))
        return sorted(at for at, _, _ in kept)

    def _round(self, start: float, end: float, wanted: float) -> list[float]:
        """About `wanted` round numbers, the most important first."""
        decades = math.log10(end) - math.log10(start) if self._described.log else 0.0
        if decades < 0.9:
            whole = self._described.style == "whole"
            steps = ticker.MaxNLocator(max(round(wanted) + 1, 3), steps=[1, 2, 5, 10], integer=whole)
            return [float(at) for at in steps.tick_values(start, end)]
        multiples = (
            (1, 2, 5)
            if wanted >= 2.2 * decades or decades < 2
            else (1, 3)
            if wanted >= 1.5 * decades
            else (1,)
        )
        stride = math.ceil(decades / max(wanted, 3))
        powers = range(math.floor(math.log10(start)), math.floor(math.log10(end)) + 1)
        return [
            float(f"{multiple}e{power}") for multiple in multiples for power in powers if power % stride == 0
        ]
