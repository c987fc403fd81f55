"""The rows of a text table. Columns of plain numbers are left to pandas' fast parser."""

import re
from enum import Enum, auto
from itertools import chain, zip_longest

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.base.errors import DataError
from stats_core.data import numerals
from stats_core.data.columns import shown
from stats_core.tables import names
from stats_core.tables.files.delimiters import ALIGNED, NONE, SPACE, split
from stats_core.tables.files.layout import Row, spread
from stats_core.tables.files.parser import parse_csv, stretches
from stats_core.tables.files.source import check_rows

_MISSING = sorted({form for mark in numerals.MISSING for form in (mark, mark.upper())} | {"NaN"})


class _Form(Enum):
    """How the first cells of a column of plain numbers are written."""

    WHOLE = auto()
    #: With decimals that prove the decimal mark.
    PROVEN = auto()
    #: Like 12.345, where the point could also set off thousands.
    THREE_DECIMALS = auto()


def _plain_columns(rows: list[Row], header: Row, mark: str, points_are_decimal: bool) -> dict[int, _Form]:
    """The columns that start with plain numbers."""
    plain = re.compile(rf"-?(0|[1-9][0-9]{{0,14}})([{mark}][0-9]+)?([eE][-+]?[0-9]+)?")
    found = {}
    for i, column in enumerate(zip_longest(*rows, fillvalue="")):
        cells = set(column).difference(_MISSING)
        if not cells or not all(map(plain.fullmatch, cells)):
            continue
        if all(cell.lstrip("-").isdigit() for cell in cells):
            found[i] = _Form.WHOLE
        elif i < len(header) and names.is_label(header[i]):
            continue
        elif any(numerals.proven_marks([numerals.parse(cell)]) for cell in cells):
            found[i] = _Form.PROVEN
        elif points_are_decimal:
            found[i] = _Form.THREE_DECIMALS
    return found


def parse_body(
    body: str, rows: list[Row], header: Row | None, delimiter: str, decimal: str | None, first_line: int
) -> tuple[pd.DataFrame, set[str]]:
    """The cells of `body`, which starts with `rows`, and the decimal marks that its numbers prove."""
    separator = {NONE: "\x1f", ALIGNED: "\t", SPACE: r"\s+"}.get(delimiter, delimiter)
    if delimiter == ALIGNED:
        body = re.sub(r"[ \t]{2,}", "\t", re.sub(r"(?m)^[ \t]+|[ \t]+$", "", body))
    width = max(map(len, [*rows, header or []]))
    written = (numerals.parse(cell) for row in spread(rows) for cell in row)
    commas = delimiter != "," and numerals.proven_marks(written) == {","}
    mark = decimal or ("," if commas else ".")
    points_are_decimal = delimiter == "," and '"' not in body  # no cell can then hold a decimal comma
    plain = _plain_columns(rows, header or [], mark, points_are_decimal) if mark != delimiter else {}
    content = body.encode(errors="replace")
    lines = 1 + sum(int(np.count_nonzero(codes == ord("\n"))) for codes in stretches(content))
    check_rows(lines)

    def read(numeric: dict[int, _Form], missing: list[str]) -> pd.DataFrame:
        alike = missing == [""] or len(numeric) == width  # one list for all is much quicker in a wide table
        try:
            return parse_csv(
                content,
                width,
                numeric,
                sep=separator,
                na_values=missing if alike else {i: missing if i in numeric else [""] for i in range(width)},
                decimal=mark if numeric else ".",
            )
        except pd.errors.ParserError as error:
            if extra := re.search(r"line (\d+), saw", str(error)):
                raise _too_many_cells(first_line + int(extra[1]) - 1, delimiter) from None
            raise DataError(
                'A quotation mark (") opens a cell and none closes it. Remove or close it.'
            ) from None

    # Each mark for a missing value slows the parser, so those in the first rows are tried first.
    seen = sorted(set(_MISSING).intersection(chain([""], *rows)))
    for missing in (seen, _MISSING):
        frame = read(plain, missing)
        if all(kind.kind in "fi" for kind in frame.dtypes[list(plain)]):
            break
    if plain and missing != [""] and _has_gaps(frame, anywhere=delimiter in (SPACE, ALIGNED)):
        missing = [""]  # a row that says NA must not pass for an empty or a short one
        frame = read(plain, missing)
    padded = _Form.WHOLE in plain.values() and _has_leading_zeros(content, delimiter[0])
    has_marks = mark.encode() in content
    sound = {i: plain[i] for i, kind in frame.dtypes[list(plain)].items() if kind.kind in "fi"}
    sound = {
        i: form
        for i, form in sound.items()
        if form is _Form.PROVEN or _keeps_form(frame[i].to_numpy(), form, padded, has_marks)
    }
    if sound != plain:
        frame = read(sound, missing)
    _check_cells(frame, header, delimiter, first_line, has_breaks=lines > len(frame))
    return frame, {mark} if _Form.PROVEN in sound.values() else set()


