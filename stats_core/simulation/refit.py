"""The one loop that simulates a data set, fits it afresh and keeps what came of it.

Maximum likelihood for a location-scale family has a vectorised loop of its own, in `pivots`.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from stats_core.base.blocks import iter_blocks
from stats_core.base.errors import DataError, FitError, collect_warnings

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
