"""The quantities that intervals are for, each on the scale where its estimate is most nearly normal."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.families import Family, LocationScale
from stats_core.families.limited import GeneralLimited
from stats_core.families.standards import LEV, SEV
from stats_core.fitting.rows import Axis

_B_LIFE = re.compile(r"b(\d{1,2}(\.\d+)?)", re.IGNORECASE)


@dataclass(frozen=True)
class Target:
    """``back(value(theta, at))`` is the quantity, and `back` increases.

    A profile that has not closed within `reach` of the estimate counts as open. `pivotal` marks the
    quantities whose pivotal intervals are exact in a location-scale family.
    """

    value: Callable[[Floats, Floats], Floats]
    back: Callable[[Floats], Floats]
    reach: float = 30.0
    pivotal: bool = True


def b_life(name: object) -> float | None:
    """0.1 for "B10", and None for a name that is not a B-life."""
    match = _B_LIFE.fullmatch(name.strip()) if isinstance(name, str) else None
    return float(match[1]) / 100 if match and float(match[1]) > 0 else None


def quantile_target(family: Family, axis: Axis) -> Target:
    """`at` is the cumulative hazard −log(1 − p)."""
    return Target(lambda theta, at: family.from_hazard(at, theta), axis.back, 1e7)


def cdf_target(family: Family) -> Target:
    """`at` is a standardised value. The scale is the z of the family's probability paper."""
    if isinstance(family, LocationScale):
        return Target(lambda theta, at: at * np.exp(-theta[1]) - theta[0], family.standard.cdf, 1e7)
    standard = LEV if family.standard == LEV else SEV
    return Target(lambda theta, at: standard.from_hazard(-family.logsf(at, theta)[0]), standard.cdf)


def sf_target(family: Family) -> Target:
    cdf = cdf_target(family)
    standard = family.standard if isinstance(family, LocationScale) or family.standard == LEV else SEV
    return Target(lambda theta, at: -cdf.value(theta, at), lambda g: standard.sf(-g), cdf.reach)


def hazard_target(family: Family, axis: Axis) -> Target:
    def value(theta: Floats, y: Floats) -> Floats:
        stretch = np.log(axis.scale) + axis.log * (axis.center + axis.scale * y)  # log dx/dy
        return family.logpdf(y, theta)[0] - family.logsf(y, theta)[0] - stretch

    return Target(value, np.exp, pivotal=False)


def parameter_targets(family: Family, axis: Axis) -> dict[str, Target]:
    """The estimated parameters, by name."""

    def target(i: int, kind: str) -> Target:
        def param(theta: Floats, at: Floats) -> Floats:
            return family.params(theta)[i]

        if kind == "location":
            return Target(param, lambda g: axis.center + axis.scale * g, 1e7)
        if kind == "scale":
            return Target(lambda theta, at: np.log(param(theta, at)), lambda g: axis.scale * np.exp(g))
        if kind == "share":
            return Target(lambda theta, at: theta[i], special.expit, 60)
        return Target(param, lambda g: g)

    return {name: target(i, kind) for i, (name, kind) in enumerate(family.kinds.items()) if kind != "known"}


def quoted_targets(family: Family, axis: Axis) -> dict[str, Target]:
    """The other names that people quote for this family."""

    def param(i: int) -> Callable[[Floats, Floats], Floats]:
        return lambda theta, at: family.params(theta)[i]

    def shape(i: int) -> Target:
        return Target(lambda theta, at: -np.log(param(i)(theta, at)), lambda g: np.exp(g) / axis.scale)

    def position(value: Callable[[Floats, Floats], Floats], pivotal: bool = True) -> Target:
        return Target(value, axis.back, 1e7, pivotal)

    def log_mean(extra: Callable[[Floats], Floats]) -> Target:
        def value(theta: Floats, at: Floats) -> Floats:
            mu, sigma = family.params(theta)
            return mu + extra(axis.scale * sigma) / axis.scale

        return position(value, pivotal=False)

    if isinstance(family, GeneralLimited):
        modes = {
            "shape1": shape(2),
            "scale1": position(param(1)),
            "shape2": shape(4),
            "scale2": position(param(3)),
        }
        return modes | {
            "t_p1": position(lambda theta, at: theta[1]),
            "t_p2": position(lambda theta, at: theta[3]),
        }
    match family.name:
        case "weibull":
            mean = log_mean(lambda sigma: special.gammaln(1 + sigma))
            return {"shape": shape(1), "scale": position(param(0)), "mean": mean}
        case "loglogistic" | "frechet" | "pareto":
            return {"shape": shape(1), "scale": position(param(0))}
        case "lognormal":
            return {"median": position(param(0)), "mean": log_mean(lambda sigma: sigma**2 / 2)}
        case "exponential":
            rate = Target(lambda theta, at: -theta[0], lambda g: np.exp(g - axis.center))
            return {"mean": position(param(0)), "rate": rate}
        case "lfp":
            return {"shape": shape(2), "scale": position(param(1))}
        case "weibull3":
            return _weibull3_targets(family, axis)
    return {}


def _weibull3_targets(family: Family, axis: Axis) -> dict[str, Target]:
    """Shape 1/ξ, scale σ/ξ and threshold μ − σ/ξ, as reciprocals: those pass smoothly through ξ = 0."""

    def reciprocal(g: Floats) -> Floats:
        return np.where(g < 0, -1 / g, np.inf)

    def scale(theta: Floats, at: Floats) -> Floats:
        _, sigma, xi = family.params(theta)
        return -xi / sigma

    def threshold(theta: Floats, at: Floats) -> Floats:
        mu, sigma, xi = family.params(theta)
        return xi / (sigma + xi * (1 - mu))  # 1/(1 − threshold); the threshold is below the median, 0

    return {
        "shape": Target(lambda theta, at: -family.params(theta)[2], reciprocal),
        "scale": Target(scale, lambda g: axis.scale * reciprocal(g)),
        "threshold": Target(threshold, lambda g: axis.back(1 - reciprocal(-g))),
    }
