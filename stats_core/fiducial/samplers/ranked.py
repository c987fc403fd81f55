"""Some order statistics of y = μ + σ·g(W, ξ), where g = expm1(ξW)/ξ and W is a standard value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stats_core.base.arrays import Floats, accumulate
from stats_core.families import Standard
from stats_core.fiducial.samplers.failures import Failures
from stats_core.simulation.moments import marginal_moments

_MOST_TIED = 5


def shaped_value(w: Floats, xi: Floats) -> Floats:
    """g(w, ξ), the value of the three-parameter family with μ = 0 and σ = 1."""
    xi = np.where(xi == 0, 1e-100, xi)
    return np.expm1(xi * w) / xi


@dataclass(frozen=True)
class OrderStatistics:
    """The order statistics at `ranks`, which need not be whole, of `n` standard values.

    Where `anchored`, the first is a known threshold. Exponentials above their minimum are again a standard
    sample, so the threshold is just one more value, with W measured from it.
    """

    standard: Standard
    n: int
    ranks: tuple[float, ...]
    anchored: bool

    @cached_property
    def array(self) -> Floats:
        return np.array(self.ranks)

    @cached_property
    def spacings(self) -> Floats:
        """The shapes of the independent gammas whose running shares are the uniform order statistics."""
        return np.diff(self.array, prepend=0, append=self.n + 1)

    @cached_property
    def typical(self) -> Floats:
        """A column of the first-order means of W."""
        return self.standard.quantile(self.array / (self.n + 1))[:, None]

    @cached_property
    def _log_density(self) -> Floats:
        return self.standard.logpdf(self.typical)

    def density(self, xi: Floats) -> Floats:
        """The density of g(W, ξ) at each typical value (rows), for each ξ (columns)."""
        return np.exp(self._log_density - xi * self.typical)

    def draw(self, size: int, generator: np.random.Generator) -> Floats:
        """W for `size` samples, one a column."""
        sums = np.empty((self.spacings.size, size))
        for row, shape in zip(sums, self.spacings, strict=True):
            generator.standard_gamma(shape, out=row)
        accumulate(sums)
        p = sums[:-1] / sums[-1]
        w = self.standard.quantile(p)
        return w - w[0] if self.anchored else w


class MatchedOrderStatistics(OrderStatistics):
    """The same, with the exact means and variances of W; only its correlations are first-order.

    Least squares leans on the extremes, where first-order moments are worst: with them, some Gibbs chains
    run away to a large ξ.
    """

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        return marginal_moments(self.standard, self.n, self.array)

    @cached_property
    def typical(self) -> Floats:
        return self._moments[0][:, None]

    @cached_property
    def _log_density(self) -> Floats:
        p = self.array / (self.n + 1)
        return np.log(p * (1 - p) / (self.n + 2) / self._moments[1])[:, None] / 2


def pick(
    failures: Failures, count: int, kind: type[OrderStatistics] = OrderStatistics
) -> tuple[OrderStatistics, Floats, bool]:
    """About `count` order statistics, closer together in the tails; their values; whether ties moved any.

    Tied units count as one value at their middle rank, which is where rounding leaves it on average.
    """
    values, counts, n = failures.values, failures.counts, failures.sample.n + failures.anchored
    last = np.cumsum(counts)
    if count >= last[-1]:
        rows = np.arange(values.size)
    else:
        wanted = np.round(1 + (last[-1] - 1) * np.sin(np.linspace(0, np.pi / 2, count)) ** 2)
        rows = np.unique(np.searchsorted(last, wanted))
        if rows.size < 4:
            rows = np.unique(np.linspace(0, values.size - 1, count).round().astype(int))
    ranks = tuple((last - (counts - 1) / 2)[rows].tolist())
    return kind(failures.family.standard, n, ranks, failures.anchored), values[rows], counts[rows].max() > 1


def tie_warnings(failures: Failures) -> tuple[str, ...]:
    """A middle rank mends light rounding, but not a pile at an end of the data or a coarse grid."""
    counts = failures.counts
    if failures.family.standard.memoryless and not failures.anchored and counts[0] > 1:
        return (
            f"{counts[0]:,.0f} values tie for the smallest, so rounding hides the threshold and the interval "
            "for mu is too narrow. Give threshold= if it is known.",
        )
    if max(counts[0], counts[-1]) >= _MOST_TIED or counts.max() >= max(0.3 * counts.sum(), _MOST_TIED):
        return (
            f"The values are coarsely rounded ({counts.sum():,.0f} take {counts.size:,} different ones), "
            "so the intervals may miss more often than stated. Give each as an interval to fit instead.",
        )
    return ()
