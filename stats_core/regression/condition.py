"""`Regression.at`: the distribution at one value of each covariate."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats, FrozenMap
from stats_core.base.blocks import Progress, Rng, seed_of, stream
from stats_core.base.checks import check_number
from stats_core.base.display import Printable
from stats_core.base.errors import DataError
from stats_core.base.interval import Interval
from stats_core.data.columns import find_column, listed, shown
from stats_core.families.targets import Target
from stats_core.inference import summary
from stats_core.inference.conditional import ConditionalDistribution, NormalTheory
from stats_core.inference.pivotal import Simulation
from stats_core.inference.request import Request, make_request
from stats_core.plots.views import plot_view
from stats_core.regression.design import Block, check_defined
from stats_core.regression.formula import Covariates
from stats_core.regression.limits import Linear
from stats_core.regression.table import in_words
from stats_core.tables.labels import loosely

if TYPE_CHECKING:
    from stats_core.regression.checks import RegressionCheck
    from stats_core.regression.model import Regression

#: In widths of the tested range. Accelerated tests are commonly carried half a width to one beyond it.
_FAR_OUTSIDE = 1.5


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ConditionalFit(ConditionalDistribution, Printable):
    """The distribution that a regression gives at one condition. Made by `Regression.at`.

    It has the functions of a `Fit`, such as `cdf`, `sf`, `quantile` and `hazard`. Its intervals allow for the
    uncertainty of the whole model.

    Attributes
    ----------
    model : Regression
    condition : mapping
        The value of each covariate.
    params : mapping of str to float
        The family's parameters there.
    extrapolation : float
        How far the condition lies outside the tested levels, in widths of their range, on the scale of the
        model's terms. It is 0 inside.
    warnings : tuple of str
        Those of the model, and any about this condition.
    """

    model: "Regression"
    condition: FrozenMap[Any]
    extrapolation: float
    #: Takes the model's coefficients to the family's linked parameters here.
    _to_linked: Floats = field(repr=False)

    @property
    def aic(self) -> float:
        return self.model.aic

    @property
    def aicc(self) -> float:
        return self.model.aicc

    @property
    def bic(self) -> float:
        return self.model.bic

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance of `params`."""
        names = list(self.params)
        gradients = np.array([self.model._gradient(self._request(name, None))[1] for name in names])
        return pd.DataFrame(gradients @ self.model._estimate.cov @ gradients.T, names, names)

    def interval(
        self,
        target: str,
        at: ArrayLike | None = None,
        confidence: float = 0.95,
        method: str = "auto",
        side: str = "both",
        rng: Rng = None,
        *,
        draws: int | None = None,
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> Interval:
        """A confidence interval, or with an array `at` a pointwise band.

        The targets are those of `Fit.interval`, and the methods those of `Regression.interval`.

        Returns
        -------
        Interval
        """
        request, linear = self._request(target, at), None
        if request.name == "quantile":
            linear = Linear(self._to_linked[0, :-1], self._estimate.family.standard.from_hazard)
        how = Simulation(draws, rng, n_jobs, progress)
        return self.model._limits.interval(request, confidence, method, side, how, self.warnings, linear)

    def summary(
        self,
        confidence: float = 0.95,
        method: str = "auto",
        rng: Rng = None,
        *,
        draws: int | None = None,
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """The parameters and the usual derived quantities here, in the form of `Fit.summary`."""
        how = Simulation(draws, seed_of(rng), n_jobs, progress)
        return self.model._summary(
            {k: (v, None) for k, v in self._quoted().items()}, confidence, method, how, self.warnings
        )

    def plot(self, ax: Any = None, view: str = "probability", **options: Any) -> Any:
        """Draw the distribution at this condition, beside the test, with Matplotlib.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        view : {"probability", "stress", "cdf", "sf", "pdf", "hazard", "curves"}
            Probability paper, with each tested level and this condition's line and band; the values against
            a covariate, with the others held at this condition; one of four functions, or all four.
        **options
            `confidence`, `method` and `rng` as in `interval`; `title`; and `subject` as in `Fit.plot`. For
            the first two views, the quantile to mark, by its `share` or by a return `period` with `per_year`,
            and its `side`. For "stress", the covariate to plot `along`; by default the first. For the
            functions, a `time` that the axis must reach.

        Returns
        -------
        Axes, or an array of them if the view has several plots

        Examples
        --------
        >>> import stats_core as sc
        >>> test = sc.datasets.load("motor_insulation")
        >>> model = sc.regress(test, "weibull", "arrhenius(`temperature (°C)`)")
        >>> model.at({"temperature (°C)": 130}).plot(view="stress", share=0.1).get_title()
        'Life against temperature (°C)'
        """
        from stats_core.regression.plots import CONDITION_VIEWS  # they import this module

        return plot_view(CONDITION_VIEWS, self, ax, view, options)

    def _check(self) -> "RegressionCheck":
        found = self.model._check()
        return replace(found, warnings=(*found.warnings, *far_outside(self.condition, self.extrapolation)))

    def _theta(self, points: Floats) -> Floats:
        """The family's working parameters here, from coefficients that run along the first axis."""
        return self._estimate.family.from_linked(np.tensordot(self._to_linked, points, 1))

    def _lifted(self, target: Target) -> Target:
        return replace(target, value=lambda points, at: target.value(self._theta(points), at))

    def _request(self, name: str, at: ArrayLike | None) -> Request:
        with np.errstate(all="ignore"):
            request = make_request(self._estimate, name, at, 1.0)
        return request._replace(target=self._lifted(request.target))

    def _quoted(self) -> dict[str, Request]:
        rows = summary.quoted(self._estimate, 1.0)
        return {name: row._replace(target=self._lifted(row.target)) for name, row in rows.items()}

    @property
    def _automatic(self) -> str:
        return self.model._limits.automatic()

    @property
    def _normal_theory(self) -> NormalTheory | None:
        design = self.model._limits.pivotal
        if not (design and design.normal_theory):
            return None
        return NormalTheory(design.n, 1 / design.leverage(self._to_linked[0, :-1]), design.df)

    def _parameter_draws(self, draws: int, how: Simulation, pivotal: bool) -> Floats:
        if pivotal:
            return self._theta(self.model._limits.points(draws, how))
        fit = self.model._estimate
        return self._theta(stream(seed_of(how.rng)).multivariate_normal(fit.theta, fit.cov, draws).T)

    def _quantile_limits(self, hazards: Floats, roots: Floats, method: str, notes: list[str]) -> Floats:
        target = self._lifted(self._estimate.family.quantile_target(self._estimate.axis))
        return self.model._limits.profile(target, hazards, roots, method, notes)

    def _trust(self, method: str) -> str:
        return self.model._limits.trust(method)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        lines = [
            f"{self._model.family.label} distribution of {self.sample.name!r} at {in_words(self.condition)}"
        ]
        if self.extrapolation:
            lines.append(f"This lies outside the tested levels by {self.extrapolation:.0%} of their range.")
        return "\n".join(lines), self.model._estimates(self._quoted())


def read_condition(given: Mapping[Any, Any], tested: Covariates) -> dict[Any, Any]:
    """A value for each covariate, checked against those that were `tested`."""
    labels, found = pd.DataFrame(columns=list(tested)), {}
    for name, value in given.items():
        label = find_column(labels, name, "at")
        if tested[label].dtype.kind == "f":
            found[label] = check_number(str(label), value)
            continue
        seen = list(pd.unique(tested[label]))
        alike = [one for one in seen if one == value] or [
            one for one in seen if loosely(one) == loosely(value)
        ]
        if len(alike) != 1:
            message = f"{label}: the model has not seen the level {shown(value)}, only {listed(seen)}."
            raise DataError(message, str(label), seen)
        found[label] = alike[0]
    if missing := [label for label in tested if label not in found]:
        raise DataError(f"at: the model also needs a value for {listed(missing)}.")
    return {label: found[label] for label in tested}


def design_row(block: Block, covariates: Covariates) -> tuple[Floats, float]:
    """The row of the orthonormal design at one condition, and how far that lies outside the tested range."""
    (row,) = matrix = block.formula.matrix(covariates, 1)
    check_defined(block.formula, matrix, covariates)
    low, high = block.ranges
    varies = high > low
    outside = np.maximum(low - row, row - high)[varies] / (high - low)[varies]
    return row @ block.basis, round(float(outside.max(initial=0.0)), 9)  # so that a tested level is inside


def far_outside(condition: Mapping[Any, Any], extrapolation: float) -> list[str]:
    if extrapolation <= _FAR_OUTSIDE:
        return []
    return [
        f"The condition {in_words(condition)} lies outside the tested levels by {extrapolation:.2g} times "
        "their range. The result rests on the relationship holding that far, which the data cannot show."
    ]
