"""Warranty returns by month shipped: a row for each shipment, a column for each month of return or of age."""

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError
from stats_core.data.columns import listed, refuse, shown
from stats_core.tables.cells.periods import month_of
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.numbers import read_counts
from stats_core.tables.recogniser import Search
from stats_core.tables.rows import guard_blanks
from stats_core.tables.sample.draft import Draft
from stats_core.tables.sample.roles import MEASURES

_TIMINGS = {
    "interval": "They failed at some time during that period",
    "exact": "Count them as failing at the end of that period",
}
_PERIODS = {1: "months", 3: "quarters", 12: "years"}


def find(search: Search) -> None:
    """Recognise the layout by its staircase of empty cells, to the right of the numbers shipped."""
    if search.has("returns"):
        first = min(search.columns[label].position for label in search.roles["returns"])
        if not search.has("at_risk"):
            before = [c for c in search.free if c.whole and not c.identifies and c.position < first]
            search.choose("at_risk", before[-1:], "the numbers shipped")
        if not search.has("at_risk"):
            raise DataError("returns: name the column with the numbers shipped as at_risk=.")
    elif search.has(*MEASURES) or "returns" in search.roles:
        return
    elif found := _staircase(search.free):
        search.take("at_risk", found[0])
        search.take_all("returns", found[1:])
    else:
        return
    if search.is_open("start"):
        dated = [c for c in search.free if not c.blank.any() and not np.isnan(month_of(c.levels[0]))]
        if dated := [c for c in dated if c.position < search["at_risk"].position]:
            search.take("start", dated[0])
    for column in search.free:
        if column.whole and np.array_equal(column.series, np.nansum(_grid(search), axis=1)):
            search.leave_out(column, "totals")


def _staircase(columns: list[Column]) -> list[Column]:
    """The column of numbers shipped and those of returns, or none."""
    if not 3 <= len(columns) <= 400 or len(columns[0].series) < 2:  # monthly returns over 30 years
        return []
    counts = [c.whole or not c.levels for c in columns]
    for first in range(min(4, len(columns) - 2)):
        shipped, run = columns[first], [*counts[first:], False].index(False)
        if run < 3 or shipped.blank.any() or shipped.identifies:
            continue
        block = columns[first + 1 : first + run]
        if len(block) > 2 and np.array_equal(
            block[-1].rough, np.nansum([c.rough for c in block[:-1]], axis=0)
        ):
            block.pop()  # the totals
        grid = np.array([c.rough for c in block]).T
        # Few of the units come back, which tells this from a table of lives with gaps.
        if not (np.nansum(grid, axis=1) <= shipped.rough).all():
            continue
        dated = not np.isnan([month_of(c.label) for c in block]).any()
        if (dated and not np.isnan(month_of(columns[0].levels[0]))) or (len(block) > 2 and _steps(grid)):
            return [shipped, *block]
    return []


def _steps(grid: Floats) -> str:
    """ "calendar" where each row starts a column later, "age" where it ends one sooner, and otherwise ""."""
    filled = ~np.isnan(grid)
    for kind, rows in (("calendar", filled[:, ::-1]), ("age", filled)):
        lengths = rows.sum(axis=1)
        steps = np.diff(lengths[lengths < lengths.max()], prepend=lengths.max())
        solid = (rows == (np.arange(rows.shape[1]) < lengths[:, None])).all()
        if solid and steps.size > 1 and (steps == -1).all() and (np.diff(lengths) <= 0).all():
            return kind
    return ""


def _grid(search: Search) -> Floats:
    return np.array([read_counts(search, search.columns[label]) for label in search.roles["returns"]]).T


def _ages(search: Search, grid: Floats) -> tuple[Floats, str]:
    """The age of each cell in whole periods, NaN where the shipment had none, and the name of a period."""
    returned = np.array([month_of(label) for label in search.roles["returns"]])
    if search.has("start") and not np.isnan(returned).any():
        shipped = np.array([month_of(level) for level in search["start"].coded[1]])[search["start"].coded[0]]
        refuse(search["start"].series, np.isnan(shipped), "expected a month such as 2023-06, got {}.")
        months = returned - shipped[:, None]
        step = int(np.gcd.reduce(months.astype(np.int64), axis=None)) or 1
        step = step if step in _PERIODS else 1
        refuse(
            search["start"].series,
            ((months < 0) & (grid > 0)).any(axis=1),
            "{} has returns before it was shipped.",
        )
        if same_month := bool(((months == 0) & (grid > 0)).any()):
            search.notes.append(
                "Some units came back in the period of their shipment, which counts as their first."
            )
        ages = months / step + same_month
        return np.where(ages > 0, ages, np.nan), _PERIODS[step]
    if not _steps(grid) and np.isnan(grid).any():
        raise DataError(
            f"The ages of the returns in {listed(search.roles['returns'], 3)} cannot be told. Name the "
            "columns "
            "and the rows by their months, or write 0 where none came back and leave the other cells empty."
        )
    return np.where(np.isnan(grid), np.nan, np.cumsum(~np.isnan(grid), axis=1)), "periods"


def read_returns(search: Search) -> tuple[Draft, str]:
    """The failures at each age and the survivors of each shipment, and the unit of the ages."""
    for label in search.roles["returns"]:
        guard_blanks(search, search.columns[label], "that no unit came back")
    grid, shipped = _grid(search), read_counts(search, search["at_risk"])
    ages, unit = _ages(search, grid)
    survivors = shipped - np.nansum(grid, axis=1)
    refuse(
        search["at_risk"].series, ~(survivors >= 0), "expected at least as many units as came back, got {}."
    )
    if "timing" not in search.given:
        search.ask(
            Doubt(
                f"The table holds warranty returns by period shipped, out of the numbers in "
                f"{shown(search['at_risk'].label)}. Is a return's age known only to the period? A forecast "
                "can nearly double with the answer.",
                "timing",
                [Answer(timing, words) for timing, words in _TIMINGS.items()],
                search.roles["returns"],
            )
        )
    width = float(check_choice("timing", search.given["timing"], _TIMINGS) == "interval")
    row, column = np.nonzero(np.nan_to_num(grid) != 0)
    order = np.argsort(ages[row, column], kind="stable")
    row, column = row[order], column[order]
    failures = Draft(ages[row, column] - width, ages[row, column], grid[row, column], None, row)
    # A shipment that is too recent for any column has been watched for no time.
    reached, rows = np.nan_to_num(ages).max(axis=1), np.arange(len(grid))
    return failures.join(Draft(reached, np.full(rows.size, np.inf), survivors, None, rows)), unit
