"""Samples from a file, and from the groups in a table."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.errors import DataError
from stats_core.data.columns import distinct, find_column, plain, shown
from stats_core.data.files.source import Source
from stats_core.data.files.table import read_table
from stats_core.data.roles import recognise
from stats_core.data.sample import Sample
from stats_core.data.table_rows import table_rows


def split_groups(
    frame: pd.DataFrame, by: Hashable, *, failed: object = None, missing: str = "refuse", **columns: Any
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
    for role, name in columns.items():
        if name is not None and name is not False and find_column(frame, name, role) == by:
            raise DataError(f"by: column {shown(by)} is already used for {role}=.")
    roles = recognise(frame.drop(columns=[by]), **columns)
    codes, levels = distinct(frame[by])
    labels = pd.Series(
        np.array([plain(level) for level in levels], dtype=object)[codes], name=by, dtype=object
    )
    rows, keep, name = table_rows(frame, roles, failed, missing, labels)
    codes, found = pd.factorize(labels[keep])
    members = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    groups = {}
    for label, member in zip(found, members, strict=True):
        try:
            groups[label] = Sample.from_intervals(*rows.take(member), name=name)
        except DataError as error:
            raise DataError(f"Group {shown(label)}: {error}") from None
    return groups


def read_sample(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | bool | None = None,
    **columns: Any,
) -> Sample:
    """Read a Sample from a text file or a workbook.

    Parameters
    ----------
    source : path, bytes or open file
    sheet, encoding, delimiter, decimal, header : optional
        As in `read_table`.
    **columns
        As in `Sample.from_table`: values, event, censored, count, entry, lower, upper, failed and missing.
        Roles that are not given are recognised.

    Examples
    --------
    >>> import stats_core as sc
    >>> sc.read_sample(b"Hours;Status\\n410,5;F\\n620,0;F\\n880,0;S\\n")
    Sample of 'Hours': 3 units, 2 observed, 1 right censored (Type I)
    """
    frame = read_table(
        source, sheet=sheet, encoding=encoding, delimiter=delimiter, decimal=decimal, header=header
    )
    return Sample.from_table(frame, **columns)
