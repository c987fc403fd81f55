"""y = μ + σ·expm1(ξW)/ξ for a standard W: the GEV, the GPD and the three-parameter Weibull."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import scipy
from scipy import special

from stats_core.base.arrays import Flags, Floats
from stats_core.base.display import number
from stats_core.base.errors import FitError
from stats_core.families.family import Alias, Family, RoughFit, Scored
from stats_core.families.links import KNOWN, LOCATION, SCALE, SHAPE, Link
from stats_core.families.location_scale import reciprocal, rough_starts
from stats_core.families.scaled import Points, ScaledRows, StandardAxis
from stats_core.families.targets import Target, Transform
from stats_core.numerics.maximize import Maxima

USE_FIDUCIAL = "Use sc.fiducial_draws, which needs no maximum."

_AT_BOUND = 0.97  # a search that has come this close to |ξ| = 1 is running into the bound, not to a maximum
_IRREGULAR = 0.5  # beyond this |ξ| the estimate is not asymptotically normal (Smith, 1985)
_SERIES = 1e-4  # below this |ξz|, three terms of a series have more digits than the closed form


@dataclass(frozen=True)
class Shaped(Family):
    """Works with (μ/σ, log σ, η).

    Past ξ = `side` the density is infinite at the end of the support, and so is the likelihood of an exact
    value there. While `bounded`, ξ = side·(1 − e^(−η)) keeps short of that; otherwise ξ = η is free.
    """

    bounded: bool = True

    parameters: ClassVar[dict[str, Link]] = {"mu": LOCATION, "sigma": SCALE, "xi": SHAPE}
    moving_support = True

    #: 1 where the troublesome end of the support is the lower one, and −1 where it is the upper.
    side: ClassVar[int] = -1
    #: Words for ξ passing `side`, and for ξ beyond half of it.
    unbounded_words: ClassVar[str] = "xi falls below -1"
    irregular_words: ClassVar[str] = "With xi below -0.5, the estimate"
    #: The middle of the range of ξ that is met in practice.
    usual_xi: ClassVar[float]
    #: The least and the greatest |ξ| of the Gibbs sampler, from Table 6.4.1 of Iiyambo (2017).
    gibbs_limits: ClassVar[tuple[float, float]] = (0.1, 3.5)
    #: Whether it is meant for ξ > 0, and is quoted by the lower end of its support.
    quotes_threshold: ClassVar[bool] = False

    def for_draws(self) -> "Shaped":
        """The form for a method that needs no maximum: ξ is free, and so is a threshold that is not given."""
        return replace(self, bounded=False)

    @property
    def _bound(self) -> int:
        return self.side if self.bounded else 0

    def _xi(self, eta: Floats) -> Floats:
        return -self.side * np.expm1(-eta) if self.bounded else eta

    def _xi_slope(self, xi: Floats) -> Floats | float:
        """dξ/dη."""
        return self.side - xi if self.bounded else 1.0

    def linked(self, theta: Floats) -> Sequence[Floats]:
        return [theta[0] * np.exp(theta[1]), theta[1], self._xi(theta[2])]

    def from_linked(self, linked: Sequence[Floats] | Floats) -> Floats:
        mu, log_sigma, xi = linked
        return np.array(
            [mu * np.exp(-log_sigma), log_sigma, -np.log1p(-self.side * xi) if self.bounded else xi]
        )

    def _reduce(self, y: Floats, theta: Floats) -> tuple[Floats, list[Floats], Flags]:
        """w = log1p(ξz)/ξ, its derivatives, and where y is inside the support (elsewhere w is set to 0)."""
        xi, scaled = self._xi(theta[2]), y * np.exp(-theta[1])
        z = scaled - theta[0]
        inside = xi * z > -1
        z = z * inside
        t = xi * z
        ratio, by_z = np.where(t == 0, 1, np.log1p(t) / t), 1 / (1 + t)
        ratio_slope = np.where(np.abs(t) < _SERIES, t * (2 / 3 - 0.75 * t) - 0.5, (by_z - ratio) / t)
        return z * ratio, [-by_z, -by_z * scaled, z * z * ratio_slope * self._xi_slope(xi)], inside

    def logpdf(self, y: Floats, theta: Floats) -> Floats:
        return self.logpdf_and_score(y, theta)[0]

    def logsf(self, y: Floats, theta: Floats) -> Floats:
        return self.logsf_and_score(y, theta)[0]

    def logpdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        xi = self._xi(theta[2])
        w, (by_ratio, by_log_sigma, by_eta), inside = self._reduce(y, theta)
        value, slope, _ = self.standard.density_terms(w)
        slope = slope - xi
        score = [slope * by_ratio, slope * by_log_sigma - 1, slope * by_eta - w * self._xi_slope(xi)]
        return np.where(inside, value - xi * w - theta[1], -np.inf), score

    def logsf_and_score(self, y: Floats, theta: Floats) -> Scored:
        w, by_theta, inside = self._reduce(y, theta)
        value, slope, _ = self.standard.survival_terms(w)
        slope = slope * inside
        outside = np.where(self._xi(theta[2]) > 0, 0.0, -np.inf)
        return np.where(inside, value, outside), [slope * part for part in by_theta]

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        w, xi = self.standard.from_hazard(hazard), self._xi(theta[2])
        z = np.where(np.isinf(w), np.where(xi == 0, w, np.expm1(xi * w) / xi), w * special.exprel(xi * w))
        return (theta[0] + z) * np.exp(theta[1])

    def adapted(self, rows: ScaledRows, held: Mapping[str, float]) -> Family:
        """ξ needs its bound only where the end of the support can be put on an exact value."""
        exact = rows.exact.y
        touches = exact.size and (
            exact.min() <= rows.first_upper if self.side > 0 else exact.max() >= rows.last_lower
        )
        if touches and self.side * held.get("xi", 0) > _AT_BOUND:
            raise FitError(
                f"The {self.name} likelihood has no smooth maximum at that shape: it peaks on the "
                f"data as {self.unbounded_words}, and is unbounded beyond. Hold another shape."
            )
        return self if touches else replace(self, bounded=False)

    def starts(self, rows: ScaledRows, rough_fit: RoughFit) -> Sequence[Sequence[float]]:
        """At ξ = 0; and with the lower end put below the data, when log(y − end) is location-scale."""
        points = [(mu, sigma, 0.0) for mu, sigma in rough_starts(self.standard, rows, rough_fit)]
        failed = rows.failures()
        for gap in (0.1, 1.0):  # in interquartile ranges
            end = failed.y.min() - gap
            late = rows.right.y > end
            stopped = Points(np.log(rows.right.y[late] - end), rows.right.weight[late])
            mu, xi = rough_fit(self.standard, Points(np.log(failed.y - end), failed.weight), stopped)
            xi = min(xi, 0.9) if self._bound > 0 else xi
            points.append((end + np.exp(mu), xi * np.exp(mu), xi))
        return points

    def _at_bound(self, theta: Floats) -> Flags:
        return self._bound * self._xi(theta[-1]) > _AT_BOUND

    def acceptable(self, found: Maxima, theta: Floats) -> Flags:
        return found.isolated & ~self._at_bound(theta)

    def unbounded_beyond(self, theta: Floats) -> str | None:
        return self.unbounded_words if self._at_bound(theta).any() else None

    def second_search(self, rows: ScaledRows, theta: Floats) -> tuple[Transform, Floats] | None:
        """Search over the logarithm of the gap between the end of the support and the nearest value.

        In a large sample that gap is tiny, and in the usual parameters the likelihood is a ridge too narrow
        and too curved to follow.
        """
        (mu, sigma, xi), side = self.params(theta), self.side
        if not 0 < self._bound * xi < _AT_BOUND:
            return None
        nearest = rows.first_upper if side > 0 else rows.last_lower

        def to_theta(point: Floats) -> Floats:
            """From the log gap, the logit of |ξ| and, unless μ is known, log σ."""
            end, xi = nearest - side * np.exp(point[0]), side * special.expit(point[1])
            sigma = np.exp(point[2]) if len(point) > 2 else -xi * end
            return self.theta([end + sigma / xi, sigma, xi])

        return to_theta, np.log([side * (nearest - mu + sigma / xi), xi / (side - xi), sigma])[: theta.size]

    def widen_support(self, linked: Floats, free: Sequence[int]) -> Floats | None:
        """ξ = 0 has no end at all; failing that, a larger σ or a μ three σ away moves the end outward."""
        wider = linked.copy()
        if len(linked) - 1 in free:
            wider[-1] = 0
        elif len(linked) - 2 in free:
            wider[-2] += 1.5
        else:
            wider[0] -= 3 * np.exp(wider[1]) * np.sign(wider[2])
        return wider

    def warnings(self, rows: ScaledRows, theta: Floats, isolated: bool) -> list[str]:
        if self._bound * self._xi(theta[-1]) <= _IRREGULAR:
            return []
        return [
            f"{self.irregular_words} is outside the usual large-sample theory: intervals may miss. "
            f"{USE_FIDUCIAL}"
        ]

    @property
    def paper(self) -> str:
        return self.standard.name


@dataclass(frozen=True)
class ExtremeValue(Shaped):
    usual_xi = 0.25
    return_periods = (10, 100)

    def to_scipy(self, params: Mapping[str, float]) -> Any:
        return scipy.stats.genextreme(-params["xi"], params["mu"], params["sigma"])

    def note(self, params: Mapping[str, float]) -> str:
        return "xi > 0 is a heavy tail: the opposite sign to the c of SciPy's genextreme."


@dataclass(frozen=True)
class ThresholdWeibull(Shaped):
    """The Weibull of shape 1/ξ and scale σ/ξ, beyond the threshold μ − σ/ξ."""

    aliases: ClassVar[dict[str, Alias]] = {"shape": Alias("xi", reciprocal)}
    trade_names: ClassVar[dict[str, tuple[str, str]]] = {
        "shape": ("Weibull shape β", ""),
        "threshold": ("Threshold", "value"),
    }
    side = 1
    unbounded_words = "the Weibull shape falls below 1"
    irregular_words = "A Weibull shape below 2"
    usual_xi = 0.5
    quotes_threshold = True

    def to_scipy(self, params: Mapping[str, float]) -> Any:
        mu, sigma, xi = params.values()
        return scipy.stats.weibull_min(1 / xi, mu - sigma / xi, sigma / xi) if xi > 0 else None

    def warnings(self, rows: ScaledRows, theta: Floats, isolated: bool) -> list[str]:
        if self._xi(theta[2]) > 0:
            return super().warnings(rows, theta, isolated)
        return [
            "xi is not positive: the data is more skewed to the left than any Weibull, and the fitted "
            "distribution has no threshold. Consider 'sev'."
        ]

    @property
    def lifetime(self) -> bool:
        return True

    def derived(self, axis: StandardAxis) -> dict[str, Target]:
        """Shape, scale and threshold, as negated reciprocals: those pass smoothly through ξ = 0."""

        def inverse(working: Floats) -> Floats:
            return np.where(working < 0, -1 / working, np.inf)

        def scale(theta: Floats, _: Floats) -> Floats:
            _, sigma, xi = self.params(theta)
            return -xi / sigma

        def threshold(theta: Floats, _: Floats) -> Floats:
            mu, sigma, xi = self.params(theta)
            return xi / (sigma + xi * (1 - mu))  # 1/(1 − threshold); the threshold is below the median, 0

        def slope(working: Floats) -> Floats:
            return axis.scale / working**2

        return {
            "shape": Target(lambda theta, _: -self._xi(theta[2]), inverse, lambda working: working**-2),
            "scale": Target(scale, lambda working: axis.scale * inverse(working), slope),
            "threshold": Target(threshold, lambda working: axis.back(1 - inverse(-working)), slope),
        }

    def summary_names(self, axis: StandardAxis, theta: Floats) -> list[str]:
        return super().summary_names(axis, theta) if self._xi(theta[2]) > 0 else ["B10"]


@dataclass(frozen=True)
class GeneralPareto(Shaped):
    """The GPD with its threshold μ as a parameter. No likelihood can estimate that, but draws can."""

    usual_xi = 0.0
    gibbs_limits = (0.01, 2.5)

    def to_scipy(self, params: Mapping[str, float]) -> Any:
        return scipy.stats.genpareto(params["xi"], params["mu"], params["sigma"])

    @property
    def paper(self) -> str:
        return "exponential2"

    def note(self, params: Mapping[str, float]) -> str:
        return f"Threshold mu = {number(params['mu'])}. xi > 0 is a heavy tail."


@dataclass(frozen=True)
class Excess(GeneralPareto):
    """μ is a known threshold, at y = 0. Works with (log σ, η)."""

    threshold: float | None = None

    parameters: ClassVar[dict[str, Link]] = {"mu": KNOWN, "sigma": SCALE, "xi": SHAPE}
    options = ("threshold",)

    def for_draws(self) -> Shaped:
        if self.threshold is not None:
            return super().for_draws()
        return GeneralPareto(self.name, self.label, self.log, self.standard, extremes=True, bounded=False)

    @property
    def origin(self) -> float | None:
        return self.threshold

    def linked(self, theta: Floats) -> Sequence[Floats]:
        return [theta[0], self._xi(theta[1])]

    def from_linked(self, linked: Sequence[Floats] | Floats) -> Floats:
        return super().from_linked(_with_location(linked))[1:]

    def logpdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        value, score = super().logpdf_and_score(y, _with_location(theta))
        return value, score[1:]

    def logsf_and_score(self, y: Floats, theta: Floats) -> Scored:
        value, score = super().logsf_and_score(np.maximum(y, 0), _with_location(theta))
        return value, score[1:]

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        return super().from_hazard(hazard, _with_location(theta))

    def starts(self, rows: ScaledRows, rough_fit: RoughFit) -> Sequence[Sequence[float]]:
        """The exponential's estimate; a heavy tail; and a short one that ends a fifth beyond the data."""
        failed = rows.failures()
        mean = (failed.weight @ failed.y + rows.right.weight @ rows.right.y) / failed.weight.sum()
        return [(0, mean, 0), (0, 1, 0.5), (0, 0.6 * max(rows.last_lower, mean), -0.5)]


def _with_location(theta: Sequence[Floats] | Floats) -> Floats:
    return np.array([np.zeros_like(theta[0]), *theta])
