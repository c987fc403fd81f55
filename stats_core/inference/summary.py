"""The table of a fit's parameters and the other quantities that people quote."""

from contextlib import suppress

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.base.errors import FitError
from stats_core.fitting.estimate import Estimate
from stats_core.inference.asymptotic import linearize
from stats_core.inference.request import Located, Request, make_request


def quoted(fit: Located, rate: float) -> dict[str, Request]:
    """The rows of a summary, by label."""
    family = fit.family
    names = [*family.parameter_targets(fit.axis), *family.summary_names(fit.axis, fit.theta)]
    rows = {name: make_request(fit, name, None, rate) for name in names}
    return rows | {
        f"return level {n}": make_request(fit, "return_level", n, rate) for n in family.return_periods
    }


def gradient_of(fit: Estimate, request: Request) -> tuple[float, Floats]:
    """The estimate in the data's units, and its gradient by the working parameters."""
    (value,), (gradient,) = linearize(fit, request.target, request.at)
    assert request.target.slope is not None
    return float(request.target.back(value)), gradient * request.target.slope(value)


def estimates(fit: Estimate, rows: dict[str, Request]) -> pd.DataFrame:
    """Columns `estimate` and `se`, the latter missing where there is no covariance matrix."""
    values, gradients = map(np.array, zip(*(gradient_of(fit, row) for row in rows.values()), strict=True))
    se = np.full(values.size, np.nan)
    with suppress(FitError):
        # The square of a large unit could overflow. The gradient of what is held is 0.
        size = np.maximum(np.abs(gradients).max(axis=1, keepdims=True), np.finfo(float).tiny)
        se = size[:, 0] * np.sqrt(np.einsum("bi,ij,bj->b", gradients / size, fit.cov, gradients / size))
    return pd.DataFrame({"estimate": values, "se": se}, index=list(rows))


def covariance(fit: Estimate) -> pd.DataFrame:
    """The delta-method covariance of the parameters. A known or held one has variance 0."""
    names = list(fit.family.parameters)
    gradients = np.zeros((len(names), fit.theta.size))
    for i, name in enumerate(names):
        if name in fit.family.estimated:
            gradients[i] = gradient_of(fit, make_request(fit, name, None, 1.0))[1]
    matrix = gradients @ fit.cov @ gradients.T
    if not np.isfinite(matrix).all() or (np.diag(matrix)[gradients.any(axis=1)] == 0).any():
        raise FitError(
            "The variances are beyond the range of floating point. Express the data in other units."
        )
    return pd.DataFrame(matrix, index=names, columns=names)
