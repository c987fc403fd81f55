"""New samples from a fitted distribution, observed in the way that the real sample was."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.base.errors import DataError
from stats_core.data.sample import Sample
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.nonparametric import risk_table
from stats_core.fitting.rows import entries

_MOST_UNITS = 2_000_000


class Stops(NamedTuple):
    """When each unit would be censored.

    A censored unit keeps its own time. Another draws one from the Kaplan–Meier estimate of the censoring
    times, given that it is no earlier than the unit's failure.
    """

    own: Floats
    censored: Flags
    times: Floats
    hazard: Floats  # cumulative, at each of `times`
    passed: Floats  # cumulative, at each unit's failure

    @classmethod
    def of(cls, time: Floats, censored: Flags, entry: Floats | None = None) -> "Stops":
        before = np.where(censored, time, np.nextafter(time, -np.inf))
        table = risk_table(before, censored, np.ones(time.size), entry)
        hazard = -np.log1p(-np.minimum(table.failed / table.at_risk, 1 - 1e-15)).cumsum()
        passed = np.r_[0, hazard][table.value.searchsorted(time)]
        return cls(time, censored, np.r_[table.value, np.inf], hazard, passed)

    def draw(self, generator: np.random.Generator) -> Floats:
        level = self.passed + generator.standard_exponential(self.passed.size)
        return np.where(self.censored, self.own, self.times[self.hazard.searchsorted(level)])


@dataclass(frozen=True)
class Observation:
    """How a sample was observed, unit by unit."""

    entry: Floats
    stops: Stops
    limits: Stops | None  # detection limits, negated
    failures: int | None  # the count at which a Type II test stops
    edges: Floats | None  # the inspection times
    coarse: Flags | None  # the cells between them in which no value is seen exactly
    end: float  # the last time seen

    @classmethod
    def of(cls, sample: Sample) -> "Observation":
        if sample.n > _MOST_UNITS:
            raise DataError(
                f"Simulation is limited to {_MOST_UNITS:,} units, and the sample has {sample.n:,}."
            )
        repeats = (sample.count * ~(sample.left_censored & sample.right_censored)).astype(int)
        lower, upper, entry = (part.repeat(repeats) for part in (sample.lower, sample.upper, entries(sample)))
        right, exact = upper == np.inf, lower == upper
        left = ~right & ~exact & ((lower == -np.inf) | ((lower == 0) & (lower[lower > -np.inf].min() >= 0)))
        time = np.where(right, lower, upper)
        stops, limits, edges, coarse = Stops.of(time, right, entry), None, None, None
        if (left | right).all():  # one inspection for each unit
            everyone = np.ones(time.size, dtype=bool)
            stops, limits = Stops.of(time, everyone), Stops.of(-time, everyone)
        elif not (left | right | exact).all():
            spans = ~right & ~exact
            edges, coarse = _schedule(lower[spans], upper[spans], lower[exact], lower[right])
        elif left.any():
            limits = Stops.of(-time, left)
        failures = sample.failures if sample.scheme == "type2" else None
        return cls(entry, stops, limits, failures, edges, coarse, float(time.max()))

    def draw(self, fit: Estimate, generator: np.random.Generator) -> Sample:
        family, late = fit.family, self.entry > -np.inf
        hazard = generator.standard_exponential(self.entry.size)
        hazard[late] -= family.logsf(fit.axis.forward(self.entry[late]), fit.theta)[0]
        value = fit.axis.back(family.from_hazard(hazard, fit.theta))
        stop = np.sort(value)[self.failures - 1] if self.failures else self.stops.draw(generator)
        stop = np.where(np.isinf(stop) & np.isinf(value), self.end, stop)  # a unit that never fails
        lower = upper = value
        if self.limits:
            limit = -self.limits.draw(generator)
            lower, upper = np.where(value <= limit, -np.inf, value), np.maximum(value, limit)
        if self.edges is not None and self.coarse is not None:
            cell = self.edges.searchsorted(value).clip(1) - 1
            lower = np.where(self.coarse[cell], self.edges[cell], value)
            upper = np.where(self.coarse[cell], np.minimum(self.edges[cell + 1], stop), value)
        lower, upper = np.where(value > stop, stop, lower), np.where(value > stop, np.inf, upper)
        return Sample.from_intervals(
            np.maximum(lower, self.entry), upper, entry=self.entry if late.any() else None
        )


def _schedule(lower: Floats, upper: Floats, exact: Floats, stops: Floats) -> tuple[Floats, Flags]:
    """The inspection times that all units share, and the cells between them that hide exact values."""
    starts, ends = np.unique(np.c_[lower, upper], axis=0).T

    def covered(values: Floats) -> Flags:
        return starts.searchsorted(values) > ends.searchsorted(values, "right")

    if (starts[1:] < ends[:-1]).any() or covered(exact).any():
        raise DataError(
            "The censoring intervals overlap, so the units had different inspection times, and the data does "
            "not hold them all. Such a sample cannot be simulated: judge the fit by its probability plot."
        )
    edges = np.unique(np.r_[-np.inf, starts, ends, stops[~covered(stops)], np.inf])
    return edges, np.isin(edges[:-1], starts) | (exact.size == 0)
