"""`regress`, and the `Regression` that it returns."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats, FrozenMap
from stats_core.base.blocks import Progress, Rng, seed_of
from stats_core.base.checks import check_choice, check_probability
from stats_core.base.display import Printable, plural
from stats_core.base.errors import DataError, collect_warnings, warn
from stats_core.base.interval import Interval
from stats_core.data.sample import Sample
from stats_core.families import Family
from stats_core.families.scaled import ScaledRows
from stats_core.families.targets import DISTANT, Target
from stats_core.fitting.estimate import Estimate
from stats_core.inference.model import SampleModel
from stats_core.inference.pivotal import Simulation
from stats_core.inference.request import Request
from stats_core.numerics.derivatives import jacobian
from stats_core.plots.views import plot_view
from stats_core.regression import checks, comparing
from stats_core.regression.coefficients import Question, coefficient_questions, shared_questions
from stats_core.regression.condition import ConditionalFit, design_row, far_outside, read_condition
from stats_core.regression.estimate import RegressionEstimate, regression_family
from stats_core.regression.limits import Limits, Linear
from stats_core.regression.specification import Specification, read_specification


@dataclass(frozen=True, repr=False, eq=False)
class Regression(Printable):
    """A distribution whose location, and perhaps its scale, depend on covariates. Made by `regress`.

    Attributes
    ----------
    family, formula, scale : str
    sample : Sample
    covariates : DataFrame
        Their values in each row of `sample`.
    params : mapping of str to float
        The coefficients of the location, named as their terms are; then the other parameters. For a log
        family the location is that of the logarithm. A scale with a formula has coefficients such as
        ``"log sigma: Intercept"``.
    cov : DataFrame
        The covariance of `params`.
    loglik, aic, aicc, bic : float
        On the data's own scale.
    warnings : tuple of str
        Doubts about the table, and the findings of `check_fit`, which is run when they are first wanted.
    """

    _specification: Specification
    _limits: Limits
    loglik: float

    @classmethod
    def _fitted(cls, specification: Specification, family: Family) -> "Regression":
        found, data, loglik = specification.estimate(family)
        return cls(specification, Limits(found, data), loglik)

    @property
    def _estimate(self) -> RegressionEstimate:
        return self._limits.fit

    @property
    def family(self) -> str:
        return self._estimate.family.name

    @property
    def formula(self) -> str:
        return self._specification.location.formula.text

    @property
    def scale(self) -> str:
        block = self._specification.scale
        return block.formula.text if block else "1"

    @property
    def sample(self) -> Sample:
        return self._specification.data.sample

    @property
    def covariates(self) -> pd.DataFrame:
        data = self._specification.data
        return pd.DataFrame(data.covariates, index=pd.RangeIndex(data.size))

    @cached_property
    def params(self) -> FrozenMap[float]:
        theta, unused = self._estimate.theta, np.zeros(())
        targets = {name: request.target for name, (request, _) in self._coefficients.items()}
        return FrozenMap({name: float(one.back(one.value(theta, unused))) for name, one in targets.items()})

    @property
    def cov(self) -> pd.DataFrame:
        gradients = np.array([self._gradient(request)[1] for request, _ in self._coefficients.values()])
        return pd.DataFrame(
            gradients @ self._estimate.cov @ gradients.T, list(self.params), list(self.params)
        )

    @property
    def aic(self) -> float:
        return 2 * self._estimate.theta.size - 2 * self.loglik

    @property
    def aicc(self) -> float:
        k, n = self._estimate.theta.size, self.sample.n
        return self.aic + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else math.inf

    @property
    def bic(self) -> float:
        return self._estimate.theta.size * math.log(self.sample.n) - 2 * self.loglik

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return (*self.sample.warnings, *self._check().warnings)

    def at(self, condition: Mapping[Any, Any] | None = None, /, **values: Any) -> ConditionalFit:
        """The distribution at one value of each covariate.

        Parameters
        ----------
        condition : mapping, optional
            The values by the names of their columns; for names that are no Python keywords.
        **values
            The same, as keywords.

        Returns
        -------
        ConditionalFit

        Warns
        -----
        ResultWarning
            If the model fails `check_fit`, or the condition lies far outside the tested levels.
        """
        found = self._at(_joined(condition, values))
        far = far_outside(found.condition, found.extrapolation)
        warn(*self._check().warnings, *far)
        return replace(found, warnings=(*self.warnings, *far))

    def interval(
        self,
        name: str,
        confidence: float = 0.95,
        method: str = "auto",
        side: str = "both",
        rng: Rng = None,
        *,
        draws: int | None = None,
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> Interval:
        """A confidence interval for one of `params`, or for a "shape" that all the levels share.

        Parameters
        ----------
        name : str
        confidence : float
        method : {"auto", "wald", "likelihood", "modified", "pivotal"}
            "auto" is pivotal where that is exact: for a location-scale family with one scale, if every level
            is complete or was stopped at a failure. Otherwise it is "modified" (r*); or "likelihood" for the
            GEV, and beyond 500 levels.
        side, rng, draws, n_jobs, progress
            As in `Fit.interval`.

        Returns
        -------
        Interval
        """
        questions = self._coefficients | shared_questions(self._specification, self._estimate)
        request, linear = questions[name if name in questions else check_choice("name", name, questions)]
        how = Simulation(draws, rng, n_jobs, progress)
        return self._limits.interval(request, confidence, method, side, how, self.warnings, linear)

    def acceleration(
        self,
        test: Mapping[Any, Any],
        use: Mapping[Any, Any],
        confidence: float = 0.95,
        method: str = "auto",
        side: str = "both",
        rng: Rng = None,
        *,
        share: float = 0.5,
        draws: int | None = None,
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> Interval:
        """The acceleration factor: how many times as long units live at `use` as at `test`.

        Parameters
        ----------
        test, use : mapping
            Two conditions, as for `at`.
        share : float
            The quantile whose lives are compared. It matters only where the scale has a formula.
        confidence, method, side, rng, draws, n_jobs, progress
            As in `interval`.

        Returns
        -------
        Interval
        """
        family, axis = self._estimate.family, self._estimate.axis
        if not family.log:
            raise DataError(
                f"An acceleration factor is a ratio of lives, so it needs a log family, not {self.family!r}."
            )
        fast, slow = self._at(_joined(test, {})), self._at(_joined(use, {}))
        offset = slow._estimate.axis.center - fast._estimate.axis.center

        def log_ratio(points: Floats, hazard: Floats) -> Floats:
            return family.from_hazard(hazard, slow._theta(points)) - family.from_hazard(
                hazard, fast._theta(points)
            )

        target = Target(log_ratio, lambda y: np.exp(offset + axis.scale * y), reach=DISTANT)
        request = Request("acceleration", target, -np.log1p([-check_probability("share", share)]), ())
        linear = Linear((slow._to_linked - fast._to_linked)[0, :-1])
        warnings = (*self.warnings, *warn(*far_outside(slow.condition, slow.extrapolation)))
        how = Simulation(draws, rng, n_jobs, progress)
        return self._limits.interval(request, confidence, method, side, how, warnings, linear)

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
        """`params`, and any shape, in the form of `Fit.summary`. The arguments are those of `interval`."""
        questions = self._coefficients | shared_questions(self._specification, self._estimate)
        how = Simulation(draws, seed_of(rng), n_jobs, progress)
        return self._summary(questions, confidence, method, how, self.warnings)

    def levels(self) -> pd.DataFrame:
        """Each tested condition, with the model's parameters there beside those of a separate fit.

        Returns
        -------
        DataFrame
            The covariates are the index. The columns are `units`, `failures`, each parameter of the family,
            and the same with "separate " before its name. `note` says why a level has no separate fit.
        """
        return comparing.level_table(self)

    def residuals(self) -> Sample:
        """The standardised residuals, censored as their units were, with a row for each row of `sample`.

        If the model is right they follow the standard distribution of the family: normal for the lognormal,
        smallest extreme value for the Weibull and the gamma, and so on.
        """
        return checks.residuals(self._limits)

    def compare(self, families: Iterable[str] | None = None) -> pd.DataFrame:
        """The same formulas under several families, best first.

        Parameters
        ----------
        families : list of str, optional
            By default those of `sc.compare` that are, like this model's, for the value or for its logarithm.

        Returns
        -------
        DataFrame
            As from `sc.compare`, without `ks`.
        """
        return comparing.rank_families(self, families)

    def test(self, smaller: "Regression") -> "checks.ModelTest":
        """The likelihood-ratio test of a `smaller` model of the same data, whose terms this one includes.

        Returns
        -------
        ModelTest
            With `statistic`, `df` and `pvalue`. A small p-value says that the further terms are needed.
        """
        return comparing.test_nested(self, smaller)

    def plot(self, ax: Any = None, view: str = "probability", **options: Any) -> Any:
        """Draw the model with Matplotlib. To show a use condition too, plot the result of `at`.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        view : {"probability", "stress", "residuals"}
            The data and the model's line at each level, on probability paper; the values against a covariate,
            with quantile lines and densities; or the residuals, on probability paper and against each
            covariate.
        **options
            `title`; and as for `ConditionalFit.plot`.

        Returns
        -------
        Axes, or an array of them if the view has several plots

        Examples
        --------
        >>> import stats_core as sc
        >>> test = sc.datasets.load("motor_insulation")
        >>> sc.regress(test, "weibull", "arrhenius(`temperature (°C)`)").plot().get_title()
        'Weibull probability paper'
        """
        from stats_core.regression.plots import MODEL_VIEWS  # they import this module

        return plot_view(MODEL_VIEWS, self, ax, view, options)

    def _check(self) -> "checks.RegressionCheck":
        return self._checked

    @cached_property
    def _checked(self) -> "checks.RegressionCheck":
        return checks.check_regression(self)

    def _at(self, given: Mapping[Any, Any]) -> ConditionalFit:
        """`at`, with no check and no warning."""
        specification, fit = self._specification, self._estimate
        tested = specification.data.covariates
        condition = read_condition(given, tested)
        covariates = {
            label: np.array([value], dtype=tested[label].dtype) for label, value in condition.items()
        }
        found = [
            design_row(block, covariates) if block else None for block in specification.blocks(fit.family)
        ]
        to_linked = fit.to_linked([one[0] if one else None for one in found])
        axis = replace(fit.axis, center=fit.axis.center + float(specification.offset(covariates, 1)[0]))
        theta = fit.family.from_linked(to_linked @ fit.theta)
        return ConditionalFit(
            self.sample,
            (),
            SampleModel(fit.family),
            Estimate.at(fit.family, ScaledRows(axis), theta, self.loglik),
            model=self,
            condition=FrozenMap(condition),
            extrapolation=max(one[1] for one in found if one),
            _to_linked=to_linked,
        )

    @property
    def _coefficients(self) -> dict[str, Question]:
        return coefficient_questions(self._specification, self._estimate)

    def _gradient(self, request: Request) -> tuple[float, Floats]:
        """The estimate in the data's units, and its gradient by the point."""
        target = request.target
        assert target.slope is not None
        with np.errstate(all="ignore"):
            value, gradient = jacobian(lambda points: target.value(points, request.at), self._estimate.theta)
            return float(target.back(value)), gradient * target.slope(value)

    def _estimates(self, rows: Mapping[str, Request]) -> pd.DataFrame:
        values, gradients = map(np.array, zip(*map(self._gradient, rows.values()), strict=True))
        se = np.sqrt(np.einsum("bi,ij,bj->b", gradients, self._estimate.cov, gradients))
        return pd.DataFrame({"estimate": values, "se": se}, index=list(rows))

    def _summary(
        self,
        rows: Mapping[str, Question],
        confidence: float,
        method: str,
        how: Simulation,
        warnings: tuple[str, ...],
    ) -> pd.DataFrame:
        with collect_warnings() as raised:
            found = [
                self._limits.interval(r, confidence, method, "both", how, (), linear)
                for r, linear in rows.values()
            ]
        table = self._estimates({name: request for name, (request, _) in rows.items()})
        table["low"], table["high"] = np.array([tuple(interval) for interval in found]).T
        facts = {name: getattr(found[0], name) for name in ("method", "exact", "trust")}
        table.attrs = facts | {"warnings": (*warnings, *warn(*dict.fromkeys(raised)))}
        return table

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        family, levels = self._estimate.family, self._specification.data.levels[1].size
        scale = f", with the scale on {self.scale}" if self._specification.scale else ""
        lines = [
            f"{family.label} regression of {self.sample.name!r} on {self.formula}{scale}",
            f"{self.sample.describe()}; {plural(levels, 'level')}",
            f"log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}."
            + " The coefficients are those of the logarithm." * family.log,
        ]
        questions = self._coefficients | shared_questions(self._specification, self._estimate)
        return "\n".join(lines), self._estimates({name: request for name, (request, _) in questions.items()})


