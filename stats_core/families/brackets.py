"""Pivots for a support with an end, when observation stopped at a fixed value.

With r values seen, that value lies somewhere between the r-th order statistic and the next. Putting it on the
one and then on the other gives two pairs (Z₁, Z₂) = ((μ̂ − μ)/σ, σ̂/σ) from each simulated sample. The limit
that takes the less favourable pair each time is conservative, as Clopper and Pearson's is for a share.

Each function returns an array (pair, pivot, draw). Uniform order statistics are drawn as running shares of
exponential gaps, so the cost does not depend on n.
"""

import numpy as np

from stats_core.base.arrays import Floats


def _gaps(n: int, r: int, size: int, generator: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """The first of n + 1 gaps; the sums of the others up to value r and up to value r + 1; the sum of all."""
    first, between, following, rest = generator.standard_gamma([[1], [r - 1], [1], [n - r]], (4, size))
    return first, np.array([between, between + following]), first + between + following + rest


def uniform(n: int, r: int, left: bool, size: int, generator: np.random.Generator) -> Floats:
    """μ̂ is the first value, and σ̂ is n/r times the distance from it to the stop."""
    first, spans, total = _gaps(n, r, size, generator)
    z1, z2 = np.broadcast_arrays(first / total, spans / total * n / r)
    return np.stack([1 - z1 - z2 if left else z1, z2], axis=1)  # the mirror image swaps the two ends


def exponential(n: int, r: int, left: bool, size: int, generator: np.random.Generator) -> Floats:
    """μ̂ is the first value, and σ̂ the time on test beyond it over r.

    Above a detection limit the excesses are exponential again, and their mean is σ̂. Only the share detected,
    exp(−(limit − μ)/σ), is then in doubt; r/n estimates it, and so places μ̂.
    """
    first, spans, total = _gaps(n, r, size, generator)
    if left:
        z2 = generator.standard_gamma(r, size) / r
        z1 = z2 * np.log(r / n) - np.log((first + spans) / total)
    else:
        z1, z2 = first / n, spans / r
    return np.stack(np.broadcast_arrays(z1, z2), axis=1)
