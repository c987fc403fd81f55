"""A file as a tidy DataFrame."""

from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags
from stats_core.base.checks import check_choice
from stats_core.base.display import plural
from stats_core.base.errors import DataError, warn
from stats_core.data.columns import distinct
from stats_core.tables.files.cells import typed_columns, without_categories
from stats_core.tables.files.footer import announce_summaries
from stats_core.tables.files.layout import FAULTY, Cells, column_names, is_text
from stats_core.tables.files.source import Source, decode, fetch
from stats_core.tables.files.text import read_text
from stats_core.tables.files.workbook import is_workbook, read_workbook

_MOST_UNREAD = 200  # rows for each column; pandas copies the attrs of a table at every step


def read_table(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | bool | None = None,
    transpose: bool | None = None,
) -> pd.DataFrame:
    """Read a table from a text file or a workbook (xlsx, xls, ods), however it was saved.

    Parameters
    ----------
    source : path, bytes or open file
        At most 500 MB and 10 million rows. Pass pasted text as ``text.encode()``.
    sheet : str or int, optional
        The sheet's name, or its number from 1. Needed if several sheets have content.
    encoding : str, optional
        For example "cp1250".
    delimiter : str, optional
        One character; " " for any white space; "none" for a single column.
    decimal : {".", ","}, optional
        The decimal mark. The other one is then a thousands separator.
    header : int or bool, optional
        The number of the line with the column names, from 1, or False if there is none.
    transpose : bool, optional
        Whether each variable lies in a row, with its name in the first cell.

    Returns
    -------
    DataFrame
        Columns of numbers are numeric. Identifiers, dates written as text and values such as ``135+`` stay
        text. Columns without a name are called "column 1", "column 2" and so on.

    Raises
    ------
    DataError
        Where the file can be read in several ways. Its ``argument`` and ``choices`` settle the matter.

    Examples
    --------
    >>> import stats_core as sc
    >>> sc.read_table(b"Pump test\\n\\nserial;hours\\n007;1.410,5\\n008;620,0\\n")
      serial   hours
    0    007  1410.5
    1    008   620.0
    """
    frame = load_table(source, sheet, encoding, delimiter, decimal, header, transpose)
    if frame.shape[1] > 1 and frame.iloc[:, 0].dtype.kind == "O":
        announce_summaries(frame.iloc[:, 0])
    return without_categories(frame)


def load_table(
    source: Source,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | bool | None = None,
    transpose: bool | None = None,
) -> pd.DataFrame:
    """`read_table` for the recogniser, which has its own question about rows that sum up others.

    What the recogniser must know beyond the cells travels in ``attrs``: the ``title`` above the table, the
    ``notes`` below it, and for each column the cells of a workbook that are ``unread``. The text of a long
    file is left as categories, which are quicker to recognise.
    """
    if decimal is not None:
        decimal = check_choice("decimal", decimal, ".,")
    content = fetch(source)
    if isinstance(content, bytes) and is_workbook(content):
        cells = read_workbook(content, sheet, header, transpose)
    elif sheet is not None:
        raise DataError(f"sheet: the file is text and has no sheets, got {sheet!r}.")
    else:
        cells = read_text(decode(content, encoding), delimiter, decimal, header, transpose)
    frame = _without_gaps(cells)
    if frame.empty:
        raise DataError(
            f"The file has no rows of data, only the line {' | '.join(cells.header or [])[:80]!r}."
        )
    given = (cells.header or []) + [""] * cells.frame.shape[1]
    names = dict(
        zip(frame.columns, column_names([given[i] for i in frame.columns], frame.shape[1]), strict=True)
    )
    unread = _unread(cells, frame.index, names)
    frame = frame.reset_index(drop=True).set_axis(list(names.values()), axis=1)
    frame = typed_columns(frame, decimal, set(cells.marks), points_are_usual=cells.delimiter != ";")
    around = {"title": list(cells.title), "notes": list(cells.notes), "unread": unread}
    frame.attrs.update({name: facts for name, facts in around.items() if facts})
    return frame


def _unread(cells: Cells, rows: pd.Index, names: dict[int, str]) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {}
    for (row, column), place in sorted(cells.unread.items()):
        if column in names and row in rows:
            facts = found.setdefault(names[column], {"first": place, "total": 0, "rows": []})
            facts["total"] += 1
            facts["rows"] += [int(rows.get_loc(row))] * (facts["total"] <= _MOST_UNREAD)
    return found


def _holds(column: pd.Series, text: str) -> Flags:
    if column.dtype.kind != "O":
        return column.isna().to_numpy() & (not text)
    codes, levels = distinct(column)
    return np.array([level in (text, text or None) for level in levels], dtype=bool)[codes]


def _without_gaps(cells: Cells) -> pd.DataFrame:
    """The cells without empty rows, repeats of the header, or empty unnamed columns."""
    frame, given = cells.frame, (cells.header or []) + [""] * cells.frame.shape[1]
    empty, repeats = np.ones(len(frame), dtype=bool), np.full(len(frame), cells.header is not None)
    # A row of cells that could not be read is not an empty row, unless that is all there is to a row.
    empty[[row for row, _ in cells.unread if frame.shape[1] > 1]] = False
    # Numbers are quicker to look at than categories, and those than text.
    for i in np.argsort([(kind.kind == "O") + (kind == "object") for kind in frame.dtypes], kind="stable"):
        if not (empty.any() or repeats.any()):
            break
        for rows, text in ((empty, ""), (repeats, given[i])):
            if rows.all():
                rows &= _holds(frame[i], text)
            elif rows.any():
                rows[rows] = _holds(frame[i][rows], text)
    kept = [i for i in frame if given[i] or not _holds(frame[i], "").all()]
    if len(kept) == 1 and (gaps := _gaps(frame[kept[0]], empty)):
        warn(f"Left out {plural(gaps, 'empty row')} between the values. Write NA where a value is missing.")
    frame = frame if len(kept) == frame.shape[1] else frame[kept]
    return frame[~(empty | repeats)] if (empty | repeats).any() else frame


def _gaps(column: pd.Series, empty: Flags) -> int:
    """The empty rows within a single column, but for those that set off the heading of another list."""
    filled = np.flatnonzero(~empty)
    resumed = filled[1:][np.diff(filled) > 1]
    lengths = np.diff(filled)[np.diff(filled) > 1] - 1
    headings = [
        isinstance(cell, str) and is_text(cell) and not FAULTY.search(cell) for cell in column.iloc[resumed]
    ]
    return int(lengths[~np.array(headings, dtype=bool)].sum())