def _joined(condition: Any, values: dict[str, Any]) -> dict[Hashable, Any]:
    if condition is not None and not isinstance(condition, Mapping | pd.Series):
        raise DataError(f"at: expected names and values, such as {{'celsius': 25}}, got {condition!r}.")
    return {**dict({} if condition is None else condition.items()), **values}


def regress(table: Any, family: str, formula: str, scale: str = "1", **columns: Any) -> Regression:
    """Fit a distribution whose location, and optionally its scale, depend on covariates.

    The data may have any censoring, counts and late entry. No starting values or rescaling are needed.

    Parameters
    ----------
    table : DataFrame, path, bytes or open file
    family : str
        "weibull", "lognormal", "loglogistic", "frechet", "exponential", "gamma", "normal", "logistic", "sev",
        "lev" or "gev".
    formula : str
        The terms of the location, such as ``"arrhenius(celsius) + log(volts)"``; for a log family, of the
        location of the logarithm. It may begin with the column of values and ``~``. A name with spaces goes
        in backticks. The functions are `arrhenius`, `eyring`, `log`, `log10`, `exp`, `sqrt`, `I`, `poly`,
        `center`, `scale` and, for categories, `C`.
    scale : str
        The terms of log σ; for the gamma, of the logarithm of its shape.
    **columns
        The roles of the other columns, as in `read_sample`.

    Returns
    -------
    Regression

    Raises
    ------
    DataError
        For a missing covariate, collinear terms, a stress that a term cannot take, or a temperature that
        does not look like degrees Celsius.
    FitError
        If no estimate exists, as with failures at only one level or a category with no failure.

    Examples
    --------
    >>> import pandas as pd
    >>> import stats_core as sc
    >>> hours = [910, 1240, 1710, 2000, 170, 260, 330, 480]  # made up
    >>> test = pd.DataFrame({"hours": hours, "celsius": [85] * 4 + [125] * 4})
    >>> test["failed"] = test["hours"] < 2000
    >>> model = sc.regress(test, "weibull", "arrhenius(celsius)")
    >>> round(model.params["arrhenius(celsius)"], 2)  # the activation energy, in eV
    0.49
    >>> round(model.at(celsius=55).quantile(0.1), -2)
    3500.0
    """
    chosen = regression_family(family)
    return Regression._fitted(read_specification(table, formula, scale, columns), chosen)
