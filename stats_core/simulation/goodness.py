"""The result of a test of fit whose null distribution is simulated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stats_core.base.display import Printable, number
from stats_core.base.errors import warn


@dataclass(frozen=True, repr=False)
class GoodnessOfFit(Printable):
    """A test of whether the data could have come from the fitted family.

    Attributes
    ----------
    name : str
        The statistic's name.
    statistic, pvalue : float
        A small p-value speaks against the family.
    mc_error : float
        The simulation standard error of `pvalue`.
    draws : int
        The number of simulated samples that could be fitted.
    warnings : tuple of str
    """

    name: str
    statistic: float
    pvalue: float
    mc_error: float
    draws: int
    warnings: tuple[str, ...]

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        p = number(self.pvalue, self.mc_error)
        return (
            f"{self.name} statistic {number(self.statistic)}, p = {p} from {self.draws:,} simulated samples",
            None,
        )


def monte_carlo_test(
    name: str, observed: float, simulated: Sequence[float], notes: Sequence[str], rounding: float = 0.0
) -> GoodnessOfFit:
    """Rank the `observed` statistic among the `simulated`; one within `rounding` of it counts as a tie.

    The observed sample counts as one more draw, so the p-value is never 0 and the test keeps its level.
    """
    draws = len(simulated)
    p = (1 + int(np.greater_equal(simulated, observed - rounding).sum())) / (draws + 1)
    error = math.sqrt(max(p * (1 - p), 1 / draws) / draws)
    return GoodnessOfFit(name, observed, p, error, draws, warn(*notes))
