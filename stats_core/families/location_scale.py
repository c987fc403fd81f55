"""F = Φ((y − μ)/σ), for the value or its logarithm, and the case σ = 1."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.families.family import Alias, Family, RoughFit, Scored
from stats_core.families.links import LOCATION, SCALE, Link
from stats_core.families.scaled import ScaledRows, StandardAxis
from stats_core.families.standard import Standard
from stats_core.families.targets import DISTANT, Target, position, positive

LOG_NOTE = "Locations (mu) and scales (sigma) are those of the logarithm."


def reciprocal(value: float) -> float:
    return 1 / value


def rough_starts(standard: Standard, rows: ScaledRows, rough_fit: RoughFit) -> list[tuple[float, float]]:
    """(μ, σ) as if every failure were exact, and the same with a σ that leaves no value beyond |z| = 3."""
    failed = rows.failures()
    mu, sigma = rough_fit(standard, failed, rows.right)
    farthest = float(np.abs(np.r_[failed.y, rows.right.y] - mu).max())
    return [(mu, sigma), (mu, max(2 * sigma, farthest / 3))]


def log_mean_life(rows: ScaledRows) -> float:
    """The logarithm of the total of eʸ over the number of failures: the exponential's estimate."""
    failed = rows.failures()
    y, weight = np.r_[failed.y, rows.right.y], np.r_[failed.weight, rows.right.weight]
    return float(y.max() + np.log(weight @ np.exp(y - y.max()) / failed.weight.sum()))


@dataclass(frozen=True)
class LocationScale(Family):
    """Works with (μ/σ, log σ), which stay nearly uncorrelated under heavy censoring."""

    #: Its name in ``scipy.stats``.
    scipy_name: str = ""

    parameters: ClassVar[dict[str, Link]] = {"mu": LOCATION, "sigma": SCALE}
    has_pivots = True
    unimodal = True
    modified = True

    def logpdf(self, y: Floats, theta: Floats) -> Floats:
        return self.standard.logpdf(_z(theta, y)) - theta[1]

    def logsf(self, y: Floats, theta: Floats) -> Floats:
        return self.standard.logsf(_z(theta, y))

    def logcdf(self, y: Floats, theta: Floats) -> Floats:
        return self.standard.logcdf(_z(theta, y))

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        return (theta[0] + self.standard.from_hazard(hazard)) * np.exp(theta[1])

    def to_scipy(self, params: Mapping[str, float]) -> Any:
        return getattr(scipy.stats, self.scipy_name)(params["mu"], params["sigma"])

    def logpdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        scaled = y * np.exp(-theta[1])
        value, slope, _ = self.standard.density_terms(scaled - theta[0])
        return value - theta[1], [-slope, -1 - slope * scaled]

    def logsf_and_score(self, y: Floats, theta: Floats) -> Scored:
        scaled = y * np.exp(-theta[1])
        value, slope, _ = self.standard.survival_terms(scaled - theta[0])
        return value, [-slope, -slope * scaled]

    def logcdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        if self.standard.mirror is None:
            return super().logcdf_and_score(y, theta)
        scaled = y * np.exp(-theta[1])
        value, slope, _ = self.standard.mirror.survival_terms(theta[0] - scaled)
        return value, [slope, slope * scaled]

    def linked(self, theta: Floats) -> Sequence[Floats]:
        return [theta[0] * np.exp(theta[1]), theta[1]]

    def from_linked(self, linked: Sequence[Floats] | Floats) -> Floats:
        return np.array([linked[0] * np.exp(-linked[1]), linked[1]])

    def linked_score(self, linked: Floats, score: Sequence[Floats] | Floats) -> list[Floats]:
        by_mu = score[0] * np.exp(-linked[1])
        return [by_mu, score[1] - by_mu * linked[0]]

    @property
    def edges(self) -> tuple[str, ...]:
        ends = zip(self.parameters, self.standard.support, strict=True)
        return tuple(name for name, end in ends if math.isfinite(end))

    def starts(self, rows: ScaledRows, rough_fit: RoughFit) -> Sequence[Sequence[float]]:
        return rough_starts(self.standard, rows, rough_fit)

    @property
    def paper(self) -> str:
        return self.name

    def note(self, params: Mapping[str, float]) -> str:
        return LOG_NOTE if self.log else ""

    def probability_scale(self) -> tuple[Standard, Callable[[Floats, Floats], Floats], float]:
        return self.standard, _z, DISTANT

    def _scale_times(self, log_factor: Callable[[Floats], Floats], axis: StandardAxis) -> Target:
        """e^μ times a factor that depends on σ, as a mean does. It has no pivot."""

        def value(theta: Floats) -> Floats:
            mu, sigma = self.params(theta)
            return mu + log_factor(axis.scale * sigma) / axis.scale

        return position(value, axis, pivotal=False)


