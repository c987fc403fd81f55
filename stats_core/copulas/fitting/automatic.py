"""The margins that "auto" stands for, and the check of those that were named.

A wrong margin distorts the ranks most in the corners, which is where copula families differ.
"""

from typing import Any

from stats_core.copulas.fitting.margins import Margin
from stats_core.data.sample import Sample
from stats_core.inference.checking.check import check_fit
from stats_core.inference.checking.choice import choose_family
from stats_core.inference.checking.survey import Survey

#: How a warning about a margin begins, and how it ends if the margin was named.
DOUBTFUL_MARGIN = "The margin of {name!r} is in doubt"
USE_AUTO = " Use margins='auto'."


def _is_auto(wanted: Any) -> bool:
    return isinstance(wanted, str) and wanted.lower() == "auto"


def resolve_margin(wanted: Any, sample: Sample, joint: bool, selected: bool) -> Any:
    """`wanted`, or for "auto" the family that fits `sample`, and "empirical" if none does.

    A `joint` fit needs a smooth family. Where units were `selected` by their failures, a variable's own
    values do not show its distribution, so the usual family is taken.
    """
    if not _is_auto(wanted):
        return wanted
    usual = "weibull" if (sample.upper > 0).all() else "normal"
    if selected:
        return usual
    survey = Survey(sample)
    smooth = [fit for fit in survey.ranked if fit._model.family.regular]
    if not smooth:
        return usual if joint else "empirical"
    # A complete sample shows both corners, so the best fit is taken. Under censoring the families that fit
    # give much the same ranks, and the usual one is kept if it can be.
    chosen = smooth[0]
    if sample.failures < sample.n:
        chosen = survey.fit(choose_family(sample, among=[fit.family for fit in smooth]).family) or chosen
    fits = smooth[0] is survey.ranked[0] and not (survey.contradicts(chosen) or survey.impossible(chosen))
    return chosen.family if joint or fits else "empirical"


def margin_warnings(wanted: Any, margin: Margin) -> list[str]:
    """A margin that is only refitted, to resampled data, was checked when it was first asked for."""
    fit = None if isinstance(wanted, Margin) else margin.as_fit()
    if fit is None or Survey(fit.sample).beyond_doubt(fit):  # fitting the rivals is most of the work
        return []
    check, opening = check_fit(fit), DOUBTFUL_MARGIN.format(name=fit.sample.name)
    advice = "" if _is_auto(wanted) else USE_AUTO
    return [f"{opening}, and with it the copula and its tails. {text}{advice}" for text in check.warnings]
