"""The cells of one sheet of an xlsx, xlsb, xls or ods workbook."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from numbers import Integral
from typing import Any

import pandas as pd
import python_calamine

from stats_core.base.checks import check_choice, check_whole
from stats_core.base.display import plural
from stats_core.base.errors import DataError, warn
from stats_core.data.columns import is_number, listed, plain, shown
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.files import layout, source
from stats_core.tables.files.footer import find_footer
from stats_core.tables.files.layout import HEAD, Cells, Row
from stats_core.tables.files.sheet_facts import Cell, Facts, address, sheet_facts

_MOST_CELLS = 50_000_000  # every cell up to the farthest becomes a Python object


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(content: bytes, sheet: str | int | None, header: object, transpose: bool | None) -> Cells:
    with _explaining_damage():
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                source.check_size(sum(part.file_size for part in archive.infolist()))
        chosen = _choose_sheet(python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content)), sheet)
        cells, facts = _cells(chosen), sheet_facts(content, chosen.name)
        facts.merged += chosen.merged_cell_ranges or []
    source.check_rows(len(cells) - 1)
    _clear_faulty_cells(cells, facts)
    if turned := layout.is_transposed(_as_text(cells[:HEAD]), transpose):
        cells = [list(column) for column in zip(*cells, strict=True)]
    rows = _as_text(cells[:HEAD])
    found, start = layout.find_layout(rows, header)
    footer, notes = find_footer(_as_text(cells[start:][-20:]), layout.numeric_columns(rows[start:]))
    end = len(cells) - footer
    merged = [(first[::-1], last[::-1]) for first, last in facts.merged] if turned else facts.merged
    _fill_merged_cells(cells, [(first, last) for first, last in merged if start <= first[0] < end])
    frame = pd.DataFrame(cells[start:end], columns=range(len(cells[0])), dtype=object)
    places = {(cell[::-1] if turned else cell): address(*cell) for cell in facts.unread}
    unread = {(row - start, column): place for (row, column), place in places.items() if start <= row < end}
    return Cells(
        frame.mask(frame == ""), found, notes, unread=unread, title=layout.title_above(rows[:start], found)
    )


@contextmanager
def _explaining_damage() -> Iterator[None]:
    """The readers of a damaged file fail in many ways, even by a panic in Rust, which is no Exception."""
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise DataError(
            f"The file cannot be read as a workbook ({error}). It may be damaged, protected by a password "
            "or a zip archive of other files, or have a stray cell far from the table. Save the table as CSV "
            "or as a new xlsx workbook."
        ) from error


def _as_text(cells: list[list[Any]]) -> list[Row]:
    return [[str(plain(cell)).strip() for cell in row] for row in cells]


def _cells(sheet: python_calamine.CalamineSheet) -> list[list[Any]]:
    row, column = sheet.end or (0, 0)
    if (row + 1) * (column + 1) > _MOST_CELLS:
        raise DataError(
            f"The sheet {shown(sheet.name)} has content as far as cell {address(row, column)}, too far to "
            "read. Clear any stray cells, or save the table as CSV."
        )
    return sheet.to_python(skip_empty_area=False)


def _clear_faulty_cells(cells: list[list[Any]], facts: Facts) -> None:
    """Make room for the cells that could not be read, empty them in every format alike, and tell of them."""
    if not (faulty := sorted(facts.unread + facts.unavailable)):
        return
    height, width = faulty[-1][0] + 1, max(column for _, column in faulty) + 1
    if height * width <= _MOST_CELLS:
        cells += [[] for _ in range(height - len(cells))]
        width = max(width, len(cells[0]))
        for row_cells in cells:
            row_cells += [""] * (width - len(row_cells))
        for row, column in faulty:
            cells[row][column] = ""
    warn(
        f"The workbook has {plural(len(faulty), 'cell')} with errors such as #DIV/0! or #N/A, or with "
        "formulas "
        f"that were never calculated: {listed([address(*cell) for cell in faulty], 4)}. They are read as "
        "empty cells."
    )


def _fill_merged_cells(cells: list[list[Any]], merged: list[tuple[Cell, Cell]]) -> None:
    """Give each cell of a merged range the value that is shown across it."""
    numbers = []
    for (top, left), (bottom, right) in merged:
        if left < len(cells[top]) and (value := cells[top][left]) != "":
            numbers += [address(top, left)] * (is_number(value) and bottom > top)
            for row in cells[top : bottom + 1]:
                row[left : right + 1] = [value] * len(row[left : right + 1])
    if numbers:  # a label holds for each row, but a count may be the total of them
        warn(f"The numbers in the merged cells at {listed(numbers, 4)} are repeated in each of their rows.")


def _choose_sheet(
    book: python_calamine.CalamineWorkbook, sheet: str | int | None
) -> python_calamine.CalamineSheet:
    load = cache(book.get_sheet_by_name)
    if isinstance(sheet, Integral):
        sheet = book.sheet_names[check_whole("sheet", sheet, 1, len(book.sheet_names)) - 1]
    if sheet is None:
        visible = [
            about.name
            for about in book.sheets_metadata
            if about.visible == python_calamine.SheetVisibleEnum.Visible
        ]
        filled = [name for name in visible if load(name).height]
        if len(filled) > 1:  # a sheet of notes is no rival
            numeric = [n for n in filled if layout.numeric_columns(_as_text(load(n).to_python(nrows=HEAD)))]
            filled = numeric or filled
        if len(filled) > 1:
            question = f"The workbook has the sheets {listed(filled)}. Which holds the data?"
            answers = [Answer(name, f"Sheet {shown(name)}") for name in filled]
            raise Doubt(question, "sheet", answers, advice="Say so with sheet=.").error()
        sheet = (filled or book.sheet_names)[0]
    return load(
        check_choice("sheet", sheet, book.sheet_names) if sheet not in book.sheet_names else str(sheet)
    )
