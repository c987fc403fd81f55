"""The fast path for Type II samples: single precision, and a start from which two Newton steps suffice.

Single precision lets the processor take several exponentials at once. It moves an estimate by about 1e-5, far
below any simulation error. `fit_batch` is the general path, and takes over any sample that fails here. A
sample is a column.
"""

from functools import lru_cache

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.families import Standard
from stats_core.families.single_precision import Singles
from stats_core.fitting.batch import fit_batch
from stats_core.simulation.designs import Type2

LEAST_FAILURES = 5  # with fewer, a sample's range can be so small that rounding shows
_LAST_STEP = 2e-3  # convergence is quadratic: a last step this small leaves an error near its square
_MOST_STEPS = 10


def fit(standard: Standard, design: Type2, z: Singles) -> tuple[Floats, Floats]:
    """Maximum likelihood. u is each failure less the last, over a linear estimate of σ."""
    last = z[-1]
    u = z - last
    location, unit = _linear_weights(standard, design) @ u
    u /= unit
    a, b = _newton(standard, design, u, (location / unit).astype(float))
    mu, sigma = last + unit * a / b, unit / b
    if (rest := ~(sigma > 0)).any():
        mu[rest], sigma[rest] = fit_batch(
            standard, *design.batch(z[:, rest].T.astype(float), np.ones(design.r))
        )
    return mu, sigma


@np.errstate(all="ignore")
def _newton(standard: Standard, design: Type2, u: Singles, a: Floats) -> Floats:
    """The (a, b) that make b·u − a a standard sample; NaN where the steps did not converge."""
    b, active, found = np.ones(a.size), np.arange(a.size), np.full((2, a.size), np.nan)
    for _ in range(_MOST_STEPS):
        step_a, step_b = _newton_step(standard, design, u, a, b)
        a, b = a + step_a, b + step_b
        done = (np.abs(step_a) < _LAST_STEP) & (np.abs(step_b) < _LAST_STEP * b)
        if done.mean() > 0.5:  # copying the others costs about as much as a step for all
            found[:, active[done]], going = (a[done], b[done]), np.flatnonzero(~done)
            active, a, b, u = active[going], a[going], b[going], u.take(going, axis=1)
            if not active.size:
                break
    return found


def _newton_step(
    standard: Standard, design: Type2, u: Singles, a: Floats, b: Floats
) -> tuple[Floats, Floats]:
    """For the log-likelihood r·log b + Σ log φ(b·u − a) + (n − r)·log S(−a)."""
    assert standard.single_precision is not None
    z = u * b.astype(np.float32)
    z -= a.astype(np.float32)
    slope, curvature = standard.single_precision.derivatives(z)
    score_a, info_aa = -slope.sum(axis=0).astype(float), curvature.sum(axis=0).astype(float)
    score_b = design.r / b + np.einsum("ij,ij->j", slope, u)
    curvature *= u
    info_ab = -curvature.sum(axis=0).astype(float)
    info_bb = design.r / (b * b) + np.einsum("ij,ij->j", curvature, u)
    if survivors := design.n - design.r:
        _, first, second = standard.survival_terms(-a)
        score_a, info_aa = score_a - survivors * first, info_aa - survivors * second
    determinant = info_aa * info_bb - info_ab * info_ab
    return (
        (info_bb * score_a - info_ab * score_b) / determinant,
        (info_aa * score_b - info_ab * score_a) / determinant,
    )


@lru_cache(maxsize=64)
def _linear_weights(standard: Standard, design: Type2) -> Singles:
    """Rows that give μ̂ and σ̂ to first order: the likelihood equations, linearised at a typical sample."""
    typical = standard.quantile((np.arange(design.r) + 0.6) / (design.n + 0.2))
    mu, sigma = fit_batch(standard, *design.batch(typical[None], np.ones(design.r)))
    t = (typical - mu) / sigma
    _, slope, curve = standard.density_terms(t)
    _, first, second = standard.survival_terms(t[-1:])
    is_last = np.arange(design.r) == design.r - 1
    slope, curve = (
        own + is_last * (design.n - design.r) * more for own, more in ((slope, first), (curve, second))
    )
    equations = np.array([curve, slope + t * curve])
    return np.linalg.solve(equations @ np.column_stack([np.ones_like(t), t]), equations).astype(np.float32)
