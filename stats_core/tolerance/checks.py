"""What the check of fit says of a tolerance interval."""

from stats_core.base.arrays import Floats
from stats_core.inference.checking.check import check_fit
from stats_core.inference.checking.reach import extrapolation
from stats_core.inference.fitted import Fit
from stats_core.tolerance.requirement import Requirement


def family_warnings(fit: Fit) -> list[str]:
    return [
        f"{text} The stated confidence holds only if the family is right." for text in check_fit(fit).warnings
    ]


def distant_ends(fit: Fit, need: Requirement, ends: Floats) -> list[str]:
    """Warnings for the ends that lie far beyond the data.

    An end is judged by the quantile that it encloses: a small sample alone makes it distant, and rightly so.
    """
    notes = []
    sides = zip(("lower", "upper"), need.closed, (need.tail, 1 - need.tail), ends, strict=True)
    for side, closed, share, end in sides:
        if closed:
            name = f"The {side} {'end' if need.two_sided else 'bound'}"
            quantile = fit.quantile(share)
            notes += extrapolation(fit.sample, name, min(end, quantile) if end < 0 else quantile, share)
    return notes
