"""What the views share: the model, the condition and the quantile that are asked about, and moved data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Rng, seed_of
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError, FitError, collect_warnings, warn
from stats_core.base.interval import Interval
from stats_core.data.columns import plain
from stats_core.data.rows import Rows
from stats_core.data.sample import Sample
from stats_core.inference.terms import Quoted, Terms
from stats_core.plots.views import Work
from stats_core.regression.condition import ConditionalFit
from stats_core.regression.formula import Covariates
from stats_core.regression.limits import METHODS
from stats_core.regression.model import Regression


@dataclass(frozen=True)
class Scene:
    """`use` is the distribution at the condition that is asked about, and `marks` are its quantiles."""

    model: Regression
    use: ConditionalFit | None
    work: Work
    terms: Terms
    #: The keywords `confidence`, `method` and `rng` of every interval.
    how: dict[str, Any]
    marks: dict[Quoted, Interval]

    @classmethod
    def of(
        cls,
        result: Any,
        work: Work,
        how: tuple[float, str, Rng],
        asked: tuple[float | None, float | None, str],
        words: tuple[str | None, float | None],
    ) -> "Scene":
        """From (confidence, method, rng), (share, period, side) and (subject, per_year)."""
        use: Any = result if isinstance(result, ConditionalFit) else None
        model, terms = use.model if use else result, Terms.of(result.sample, *words)
        (confidence, method, rng), (share, period, side) = how, asked
        keywords = {"confidence": confidence, "method": check_choice("method", method, METHODS)}
        keywords["rng"] = seed_of(rng)
        if use is None and (share, period) != (None, None):
            raise DataError("A quantile is marked at one condition. Plot the result of the model's at().")
        questions = terms.questions(use, share, None, period)
        marks = {one: one.interval(use, work, side=side, **keywords) for one in questions}  # type: ignore[arg-type]
        return cls(model, use, work, terms, keywords, marks)

    @property
    def reference(self) -> dict[Any, Any]:
        """The condition that is asked about; failing that, the middle level of each covariate."""
        if self.use:
            return dict(self.use.condition)
        tested = self.model._specification.data.covariates
        return {label: plain(np.sort(values)[values.size // 2]) for label, values in tested.items()}

    def band(self, name: str, inputs: tuple[Any, ...], fits: list[ConditionalFit], shares: Floats) -> Any:
        """The lower and the upper limits of these quantiles of each of `fits`; None if they have none."""

        def find() -> Floats:
            progress, found = self.work.progress("Band"), []
            for fit in fits:
                self.work.check()
                with collect_warnings():  # an open end shows in the plot itself
                    found.append(tuple(fit.interval("quantile", shares, progress=progress, **self.how)))
            return np.concatenate(found, axis=1)

        try:
            return self.work.memo(f"band {name}", (*inputs, shares.tolist(), self.how), find)
        except (DataError, FitError) as error:
            warn(f"No band is drawn. {error}")
            return None


def repeated(model: Regression, condition: Mapping[Any, Any], size: int) -> dict[Any, Any]:
    """Covariates that hold `condition` in each of `size` rows."""
    tested = model._specification.data.covariates
    return {label: np.full(size, value, dtype=tested[label].dtype) for label, value in condition.items()}


@np.errstate(all="ignore")
def values_at(model: Regression, covariates: Covariates, size: int, hazards: ArrayLike) -> Floats:
    """Where the cumulative hazard is `hazards`, at `size` conditions that run along the last axis."""
    specification, fit = model._specification, model._estimate
    linked = [
        block.formula.matrix(covariates, size) @ block.basis @ fit.theta[part]
        if block
        else np.full(size, fit.theta[part][0])
        for block, part in zip(specification.blocks(fit.family), fit.slices, strict=True)
    ]
    y = fit.family.from_hazard(np.asarray(hazards, dtype=float), fit.family.from_linked(np.array(linked)))
    return fit.axis.back(y + specification.offset(covariates, size) / fit.axis.scale)


@np.errstate(all="ignore")
def moved(model: Regression, condition: Mapping[Any, Any]) -> Sample:
    """The sample as if every unit had been tested at `condition`: each keeps its place in the distribution.

    A covariate that `condition` does not name stays as it was.
    """
    data, residuals = model._specification.data, model.residuals()
    covariates = {**data.covariates, **repeated(model, condition, data.size)}
    standard, sample = model._estimate.family.probability_scale()[0], data.sample

    def move(z: Floats) -> Floats:
        finite = np.isfinite(z)
        hazards = -standard.logsf(np.where(finite, z, 0.0))
        return np.where(finite, values_at(model, covariates, data.size, hazards), z)

    entry = move(residuals.entry) if residuals.truncated else None
    found = Sample.from_intervals(move(residuals.lower), move(residuals.upper), sample.count, entry)
    rows = Rows(found.lower, found.upper, found.count, found.entry)
    return Sample._of(rows, sample.name, sample.unit, sample.account, ())
