"""When observation stops: the distribution of the censoring times, and values censored at such times."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.data.sample import Sample
from stats_core.fitting.nonparametric import product_limit, risk_table

#: Keeps the cumulative hazard finite where the estimate reaches 1, so that a later entrant can be placed.
_NEARLY_ONE = 1 - 1e-15


@dataclass(frozen=True, eq=False)
class CensoringTimes:
    """The distribution of the time at which a unit would be censored, were it not to fail first.

    `times` increase. What `cdf` leaves over is the chance of never being censored. For detection limits,
    negate the values.
    """

    times: Floats
    cdf: Floats

    @classmethod
    def estimate(
        cls, time: Floats, censored: Flags, count: Floats | None = None, entry: Floats | None = None
    ) -> Self:
        """The reverse Kaplan–Meier estimate: censoring is the event, and a failure hides it."""
        last_at_risk = np.where(censored, time, np.nextafter(time, -np.inf))  # at a tie, failures come first
        count = np.ones(time.size) if count is None else count
        steps = product_limit(risk_table(last_at_risk, censored, count, entry))
        return cls(steps.upper, steps.cdf)

    def masses(self) -> tuple[Floats, Floats]:
        """The times that have a probability, with infinity for never, and those probabilities."""
        shares = np.diff(self.cdf, prepend=0, append=1)
        return np.append(self.times, np.inf)[shares > 0], shares[shares > 0]

    @cached_property
    def _hazard(self) -> Floats:
        return -np.log1p(-np.minimum(self.cdf, _NEARLY_ONE))

    def draw(self, time: Floats, censored: Flags, generator: np.random.Generator) -> Floats:
        """A censoring time for each unit: its own if it has one, else one no earlier than its failure.

        This is the conditional bootstrap for censored data.
        """
        passed = np.append(0, self._hazard)[self.times.searchsorted(time)]
        place = self._hazard.searchsorted(passed + generator.standard_exponential(time.size))
        return np.where(censored, time, np.append(self.times, np.inf)[place])


def censor(
    values: Floats, stop: Floats | float = np.inf, limit: Floats | float = -np.inf
) -> tuple[Floats, Floats]:
    """The ends (lower, upper] within which `values` are seen, given a `stop` and a detection `limit`."""
    lower, upper = np.where(values <= limit, -np.inf, values), np.maximum(values, limit)
    return np.where(values > stop, stop, lower), np.where(values > stop, np.inf, upper)


@dataclass(frozen=True, eq=False)
class OneSided:
    """A sample that is censored on one side at most, turned so that the side is the right.

    Where `mirrored`, the values of `sample` are the negated data, and its censoring times detection limits.
    """

    sample: Sample
    mirrored: bool

    @classmethod
    def of(cls, sample: Sample, positive: bool) -> Self | None:
        """None for late entry, inspections or censoring on both sides. If `positive`, 0 is an open end."""
        open_below = (sample.lower <= (0 if positive else -np.inf)) & ~sample.observed
        used = (sample.count > 0) & ~(open_below & sample.right_censored)
        left, right = used & open_below, used & sample.right_censored
        if (
            sample.truncated
            or (used & sample.interval_censored & ~left).any()
            or (left.any() and right.any())
        ):
            return None
        mirrored = bool(left.any())
        values = -sample.upper[used] if mirrored else sample.lower[used]
        return cls(Sample(values, sample.observed[used], sample.count[used]), mirrored)

    @property
    def scheme(self) -> str:
        """As `Sample.scheme`. A detection limit is fixed in advance, even where a value ties with it."""
        return "type1" if self.mirrored and self.sample.scheme == "type2" else self.sample.scheme

    def censoring_times(self) -> CensoringTimes:
        return CensoringTimes.estimate(self.sample.lower, self.sample.right_censored, self.sample.count)
