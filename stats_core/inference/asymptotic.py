"""Wald, tangent and likelihood-ratio limits. `z` is the normal quantile of the one-sided level."""

import numpy as np
from scipy import special

from stats_core.base.arrays import Flags, Floats
from stats_core.base.errors import DataError
from stats_core.families.limited import Limited
from stats_core.families.shaped import Shaped
from stats_core.fitting import targets
from stats_core.fitting.bounded import bounded_contour, edge_degrees
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.newton import jacobian
from stats_core.fitting.profile import profile_limits
from stats_core.fitting.targets import Target
from stats_core.inference.request import Request

_SIDES = np.array([[-1.0], [1.0]])


def linearize(fit: Estimate, target: Target, at: Floats) -> tuple[Floats, Floats]:
    """The target on its working scale, and its gradient, with a row for each `at`."""
    return jacobian(lambda theta: target.value(theta, at[:, None]), np.tile(fit.theta[:, None], at.size))


def _se(fit: Estimate, gradient: Floats) -> Floats:
    return np.sqrt(np.einsum("bi,ij,bj->b", gradient, fit.cov, gradient))


def wald_limits(fit: Estimate, request: Request, z: float) -> Floats:
    """On the target's working scale, except that a mixture's probabilities are F ± z·se, clipped."""
    if isinstance(fit.family, Limited) and request.name in ("cdf", "sf"):
        logsf, slopes = fit.family.logsf(request.at, fit.theta)
        middle = np.exp(logsf) if request.name == "sf" else -np.expm1(logsf)
        return np.clip(middle + _SIDES * z * _se(fit, (np.exp(logsf) * slopes).T), 0, 1)
    value, gradient = linearize(fit, request.target, request.at)
    return request.target.back(value + _SIDES * z * _se(fit, gradient))


def tangent_limits(fit: Estimate, request: Request, z: float) -> Floats:
    """F̂ at y ∓ z·se(F̂)/(dF̂/dy): Hong, Meeker and Escobar's band, which stays in [0, 1] by itself."""
    if request.name not in ("cdf", "sf"):
        raise DataError(f"method: 'tangent' gives bands for 'cdf' and 'sf' only, not for {request.name!r}.")
    family, y = fit.family, request.at
    logsf, slopes = family.logsf(y, fit.theta)
    hazard = np.exp(family.logpdf(y, fit.theta)[0] - logsf)
    shift = np.where(logsf > -1e10, z * _se(fit, (slopes / hazard).T), 0)  # beyond, the hazard has no digits
    moved = family.logsf((y + _SIDES * np.nan_to_num(shift)).clip(-1e100, 1e100), fit.theta)[0]
    return np.exp(moved[::-1]) if request.name == "sf" else 0.0 - np.expm1(moved)


def likelihood_limits(fit: Estimate, request: Request, z: float, notes: list[str]) -> Floats:
    """Where the profile log-likelihood has fallen by z²/2. Doubts are added to `notes`."""
    target, at = request.target, request.at
    if not fit.family.regular:
        return target.back(_bounded_limits(fit, target, at, z, notes))
    limits = np.broadcast_to(target.value(fit.theta, at), (2, at.size)).copy()
    if abs(z) < 1e-6:
        return target.back(limits)
    wanted = np.isfinite(linearize(fit, target, at)[1]).all(axis=1) & np.ones((2, 1), dtype=bool)
    outside = ~wanted[0]
    if fit.family.name == "lfp" and request.name == "quantile":
        # If π may be as small as p, the quantile may not exist.
        pi = targets.parameter_targets(fit.family, fit.axis)["pi"]
        least = pi.back(profile_limits(fit, pi, np.zeros(1), -np.ones(1), abs(z)).value)
        wanted[1] &= -np.expm1(-at) < least
        limits[1, ~wanted[1]] = np.inf
    walled, unsettled = False, np.zeros(limits.shape, dtype=bool)
    if wanted.any():
        sides, points = wanted.nonzero()
        found = profile_limits(fit, target, at[points], 2.0 * sides - 1, abs(z))
        limits[wanted], unsettled[wanted], walled = found.value, ~found.settled, found.walled
    ends, again = target.back(limits), unsettled | outside
    if isinstance(fit.family, Shaped) and request.name in ("cdf", "sf") and again.any():
        cdf, rough = _by_quantiles(fit, at, abs(z))
        other, rough = (cdf, rough) if request.name == "cdf" else (1 - cdf[::-1], rough[::-1])
        wider = np.array([np.minimum(ends[0], other[0]), np.maximum(ends[1], other[1])])
        ends, unsettled = np.where(again, wider, ends), again & rough
    if walled:
        notes.append(
            "The likelihood-ratio region reaches the shape past which the likelihood is unbounded, and is "
            "cut off there. sc.fiducial_draws is more reliable for this data."
        )
    elif unsettled.any():
        notes.append("The profile likelihood is irregular here, and the interval may be too narrow.")
    return ends if z > 0 else ends[::-1]


def _by_quantiles(fit: Estimate, y: Floats, z: float) -> tuple[Floats, Flags]:
    """Limits of the cdf, read off the band of the quantiles; and which of them are unsettled.

    It is the same band, but quantiles stay smooth where an end of the support passes y.
    """
    grid = np.r_[np.linspace(-20, -11, 10), np.linspace(-10, 3, 40)]  # log cumulative hazard
    target = targets.quantile_target(fit.family, fit.axis)
    found = profile_limits(fit, target, np.tile(np.exp(grid), 2), np.repeat([1.0, -1.0], grid.size), z)
    curves = np.maximum.accumulate(found.value.reshape(2, -1).clip(-1e100, 1e100), axis=1)
    where = np.array([np.interp(y, curve, grid, -np.inf, np.inf) for curve in curves])
    nearest = grid.searchsorted(where).clip(max=grid.size - 1)
    return -np.expm1(-np.exp(where)), ~np.take_along_axis(found.settled.reshape(2, -1), nearest, axis=1)


def _bounded_limits(fit: Estimate, target: Target, at: Floats, z: float, notes: list[str]) -> Floats:
    drop = special.chdtri(edge_degrees(fit.family), 2 * special.ndtr(-abs(z))) / 2
    contour = bounded_contour(fit.family, fit.brief, fit.theta, drop)
    values = np.broadcast_to(target.value(contour, at[:, None]), (at.size, contour.shape[1]))
    notes.append(f"The {fit.family.name} likelihood peaks on an edge, so this interval is wide on purpose.")
    return np.array([values.min(axis=1), values.max(axis=1)])[:: 1 if z > 0 else -1]
