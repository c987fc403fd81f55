"""What separates the cells of a text file."""

import csv
import re
from collections import Counter

from stats_core.base.errors import DataError
from stats_core.data import numerals
from stats_core.data.columns import shown
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.files.layout import spread

#: The delimiters that are not one literal character: one column, any white space, two or more spaces.
NONE, SPACE, ALIGNED = "none", " ", "  "

_SEPARATORS = {"\t": "Tabs", ";": "Semicolons", "|": "Vertical bars", ",": "Commas", SPACE: "Spaces"}
_BRACKETED = re.compile(r"[(\[].*[)\]]")


def split(line: str, delimiter: str) -> list[str]:
    """The stripped cells of one line."""
    if '"' not in line and delimiter not in (NONE, SPACE, ALIGNED):
        return [cell.strip() for cell in line.split(delimiter)] if line else []
    if delimiter == ALIGNED:
        return [cell.strip('"') for cell in re.split(r"[ \t]{2,}|\t", line.strip())]
    if delimiter == SPACE:
        line = line.replace("\t", " ").strip(" ")
    reader = csv.reader(
        [line[:100_000]], delimiter="\x1f" if delimiter == NONE else delimiter, skipinitialspace=True
    )
    cells = [cell.strip() for cell in next(reader, [])]
    if delimiter == SPACE and len(cells) > 1 and not any(map(numerals.is_value, cells)):
        for i in range(len(cells) - 1, 0, -1):  # a unit belongs to the name before it
            if _BRACKETED.fullmatch(cells[i]):
                cells[i - 1 : i + 1] = [f"{cells[i - 1]} {cells[i]}"]
    return cells


def check_delimiter(delimiter: object) -> str:
    if (
        not isinstance(delimiter, str)
        or not (delimiter == NONE or (len(delimiter) == 1 and delimiter.isascii()))
        or delimiter in '"\r\n\0'
    ):
        choices = [",", ";", "\t", SPACE, NONE]
        message = f"delimiter: expected one character, or 'none' for one column, got {delimiter!r}."
        raise DataError(message, "delimiter", choices)
    return delimiter


def find_delimiter(lines: list[str], decimal: str | None) -> str:
    """The delimiter of a file that starts with `lines`."""
    lines = [line for line in lines if line.strip()]
    data = [line for line in lines if re.search(r"\d", line) and not line.startswith("#")] or lines
    data = spread(data)
    alone = [line for line in data if numerals.parse(split(line, NONE)[0])]
    if (
        2 * len(alone) >= len(data)
        and alone
        and not any(re.match(r"[-\d.,<>+ ]+[;\t|]\s*\S", line) for line in data)
    ):
        return _one_column_or_more(lines, alone, decimal)
    usable = [d for d in ("\t", ";", "|", ",", ALIGNED, SPACE) if _width(data, d) > 1]
    scores = {d: _digits_in_values(data, d) for d in usable}
    hard = max((d for d in usable if d not in (ALIGNED, SPACE)), key=scores.__getitem__, default=None)
    soft = max(
        (d for d in usable if d in (ALIGNED, SPACE)),
        key=lambda d: (scores[d], _has_header(lines, data, d)),
        default=None,
    )
    if soft is None or (hard and scores[hard] >= scores[soft]):
        return hard or next((d for d in "\t;|," if sum(d in line for line in lines) > 1), NONE)
    if hard is None:
        titles = [line for line in lines[: lines.index(data[0])] if not line.startswith("#")]
        one_name = bool(titles) and len(split(titles[-1], soft)) == 1 == len(split(titles[-1], SPACE))
        return NONE if one_name or not scores[soft] else soft
    if any(re.fullmatch(r"[-\d.,]+(\s+[-\d.,]+)+", cell) for cell in split(data[-1], hard)):
        return soft  # the other delimiter would leave several numbers in one cell
    if _has_header(lines, data, hard):
        return hard
    if _has_header(lines, data, soft) or not scores[hard]:
        return soft
    answers = [Answer(hard, _SEPARATORS[hard]), Answer(SPACE, _SEPARATORS[SPACE])]
    raise Doubt(f"What separates the columns in {shown(data[-1])}?", "delimiter", answers).error()


def _width(lines: list[str], delimiter: str) -> int:
    widths = Counter(len(split(line, delimiter)) for line in lines)
    return max(widths, key=lambda width: (widths[width], width))


def _digits_in_values(lines: list[str], delimiter: str) -> int:
    """The right delimiter leaves the most digits in cells that are whole numbers or dates."""
    cells = (cell for line in lines for cell in split(line, delimiter))
    return sum(sum(map(str.isdigit, cell)) for cell in cells if numerals.is_value(cell))


def _has_header(lines: list[str], data: list[str], delimiter: str) -> bool:
    width = _width(data, delimiter)
    rows = (split(line, delimiter) for line in lines[:30])
    return any(len(row) == width and not any(map(numerals.is_value, row)) for row in rows)


def _one_column_or_more(lines: list[str], alone: list[str], decimal: str | None) -> str:
    """Each line reads as one number, but "410,1" and "1 234" can also be two."""
    mark = next(
        (
            m
            for m in ", "
            if any(re.search(rf"(\d{m}|^[<>],)(\d|$)", line) for line in alone if '"' not in line)
        ),
        None,
    )
    if mark is None:
        return NONE
    rows = [split(line, mark) for line in alone]
    above = lines[: lines.index(alone[0])]
    names = split(above[-1], mark) if above else []
    even = len({len(row) for row in rows}) == 1
    if mark == "," and len(names) > 1:
        if decimal == "," and len(names) == 2:
            return NONE
        spaced = ", " in above[-1] and not any(map(numerals.is_value, names))
        if not spaced or {row[-1] for row in rows} <= {"0", "1"}:
            return mark
    elif not even or (mark == "," and decimal == ","):
        return NONE
    else:
        last = {row[-1] for row in rows}
        flags = "1" in last and last <= {"0", "1"}
        if flags and len({row[0] for row in rows}) >= 5:
            return mark  # as decimals, so many different numbers would not all end in 0 or 1
        if names and len(names) != len(rows[0]) and not flags:
            return NONE
    example = next(line for line in alone if mark in line.strip())
    answers = [Answer(NONE, "One number"), Answer(mark, "Several columns")]
    raise Doubt(f"Is {shown(example.strip())} one number or several columns?", "delimiter", answers).error()
