"""A fit as a frozen SciPy distribution."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import scipy

_LOCATION_SCALE = {
    "normal": "norm",
    "logistic": "logistic",
    "sev": "gumbel_l",
    "lev": "gumbel_r",
    "uniform": "uniform",
    "exponential2": "expon",
}
_SHAPE_SCALE = {"weibull": "weibull_min", "loglogistic": "fisk", "frechet": "invweibull", "pareto": "pareto"}


def built_in(family: str, params: Mapping[str, float]) -> Any:
    """SciPy's own form of the distribution, or None where it has none."""
    stats = scipy.stats
    mu, sigma, xi = params.get("mu", 0.0), params.get("sigma", 1.0), params.get("xi", 0.0)
    if family in _LOCATION_SCALE:
        return getattr(stats, _LOCATION_SCALE[family])(mu, sigma)
    if family in _SHAPE_SCALE:
        return getattr(stats, _SHAPE_SCALE[family])(1 / sigma, scale=math.exp(mu))
    match family:
        case "lognormal":
            return stats.lognorm(sigma, scale=math.exp(mu))
        case "exponential":
            return stats.expon(scale=math.exp(mu))
        case "gev":
            return stats.genextreme(-xi, mu, sigma)
        case "gpd":
            return stats.genpareto(xi, mu, sigma)
        case "weibull3" if xi > 0:
            return stats.weibull_min(1 / xi, mu - sigma / xi, sigma / xi)
    return None


def custom(name: str, support: tuple[float, float], **methods: Callable[[Any], Any]) -> Any:
    """A distribution from its functions `pdf`, `cdf`, `sf` and `ppf`."""

    def as_method(function: Callable[[Any], Any]) -> Callable[[Any, Any], Any]:
        return lambda self, x: function(x)

    body = {f"_{key}": as_method(function) for key, function in methods.items()}
    return type(name, (scipy.stats.rv_continuous,), body)(a=support[0], b=support[1], name=name)()
