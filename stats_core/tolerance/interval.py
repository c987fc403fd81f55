"""Tolerance intervals from data."""

from typing import Any

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Progress, Rng
from stats_core.base.errors import DataError, FitError, warn
from stats_core.data.sample import as_sample
from stats_core.families import LOCATION_SCALE
from stats_core.inference import Fit, fit
from stats_core.inference.conditional import ConditionalDistribution
from stats_core.inference.distribution import FittedDistribution
from stats_core.inference.pivotal import Simulation, rounding_warnings
from stats_core.simulation.brackets import simulate_brackets
from stats_core.simulation.censoring import OneSided
from stats_core.simulation.designs import Design, Type2, fitted_design
from stats_core.simulation.quantiles import check_draws
from stats_core.tolerance.checks import distant_ends, family_warnings
from stats_core.tolerance.conditional import conditional_ends
from stats_core.tolerance.factors.design import (
    SimulationSettings,
    checked_simulation,
    factors_for,
    make_factors,
)
from stats_core.tolerance.factors.solve import Solution
from stats_core.tolerance.methods import choose_method, choose_scheme
from stats_core.tolerance.population import Population
from stats_core.tolerance.quantile_limits import conservative_factors, quantile_interval
from stats_core.tolerance.requirement import INTERVAL_FAMILIES, Goal, Requirement, interval_family
from stats_core.tolerance.results import ToleranceFactors, ToleranceInterval
from stats_core.tolerance.trust import IDEALISED, tolerance_trust

_ABSURD = 1e12  # a ratio between an end and the median of a log family


