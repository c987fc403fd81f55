"""The table of a fit's parameters and the other quantities that people quote."""

from contextlib import suppress

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.base.errors import FitError
from stats_core.families.limited import Limited
from stats_core.fitting import targets
from stats_core.fitting.estimate import Estimate
from stats_core.inference.asymptotic import linearize
from stats_core.inference.request import Request, make_request


def quoted(fit: Estimate, rate: float) -> dict[str, Request]:
    """The rows of a summary, by label."""
    family = fit.family
    names = [*targets.parameter_targets(family, fit.axis), *targets.quoted_targets(family, fit.axis)]
    params = family.params(fit.theta)
    if family.name == "weibull3" and params[2] <= 0:
        names = names[:3]
    if family.name in ("weibull", "lognormal"):
        names.remove("mean")  # it has no pivot, and one table should have one method
    if (family.log or family.name == "weibull3") and not (isinstance(family, Limited) and len(params) == 3):
        names.append("B10")
    rows = {name: make_request(fit, name, None, rate) for name in names}
    if family.name == "gev":
        rows |= {f"return level {n}": make_request(fit, "return_level", n, rate) for n in (10, 100)}
    return rows


def gradient_of(fit: Estimate, request: Request) -> tuple[float, Floats]:
    """The estimate in the data's units, and its gradient by the working parameters."""
    (value,), (gradient,) = linearize(fit, request.target, request.at)
    step = 1e-4 * max(abs(float(value)), 1e-3) if fit.family.name == "weibull3" else 1e-4
    below, middle, above = request.target.back(value + step * np.array([-1.0, 0.0, 1.0]))
    if request.target.reach > 1e3:  # a position: differences would lose digits to a large center
        stretched = fit.axis.log and not request.name.startswith("mu")
        return float(middle), gradient * fit.axis.scale * (middle if stretched else 1)
    return float(middle), gradient * (above - below) / (2 * step)


def estimates(fit: Estimate, rows: dict[str, Request]) -> pd.DataFrame:
    """Columns `estimate` and `se`, the latter missing where there is no covariance matrix."""
    values, gradients = map(np.array, zip(*(gradient_of(fit, row) for row in rows.values()), strict=True))
    se = np.full(values.size, np.nan)
    with suppress(FitError):
        size = np.abs(gradients).max(axis=1, keepdims=True)  # the square of a large unit could overflow
        se = size[:, 0] * np.sqrt(np.einsum("bi,ij,bj->b", gradients / size, fit.cov, gradients / size))
    return pd.DataFrame({"estimate": values, "se": se}, index=list(rows))


def covariance(fit: Estimate) -> pd.DataFrame:
    """The delta-method covariance of the parameters. A known one has variance 0."""
    names = list(fit.family.kinds)
    gradients = np.zeros((len(names), fit.theta.size))
    for i, name in enumerate(names):
        if fit.family.kinds[name] != "known":
            gradients[i] = gradient_of(fit, make_request(fit, name, None, 1.0))[1]
    matrix = gradients @ fit.cov @ gradients.T
    if not np.isfinite(matrix).all() or (np.diag(matrix)[gradients.any(axis=1)] == 0).any():
        raise FitError(
            "The variances are beyond the range of floating point. Express the data in other units."
        )
    return pd.DataFrame(matrix, index=names, columns=names)
