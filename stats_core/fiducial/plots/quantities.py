"""What is drawn, and what it is called: the parameters, and one quantity that is quoted."""

from typing import Any, NamedTuple

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_number
from stats_core.base.errors import DataError
from stats_core.base.interval import Interval
from stats_core.families import FAMILIES
from stats_core.fiducial.chains import Chains
from stats_core.fiducial.contrasts import Contrast
from stats_core.plots.views import Work

METHODS = {
    "ml": "Maximum likelihood",
    "gls": "Least squares",
    "gls-rss": "Least squares, residual σ",
    "gls-combined": "Least squares, combined σ",
    "inversion": "Inversion",
    "gibbs": "Gibbs",
}
PARAMETERS = {
    "mu": "Location μ",
    "sigma": "Scale σ",
    "xi": "Shape ξ",
    "location_difference": "Difference μ₁ − μ₂",
    "scale_ratio": "Ratio σ₁/σ₂",
    "shape_difference": "Difference ξ₁ − ξ₂",
}
_TARGETS = {
    "quantile": "{} quantile",
    "cdf": "Share failed by {}",
    "sf": "Share surviving {}",
    "hazard": "Hazard at {}",
    "return_level": "Return level {}",
    "log_odds_ratio": "Log odds ratio at {}",
    "quantile_ratio": "Ratio of {} quantiles",
    "quantile_difference": "Difference of {} quantiles",
}


class Quantity(NamedTuple):
    """`arguments` are those of `values` and `interval`. `words` name it in a sentence."""

    label: str
    arguments: tuple[Any, ...]
    words: str = ""

    def values(self, result: Any) -> Floats:
        return result.values(*self.arguments)

    def interval(self, result: Any, confidence: float) -> Interval:
        return result.interval(*self.arguments, confidence=confidence)


def parts(result: Any) -> list[Any]:
    """The draws of each sample."""
    return [result.first, result.second] if isinstance(result, Contrast) else [result]


def method_name(result: Any) -> str:
    return "Draws" if isinstance(result, Chains) else METHODS[parts(result)[0].method]


def parameter(name: str, family: str) -> Quantity:
    return Quantity(PARAMETERS[name] + " (of logs)" * FAMILIES[family].log, (name,))


def quantity_at(target: str, at: float, words: str = "") -> Quantity:
    label = _TARGETS.get(target, "{1} at {0}").format(f"{check_number('at', at):,.10g}", target)
    return Quantity(label, (target, at), words)


def parameters_of(result: Any) -> dict[str, Quantity]:
    """Those that vary, by name."""
    if isinstance(result, Chains):
        return {name: Quantity(name, (name,)) for name in result.params}
    return {name: parameter(name, parts(result)[0].family) for name in result._varying}


def quoted_of(result: Any, target: str | None, at: float | None) -> Quantity:
    """`target` as `interval` takes it; by default the first parameter."""
    known = parameters_of(result)
    if at is not None and (target is None or isinstance(result, Chains)):
        raise DataError("at: it needs a target that takes one, such as 'quantile'.")
    if target is None:
        return next(iter(known.values()))
    return known.get(target, Quantity(target, (target,))) if at is None else quantity_at(target, at)


def quoted_interval(result: Any, work: Work, quantity: Quantity, confidence: float) -> Interval:
    inputs = (result, quantity.arguments, confidence)
    return work.memo("quoted", inputs, lambda: quantity.interval(result, confidence))


def with_overlay(result: Any, overlay: Any) -> dict[str, Any]:
    """The result and any that is drawn over it, by the names of their methods."""
    if overlay is None:
        return {method_name(result): result}
    if type(overlay) is not type(result):
        raise DataError(f"overlay: expected another {type(result).__name__}, got {type(overlay).__name__}.")
    first, second = method_name(result), method_name(overlay)
    return {first: result, second if second != first else "Overlay": overlay}
