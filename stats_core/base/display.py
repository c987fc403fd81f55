"""How numbers and results print."""

import math
from html import escape

import pandas as pd

_DIGITS = 4


def number(value: float, error: float = 0.0, span: float = math.inf) -> str:
    """`value` to four significant digits.

    It gets more where a difference of `span` would not show otherwise, and none past the leading digit
    of its simulation `error`.
    """
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    size = _exponent(value)
    last = min(size - _DIGITS + 1, 0) if size < 9 else size - _DIGITS + 1
    if 0 < span < math.inf:
        last = min(last, _exponent(span) - 1)
    if 0 < error < math.inf:
        last = min(max(last, _exponent(error)), size)
    last = max(last, size - 15)
    if size >= -4 and (size < 9 or last <= 0):
        return f"{round(value, -last):.{max(-last, 0)}f}"
    return f"{value:.{size - last}e}"


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def percent(share: float) -> str:
    """0.9 as "90%", and 0.9999 as "99.99%"."""
    return f"{100 * share:.10g}%"


def plural(count: float, noun: str) -> str:
    """ "1 failure", "1,200 failures"."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


class Printable:
    """A result that prints as a title, a table and its warnings, in a terminal and in a notebook."""

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        raise NotImplementedError

    def _warning_lines(self) -> list[str]:
        return [f"Warning: {text}" for text in getattr(self, "warnings", ())]

    def __repr__(self) -> str:
        title, table = self._display()
        body = [] if table is None else [table.to_string(float_format=number, na_rep="–", max_rows=40)]
        return "\n".join([title, *body, *self._warning_lines()])

    def _repr_html_(self) -> str:
        title, table = self._display()
        body = "" if table is None else table.to_html(float_format=number, na_rep="–", max_rows=40, border=0)
        notes = "".join(f"<p>{escape(line)}</p>" for line in self._warning_lines())
        heading = escape(title).replace("\n", "<br>")
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{heading}</p>{body}{notes}</div>'
