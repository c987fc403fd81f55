"""Tolerance intervals from data."""

from typing import Any

import numpy as np

from stats_core.base.blocks import Progress, Rng
from stats_core.base.errors import DataError, FitError, warn
from stats_core.data.sample import as_sample
from stats_core.inference import fit
from stats_core.inference.pivotal import rounding_doubts
from stats_core.simulation.censoring import OneSided
from stats_core.simulation.designs import Design, Type2, fitted_design
from stats_core.tolerance.factors.design import factors_for
from stats_core.tolerance.population import Population
from stats_core.tolerance.requirement import Requirement, two_parameter_family
from stats_core.tolerance.results import ToleranceInterval
from stats_core.tolerance.schemes import choose_scheme

_ABSURD = 1e12  # a ratio between an end and the median of a log family


def tolerance_interval(
    data: Any,
    family: str,
    content: float = 0.9,
    confidence: float = 0.95,
    kind: str = "center",
    draws: int = 100_000,
    rng: Rng = None,
    *,
    pair: str = "equal-error",
    scheme: str = "auto",
    n_jobs: int | None = None,
    progress: Progress = None,
) -> ToleranceInterval:
    """An interval that holds at least `content` of the population, with the given confidence.

    It is exact for complete and Type II censored data, and approximate for Type I censoring, other right
    censoring, and detection limits.

    Parameters
    ----------
    data : Sample, DataFrame, Series, array or CensoredData
    family, content, confidence, kind, draws, rng, pair, n_jobs, progress
        As for `tolerance_factors`.
    scheme : {"auto", "type1", "type2", "general"}
        How the test was stopped. "auto" takes censoring at the last failure as Type II and at one later
        time as Type I; otherwise it estimates the distribution of the censoring times.

    Returns
    -------
    ToleranceInterval
        An `Interval` that also has ``factors``, ``fit``, ``content``, ``kind`` and ``statement()``.

    References
    ----------
    Yuan (2016), dissertation, chapter 3.

    Examples
    --------
    >>> import stats_core as sc
    >>> vessels = sc.datasets.load("pressure_vessels")
    >>> low, high = sc.tolerance_interval(vessels, "weibull", content=0.9, confidence=0.9, rng=1)
    >>> round(low), round(high)
    (2, 78)
    """
    model, sample = two_parameter_family(family), as_sample(data)
    need = Requirement.checked(model.standard, content, kind)
    turned = OneSided.of(sample, model.log)
    if turned is None:
        raise DataError(
            "Tolerance intervals need values that are exact or censored on one side only, and are not "
            "available for interval censored or left-truncated data. "
            'For a one-sided bound, use fit(...).interval("quantile", at=..., side=...).'
        )
    scheme = choose_scheme(turned, scheme)
    fitted = fit(sample, model.name)
    population = Population.fitted(model.name, fitted)
    design: Design
    if scheme == "type2":
        design = Type2(turned.sample.n, turned.sample.failures)
    else:
        design = fitted_design(turned, model.standard, population.standardised)
    factors = factors_for(model, design, need, confidence, pair, draws, rng, n_jobs, progress)
    *ends, estimate = population.values([*factors, factors.estimate])
    if ends[0] == np.inf or ends[1] == (0 if model.log else -np.inf):
        raise FitError(
            f"The whole {model.name} interval lies beyond the range of floating point: too small a share "
            "of the population was observed. Choose another family, or observe more failures."
        )
    slopes = np.nan_to_num(ends, posinf=0) if model.log else 1.0
    errors = np.multiply(factors.mc_error, population.sigma) * slopes
    notes = rounding_doubts(sample)
    if scheme == "type2" and turned.scheme == "type1":
        notes.append("The test ran on past its last failure, so Type II factors are only approximate.")
    exact = factors.exact and not notes
    reach = max(abs(g - factors.estimate) for g in factors if np.isfinite(g)) * population.sigma
    if model.log and reach > np.log(_ABSURD):
        notes.append(
            "An end of the interval is more than 12 orders of magnitude from the estimate: the data say too "
            "little for this content and confidence."
        )
    return ToleranceInterval(
        low=ends[0],
        high=ends[1],
        estimate=estimate,
        confidence=factors.confidence,
        method=factors.method,
        exact=exact,
        mc_error=(errors[0], errors[1]),
        warnings=(*fitted.warnings, *factors.warnings, *warn(*notes)),
        factors=factors,
        fit=fitted,
        content=need.content,
        kind=need.kind,
    )
