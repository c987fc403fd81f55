"""Turning columns of cells into numbers where they are numbers, and leaving them alone where they are not."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.errors import DataError
from stats_core.data import numerals
from stats_core.data.columns import distinct, is_missing, is_number, plain, shown, texts
from stats_core.tables import names
from stats_core.tables.cells import quantities
from stats_core.tables.doubts import Answer, Doubt

_PADDED_OR_LONG = re.compile(r"0[0-9]+|[0-9]{16,}")


class _Cells:
    """One column's different cells, each parsed once."""

    def __init__(self, name: str, column: pd.Series) -> None:
        self.name = name
        self.codes, self.levels = distinct(column)
        self.parsed = [numerals.parse(cell) if isinstance(cell, str) else None for cell in self.levels]
        self.written = [(cell, n) for cell, n in zip(self.levels, self.parsed, strict=True) if n]
        present = sum(not is_missing(cell) for cell in self.levels)
        numbers = len(self.written) + sum(map(is_number, self.levels))
        #: The cells such as "410,5 h", whose numbers follow the decimal mark of the others.
        self.decorated = {
            cell: found
            for cell, number in zip(self.levels, self.parsed, strict=True)
            if not number and (found := _quantity(cell))
        }
        self.written += [(cell, n) for cell, q in self.decorated.items() for n in (q.number, q.upper) if n]
        # Identifiers lose leading zeros, trailing zeros or last digits as floats.
        identifiers = any(_PADDED_OR_LONG.fullmatch(cell) for cell, _ in self.written) or (
            names.words(name)[-1:] in (["id"], ["serial"], ["cusip"], ["firm"])
            and not all(cell.isdigit() for cell, _ in self.written)
        )
        self.numeric = (
            2 * (numbers + len(self.decorated)) >= present
            and not identifiers
            and len(numerals.currencies(self.levels)) < 2
        )
        self.clean = numbers == present and not any(n.censoring for _, n in self.written)
        self.marks = numerals.proven_marks(n for _, n in self.written) if self.numeric else set()

    def decimal(self, elsewhere: set[str], points_are_usual: bool) -> str:
        """This column's decimal mark: from its own cells, or else from the file's other columns."""
        doubtful = [cell for cell, n in self.written if n.point != n.comma]
        if self.marks or not doubtful or not self.numeric:
            return "," if self.marks == {","} else "."
        if len(elsewhere) == 1:
            return next(iter(elsewhere))
        # Beside 980, the number 1.234 is as likely to be 1234.
        hundreds = any(re.fullmatch(r"[0-9]{3}", n.point or "") for _, n in self.written)
        if points_are_usual and not hundreds and not any("," in cell for cell in doubtful):
            return "."
        numeral = dict(self.written)[doubtful[0]]
        question = f"Column {shown(self.name)}: is {shown(doubtful[0])} {numeral.point} or {numeral.comma}?"
        answers = [Answer(".", f"It is {numeral.point}"), Answer(",", f"It is {numeral.comma}")]
        raise Doubt(question, "decimal", answers, [self.name]).error()

    def typed(self, decimal: str) -> Any:
        """The column as numbers if all of it is; else as text, in which any numbers have a decimal point."""
        cells = self.levels
        if self.numeric and len(self.marks) < 2:
            if self.marks - {decimal}:
                cell = next(cell for cell, n in self.written if not n.plain(decimal))
                message = (
                    f"Column {shown(self.name)}: {shown(cell)} is not a number with decimal={decimal!r}."
                )
                raise DataError(message, "decimal", self.marks)
            pairs = zip(cells, self.parsed, strict=True)
            cells = [
                f"{n.censoring}{n.plain(decimal)}" if n else self._unparsed(c, decimal) for c, n in pairs
            ]
            if self.clean:
                values = np.array([np.nan if cell is None else cell for cell in cells], dtype=float)
                whole = (np.abs(values) < 2**53).all() and (values == np.floor(values)).all()
                pointed = any(isinstance(cell, str) and not cell.lstrip("-").isdigit() for cell in cells)
                return (values.astype(np.int64) if whole and not pointed else values)[self.codes]
        present = [cell for cell in cells if cell not in (None, "")]
        if all(isinstance(cell, datetime.date) for cell in present):
            # Nanoseconds, the usual unit in pandas 2, do not reach to 9999-12-31.
            return np.array([cell or "NaT" for cell in cells], dtype="datetime64[us]")[self.codes]
        if all(isinstance(cell, datetime.timedelta) for cell in present):
            return np.array(
                [cell if isinstance(cell, datetime.timedelta) else "NaT" for cell in cells],
                dtype="timedelta64[us]",
            )[self.codes]
        written = [None if cell in (None, "") else str(plain(cell)) for cell in cells]
        return pd.Series(written).array.take(self.codes)

    def _unparsed(self, cell: Any, decimal: str) -> Any:
        if cell not in self.decorated:
            return None if is_missing(cell) else cell

        def with_point(digits: re.Match[str]) -> str:
            number = numerals.parse(digits[0])
            return (number and number.plain(decimal)) or digits[0]

        return re.sub(r"\d[\d.,]*\d", with_point, cell)


