"""A table, described as data. `static/table.js` sorts, searches and downloads it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.display import number


@dataclass(frozen=True)
class Table:
    """The columns of `frame`, taking `width` of a row. The index is not shown.

    A click on a row gives its index label to the trait named by `sets`; `selected` is the label to mark.
    `formats` maps columns to functions that print a value; the CSV keeps every digit. `bars` names
    columns of shares from 0 to 1, drawn as bars behind the numbers. `together` maps a tuple of columns,
    such as the ends of an interval, to a function that prints a row of them with like digits.
    """

    title: str
    frame: pd.DataFrame
    width: float = 1.0
    sets: str | None = None
    selected: Any = None
    formats: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)
    bars: tuple[str, ...] = ()
    note: str = ""
    together: Mapping[Any, Callable[[list[float]], list[str]]] = field(default_factory=dict)

    def _printed(self, name: Any, values: list[Any]) -> list[str]:
        for names, show_row in self.together.items():
            if name in names:
                rows = self.frame[list(names)].head(len(values)).to_numpy().tolist()
                return [show_row(row)[names.index(name)] for row in rows]
        show = self.formats.get(name, _text)
        return ["–" if pd.isna(value) else show(value) for value in values]

    def encode(self) -> dict[str, Any]:
        columns = [
            {
                "name": str(name),
                "numeric": values.dtype.kind in "fiu",
                "bar": name in self.bars,
                "values": [_plain(value) for value in values.tolist()],
                "text": self._printed(name, values.tolist()),
            }
            for name, values in self.frame.items()
        ]
        plain = {name: getattr(self, name) for name in ("title", "width", "sets", "note")}
        keys = [_plain(key) for key in self.frame.index.tolist()]
        return {"kind": "table", **plain, "columns": columns, "keys": keys, "selected": _plain(self.selected)}

    def html(self, most: int = 12) -> str:
        """The first rows, for pages that run no script."""
        columns = [self._printed(name, values.tolist()) for name, values in self.frame.head(most).items()]
        head = "".join(f"<th>{escape(str(name))}</th>" for name in self.frame.columns)
        rows = ["".join(f"<td>{escape(cell)}</td>" for cell in row) for row in zip(*columns, strict=True)]
        more = f" (first {most} of {len(self.frame):,} rows)" if len(self.frame) > most else ""
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        caption = f"<caption>{escape(self.title)}{more}</caption>"
        return f"<table>{caption}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _text(value: Any) -> str:
    return number(value) if isinstance(value, float) else str(value)


def _plain(value: Any) -> Any:
    """`value` as JSON can carry it."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    if pd.isna(value):
        return None
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    return value if isinstance(value, bool | int | float) else str(value)
