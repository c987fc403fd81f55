"""Finding a column and taking numbers from it. Errors count rows from 1, below the header."""

import difflib
from collections.abc import Hashable, Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.errors import DataError
from stats_core.data import numerals


def plain(value: Any) -> Any:
    """A cell or label as a built-in value, so that its repr is readable and can be typed back."""
    value = value.item() if isinstance(value, np.number | np.bool_ | np.str_) else value
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def shown(value: Any) -> str:
    """A cell or label, short enough for a message."""
    text = repr(plain(value))
    return text if len(text) <= 60 else text[:57] + "..."


def listed(values: Any, most: int = 8) -> str:
    """The first few of `values`, for a message."""
    rest = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, list(values[:most]))) + rest


def find_column(frame: pd.DataFrame, name: Hashable, argument: str) -> Hashable:
    """The label of the column called `name`, whatever its letter case and stray spaces.

    `argument` is the keyword through which the user gave the name.
    """
    if isinstance(name, str) and frame.columns.is_unique and name in frame.columns:
        return name
    labels = [plain(label) for label in frame.columns]
    if not isinstance(name, Hashable) or isinstance(name, bool):
        raise DataError(f"{argument}: expected the name of a column, got {shown(name)}.", argument, labels)
    folded = [" ".join(str(label).casefold().split()) for label in labels]
    wanted = " ".join(str(name).casefold().split())
    found = [label for label in labels if label == name]
    found = found or [label for label, text in zip(labels, folded, strict=True) if text == wanted]
    if len(found) == 1:
        return found[0]
    if found:
        raise DataError(
            f"{argument}: {len(found)} columns are called {shown(name)}. Give them different names."
        )
    close = difflib.get_close_matches(wanted, folded, n=1)
    hint = f" Did you mean {shown(labels[folded.index(close[0])])}?" if close else ""
    message = f"{argument}: there is no column {shown(name)}. The columns are {listed(labels)}.{hint}"
    raise DataError(message, argument, labels)


def distinct(column: pd.Series) -> tuple[Ints, list[Any]]:
    """Codes and levels: row i holds ``levels[codes[i]]``. Text is stripped; None is an empty cell."""
    try:
        codes, found = pd.factorize(column)
    except TypeError:  # cells that are lists or dictionaries
        codes, found = pd.factorize(column.map(str))
    levels = [level.strip() if isinstance(level, str) else level for level in found.tolist()]
    return codes, [*levels, None] if (codes < 0).any() else levels


def texts(column: pd.Series) -> list[str]:
    """Every cell as text, with "" for an empty one."""
    cells = np.asarray(column, dtype=object)
    if pd.api.types.infer_dtype(cells, skipna=False) == "string":
        return cells.tolist()
    return [*map(str, column.to_numpy(dtype=object, na_value=""))]


def is_missing(level: object) -> bool:
    """Whether one of `distinct`'s levels stands for "no value"."""
    return level is None or (isinstance(level, str) and level.lower() in numerals.MISSING)


def is_number(level: object) -> bool:
    """Whether a cell is a number, as opposed to text, a date or true/false."""
    return isinstance(level, Real | Decimal) and not isinstance(level, bool)


def missing_rows(column: pd.Series) -> Flags:
    """The rows that are empty or hold a mark such as NA."""
    if column.dtype.kind in "fiub":
        return column.isna().to_numpy()
    codes, levels = distinct(column)
    return np.array([is_missing(level) for level in levels], dtype=bool)[codes]


class RowError(DataError):
    """Bad input in one row. A caller that left rows out gives the row its first number back."""

    _place: tuple[str, int, str]

    @classmethod
    def at(cls, lead: str, bad: Flags, problem: str) -> "RowError":
        """The error about the first `bad` row. `lead` stands before the row's number."""
        total = int(np.count_nonzero(bad))
        more = f" {total:,} rows are like this." if total > 1 else ""
        return cls._numbered(lead, int(bad.argmax()), problem + more)

    @classmethod
    def _numbered(cls, lead: str, row: int, problem: str) -> "RowError":
        error = cls(f"{lead} {row + 1}: {problem}")
        error._place = (lead, row, problem)
        return error

    def renumbered(self, rows: Ints) -> "RowError":
        """The same error in a table in which row i was row ``rows[i]``."""
        lead, row, problem = self._place
        return self._numbered(lead, int(rows[row]), problem)


