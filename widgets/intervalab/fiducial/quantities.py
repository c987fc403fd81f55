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
    target, at = state.target(s), state.at(s)
    where = f"{at:,.10g}"
    if len(state.samples(s)) == 2:
        first, second = state.labels(s)
        if target == "cdf":
            words = f"the log odds ratio of failing by {where}, {first} against {second},"
            return quantity_at("log_odds_ratio", at, words)
        if FAMILIES[state.family(s)].log:
            words = f"the {where} quantile of {first}, divided by that of {second},"
            return quantity_at("quantile_ratio", at, words)
        words = f"the {where} quantile of {first}, less that of {second},"
        return quantity_at("quantile_difference", at, words)
    threshold = state.options(s, "")["threshold"]
    whole = "the population" if threshold is None else f"the values above {threshold:,.10g}"
    words = {
        "quantile": f"the value below which {100 * at:.10g}% of {whole} will fall",
        "cdf": f"the share of {whole} at or below {where}",
        "return_level": f"the level passed once in {where} values, on average,",
    }[target]
    return quantity_at(target, at, words)


def axes(s: FiducialSettings) -> dict[str, Quantity]:
    """What the joint plot can show."""
    return parameters(s) | ({} if state.has_chains(s) else {"target": quoted(s)})


def joint_names(s: FiducialSettings) -> tuple[str, str]:
    return traces.joint_names(list(axes(s)), state.has_chains(s), s.joint_x, s.joint_y)


def quoted_interval(s: FiducialSettings, result: Any, job: Job) -> Interval:
    return quantities.quoted_interval(result, job, quoted(s), s.confidence)
