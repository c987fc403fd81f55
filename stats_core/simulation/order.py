"""Order statistics of standard samples, drawn without sorting."""

import numpy as np

from stats_core.base.arrays import Floats, accumulate
from stats_core.families import Standard

NODES = 96  # order statistics that stand for a large sample


def ordered_samples(standard: Standard, n: int, r: int, size: int, generator: np.random.Generator) -> Floats:
    """`size` rows, each holding the `r` smallest of `n` standard values in increasing order."""
    # Rényi's representation: the i-th gap in cumulative hazard is Exp(1)/(n − i + 1).
    hazard = generator.standard_exponential((r, size))
    hazard /= (n - np.arange(r))[:, None]
    return standard.from_hazard(accumulate(hazard)).T


def uniforms_at(ranks: Floats, n: Floats, generator: np.random.Generator) -> Floats:
    """Order statistics of `n` uniforms at the increasing `ranks` of each row, which need not be whole.

    `n` is a column. A rank may repeat, and then so does its value.
    """
    sums = generator.standard_gamma(np.diff(ranks, prepend=0, append=n + 1)).cumsum(axis=1)
    return sums[:, :-1] / sums[:, -1:]


def quadrature(count: Floats, nodes: int = NODES) -> tuple[Floats, Floats]:
    """Ranks and weights that turn a sum over `count` order statistics into one over `nodes` of them.

    This is the midpoint rule in s = asinh(a·p) − asinh(a·q), where p and q are a rank's distances from the
    two ends. With the step in s close to a, the extremes are taken one by one and the gaps widen smoothly
    inward, so the rule's bias falls faster than any power of the step. `count` is a column.
    """
    # The a that equals the step in s, by fixed-point iteration. It need not be precise.
    a = np.full_like(count, 0.1)
    for _ in range(6):
        a = 2 * np.arcsinh(a * count) / nodes / (1 + 1 / np.hypot(1, a * count))
    half = np.arcsinh(a * count) * (np.arange(nodes) + 0.5 - nodes / 2) / nodes
    offset = np.tanh(half) * np.sqrt(np.cosh(half) ** 2 + (a * count / 2) ** 2) / a
    p, q = a * (count / 2 + offset), a * (count / 2 - offset)
    weights = 1 / (1 / np.sqrt(1 + p * p) + 1 / np.sqrt(1 + q * q))
    ranks = (count + 1) / 2 + offset
    ranks[:, :1], ranks[:, -1:] = 1, count
    return ranks, weights * (count / weights.sum(axis=1, keepdims=True))
