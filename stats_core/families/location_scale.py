"""F = Φ((y − μ)/σ), and its case σ = 1."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.families.family import Family, Kind, Scored


@dataclass(frozen=True)
class LocationScale(Family):
    """Works with (μ/σ, log σ), which stay nearly uncorrelated under heavy censoring."""

    kinds: ClassVar[dict[str, Kind]] = {"mu": "location", "sigma": "scale"}

    @property
    def paper(self) -> str:
        return self.name

    @property
    def regular(self) -> bool:
        return self.standard.regular

    def params(self, theta: Floats) -> list[Floats]:
        sigma = np.exp(theta[1])
        return [theta[0] * sigma, sigma]

    def theta(self, params: list[Floats]) -> Floats:
        return np.array([params[0] / params[1], np.log(params[1])])

    def logpdf(self, y: Floats, theta: Floats) -> Scored:
        scaled = y * np.exp(-theta[1])
        value, slope, _ = self.standard.density_terms(scaled - theta[0])
        return value - theta[1], [-slope, -1 - slope * scaled]

    def logsf(self, y: Floats, theta: Floats) -> Scored:
        scaled = y * np.exp(-theta[1])
        value, slope, _ = self.standard.survival_terms(scaled - theta[0])
        return value, [-slope, -slope * scaled]

    def logcdf(self, y: Floats, theta: Floats) -> Scored:
        if self.standard.mirror is None:
            return super().logcdf(y, theta)
        scaled = y * np.exp(-theta[1])
        value, slope, _ = self.standard.mirror.survival_terms(theta[0] - scaled)
        return value, [slope, slope * scaled]

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        return (theta[0] + self.standard.from_hazard(hazard)) * np.exp(theta[1])


@dataclass(frozen=True)
class LocationOnly(Family):
    """σ = 1, so its values are centred but never rescaled."""

    kinds: ClassVar[dict[str, Kind]] = {"mu": "location"}

    def params(self, theta: Floats) -> list[Floats]:
        return [theta[0]]

    def theta(self, params: list[Floats]) -> Floats:
        return np.array(params)

    def logpdf(self, y: Floats, theta: Floats) -> Scored:
        value, slope, _ = self.standard.density_terms(y - theta[0])
        return value, [-slope]

    def logsf(self, y: Floats, theta: Floats) -> Scored:
        value, slope, _ = self.standard.survival_terms(y - theta[0])
        return value, [-slope]

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        return theta[0] + self.standard.from_hazard(hazard)
