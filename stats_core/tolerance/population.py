"""A family with its parameters: the map between the standard scale and the data's units."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_number
from stats_core.base.errors import DataError
from stats_core.families import LOCATION_SCALE, LocationScale
from stats_core.inference import Fit
from stats_core.tolerance.requirement import two_parameter_family


@dataclass(frozen=True)
class Population:
    model: LocationScale
    mu: float
    sigma: float

    @classmethod
    def checked(cls, family: str, mu: float, sigma: float) -> Self:
        if check_number("sigma", sigma) <= 0:
            raise DataError(f"sigma: expected a positive number, got {sigma:g}.")
        return cls(two_parameter_family(family), check_number("mu", mu), float(sigma))

    @classmethod
    def fitted(cls, fit: Fit) -> Self:
        return cls(LOCATION_SCALE[fit.family], fit.params["mu"], fit.params["sigma"])

    def values(self, z: ArrayLike) -> Floats:
        """μ + z·σ, exponentiated for a log family."""
        y = self.mu + np.asarray(z, dtype=float) * self.sigma
        with np.errstate(over="ignore"):
            return np.exp(y) if self.model.log else y

    def standardised(self, values: ArrayLike) -> Floats:
        """The inverse of `values`. For a log family, all that is not positive goes to −∞."""
        x = np.asarray(values, dtype=float)
        with np.errstate(divide="ignore"):
            return ((np.log(np.maximum(x, 0)) if self.model.log else x) - self.mu) / self.sigma

    def quantile(self, p: float) -> float:
        return float(self.values(self.model.standard.quantile(p)))
