"""One interval, by whichever method."""

from typing import Any

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice, check_probability
from stats_core.base.errors import DataError, FitError, warn
from stats_core.base.interval import Interval
from stats_core.data.sample import Sample
from stats_core.families.scaled import FAR
from stats_core.fitting.estimate import Estimate
from stats_core.inference.asymptotic import profile_limits, tangent_limits, wald_limits
from stats_core.inference.modified import has_modified_root
from stats_core.inference.pivotal import Simulation, pivotal_limits, prefers_pivots, rounding_warnings
from stats_core.inference.request import Request
from stats_core.inference.trust import trust

METHODS = ("auto", "wald", "likelihood", "modified", "pivotal", "tangent")


def make_interval(
    fit: Estimate,
    sample: Sample,
    request: Request,
    confidence: float,
    method: str,
    side: str,
    how: Simulation,
) -> Interval:
    confidence, method = check_probability("confidence", confidence), check_choice("method", method, METHODS)
    side = check_choice("side", side, ("both", "lower", "upper"))
    target, tail = request.target, (1 - confidence) / (2 if side == "both" else 1)
    if method == "auto":
        approximate = "modified" if has_modified_root(fit.family) else "likelihood"
        method = "pivotal" if prefers_pivots(fit, sample, target) else approximate
    value = np.broadcast_to(target.value(fit.theta, request.at.clip(-FAR, FAR)), request.at.shape)
    _check_defined(fit, request, value)
    estimate = target.back(value)
    ends, errors = np.array([estimate, estimate]), np.zeros((2, estimate.size))
    live = np.isfinite(request.at)  # elsewhere the probability is 0 or 1 whatever the parameters
    asked, z = request._replace(at=request.at[live]), float(-special.ndtri(tail))
    notes: list[str] = []
    exact = False
    if live.any() and method == "pivotal":
        limits, spread, exact = pivotal_limits(fit, sample, target, asked.at, tail, how)
        notes += rounding_warnings(sample)
        ends[:, live], exact = target.back(limits), exact and not notes
        errors[:, live] = np.nan_to_num(target.back(limits + spread) - target.back(limits - spread)) / 2
    elif live.any() and method in ("likelihood", "modified"):
        ends[:, live] = profile_limits(fit, sample, asked, z, notes, modified=method == "modified")
    elif live.any():
        ends[:, live] = (wald_limits if method == "wald" else tangent_limits)(fit, asked, z)
        if request.name in ("cdf", "sf"):
            ends = np.where(np.isnan(ends) & np.isin(estimate, (0, 1)), estimate, ends)
            if fit.family.moving_support and np.isinf(value[live]).any():
                notes.append(
                    f"Outside the fitted support a {method} interval has no width. Use 'likelihood'."
                )
    return as_interval(
        request,
        side,
        (estimate, ends, errors),
        confidence=confidence,
        method=method,
        exact=exact,
        warnings=(*fit.warnings, *warn(*notes)),
        trust="" if exact or not live.any() else trust(fit, sample, method),
    )


def as_interval(request: Request, side: str, found: tuple[Floats, Floats, Floats], **facts: Any) -> Interval:
    """`found` holds the estimates, both rows of ends and their errors. `side` may open one end."""
    estimate, ends, errors = found
    if side != "both":
        open_end = int(side == "lower")
        ends[open_end], errors[open_end] = request.target.back(np.array(np.inf if open_end else -np.inf)), 0
    low, high, low_error, high_error = (part.reshape(request.shape) for part in (*ends, *errors))
    return Interval(
        low=low,
        high=high,
        estimate=estimate.reshape(request.shape),
        mc_error=(low_error, high_error),
        **facts,
    )


def _check_defined(fit: Estimate, request: Request, value: Floats) -> None:
    if request.name == "hazard" and not (np.isfinite(value) & np.isfinite(request.at)).all():
        raise DataError("at: a hazard has an interval only inside the support of the fitted distribution.")
    if request.name == "quantile" and fit.family.plateau and np.isinf(value).any():
        p, pi = -np.expm1(-request.at.max()), -float(np.expm1(fit.family.logsf(np.array(FAR), fit.theta)))
        raise FitError(f"Only a share pi = {pi:.4g} ever fails in this fit, so it has no {p:.4g} quantile.")
