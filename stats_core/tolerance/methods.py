"""Which method gives a tolerance interval, from the family and from how the test was stopped."""

import numpy as np

from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError
from stats_core.data.sample import Sample
from stats_core.families import Family
from stats_core.inference.modified import has_modified_root
from stats_core.simulation.censoring import OneSided
from stats_core.simulation.pivots import LARGE

SCHEMES = ("auto", "type1", "type2", "general")
METHODS = ("auto", "modified", "simulation")


def choose_scheme(data: OneSided | None, scheme: str | None) -> str:
    """One of `SCHEMES` but "auto"; a complete sample is "type2". Refuses what the sample contradicts."""
    scheme = check_choice("scheme", "auto" if scheme is None else scheme, SCHEMES)
    shown = "general" if data is None else data.scheme
    found = "type2" if shown == "complete" else shown
    if scheme in ("auto", found):
        return found
    if shown == "complete":
        reason = "no unit is censored"
    elif data is None or shown == "general":
        reason = "its units are not all censored at one time, at or beyond every observed value"
    elif data.mirrored and scheme == "type2":
        reason = "it is censored on the left"
    else:
        return scheme
    raise DataError(f"scheme: {scheme!r} does not fit this sample: {reason}. Leave scheme out.")


def methods_for(family: Family, sample: Sample) -> tuple[str, ...]:
    """Those of `METHODS` that may be asked for."""
    simulated = family.has_pivots and OneSided.of(sample, family.log) is not None
    return ("auto", *["modified"] * has_modified_root(family), *["simulation"] * simulated)


def choose_method(family: Family, data: OneSided | None, scheme: str, method: str) -> str:
    """The `method` asked for, if it applies. For "auto": an exact one, or else the one that covers best.

    Besides `METHODS` these are "pivotal", for a family with no scale, and "conservative".
    """
    method, modified = check_choice("method", method, METHODS), has_modified_root(family)
    if method == "modified" and not modified:
        raise DataError(
            f"method: the modified likelihood ratio does not hold for {family.name!r}, whose support has an "
            "end. Leave method out."
        )
    if method == "simulation" and not family.has_pivots:
        raise DataError(f"method: {family.name!r} has no factors to simulate. Leave method out.")
    if data is None and (method == "simulation" or not modified):
        raise DataError(
            f"{'Simulated factors need' if modified else f'The family {family.name!r} needs'} values that "
            "are exact or censored on one side only, not interval censored or left-truncated. "
            + ("Leave method out." if modified else "Choose a family such as the Weibull or the lognormal.")
        )
    if method != "auto":
        return method
    if data is None or scheme != "type2":
        conservative = scheme == "type1" and family.standard.brackets is not None
        return "modified" if modified else "conservative" if conservative else "simulation"
    r = data.sample.failures
    if not family.has_pivots:
        return "modified" if family.location_error(r, np.array(0.5)) is None else "pivotal"
    exact = r <= LARGE or (family.standard.normal_theory and data.scheme == "complete")
    return "simulation" if exact or not modified else "modified"
