"""From what a user asks an interval for, to a target on the working scale."""

import re
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError
from stats_core.families import Family
from stats_core.families.scaled import StandardAxis
from stats_core.families.targets import Target

_B_LIFE = re.compile(r"b(\d{1,2}(\.\d+)?)", re.IGNORECASE)
_CURVES = {
    "quantile": "a probability",
    "return_level": "a return period",
    "cdf": "a value",
    "sf": "a value",
    "hazard": "a value",
}


class Located(Protocol):
    """A member of a family, on a standard axis: all of an `Estimate` that a target needs."""

    @property
    def family(self) -> Family: ...

    @property
    def axis(self) -> StandardAxis: ...

    @property
    def theta(self) -> Floats: ...


class Request(NamedTuple):
    name: str  # B-lives and return levels are "quantile"
    target: Target
    at: Floats  # flat, and as `target` takes it
    shape: tuple[int, ...]


def numbers(name: str, values: ArrayLike) -> Floats:
    """`values` as an array with no NaN."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise DataError(f"{name}: expected a number or an array of numbers, got {values!r}.") from None
    if np.isnan(array).any():
        raise DataError(f"{name}: expected numbers, got a missing value.")
    return array


def probabilities(name: str, values: ArrayLike, closed: bool = False) -> Floats:
    p = numbers(name, values)
    bad = (p < 0) | (p > 1) if closed else (p <= 0) | (p >= 1)
    if bad.any():
        value = p[bad].flat[0]
        hint = f" For {value:g}%, write {value / 100:g}." if 1 < value < 100 else ""
        ends = "" if closed else ", both excluded"
        raise DataError(f"{name}: expected a probability between 0 and 1{ends}, got {value:g}.{hint}")
    return p


def return_hazard(name: str, period: ArrayLike, rate: float) -> Floats:
    """The cumulative hazard at the level passed once in `period` values, a share `rate` of them fitted."""
    exceedances = numbers(name, period) * rate
    bad = (exceedances <= 1) | np.isinf(exceedances)
    if bad.any():
        got = exceedances[bad].flat[0] / rate
        raise DataError(f"{name}: expected a finite return period above {1 / rate:g}, got {got:g}.")
    return np.log(exceedances)


def b_life(name: object) -> float | None:
    """0.1 for "B10", and None for a name that is not a B-life."""
    match = _B_LIFE.fullmatch(name.strip()) if isinstance(name, str) else None
    return float(match[1]) / 100 if match and float(match[1]) > 0 else None


def make_request(fit: Located, name: str, at: ArrayLike | None, rate: float) -> Request:
    family, axis = fit.family, fit.axis
    named = family.parameter_targets(axis) | family.derived(axis)
    p = b_life(name)
    if p is None:
        name = check_choice("target", name, dict.fromkeys([*named, *_CURVES, "median", "B10"]))
    if name not in _CURVES:
        if at is not None:
            raise DataError(f"at: the target {name!r} takes none, got {at!r}. Give the level as confidence=.")
        if name in named:
            return Request(name, named[name], np.zeros(1), ())
        name, at = "quantile", p or 0.5
    if at is None:
        raise DataError(f"at: the target {name!r} needs {_CURVES[name]}, or an array of them.")
    if name in ("quantile", "return_level"):
        where = -np.log1p(-probabilities("at", at)) if name == "quantile" else return_hazard("at", at, rate)
        name, target = "quantile", family.quantile_target(axis)
    else:
        where = axis.forward(numbers("at", at))
        makers = {"cdf": family.cdf_target, "sf": family.sf_target}
        target = makers[name]() if name in makers else family.hazard_target(axis)
    return Request(name, target, np.ravel(where), np.shape(where))
