"""Limited failure populations: only a share π of the units can fail by the first Weibull mode."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.families.family import Family, Kind, Scored
from stats_core.families.standard import capped_exp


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

    kinds: ClassVar[dict[str, Kind]] = {"pi": "share", "mu": "location", "sigma": "scale"}

    def params(self, theta: Floats) -> list[Floats]:
        return [special.expit(theta[0]), theta[1], np.exp(theta[2])]

    def theta(self, params: list[Floats]) -> Floats:
        return np.array([special.logit(params[0]), params[1], np.log(params[2])])

    def logpdf(self, y: Floats, theta: Floats) -> Scored:
        return _LimitedMode(y, theta).logpdf()

    def logsf(self, y: Floats, theta: Floats) -> Scored:
        return _LimitedMode(y, theta).logsf()

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        return _limited_from_hazard(hazard, theta)

    def mode_cdfs(self, y: Floats, theta: Floats) -> list[Floats]:
        """The share that each mode, acting alone, would fail by y."""
        return [0.0 - np.expm1(self.logsf(y, theta)[0])]

    def inward(self, theta: Floats) -> Floats:
        return np.array([np.minimum(theta[0], 6), *theta[1:]])


@dataclass(frozen=True)
class GeneralLimited(Limited):
    """F = 1 − (1 − π·F₁)(1 − F₂).

    Works with (logit π, log t_p1, log σ₁, log t_p2, log σ₂), where log t_p = μ + σ·Φ⁻¹(p): a quantile within
    the data is far less correlated with σ than μ is.
    """

    p1: float = 0.5
    p2: float = 0.2

    kinds: ClassVar[dict[str, Kind]] = {
        "pi": "share",
        "mu1": "location",
        "sigma1": "scale",
        "mu2": "location",
        "sigma2": "scale",
    }

    @property
    def _offsets(self) -> tuple[float, float]:
        return math.log(-math.log1p(-self.p1)), math.log(-math.log1p(-self.p2))

    def params(self, theta: Floats) -> list[Floats]:
        (c1, c2), sigma1, sigma2 = self._offsets, np.exp(theta[2]), np.exp(theta[4])
        return [special.expit(theta[0]), theta[1] - c1 * sigma1, sigma1, theta[3] - c2 * sigma2, sigma2]

    def theta(self, params: list[Floats]) -> Floats:
        (c1, c2), (pi, mu1, sigma1, mu2, sigma2) = self._offsets, params
        return np.array(
            [special.logit(pi), mu1 + c1 * sigma1, np.log(sigma1), mu2 + c2 * sigma2, np.log(sigma2)]
        )

    def _modes(self, y: Floats, theta: Floats) -> tuple[_LimitedMode, Floats, Floats, Floats]:
        """The first mode; and the second's 1/σ, (y − log t_p)/σ and cumulative hazard."""
        (c1, c2), rate = self._offsets, np.exp(-theta[4])
        scaled = (y - theta[3]) * rate
        return _LimitedMode(y, theta, c1), rate, scaled, capped_exp(scaled + c2)

    def logpdf(self, y: Floats, theta: Floats) -> Scored:
        first, rate, scaled, hazard = self._modes(y, theta)
        (early, by_early), (spared, by_spared) = first.logpdf(), first.logsf()
        late = spared + scaled + (self._offsets[1] - theta[4])
        either = np.maximum(early, late) + np.log1p(np.exp(-np.abs(early - late)))
        w1, w2 = np.exp(early - either), np.exp(late - either)  # the chance that each mode was the cause
        slopes = [w1 * a + w2 * b for a, b in zip(by_early, by_spared, strict=True)]
        return either - hazard, [*slopes, (hazard - w2) * rate, (hazard - w2) * scaled - w2]

    def logsf(self, y: Floats, theta: Floats) -> Scored:
        first, rate, scaled, hazard = self._modes(y, theta)
        value, slopes = first.logsf()
        return value - hazard, [*slopes, hazard * rate, hazard * scaled]

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        c1, c2 = self._offsets

        def sooner(level: Floats) -> Floats:
            second = theta[3] + np.exp(theta[4]) * (np.log(level) - c2)
            return np.minimum(_limited_from_hazard(level, theta, c1), second)

        # Cumulative hazards add, so at the root neither exceeds the total and one has half of it.
        low, high = sooner(hazard / 2), sooner(hazard)
        y, last = high, np.inf + np.zeros_like(high)
        for _ in range(100):
            logsf, slopes = self.logsf(y, theta)
            miss = np.log(-logsf / hazard)
            low, high = np.where(miss < 0, y, low), np.where(miss < 0, high, y)
            step = miss * logsf / (slopes[1] + slopes[3])
            small = np.abs(step) < 1e-9 * (1 + np.abs(y))
            safe = small | ((y + step >= low) & (y + step <= high) & (np.abs(step) < last))
            step = np.where(np.isfinite(y), np.where(safe, step, (low + high) / 2 - y), 0)
            y, last = y + step, np.abs(step)
            if not (last > 1e-9 * (1 + np.abs(y))).any():
                break
        return y

    def mode_cdfs(self, y: Floats, theta: Floats) -> list[Floats]:
        first, _, _, hazard = self._modes(y, theta)
        return [0.0 - np.expm1(first.logsf()[0]), -np.expm1(-hazard)]
