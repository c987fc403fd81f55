"""Four standard distributions in single precision, for `simulation.single_precision`.

Each draws the first r of n order statistics, one sample a column, by whichever form of Rényi's representation
suits its quantile function; and gives the derivatives of its log density, overwriting the argument.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from stats_core.base.arrays import accumulate

Singles = NDArray[np.float32]

_REACH, _DENSITY = 50, 128  # the span of the table of normal scores, in logits, and its entries per logit


class SinglePrecision(NamedTuple):
    #: Takes n, r, the number of samples and a generator.
    order_statistics: Callable[[int, int, int, np.random.Generator], Singles]
    #: The first derivative, and minus the second.
    derivatives: Callable[[Singles], tuple[Singles, Singles]]


def _gaps(r: int, size: int, generator: np.random.Generator) -> Singles:
    gaps = generator.standard_exponential((r, size), dtype=np.float32)
    gaps[[0, -1]] += np.float32(3e-8)  # single precision can draw exactly 0
    return gaps


def _sev_sample(n: int, r: int, size: int, generator: np.random.Generator) -> Singles:
    gaps = _gaps(r, size, generator)
    gaps *= (1 / (n - np.arange(r)[:, None])).astype(np.float32)
    return np.log(accumulate(gaps), out=gaps)


def _lev_sample(n: int, r: int, size: int, generator: np.random.Generator) -> Singles:
    """−log Φ, summed downward from the last failure."""
    gaps, beyond = _gaps(r, size, generator), generator.standard_gamma(n + 1 - r, size)
    gaps *= (1 / np.arange(1, r + 1)[:, None]).astype(np.float32)
    gaps[-1] = np.log1p(beyond / generator.standard_gamma(r, size))
    accumulate(gaps[::-1])
    return np.negative(np.log(gaps, out=gaps), out=gaps)


def _logistic_sample(n: int, r: int, size: int, generator: np.random.Generator) -> Singles:
    """Φ/(1 − Φ) is the sum of the gaps below a value over the sum of those above it."""
    gaps = _gaps(r, size, generator)
    above = np.empty_like(gaps)
    above[:-1], above[-1] = gaps[1:], generator.standard_gamma(n + 1 - r, size)
    accumulate(above[::-1])
    below = accumulate(gaps)
    return np.log(np.divide(below, above, out=below), out=below)


def _normal_sample(n: int, r: int, size: int, generator: np.random.Generator) -> Singles:
    return normal_scores(_logistic_sample(n, r, size, generator))


def normal_scores(logits: Singles) -> Singles:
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


def _sev_derivatives(z: Singles) -> tuple[Singles, Singles]:
    np.exp(z, out=z)
    return 1 - z, z


def _lev_derivatives(z: Singles) -> tuple[Singles, Singles]:
    np.exp(np.negative(z, out=z), out=z)
    return z - 1, z


def _logistic_derivatives(z: Singles) -> tuple[Singles, Singles]:
    """With S = 1/(1 + eᶻ) they are 2S − 1 and 2S(1 − S)."""
    np.exp(z, out=z)
    z += 1
    slope = np.divide(2, z)
    np.divide(slope, z, out=z)
    np.subtract(slope, z, out=z)
    slope -= 1
    return slope, z


def _normal_derivatives(z: Singles) -> tuple[Singles, Singles]:
    return np.negative(z, out=z), np.ones_like(z)


SEV = SinglePrecision(_sev_sample, _sev_derivatives)
LEV = SinglePrecision(_lev_sample, _lev_derivatives)
LOGISTIC = SinglePrecision(_logistic_sample, _logistic_derivatives)
NORMAL = SinglePrecision(_normal_sample, _normal_derivatives)