def refuse(column: pd.Series, bad: Flags, problem: str) -> None:
    """Raise a DataError about the first `bad` row, if any. ``{}`` in `problem` stands for its cell."""
    if bad.any():
        problem = problem.replace("{}", shown(column.iloc[int(bad.argmax())]))
        raise RowError.at(f"Column {shown(column.name)}, row", bad, problem)


def many(names: Any) -> list[Any]:
    """One name, several, or none (None or False), as a list."""
    if names is None or names is False:
        return []
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def censored_numbers(column: pd.Series) -> tuple[Floats, NDArray[np.str_]]:
    """The numbers (NaN if missing) and their marks: ">" for ``135+``, "<" for ``<0.006``, or ""."""
    if column.dtype.kind in "fiu":
        return column.to_numpy(dtype=float, na_value=np.nan), np.full(len(column), "")
    if column.dtype.kind in "mM":
        raise DataError(
            f"Column {shown(column.name)} holds dates or durations. Turn them into numbers in the unit that "
            "you want, for example (end - start) / pd.Timedelta(days=1)."
        )
    codes, levels = distinct(column)
    if levels and numerals.all_plain(levels):
        texts = np.array(levels)
        above = np.strings.endswith(texts, "+") | np.strings.startswith(texts, ">")
        sides = np.where(above, ">", np.where(np.strings.startswith(texts, "<"), "<", ""))
        return np.array([float(level.strip("<>+")) for level in levels])[codes], sides[codes]
    parsed = [numerals.parse(level) if isinstance(level, str) else None for level in levels]
    cells = list(zip(levels, parsed, strict=True))
    unread = np.array([not (n or is_missing(cell) or is_number(cell)) for cell, n in cells], dtype=bool)
    refuse(column, unread[codes], "expected a number, got {}.")
    decimal = decimal_mark(column, codes, levels, parsed)
    values = [n.plain(decimal) if n else np.nan if is_missing(cell) else cell for cell, n in cells]
    return np.array(values, dtype=float)[codes], np.array([n.censoring if n else "" for n in parsed])[codes]


def decimal_mark(
    column: pd.Series, codes: Ints, levels: list[Any], parsed: list[numerals.Numeral | None]
) -> str:
    """The one decimal mark of the numbers `parsed` from the `distinct` cells of a column."""

    def check(bad: list[bool], problem: str) -> None:
        refuse(column, np.array(bad, dtype=bool)[codes], problem)

    if len(signs := sorted(numerals.currencies(levels))) > 1:
        check([signs[0] in str(cell) for cell in levels], "{} is in another currency than other rows.")
    marks = numerals.proven_marks(parsed)
    if len(marks) > 1:
        check(
            [bool(n and not n.point) for n in parsed], "{} has a decimal comma, but other rows have a point."
        )
    if not marks:
        check(
            [bool(n and n.point != n.comma and "," in c) for c, n in zip(levels, parsed, strict=True)],
            "the comma in {} may mark decimals or thousands. Convert the column to numbers, or read the "
            "file with read_table(..., decimal=...).",
        )
    return "," if marks == {","} else "."


def as_numbers(column: pd.Series, *, allow_missing: bool = False) -> Floats:
    """A column as floats. Text is refused with its row, and so is a gap unless it is allowed to be NaN."""
    values, marks = censored_numbers(column)
    refuse(column, marks != "", "expected a plain number, got {}.")
    if not allow_missing:
        refuse(column, np.isnan(values), "the value is missing. Fill it in or remove the row.")
    return values
