"""The one loop that simulates a data set and fits it afresh, and the test of fit that is built on it.

Maximum likelihood for a location-scale family has a vectorised loop of its own, in `pivots`.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from stats_core.base.blocks import iter_blocks
from stats_core.base.display import Printable, number
from stats_core.base.errors import DataError, FitError, collect_warnings, warn

T = TypeVar("T")


@dataclass(frozen=True)
class Refits(Generic[T]):
    """The `results` of the trials that gave one, and for each other trial the reason why it gave none."""

    results: list[T]
    refusals: list[str]

    @staticmethod
    def join(blocks: Iterable["Refits[T]"]) -> "Refits[T]":
        joined: Refits[T] = Refits([], [])
        for block in blocks:
            joined.results.extend(block.results)
            joined.refusals.extend(block.refusals)
        return joined

    def check_losses(self, noun: str, least: float, tolerated: float = 0.0) -> list[str]:
        """Refuse fewer than `least` results, and warn if more than the share `tolerated` were lost."""
        total = len(self.results) + len(self.refusals)
        lost = f"{len(self.refusals):,} of {total:,} {noun}"
        if len(self.results) < least:
            raise FitError(f"{lost}, which leaves too few. The first reason: {self.refusals[0]}")
        if len(self.refusals) > tolerated * total:
            return [f"{lost}, and are left out. The first reason: {self.refusals[0]}"]
        return []


def iter_refits(trial: Callable[..., T], *shared: Any, **schedule: Any) -> Iterator[Refits[T]]:
    """Call ``trial(generator, *shared)`` again and again, and yield the outcomes block by block.

    `schedule` holds the keywords of `iter_blocks`. A trial that raises `DataError` or `FitError` is counted
    as refused. Its warnings concern simulated data, and are dropped.
    """
    return iter_blocks(_run_block, trial, *shared, **schedule)


def simulate_and_refit(trial: Callable[..., T], *shared: Any, **schedule: Any) -> Refits[T]:
    """All the outcomes of `iter_refits`."""
    return Refits.join(iter_refits(trial, *shared, **schedule))


def _run_block(size: int, generator: np.random.Generator, trial: Callable[..., T], *shared: Any) -> Refits[T]:
    results, refusals = [], []
    with collect_warnings():
        for _ in range(size):
            try:
                results.append(trial(generator, *shared))
            except (DataError, FitError) as error:
                refusals.append(str(error))
    return Refits(results, refusals)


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
