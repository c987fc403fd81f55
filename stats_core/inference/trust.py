"""How far an interval that is not exact can be trusted, in a sentence.

The figures are those of docs/validation/fitting.md, from benchmarks/validation/few_failures.py.
"""

from bisect import bisect_right

from stats_core.data.sample import Sample
from stats_core.fitting.estimate import Estimate
from stats_core.inference.modified import has_modified_root
from stats_core.simulation.brackets import bracketed

#: The expected numbers of failures in the study.
STUDIED = (3, 5, 10, 30)
#: For each of those, the most points by which a one-sided limit fell short of 95% or 97.5%, rounded up.
SHORTFALLS = {"likelihood": (6, 5, 3, 2), "wald": (25, 20, 13, 7)}


def trust(fit: Estimate, sample: Sample, method: str) -> str:
    """What simulation says of the limits of `method`, for data like `sample`."""
    if method == "pivotal":
        if bracketed(fit.family, sample):
            return "These limits are cautious: each holds with at least the stated confidence."
        return "Pivots are not exact here, so the true confidence may be a few points lower."
    if not fit.family.regular:
        return "The likelihood peaks on an edge, and the true confidence has not been measured."
    if method == "tangent" or not has_modified_root(fit.family):
        better = "" if method == "likelihood" else " The likelihood ratio is safer."
        return f"This method needs many failures for such a family; with few, it can be too narrow.{better}"
    events = fit.condensed.events
    if events < STUDIED[0]:
        return f"Our simulations start at {STUDIED[0]} expected failures; with fewer, take this as rough."
    if method == "modified":
        return "In our simulations, such limits were at most about 1 point short of their confidence."
    row = bisect_right(STUDIED, events) - 1
    return (
        f"In our simulations with {STUDIED[row]} expected failures, such limits were up to "
        f"{SHORTFALLS[method][row]} points short of their confidence."
    )
