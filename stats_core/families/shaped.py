"""y = μ + σ·expm1(ξW)/ξ for a standard W: the GEV, the GPD and the three-parameter Weibull."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from stats_core.base.arrays import Flags, Floats
from stats_core.families.family import Family, Kind, Scored


@dataclass(frozen=True)
class Shaped(Family):
    """Works with (μ/σ, log σ, η).

    Past ξ = `wall` (1 or −1) the density is infinite at the end of the support, and so is the likelihood of
    an exact value there; ξ = wall·(1 − e^(−η)) keeps short of it. With `wall` 0, ξ = η is free.
    """

    wall: int

    kinds: ClassVar[dict[str, Kind]] = {"mu": "location", "sigma": "scale", "xi": "shape"}

    @property
    def paper(self) -> str:
        return self.standard.name

    def params(self, theta: Floats) -> list[Floats]:
        sigma = np.exp(theta[1])
        return [theta[0] * sigma, sigma, self._xi(theta[2])]

    def theta(self, params: list[Floats]) -> Floats:
        mu, sigma, xi = params
        return np.array([mu / sigma, np.log(sigma), -np.log1p(-self.wall * xi) if self.wall else xi])

    def _xi(self, eta: Floats) -> Floats:
        return -self.wall * np.expm1(-eta) if self.wall else eta

    def _pace(self, xi: Floats) -> Floats | float:
        """dξ/dη."""
        return self.wall - xi if self.wall else 1.0

    def _reduce(self, y: Floats, theta: Floats) -> tuple[Floats, list[Floats], Flags]:
        """w = log1p(ξz)/ξ, its derivatives, and where y is inside the support (elsewhere w is set to 0)."""
        xi, scaled = self._xi(theta[2]), y * np.exp(-theta[1])
        z = scaled - theta[0]
        inside = xi * z > -1
        z = z * inside
        t = xi * z
        near = np.abs(t) < 1e-4
        ratio, by_z = np.where(t == 0, 1, np.log1p(t) / t), 1 / (1 + t)
        bend = np.where(near, t * (2 / 3 - 0.75 * t) - 0.5, (by_z - ratio) / t)
        return z * ratio, [-by_z, -by_z * scaled, z * z * bend * self._pace(xi)], inside

    def logpdf(self, y: Floats, theta: Floats) -> Scored:
        xi = self._xi(theta[2])
        w, (by_a, by_s, by_eta), inside = self._reduce(y, theta)
        value, slope, _ = self.standard.density_terms(w)
        slope = slope - xi
        slopes = [slope * by_a, slope * by_s - 1, slope * by_eta - w * self._pace(xi)]
        return np.where(inside, value - xi * w - theta[1], -np.inf), slopes

    def logsf(self, y: Floats, theta: Floats) -> Scored:
        w, by_theta, inside = self._reduce(y, theta)
        value, slope, _ = self.standard.survival_terms(w)
        slope = slope * inside
        outside = np.where(self._xi(theta[2]) > 0, 0.0, -np.inf)
        return np.where(inside, value, outside), [slope * part for part in by_theta]

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        w, xi = self.standard.from_hazard(hazard), self._xi(theta[2])
        z = np.where(np.isinf(w), np.where(xi == 0, w, np.expm1(xi * w) / xi), w * special.exprel(xi * w))
        return (theta[0] + z) * np.exp(theta[1])


@dataclass(frozen=True)
class Excess(Shaped):
    """μ is a known threshold, at y = 0. Works with (log σ, η)."""

    kinds: ClassVar[dict[str, Kind]] = {"mu": "known", "sigma": "scale", "xi": "shape"}

    @property
    def paper(self) -> str:
        return "exponential2"

    def params(self, theta: Floats) -> list[Floats]:
        return super().params(_with_location(theta))

    def theta(self, params: list[Floats]) -> Floats:
        return super().theta(params)[1:]

    def logpdf(self, y: Floats, theta: Floats) -> Scored:
        value, slopes = super().logpdf(y, _with_location(theta))
        return value, slopes[1:]

    def logsf(self, y: Floats, theta: Floats) -> Scored:
        value, slopes = super().logsf(np.maximum(y, 0), _with_location(theta))
        return value, slopes[1:]

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        return super().from_hazard(hazard, _with_location(theta))


def _with_location(theta: Floats) -> Floats:
    return np.array([np.zeros_like(theta[0]), *theta])
