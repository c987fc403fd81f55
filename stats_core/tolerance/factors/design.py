"""Tolerance factors for a family and a design."""

from typing import NamedTuple

from stats_core.base.blocks import Progress, Rng, check_jobs, seed_of
from stats_core.base.checks import check_number, check_probability, check_whole
from stats_core.base.errors import DataError, FitError, warn
from stats_core.families import LocationScale
from stats_core.simulation import Design, LeftCensoring, Type1, Type2, check_draws, simulate
from stats_core.simulation.pivots import is_complete_normal
from stats_core.simulation.quantiles import MOST_DRAWS, least_draws
from stats_core.tolerance.factors.normal import normal_factors
from stats_core.tolerance.factors.solve import Solution, solve
from stats_core.tolerance.requirement import Goal, Requirement, two_parameter_family
from stats_core.tolerance.results import ToleranceFactors
from stats_core.tolerance.trust import FACTOR_TRUST

FEW_FAILURES = 20  # with more, the measured shortfall of a regular family is at most about 2 points


def tolerance_factors(
    family: str,
    n: int,
    r: int | None = None,
    content: float = 0.9,
    confidence: float = 0.95,
    kind: str = "center",
    draws: int = 100_000,
    rng: Rng = None,
    *,
    pair: str = "equal-error",
    failing: float | None = None,
    undetected: float | None = None,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> ToleranceFactors:
    """The factors (g_L, g_U) that make [μ̂ + g_L·σ̂, μ̂ + g_U·σ̂] a tolerance interval.

    Parameters
    ----------
    family : str
        A two-parameter family, such as "weibull" or "normal".
    n : int
        The number of units.
    r : int, optional
        The number of failures at which the test stops (Type II censoring). By default all fail.
    content : float
        The share of the population to enclose.
    confidence : float
        The chance that the interval does so.
    kind : {"center", "tails", "lower", "upper"}
        "center" encloses `content`; "tails" leaves at most half of the rest on each side; the others are
        one-sided bounds.
    draws : int
        The number of simulated samples. A complete normal sample needs none.
    rng : int or Generator, optional
        With the same whole number, calls that differ in content, confidence or kind share one simulation.
    pair : {"equal-error", "shortest"}
        Which of the many two-sided pairs to take: the one whose ends miss equally often, or the one with
        the smallest g_U − g_L.
    failing : float, optional
        Instead of `r`: the share of the population that fails before a fixed end of test (Type I).
    undetected : float, optional
        Instead of `r`: the share of the population below a detection limit.
    n_jobs : int, optional
        The number of workers. It does not change the result.
    progress : bool or callable, optional
        True shows a bar; a function is called with (done, total).

    Returns
    -------
    ToleranceFactors
        An `Interval`. Its ``k`` holds the factors on s that tables of the normal distribution print.

    References
    ----------
    Yuan (2016), dissertation, chapter 3.

    Examples
    --------
    >>> import stats_core as sc
    >>> round(sc.tolerance_factors("normal", 10).k[1], 6)
    2.856311
    >>> low, high = sc.tolerance_factors("weibull", 39, 16, confidence=0.9, rng=1)
    >>> round(low, 1), round(high, 1)
    (-4.1, 2.2)
    """
    model, design = two_parameter_family(family), planned_design(n, r, failing, undetected)
    need = Requirement.checked(model.standard, content, kind)
    return factors_for(model, design, need, confidence, pair, draws, rng, n_jobs, progress)


def planned_design(n: int, r: int | None, failing: float | None, undetected: float | None) -> Design:
    """The design that at most one of `r`, `failing` and `undetected` describes."""
    if sum(value is not None for value in (r, failing, undetected)) > 1:
        raise DataError("Give only one of r (Type II), failing (Type I) and undetected (a detection limit).")
    if failing is not None:
        return Type1(n, check_probability("failing", failing))
    if undetected is not None:
        return LeftCensoring(Type1(n, 1 - check_probability("undetected", undetected)))
    return Type2(n, n if r is None else r)


def check_failure_share(value: object) -> float:
    if not 0 < (share := check_number("failure_share", value)) <= 1:
        raise DataError(f"failure_share: expected a number above 0 and at most 1, got {share:g}.")
    return share


def factors_for(
    model: LocationScale,
    design: Design,
    need: Requirement,
    confidence: float,
    pair: str,
    draws: int,
    rng: Rng,
    n_jobs: int | None,
    progress: Progress,
) -> ToleranceFactors:
    goal, how = Goal.checked(need, confidence, pair), checked_simulation(draws, rng, n_jobs, progress)
    if is_complete_normal(model.standard, design):
        solution = normal_factors(design.n, need, goal.confidence)
        return make_factors(model, design, goal, how, solution, "numerical integration", exact=True)
    pivots = simulate(
        model.standard, design, check_draws(how.draws, goal.confidence), how.seed, n_jobs, progress
    )
    if pivots.z1.size < least_draws(goal.confidence):
        raise FitError(
            f"Only {pivots.z1.size:,} of {how.draws:,} simulated samples had an estimate, too few for this "
            "confidence. Use more draws."
        )
    solution, method = (
        solve(pivots, *goal),
        "large-sample simulation" if pivots.large_sample else "simulation",
    )
    notes = warn(*_shortfall_warnings(model, design))
    return make_factors(model, design, goal, how, solution, method, pivots.exact, notes)


class SimulationSettings(NamedTuple):
    """The settings of a simulation, checked."""

    draws: int
    seed: int
    n_jobs: int | None
    progress: Progress


def checked_simulation(draws: int, rng: Rng, n_jobs: int | None, progress: Progress) -> SimulationSettings:
    check_jobs(n_jobs)
    return SimulationSettings(check_whole("draws", draws, 1, MOST_DRAWS), seed_of(rng), n_jobs, progress)


def make_factors(
    model: LocationScale,
    design: Design,
    goal: Goal,
    how: SimulationSettings,
    solution: Solution,
    method: str,
    exact: bool = False,
    warnings: tuple[str, ...] = (),
) -> ToleranceFactors:
    return ToleranceFactors(
        low=solution.low,
        high=solution.high,
        estimate=model.standard.quantile(goal.need.estimated_share),
        confidence=goal.confidence,
        method=method,
        exact=exact,
        trust="" if exact else FACTOR_TRUST[method],
        mc_error=(solution.low_error, solution.high_error),
        warnings=warnings,
        family=model.name,
        content=goal.need.content,
        kind=goal.need.kind,
        pair=goal.pair,
        design=design,
        draws=how.draws,
        seed=how.seed,
    )


def _shortfall_warnings(model: LocationScale, design: Design) -> list[str]:
    """Where the measured coverage of factors that are simulated at the estimate falls well short."""
    if isinstance(design, Type2):
        return []
    if design.failures < FEW_FAILURES:
        reason = f"With only about {design.failures:.2g} uncensored values expected under this censoring"
    elif not model.standard.regular:
        reason = f"For the {model.name} family under this censoring"
    else:
        return []
    shortfall = "several" if design.failures >= 10 and model.standard.regular else "ten or more"
    return [f"{reason}, the true confidence can be {shortfall} percentage points below the stated one."]
