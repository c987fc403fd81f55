"""Samples from a file, from a table, and from the groups in a table."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from stats_core.base.errors import DataError
from stats_core.data.columns import find_column, shown
from stats_core.data.sample import Sample
from stats_core.tables import recogniser
from stats_core.tables.files.source import Source
from stats_core.tables.files.table import load_table
from stats_core.tables.recogniser import Reading
from stats_core.tables.sample.build import Samples
from stats_core.tables.sample.schema import SAMPLE

#: The roles that `recognise` always reports.
ROLES = ("values", "event", "censored", "count", "entry", "lower", "upper")


def read(frame: pd.DataFrame, keywords: Mapping[str, Any], strict: bool = False) -> Reading[Any]:
    """The table as a Sample or, if ``by`` names a column, as a Sample for each of its labels."""
    reading = recogniser.read(SAMPLE, _with_index(frame), keywords, strict)
    groups, name, unit = reading.data
    warnings = tuple(doubt.warning() for doubt in reading.doubts)
    samples = {
        label: Sample._of(rows, name, unit, reading.account, warnings) for label, rows in groups.items()
    }
    return replace(reading, data=samples.get(None) or samples)  # type: ignore[arg-type]


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` with a named index of labels or dates as a column, since that may be a status or a start."""
    index = recogniser.check_table(frame).index
    named = [name for name in index.names if name is not None and name not in frame.columns]
    labels = [name for name in named if index.get_level_values(name).dtype.kind in "OMb"]
    return frame.reset_index(labels) if labels else frame


def sample_of(frame: pd.DataFrame, keywords: Mapping[str, Any], strict: bool) -> Sample:
    if keywords.get("by") not in (None, False):
        raise DataError("by: for a sample in each group, use split_groups(table, by).")
    reading = read(frame, keywords, strict)
    reading.announce()
    return reading.data


def recognise(
    frame: pd.DataFrame,
    *,
    failed: object = None,
    missing: str | None = None,
    strict: bool = False,
    **columns: Any,
) -> dict[str, Any]:
    """The column that plays each role in a sample.

    Parameters
    ----------
    frame : DataFrame
    failed, missing, strict, **columns : optional
        As in `Sample.from_table`. What is given is handed on in the result.

    Returns
    -------
    dict
        The roles values, event, censored, count, entry, lower and upper, each with its column's name or
        False, and any other role that is in use. `Sample.from_table` takes it as keywords.

    Raises
    ------
    DataError
        Where the table can be read in several ways. Its ``argument`` and ``choices`` settle the matter.

    Examples
    --------
    >>> import stats_core as sc
    >>> from stats_core.data import recognise
    >>> roles = recognise(sc.datasets.load("generator_fans"))
    >>> roles["values"], roles["event"], roles["count"]
    ('service time (hours)', 'failed', False)
    """
    keywords = {"failed": failed, "missing": missing, **columns}
    roles_only = replace(SAMPLE, build=lambda _: Samples({}, None, None))
    reading = recogniser.read(roles_only, _with_index(frame), keywords, strict)
    reading.announce()
    return dict.fromkeys(ROLES, False) | dict(reading.keywords)


def split_groups(
    frame: pd.DataFrame,
    by: Hashable,
    *,
    failed: object = None,
    missing: str = "refuse",
    strict: bool = False,
    **columns: Any,
) -> dict[Any, Sample]:
    """One Sample for each label in the column `by`, in order of first appearance.

    The other arguments are those of `Sample.from_table`. Roles are recognised once, on the whole table.

    Examples
    --------
    >>> import stats_core as sc
    >>> from stats_core.data import split_groups
    >>> groups = split_groups(sc.datasets.load("cable_insulation"), "insulation")
    >>> {label: sample.n for label, sample in groups.items()}
    {'Type I': 20, 'Type II': 20}
    """
    if not isinstance(frame, pd.DataFrame):
        raise DataError(f"Groups need a table with a column of labels, got {type(frame).__name__}.")
    by = find_column(frame, by, "by")
    for role in ROLES:
        if isinstance(name := columns.get(role), str) and find_column(frame, name, role) == by:
            raise DataError(f"by: column {shown(by)} is already used for {role}=.")
    reading = read(frame, {"by": by, **with_options(columns, failed, missing)}, strict)
    reading.announce()
    return reading.data


def with_options(columns: Mapping[str, Any], failed: object, missing: str) -> dict[str, Any]:
    """The keywords of a call, without the default of `missing`, which says nothing about the table."""
    return {**columns, "failed": failed, "missing": None if missing == "refuse" else missing}


def read_sample(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | bool | None = None,
    transpose: bool | None = None,
    strict: bool = False,
    **columns: Any,
) -> Sample:
    """Read a Sample from a text file or a workbook.

    Parameters
    ----------
    source : path, bytes or open file
    sheet, encoding, delimiter, decimal, header, transpose : optional
        As in `read_table`.
    strict : bool
        Raise each doubt about the table as a `DataError`, instead of warning and going on.
    **columns
        As in `Sample.from_table`. Roles that are not given are recognised.

    Returns
    -------
    Sample

    Raises
    ------
    DataError
        Where the table can be read in several ways. Its ``argument`` and ``choices`` settle the matter.

    Examples
    --------
    >>> import stats_core as sc
    >>> sc.read_sample(b"Serial;Hours;Status\\nA;410,5;F\\nB;620,0;F\\nC;880,0;S\\n")
    Sample of 'Hours': 3 units, 2 observed, 1 right censored (Type I)
    Columns used: 'Hours' (values), 'Status' (status).
    Left out: 'Serial' (labels).
    """
    frame = load_table(source, sheet, encoding, delimiter, decimal, header, transpose)
    return Sample.from_table(frame, strict=strict, **columns)
