"""Wald, tangent and likelihood-ratio limits, plain or modified.

`z` is the normal quantile of the one-sided level.
"""

import numpy as np
from scipy import special

from stats_core.base.arrays import Flags, Floats
from stats_core.base.errors import DataError
from stats_core.data.sample import Sample
from stats_core.families.scaled import FAR
from stats_core.families.targets import Target
from stats_core.fitting.bounded import bounded_contour, edge_degrees
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.profile import profile_points
from stats_core.inference.modified import check_modified, modified_points
from stats_core.inference.request import Request
from stats_core.numerics.derivatives import jacobian

_SIDES = np.array([[-1.0], [1.0]])


def linearize(fit: Estimate, target: Target, at: Floats) -> tuple[Floats, Floats]:
    """The target on its working scale, and its gradient, with a row for each `at`."""
    return jacobian(lambda theta: target.value(theta, at[:, None]), np.tile(fit.theta[:, None], at.size))


def _se(fit: Estimate, gradient: Floats) -> Floats:
    return np.sqrt(np.einsum("bi,ij,bj->b", gradient, fit.cov, gradient))


def wald_limits(fit: Estimate, request: Request, z: float) -> Floats:
    """On the target's working scale, except that a mixture's probabilities are F ± z·se, clipped."""
    if fit.family.modes and request.name in ("cdf", "sf"):
        logsf, slopes = fit.family.logsf_and_score(request.at, fit.theta)
        middle = np.exp(logsf) if request.name == "sf" else -np.expm1(logsf)
        return np.clip(middle + _SIDES * z * _se(fit, (np.exp(logsf) * slopes).T), 0, 1)
    value, gradient = linearize(fit, request.target, request.at)
    return request.target.back(value + _SIDES * z * _se(fit, gradient))


def tangent_limits(fit: Estimate, request: Request, z: float) -> Floats:
    """F̂ at y ∓ z·se(F̂)/(dF̂/dy): Hong, Meeker and Escobar's band, which stays in [0, 1] by itself."""
    if request.name not in ("cdf", "sf"):
        raise DataError(f"method: 'tangent' gives bands for 'cdf' and 'sf' only, not for {request.name!r}.")
    family, y = fit.family, request.at
    logsf, slopes = family.logsf_and_score(y, fit.theta)
    hazard = np.exp(family.logpdf(y, fit.theta) - logsf)
    shift = np.where(logsf > -1e10, z * _se(fit, (slopes / hazard).T), 0)  # beyond, the hazard has no digits
    moved = family.logsf((y + _SIDES * np.nan_to_num(shift)).clip(-FAR, FAR), fit.theta)
    return np.exp(moved[::-1]) if request.name == "sf" else 0.0 - np.expm1(moved)


def profile_limits(
    fit: Estimate, sample: Sample, request: Request, z: float, notes: list[str], modified: bool
) -> Floats:
    """Likelihood-ratio limits, plain or `modified`. Warnings are added to `notes`.

    If every unit entered late, the data may allow a population that has all but failed by the first entry.
    The early side of every quantile and probability is then open. A search finds that out at the first
    failure, but at later points it can stop on a lesser ridge. So the first failure is searched with them.
    """

    def limits(at: Floats) -> Floats:
        asked = request._replace(at=at)
        return (
            modified_limits(fit, sample, asked, z, notes)
            if modified
            else likelihood_limits(fit, asked, z, notes)
        )

    family, rows = fit.family, fit.condensed
    on_curve = request.name in ("cdf", "sf", "quantile")
    if not (on_curve and z > 0 and family.unimodal and fit.theta.size > 1 and rows.first_entry > -np.inf):
        return limits(request.at)
    first, quantile = np.array([rows.first_upper]), request.name == "quantile"
    found = limits(np.append(request.at, -family.logsf(first, fit.theta) if quantile else first))
    ends, early = found[:, :-1], int(request.name == "cdf")
    open_end = request.target.back(_SIDES[early] * np.inf)
    if found[early, -1] == open_end:
        ends[early, quantile | (request.at > rows.first_entry)] = open_end
        notes.append(
            "Every unit entered late, and the data cannot rule out that nearly all of the population failed "
            "before the first entry. One end of the interval is therefore open."
        )
    return ends


