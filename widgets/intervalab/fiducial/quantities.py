"""What is drawn and quoted: the parameters, and the quantity on the slider."""

from typing import Any

from intervalab.fiducial import state
from intervalab.fiducial.state import FiducialSettings
from intervalab.shell.job import Job
from stats_core import Interval
from stats_core.families import FAMILIES
from stats_core.fiducial.plots import quantities, traces
from stats_core.fiducial.plots.quantities import PARAMETERS, Quantity, parameter, quantity_at


def parameters(s: FiducialSettings) -> dict[str, Quantity]:
    """Those that vary, by name. They follow from the settings, since menus list them before any draw."""
    if state.has_chains(s):
        return {name: Quantity(name, (name,), name) for name in s.data.params}
    family, start = state.family(s), 3 * (len(state.samples(s)) == 2)
    known = state.options(s, "")["threshold"] is not None
    names = list(PARAMETERS)[start + known : start + len(FAMILIES[family].parameters)]
    return {name: parameter(name, family) for name in names}


def quoted(s: FiducialSettings) -> Quantity:
    if state.has_chains(s):
        found = parameters(s)
        return found.get(s.parameter or "", next(iter(found.values())))
    target, at, terms = state.target(s), state.at(s), state.terms(s)
    if len(state.samples(s)) == 2:
        contrast = "quantile_ratio" if FAMILIES[state.family(s)].log else "quantile_difference"
        return quantity_at(terms, "log_odds_ratio" if target == "cdf" else contrast, at, state.labels(s))
    return quantity_at(terms, target, at)


def axes(s: FiducialSettings) -> dict[str, Quantity]:
    """What the joint plot can show."""
    return parameters(s) | ({} if state.has_chains(s) else {"target": quoted(s)})


def joint_names(s: FiducialSettings) -> tuple[str, str]:
    return traces.joint_names(list(axes(s)), state.has_chains(s), s.joint_x, s.joint_y)


def quoted_interval(s: FiducialSettings, result: Any, job: Job) -> Interval:
    return quantities.quoted_interval(result, job, quoted(s), s.confidence)
