"""The rows of a text table. Columns of plain numbers are left to pandas' fast parser."""

import io
import re
from typing import Any

import pandas as pd

from stats_core.base.errors import DataError
from stats_core.data import numerals
from stats_core.data.columns import shown
from stats_core.tables import names
from stats_core.tables.files.delimiters import ALIGNED, NONE, SPACE, split
from stats_core.tables.files.layout import Row

_MISSING = sorted({form for mark in numerals.MISSING for form in (mark, mark.upper())} | {"NaN"})
_OPTIONS: dict[str, Any] = {
    "keep_default_na": False,
    "skipinitialspace": True,
    "skip_blank_lines": False,
    "low_memory": False,
}
if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):  # later versions round correctly unasked
    _OPTIONS["float_precision"] = "round_trip"


def _plain_columns(rows: list[Row], header: Row, width: int, mark: str) -> dict[int, bool]:
    """The columns that start with plain numbers, and whether those prove the decimal `mark`."""
    plain = re.compile(rf"-?(0|[1-9][0-9]{{0,14}})([{mark}][0-9]+)?([eE][-+]?[0-9]+)?")
    found = {}
    for i in range(width):
        cells = [row[i] for row in rows if i < len(row) and row[i] not in _MISSING]
        if cells and all(map(plain.fullmatch, cells)):
            proven = bool(numerals.proven_marks(map(numerals.parse, cells)))
            if all(cell.lstrip("-").isdigit() for cell in cells):
                found[i] = False
            elif proven and not (i < len(header) and names.is_label(header[i])):
                found[i] = True
    return found


def parse_body(
    body: str, rows: list[Row], header: Row | None, delimiter: str, decimal: str | None, first_line: int
) -> tuple[pd.DataFrame, set[str]]:
    """The cells of `body`, which starts with `rows`, and the decimal marks that its numbers prove."""
    separator = {NONE: "\x1f", ALIGNED: "\t", SPACE: r"\s+"}.get(delimiter, delimiter)
    if delimiter == ALIGNED:
        body = re.sub(r"[ \t]{2,}", "\t", re.sub(r"(?m)^[ \t]+|[ \t]+$", "", body))
    width = max(map(len, [*rows, header or []]))
    commas = delimiter != "," and numerals.proven_marks(numerals.parse(c) for row in rows for c in row) == {
        ","
    }
    mark = decimal or ("," if commas else ".")
    plain = _plain_columns(rows, header or [], width, mark) if mark != delimiter else {}
    content = body.encode(errors="replace")

    def read(numeric: dict[int, bool], missing: list[str]) -> pd.DataFrame:
        try:
            return pd.read_csv(
                io.BytesIO(content),
                sep=separator,
                header=None,
                names=range(width),
                dtype={i: object for i in range(width) if i not in numeric},
                na_values={i: missing if i in numeric else [""] for i in range(width)},
                decimal=mark if numeric else ".",
                **_OPTIONS,
            )
        except pd.errors.ParserError as error:
            if extra := re.search(r"line (\d+), saw", str(error)):
                raise _too_many_cells(first_line + int(extra[1]) - 1, delimiter) from None
            raise DataError(
                'A quotation mark (") opens a cell and none closes it. Remove or close it.'
            ) from None

    missing = _MISSING
    frame = read(plain, missing)
    empty = frame.isna()
    if plain and (empty.any(axis=None) if delimiter in (SPACE, ALIGNED) else empty.all(axis=1).any()):
        missing = [""]  # a row that says NA must not pass for an empty or a short one
        frame = read(plain, missing)
    padded = any(
        re.search(start + rb"0[0-9]", content) for start in (b"\n", re.escape(delimiter[0].encode()))
    )
    sound = {
        i: proven
        for i, proven in plain.items()
        if _is_sound(frame[i], proven, padded, mark.encode() in content)
    }
    if sound != plain:
        frame = read(sound, missing)
    _check_cells(frame, header, delimiter, first_line, '"' in body)
    return frame, {mark} if any(sound.values()) else set()


def _is_sound(column: pd.Series, proven: bool, padded: bool, has_marks: bool) -> bool:
    """Whether the later rows of a column kept to the form of its first ones."""
    if column.dtype.kind not in "fi":
        return False
    if proven:
        return True
    if padded or column.abs().max() >= 1e15:
        return False
    return column.dtype.kind == "i" or not has_marks


def _too_many_cells(line: int, delimiter: str) -> DataError:
    hint = " A number or text with a comma in it must be in quotes." if delimiter == "," else ""
    return DataError(f"Line {line} has more cells than the table has columns.{hint}")


def _check_cells(
    frame: pd.DataFrame, header: Row | None, delimiter: str, first_line: int, quoted: bool
) -> None:
    """Refuse the faults that would shift cells into other columns or hide rows."""
    if header is not None and (extra := frame.iloc[:, len(header) :].notna().any(axis=1)).any():
        raise _too_many_cells(first_line + int(extra.argmax()), delimiter)
    if delimiter in (SPACE, ALIGNED):
        short = frame.iloc[:, -1].isna() & frame.notna().any(axis=1)
        if short.any():
            raise DataError(
                f"Line {first_line + int(short.argmax())} has fewer cells than others, and spaces do not "
                "show which is empty. Write NA in empty cells."
            )
    if quoted:
        least = frame.shape[1] - 1
        for _, column in frame.select_dtypes(object).items():
            for cell in column.dropna().unique():
                later = cell.split("\n")[1:]
                if any(
                    line.count(delimiter[0]) >= least and any(map(numerals.parse, split(line, delimiter)))
                    for line in later
                ):
                    raise DataError(
                        f'A stray quotation mark (") joins several rows into the cell {shown(cell)}.'
                    )
