"""A fitted distribution's parameters and functions, in the data's own units."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats, FrozenMap, scalar_or_array
from stats_core.base.errors import DataError
from stats_core.data.sample import Sample
from stats_core.families.scaled import FAR
from stats_core.fitting.estimate import Estimate
from stats_core.inference.model import SampleModel
from stats_core.inference.request import numbers, probabilities, return_hazard


@dataclass(frozen=True, repr=False, eq=False)
class FittedDistribution:
    sample: Sample
    warnings: tuple[str, ...]
    _model: SampleModel
    _estimate: Estimate
    _rate: float = 1.0  # the share of the data that is in `sample`

    @property
    def family(self) -> str:
        return self._model.family.name

    @property
    def paper(self) -> str:
        return self._model.family.paper

    @cached_property
    def params(self) -> FrozenMap[float]:
        family, axis = self._estimate.family, self._estimate.axis
        linked = dict(zip(family.estimated, family.linked(self._estimate.theta), strict=True))
        # A threshold has no linked value: it is the origin of the axis.
        values = {
            name: float(link.to_units(np.asarray(linked.get(name, 0.0)), axis))
            for name, link in family.parameters.items()
        }
        return FrozenMap(values | dict(self._model.fixed))

    @property
    def fixed(self) -> FrozenMap[float]:
        return FrozenMap(dict(self._model.fixed))

    @property
    def loglik(self) -> float:
        return self._estimate.loglik

    @property
    def aic(self) -> float:
        return 2 * self._model.size - 2 * self.loglik

    @property
    def aicc(self) -> float:
        k, n = self._model.size, self.sample.n
        return self.aic + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else math.inf

    @property
    def bic(self) -> float:
        return self._model.size * math.log(self.sample.n) - 2 * self.loglik

    def _y(self, x: ArrayLike) -> Floats:
        return self._estimate.axis.finite(numbers("x", x))

    def _logsf(self, x: ArrayLike) -> Floats:
        return self._estimate.family.logsf(self._y(x), self._estimate.theta)

    def _logpdf(self, x: ArrayLike) -> Floats:
        fit, y = self._estimate, self._y(x)
        return np.where(np.abs(y) < FAR, fit.family.logpdf(y, fit.theta) - fit.axis.log_slope(y), -np.inf)

    def _from_hazard(self, hazard: Floats) -> Any:
        fit = self._estimate
        return scalar_or_array(fit.axis.back(fit.family.from_hazard(hazard, fit.theta)))

    @np.errstate(all="ignore")
    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a value at most `x`."""
        return scalar_or_array(0.0 - np.expm1(self._logsf(x)))

    @np.errstate(all="ignore")
    def sf(self, x: ArrayLike) -> Any:
        """The probability of a value above `x`: the reliability."""
        return scalar_or_array(np.exp(self._logsf(x)))

    @np.errstate(all="ignore")
    def pdf(self, x: ArrayLike) -> Any:
        """The density at `x`."""
        return scalar_or_array(np.exp(self._logpdf(x)))

    @np.errstate(all="ignore")
    def hazard(self, x: ArrayLike) -> Any:
        """The failure rate at `x` of the units that reach it; infinite past the end of the support."""
        fit, y, logsf = self._estimate, self._y(x), self._logsf(x)
        rate = np.exp(self._logpdf(x) - logsf)
        if (far := (logsf < -1e6) & (np.abs(y) < FAR)).any():  # that difference has lost its digits
            step = 1e-7 * (1 + np.abs(y))
            slope = (fit.family.logsf(y - step, fit.theta) - fit.family.logsf(y + step, fit.theta)) / 2
            slope = slope / step / fit.axis.scale / (fit.axis.back(y) if fit.axis.log else 1)
            rate = np.where(far, np.where(slope > 0, slope, np.inf), rate)
        return scalar_or_array(np.where(logsf > -np.inf, rate, np.inf))

    @np.errstate(all="ignore")
    def quantile(self, p: ArrayLike) -> Any:
        """The value with probability `p` below it; infinite for a share that an `lfp` fit never reaches."""
        return self._from_hazard(0.0 - np.log1p(-probabilities("p", p, closed=True)))

    @np.errstate(all="ignore")
    def return_level(self, period: ArrayLike) -> Any:
        """The level exceeded on average once in `period` values, counting any that were below a threshold."""
        return self._from_hazard(return_hazard("period", period, self._rate))

    @np.errstate(all="ignore")
    def mode_cdfs(self, x: ArrayLike) -> dict[str, Any]:
        """For `lfp` and `glfp`, the share that each mode acting alone fails by `x`.

        The keys are "limited" (π·F₁) and, for `glfp`, "wear-out" (F₂).
        """
        family = self._estimate.family
        if not family.modes:
            raise DataError(f"Only 'lfp' and 'glfp' have failure modes, not {self.family!r}.")
        shares = map(scalar_or_array, family.mode_cdfs(self._y(x), self._estimate.theta))
        return dict(zip(family.modes, shares, strict=True))

    def to_scipy(self) -> Any:
        """The fitted distribution as a frozen ``scipy.stats`` distribution."""
        return self._model.family.to_scipy(self.params) or _frozen_scipy(
            self.family,
            tuple(self.quantile([0, 1])),
            pdf=self.pdf,
            cdf=self.cdf,
            sf=self.sf,
            ppf=self.quantile,
        )


def _frozen_scipy(name: str, support: tuple[float, float], **methods: Callable[[Any], Any]) -> Any:
    """A distribution from its functions `pdf`, `cdf`, `sf` and `ppf`."""

    def as_method(function: Callable[[Any], Any]) -> Callable[[Any, Any], Any]:
        return lambda self, x: function(x)

    body = {f"_{key}": as_method(function) for key, function in methods.items()}
    return type(name, (scipy.stats.rv_continuous,), body)(a=support[0], b=support[1], name=name)()
