"""What is drawn and quoted: the parameters, and the quantity on the slider."""

from typing import Any, NamedTuple

from intervalab.fiducial import state
from intervalab.fiducial.state import FiducialSettings
from intervalab.shell.job import Job
from stats_core import Interval
from stats_core.base.arrays import Floats
from stats_core.families import FAMILIES

MOST_ROWS = 4
_NAMES = {
    "mu": "Location μ",
    "sigma": "Scale σ",
    "xi": "Shape ξ",
    "location_difference": "Difference μ₁ − μ₂",
    "scale_ratio": "Ratio σ₁/σ₂",
    "shape_difference": "Difference ξ₁ − ξ₂",
}


class Quantity(NamedTuple):
    """`arguments` are those of `values` and `interval`. `words` name it in a sentence."""

    label: str
    arguments: tuple[Any, ...]
    words: str = ""

    def values(self, result: Any) -> Floats:
        return result.values(*self.arguments)

    def interval(self, s: FiducialSettings, result: Any) -> Interval:
        return result.interval(*self.arguments, confidence=s.confidence)


def parameters(s: FiducialSettings) -> dict[str, Quantity]:
    """Those that vary, by name. They follow from the settings, since menus list them before any draw."""
    if state.has_chains(s):
        return {name: Quantity(name, (name,), name) for name in s.data.params}
    family, start = state.family(s), 3 * (len(state.samples(s)) == 2)
    known = state.options(s, "")["threshold"] is not None
    names = list(_NAMES)[start + known : start + len(FAMILIES[family].parameters)]
    return {name: Quantity(_NAMES[name] + " (of logs)" * FAMILIES[family].log, (name,)) for name in names}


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
            return Quantity(f"Log odds ratio at {where}", ("log_odds_ratio", at), words)
        if FAMILIES[state.family(s)].log:
            words = f"the {where} quantile of {first}, divided by that of {second},"
            return Quantity(f"Ratio of {where} quantiles", ("quantile_ratio", at), words)
        words = f"the {where} quantile of {first}, less that of {second},"
        return Quantity(f"Difference of {where} quantiles", ("quantile_difference", at), words)
    threshold = state.options(s, "")["threshold"]
    whole = "the population" if threshold is None else f"the values above {threshold:,.10g}"
    label, words = {
        "quantile": (f"{where} quantile", f"the value below which {100 * at:.10g}% of {whole} will fall"),
        "cdf": (f"Share failed by {where}", f"the share of {whole} at or below {where}"),
        "return_level": (f"Return level {where}", f"the level passed once in {where} values, on average,"),
    }[target]
    return Quantity(label, (target, at), words)


def axes(s: FiducialSettings) -> dict[str, Quantity]:
    """What the joint plot can show."""
    return parameters(s) | ({} if state.has_chains(s) else {"target": quoted(s)})


def joint_names(s: FiducialSettings) -> tuple[str, str]:
    """By default the last two parameters, where the dependence is strongest; of a user's, the first two."""
    offered, usual = axes(s), list(parameters(s))
    usual = usual[:2] if state.has_chains(s) else usual[-2:]
    x = s.joint_x if s.joint_x in offered else next((name for name in usual if name != s.joint_y), usual[0])
    others = [name for name in (s.joint_y, *usual[::-1], *offered) if name in offered and name != x]
    return x, (others or [x])[0]


def rows(s: FiducialSettings) -> list[Quantity]:
    """Those that get a trace, the quoted one first."""
    first, found = quoted(s), list(parameters(s).values())
    if first in found:
        found = found[found.index(first) + 1 :] + found[: found.index(first)]
    return [first, *found][:MOST_ROWS]


def quoted_interval(s: FiducialSettings, result: Any, job: Job) -> Interval:
    quantity = quoted(s)
    return job.memo("quoted", (result, quantity, s.confidence), lambda: quantity.interval(s, result))
