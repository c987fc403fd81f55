"""How a test was stopped: what the sample shows, unless the user says otherwise."""

from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError
from stats_core.simulation.censoring import OneSided

SCHEMES = ("auto", "type1", "type2", "general")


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
