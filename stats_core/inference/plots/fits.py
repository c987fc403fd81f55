"""The fits that a plot shows: one, one with other families over it, or one for each group."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError, FitError, collect_warnings, warn
from stats_core.families import FAMILIES
from stats_core.inference.fitted import Fit, fit
from stats_core.plots.views import Work


@dataclass(frozen=True)
class Curve:
    label: str
    fit: Fit
    color: int
    #: Whether it comes with its data and its band; an overlaid family is only a line.
    own: bool


def curves_of(
    result: Any, work: Work, overlay: Iterable[str] = (), threshold: float | None = None
) -> list[Curve]:
    """One for each group; without groups, the fit and the families of `overlay`, fitted to its sample."""
    listed = [overlay] if isinstance(overlay, str) else overlay
    names = dict.fromkeys(check_choice("overlay", name, FAMILIES) for name in listed)
    if isinstance(result, Mapping):
        if names:
            raise DataError("overlay: other families can be drawn over one group's fit, not over all.")
        return [Curve(str(label), one, i, own=True) for i, (label, one) in enumerate(result.items())]
    found = [Curve(FAMILIES[result.family].label, result, 0, own=True)]
    for name in (name for name in names if name != result.family):
        known = threshold if FAMILIES[name].takes_threshold else None
        try:
            with collect_warnings():  # a ranking shows them
                fitting = partial(fit, result.sample, name, threshold=known)
                other = work.memo(f"overlay {name}", (result.sample, known), fitting)
            found.append(Curve(FAMILIES[name].label, other, 2 + len(found), own=False))
        except (DataError, FitError) as error:
            warn(f"{FAMILIES[name].label} is not drawn. {error}")
    return found


def group_fit(result: Any, group: Any) -> Fit:
    """The fit of `group`, by default the first; or `result` itself, if it has no groups."""
    groups = result if isinstance(result, Mapping) else {}
    if group is not None and group not in groups:
        raise DataError(f"group: {group!r} has no fit here. Those that have: {list(groups) or 'none'}.")
    return groups[next(iter(groups)) if group is None else group] if groups else result
