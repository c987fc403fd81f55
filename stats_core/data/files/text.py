"""The header and the cells of a text file."""

import re

import pandas as pd

from stats_core.base.errors import DataError
from stats_core.data import numerals
from stats_core.data.files import layout, source
from stats_core.data.files.body import parse_body
from stats_core.data.files.delimiters import ALIGNED, SPACE, check_delimiter, find_delimiter, split
from stats_core.data.files.footer import count_footer
from stats_core.data.files.layout import HEAD, Row

_MOST_COLUMNS = 16_384  # as in a spreadsheet


def read_text(
    text: str, delimiter: str | None, decimal: str | None, header: object
) -> tuple[pd.DataFrame, Row | None, set[str], str]:
    """The cells, the header, the decimal marks of the columns that are already numbers, and the delimiter."""
    source.check_rows(text.count("\n", 0, -1))
    if "```" in text[:100]:  # copied from a chat or a README with its fence
        text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    text = text.rstrip("\n ")
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.IGNORECASE):  # Excel's hint
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if not text.strip():
        raise DataError("The file is empty.")
    if "\n" not in text.lstrip() and header is None:
        text = _list_as_column(text.strip(), delimiter)
    if not re.search(r"[,;\t]", text):  # a CSV writer's mark for a missing value in a single column
        text = re.sub(r'(?m)^""$', "NA", text)
    blank = text.count("\n", 0, len(text) - len(text.lstrip()))
    lines = _first_lines(text, HEAD + blank)
    delimiter = find_delimiter(lines, decimal) if delimiter is None else check_delimiter(delimiter)
    rows = [split(line, delimiter) for line in lines]
    if max(map(len, rows)) > _MOST_COLUMNS:
        raise DataError(f"The file has more than {_MOST_COLUMNS:,} columns. Put each unit on its own line.")
    found, start = layout.find_layout(rows, header)
    body = text[sum(len(line) + 1 for line in lines[:start]) :]
    tail = body.rsplit("\n", 20)[-20:]
    if footer := count_footer(
        [split(line, delimiter) for line in tail], layout.numeric_columns(rows[start:])
    ):
        body = body[: -sum(len(line) + 1 for line in tail[-footer:])]
    rows = rows[start : start + body.count("\n") + 1]
    if not body.strip():
        return pd.DataFrame(columns=range(len(found or [])), dtype=object), found, set(), delimiter
    first_line = text.count("\n", 0, sum(len(line) + 1 for line in lines[:start])) + 1
    found = _fit_header(found, rows, delimiter, first_line)
    frame, marks = parse_body(body, rows, found, delimiter, decimal, first_line)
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
