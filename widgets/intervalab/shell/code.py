"""Python source text. Every value goes through `literal`, so a user's text stays text."""

import math
import textwrap
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

_WIDTH = 100
_MOST_CELLS = 50_000


class Name(str):
    """Code that is written as it is: a variable, or a call."""


def literal(value: Any) -> str:
    """An expression whose value equals `value`."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    match value:
        case Name():
            return str(value)
        case float() if not math.isfinite(value):
            return f"float('{value}')"
        case None | bool() | int() | float() | str():
            return repr(value)
        case Mapping():
            return "{" + ", ".join(f"{literal(key)}: {literal(item)}" for key, item in value.items()) + "}"
        case list():
            return "[" + ", ".join(map(literal, value)) + "]"
        case tuple():
            return "(" + ", ".join(map(literal, value)) + (",)" if len(value) == 1 else ")")
    return "None" if pd.isna(value) else repr(str(value))


def call(function: str, /, *arguments: Any, **keywords: Any) -> Name:
    """A call of `function`. Keywords that are None are left out."""
    parts = [*map(literal, arguments), *(f"{k}={literal(v)}" for k, v in keywords.items() if v is not None)]
    line = f"{function}({', '.join(parts)})"
    if len(line) > _WIDTH - 12:
        line = f"{function}(\n" + "".join(textwrap.indent(part, "    ") + ",\n" for part in parts) + ")"
    return Name(line)


def table_code(frame: pd.DataFrame, needed: Collection[Any]) -> str:
    """Lines that define ``table``, holding the `needed` columns of `frame`, or all if none is named."""
    kept = [name for name in frame.columns if name in needed or not needed]
    if len(frame) * len(kept) > _MOST_CELLS:
        return (
            f"# {len(frame):,} rows are too many to write out here. Name the file that holds them.\n"
            f"table = pd.DataFrame(sc.read_table('data.csv'), columns={literal(kept)})"
        )
    lines = [f"    {literal(name)}: [\n{_wrapped(frame[name].tolist())}    ],\n" for name in kept]
    return "table = pd.DataFrame({\n" + "".join(lines) + "})"


def _wrapped(values: list[Any]) -> str:
    lines = [""]
    for text in map(literal, values):
        if lines[-1] and len(lines[-1]) + len(text) > _WIDTH - 10:
            lines.append("")
        lines[-1] += f" {text},"
    return "".join(f"       {line}\n" for line in lines)
