"""Location and scale by maximum likelihood, for many right-censored samples: the inner loop of simulations.

Each standard distribution may know a shortcut. Otherwise `_newton` serves: a special case of `maximize` for
two parameters and a concave likelihood, which benchmarks/core.py shows to be several times as fast here.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Flags, Floats
from stats_core.families.estimators import LAST_STEP, Estimates, SampleColumns, take_columns, total
from stats_core.families.scaled import Points
from stats_core.families.standard import Standard, Terms

_CELLS = 40_000  # values worked on at a time, to stay in the cache
_MOST_STEPS = 200
_LARGEST_Z = 30  # a start beyond this would spend many steps on the exponential side of an extreme value
_LONGEST_MOVE = 4  # one step moves a by at most this, and adds at most this many times b to b
_LARGEST_CUT = 0.8  # and takes at most this share off b, which so stays positive
_REPACK = 0.6  # copying the unfinished samples pays once they are fewer than this share


def fit_batch(
    standard: Standard, z: ArrayLike, observed: ArrayLike = True, weight: ArrayLike = 1.0
) -> Estimates:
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
            mu[rows], sigma[rows] = _fit_columns(
                standard, z[rows].T.copy(), flags[own].T.copy(), weights[own].T.copy()
            )
    return mu, sigma


def fit_points(standard: Standard, failed: Points, stopped: Points) -> tuple[float, float]:
    """(μ, σ) for one sample of exact and right-censored values; NaN where there is none."""
    y, weight = np.concatenate([failed.y, stopped.y]), np.concatenate([failed.weight, stopped.weight])
    observed = np.arange(y.size) < failed.y.size
    mu, sigma = _fit_columns(standard, y[:, None], observed[:, None], weight[:, None])
    return float(mu[0]), float(sigma[0])


def _fit_columns(standard: Standard, z: Floats, observed: Flags, weight: Floats) -> Estimates:
    """Scale each sample to run from −1 at its first failure to 0 at its largest value, and fit it."""
    exact, used = weight * observed, weight > 0
    first = np.where(exact > 0, z, np.inf).min(axis=0)
    if not used.all():
        z = np.where(used, z, first)
    largest = z.max(axis=0)
    span = largest - first
    exists = (span > 0) & (span < np.inf)  # just when some unit outlasts the first failure
    span[~exists] = np.nan
    values = z - largest
    values /= span
    samples = SampleColumns(values, exact, weight, exact.sum(axis=0))
    quick = standard.quick_estimates(samples)
    mu, sigma = _newton(standard, samples) if quick is None else quick
    if quick is not None and (missed := exists & ~np.isfinite(mu)).any():
        mu[missed], sigma[missed] = _newton(standard, samples.take(missed))
    return first + span * (mu + 1), span * sigma


class _Kind(NamedTuple):
    """The failures, or the survivors, of all the samples."""

    terms: Callable[[Floats], Terms]
    values: Floats
    weight: Floats


def _newton(standard: Standard, samples: SampleColumns) -> Estimates:
    """Damped Newton steps in z = b·u − a, where the log-likelihood is concave (Pratt, 1981)."""
    failures = samples.failures
    center = total(samples.exact, samples.values) / failures
    u = samples.values - center
    a, b = _start(standard, u, failures, samples.units.sum(axis=0))
    kinds = [
        _Kind(terms, u[rows], weight[rows])
        for terms, weight in (
            (standard.density_terms, samples.exact),
            (standard.survival_terms, samples.censored),
        )
        if (rows := weight.any(axis=1)).any()
    ]
    mu, sigma = np.full((2, center.size), np.nan)
    index, best = np.arange(center.size), np.full(center.size, -np.inf)
    last_a = last_b = np.zeros(center.size)
    for _ in range(_MOST_STEPS):
        value, step_a, step_b = _newton_step(kinds, failures, a, b)
        rose = value >= best - 1e-12 * np.abs(best)  # up to rounding
        length = np.maximum(
            np.maximum(np.abs(step_a), step_b / b) / _LONGEST_MOVE, -step_b / b / _LARGEST_CUT
        )
        # After a rise take the step, cut to its limits. After a fall go half of the way back.
        cut, direction = np.maximum(length, 1), np.where(rose, 1, -1)
        last_a, last_b = np.where(rose, step_a / cut, last_a / 2), np.where(rose, step_b / cut, last_b / 2)
        a, b, best = a + direction * last_a, b + direction * last_b, np.where(rose, value, best)

        done = rose & (length < LAST_STEP / _LONGEST_MOVE)
        mu[index[done]], sigma[index[done]] = a[done] / b[done], 1 / b[done]
        going = ~done & ~np.isnan(b)
        if not going.any():
            break
        if going.mean() < _REPACK:
            index, a, b, last_a, last_b, best = (part[going] for part in (index, a, b, last_a, last_b, best))
            failures = take_columns(failures, going)
            kinds = [_Kind(terms, y[:, going], take_columns(weight, going)) for terms, y, weight in kinds]
    return center + mu, sigma


def _start(standard: Standard, u: Floats, failures: Floats, units: Floats) -> tuple[Floats, Floats]:
    """(a, b) of the line through the mean failure, u = 0, and the largest value on probability paper."""
    largest = u.max(axis=0)
    a = -standard.quantile(0.5 * failures / units) + 0 * largest
    last_z = standard.quantile((failures - 0.3) / (units + 0.4))  # Benard's median rank
    rise = np.maximum(last_z + a, 0.5)  # with a single failure the two heights all but coincide
    return a, np.minimum(rise / largest, _LARGEST_Z / np.abs(u).max(axis=0))


def _newton_step(kinds: list[_Kind], failures: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """The log-likelihood r·log b + Σ w·ℓ(b·u − a), and the Newton step in a and in b."""
    value, score_a, score_b = failures * np.log(b), 0 * a, failures / b
    # The information. A little is added so that it can be inverted where every term is flat.
    info_aa, info_ab, info_bb = 1e-12 * failures, 0 * a, failures / (b * b)
    for terms, u, weight in kinds:
        level, first, second = terms(b * u - a)
        value = value + total(weight, level)
        score_a, score_b = score_a - total(weight, first), score_b + total(weight, first * u)
        info_aa, second = info_aa - total(weight, second), second * u
        info_ab, info_bb = info_ab + total(weight, second), info_bb - total(weight, second * u)
    determinant = info_aa * info_bb - info_ab * info_ab
    step_a = (info_bb * score_a - info_ab * score_b) / determinant
    return value, step_a, (info_aa * score_b - info_ab * score_a) / determinant
