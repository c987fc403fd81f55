"""How far an interval that is not exact can be trusted, in a sentence.

The figures are those of docs/validation/fitting.md and, for the families with a shape ξ, of fiducial.md.
"""

from bisect import bisect_right

from stats_core.data.sample import Sample
from stats_core.fitting.estimate import Estimate
from stats_core.inference.modified import has_modified_root
from stats_core.simulation.brackets import bracketed

#: The expected numbers of failures in the study.
STUDIED = (3, 5, 10, 30)
#: For each of those, the most points by which a one-sided limit fell short of 95% or 97.5%.
SHORTFALLS = {"modified": (1, 1, 1, 0), "likelihood": (10, 6, 3, 2), "wald": (26, 20, 12, 7)}
#: The same for complete samples, where the large-sample methods do worse.
COMPLETE_SHORTFALLS = {"modified": (2, 1, 0, 0), "likelihood": (17, 11, 6, 3), "wald": (35, 25, 15, 8)}
#: The least coverage, in percent, of the 95% bands of a GLFP.
_MIXTURES = {"likelihood": 92, "wald": 80, "tangent": 73}


def unstudied(fit: Estimate) -> str:
    """Why the study of few failures does not speak for the data of `fit`; empty if it does."""
    rows = fit.condensed
    if not (rows.exact.y.size or rows.between.weight.size):
        return "Our simulations do not cover units that were each inspected once, so take this as rough."
    if rows.events < STUDIED[0]:
        return f"Our simulations start at {STUDIED[0]} expected failures; with fewer, take this as rough."
    return ""


def trust(fit: Estimate, sample: Sample, method: str) -> str:
    """What simulation says of the limits of `method`, for data like `sample`."""
    if method == "pivotal":
        if bracketed(fit.family, sample):
            return "These limits are cautious: each holds with at least the stated confidence."
        return "Pivots are not exact here; with few failures the true confidence can be several points lower."
    if not fit.family.regular:
        return "The likelihood peaks on an edge, and the true confidence has not been measured."
    if fit.family.modes:
        return (
            "In our simulations of two failure modes among 200 units, such 95% limits for the share failed "
            f"held in {_MIXTURES[method]}% of samples or more."
        )
    if fit.family.moving_support and method == "likelihood":
        return "In our simulations with 25 values, some such 95% intervals held in under 90% of samples."
    if method == "tangent" or not has_modified_root(fit.family):
        return (
            "This method needs many failures. With few it can be far too narrow, and we have not measured it."
        )
    if caveat := unstudied(fit):
        return caveat
    row, complete = bisect_right(STUDIED, fit.condensed.events) - 1, sample.scheme == "complete"
    points = (COMPLETE_SHORTFALLS if complete else SHORTFALLS)[method][row]
    if points <= 1:
        return "In our simulations, such limits were at most about 1 point short of their confidence."
    size = f"{STUDIED[row]} {'values' if complete else 'expected failures'}"
    return (
        f"In our simulations with {size}, such limits were up to {points} points short of their confidence."
    )