def _quantity(cell: Any) -> quantities.Quantity | None:
    """The quantity in a cell, if a decimal mark could change it."""
    # Durations, and ranges such as (0,100], have their own punctuation.
    usable = (
        isinstance(cell, str)
        and ":" not in cell
        and not cell.endswith(("]", "["))
        and not cell.startswith("[")
    )
    return quantities.parse(cell) if usable and quantities.is_evident(cell) else None


def _is_text(column: pd.Series) -> bool:
    """Whether rows from all over a column hold words, so that parsing each cell would be a waste."""
    cells = {cell.strip() for cell in column.iloc[:: len(column) // 1000 + 1] if isinstance(cell, str)}
    if any(numerals.parse(cell) or _quantity(cell) for cell in cells) or all(map(is_missing, cells)):
        return False
    return _has_categories(column) or pd.api.types.infer_dtype(column) == "string"


def _has_categories(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)


def _stripped(column: pd.Series) -> pd.Series:
    """A column of text, without stray spaces."""
    if not _has_categories(column):
        return pd.Series([cell.strip() or None for cell in texts(column)])
    codes, levels = pd.factorize(pd.Series([cell.strip() or None for cell in column.cat.categories]))
    if levels.tolist() == column.cat.categories.tolist():
        return column
    return pd.Series(pd.Categorical.from_codes(np.append(codes, -1)[column.cat.codes], levels))


def without_categories(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` with ordinary columns of text in place of categories."""
    for name in frame.select_dtypes("category"):
        column = frame[name].cat
        frame[name] = pd.Series([*column.categories, None]).array.take(column.codes)  # -1 is a missing cell
    return frame


def _is_marked(column: pd.Series) -> bool:
    """Whether a column holds values such as 135.5+ that are already in their final form."""
    cells = column.iloc[:1000].tolist()
    first = list(map(numerals.parse, cells)) if numerals.all_plain(cells) else []
    marked = any(n and n.censoring for n in first) and numerals.proven_marks(first) == {"."}
    return marked and numerals.all_plain(column.tolist())


def typed_columns(
    frame: pd.DataFrame, decimal: str | None, proven: set[str], points_are_usual: bool
) -> pd.DataFrame:
    """`frame` with its columns of raw cells typed. `proven` are the decimal marks of its other columns."""
    raw = {}
    for name in [name for name, kind in frame.dtypes.items() if kind.kind not in "fiu"]:
        column = frame[name]
        if decimal != "," and _is_marked(column):
            frame[name] = pd.Series(column.tolist())
        elif _is_text(column):
            frame[name] = _stripped(column)
        else:
            raw[name] = _Cells(name, column)
    proven = proven.union(*(cells.marks for cells in raw.values() if cells.clean))
    for name, cells in raw.items():
        frame[name] = cells.typed(decimal or cells.decimal(proven, points_are_usual))
    return frame
