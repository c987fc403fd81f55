"""The rows of a sample, from the columns of a table."""

from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags, Floats
from stats_core.base.checks import check_choice
from stats_core.base.display import plural
from stats_core.base.errors import DataError, warn
from stats_core.data import names, status
from stats_core.data.columns import as_numbers, censored_numbers, listed, missing_rows, refuse, shown
from stats_core.data.rows import Rows, check_values, checked, exact_or_censored, open_ends


def table_rows(
    frame: pd.DataFrame, roles: dict[str, Any], failed: object, missing: str, by: pd.Series | None = None
) -> tuple[Rows, Flags, str | None]:
    """The checked rows of a table, which of its rows they are, and the name of what they measure."""
    used = {role: frame[label] for role, label in roles.items() if label is not False}
    ends = [used[role] for role in ("values", "lower", "upper") if role in used]
    flags = used.get("event", used.get("censored"))
    if failed is not None and flags is None:
        raise DataError(
            "failed= needs a status column: name it with event=.", "event", map(str, frame.columns)
        )
    gaps = [(ends[0], np.logical_and.reduce([missing_rows(end) for end in ends]))]
    gaps += [
        (column, missing_rows(column))
        for column in (used.get("count"), used.get("entry"))
        if column is not None
    ]
    if by is not None:
        gaps.append((by, (by.isna() | (by == "")).to_numpy(dtype=bool)))
    dropping = check_choice("missing", missing, ("refuse", "drop")) == "drop"
    kinds = None
    if flags is not None:
        kinds = status.status_kinds(flags, censored="censored" in used, failed=failed)
        gaps.append((flags, np.isnan(kinds)))
    keep = ~np.logical_or.reduce([gap for _, gap in gaps])
    if not keep.any():
        empty = max(gaps, key=lambda pair: pair[1].sum())[0]
        raise DataError(f"Every row has a missing value: see column {shown(empty.name)}.")
    rows = _convert(used, kinds, keep)
    if not keep.all():
        numbers = np.flatnonzero(~keep) + 1
        where = f"row{'s' * (numbers.size > 1)} {listed(numbers)}"
        if not dropping:
            column = next(column for column, gap in gaps if gap[numbers[0] - 1])
            raise DataError(
                f"Column {shown(column.name)}, row {numbers[0]}: the value is missing. Fill it in, or leave "
                f"out {where} with missing='drop'.",
                "missing",
                ["drop"],
            )
        warn(f"Left out {plural(numbers.size, 'row')} with a missing value: {where}.")
    if len(ends) == 2:
        return rows, keep, names.interval_name(ends[0].name, ends[1].name)
    return rows, keep, None if names.is_unnamed(ends[0].name) else str(ends[0].name)


def _convert(used: dict[str, pd.Series], kinds: Floats | None, keep: Flags) -> Rows:
    """Rows to be left out get harmless values until after the checks, so that errors number rows rightly."""
    if "values" in used:
        values, marks = censored_numbers(used["values"])
        values = np.where(keep, values, 0.0)
        check_values(values)
        lower, upper = exact_or_censored(values, np.where(keep, marks, ""), kinds)
    else:
        lower, upper = open_ends(*(as_numbers(used[end], allow_missing=True) for end in ("lower", "upper")))
        if kinds is not None:
            right = keep & (kinds == status.RIGHT)
            flags = used.get("event", used.get("censored"))
            clash = np.where(right, (lower < upper) & (upper < np.inf), keep & (upper == np.inf))
            refuse(
                flags, clash, "{} disagrees with the row's ends. Turn the status off to use the ends alone."
            )
            upper = np.where(right, np.inf, upper)
    count, entry = (
        np.where(keep, as_numbers(used[role], allow_missing=True), filler) if role in used else None
        for role, filler in (("count", 0.0), ("entry", -np.inf))
    )
    rows = checked(Rows(np.where(keep, lower, 0.0), np.where(keep, upper, 0.0), count, entry))
    return rows if keep.all() else rows.take(keep)
