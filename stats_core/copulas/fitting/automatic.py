"""The margins that "auto" stands for, and the check of those that were named.

A wrong margin distorts the ranks most in the corners, which is where copula families differ.
"""

from stats_core.data.sample import Sample
from stats_core.inference.checking.check import check_fit
from stats_core.inference.checking.choice import choose_family
from stats_core.inference.checking.survey import Survey
from stats_core.inference.fitted import Fit


def automatic_margin(sample: Sample, joint: bool, selected: bool) -> str:
    """The family that fits `sample`, or "empirical" if none does with room to spare.

    A `joint` fit needs a smooth family. Where units were `selected` by their failures, a variable's own
    values do not show its distribution, so the usual family is taken.
    """
    if selected:
        return "weibull" if (sample.upper > 0).all() else "normal"
    survey = Survey(sample)
    smooth = [fit for fit in survey.ranked if fit._model.family.regular]
    if not smooth:
        return "weibull" if joint else "empirical"
    # Censoring hides the upper corner, and there the usual family is as good as any that fits. A complete
    # sample shows both corners, so the one that fits best is taken.
    chosen = smooth[0]
    if sample.failures < sample.n:
        chosen = survey.fit(choose_family(sample, among=[fit.family for fit in smooth]).family) or chosen
    return (
        chosen.family if joint or (survey.passes(chosen) and smooth[0] is survey.ranked[0]) else "empirical"
    )


def margin_warnings(fit: Fit) -> list[str]:
    return [
        f"The margin of {fit.sample.name!r} is in doubt, and so are the choice of copula and its tails. "
        f"{text} Use margins='auto'."
        for text in check_fit(fit).warnings
    ]
