"""Limited failure populations: only a share π of the units can fail by the first Weibull mode."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from stats_core.base.arrays import Flags, Floats
from stats_core.families.family import Alias, Family, RoughFit, Scored
from stats_core.families.links import LOCATION, SCALE, SHARE, Link
from stats_core.families.location_scale import LOG_NOTE, reciprocal
from stats_core.families.scaled import FAR, NO_POINTS, Points, ScaledRows, StandardAxis
from stats_core.families.standard import capped_exp
from stats_core.families.targets import Target, position, positive
from stats_core.numerics.maximize import Maxima
from stats_core.numerics.roots import newton_in_bracket

_SPIKE = 0.01  # a mode this narrow, in interquartile ranges, has collapsed onto a few values
_LEAST_FAILURES = 2.5  # a mode has two parameters, so it needs more than two failures of its own


class _LimitedMode:
    """π·F₁ at y, with derivatives by (logit π, location, log σ); z = (y − location)/σ + `offset`."""

    def __init__(self, y: Floats, theta: Floats, offset: float = 0.0) -> None:
        self.log_pi, self.log_rest = special.log_expit(theta[0]), special.log_expit(-theta[0])
        self.log_sigma, self.rate = theta[2], np.exp(-theta[2])
        self.scaled = (y - theta[1]) * self.rate
        self.z = self.scaled + offset
        self.hazard = capped_exp(self.z)

    def logpdf(self) -> Scored:
        slope = self.hazard - 1
        value = self.z - self.hazard + (self.log_pi - self.log_sigma)
        return value, [
            np.exp(self.log_rest) + np.zeros_like(slope),
            slope * self.rate,
            slope * self.scaled - 1,
        ]

    def logsf(self) -> Scored:
        pi, rest = np.exp(self.log_pi), np.exp(self.log_rest)
        failed, alive = pi * -np.expm1(-self.hazard), pi * np.exp(-self.hazard)
        sf = rest + alive
        slope = alive * self.hazard / sf
        value = np.where(failed < 0.5, np.log1p(-failed), np.log(sf))
        return value, [-failed * rest / sf, slope * self.rate, slope * self.scaled]


def _limited_from_hazard(hazard: Floats, theta: Floats, offset: float = 0.0) -> Floats:
    share = np.minimum(-np.expm1(-hazard) / special.expit(theta[0]), 1)
    return theta[1] + np.exp(theta[2]) * (np.log(-np.log1p(-share)) - offset)


@dataclass(frozen=True)
class Limited(Family):
    """F = π·F₁. Works with (logit π, μ, log σ)."""

    parameters: ClassVar[dict[str, Link]] = {"pi": SHARE, "mu": LOCATION, "sigma": SCALE}
    aliases: ClassVar[dict[str, Alias]] = {
        "shape": Alias("sigma", reciprocal),
        "scale": Alias("mu", math.log),
    }
    trade_names: ClassVar[dict[str, tuple[str, str]]] = {
        "pi": ("Share that can fail", "share"),
        "shape": ("Their Weibull shape β", ""),
        "scale": ("Their characteristic life η", "value"),
    }
    modes: ClassVar[tuple[str, ...]] = ("limited",)
    plateau: ClassVar[str | None] = "pi"

    #: What the fit is when π = 1.
    _without_immunity: ClassVar[str] = "the fit is a plain Weibull"

    def logpdf(self, y: Floats, theta: Floats) -> Floats:
        return self.logpdf_and_score(y, theta)[0]

    def logsf(self, y: Floats, theta: Floats) -> Floats:
        return self.logsf_and_score(y, theta)[0]

    def logpdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        return _LimitedMode(y, theta).logpdf()

    def logsf_and_score(self, y: Floats, theta: Floats) -> Scored:
        return _LimitedMode(y, theta).logsf()

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        return _limited_from_hazard(hazard, theta)

    def mode_cdfs(self, y: Floats, theta: Floats) -> list[Floats]:
        return [0.0 - np.expm1(self.logsf(y, theta))]

    def starts(self, rows: ScaledRows, rough_fit: RoughFit) -> Sequence[Sequence[float]]:
        """The weak units have all failed; some have yet to; nearly every unit is weak."""
        failed = rows.failures()
        share = failed.weight.sum() / (failed.weight.sum() + rows.right.weight.sum())
        mu, sigma = rough_fit(self.standard, failed, NO_POINTS)
        everyone = rough_fit(self.standard, failed, rows.right)
        return [(0.99 * share, mu, sigma), (0.99 * share**0.5, mu + sigma, 1.5 * sigma), (0.95, *everyone)]

    def acceptable(self, found: Maxima, theta: Floats) -> Flags:
        """A mixture may also rest on a boundary."""
        return found.converged

    def inward(self, theta: Floats) -> Floats:
        return np.array([np.minimum(theta[0], SHARE.flat_above), *theta[1:]])

    def warnings(self, rows: ScaledRows, theta: Floats, isolated: bool) -> list[str]:
        notes = []
        if special.expit(theta[0]) > 0.999 and not isolated:
            notes.append(
                "pi is on its boundary, 1: no share of the units is seen to be immune, and "
                f"{self._without_immunity}."
            )
        notes += self._mode_warnings(rows, theta, bool(notes))
        if not isolated and not notes:
            notes.append(
                "The modes are not identified: other parameter values fit equally well. Consider 'weibull'."
            )
        return notes

    def _mode_warnings(self, rows: ScaledRows, theta: Floats, on_boundary: bool) -> list[str]:
        return []

    def note(self, params: Mapping[str, float]) -> str:
        return LOG_NOTE

    def derived(self, axis: StandardAxis) -> dict[str, Target]:
        return self._weibull_of(1, axis)

    def _weibull_of(self, first: int, axis: StandardAxis, suffix: str = "") -> dict[str, Target]:
        """The shape and scale of the mode whose μ is the linked parameter at `first`."""
        return {
            f"shape{suffix}": positive(lambda theta: -theta[first + 1], 1 / axis.scale),
            f"scale{suffix}": position(lambda theta: self.linked(theta)[first], axis),
        }


@dataclass(frozen=True)
class GeneralLimited(Limited):
    """F = 1 − (1 − π·F₁)(1 − F₂).

    Works with (logit π, log t_p1, log σ₁, log t_p2, log σ₂), where log t_p = μ + σ·Φ⁻¹(p): a quantile within
    the data is far less correlated with σ than μ is.
    """

    p1: float = 0.5
    p2: float = 0.2

    parameters: ClassVar[dict[str, Link]] = {
        "pi": SHARE,
        "mu1": LOCATION,
        "sigma1": SCALE,
        "mu2": LOCATION,
        "sigma2": SCALE,
    }
    options = ("p1", "p2")
    aliases: ClassVar[dict[str, Alias]] = {
        "shape1": Alias("sigma1", reciprocal),
        "scale1": Alias("mu1", math.log),
        "shape2": Alias("sigma2", reciprocal),
        "scale2": Alias("mu2", math.log),
    }
    trade_names: ClassVar[dict[str, tuple[str, str]]] = {
        "pi": ("Share that can fail early", "share"),
        "shape2": ("Wear-out shape β", ""),
        "scale2": ("Wear-out characteristic life η", "value"),
    }
    modes = ("limited", "wear-out")
    plateau = None
    _without_immunity = "both modes act on every unit"

    @property
    def _offsets(self) -> tuple[float, float]:
        return math.log(-math.log1p(-self.p1)), math.log(-math.log1p(-self.p2))

    def linked(self, theta: Floats) -> Sequence[Floats]:
        c1, c2 = self._offsets
        return [
            theta[0],
            theta[1] - c1 * np.exp(theta[2]),
            theta[2],
            theta[3] - c2 * np.exp(theta[4]),
            theta[4],
        ]

    def from_linked(self, linked: Sequence[Floats] | Floats) -> Floats:
        (c1, c2), (logit, mu1, log_sigma1, mu2, log_sigma2) = self._offsets, linked
        return np.array(
            [logit, mu1 + c1 * np.exp(log_sigma1), log_sigma1, mu2 + c2 * np.exp(log_sigma2), log_sigma2]
        )

    def _modes(self, y: Floats, theta: Floats) -> tuple[_LimitedMode, Floats, Floats, Floats]:
        """The first mode; and the second's 1/σ, (y − log t_p)/σ and cumulative hazard."""
        (c1, c2), rate = self._offsets, np.exp(-theta[4])
        scaled = (y - theta[3]) * rate
        return _LimitedMode(y, theta, c1), rate, scaled, capped_exp(scaled + c2)

    def logpdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        first, rate, scaled, hazard = self._modes(y, theta)
        (early, by_early), (spared, by_spared) = first.logpdf(), first.logsf()
        late = spared + scaled + (self._offsets[1] - theta[4])
        either = np.maximum(early, late) + np.log1p(np.exp(-np.abs(early - late)))
        w1, w2 = np.exp(early - either), np.exp(late - either)  # the chance that each mode was the cause
        slopes = [w1 * a + w2 * b for a, b in zip(by_early, by_spared, strict=True)]
        return either - hazard, [*slopes, (hazard - w2) * rate, (hazard - w2) * scaled - w2]

    def logsf_and_score(self, y: Floats, theta: Floats) -> Scored:
        first, rate, scaled, hazard = self._modes(y, theta)
        value, slopes = first.logsf()
        return value - hazard, [*slopes, hazard * rate, hazard * scaled]

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        c1, c2 = self._offsets

        def sooner(level: Floats) -> Floats:
            second = theta[3] + np.exp(theta[4]) * (np.log(level) - c2)
            return np.minimum(_limited_from_hazard(level, theta, c1), second)

        def log_ratio(y: Floats) -> tuple[Floats, Floats]:
            logsf, score = self.logsf_and_score(y, theta)
            return np.log(-logsf / hazard), -(score[1] + score[3]) / logsf  # raising y lowers both locations

        # Cumulative hazards add, so at the root neither exceeds the total and one has half of it.
        low, high = sooner(hazard / 2), sooner(hazard)
        return newton_in_bracket(log_ratio, high, low, high)

    def mode_cdfs(self, y: Floats, theta: Floats) -> list[Floats]:
        first, _, _, hazard = self._modes(y, theta)
        return [0.0 - np.expm1(first.logsf()[0]), -np.expm1(-hazard)]

    def starts(self, rows: ScaledRows, rough_fit: RoughFit) -> Sequence[Sequence[float]]:
        """Give the earliest failures to the limited mode and the rest to wear-out, for several splits.

        Each split is tried as it is, and stretched as if only a third of the weak units had failed. The
        floors on σ keep a start from being a spike.
        """
        failed = rows.failures()
        order = failed.y.argsort()
        y, weight = failed.y[order], failed.weight[order]
        units, points = weight.sum() + rows.right.weight.sum(), []
        for split, stretch in itertools.product((0.05, 0.15, 0.3, 0.5, 0.7, 0.9), (0, 1)):
            early = np.clip(split * weight.sum() - (weight.cumsum() - weight), 0, weight)
            mu1, sigma1 = rough_fit(self.standard, Points(y, early), NO_POINTS)
            mu2, sigma2 = rough_fit(self.standard, Points(y, weight - early), rows.right)
            pi, sigma1 = min(early.sum() / units * (1 + 2 * stretch), 0.9), max(sigma1, 0.1)
            points.append(
                (pi, mu1 + 1.5 * stretch * sigma1, sigma1 * (1 + stretch / 2), mu2, max(sigma2, 0.05))
            )
        return points

    def acceptable(self, found: Maxima, theta: Floats) -> Flags:
        return found.converged & (np.exp(np.minimum(theta[2], theta[4])) > _SPIKE)

    def _mode_warnings(self, rows: ScaledRows, theta: Floats, on_boundary: bool) -> list[str]:
        failed = rows.failures()
        # Share each failure between the modes by the hazard that each gathers over its interval.
        lower = np.r_[rows.exact.y - 1e-6, np.full(rows.left.y.size, -FAR), rows.between.lower]
        upper = np.r_[rows.exact.y, rows.left.y, rows.between.upper]
        hazards = np.log1p(-np.minimum(self.mode_cdfs(np.array([lower, upper]), theta), 1 - 1e-16))
        early, late = hazards[:, 0] - hazards[:, 1]
        first = float(failed.weight @ np.nan_to_num(early / (early + late)))
        notes = [
            f"Mode {mode} is not identified: it causes {caused:.1f} failures. Consider {simpler!r}."
            for mode, caused, simpler in ((1, first, "weibull"), (2, failed.weight.sum() - first, "lfp"))
            if caused < _LEAST_FAILURES
        ]
        _, mu1, sigma1, _, sigma2 = self.params(theta)
        if (
            not (notes or on_boundary)
            and sigma1 < sigma2
            and mu1 > np.average(failed.y, weights=failed.weight)
        ):
            notes.append("The limited mode fits late failures here, so pi is not a share of early defects.")
        return notes

    def derived(self, axis: StandardAxis) -> dict[str, Target]:
        quantiles = {
            "t_p1": position(lambda theta: theta[1], axis),
            "t_p2": position(lambda theta: theta[3], axis),
        }
        return self._weibull_of(1, axis, "1") | self._weibull_of(3, axis, "2") | quantiles