def modified_limits(fit: Estimate, sample: Sample, request: Request, z: float, notes: list[str]) -> Floats:
    """Where r* is ±z. Warnings are added to `notes`."""
    check_modified(fit.family)
    target, at = request.target, request.at
    value, gradient = linearize(fit, target, at)
    limits = np.array([value, value])
    points = np.flatnonzero(np.isfinite(gradient).all(axis=1) & gradient.any(axis=1))  # not what is held
    if points.size:
        found = modified_points(fit, sample, target, np.tile(at[points], 2), np.repeat([z, -z], points.size))
        if not found.settled.all():
            notes.append(
                "The modified likelihood ratio is unstable here, and the interval may be too narrow."
            )
        limits[:, points] = found.value.reshape(2, -1)
    return target.back(limits)


def likelihood_limits(fit: Estimate, request: Request, z: float, notes: list[str]) -> Floats:
    """Where the profile log-likelihood has fallen by z²/2. Warnings are added to `notes`."""
    target, at = request.target, request.at
    if not fit.family.regular:
        return target.back(_bounded_limits(fit, target, at, z, notes))
    limits = np.broadcast_to(target.value(fit.theta, at), (2, at.size)).copy()
    if abs(z) < 1e-6:
        return target.back(limits)
    gradient = linearize(fit, target, at)[1]
    outside = ~np.isfinite(gradient).all(axis=1)
    wanted = np.tile(~outside & gradient.any(axis=1), (2, 1))  # what is held has no width
    if fit.family.plateau and request.name == "quantile":
        wanted[1] &= -np.expm1(-at) < _least_plateau(fit, fit.family.plateau, abs(z))
        limits[1, ~wanted[1]] = np.inf  # the cdf may level off before it reaches p
    unbounded, unsettled = None, np.zeros(limits.shape, dtype=bool)
    if wanted.any():
        sides, points = wanted.nonzero()
        found = profile_points(fit, target, at[points], abs(z) * (1.0 - 2 * sides))
        limits[wanted], unsettled[wanted] = found.value, ~found.settled
        unbounded = fit.family.unbounded_beyond(found.theta.T)
    ends, again = target.back(limits), unsettled | outside
    if fit.family.moving_support and request.name in ("cdf", "sf") and again.any():
        cdf, rough = _by_quantiles(fit, at, abs(z))
        other, rough = (cdf, rough) if request.name == "cdf" else (1 - cdf[::-1], rough[::-1])
        wider = np.array([np.minimum(ends[0], other[0]), np.maximum(ends[1], other[1])])
        ends, unsettled = np.where(again, wider, ends), again & rough
    if unbounded:
        notes.append(
            "The likelihood-ratio region reaches the shape past which the likelihood is unbounded, and is "
            "cut off there. sc.fiducial_draws is more reliable for this data."
        )
    elif unsettled.any():
        notes.append("The profile likelihood is irregular here, and the interval may be too narrow.")
    return ends if z > 0 else ends[::-1]


def _least_plateau(fit: Estimate, name: str, z: float) -> Floats:
    """The lower limit of the share that can ever fail."""
    share, unused = fit.family.parameter_targets(fit.axis)[name], np.zeros(1)
    held = name not in fit.family.estimated
    return share.back(
        share.value(fit.theta, unused) if held else profile_points(fit, share, unused, np.array([z])).value
    )


def _by_quantiles(fit: Estimate, y: Floats, z: float) -> tuple[Floats, Flags]:
    """Limits of the cdf, read off the band of the quantiles; and which of them are unsettled.

    It is the same band, but quantiles stay smooth where an end of the support passes y.
    """
    grid = np.r_[np.linspace(-20, -11, 10), np.linspace(-10, 3, 40)]  # log cumulative hazard
    target = fit.family.quantile_target(fit.axis)
    found = profile_points(fit, target, np.tile(np.exp(grid), 2), np.repeat([-z, z], grid.size))
    curves = np.maximum.accumulate(found.value.reshape(2, -1).clip(-FAR, FAR), axis=1)
    where = np.array([np.interp(y, curve, grid, -np.inf, np.inf) for curve in curves])
    nearest = grid.searchsorted(where).clip(max=grid.size - 1)
    return -np.expm1(-np.exp(where)), ~np.take_along_axis(found.settled.reshape(2, -1), nearest, axis=1)


def _bounded_limits(fit: Estimate, target: Target, at: Floats, z: float, notes: list[str]) -> Floats:
    drop = special.chdtri(edge_degrees(fit.family), 2 * special.ndtr(-abs(z))) / 2
    contour = bounded_contour(fit.family, fit.condensed, fit.theta, drop)
    values = np.broadcast_to(target.value(contour, at[:, None]), (at.size, contour.shape[1]))
    notes.append(f"The {fit.family.name} likelihood peaks on an edge, so this interval is wide on purpose.")
    return np.array([values.min(axis=1), values.max(axis=1)])[:: 1 if z > 0 else -1]
