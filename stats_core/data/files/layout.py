"""Where the table lies among a file's rows: below any title, above any totals and notes."""

import re
from collections import Counter
from numbers import Integral
from typing import NamedTuple

from stats_core.base.errors import DataError, warn
from stats_core.data import names, numerals, status
from stats_core.data.columns import shown

Row = list[str]

#: How many rows from the top are studied.
HEAD = 200

_RULE = re.compile(r"[-=_:+| ]{3,}")
_UNIT = re.compile(r"[(\[].*[)\]]|-?|[kmµμn]?(m|g|s|v|a|n|pa|hz)|h|hrs?|min|°[cf]|%|1/0|0/1", re.IGNORECASE)
_FAULTY = re.compile(
    r"^[<>~≈]|^#\S+[!?]$|^[-+]?\d|^(about|approx|ca|over|under)\W+\d|^(n\.?d\.?|bdl|broken|error|lost|unknown)$",
    re.IGNORECASE,
)
_NAMES = names.TIME | names.EVENT | names.CENSORED | names.COUNT
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|mean|average|avg|"
    r"median|mittelwert|std\.? ?dev|stdev|min|max)\s*:?",
    re.IGNORECASE,
)


class Layout(NamedTuple):
    """The header's cells (None if there is no header) and the index of the first row of data."""

    header: Row | None
    start: int


def _filled(row: Row) -> Row:
    return [cell for cell in row if cell]


def _is_text(cell: str) -> bool:
    return cell.lower() not in numerals.MISSING and not numerals.is_value(cell)


