"""The cells of a text file. Columns of plain numbers are left to pandas' fast parser."""

import io
import re
from typing import Any

import pandas as pd

from stats_core.base.errors import DataError
from stats_core.data import names, numerals
from stats_core.data.columns import shown
from stats_core.data.files import layout, source
from stats_core.data.files.delimiters import ALIGNED, NONE, SPACE, check_delimiter, find_delimiter, split
from stats_core.data.files.layout import HEAD, Row

_MOST_COLUMNS = 16_384  # as in a spreadsheet
_MISSING = sorted({form for mark in numerals.MISSING for form in (mark, mark.upper())} | {"NaN"})


def read_text(
    text: str, delimiter: str | None, decimal: str | None, header: object
) -> tuple[pd.DataFrame, Row | None, set[str], str]:
    """The cells, the header, the decimal marks of the columns that are already numbers, and the delimiter."""
    source.check_rows(text.count("\n", 0, -1))
    text = text.rstrip()
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.IGNORECASE):  # Excel's hint
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if not text.strip():
        raise DataError("The file is empty.")
    if "\n" not in text.lstrip() and header is None:
        text = _list_as_column(text.strip(), delimiter)
    blank = text.count("\n", 0, len(text) - len(text.lstrip()))
    lines = _first_lines(text, HEAD + blank)
    delimiter = find_delimiter(lines, decimal) if delimiter is None else check_delimiter(delimiter)
    rows = [split(line, delimiter) for line in lines]
    if max(map(len, rows)) > _MOST_COLUMNS:
        raise DataError(f"The file has more than {_MOST_COLUMNS:,} columns. Put each unit on its own line.")
    found, start = layout.find_layout(rows, header)
    body = text[sum(len(line) + 1 for line in lines[:start]) :]
    tail = body.rsplit("\n", 20)[-20:]
    if footer := layout.count_footer(
        [split(line, delimiter) for line in tail], layout.numeric_columns(rows[start:])
    ):
        body = body[: -sum(len(line) + 1 for line in tail[-footer:])]
    rows = rows[start : start + body.count("\n") + 1]
    if not body.strip():
        return pd.DataFrame(columns=range(len(found or [])), dtype=object), found, set(), delimiter
    first_line = text.count("\n", 0, sum(len(line) + 1 for line in lines[:start])) + 1
    found = _fit_header(found, rows, delimiter, first_line)
    frame, marks = _parse(body, rows, found, delimiter, decimal, first_line)
    return frame, found, marks, delimiter


def _first_lines(text: str, count: int) -> list[str]:
    """The first lines. A line break inside a quoted cell does not end a line."""
    lines: list[str] = []
    for line in text[:2_000_000].split("\n", count)[:count]:
        if lines and re.search(r'(^|[,;\t])"[^"]*$', lines[-1]) and lines[-1].count('"') % 2:
            lines[-1] += " " + line
        else:
            lines.append(line)
    return lines


def _list_as_column(line: str, delimiter: str | None) -> str:
    """Numbers typed on one line are one column."""
    cells = line.split(delimiter) if delimiter else re.split(r"\s*[;\t]\s*|,\s+| +", line)
    if len(cells) == 1 and not delimiter and not numerals.parse(line):
        cells = line.split(",")
    cells = [cell.strip() for cell in cells]
    return (
        "\n".join(f'"{cell}"' for cell in cells)
        if len(cells) > 1 and all(map(numerals.parse, cells))
        else line
    )


def _fit_header(header: Row | None, rows: list[Row], delimiter: str, first_line: int) -> Row | None:
    """The header, once it is known to have a name for each cell."""
    if header is None:
        return None
    rows = [row for row in rows if any(row)]
    if all(len(row) == len(header) + 1 and row[0] == str(i + 1) and row[-1] for i, row in enumerate(rows)):
        return ["", *header]  # R writes no name above its row numbers
    if delimiter in (SPACE, ALIGNED):
        header = header[1:] if header[0] == "#" and len(header) > len(rows[0]) else header
        if all(len(row) != len(header) for row in rows):
            raise DataError(
                f"Line {first_line} has {len(rows[0])} cells but the header has {len(header)} words. "
                "Put names with spaces in quotes, or pass header=False to do without names.",
                "header",
                [False],
            )
    return header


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


def _parse(
    body: str, rows: list[Row], header: Row | None, delimiter: str, decimal: str | None, first_line: int
) -> tuple[pd.DataFrame, set[str]]:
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

    def read(numeric: dict[int, bool]) -> pd.DataFrame:
        options: dict[str, Any] = {
            "dtype": {i: object for i in range(width) if i not in numeric},
            "na_values": {i: _MISSING if i in numeric else [""] for i in range(width)},
            "decimal": mark if numeric else ".",
        }
        try:
            return pd.read_csv(
                io.BytesIO(content),
                sep=separator,
                header=None,
                names=range(width),
                keep_default_na=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                float_precision="round_trip",
                low_memory=False,
                **options,
            )
        except pd.errors.ParserError as error:
            if extra := re.search(r"line (\d+), saw", str(error)):
                raise _too_many_cells(first_line + int(extra[1]) - 1, delimiter) from None
            raise DataError(
                'A quotation mark (") opens a cell and none closes it. Remove or close it.'
            ) from None

    frame = read(plain)
    padded = any(
        re.search(start + rb"0[0-9]", content) for start in (b"\n", re.escape(delimiter[0].encode()))
    )
    sound = {
        i: proven
        for i, proven in plain.items()
        if _is_sound(frame[i], proven, padded, mark.encode() in content)
    }
    if sound != plain:
        frame = read(sound)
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
        short = frame.iloc[:, -1].isna() & frame.notna().any(axis=1) & (frame.dtypes.iloc[-1].kind == "O")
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
