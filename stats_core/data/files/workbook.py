"""The cells of one sheet of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
import zlib
from numbers import Integral
from typing import Any

import pandas as pd
import python_calamine

from stats_core.base.checks import check_choice, check_whole
from stats_core.base.errors import DataError, warn
from stats_core.data.columns import listed, plain
from stats_core.data.files import layout, source
from stats_core.data.files.footer import count_footer
from stats_core.data.files.layout import HEAD, Row

_MOST_CELLS = 50_000_000


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(content: bytes, sheet: str | int | None, header: object) -> tuple[pd.DataFrame, Row | None]:
    """The cells below the header, and the header."""
    try:
        has_errors = content.startswith(b"PK") and _inspect_archive(content)
        cells = _sheet_cells(python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content)), sheet)
    except (python_calamine.CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise DataError(
            f"The file cannot be read as a workbook ({error}). It may be damaged, protected by a password "
            "or a zip archive of other files. Save the sheet as CSV or xlsx."
        ) from error
    source.check_rows(len(cells) - 1)
    rows = _as_text(cells[:HEAD])
    found, start = layout.find_layout(rows, header)
    body = cells[start:]
    footer = count_footer(_as_text(body[-20:]), layout.numeric_columns(rows[start:]))
    frame = pd.DataFrame(body[: len(body) - footer], columns=range(len(cells[0])), dtype=object)
    if has_errors:
        warn("The workbook has cells with errors such as #DIV/0! or #N/A. They are read as empty cells.")
    return frame.mask(frame == ""), found


def _as_text(cells: list[list[Any]]) -> list[Row]:
    return [[str(plain(cell)).strip() for cell in row] for row in cells]


def _inspect_archive(content: bytes) -> bool:
    """Refuse a workbook that would not fit in memory; tell whether it has cells with errors."""
    has_errors = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        source.check_size(sum(part.file_size for part in archive.infolist()))
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                has_errors |= b' t="e"' in xml
                # The reader allocates every cell up to the farthest one, even if that is a stray.
                if corner := re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', xml[:4096]):
                    columns = sum((letter - 64) * 26**i for i, letter in enumerate(corner[1][::-1]))
                    last = (corner[1] + corner[2]).decode()
                    if columns * int(corner[2]) > _MOST_CELLS:
                        raise DataError(
                            f"A sheet reaches to cell {last}, too far to read. Save the table as CSV."
                        )
    return has_errors


def _has_numbers(book: python_calamine.CalamineWorkbook, name: str) -> bool:
    return bool(layout.numeric_columns(_as_text(book.get_sheet_by_name(name).to_python(nrows=HEAD))))


def _sheet_cells(book: python_calamine.CalamineWorkbook, sheet: str | int | None) -> list[list[Any]]:
    if isinstance(sheet, Integral):
        sheet = book.sheet_names[check_whole("sheet", sheet, 1, len(book.sheet_names)) - 1]
    if sheet is None:
        visible = [
            about.name
            for about in book.sheets_metadata
            if about.visible == python_calamine.SheetVisibleEnum.Visible
        ]
        filled = [name for name in visible if book.get_sheet_by_name(name).height]
        if len(filled) > 1:  # a sheet of notes is no rival
            filled = [name for name in filled if _has_numbers(book, name)] or filled
        if len(filled) > 1:
            message = (
                f"The workbook has the sheets {listed(filled)}. Which holds the data? Say so with sheet=."
            )
            raise DataError(message, "sheet", filled)
        sheet = (filled or book.sheet_names)[0]
    name = check_choice("sheet", sheet, book.sheet_names) if sheet not in book.sheet_names else str(sheet)
    return book.get_sheet_by_name(name).to_python(skip_empty_area=False)
