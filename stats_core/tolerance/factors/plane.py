"""The plane of factor pairs (g_L, g_U), and the coverage of any point in it (Yuan, Figures 3.2 and 3.3)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from stats_core.base.arrays import Floats, frozen
from stats_core.base.blocks import Progress
from stats_core.base.checks import check_number, check_whole
from stats_core.base.display import Printable, number
from stats_core.base.errors import DataError
from stats_core.families import LOCATION_SCALE
from stats_core.simulation import Pivots, check_draws, simulate
from stats_core.tolerance.factors.solve import coverage, equal_error_curve
from stats_core.tolerance.population import Population
from stats_core.tolerance.requirement import Requirement
from stats_core.tolerance.results import ToleranceFactors, ToleranceInterval

REACH = 0.9  # of the grid around the chosen pair, in normal scores of one-sided coverage


@dataclass(frozen=True, repr=False, eq=False)
class FactorPlane(Printable):
    """Coverage over a grid of factor pairs.

    Attributes
    ----------
    lower, upper : array
        The grid's increasing values of g_L and of g_U.
    coverage : array
        ``coverage[j, i]`` belongs to ``(lower[i], upper[j])``, as contour plots expect.
    equal_error : array
        Rows (g_L, g_U) along the curve on which both ends miss equally often.
    contour : array
        Rows (g_L, g_U) along the curve on which coverage equals the confidence, within the grid.
    chosen : pair
        The factors around which the grid lies.
    """

    lower: Floats
    upper: Floats
    coverage: Floats
    equal_error: Floats
    contour: Floats
    chosen: tuple[float, float]

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        rows, columns = (np.linspace(0, self.lower.size - 1, 5).astype(int),) * 2
        table = pd.DataFrame(
            self.coverage[np.ix_(rows, columns)],
            index=pd.Index(map(number, self.upper[rows]), name="upper"),
            columns=pd.Index(map(number, self.lower[columns]), name="lower"),
        )
        return "Coverage of factor pairs around ({}, {})".format(*map(number, self.chosen)), table


@dataclass(frozen=True, repr=False, eq=False)
class PairCoverage(Printable):
    """How often a chosen pair of factors gives a hit.

    Attributes
    ----------
    factors : pair
    coverage, mc_error : float
        The share of hits, and its simulation standard error.
    one_sided : pair
        The coverage of each end as a one-sided bound for (1 + content)/2.
    interval : pair or None
        The ends in the data's units, where there is data.
    """

    factors: tuple[float, float]
    coverage: float
    mc_error: float
    one_sided: tuple[float, float]
    interval: tuple[float, float] | None

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        title = "Factors ({}, {})".format(*map(number, self.factors))
        title += f" have coverage {number(self.coverage, self.mc_error)}"
        if self.interval:
            title += " and give the interval ({}, {})".format(*map(number, self.interval))
        return title, None


def factor_plane(
    result: ToleranceFactors | ToleranceInterval,
    size: int = 25,
    *,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> FactorPlane:
    """Coverage on a `size` × `size` grid around the factors of a two-sided `result`, from the same draws.

    Examples
    --------
    >>> from stats_core import tolerance
    >>> plane = tolerance.factor_plane(tolerance.tolerance_factors("lognormal", 15, rng=1))
    >>> plane.coverage.shape
    (25, 25)
    """
    size = check_whole("size", size, 5, 501)
    factors, need, pivots = _simulation(result, n_jobs, progress)
    if not np.isfinite([*factors]).all():
        raise DataError("An end of this interval is infinite, so no grid can lie around its factors.")
    lows, highs = equal_error_curve(pivots, need)
    total = lows.size
    levels = np.clip([np.mean(lows >= factors.low), np.mean(highs <= factors.high)], 1 / total, 1 - 1 / total)
    scores = special.ndtri(levels)
    ranks = (special.ndtr(np.linspace(scores.min() - REACH, scores.max() + REACH, size)) * total).astype(int)
    curve = np.column_stack([lows[ranks], highs[ranks]])
    lower = np.linspace(min(curve[-1, 0], factors.low), max(curve[0, 0], factors.low), size)
    upper = np.linspace(min(curve[0, 1], factors.high), max(curve[-1, 1], factors.high), size)

    z1, z2, wanted = pivots.z1, pivots.z2, round(factors.confidence * (total + 1))
    grid, contour = np.empty((size, size)), []
    for i in reversed(range(size)):
        # A draw that hits in a column's lowest row hits everywhere to the left of it, and is set aside.
        needed = (need.least_high(z1 + lower[i] * z2) - z1) / z2
        undecided = np.flatnonzero(needed > upper[0])
        z1, z2, needed, hits = (
            z1[undecided],
            z2[undecided],
            np.sort(needed[undecided]),
            total - undecided.size,
        )
        grid[:, i] = (hits + np.searchsorted(needed, upper, side="right")) / total
        if hits < wanted and needed[wanted - hits - 1] <= upper[-1]:
            contour.append((lower[i], needed[wanted - hits - 1]))
    lower, upper, grid, curve, line = map(
        frozen, (lower, upper, grid, curve, np.reshape(contour[::-1], (-1, 2)))
    )
    return FactorPlane(lower, upper, grid, curve, line, (factors.low, factors.high))


def pair_coverage(
    result: ToleranceFactors | ToleranceInterval,
    lower_factor: float,
    upper_factor: float,
    *,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> PairCoverage:
    """The coverage, and the interval, that other factors would give in place of those of `result`.

    Examples
    --------
    >>> from stats_core import tolerance
    >>> factors = tolerance.tolerance_factors("lognormal", 15, rng=1)
    >>> round(tolerance.pair_coverage(factors, -2.37, 2.37).coverage, 2)
    0.9
    """
    low, high = check_number("lower_factor", lower_factor), check_number("upper_factor", upper_factor)
    if low > high:
        raise DataError(f"lower_factor: expected at most upper_factor ({high:g}), got {low:g}.")
    _, need, pivots = _simulation(result, n_jobs, progress)
    share, total = coverage(pivots, need, low, high), pivots.z1.size
    ends = None
    if isinstance(result, ToleranceInterval):
        ends = tuple(Population.fitted(result.fit).values([low, high]).tolist())
    below, above = map(pivots.factors, need.ends)
    one_sided = float(np.mean(low <= below)), float(np.mean(high >= above))
    return PairCoverage((low, high), share, (share * (1 - share) / total) ** 0.5, one_sided, ends)


def _simulation(
    result: ToleranceFactors | ToleranceInterval, n_jobs: int | None, progress: Progress
) -> tuple[ToleranceFactors, Requirement, Pivots]:
    factors = result.factors if isinstance(result, ToleranceInterval) else result
    if factors is None and isinstance(result, ToleranceInterval):
        raise DataError(
            "This interval has no factors. They need a family with a location and a scale, and values that "
            "are exact or censored on one side only."
        )
    if not isinstance(factors, ToleranceFactors):
        raise DataError(f"result: expected tolerance factors or an interval, got {type(result).__name__}.")
    need = Requirement(LOCATION_SCALE[factors.family].standard, factors.content, factors.kind)
    if not need.two_sided:
        raise DataError(f"A {need.kind} bound has one factor, not a pair. Use kind 'center' or 'tails'.")
    draws = check_draws(factors.draws, factors.confidence)
    return factors, need, simulate(need.standard, factors.design, draws, factors.seed, n_jobs, progress)
