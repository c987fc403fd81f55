"""What the check of fit says of a tolerance interval."""

from stats_core.base.arrays import Floats
from stats_core.inference.checking.check import FitCheck, check_fit
from stats_core.inference.checking.reach import extrapolation
from stats_core.inference.checking.subject import USUAL, subject_of
from stats_core.inference.fitted import Fit
from stats_core.tolerance.requirement import INTERVAL_FAMILIES, Requirement


def family_warnings(fit: Fit) -> list[str]:
    return [
        f"{text} The stated confidence holds only if the family is right." for text in check_fit(fit).warnings
    ]


def rival_families(check: FitCheck, content: float, kind: str) -> list[str]:
    """The plausible families to show beside an interval: those that would move it most, either way."""

    def figure(fit: Fit) -> float:
        if kind in ("lower", "upper"):
            return float(fit.quantile(content if kind == "upper" else 1 - content))
        return float(fit.quantile((1 + content) / 2) - fit.quantile((1 - content) / 2))

    usual = USUAL[subject_of(check.fit.sample).kind][0]
    return [fit.family for fit in check.rivals(figure, INTERVAL_FAMILIES, usual)]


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
    both = {
        note.replace("The lower end lies", "Both ends lie").replace("The upper end lies", "Both ends lie")
        for note in notes
    }
    return [*both] if len(both) < len(notes) else notes