def numeric_columns(rows: list[Row]) -> set[int]:
    """The positions at which most of the later rows hold a number or a date."""
    rows = [row for row in rows if any(map(numerals.is_value, row))]
    votes: Counter[int] = Counter()
    for row in rows[len(rows) // 3 :]:
        for i, cell in enumerate(row):
            votes[i] += numerals.is_value(cell) - _is_text(cell)
    return {i for i, vote in votes.items() if vote > 0}


def find_layout(rows: list[Row], header: object) -> Layout:
    """The layout of a table that starts with `rows`, empty ones included."""
    used = [i for i, row in enumerate(rows) if any(row) and not _RULE.fullmatch("".join(row))]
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
    return any(numerals.is_value(cell) for i, cell in enumerate(row) if i in numeric)


def _below(rows: list[Row], used: list[int], line: int) -> Layout:
    return Layout(rows[line], next((i for i in used if i > line), len(rows)))


def _question(rows: list[Row], line: int) -> DataError:
    return DataError(
        f"Does line {line + 1}, {shown(' | '.join(_filled(rows[line])))}, hold the names of the columns? "
        f"Say so with header={line + 1}, or with header=False if the table has no names.",
        "header",
        [line + 1, False],
    )


def _search(rows: list[Row], used: list[int]) -> Layout:
    numeric = numeric_columns(rows)
    if not numeric:
        return _below(rows, used, max(used[:20], key=lambda i: len(_filled(rows[i]))))
    first = rows[used[0]]
    if len(first) > 1 and first == ["", *map(str, range(len(first) - 1))]:  # pandas' default names
        return Layout(["", *(f"column {i}" for i in range(2, len(first) + 1))], used[0] + 1)
    data = [i for i in used if _holds_data(rows[i], numeric)]
    width = Counter(len(_filled(rows[i])) for i in data).most_common(1)[0][0]
    named: list[int] = []  # rows that could be the header
    for i in used:
        row, cells = rows[i], _filled(rows[i])
        if i not in data:
            if any(map(_is_text, cells)) and (len(cells) > 1 or width == 1 or _names_last(row, numeric)):
                named.append(i)
        elif (
            not _is_text(cells[0])
            or len(cells) > 2
            or (named and len(_filled(rows[named[-1]])) >= width and _run_of_data(rows, used, data, i))
        ):
            break
    if not named:
        start = next((i for i in data if not _is_note(rows[i], width)), data[0])
        if any(_is_text(cell) for i, cell in enumerate(rows[start]) if i in numeric):
            raise _question(rows, start)
        return Layout(None, start)
    widest = max(min(len(_filled(rows[i])), width) for i in named)
    named = [i for i in named if len(_filled(rows[i])) >= widest]
    line = named[-1]
    above = [i for i in data if i < line and len(_filled(rows[i])) >= width]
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


def _lone_header(rows: list[Row], line: int, follows_text: bool) -> int:
    """Above a single column, a faulty first value must not pass for its name, and the name for a title."""
    name = _filled(rows[line])[0]
    faulty = _FAULTY.search(name) is not None
    if not follows_text or (above := _filled(rows[line - 1])[0]).startswith("# "):
        if faulty:
            raise _question(rows, line)
        return line
    if faulty or (_UNIT.fullmatch(name) and name[0] in "(["):
        return line - 1
    if names.TIME.isdisjoint(names.words(name)) and not names.TIME.isdisjoint(names.words(above)):
        raise DataError(
            f"Is the column called {shown(above)} or {shown(name)}? Say so with header={line} or header={line + 1}.",
            "header",
            [line, line + 1],
        )
    return line


def _names_last(row: Row, numeric: set[int]) -> bool:
    """Whether a lone cell names the last column, as beside an unnamed index."""
    return len(row) > 1 and bool(row[-1]) and len(row) - 1 in numeric


def _is_note(row: Row, width: int) -> bool:
    return _is_text(_filled(row)[0]) and len(_filled(row)) <= 2 < width


def _run_of_data(rows: list[Row], used: list[int], data: list[int], line: int) -> bool:
    """False for "Temperature,85" in a block of notes that an empty row and the real header follow."""
    gap = next((i for i in used if line < i < line + 20 and not any(rows[i - 1])), None)
    return (
        gap is None
        or gap in data
        or len(_filled(rows[gap])) < 2
        or gap + 1 not in data
        or rows[gap] in rows[:line]
    )


def _is_units(row: Row) -> bool:
    units = [cell for cell in row if _UNIT.fullmatch(cell) or cell.lower() in names.TIME]
    return len(units) == len(row) and any(map(_is_text, row))


def _recurs(rows: list[Row], line: int, data: list[int]) -> bool:
    cells = {(i, cell) for i, cell in enumerate(rows[line]) if cell and not names.status_role(cell)}
    return any(cells.intersection(enumerate(rows[i])) for i in data if i > line)


def _with_units(rows: list[Row], used: list[int], line: int) -> Layout:
    units = [cell.strip("()[]-") for cell in rows[line + 1]] + [""] * len(rows[line])
    header = [f"{name} ({unit})" if unit else name for name, unit in zip(rows[line], units, strict=False)]
    return Layout(header, _below(rows, used, line + 1).start)


def count_footer(tail: list[Row], numeric: set[int]) -> int:
    """How many of the last rows are totals, notes or empty. Any text among them is announced."""
    end = len(tail)
    while end > 0:
        row, cells = tail[end - 1], _filled(tail[end - 1])
        if cells and not _RULE.fullmatch("".join(cells)):
            lone = len(cells) == 1 and _is_text(cells[0]) and cells[0][0] not in "0123456789<>"
            apart = end > 1 and not any(tail[end - 2])
            wordy = len(cells[0].split()) > 2 or cells[0].startswith("#")
            note = lone and (apart or (wordy and row.index(cells[0]) in numeric) or cells[0].startswith("#"))
            if not (note or (_SUMMARY.fullmatch(cells[0]) and not _is_label(tail, end - 1))):
                break
        end -= 1
    if end == 0 or not numeric:
        return 0
    if left_out := [
        " | ".join(_filled(row)) for row in tail[end:] if any(row) and not _RULE.fullmatch("".join(row))
    ]:
        warn(f"Left out the totals or notes below the table: {'; '.join(map(shown, left_out))}.")
    return len(tail) - end


def _is_label(tail: list[Row], line: int) -> bool:
    """Whether a word such as "max" labels other rows too, and so names a group."""
    return sum(_filled(row)[:1] == _filled(tail[line])[:1] for row in tail) > 1


def column_names(header: Row | None, width: int) -> list[str]:
    """`width` different names; a column without one is called after its position."""
    given = [" ".join(cell.split()) for cell in header or []] + [""] * width
    given[0] = re.sub(r"^#\s+(?!of\b)", "", given[0])
    found: list[str] = []
    for i, name in enumerate(given[:width]):
        name = base = name or f"column {i + 1}"
        copy = 1
        while name in found:
            copy += 1
            name = f"{base} ({copy})"
        found.append(name)
    return found
