"""The header and the cells of a text file."""

import csv
import io
import re
from itertools import zip_longest

import pandas as pd

from stats_core.base.errors import DataError
from stats_core.data import numerals
from stats_core.tables.files import layout
from stats_core.tables.files.body import parse_body
from stats_core.tables.files.delimiters import ALIGNED, SPACE, check_delimiter, find_delimiter, split
from stats_core.tables.files.footer import find_footer
from stats_core.tables.files.layout import HEAD, Cells, Row

_MOST_COLUMNS = 16_384  # as in a spreadsheet
_HEAD_CHARACTERS = 2_000_000  # the most that are split into the rows that show the layout
# In the RDB files of the US Geological Survey, the line below the names gives each column's width and type.
_RDB_WIDTHS = re.compile(r"^(?:\d+[sdn]\t)+\d+[sdn]$", re.MULTILINE | re.IGNORECASE)


def read_text(
    text: str, delimiter: str | None, decimal: str | None, header: object, transpose: bool | None
) -> Cells:
    if "```" in text[:100]:  # copied from a chat or a README with its fence
        text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    text = text.rstrip("\n ")
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.IGNORECASE):  # Excel's hint
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if not text.strip():
        raise DataError("The file is empty.")
    if widths := _RDB_WIDTHS.search(text, 0, 200_000):
        above = text[: widths.start()].splitlines()
        if above and all(line.startswith("#") for line in above[:-1]):
            # The lines that go are left empty, so that the others keep their numbers.
            text = "\n" * (len(above) - 1) + above[-1] + "\n" + text[widths.end() :]
            delimiter, header = "\t", len(above) if header is None else header
    if "\n" not in text.lstrip() and header is None:
        text = _list_as_column(text.strip(), delimiter)
    if not re.search(r"[,;\t]", text):  # a CSV writer's mark for a missing value in a single column
        text = re.sub(r'(?m)^""$', "NA", text)
    blank = text.count("\n", 0, len(text) - len(text.lstrip()))
    lines = _first_lines(text, HEAD + blank)
    delimiter = find_delimiter(lines, decimal) if delimiter is None else check_delimiter(delimiter)
    rows = [split(line, delimiter) for line in lines]
    if layout.is_transposed(rows, transpose):
        return read_text(_transposed(text, delimiter), "\t", decimal, header, False)._replace(
            delimiter=delimiter
        )
    if max(map(len, rows)) > _MOST_COLUMNS:
        raise DataError(f"The file has more than {_MOST_COLUMNS:,} columns. Put each unit on its own line.")
    found, start = layout.find_layout(rows, header)
    title = layout.title_above(rows[:start], found)
    body = text[sum(len(line) + 1 for line in lines[:start]) :]
    tail = body[-_HEAD_CHARACTERS:].rsplit("\n", 20)[-20:]
    footer, notes = find_footer(
        [split(line, delimiter) for line in tail], layout.numeric_columns(rows[start:])
    )
    if footer:
        body = body[: -sum(len(line) + 1 for line in tail[-footer:])]
    rows = rows[start : start + body.count("\n", 0, _HEAD_CHARACTERS) + 1]
    if not body.strip():
        return Cells(pd.DataFrame(columns=range(len(found or [])), dtype=object), found)
    first_line = text.count("\n", 0, sum(len(line) + 1 for line in lines[:start])) + 1
    found = _fit_header(found, rows, delimiter, first_line)
    frame, marks = parse_body(body, rows, found, delimiter, decimal, first_line)
    return Cells(frame, found, notes, frozenset(marks), delimiter, title=title)


def _transposed(text: str, delimiter: str) -> str:
    """The table with its rows as columns, separated by tabs."""
    rows = [split(line, delimiter) for line in text.split("\n") if line.strip()]
    turned = io.StringIO()
    csv.writer(turned, delimiter="\t", lineterminator="\n").writerows(zip_longest(*rows, fillvalue=""))
    return turned.getvalue()


def _first_lines(text: str, count: int) -> list[str]:
    """The first lines. A line break inside a quoted cell does not end a line."""
    lines: list[str] = []
    for line in text[:_HEAD_CHARACTERS].split("\n", count)[:count]:
        if lines and lines[-1].count('"') % 2 and re.search(r'(^|[,;\t])"([^"]|"")*$', lines[-1]):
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
