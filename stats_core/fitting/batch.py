"""Maximum likelihood for many samples at once: the inner loop of every simulation.

Inside, a sample is a column, so that sums run over whole rows of memory.
"""

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Flags, Floats
from stats_core.families.standard import Standard
from stats_core.families.standards import EXPONENTIAL, LEV, NORMAL, SEV, UNIFORM

_CELLS = 40_000  # values worked on at a time, to stay in the cache
_STEP = 1e-5  # convergence is quadratic: a last step this small leaves an error near its square

Pair = tuple[Floats, Floats]


def fit_batch(standard: Standard, z: ArrayLike, observed: ArrayLike = True, weight: ArrayLike = 1.0) -> Pair:
    """The estimates (mu, sigma) for each row of the matrix `z`; NaN for a row that has none.

    Values are exact where `observed`, else right censored. `observed` and `weight` broadcast against `z`.
    A value of weight 0 is ignored, whatever it is.
    """
    z = np.atleast_2d(np.asarray(z, dtype=float))
    flags, weights = np.atleast_2d(np.asarray(observed, bool)), np.atleast_2d(np.asarray(weight, float))
    shape = (max(len(flags), len(weights)), z.shape[1])
    flags, weights = np.broadcast_to(flags, shape), np.broadcast_to(weights, shape)
    mu, sigma = np.empty((2, len(z)))
    size = max(_CELLS // z.shape[1], 16)
    with np.errstate(all="ignore"):
        for start in range(0, len(z), size):
            rows = slice(start, start + size)
            own = rows if shape[0] > 1 else slice(None)
            mu[rows], sigma[rows] = _fit(
                standard, z[rows].T.copy(), flags[own].T.copy(), weights[own].T.copy()
            )
    return mu, sigma


def _total(weight: Floats, values: Floats) -> Floats:
    return weight[:, 0] @ values if weight.shape[1] == 1 else np.einsum("ij,ij->j", weight, values)


def _take(array: Floats, samples: Flags) -> Floats:
    """Some samples of an array that may be shared by all."""
    return array if array.shape[-1] == 1 else array[..., samples]


def _fit(standard: Standard, z: Floats, observed: Flags, weight: Floats) -> Pair:
    exact, used = weight * observed, weight > 0
    first = np.where(exact > 0, z, np.inf).min(axis=0)
    if not used.all():
        z = np.where(used, z, first)
    top = z.max(axis=0)
    span = top - first  # an estimate exists just when some unit outlasts the first failure
    span[~((span > 0) & (span < np.inf))] = np.nan
    u = z - top
    u /= span
    r = exact.sum(axis=0)
    if standard == SEV:
        mu, sigma = _smallest_extreme(u, exact, weight, r)
    elif standard == EXPONENTIAL:
        return first + 0 * span, span * _total(weight, np.maximum(u + 1, 0)) / r
    elif standard == UNIFORM:
        return first + 0 * span, span * _uniform_width(np.maximum(u + 1, 0), exact, weight - exact, r)
    elif standard == NORMAL and (observed | ~used).all():
        mu = _total(exact, u) / r
        sigma = np.sqrt(_total(exact, np.square(u - mu)) / r)
    elif standard == LEV and (observed | ~used).all():
        mu, sigma = _smallest_extreme(-1 - u, exact, weight, r)
        mu = -1 - mu
    else:
        mu, sigma = _newton(standard, u, exact, weight - exact, r)
    return top + span * mu, span * sigma


def _uniform_width(d: Floats, exact: Floats, censored: Floats, r: Floats) -> Floats:
    """With s = 1/σ, solve r = Σ w·s·d/(1 − s·d) over censored distances d from the first failure."""
    stops = np.where(censored > 0, d, 0)
    last = stops.max(axis=0)
    root = r / (r + _total(censored, (stops == last) * 1.0)) / last  # exact for one censoring time
    s = np.minimum(root, 1 / np.where(exact > 0, d, 0).max(axis=0))
    for _ in range(100):  # the sum is convex and s starts above the root, so Newton steps fall onto it
        room = 1 / (1 - s * stops)
        excess = s * _total(censored, stops * room) - r
        step = np.where(excess > 0, excess / _total(censored, stops * room * room), 0)
        s = s - step
        if not (step > 1e-13 * s).any():
            break
    return 1 / s


def _smallest_extreme(u: Floats, exact: Floats, weight: Floats, r: Floats) -> Pair:
    """Solve the profile equation 1/b = m − mean failure, with m the mean of u ≤ 0 weighted by w·eᵇᵘ."""
    gap = -_total(exact, u) / r
    b = (1 + r / weight.sum(axis=0)) / gap
    work = np.empty_like(u)
    for _ in range(12):
        np.exp(np.multiply(u, b, out=work), out=work)
        mass = _total(weight, work)
        mean = _total(weight, np.multiply(work, u, out=work)) / mass
        variance = _total(weight, np.multiply(work, u, out=work)) / mass - mean * mean
        c = gap + mean - variance * b  # taking m as linear in b leaves a quadratic with one positive root
        step = 2 / (c + np.sqrt(c * c + 4 * variance)) - b
        b = b + step
        moving = np.abs(step) > _STEP * b
        if not moving.any():
            break
    mu, sigma = (np.log(mass / r) + step * (mean + 0.5 * step * variance)) / b, 1 / b
    failed = ~np.isnan(gap) & (moving | ~np.isfinite(mu))
    if failed.any():
        parts = (_take(part, failed) for part in (u, exact, weight - exact, r))
        mu[failed], sigma[failed] = _newton(SEV, *parts)
    return mu, sigma


def _newton(standard: Standard, u: Floats, exact: Floats, censored: Floats, r: Floats) -> Pair:
    """Damped Newton on z = b·u − a, in which the log-likelihood is concave."""
    center = _total(exact, u) / r
    u = u - center
    n = r + censored.sum(axis=0)
    # Start from the line through the mean failure and the largest value on probability paper.
    a = -standard.quantile(0.5 * r / n) + 0 * center
    b = (standard.quantile((r - 0.3) / (n + 0.4)).clip(0.5 - a) + a) / -center
    b = np.minimum(b, 30 / np.abs(u).max(axis=0))
    groups = []
    for terms, weight in ((standard.density_terms, exact), (standard.survival_terms, censored)):
        if (rows := weight.any(axis=1)).any():
            groups.append((terms, u[rows], weight[rows]))
    mu, sigma = np.full((2, center.size), np.nan)
    index, best = np.arange(center.size), np.full(center.size, -np.inf)
    da = db = np.zeros(center.size)
    for _ in range(200):
        value, ga, gb, haa, hab, hbb = r * np.log(b), 0 * a, r / b, 0 * a, 0 * a, r / (b * b)
        for terms, y, weight in groups:
            level, slope, curve = terms(b * y - a)
            value = value + _total(weight, level)
            ga, gb = ga - _total(weight, slope), gb + _total(weight, slope * y)
            haa, curve = haa - _total(weight, curve), curve * y
            hab, hbb = hab + _total(weight, curve), hbb - _total(weight, curve * y)
        rose = value >= best - 1e-12 * np.abs(best)
        haa = haa + 1e-12 * r
        det = haa * hbb - hab * hab
        ta, tb = (hbb * ga - hab * gb) / det, (haa * gb - hab * ga) / det
        size = np.maximum(np.abs(ta) / 4, np.maximum(tb / 4, -1.25 * tb) / b)
        # After a fall, go half of the way back.
        ta, tb = ta / np.maximum(size, 1), tb / np.maximum(size, 1)
        a, b = a + np.where(rose, ta, -da / 2), b + np.where(rose, tb, -db / 2)
        da, db, best = np.where(rose, ta, da / 2), np.where(rose, tb, db / 2), np.where(rose, value, best)
        done = rose & (size < _STEP / 4)
        mu[index[done]], sigma[index[done]] = a[done] / b[done], 1 / b[done]
        going = ~done & ~np.isnan(b)
        if not going.any():
            break
        if going.mean() < 0.6:
            index, a, b, da, db, best = (part[going] for part in (index, a, b, da, db, best))
            r = _take(r, going)
            groups = [(terms, y[:, going], _take(weight, going)) for terms, y, weight in groups]
    return center + mu, sigma
