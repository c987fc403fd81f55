"""Where a table starts, below any title, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import takewhile
from numbers import Integral
from typing import NamedTuple, TypeVar

import pandas as pd

from stats_core.base.errors import DataError
from stats_core.data import numerals, status
from stats_core.data.columns import listed, shown
from stats_core.tables import names
from stats_core.tables.cells import quantities
from stats_core.tables.doubts import Answer, Doubt

Row = list[str]
T = TypeVar("T", Row, str)

#: How many rows from the top are studied.
HEAD = 200
_CELLS_STUDIED = 20_000
_MOST_VARIABLES = 12  # in a table that lies in rows

RULE = re.compile(r"[-=_:+| ]{3,}")
_UNIT = re.compile(r"[(\[].*[)\]]|-?|[kmµμn]?(m|g|s|v|a|n|pa|hz)|h|hrs?|min|°[cf]|%|1/0|0/1", re.IGNORECASE)
FAULTY = re.compile(
    r"^[<>~≈]|^#\S+[!?]$|^[-+]?\d|^(about|approx|ca|over|under)\W+\d|^(n\.?d\.?|bdl|broken|error|lost|unknown)$",
    re.IGNORECASE,
)
_NAMES = names.TIME | names.EVENT | names.CENSORED | names.COUNT


class Layout(NamedTuple):
    """The header's cells (None if there is no header) and the index of the first row of data."""

    header: Row | None
    start: int


class Cells(NamedTuple):
    """A table as its file holds it. The columns of `frame` are numbered."""

    frame: pd.DataFrame
    header: Row | None
    #: The lines of text below the table.
    notes: Sequence[str] = ()
    #: The decimal marks of the columns that are already numbers.
    marks: frozenset[str] = frozenset()
    delimiter: str | None = None
    #: (row, column) -> the address of a workbook's cell that could not be read.
    unread: Mapping[tuple[int, int], str] = {}
    #: The lines of text above the table.
    title: Sequence[str] = ()


def title_above(rows: list[Row], header: Row | None) -> list[str]:
    """Those of `rows`, which precede the data, that stand above the header."""
    above = takewhile(lambda row: header is None or filled(row) != filled(header), rows)
    return [" ".join(cells) for cells in map(filled, above) if cells]


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, a date or a quantity, and so is not a column's name."""
    return numerals.is_value(cell) or (not cell[:1].isalpha() and quantities.is_evident(cell))


def filled(row: Row) -> Row:
    return [cell for cell in row if cell]


def is_text(cell: str) -> bool:
    return cell.lower() not in numerals.MISSING and not is_value(cell)


