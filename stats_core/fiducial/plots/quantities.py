"""What is drawn, and what it is called: the parameters, and one quantity that is quoted."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_number
from stats_core.base.display import percent
from stats_core.base.errors import DataError
from stats_core.base.interval import Interval
from stats_core.families import FAMILIES
from stats_core.fiducial.chains import Chains
from stats_core.fiducial.contrasts import Contrast
from stats_core.inference.terms import Quoted, Terms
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


class Quantity(NamedTuple):
    """`arguments` are those of `values` and `interval`. `words` name it in a sentence."""

    label: str
    arguments: tuple[Any, ...]
    words: str = ""
    #: As for `Quoted`.
    measure: str = ""

    @property
    def figure(self) -> Quoted:
        at = self.arguments[1] if len(self.arguments) > 1 else None
        return Quoted(self.arguments[0], at, self.label, self.words, self.measure)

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


def terms_of(result: Any, subject: str | None, per_year: float | None) -> Terms:
    first = parts(result)[0]
    anchored = first._run.sampler.failures.anchored
    return Terms.of(first.sample, subject, per_year, float(first.params["mu"].flat[0]) if anchored else None)


def quantity_at(
    terms: Terms, target: str, at: float, names: Sequence[Any] = ("the first", "the second")
) -> Quantity:
    """`target` as `interval` takes it. `names` are those of two samples that are compared."""
    at = check_number("at", at)
    if target in ("log_odds_ratio", "quantile_ratio", "quantile_difference"):
        return _contrasted(terms, target, at, *names)
    if target == "return_level":
        found = terms.level(at / (terms.per_year or 1))
    elif target in ("quantile", "cdf", "sf"):
        found = {"quantile": terms.quantile, "cdf": terms.below, "sf": terms.beyond}[target](at)
    else:
        found = Quoted(target, at, f"{target.capitalize()} at {terms.value(at)}", measure="")
    return Quantity(found.label, (target, at), found.words, found.measure)


def _contrasted(terms: Terms, target: str, at: float, first: Any, second: Any) -> Quantity:
    if target == "log_odds_ratio":
        event = f"{'failing by' if terms.lives else 'a value at or below'} {terms.value(at)}"
        words = f"the log odds ratio of {event}, {first} against {second},"
        return Quantity(f"Log odds ratio at {terms.value(at)}", (target, at), words)
    one, both = f"{percent(at)} quantile", f"{percent(at)} quantiles"
    if terms.lives:
        one, both = (f"B{percent(at)[:-1]} {noun}" for noun in ("life", "lives"))
    if target == "quantile_ratio":
        return Quantity(
            f"Ratio of {both}", (target, at), f"the {one} of {first}, divided by that of {second},"
        )
    return Quantity(
        f"Difference of {both}", (target, at), f"the {one} of {first}, less that of {second},", "value"
    )


def parameters_of(result: Any) -> dict[str, Quantity]:
    """Those that vary, by name."""
    if isinstance(result, Chains):
        return {name: Quantity(name, (name,)) for name in result.params}
    return {name: parameter(name, parts(result)[0].family) for name in result._varying}


def quoted_of(
    result: Any, target: str | None, at: float | None, subject: str | None, per_year: float | None
) -> Quantity:
    """`target` as `interval` takes it; by default the first parameter."""
    known = parameters_of(result)
    if at is not None and (target is None or isinstance(result, Chains)):
        raise DataError("at: it needs a target that takes one, such as 'quantile'.")
    if target is None:
        return next(iter(known.values()))
    if at is None:
        return known.get(target, Quantity(target, (target,)))
    return quantity_at(terms_of(result, subject, per_year), target, at)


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
