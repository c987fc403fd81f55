"""A regression beside others: separate fits at each level, other families, and smaller models."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stats_core.base.errors import DataError, FitError, collect_warnings
from stats_core.inference.fitted import fit
from stats_core.regression.checks import ModelTest, rival_families
from stats_core.regression.estimate import regression_family

if TYPE_CHECKING:
    from stats_core.regression.model import Regression

_MOST_LEVELS = 200  # each takes a fit of its own
_WITHIN = 1e-7  # what rounding may leave of a column, of mean square 1, that lies within another design


def level_table(model: "Regression") -> pd.DataFrame:
    data, rows = model._specification.data, []
    codes, first_rows = data.levels
    if first_rows.size > _MOST_LEVELS:
        raise DataError(
            f"The covariates take {first_rows.size:,} combinations of values, too many to list as levels."
        )
    for level, row in enumerate(first_rows.tolist()):
        sample, there = data.part(codes == level), model._at(data.condition(row))
        facts: dict[Any, Any] = {"units": sample.n, "failures": sample.failures, **there.params}
        try:
            with collect_warnings():
                own, note = dict(fit(sample, model.family).params), ""
        except FitError as error:
            own, note = dict.fromkeys(there.params, np.nan), str(error)
        rows.append(facts | {f"separate {name}": value for name, value in own.items()} | {"note": note})
    tested = pd.DataFrame({label: values[first_rows] for label, values in data.covariates.items()})
    index = (
        None
        if tested.empty
        else pd.MultiIndex.from_frame(tested)
        if tested.shape[1] > 1
        else tested.iloc[:, 0]
    )
    return pd.DataFrame(rows, index=index)


def rank_families(model: "Regression", names: Iterable[str] | None) -> pd.DataFrame:
    own = model._estimate.family
    names = [names] if isinstance(names, str) else names
    families = [own, *rival_families(own)] if names is None else list(map(regression_family, names))
    if not families:
        raise DataError("families: expected at least one family, got none.")
    rows: dict[str, tuple[Any, ...]] = {}
    for family in families:
        try:
            one = model if family == own else model._fitted(model._specification, family)
            rows[family.name] = (one.loglik, one.aic, one.aicc, one.bic, "")
        except (DataError, FitError) as error:
            rows[family.name] = (*[np.nan] * 4, str(error))
    table = pd.DataFrame.from_dict(rows, "index", columns=["loglik", "aic", "aicc", "bic", "note"])
    criterion = "aic" if np.isinf(table["aicc"]).any() else "aicc"
    table = table.sort_values(criterion, kind="stable").rename_axis("family")
    table.attrs["criterion"] = criterion
    return table


def test_nested(larger: "Regression", smaller: "Regression") -> ModelTest:
    if not isinstance(smaller, type(larger)):
        raise DataError(f"smaller: expected the result of sc.regress, got {type(smaller).__name__}.")
    parts = ("lower", "upper", "count", "entry")
    if not all(np.array_equal(getattr(larger.sample, part), getattr(smaller.sample, part)) for part in parts):
        raise DataError("The two models were fitted to different data, so their likelihoods do not compare.")
    if larger.family != smaller.family:
        raise DataError("Models of two families are not nested. Rank them with compare().")
    big, small = larger._estimate, smaller._estimate
    df = big.theta.size - small.theta.size
    offsets = [
        one._specification.offset(one._specification.data.covariates, one._specification.data.size)
        for one in (larger, smaller)
    ]
    nested = all(map(_includes, big.likelihood.designs, small.likelihood.designs))
    if df < 1 or not nested or not np.allclose(offsets[0], offsets[1]):
        raise DataError(
            f"The model on {smaller.formula} is not a special case of that on {larger.formula}. Call test() "
            "on the larger model; to compare models that are not nested, use their aicc."
        )
    return ModelTest.of(2 * (larger.loglik - smaller.loglik), df, big.rows.events, big.theta.size - 1)


def _includes(larger: Any, smaller: Any) -> bool:
    if smaller is None or larger is None:
        return smaller is None
    return bool(np.abs(smaller - larger @ np.linalg.lstsq(larger, smaller)[0]).max() < _WITHIN)
