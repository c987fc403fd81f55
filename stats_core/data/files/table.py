"""A file as a tidy DataFrame."""

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags
from stats_core.base.checks import check_choice
from stats_core.base.display import plural
from stats_core.base.errors import DataError, warn
from stats_core.data.files.cells import typed_columns
from stats_core.data.files.footer import announce_summaries
from stats_core.data.files.layout import Row, column_names
from stats_core.data.files.source import Source, decode, fetch
from stats_core.data.files.text import read_text
from stats_core.data.files.workbook import is_workbook, read_workbook


def read_table(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | bool | None = None,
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
    if decimal is not None:
        decimal = check_choice("decimal", decimal, ".,")
    content = fetch(source)
    marks: set[str] = set()
    if isinstance(content, bytes) and is_workbook(content):
        frame, names = read_workbook(content, sheet, header)
    elif sheet is not None:
        raise DataError(f"sheet: the file is text and has no sheets, got {sheet!r}.")
    else:
        frame, names, marks, delimiter = read_text(decode(content, encoding), delimiter, decimal, header)
    frame = _without_gaps(frame, names)
    if frame.empty:
        raise DataError(f"The file has no rows of data, only the line {' | '.join(names or [])[:80]!r}.")
    if frame.shape[1] > 1 and frame.iloc[:, 0].dtype.kind == "O":
        announce_summaries(frame.iloc[:, 0])
    return typed_columns(frame, decimal, marks, points_are_usual=delimiter != ";")


def _holds(column: pd.Series, text: str) -> Flags:
    if column.dtype.kind != "O":
        return column.isna().to_numpy() & (not text)
    return np.array(
        [(cell.strip() if isinstance(cell, str) else None) == text for cell in column.to_numpy(na_value="")],
        dtype=bool,
    )


def _without_gaps(frame: pd.DataFrame, header: Row | None) -> pd.DataFrame:
    """`frame` with its names, and without empty rows, repeats of the header, or empty unnamed columns."""
    given = (header or []) + [""] * frame.shape[1]
    empty, repeats = np.ones(len(frame), dtype=bool), np.full(len(frame), header is not None)
    for i in sorted(frame, key=lambda i: frame[i].dtype.kind == "O"):  # numbers rule out most rows quickly
        empty[empty] = _holds(frame[i][empty], "")
        repeats[repeats] = _holds(frame[i][repeats], given[i])
    kept = [i for i in frame if given[i] or not _holds(frame[i], "").all()]
    if len(kept) == 1 and (gaps := int(np.trim_zeros(~empty).size - (~empty).sum())):
        warn(f"Left out {plural(gaps, 'empty row')} between the values. Write NA where a value is missing.")
    frame = frame.loc[~(empty | repeats), kept].reset_index(drop=True)
    frame.columns = column_names([given[i] for i in kept], len(kept))
    return frame