def tolerance_interval(
    data: Any,
    family: str | None = None,
    content: float = 0.9,
    confidence: float = 0.95,
    kind: str = "center",
    draws: int = 100_000,
    rng: Rng = None,
    *,
    pair: str = "equal-error",
    scheme: str = "auto",
    method: str = "auto",
    check: bool = True,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> ToleranceInterval:
    """An interval that holds at least `content` of the population, with the given confidence.

    It is exact for complete and Type II censored data from a family with a location and a scale, or from the
    exponential. Otherwise its ends are limits for two quantiles from the modified likelihood ratio r*, which
    takes any censoring and late entry.

    Parameters
    ----------
    data : Sample, DataFrame, Series, array, CensoredData, Fit or ConditionalFit
        The last comes from `Regression.at`, and gives the interval at that condition.
    family : str
        A family of `tolerance_factors`, "exponential" or "gamma". A fit brings its own.
    content, confidence, kind, draws, rng, pair, n_jobs, progress
        As for `tolerance_factors`.
    scheme : {"auto", "type1", "type2", "general"}
        How the test was stopped. "auto" takes censoring at the last failure as Type II and at one later
        time as Type I; otherwise it estimates the distribution of the censoring times.
    method : {"auto", "modified", "simulation"}
        "simulation" takes factors from samples that are censored where the fit puts the censoring times, as
        Yuan does. It reproduces published intervals, but with few failures it covers too seldom. For the
        uniform, Pareto and two-parameter exponential with one stop or limit, "auto" is conservative.
    check : bool
        Warn if the family fails `check_fit`, or an end lies far beyond the data. Turn it off in a
        simulation, where it would take most of the time.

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
    model = interval_family(_family_of(data, family))
    goal = Goal.checked(Requirement.checked(model.standard, content, kind), confidence, pair)
    if isinstance(data, ConditionalDistribution):
        return _at_condition(data, goal, scheme, method, Simulation(draws, rng, n_jobs, progress))
    sample = data.sample if isinstance(data, Fit) else as_sample(data)
    how, turned = checked_simulation(draws, rng, n_jobs, progress), OneSided.of(sample, model.log)
    scheme = choose_scheme(turned, scheme)
    method, fitted = choose_method(model, turned, scheme, method), fit(sample, model.name)
    found, notes = fitted._estimate, rounding_warnings(sample)
    if turned and scheme == "type2" and turned.scheme == "type1" and method != "modified":
        notes.append("The test ran on past its last failure, so Type II factors are only approximate.")
    exact, factors, errors = True, None, np.zeros(2)
    idealised = bool(notes)  # the data are not quite of the kind that the method is made for
    if method == "pivotal":
        ends = found.axis.back(quantile_interval(found, sample, goal, method, notes))
    elif method == "modified":
        working, exact = quantile_interval(found, sample, goal, method, notes), False
        ends = found.axis.back(working)
        if turned and model.has_pivots:
            factors = _implied_factors(fitted, working, _design(fitted, turned, scheme), goal, how)
    else:
        assert turned is not None
        factors = _simulated_factors(fitted, turned, scheme, method, goal, how)
        population = Population.fitted(fitted)
        ends, method, exact = population.values([*factors]), factors.method, factors.exact
        errors = np.multiply(factors.mc_error, population.sigma) * (
            np.nan_to_num(ends, posinf=0) if model.log else 1
        )
    estimate = fitted.quantile(goal.need.estimated_share)
    if check:
        notes += family_warnings(fitted) + distant_ends(fitted, goal.need, ends)
    notes += _range_warnings(fitted, ends, estimate, goal.need)
    return ToleranceInterval(
        low=ends[0],
        high=ends[1],
        estimate=estimate,
        confidence=goal.confidence,
        method=method,
        exact=exact and not idealised,
        trust=(IDEALISED if idealised else "") if exact else tolerance_trust(fitted, goal.need, method),
        mc_error=(errors[0], errors[1]),
        warnings=(*fitted.warnings, *(factors.warnings if factors else ()), *warn(*notes)),
        factors=factors,
        fit=fitted,
        content=goal.need.content,
        kind=goal.need.kind,
    )


def _family_of(data: Any, family: str | None) -> str:
    if not isinstance(data, FittedDistribution):
        if hasattr(data, "covariates"):
            raise DataError("A regression has an interval at each condition: pass model.at(...).")
        if family is None:
            raise DataError(
                "family: name one, such as 'weibull', or pass a fit.", "family", INTERVAL_FAMILIES
            )
        return family
    if family is not None and interval_family(family).name != data.family:
        raise DataError(f"family: the fit is {data.family!r}, not {family!r}. Leave family out.")
    if data.fixed:
        raise DataError(
            "A fit with held parameters has no tolerance interval. Use its interval('quantile', …)."
        )
    return data.family


def _at_condition(
    use: ConditionalDistribution, goal: Goal, scheme: str, method: str, how: Simulation
) -> ToleranceInterval:
    if scheme != "auto":
        raise DataError(
            "scheme: a regression reads how each level was stopped from its data. Leave scheme out."
        )
    notes: list[str] = []
    working, spread, method = conditional_ends(use, goal, method, how, notes)
    back, estimate = use._estimate.axis.back, use.quantile(goal.need.estimated_share)
    with np.errstate(all="ignore"):
        ends, errors = back(working), np.nan_to_num(back(working + spread) - back(working - spread)) / 2
    notes += _range_warnings(use, ends, estimate, goal.need)
    return ToleranceInterval(
        low=ends[0],
        high=ends[1],
        estimate=estimate,
        confidence=goal.confidence,
        method=method,
        exact=method == "pivotal",
        trust="" if method == "pivotal" else use._trust(method),
        mc_error=(errors[0], errors[1]),
        warnings=(*use.warnings, *warn(*notes)),
        factors=None,
        fit=use,  # type: ignore[arg-type]
        content=goal.need.content,
        kind=goal.need.kind,
    )


def _design(fitted: Fit, data: OneSided, scheme: str) -> Design:
    if scheme == "type2":
        return Type2(data.sample.n, data.sample.failures)
    population = Population.fitted(fitted)
    return fitted_design(data, population.model.standard, population.standardised)


def _simulated_factors(
    fitted: Fit, data: OneSided, scheme: str, method: str, goal: Goal, how: SimulationSettings
) -> ToleranceFactors:
    model, design = LOCATION_SCALE[fitted.family], _design(fitted, data, scheme)
    if method == "simulation":
        return factors_for(model, design, goal.need, goal.confidence, goal.pair, *how)
    check_draws(how.draws, goal.confidence)
    solution = conservative_factors(simulate_brackets(model.standard, data, *how), goal)
    return make_factors(model, design, goal, how, solution, method)


def _implied_factors(
    fitted: Fit, working: Floats, design: Design, goal: Goal, how: SimulationSettings
) -> ToleranceFactors:
    """The ends, given on the fit's standard axis, in units of σ̂ from μ̂."""
    mu, sigma = fitted._estimate.family.params(fitted._estimate.theta)
    solution = Solution(*map(float, (working - mu) / sigma))
    return make_factors(LOCATION_SCALE[fitted.family], design, goal, how, solution, "modified")


def _range_warnings(
    fitted: FittedDistribution, ends: Floats, estimate: float, need: Requirement
) -> list[str]:
    """Refuse an interval that floating point cannot hold, and warn of an end that says nothing."""
    log = fitted._estimate.family.log
    if ends[0] == np.inf or ends[1] == (0 if log else -np.inf):
        raise FitError(
            f"The whole {fitted.family} interval lies beyond the range of floating point: too small a share "
            "of the population was observed. Choose another family, or observe more failures."
        )
    closed = ends[list(need.closed)]
    if log and not ((estimate / _ABSURD < closed) & (closed < estimate * _ABSURD)).all():
        where = "more than 12 orders of magnitude from the estimate"
    elif np.isinf(closed).any():
        where = "infinite"
    else:
        return []
    return [f"An end of the interval is {where}: the data say too little for this content and confidence."]
