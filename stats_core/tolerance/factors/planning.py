"""How many units, or failures, make a tolerance interval tight enough."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from stats_core.base.blocks import Progress, Rng, seed_of
from stats_core.base.checks import check_whole
from stats_core.base.display import Printable, number, percent
from stats_core.base.errors import DataError
from stats_core.simulation import Type2, check_draws, simulate
from stats_core.simulation.designs import MOST_UNITS
from stats_core.simulation.pivots import is_complete_normal
from stats_core.tolerance.factors.design import check_failure_share, factors_for
from stats_core.tolerance.factors.normal import normal_coverage
from stats_core.tolerance.factors.solve import coverage
from stats_core.tolerance.requirement import Requirement, check_share, two_parameter_family
from stats_core.tolerance.results import ToleranceFactors


@dataclass(frozen=True, repr=False, eq=False)
class SamplePlan(Printable):
    """A test of `n` units that stops at failure `r`.

    Attributes
    ----------
    over_content, over_probability : float
        The content that counts as too much, and the chance that this plan's interval reaches it.
    mc_error : float
        Roughly, the simulation standard error of `r`.
    factors : ToleranceFactors
    """

    n: int
    r: int
    over_content: float
    over_probability: float
    mc_error: float
    factors: ToleranceFactors

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        stop = "all have failed" if self.r == self.n else f"{self.r:,} have failed"
        error = f" (simulation error about {self.mc_error:.1f} failures)" if self.mc_error else ""
        return (
            f"Test {self.n:,} units until {stop}{error}.\n"
            f"The factors {self.factors} then reach content {percent(self.factors.content)} with probability "
            f"{self.factors.confidence:g}, and {percent(self.over_content)} with probability "
            f"{number(self.over_probability, 0.001)}."
        ), None


def plan_sample_size(
    family: str,
    content: float = 0.9,
    confidence: float = 0.95,
    kind: str = "center",
    *,
    over_content: float,
    over_probability: float = 0.1,
    n: int | None = None,
    failure_share: float | None = None,
    pair: str = "equal-error",
    draws: int = 50_000,
    rng: Rng = None,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> SamplePlan:
    """The smallest test whose tolerance interval is seldom much wider than it has to be.

    The interval reaches `content` with probability `confidence`, and the larger `over_content` with
    probability at most `over_probability`. Other arguments are as for `tolerance_factors`; `progress`
    starts afresh for each size that is tried.

    Parameters
    ----------
    n : int, optional
        Fixes the number of units, so that only the number of failures is sought.
    failure_share : float, optional
        The share of the units that will be run to failure. By default all are.

    Examples
    --------
    >>> from stats_core import tolerance
    >>> tolerance.plan_sample_size("normal", 0.9, 0.95, "lower", over_content=0.99).n
    23
    """
    model, seed = two_parameter_family(family), seed_of(rng)
    need, confidence = (
        Requirement.checked(model.standard, content, kind),
        check_share("confidence", confidence),
    )
    over_content, risk = check_excess(need.content, confidence, over_content, over_probability)
    excess = replace(need, content=over_content)
    if n is not None and failure_share is not None:
        raise DataError("Give n or failure_share, not both.")
    share = 1.0 if failure_share is None else check_failure_share(failure_share)
    most = max(int(MOST_UNITS * share), 2) if n is None else check_whole("n", n, 2, MOST_UNITS)
    gap = special.ndtri(confidence) - special.ndtri(risk)

    def attempt(r: int) -> SamplePlan:
        design = Type2(round(r / share) if n is None else n, r)
        if not (exact := is_complete_normal(model.standard, design)):
            check_draws(draws, risk)
        factors = factors_for(model, design, need, confidence, pair, draws, seed, n_jobs, progress)
        if exact:
            chance = normal_coverage(r, excess, -factors.low if need.kind == "lower" else factors.high)
            return SamplePlan(design.n, r, excess.content, chance, 0.0, factors)
        chance = coverage(simulate(model.standard, design, draws, seed, n_jobs), excess, *factors)
        error = 2 * r / gap * math.hypot(_score_error(confidence, draws), _score_error(risk, draws))
        return SamplePlan(design.n, r, excess.content, chance, error, factors)

    too_few, enough, r, tries = 1, None, min(20, most), 0
    while enough is None or enough.r - too_few > 1:
        plan, tries = attempt(r), tries + 1
        if plan.over_probability <= risk:
            enough = plan
        elif r == most:
            raise DataError(
                f"Even {r:,} failures of {plan.n:,} units reach over_content with probability "
                f"{plan.over_probability:.3g}. Allow more units, or raise over_content or over_probability."
            )
        else:
            too_few = r
        # The chance's normal score falls from that of the confidence about as √r. Bisection backs this up.
        fall = special.ndtri(confidence) - special.ndtri(max(plan.over_probability, 1e-6))
        guess = r * (gap / max(fall, gap / 10)) ** 2
        if tries > 4 and tries % 2:
            guess = (too_few + enough.r) / 2 if enough else max(guess, 1.1 * r)
        r = min(max(round(guess), too_few + 1), enough.r - 1 if enough else most)
    return enough


def check_excess(
    content: float, confidence: float, over_content: object, over_probability: object
) -> tuple[float, float]:
    """The content that counts as too much, and the allowed chance of it."""
    excess, risk = (
        check_share("over_content", over_content),
        check_share("over_probability", over_probability),
    )
    if excess <= content:
        raise DataError(f"over_content: expected more than content ({content:g}), got {excess:g}.")
    if risk >= confidence:
        raise DataError(f"over_probability: expected less than confidence ({confidence:g}), got {risk:g}.")
    return excess, risk


def _score_error(share: float, draws: int) -> float:
    """The standard error of the normal score of a simulated share."""
    return math.sqrt(2 * math.pi * share * (1 - share) / draws) * float(np.exp(special.ndtri(share) ** 2 / 2))
