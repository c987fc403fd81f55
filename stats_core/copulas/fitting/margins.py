"""The distribution of each variable by itself."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Flags, Floats, FrozenMap, scalar_or_array
from stats_core.base.checks import check_choice
from stats_core.base.display import number, plural
from stats_core.base.errors import DataError, FitError
from stats_core.data.sample import Sample
from stats_core.families import FAMILIES
from stats_core.fitting.likelihood import term
from stats_core.fitting.nonparametric import product_limit, sample_risks
from stats_core.inference.distribution import FittedDistribution
from stats_core.inference.fitted import Fit
from stats_core.inference.model import SampleModel
from stats_core.inference.request import numbers, probabilities
from stats_core.numerics.derivatives import positive_inverse

#: The names that `margins` takes.
MARGINS = (*FAMILIES, "lomax", "empirical", "auto")
#: An edge that is fitted to the extreme value lies a rounding error beyond it, well within this probability.
_ON_EDGE = 1e-10


class Margin(ABC):
    """One variable's distribution, with `family`, `params`, `cdf` and `quantile`."""

    family: str
    warnings: tuple[str, ...] = ()
    #: The working parameters that were estimated.
    theta: Floats = np.empty(0)
    #: The largest value at which the distribution is known.
    reach = np.inf
    #: Whether the likelihood is a smooth function of `theta`, and whether the cdf is a step function.
    smooth, stepped = True, False

    @property
    def params(self) -> FrozenMap[float]:
        """The estimated parameters, if it has any."""
        return FrozenMap({})

    @abstractmethod
    def cumulative_hazard(self, x: Floats) -> Floats: ...

    @abstractmethod
    def from_hazard(self, hazard: Floats) -> Floats: ...

    def logpdf(self, x: Floats) -> Floats:
        """What a failure adds to the log-likelihood: nothing, unless the margin has a density."""
        return np.zeros(x.shape)

    def as_fit(self) -> Fit | None:
        """For checking it against its variable; None for a margin that was not fitted from a family."""
        return None

    def refit(self, sample: Sample) -> "Margin":
        """The same kind of margin for other data."""
        return self

    def at(self, theta: Floats) -> "Margin":
        """The margin with other working parameters."""
        return self

    def influence(self, sample: Sample) -> Floats:
        """How far each unit of the fitted `sample` moves `theta`: its score over the information, or NaN."""
        return np.empty((sample.n, 0))

    def positions(self, x: Floats, observed: Flags, n: int) -> Floats:
        """The cumulative hazards that the copula sees.

        A failure on the very end of the support, as a fitted threshold has, is put half a unit of `n` inside.
        """
        hazard = self.cumulative_hazard(x)
        least, most = (0, np.inf) if self.smooth else (_ON_EDGE, -np.log(_ON_EDGE))
        ends = observed & ((hazard <= least) | (hazard >= most))
        return np.where(ends, np.clip(hazard, 0.5 / n, np.log(2 * n)), hazard) if ends.any() else hazard

    @np.errstate(all="ignore")
    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a value at most `x`."""
        return scalar_or_array(0.0 - np.expm1(-self.cumulative_hazard(numbers("x", x))))

    @np.errstate(all="ignore")
    def quantile(self, p: ArrayLike) -> Any:
        """The value with probability `p` below it; infinite where an empirical margin never gets that far."""
        return scalar_or_array(self.from_hazard(-np.log1p(-probabilities("p", p, closed=True))))

    def __repr__(self) -> str:
        listed = ", ".join(f"{name} {number(value)}" for name, value in self.params.items())
        return f"{self.family} ({listed})" if listed else self.family


class Parametric(Margin):
    def __init__(self, fitted: FittedDistribution) -> None:
        self._fitted, self.family = fitted, fitted.family
        self.theta, self.warnings = fitted._estimate.theta, fitted.warnings
        self.smooth = fitted._estimate.family.regular

    @property
    def params(self) -> FrozenMap[float]:
        return self._fitted.params  # only on demand, since a search makes thousands of margins

    @classmethod
    def of(cls, model: SampleModel, sample: Sample) -> "Parametric":
        kept, notes = model.select(sample)
        if kept is not sample:
            raise DataError(f"margins: some values of {sample.name!r} are not above the margin's threshold.")
        if model.family.log and (zeros := int((sample.upper <= 0).sum())):
            raise DataError(
                f"margins: {model.family.label} needs positive values, but {sample.name!r} has "
                f"{plural(zeros, 'failure')} at 0 or less. Enter a failure on day 0 as a small time such as "
                "0.5, or choose the margins 'empirical' or 'normal'."
            )
        try:
            found = model.estimate(sample)
        except FitError as error:
            raise FitError(f"The margin of {sample.name!r} cannot be fitted. {error}") from None
        said = tuple(f"The margin of {sample.name!r}: {note}" for note in (*notes, *found.warnings))
        return cls(FittedDistribution(sample, said, model, found))

    def as_fit(self) -> Fit:
        fitted = self._fitted
        return Fit(fitted.sample, (), fitted._model, fitted._estimate)

    def refit(self, sample: Sample) -> Margin:
        return self.of(self._fitted._model, sample)

    def at(self, theta: Floats) -> Margin:
        moved = replace(self._fitted._estimate, theta=theta)
        return Parametric(FittedDistribution(self._fitted.sample, (), self._fitted._model, moved))

    @np.errstate(all="ignore")
    def cumulative_hazard(self, x: Floats) -> Floats:
        found = self._fitted._estimate
        return -found.family.logsf(found.axis.finite(x), self.theta)

    def from_hazard(self, hazard: Floats) -> Floats:
        return np.asarray(self._fitted._from_hazard(hazard))

    def logpdf(self, x: Floats) -> Floats:
        return self._fitted._logpdf(x)

    def influence(self, sample: Sample) -> Floats:
        found, failed = self._fitted._estimate, sample.observed
        y, scores = found.axis.finite(sample.lower), np.empty((self.theta.size, sample.n))
        scores[:, failed] = term(found.family, "exact", [y[failed]], self.theta)[1]
        scores[:, ~failed] = term(found.family, "right", [y[~failed]], self.theta)[1]
        try:
            return scores.T @ found.cov
        except FitError:  # on a boundary or a ridge
            (information,) = found.top.information
            usable = np.isfinite(information).all()
            return scores.T @ positive_inverse(information) if usable else np.full(scores.T.shape, np.nan)


class Empirical(Margin):
    """The Kaplan–Meier estimate."""

    family = "empirical"
    smooth, stepped = False, True

    def __init__(self, sample: Sample) -> None:
        steps = product_limit(sample_risks(sample))
        self._values, self._cdf = steps.upper, np.r_[0, steps.cdf]
        self.reach = np.inf if self._cdf[-1] == 1 else float(sample.lower.max())

    def refit(self, sample: Sample) -> Margin:
        return Empirical(sample)

    def cumulative_hazard(self, x: Floats) -> Floats:
        return -np.log1p(-self._cdf[self._values.searchsorted(x, "right")])

    def positions(self, x: Floats, observed: Flags, n: int) -> Floats:
        # A failure sits in the middle of its step. Without censoring this is its mid-rank over n + 1.
        step = self._values.searchsorted(x, "right")
        share = (self._cdf[step] + self._cdf[step - observed]) / 2
        return -np.log1p(-(n * share + 0.5) / (n + 1))

    def from_hazard(self, hazard: Floats) -> Floats:
        return np.r_[self._values, np.inf][self._cdf[1:].searchsorted(-np.expm1(-hazard) - 1e-12)]


class Known(Margin):
    """A frozen SciPy distribution, taken as it is."""

    family = "known"

    def __init__(self, distribution: Any) -> None:
        self._distribution = distribution

    def cumulative_hazard(self, x: Floats) -> Floats:
        return -self._distribution.logsf(x)

    def from_hazard(self, hazard: Floats) -> Floats:
        return self._distribution.ppf(-np.expm1(-hazard))

    def logpdf(self, x: Floats) -> Floats:
        return self._distribution.logpdf(x)


def make_margin(wanted: Any, sample: Sample) -> Margin:
    """Fit what `margins` asks for: a name, the model of a `Fit`, or a known distribution."""
    if not sample.failures:
        raise FitError(f"{sample.name!r} never failed, so nothing can be said of what it fails with.")
    if isinstance(wanted, Margin):
        return wanted.refit(sample)
    if isinstance(wanted, FittedDistribution):
        return Parametric.of(wanted._model, sample)
    if all(hasattr(wanted, name) for name in ("logsf", "logpdf", "ppf")):
        return Known(wanted)
    name = check_choice("margins", wanted, MARGINS)
    if name == "empirical":
        return Empirical(sample)
    return Parametric.of(
        SampleModel.named("gpd", threshold=0) if name == "lomax" else SampleModel.named(name), sample
    )


def each_margin(margins: Any, names: tuple[str, ...]) -> list[Any]:
    """`margins` for each variable, given one for all, a list, or a dictionary by name."""
    if isinstance(margins, dict):
        if missing := [name for name in names if name not in margins]:
            raise DataError(f"margins: none is given for {missing[0]!r}.")
        return [margins[name] for name in names]
    if not isinstance(margins, list | tuple):
        return [margins] * len(names)
    if len(margins) != len(names):
        raise DataError(
            f"margins: expected one, or one for each of {len(names)} variables, got {len(margins)}."
        )
    return list(margins)
