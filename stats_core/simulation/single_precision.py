"""The fast path for Type II samples of the four regular standards: single precision and a warm start.

Single precision lets the processor take several exponentials at once. It moves an estimate by about 1e-5,
far below any simulation error. A sample is a column here.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.families import Standard
from stats_core.families.standards import LEV, LOGISTIC, NORMAL, SEV
from stats_core.fitting.batch import fit_batch
from stats_core.simulation.designs import Type2
from stats_core.simulation.order import accumulate

Singles = NDArray[np.float32]

STANDARDS = (SEV, LEV, LOGISTIC, NORMAL)
LEAST_FAILURES = 5  # with fewer, a sample's range can be so small that rounding shows
_REACH, _DENSITY = 50, 128  # the span of the table of normal scores, and its entries per unit
_STEP = 2e-3  # convergence is quadratic: a last step this small leaves an error near its square


def draw(standard: Standard, design: Type2, size: int, generator: np.random.Generator) -> Singles:
    """The failures in order, by whichever form of Rényi's representation suits the quantile function."""
    n, r = design.n, design.r
    gaps = generator.standard_exponential((r, size), dtype=np.float32)
    gaps[[0, -1]] += np.float32(3e-8)  # single precision can draw exactly 0
    ranks = np.arange(1, r + 1)[:, None]
    if standard == SEV:
        gaps *= (1 / (n + 1 - ranks)).astype(np.float32)
        return np.log(accumulate(gaps), out=gaps)
    beyond = generator.standard_gamma(n + 1 - r, size)
    if standard == LEV:  # −log Φ, summed downward from the last failure
        gaps *= (1 / ranks).astype(np.float32)
        gaps[-1] = np.log1p(beyond / generator.standard_gamma(r, size))
        accumulate(gaps[::-1])
        return np.negative(np.log(gaps, out=gaps), out=gaps)
    # Φ/(1 − Φ) is the sum of the gaps below a value over the sum of those above it.
    above = np.empty_like(gaps)
    above[:-1], above[-1] = gaps[1:], beyond
    accumulate(above[::-1])
    below = accumulate(gaps)
    logits = np.log(np.divide(below, above, out=below), out=below)
    return logits if standard == LOGISTIC else _normal_scores(logits)


def _normal_scores(logits: Singles) -> Singles:
    """Φ⁻¹ of the logistic cdf, interpolated to single precision: five times quicker than `ndtri`."""
    place = np.clip(logits, -_REACH, _REACH, out=logits) * _DENSITY
    whole = np.floor(place)
    index = whole.astype(np.intp) + _REACH * _DENSITY
    scores, slopes = _score_table()
    return scores.take(index) + slopes.take(index) * (place - whole)


@lru_cache(maxsize=1)
def _score_table() -> tuple[Singles, Singles]:
    logits = np.arange(-_REACH * _DENSITY, _REACH * _DENSITY + 2) / _DENSITY
    scores = np.copysign(special.ndtri(special.expit(-np.abs(logits))), logits)
    return scores.astype(np.float32), np.diff(scores).astype(np.float32)


def fit(standard: Standard, design: Type2, z: Singles) -> tuple[Floats, Floats]:
    """Maximum likelihood, by Newton steps on t = b·u − a from the linear estimate."""
    r, survivors, last = design.r, design.n - design.r, z[-1]
    u = z - last
    start, unit = _linear_weights(standard, design) @ u
    u /= unit
    a, b = (start / unit).astype(float), np.ones(last.size)
    mu, sigma = np.full((2, last.size), np.nan)
    index = np.arange(last.size)
    with np.errstate(all="ignore"):
        for _ in range(10):
            t = u * b.astype(np.float32)
            t -= a.astype(np.float32)
            slope, bend = _terms(standard, t)
            ga, haa = -slope.sum(axis=0).astype(float), bend.sum(axis=0).astype(float)
            gb = r / b + np.einsum("ij,ij->j", slope, u)
            bend *= u
            hab, hbb = -bend.sum(axis=0).astype(float), r / (b * b) + np.einsum("ij,ij->j", bend, u)
            if survivors:
                _, first, second = standard.survival_terms(-a)
                ga, haa = ga - survivors * first, haa - survivors * second
            det = haa * hbb - hab * hab
            da, db = (hbb * ga - hab * gb) / det, (haa * gb - hab * ga) / det
            a, b = a + da, b + db
            done = (np.abs(da) < _STEP) & (np.abs(db) < _STEP * b)
            if done.mean() > 0.5:
                finished, going = index[done], np.flatnonzero(~done)
                mu[finished], sigma[finished] = a[done] / b[done], 1 / b[done]
                index, a, b, u = index[going], a[going], b[going], u.take(going, axis=1)
                if not index.size:
                    break
    mu, sigma = last + unit * mu, unit * sigma
    if (rest := ~(sigma > 0)).any():
        mu[rest], sigma[rest] = fit_batch(standard, *design.batch(z[:, rest].T.astype(float), np.ones(r)))
    return mu, sigma


def _terms(standard: Standard, t: Singles) -> tuple[Singles, Singles]:
    """The slope of the log density, and minus its second derivative. Overwrites `t`."""
    if standard == NORMAL:
        return np.negative(t, out=t), np.ones_like(t)
    if standard == LEV:
        np.exp(np.negative(t, out=t), out=t)
        return t - 1, t
    np.exp(t, out=t)
    if standard == SEV:
        return 1 - t, t
    t += 1
    slope = np.divide(2, t)
    np.divide(slope, t, out=t)
    np.subtract(slope, t, out=t)
    slope -= 1
    return slope, t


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