def _has_gaps(frame: pd.DataFrame, anywhere: bool) -> bool:
    """Whether a whole row is empty, or if `anywhere` a single cell."""
    if anywhere:
        return bool(frame.isna().any(axis=None))
    return not any(kind.kind == "i" for kind in frame.dtypes) and bool(frame.isna().all(axis=1).any())


def _has_leading_zeros(content: bytes, delimiter: str) -> bool:
    """Whether a cell starts with 0 and another digit."""
    for codes in stretches(content, overlap=2):
        before, first, second = codes[:-2], codes[1:-1], codes[2:]
        opens = (before == ord("\n")) | (before == ord(delimiter))
        if (opens & (first == ord("0")) & (second >= ord("0")) & (second <= ord("9"))).any():
            return True
    return False


def _keeps_form(values: Floats, form: _Form, padded: bool, has_marks: bool) -> bool:
    """Whether the later rows of a column leave no more doubt than its first ones."""
    if form is _Form.THREE_DECIMALS:  # beside 980, the number 1.234 is as likely to be 1234
        return not ((values >= 100) & (values < 1000) & (values % 1 == 0)).any()
    if padded or (np.abs(values) >= 1e15).any():  # identifiers, which would lose digits as numbers
        return False
    return values.dtype.kind == "i" or not has_marks


def _too_many_cells(line: int, delimiter: str) -> DataError:
    hint = " A number or text with a comma in it must be in quotes." if delimiter == "," else ""
    return DataError(f"Line {line} has more cells than the table has columns.{hint}")


def _check_cells(
    frame: pd.DataFrame, header: Row | None, delimiter: str, first_line: int, has_breaks: bool
) -> None:
    """Refuse the faults that would shift cells into other columns or hide rows."""
    unnamed = frame.iloc[:, frame.shape[1] if header is None else len(header) :]
    if unnamed.shape[1] and (extra := unnamed.notna().any(axis=1)).any():
        raise _too_many_cells(first_line + int(extra.argmax()), delimiter)
    if delimiter in (SPACE, ALIGNED):
        short = frame.iloc[:, -1].isna() & frame.notna().any(axis=1)
        if short.any():
            raise DataError(
                f"Line {first_line + int(short.argmax())} has fewer cells than others, and spaces do not "
                "show which is empty. Write NA in empty cells."
            )
    if has_breaks:
        least = frame.shape[1] - 1
        for _, column in frame.select_dtypes(exclude="number").items():
            for cell in column.dropna().unique():
                later = str(cell).split("\n")[1:]
                if any(
                    line.count(delimiter[0]) >= least and any(map(numerals.parse, split(line, delimiter)))
                    for line in later
                ):
                    raise DataError(
                        f'A stray quotation mark (") joins several rows into the cell {shown(cell)}.'
                    )
