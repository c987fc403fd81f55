"""How a sample was observed, and new samples from a fitted distribution that are observed in that way."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.errors import DataError
from stats_core.data.sample import Sample
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.rows import entries
from stats_core.simulation.censoring import CensoringTimes, censor

_MOST_UNITS = 2_000_000  # a simulated sample has a row for each unit


class Inspections(NamedTuple):
    """The times at which all units were inspected, from −∞ to ∞.

    `coarse` marks the cells between them in which a failure is not seen exactly.
    """

    edges: Floats
    coarse: Flags


@dataclass(frozen=True, eq=False)
class Observation:
    """How a sample was observed.

    Attributes
    ----------
    count, entry, time, right, left : array
        For each row that carries information: its units, its entry (−∞ unless late), the last time at which
        it was seen, and whether it was then right or left censored.
    once : bool
        Each unit was inspected once, at its `time`, which is both its stop and its detection limit.
    stopped_at : int or None
        The failure at which a Type II test stopped.
    """

    count: Floats
    entry: Floats
    time: Floats
    right: Flags
    left: Flags
    once: bool
    stopped_at: int | None
    _lower: Floats

    @classmethod
    def of(cls, sample: Sample) -> Self:
        used = (sample.count > 0) & ~(sample.left_censored & sample.right_censored)
        lower, upper = sample.lower[used], sample.upper[used]
        right, exact = upper == np.inf, lower == upper
        least = 0 if lower.min(where=lower > -np.inf, initial=np.inf) >= 0 else -np.inf
        left = ~right & ~exact & (lower <= least)
        return cls(
            count=sample.count[used],
            entry=entries(sample)[used],
            time=np.where(right, lower, upper),
            right=right,
            left=left,
            once=bool((left | right).all()),
            stopped_at=sample.failures if sample.scheme == "type2" else None,
            _lower=lower,
        )

    @property
    def inspected(self) -> bool:
        """Whether some failure is known only to lie between two inspections."""
        return bool((~self.left & (self._lower < self.time)).any())

    @cached_property
    def stops(self) -> CensoringTimes:
        """The times at which units cease to be watched."""
        entry = None if self.once else self.entry
        return CensoringTimes.estimate(self.time, self.right | self.once, self.count, entry)

    @cached_property
    def limits(self) -> CensoringTimes | None:
        """The detection limits, negated. Among inspections a left-censored row is just the first cell."""
        if not self.once and (self.inspected or not self.left.any()):
            return None
        return CensoringTimes.estimate(-self.time, self.left | self.once, self.count)

    @cached_property
    def inspections(self) -> Inspections | None:
        """Raises DataError where the units had different inspection times, which the data do not hold."""
        if not self.inspected:
            return None
        spans = self._lower < self.time
        starts, ends = np.unique(np.c_[self._lower[spans], self.time[spans]], axis=0).T
        exact, stops = self.time[~spans & ~self.right], self.time[self.right]

        def within_a_span(values: Floats) -> Flags:
            return starts.searchsorted(values) > ends.searchsorted(values, "right")

        if (starts[1:] < ends[:-1]).any() or within_a_span(exact).any():
            raise DataError(
                "The censoring intervals overlap, so the units had different inspection times, and the data "
                "does not hold them all. Such a sample cannot be simulated: judge the fit by its probability "
                "plot."
            )
        edges = np.unique(np.r_[-np.inf, starts, ends, stops[~within_a_span(stops)], np.inf])
        return Inspections(edges, np.isin(edges[:-1], starts) | (exact.size == 0))

    def check_repeatable(self) -> None:
        """Refuse a sample that `draw` cannot imitate."""
        if (units := self.count.sum()) > _MOST_UNITS:
            raise DataError(
                f"Simulation is limited to {_MOST_UNITS:,} units, and the sample has {units:,.0f}."
            )
        _ = self.inspections

    @cached_property
    def _row_of_unit(self) -> Ints:
        return np.arange(self.count.size).repeat(self.count.astype(int))

    def draw(self, fit: Estimate, generator: np.random.Generator) -> Sample:
        """A sample of the fitted distribution, with these entries, stops, limits and inspections."""
        entry = self.entry[self._row_of_unit]
        family, late = fit.family, entry > -np.inf
        hazard = generator.standard_exponential(entry.size)
        hazard[late] -= family.logsf(fit.axis.forward(entry[late]), fit.theta)
        lower, upper = self._observe(fit.axis.back(family.from_hazard(hazard, fit.theta)), generator)
        return Sample.from_intervals(np.maximum(lower, entry), upper, entry=entry if late.any() else None)

    def _observe(self, values: Floats, generator: np.random.Generator) -> tuple[Floats, Floats]:
        """The ends within which each unit's value would be seen."""
        rows = self._row_of_unit
        time = self.time[rows]
        if self.stopped_at:
            stop = np.sort(values)[self.stopped_at - 1]
        else:
            stop = self.stops.draw(time, self.right[rows] | self.once, generator)
        stop = np.where(np.isinf(stop) & np.isinf(values), time.max(), stop)  # a unit that never fails
        if self.limits:
            return censor(values, stop, -self.limits.draw(-time, self.left[rows] | self.once, generator))
        lower, upper = censor(values, stop)
        if self.inspections:
            edges, coarse = self.inspections
            cell = edges.searchsorted(values).clip(1) - 1
            hidden = coarse[cell] & (values <= stop)
            lower = np.where(hidden, edges[cell], lower)
            upper = np.where(hidden, np.minimum(edges[cell + 1], stop), upper)
        return lower, upper