def _z(theta: Floats, y: Floats) -> Floats:
    return y * np.exp(-theta[1]) - theta[0]


@dataclass(frozen=True)
class ShapeScale(LocationScale):
    """A log family that is quoted by its shape 1/σ and its scale e^μ."""

    aliases: ClassVar[dict[str, Alias]] = {
        "shape": Alias("sigma", reciprocal),
        "scale": Alias("mu", math.log),
    }

    def to_scipy(self, params: Mapping[str, float]) -> Any:
        return getattr(scipy.stats, self.scipy_name)(1 / params["sigma"], scale=math.exp(params["mu"]))

    def derived(self, axis: StandardAxis) -> dict[str, Target]:
        return {
            "shape": positive(lambda theta: -theta[1], 1 / axis.scale),
            "scale": position(lambda theta: self.linked(theta)[0], axis),
        }


@dataclass(frozen=True)
class Weibull(ShapeScale):
    trade_names: ClassVar[dict[str, tuple[str, str]]] = {
        "shape": ("Weibull shape β", ""),
        "scale": ("Characteristic life η", "value"),
    }

    def derived(self, axis: StandardAxis) -> dict[str, Target]:
        mean = self._scale_times(lambda sigma: special.gammaln(1 + sigma), axis)
        return super().derived(axis) | {"mean": mean}


@dataclass(frozen=True)
class Lognormal(LocationScale):
    # Its shape, as SciPy and the handbooks use the word, is σ itself.
    aliases: ClassVar[dict[str, Alias]] = {"median": Alias("mu", math.log), "shape": Alias("sigma", float)}

    def to_scipy(self, params: Mapping[str, float]) -> Any:
        return scipy.stats.lognorm(params["sigma"], scale=math.exp(params["mu"]))

    def derived(self, axis: StandardAxis) -> dict[str, Target]:
        return {
            "median": position(lambda theta: self.linked(theta)[0], axis),
            "mean": self._scale_times(lambda sigma: sigma**2 / 2, axis),
        }


@dataclass(frozen=True)
class ExponentialLife(Family):
    """The Weibull with σ = 1."""

    parameters: ClassVar[dict[str, Link]] = {"mu": LOCATION}
    aliases: ClassVar[dict[str, Alias]] = {"mean": Alias("mu", math.log)}
    unimodal = True
    modified = True

    def logpdf(self, y: Floats, theta: Floats) -> Floats:
        return self.standard.logpdf(y - theta[0])

    def logsf(self, y: Floats, theta: Floats) -> Floats:
        return self.standard.logsf(y - theta[0])

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        return theta[0] + self.standard.from_hazard(hazard)

    def to_scipy(self, params: Mapping[str, float]) -> Any:
        return scipy.stats.expon(scale=math.exp(params["mu"]))

    def logpdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        value, slope, _ = self.standard.density_terms(y - theta[0])
        return value, [-slope]

    def logsf_and_score(self, y: Floats, theta: Floats) -> Scored:
        value, slope, _ = self.standard.survival_terms(y - theta[0])
        return value, [-slope]

    def starts(self, rows: ScaledRows, rough_fit: RoughFit) -> Sequence[Sequence[float]]:
        return [[log_mean_life(rows)]]

    def location_error(self, failures: int, p: Floats) -> Floats | None:
        return self.standard.location_error(failures, p)

    def note(self, params: Mapping[str, float]) -> str:
        return LOG_NOTE

    def derived(self, axis: StandardAxis) -> dict[str, Target]:
        return {
            "mean": position(lambda theta: theta[0], axis),
            "rate": positive(lambda theta: -theta[0], np.exp(-axis.center)),
        }