def spread(rows: list[T]) -> list[T]:
    """The rows, or of a wide table enough of them to judge by."""
    width = max(map(len, rows), default=0)
    return rows[:: max(1, min(len(rows) // 3, len(rows) * width // _CELLS_STUDIED))]


def numeric_columns(rows: list[Row]) -> set[int]:
    """The positions at which most of the later rows hold a number or a date."""
    rows = [row for row in rows if any(map(is_value, row))]
    votes: Counter[int] = Counter()
    for row in spread(rows[len(rows) // 3 :]):
        for i, cell in enumerate(row):
            votes[i] += 1 if is_value(cell) else -(cell.lower() not in numerals.MISSING)
    return {i for i, vote in votes.items() if vote > 0}


def is_transposed(rows: list[Row], transpose: bool | None) -> bool:
    """Whether each variable lies in a row, with its name in the first cell. If it looks so, that is asked."""
    rows = [row for row in rows if len(filled(row)) > 1]
    if transpose is not None or not 0 < len(rows) <= _MOST_VARIABLES:
        return bool(transpose)
    labels = [row[0] for row in rows]
    if (
        min(map(len, rows)) <= max(3, len(rows))
        or not all(map(is_text, labels))
        or len(set(labels)) < len(rows)
    ):
        return False
    numeric = [all(map(is_value, filled(row[1:]))) for row in rows]
    words = [not any(map(is_value, row[1:])) for row in rows]
    if True not in numeric or not all(n or w for n, w in zip(numeric, words, strict=True)):
        return False
    first = numeric.index(True)
    numbered = filled(rows[0][1:]) == [str(i + 1) for i in range(len(filled(rows[0])) - 1)]
    named = [
        n and _NAMES.intersection(names.words(label)) and label.isalpha()
        for n, label in zip(numeric, labels, strict=True)
    ]
    if any(words[first:]) or (numbered and 1 < len(rows) <= 3) or any(named[first:]):
        answers = [Answer(True, "Each row is a variable"), Answer(False, "Each column is a variable")]
        question = (
            f"The table seems to lie in rows, with the names {listed(labels)} in its first column. Does it?"
        )
        raise Doubt(question, "transpose", answers).error()
    return False


def find_layout(rows: list[Row], header: object) -> Layout:
    """The layout of a table that starts with `rows`, empty ones included."""
    used = [i for i, row in enumerate(rows) if any(row) and not RULE.fullmatch("".join(row))]
    if not used:
        raise DataError("The file is empty.")
    if header is False:
        numeric = numeric_columns(rows)
        return Layout(None, next((i for i in used if _holds_data(rows[i], numeric)), used[0]))
    if header is True:
        return _below(rows, used, used[0])
    if header is not None:
        if not isinstance(header, Integral) or int(header) - 1 not in used:
            raise DataError(
                "header: expected the number of the line with the column names (the first line is 1), or "
                f"False if there is none, got {header!r}.",
                "header",
                [used[0] + 1, False],
            )
        return _below(rows, used, int(header) - 1)
    return _search(rows, used)


def _holds_data(row: Row, numeric: set[int]) -> bool:
    return any(is_value(cell) for i, cell in enumerate(row) if i in numeric)


def _below(rows: list[Row], used: list[int], line: int) -> Layout:
    return Layout(rows[line], next((i for i in used if i > line), len(rows)))


def _question(rows: list[Row], line: int) -> DataError:
    return Doubt(
        f"Does line {line + 1}, {shown(' | '.join(filled(rows[line])))}, hold the names of the columns?",
        "header",
        [Answer(line + 1, "It holds the names"), Answer(False, "The table has no names")],
    ).error()


def _search(rows: list[Row], used: list[int]) -> Layout:
    numeric = numeric_columns(rows)
    if not numeric:
        return _below(rows, used, max(used[:20], key=lambda i: len(filled(rows[i]))))
    first = rows[used[0]]
    if len(first) > 1 and first == ["", *map(str, range(len(first) - 1))]:  # pandas' default names
        return Layout(["", *(f"column {i}" for i in range(2, len(first) + 1))], used[0] + 1)
    data = [i for i in used if _holds_data(rows[i], numeric)]
    if len(data) > 1 and _names_months(rows[data[0]], rows[data[1]]):
        return _below(rows, used, data[0])
    width = Counter(len(filled(rows[i])) for i in data).most_common(1)[0][0]
    named: list[int] = []  # rows that could be the header
    for i in used:
        row, cells = rows[i], filled(rows[i])
        if i not in data:
            if any(map(is_text, cells)) and (len(cells) > 1 or width == 1 or _names_last(row, numeric)):
                named.append(i)
        elif len(cells) == 1 < width and not named:
            continue  # a date or a number as a title
        elif (
            not is_text(cells[0])
            or len(cells) > 2
            or (named and len(filled(rows[named[-1]])) >= width and _run_of_data(rows, used, data, i))
        ):
            break
    if not named:
        start = next((i for i in data if not _is_note(rows[i], width)), data[0])
        if any(is_text(cell) for i, cell in enumerate(rows[start]) if i in numeric):
            raise _question(rows, start)
        return Layout(None, start)
    widest = max(min(len(filled(rows[i])), width) for i in named)
    named = [i for i in named if len(filled(rows[i])) >= widest]
    line = named[-1]
    above = [i for i in data if i < line and len(filled(rows[i])) >= width]
    if (
        above
        and all(map(any, rows[above[-1] : line]))
        and not set(names.words(" ".join(rows[line]))) & _NAMES
    ):
        raise _question(rows, line)
    if width == 1:
        line = _lone_header(rows, line, line - 1 in named)
    elif line - 1 in named:
        if _is_units(rows[line]):
            return _with_units(rows, used, line - 1)
        if any(status.key(cell) in status.ANSWERS for cell in rows[line]) or _recurs(rows, line, data):
            line -= 1  # a first row of data with a faulty value
    after = _below(rows, used, line)
    if after.start == line + 1 < len(rows) and after.start not in data and _is_units(rows[after.start]):
        return _with_units(rows, used, line)
    return after


def _names_months(row: Row, below: Row) -> bool:
    """Whether dates stand above plain numbers, as the names of the columns of warranty returns do."""
    dates = [i for i, cell in enumerate(row) if numerals.is_date(cell)]
    counted = [cell for i, cell in enumerate(below) if i in dates and cell]
    return len(dates) > 1 and bool(counted) and all(map(str.isdigit, counted)) and any(map(is_text, row))


def _lone_header(rows: list[Row], line: int, follows_text: bool) -> int:
    """Above a single column, a faulty first value must not pass for its name, and the name for a title."""
    name = filled(rows[line])[0]
    faulty = FAULTY.search(name) is not None
    if not follows_text or (above := filled(rows[line - 1])[0]).startswith("# "):
        if faulty:
            raise _question(rows, line)
        return line
    if faulty or (_UNIT.fullmatch(name) and name[0] in "(["):
        return line - 1
    if names.TIME.isdisjoint(names.words(name)) and not names.TIME.isdisjoint(names.words(above)):
        answers = [Answer(line, shown(above)), Answer(line + 1, shown(name))]
        raise Doubt(f"Is the column called {shown(above)} or {shown(name)}?", "header", answers).error()
    return line


def _names_last(row: Row, numeric: set[int]) -> bool:
    """Whether a lone cell names the last column, as beside an unnamed index."""
    return len(row) > 1 and bool(row[-1]) and len(row) - 1 in numeric


def _is_note(row: Row, width: int) -> bool:
    return is_text(filled(row)[0]) and len(filled(row)) <= 2 < width


def _run_of_data(rows: list[Row], used: list[int], data: list[int], line: int) -> bool:
    """False for "Temperature,85" in a block of notes that an empty row and the real header follow."""
    gap = next((i for i in used if line < i < line + 20 and not any(rows[i - 1])), None)
    return (
        gap is None
        or gap in data
        or len(filled(rows[gap])) < 2
        or gap + 1 not in data
        or rows[gap] in rows[:line]
    )


def _is_units(row: Row) -> bool:
    units = [cell for cell in row if _UNIT.fullmatch(cell) or cell.lower() in names.TIME]
    return len(units) == len(row) and (any(map(is_text, row)) or (len(row) > 1 and "-" in row))


def _recurs(rows: list[Row], line: int, data: list[int]) -> bool:
    cells = {(i, cell) for i, cell in enumerate(rows[line]) if cell and not names.status_role(cell)}
    return any(cells.intersection(enumerate(rows[i])) for i in data if i > line)


def _with_units(rows: list[Row], used: list[int], line: int) -> Layout:
    units = [cell.strip("()[]-") for cell in rows[line + 1]] + [""] * len(rows[line])
    header = [f"{name} ({unit})" if unit else name for name, unit in zip(rows[line], units, strict=False)]
    return Layout(header, _below(rows, used, line + 1).start)


def column_names(header: Row | None, width: int) -> list[str]:
    """`width` different names; a column without one is called after its position."""
    given = [" ".join(cell.split()) for cell in header or []] + [""] * width
    given[0] = re.sub(r"^#\s+(?!of\b)", "", given[0])
    found: dict[str, None] = {}
    for i, name in enumerate(given[:width]):
        name = base = name or f"column {i + 1}"
        copy = 1
        while name in found:
            copy += 1
            name = f"{base} ({copy})"
        found[name] = None
    return list(found)
