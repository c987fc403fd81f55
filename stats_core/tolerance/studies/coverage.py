"""The coverage of any interval method, by simulation."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags, Floats, frozen
from stats_core.base.blocks import Progress, Rng
from stats_core.base.checks import check_number, check_whole
from stats_core.base.display import Printable, number
from stats_core.base.errors import DataError, FitError, warn
from stats_core.data.sample import Sample
from stats_core.simulation import Design, LeftCensoring, Type2
from stats_core.simulation.censoring import censor
from stats_core.simulation.quantiles import MOST_DRAWS
from stats_core.simulation.refit import simulate_and_refit
from stats_core.tolerance.factors.design import planned_design
from stats_core.tolerance.population import Population
from stats_core.tolerance.requirement import Requirement

Method = Callable[[Sample], Iterable[float]]
Censor = Callable[[Floats, np.random.Generator], Sample]


@dataclass(frozen=True, repr=False, eq=False)
class CoverageStudy(Printable):
    """The outcome of `coverage_study`.

    Attributes
    ----------
    coverage, mc_error : float
        The share of hits among the samples that gave an interval, and its standard error.
    low, high, hit : array
        One entry for each of those samples.
    refused : int
        The number of samples that gave none.
    """

    coverage: float
    mc_error: float
    low: Floats
    high: Floats
    hit: Flags
    refused: int
    warnings: tuple[str, ...]

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        share, error = number(self.coverage, self.mc_error / 10), number(self.mc_error, self.mc_error / 10)
        return f"Coverage {share} (standard error {error}) in {self.hit.size:,} simulated samples", None


def coverage_study(
    method: Method,
    family: str,
    n: int,
    r: int | None = None,
    content: float = 0.9,
    kind: str = "center",
    samples: int = 2000,
    rng: Rng = None,
    *,
    target: float | None = None,
    failing: float | None = None,
    undetected: float | None = None,
    censor: Censor | None = None,
    mu: float = 0.0,
    sigma: float = 1.0,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> CoverageStudy:
    """How often an interval method hits, on samples from a known population.

    Parameters
    ----------
    method : callable
        Takes a `Sample` and returns (low, high) in the data's units. A sample for which it raises
        `DataError` or `FitError` is counted as refused. Its `ResultWarning` messages are not shown.
    family, mu, sigma
        The population. The method need not assume the same family.
    n, r, failing, undetected
        The size and censoring of each sample, as for `tolerance_factors`.
    content, kind
        What counts as a hit.
    samples : int
        The number of samples.
    target : float, optional
        Count as a hit an interval that holds this value instead: for confidence intervals.
    censor : callable, optional
        For any other censoring: takes n values and a Generator, and returns the `Sample` to analyse.

    Examples
    --------
    The range of 46 values holds 90% of any population with probability 0.952.

    >>> from stats_core import tolerance
    >>> study = tolerance.coverage_study(lambda s: (s.lower.min(), s.upper.max()), "weibull", 46, rng=1)
    >>> abs(study.coverage - 0.952) < 3 * study.mc_error
    True
    """
    population, design = Population.checked(family, mu, sigma), planned_design(n, r, failing, undetected)
    need = Requirement.checked(population.model.standard, content, kind)
    samples = check_whole("samples", samples, 2, MOST_DRAWS)
    check_whole("n", n, 2, MOST_DRAWS)
    if target is not None:
        check_number("target", target)
    if not callable(method):
        raise DataError(f"method: expected a function from a Sample to (low, high), got {method!r}.")
    if censor is not None and design != Type2(n, n):
        raise DataError("Give censor or one of r, failing and undetected, not both.")
    shared = method, population, design, censor
    trials = simulate_and_refit(
        _trial, *shared, total=samples, block=20, rng=rng, key=(2,), n_jobs=n_jobs, progress=progress
    )
    notes = trials.check_losses("samples gave no interval", least=1)
    low, high = np.transpose(trials.results)
    if target is None:
        hit = need.met(population.standardised(low), population.standardised(high))
    else:
        hit = (low <= target) & (target <= high)
    share = (hit.sum() + 0.5) / (hit.size + 1)  # so that a run of hits does not claim an error of zero
    error = float(np.sqrt(share * (1 - share) / hit.size))
    return CoverageStudy(
        float(hit.mean()),
        error,
        frozen(low),
        frozen(high),
        frozen(hit, bool),
        len(trials.refusals),
        warn(*notes),
    )


def _trial(
    generator: np.random.Generator,
    method: Method,
    population: Population,
    design: Design,
    observe: Censor | None,
) -> tuple[float, float]:
    values = population.values(
        population.model.standard.from_hazard(generator.standard_exponential(design.n))
    )
    low, high = map(
        float, method(observe(values, generator) if observe else _observed(values, population, design))
    )
    if not low <= high:
        raise FitError(f"The method returned ({low}, {high}).")
    return low, high


def _observed(values: Floats, population: Population, design: Design) -> Sample:
    if isinstance(design, LeftCensoring):
        ends = censor(values, limit=population.quantile(1 - design.mirror.fractions[0]))
    elif isinstance(design, Type2):
        ends = censor(values, stop=np.sort(values)[design.r - 1])
    else:
        ends = censor(values, stop=population.quantile(design.fractions[0]))
    return Sample.from_intervals(*ends)
