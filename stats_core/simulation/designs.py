"""The size and censoring of a sample, on the standard scale. Designs are hashable: they key the cache."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.base.checks import check_probability, check_whole
from stats_core.base.errors import DataError
from stats_core.families import Standard
from stats_core.simulation.censoring import OneSided
from stats_core.simulation.order import ordered_samples, quadrature, uniforms_at

MOST_UNITS = 10**9
_MOST_TIMES = 32  # censoring times that a design keeps apart; each is a column of every simulated sample

#: What `fit_batch` takes: values with one sample a row, whether each is observed, and its weight.
Batch = tuple[Floats, Flags, Floats]


@dataclass(frozen=True)
class Type2:
    """`n` units, watched until `r` have failed. With r = n the sample is complete."""

    n: int
    r: int

    def __post_init__(self) -> None:
        n, r = check_whole("n", self.n, 2, MOST_UNITS), check_whole("r", self.r, 0)
        if r < 2:
            raise DataError(f"r: at least 2 failures are needed to estimate a scale, got {r}.")
        if r > n:
            raise DataError(f"r: there cannot be more failures ({r:,}) than units (n = {n:,}).")
        vars(self).update(n=n, r=r)

    @property
    def failures(self) -> float:
        return self.r

    def describe(self) -> str:
        return f"n = {self.n:,}, " + ("complete" if self.r == self.n else f"Type II with r = {self.r:,}")

    def draw(self, standard: Standard, size: int, generator: np.random.Generator, thin: bool) -> Batch:
        if thin:
            ranks, (weight,) = quadrature(np.array([[float(self.r)]]))
            n = np.full((size, 1), float(self.n))
            z = standard.quantile(uniforms_at(ranks.repeat(size, axis=0), n, generator))
        else:
            z, weight = ordered_samples(standard, self.n, self.r, size, generator), np.ones(self.r)
        return self.batch(z, weight)

    def batch(self, z: Floats, weight: Floats) -> Batch:
        """The failures in order, the last of them repeated as a censored column if r < n."""
        observed = np.ones(weight.size, bool)
        if self.r == self.n:
            return z, observed, weight
        return np.vstack([z.T, z[:, -1]]).T, np.append(observed, False), np.append(weight, self.n - self.r)


@dataclass(frozen=True)
class RightCensoring:
    """`n` units, each censored at a time drawn independently of its life.

    With probability ``shares[j]`` that time is the one by which ``fractions[j]`` of the population has
    failed. The fractions increase; 1 stands for no censoring.
    """

    n: int
    fractions: tuple[float, ...]
    shares: tuple[float, ...]

    def __post_init__(self) -> None:
        vars(self).update(n=check_whole("n", self.n, 2, MOST_UNITS))

    @property
    def failures(self) -> float:
        """The expected number of observed values."""
        return self.n * float(np.dot(self.fractions, self.shares))

    def describe(self) -> str:
        scheme = "Type I" if len(self.fractions) == 1 else "right censored"
        return f"n = {self.n:,}, {scheme} with {100 * self.failures / self.n:.3g}% failing"

    def draw(self, standard: Standard, size: int, generator: np.random.Generator, thin: bool) -> Batch:
        """The failures in order, padded with weight 0, then one column for each censoring time."""
        counts = generator.multinomial(self.n, self._chances(), size).astype(float)
        failed = counts[:, -1:]
        if thin:
            distinct, row = np.unique(failed[:, 0], return_inverse=True)
            ranks, weight = (part[row] for part in quadrature(distinct[:, None]))
        else:
            every = np.arange(1.0, failed.max(initial=1) + 1, dtype=float)
            ranks, weight = np.minimum(every, failed), (every <= failed).astype(float)
        return self._batch(standard, uniforms_at(ranks, failed, generator), weight, counts)

    def expected(self, standard: Standard, nodes: int) -> Batch:
        """The one sample in which counts and uniforms equal their means, with `nodes` failure columns."""
        counts = self.n * self._chances()[None]
        ranks, weight = quadrature(counts[:, -1:], nodes)
        return self._batch(standard, ranks / (counts[:, -1:] + 1), weight, counts)

    def _chances(self) -> Floats:
        """The chances of being censored at each time, and last that of being seen to fail."""
        censored = np.multiply(self.shares, np.subtract(1, self.fractions))[np.less(self.fractions, 1)]
        chances = np.append(censored, self.failures / self.n)
        return chances / chances.sum()

    def _batch(self, standard: Standard, uniforms: Floats, weight: Floats, counts: Floats) -> Batch:
        fractions = np.array(self.fractions)
        # The chance of being seen to fail by each censoring time; between them it is linear in the cdf.
        seen = np.cumsum(np.diff(fractions, prepend=0) * np.cumsum(self.shares[::-1])[::-1])
        failures = standard.quantile(np.interp(uniforms, [0, *seen / seen[-1]], [0, *fractions]))
        z = np.hstack([failures, np.tile(standard.quantile(fractions[fractions < 1]), (len(counts), 1))])
        return z, np.arange(z.shape[1]) < failures.shape[1], np.hstack([weight, counts[:, :-1]])


class Type1(RightCensoring):
    """`n` units, watched until the time by which `fraction` of the population has failed."""

    def __init__(self, n: int, fraction: float) -> None:
        super().__init__(n, (check_probability("fraction", fraction),), (1.0,))


@dataclass(frozen=True)
class LeftCensoring:
    """Detection limits: the negated sample is censored as `mirror` says."""

    mirror: RightCensoring

    @property
    def n(self) -> int:
        return self.mirror.n

    @property
    def failures(self) -> float:
        """The expected number of observed values."""
        return self.mirror.failures

    def describe(self) -> str:
        return f"n = {self.n:,}, left censored with {100 * (1 - self.failures / self.n):.3g}% undetected"


Design = Type2 | RightCensoring | LeftCensoring


def fitted_design(data: OneSided, standard: Standard, standardise: Callable[[Floats], Floats]) -> Design:
    """The design of a sample that is censored at times, which the fitted distribution places.

    `standardise` takes values in the data's units to the scale of `standard`.
    """
    times, shares = data.censoring_times().masses()
    fractions = standard.sf(standardise(-times)) if data.mirrored else standard.cdf(standardise(times))
    fractions, shares = _pooled(np.maximum(fractions, 1e-100), shares)
    design: RightCensoring
    if fractions.size == 1 and fractions[0] < 1:
        design = Type1(data.sample.n, float(fractions[0]))
    else:
        design = RightCensoring(data.sample.n, tuple(fractions.tolist()), tuple(shares.tolist()))
    return LeftCensoring(design) if data.mirrored else design


def _pooled(fractions: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Pool neighbouring censoring times, keeping the expected number of failures."""
    if fractions.size <= _MOST_TIMES:
        return fractions, shares
    # Late times are few but yield most failures, so groups are balanced in both units and failures.
    weight = (shares + shares * fractions / (shares @ fractions)) / 2
    _, group = np.unique(((weight.cumsum() - weight / 2) * _MOST_TIMES).astype(int), return_inverse=True)
    pooled = np.bincount(group, shares).astype(float)
    return np.minimum(np.bincount(group, shares * fractions) / pooled, 1), pooled
