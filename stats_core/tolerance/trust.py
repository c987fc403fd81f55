"""How far a tolerance interval that is not exact can be trusted, in a sentence.

The figures are those of docs/validation/tolerance.md.
"""

from stats_core.inference import Fit
from stats_core.inference.trust import trust, unstudied
from stats_core.tolerance.requirement import Requirement

IDEALISED = "The method is exact for ideal data; the warnings say how these differ."
#: By method, for factors and for the intervals that are made from them.
FACTOR_TRUST = {
    "conservative": "Each end is cautious: in our simulations, such 95% intervals covered 95 to 100%.",
    "large-sample simulation": "In our simulations this method kept its confidence to within half a point.",
    "simulation": (
        "In our simulations of censored tests this method fell up to 4 points short of its confidence with "
        "10 expected failures and 16 with 3; where the support has an end, up to 23."
    ),
    "modified": "These factors restate the interval of one sample, and do not hold for another.",
}
_TWO_SIDED = "In our simulations, such intervals were at most about 1 point short of a stated 95% confidence."


def tolerance_trust(fit: Fit, need: Requirement, method: str) -> str:
    """What simulation says of the intervals of `method`, for data like those of `fit`."""
    if method != "modified":
        return FACTOR_TRUST[method]
    if not need.two_sided:
        return trust(fit._estimate, fit.sample, method)
    return unstudied(fit._estimate) or _TWO_SIDED
