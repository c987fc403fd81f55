"""The six standard distributions."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.families import brackets, estimators, single_precision
from stats_core.families.estimators import Estimates, SampleColumns
from stats_core.families.standard import Standard, Terms, capped_exp, floats, log1mexp

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


class Normal(Standard):
    name = "normal"
    normal_theory = True
    single_precision = single_precision.NORMAL

    @property
    def mirror(self) -> Standard:
        return self

    def logpdf(self, z: ArrayLike) -> Floats:
        return -0.5 * np.square(floats(z)) - _LOG_ROOT_2PI

    def logsf(self, z: ArrayLike) -> Floats:
        return special.log_ndtr(-floats(z))

    def cdf(self, z: ArrayLike) -> Floats:
        return special.ndtr(floats(z))

    def quantile(self, p: ArrayLike) -> Floats:
        return special.ndtri(floats(p))

    def from_hazard(self, hazard: ArrayLike) -> Floats:
        return -special.ndtri_exp(-floats(hazard))

    def density_terms(self, z: Floats) -> Terms:
        return self.logpdf(z), -z, np.full_like(z, -1.0)

    def survival_terms(self, z: Floats) -> Terms:
        value = self.logsf(z)
        hazard = np.where(z > 1e3, z + 1 / np.maximum(z, 1), capped_exp(self.logpdf(z) - value))
        return value, -hazard, np.clip(hazard * (z - hazard), -1, 0)

    def quick_estimates(self, samples: SampleColumns) -> Estimates | None:
        return estimators.normal(samples) if samples.complete else None


class Logistic(Standard):
    name = "logistic"
    single_precision = single_precision.LOGISTIC

    @property
    def mirror(self) -> Standard:
        return self

    def logpdf(self, z: ArrayLike) -> Floats:
        size = np.abs(floats(z))
        return -size - 2 * np.log1p(np.exp(-size))

    def logsf(self, z: ArrayLike) -> Floats:
        z = floats(z)
        return -np.maximum(z, 0) - np.log1p(np.exp(-np.abs(z)))

    def cdf(self, z: ArrayLike) -> Floats:
        return special.expit(floats(z))

    def from_hazard(self, hazard: ArrayLike) -> Floats:
        hazard = floats(hazard)
        with np.errstate(divide="ignore"):
            return hazard + np.log(-np.expm1(-hazard))

    def density_terms(self, z: Floats) -> Terms:
        logsf, slope, curve = self.survival_terms(z)
        return z + 2 * logsf, 1 + 2 * slope, 2 * curve

    def survival_terms(self, z: Floats) -> Terms:
        value = self.logsf(z)
        cdf = np.exp(z + value)
        return value, -cdf, cdf * (cdf - 1)


class SmallestExtreme(Standard):
    """Φ(z) = 1 − exp(−eᶻ)."""

    name = "sev"
    single_precision = single_precision.SEV

    @property
    def mirror(self) -> Standard:
        return LEV

    def logpdf(self, z: ArrayLike) -> Floats:
        return np.minimum(z, 600.0) - capped_exp(z)

    def logsf(self, z: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return -np.exp(floats(z))

    def from_hazard(self, hazard: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(floats(hazard))

    def density_terms(self, z: Floats) -> Terms:
        logsf = -capped_exp(z)
        return z + logsf, 1 + logsf, logsf

    def survival_terms(self, z: Floats) -> Terms:
        logsf = -capped_exp(z)
        return logsf, logsf, logsf

    def quick_estimates(self, samples: SampleColumns) -> Estimates | None:
        return estimators.smallest_extreme(samples)

    def location_error(self, failures: int, p: Floats) -> Floats | None:
        # eᶻ is exponential, so r·exp(μ̂ − μ), the total time on test, has the gamma distribution of shape r.
        return np.log(special.gammaincinv(failures, p) / failures)


class LargestExtreme(Standard):
    """Φ(z) = exp(−e⁻ᶻ)."""

    name = "lev"
    single_precision = single_precision.LEV

    @property
    def mirror(self) -> Standard:
        return SEV

    def logpdf(self, z: ArrayLike) -> Floats:
        return SEV.logpdf(-floats(z))

    def logsf(self, z: ArrayLike) -> Floats:
        z = floats(z)
        return np.where(z > 40, -z, log1mexp(-capped_exp(-z)))

    def cdf(self, z: ArrayLike) -> Floats:
        return np.exp(-capped_exp(-floats(z)))

    def quantile(self, p: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log(-np.log(floats(p)))

    def from_hazard(self, hazard: ArrayLike) -> Floats:
        hazard = floats(hazard)
        with np.errstate(divide="ignore"):
            return np.where(hazard > 40, hazard, -np.log(-log1mexp(-hazard)))

    def density_terms(self, z: Floats) -> Terms:
        logcdf = -capped_exp(-z)
        return logcdf - z, -1 - logcdf, logcdf

    def survival_terms(self, z: Floats) -> Terms:
        value, t = self.logsf(z), capped_exp(-z)
        hazard = np.exp(-z - t - value)
        return value, -hazard, hazard * (1 - t - hazard)

    def quick_estimates(self, samples: SampleColumns) -> Estimates | None:
        return estimators.largest_extreme(samples) if samples.complete else None


class Uniform(Standard):
    """On [0, 1]."""

    name = "uniform"
    support = (0.0, 1.0)
    brackets = staticmethod(brackets.uniform)

    def logpdf(self, z: ArrayLike) -> Floats:
        z = floats(z)
        return np.where((z < 0) | (z > 1), -np.inf, 0.0)

    def logsf(self, z: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log1p(-self.cdf(z))

    def cdf(self, z: ArrayLike) -> Floats:
        return np.clip(floats(z), 0.0, 1.0)

    def from_hazard(self, hazard: ArrayLike) -> Floats:
        return -np.expm1(-floats(hazard))

    def density_terms(self, z: Floats) -> Terms:
        return self.logpdf(z), np.zeros_like(z), np.zeros_like(z)

    def survival_terms(self, z: Floats) -> Terms:
        slope = np.divide(1, z - 1, out=np.zeros_like(z), where=(z > 0) & (z < 1))
        return self.logsf(z), slope, -slope * slope

    def quick_estimates(self, samples: SampleColumns) -> Estimates | None:
        return estimators.uniform(samples)


class Exponential(Standard):
    name = "exponential"
    support = (0.0, np.inf)
    memoryless = True
    brackets = staticmethod(brackets.exponential)

    def logpdf(self, z: ArrayLike) -> Floats:
        z = floats(z)
        return np.where(z < 0, -np.inf, -z)

    def logsf(self, z: ArrayLike) -> Floats:
        return -np.maximum(floats(z), 0.0)

    def from_hazard(self, hazard: ArrayLike) -> Floats:
        return floats(hazard) + 0.0

    def density_terms(self, z: Floats) -> Terms:
        return self.logpdf(z), np.full_like(z, -1.0), np.zeros_like(z)

    def survival_terms(self, z: Floats) -> Terms:
        return self.logsf(z), np.where(z > 0, -1.0, 0.0), np.zeros_like(z)

    def quick_estimates(self, samples: SampleColumns) -> Estimates | None:
        return estimators.exponential(samples)


NORMAL, LOGISTIC, SEV, LEV = Normal(), Logistic(), SmallestExtreme(), LargestExtreme()
UNIFORM, EXPONENTIAL = Uniform(), Exponential()
