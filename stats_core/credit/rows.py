"""The checks that a long table is a panel."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.errors import DataError
from stats_core.data.columns import shown
from stats_core.tables.panel import DEFAULT, NONE


@dataclass(frozen=True)
class SortedRows:
    """Rows in order of firm and then period. `source` holds their places in the user's table."""

    source: Ints
    firm: Ints
    period: Ints
    firms: pd.Index
    periods: pd.Index

    def check_sequence(self, event: Ints) -> None:
        """Refuse a second row for a firm and period, and a row after an exit."""
        follows = np.append(False, np.diff(self.firm) == 0)
        if (row := self._first(follows & np.append(False, np.diff(self.period) == 0))) is not None:
            raise DataError(
                f"{self._place(row)}: row {self.source[row - 1] + 1} is for the same firm and period. "
                "Keep one row for each firm and period."
            )
        if (row := self._first(follows & (np.roll(event, 1) != NONE))) is not None:
            left = "defaulted" if event[row - 1] == DEFAULT else "left"
            raise DataError(
                f"{self._place(row)}: the firm {left} in period {self.periods[self.period[row - 1]]}. "
                "Remove the rows after an exit, or give a firm that returns a new name."
            )

    def market_series(self, name: Hashable, values: Floats) -> Floats:
        """The one value in each period. A row that lacks it takes it from the others."""
        typical = pd.Series(values).groupby(self.period).quantile(0.5, interpolation="lower")
        series = typical.reindex(range(len(self.periods))).to_numpy()
        # The allowance is for values that passed through single precision.
        differs = np.abs(values - series[self.period]) > 1e-6 * np.abs(values)
        if (row := self._first(differs)) is not None:
            raise DataError(
                f"{self._place(row)}: market covariate {shown(name)} is {values[row]:.8g}, but another firm "
                f"has {series[self.period[row]]:.8g} in that period. Correct it, or make it a firm covariate."
            )
        return series

    def _first(self, bad: Flags) -> int | None:
        rows = np.flatnonzero(bad)
        return int(rows[self.source[rows].argmin()]) if rows.size else None

    def _place(self, row: int) -> str:
        firm, period = self.firms[self.firm[row]], self.periods[self.period[row]]
        return f"Firm {shown(firm)}, period {period} (row {self.source[row] + 1})"


def far_out(values: Floats) -> Flags:
    """The values that lie beyond the middle 98% by more than ten times its width."""
    known = values[np.isfinite(values)]
    low, high = np.quantile(known, [0.01, 0.99]) if known.size else (0, 0)
    return (high > low) & (np.abs(values - (low + high) / 2) > 10.5 * (high - low))
