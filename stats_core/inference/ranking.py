"""Several families on one sample, ranked."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.errors import DataError, FitError
from stats_core.data.sample import Sample, as_sample
from stats_core.families import FAMILIES
from stats_core.families.scaled import ScaledRows
from stats_core.fitting.condense import condense
from stats_core.fitting.distance import Reference
from stats_core.fitting.estimate import Estimate, estimate
from stats_core.inference.fitted import Fit
from stats_core.inference.model import SampleModel

DEFAULT_FAMILIES = tuple(name for name, family in FAMILIES.items() if family.ranked)
_EDGE = "Its support is fitted to the extreme values, which flatters its likelihood: rank it with caution."


class SharedRows:
    """Fits families to one sample. Those that standardise alike share their rows: most of the work."""

    def __init__(self) -> None:
        self._rows: dict[tuple[object, ...], tuple[ScaledRows, ScaledRows]] = {}
        self._estimates: dict[SampleModel, Estimate] = {}

    def estimate(self, model: SampleModel, sample: Sample) -> Estimate:
        if model not in self._estimates:
            self._estimates[model] = self._fit(model, sample)
        return self._estimates[model]

    def _fit(self, model: SampleModel, sample: Sample) -> Estimate:
        family = model.family
        if model.select(sample)[0] is not sample:
            raise DataError("Some values do not exceed the threshold, so its likelihood would not compare.")
        axis = (family.log, family.takes_threshold, family.origin, family.unit)
        if axis not in self._rows:
            rows = model.rows(sample)
            self._rows[axis] = rows, condense(rows)
        return estimate(family, *self._rows[axis])


def compare(
    data: Any, families: Iterable[str] | None = None, *, threshold: float | None = None
) -> pd.DataFrame:
    """Fit several families and rank them, best first.

    Parameters
    ----------
    data : Sample, DataFrame, Series, array or scipy.stats.CensoredData
    families : list of str, optional
        By default the exponential and the gamma, and the normal, logistic, SEV and LEV families with their
        log forms.
    threshold : float, optional
        The known threshold of "gpd". All the data must exceed it, or likelihoods would not compare.

    Returns
    -------
    DataFrame
        Indexed by family, with columns `loglik`, `aic`, `aicc`, `bic`, `ks` (the largest gap between the
        fitted cdf and the Kaplan–Meier or Turnbull estimate, discounted where few units are watched) and
        `note`. The order is by AICc, or by AIC where the sample is too small for every family to have one;
        ``attrs["criterion"]`` says which.
        A family that cannot be fitted comes last, with missing figures and the reason in `note`.

    Raises
    ------
    DataError, FitError
        If no family at all can be fitted.

    Examples
    --------
    >>> import stats_core as sc
    >>> list(sc.compare([1.2, 1.9, 2.4, 3.8, 5.5, 9.1, 17.0, 46.0], ["normal", "lognormal"]).index)
    ['lognormal', 'normal']
    """
    sample = as_sample(data)
    names = DEFAULT_FAMILIES if families is None else [families] if isinstance(families, str) else families
    models = {model.family.name: model for model in map(SampleModel.named, names)}
    if not models:
        raise DataError("families: expected at least one family, got none.")
    if threshold is not None:
        takers = [name for name, model in models.items() if model.family.takes_threshold]
        if not takers:
            raise DataError("threshold: only 'gpd' takes one, and it is not among the families.")
        models |= {name: SampleModel.named(name, threshold) for name in takers}
    return rank(sample, models, SharedRows())


def rank(sample: Sample, models: Mapping[str, SampleModel], shared: SharedRows) -> pd.DataFrame:
    """The table of `compare`, which takes from `shared` the fits that it has already made."""
    reference, rows, errors = Reference.of(sample), {}, []
    for name, model in models.items():
        try:
            one = Fit(sample, (), model, shared.estimate(model, sample))
        except (DataError, FitError) as error:
            errors.append(error)
            rows[name] = (*[np.nan] * 5, str(error))
        else:
            on_edge = not model.family.regular or (model.family.takes_threshold and model.threshold is None)
            note = " ".join([*one._estimate.warnings, *[_EDGE] * on_edge])
            rows[name] = (
                one.loglik,
                one.aic,
                one.aicc,
                one.bic,
                reference.distance(one._estimate, "ks"),
                note,
            )
    if len(errors) == len(models):
        raise errors[0]
    table = pd.DataFrame.from_dict(rows, "index", columns=["loglik", "aic", "aicc", "bic", "ks", "note"])
    criterion = "aic" if np.isinf(table["aicc"]).any() else "aicc"
    table = table.sort_values(criterion, kind="stable").rename_axis("family")
    table.attrs["criterion"] = criterion
    return table
