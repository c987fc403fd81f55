"""The loss of a portfolio over a forecast's horizon."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats, frozen
from stats_core.base.display import Printable, number, percent
from stats_core.base.errors import DataError, warn
from stats_core.data.columns import find_column, shown
from stats_core.plots.views import plot_view
from stats_core.simulation.quantiles import few_draws_warnings, quantile_with_error


@dataclass(frozen=True, repr=False, eq=False)
class Loss(Printable):
    """The loss from defaults by the last step, in the units of the exposures. See `Forecast.loss`.

    Attributes
    ----------
    expected : float
    value_at_risk : float
        The loss that is passed with probability at most 1 − `level`.
    expected_shortfall : float
        The mean of the worst 1 − `level` of losses.
    level : float
    mc_error : pair
        The simulation standard errors of the value at risk and of the expected shortfall.
    draws : array
        The loss in each replicate.
    """

    expected: float
    value_at_risk: float
    expected_shortfall: float
    level: float
    mc_error: tuple[float, float]
    draws: Floats
    warnings: tuple[str, ...] = ()

    def plot(self, ax: Any = None, view: str = "loss", **options: Any) -> Any:
        """Draw the distribution of the loss with Matplotlib, and return the Axes."""
        from stats_core.credit.plots import LOSS_VIEWS  # they import this module

        return plot_view(LOSS_VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, None]:
        return (
            f"Expected loss {number(self.expected)}; at {percent(self.level)}, value at risk "
            f"{number(self.value_at_risk, self.mc_error[0])} and expected shortfall "
            f"{number(self.expected_shortfall, self.mc_error[1])}"
        ), None


def summarise_losses(expected: float, draws: Floats, level: float) -> Loss:
    at_risk, error = map(float, quantile_with_error(draws, level, discrete=True))
    beyond = np.maximum(draws - at_risk, 0) / (1 - level)  # right with ties too (Rockafellar and Uryasev)
    errors = error, float(beyond.std() / np.sqrt(len(draws)))
    notes = warn(*few_draws_warnings(len(draws), max(level, 0.5), "replicates"))
    return Loss(expected, at_risk, at_risk + float(beyond.mean()), level, errors, frozen(draws), notes)


def per_firm(argument: str, given: Any, table: pd.DataFrame, most: float = np.inf) -> Floats:
    """A number from 0 to `most` for each firm in `table`: from one number, a column, or a mapping."""
    if isinstance(given, Real) and not isinstance(given, bool):
        cells = pd.Series(given, table.index)
    elif isinstance(given, Mapping | pd.Series):
        cells = pd.Series(given)
        if cells.index.has_duplicates:
            raise DataError(
                f"{argument}: firm {shown(cells.index[cells.index.duplicated()][0])} is given twice."
            )
        cells = cells.reindex(table.index)
    elif isinstance(given, Hashable):
        cells = table[find_column(table, given, argument)]
    else:
        raise DataError(
            f"{argument}: expected a number, a column's name, or a dictionary by firm, got {shown(given)}."
        )
    values = pd.to_numeric(cells.astype(object), errors="coerce").to_numpy(float, na_value=np.nan)
    if (bad := ~(np.isfinite(values) & (values >= 0) & (values <= most))).any():
        row, limits = bad.argmax(), "of at least 0" if most == np.inf else f"from 0 to {most:g}"
        got = "nothing" if pd.isna(cells.iloc[row]) else shown(cells.iloc[row])
        raise DataError(
            f"{argument}: expected a number {limits} for firm {shown(table.index[row])}, got {got}."
        )
    return values
