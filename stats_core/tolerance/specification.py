"""A tolerance interval held against specification limits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stats_core.base.checks import check_number
from stats_core.base.display import Printable, percent
from stats_core.base.errors import DataError
from stats_core.base.rounding import percents
from stats_core.families.standards import UNIFORM
from stats_core.tolerance.distribution_free import OrderInterval
from stats_core.tolerance.requirement import Requirement, claim
from stats_core.tolerance.results import ToleranceInterval


@dataclass(frozen=True, repr=False, eq=False)
class Verdict(Printable):
    """Whether the data show that a specification is met.

    Attributes
    ----------
    shown : bool
        The tolerance interval lies within the limits.
    plausible : bool
        The fitted distribution meets the specification, so that more data might show it.
    inside : float
        The fitted share within the limits; for a distribution-free interval, that of the sample.
    statement : str
        The verdict in words.
    warnings : tuple of str
        Those of the interval, and one if simulation error could change the verdict.
    trust : str
        That of the interval: how far its confidence can be trusted, if it is not exact.
    """

    shown: bool
    plausible: bool
    inside: float
    statement: str
    warnings: tuple[str, ...]
    trust: str = ""

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return f"{self.statement} {self.trust}".strip(), None


def check_specification(
    interval: ToleranceInterval | OrderInterval, lower: float | None = None, upper: float | None = None
) -> Verdict:
    """Whether a tolerance interval lies within the specification limits `lower` and `upper`.

    Examples
    --------
    >>> import stats_core as sc
    >>> from stats_core import tolerance
    >>> bound = sc.tolerance_interval(sc.datasets.load("air_lead"), "lognormal", kind="upper")
    >>> verdict = tolerance.check_specification(bound, upper=1000)
    >>> verdict.shown, verdict.plausible
    (False, True)
    """
    if not isinstance(interval, ToleranceInterval | OrderInterval):
        raise DataError(f"interval: expected a tolerance interval from data, got {type(interval).__name__}.")
    if lower is None and upper is None:
        raise DataError("Give a lower specification limit, an upper one, or both.")
    if (interval.kind == "lower" and upper is not None) or (interval.kind == "upper" and lower is not None):
        other = "an upper" if interval.kind == "lower" else "a lower"
        raise DataError(f"Kind {interval.kind!r} says nothing about {other} limit. Choose another kind.")
    low = -np.inf if lower is None else check_number("lower", lower)
    high = np.inf if upper is None else check_number("upper", upper)
    if low >= high:
        raise DataError(f"lower: expected a limit below upper ({high:g}), got {low:g}.")

    below, within = _shares_below(interval, low, high)
    inside = float(within - below)
    # On the scale of the cdf, every population is uniform.
    plausible = bool(Requirement(UNIFORM, interval.content, interval.kind).met(below, within))
    margins = np.array(
        [np.inf if lower is None else interval.low - low, np.inf if upper is None else high - interval.high]
    )
    shown, slack = bool((margins >= 0).all()), 2 * np.array(interval.mc_error)
    notes = interval.warnings
    if (margins >= slack).all() != (margins >= -slack).all():
        notes += ("An end lies within two simulation errors of its limit. Use more draws to settle it.",)

    content, kind = interval.content, interval.kind
    if lower is None or upper is None:
        content, kind = (
            (1 + content) / 2 if kind == "tails" else content,
            "upper" if lower is None else "lower",
        )
    sample = interval.sample if isinstance(interval, OrderInterval) else interval.fit.sample
    asserted = claim(
        content, kind, *(f"{end:,.15g} {sample.name_and_unit[1]}".strip() for end in (low, high))
    )
    sure = interval.exact or isinstance(interval, OrderInterval)
    level = f"{'' if sure else 'about '}{percent(interval.confidence)} confidence"
    if shown:
        statement = f"The specification is met: with {level}, {asserted}."
    else:
        holder = "The sample" if isinstance(interval, OrderInterval) else "The fitted distribution"
        outlook = "so more data may demonstrate it" if plausible else "which is itself too little"
        statement = (
            f"The specification is not demonstrated: the data do not give {level} that {asserted}. "
            f"{holder} has {percents([inside])[0]} within the limits, {outlook}."
        )
    return Verdict(shown, plausible, inside, statement, notes, interval.trust)


def _shares_below(
    interval: ToleranceInterval | OrderInterval, low: float, high: float
) -> tuple[float, float]:
    """Of the fit or, with none, of the sample, where a censored unit counts as outside if it may be."""
    if isinstance(interval, ToleranceInterval):
        return interval.fit.cdf(low), interval.fit.cdf(high)
    sample = interval.sample
    below, within = (sample.count @ rows / sample.n for rows in (sample.lower < low, sample.upper <= high))
    return float(below), float(max(within, below))
