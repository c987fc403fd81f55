"""The family to take when none is named, and the threshold above which a tail can be fitted."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from stats_core.base.display import Printable
from stats_core.base.errors import DataError, FitError, collect_warnings
from stats_core.data.sample import Sample, as_sample
from stats_core.families import FAMILIES, get_family
from stats_core.inference.checking.check import described
from stats_core.inference.checking.subject import USUAL
from stats_core.inference.checking.survey import Survey
from stats_core.inference.fitted import Fit, fit

_ANY_SIGN = "normal"
#: The limit of maxima in general. Its special case, the largest extreme value, gives narrower intervals.
MAXIMA_FAMILY = "gev"
#: The family of the values above a threshold.
TAIL_FAMILY = next(name for name, family in FAMILIES.items() if family.takes_threshold)
_TAIL_SHARES = (0.1, 0.05, 0.02, 0.01)
_LEAST_EXCEEDANCES = 30


@dataclass(frozen=True, repr=False, eq=False)
class FamilyChoice(Printable):
    """The `family` chosen, and the `reason` in a sentence, which is empty where it is the usual one."""

    family: str
    reason: str

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return (
            f"{FAMILIES[self.family].label}. {self.reason or 'It is the usual family for such data.'}",
            None,
        )


def choose_family(data: Any, usual: str | None = None, among: Iterable[str] | None = None) -> FamilyChoice:
    """Keep the usual family, unless it cannot describe the data or another is clearly better.

    Where the two-parameter families fail, those with a threshold, a limited failure population or an
    extreme-value shape are tried too. The choice need not fit well: `check_fit` says whether it does.

    Parameters
    ----------
    data : Sample, DataFrame, Series, array or scipy.stats.CensoredData
    usual : str, optional
        By default the Weibull. Where the name or the unit shows measurements, concentrations or maxima, it is
        the normal, the lognormal or the largest extreme value.
    among : list of str, optional
        The families that may be chosen; by default any.

    Returns
    -------
    FamilyChoice
        With ``family`` and ``reason``.

    Examples
    --------
    >>> import stats_core as sc
    >>> sc.choose_family(sc.datasets.load("pressure_vessels")).family
    'weibull'
    >>> sc.choose_family(sc.datasets.load("port_pirie"), usual="weibull").reason
    'The largest extreme value distribution is used: it fits clearly better than the usual Weibull ...'
    """
    sample = as_sample(data)
    allowed = frozenset(FAMILIES if among is None else (get_family(name).name for name in among))
    usual, made = usual and get_family(usual).name, _made.setdefault(sample, {})
    if (usual, allowed) not in made:
        made[usual, allowed] = _choose(Survey(sample), usual, allowed)
    return made[usual, allowed]


#: A widget asks for the choice whenever it redraws a control.
_made: WeakKeyDictionary[Sample, dict[tuple[str | None, frozenset[str]], FamilyChoice]] = WeakKeyDictionary()


def _choose(survey: Survey, usual: str | None, allowed: frozenset[str]) -> FamilyChoice:
    names = USUAL[survey.subject.kind] if usual is None else (usual,)
    firsts = [one for one in map(survey.fit, names) if one and one.family in allowed]
    first = min(firsts, key=lambda one: (bool(survey.impossible(one)), survey.criterion(one)), default=None)
    best = next((one for one in survey.ranked if one.family in allowed), None)
    if best is None:  # whoever fits the usual family will learn why none can be fitted
        return FamilyChoice(first.family if first else names[0], "")
    if first is None:
        return _without_usual(survey, names[0], best, allowed)
    lead, spoken = survey.lead(best, first), first._model.family.spoken
    if lead >= survey.clear():
        why = f"it fits clearly better than the usual {spoken} (by {lead:,.0f} in AICc)"
    elif survey.impossible(first) and not survey.impossible(best):
        why = f"the usual {spoken} would put values below 0"
    elif survey.contradicts(first) and survey.passes(best):
        why = f"the data contradict the usual {spoken}"
    else:
        return FamilyChoice(first.family, "")
    return FamilyChoice(best.family, f"The {described(best)} is used: {why}.")


def _without_usual(survey: Survey, usual: str, best: Fit, allowed: frozenset[str]) -> FamilyChoice:
    """The usual family has no fit. For values of any sign, the normal is the next most usual."""
    sample, family = survey.sample, FAMILIES[usual]
    if family.log and (sample.upper <= 0).any() and _ANY_SIGN in allowed and survey.fit(_ANY_SIGN):
        return choose_family(sample, _ANY_SIGN, allowed)
    return FamilyChoice(best.family, f"The {described(best)} is used: the usual {family.spoken} has no fit.")


def common_family(samples: Sequence[Sample], usual: str | None, among: Collection[str]) -> FamilyChoice:
    """For samples that are to be compared: of the choices for each, the one that fits all best."""
    choices = [choose_family(sample, usual, among) for sample in samples]
    if len({choice.family for choice in choices}) == 1:
        return choices[0]
    surveys = [Survey(sample) for sample in samples]

    def total_criterion(choice: FamilyChoice) -> float:
        fits = [(survey, survey.fit(choice.family)) for survey in surveys]
        return sum(survey.criterion(one) if one else np.inf for survey, one in fits)

    return min(choices, key=total_criterion)


def best_family(sample: Sample) -> str:
    """The family that ranks first, of those that put no values where none can be."""
    ranked = Survey(sample).ranked
    return ranked[0].family if ranked else USUAL["values"][0]


def tail_threshold(sample: Sample) -> float | None:
    """The lowest of a few round thresholds above which the values pass as generalised Pareto, if any does."""
    if sample.scheme != "complete":
        return None
    for share in _TAIL_SHARES:
        if share * sample.n < _LEAST_EXCEEDANCES:
            break
        level, top = np.quantile(sample.lower, [1 - share, 1], weights=sample.count, method="inverted_cdf")
        if top == level:
            break
        threshold = round(float(level), 1 - int(np.floor(np.log10(top - level))))
        with suppress(DataError, FitError), collect_warnings():
            tail = fit(sample, TAIL_FAMILY, threshold=threshold)
            if not Survey(tail.sample).contradicts(tail):
                return threshold
    return None
