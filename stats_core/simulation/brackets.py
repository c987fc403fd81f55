"""Conservative limits for the families whose support has an end, under Type I censoring or a detection limit.

Likelihood theory does not hold for them, and simulating at the estimate falls up to 11 points short.
`families.brackets` has the method.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Progress, Rng, iter_blocks
from stats_core.data.sample import Sample
from stats_core.families import Family, Standard
from stats_core.simulation.censoring import OneSided
from stats_core.simulation.pivots import Pivots
from stats_core.simulation.quantiles import quantile_with_error

_BLOCK = 50_000  # draws, which take a few milliseconds


class Brackets(NamedTuple):
    """The pivots of the same samples, had observation stopped at the `last` value seen or at the `next`.

    With one value seen, the `last` has Z₂ = 0: the data allow any scale, however large.
    """

    last: Pivots
    next: Pivots


def bracketed(family: Family, sample: Sample) -> OneSided | None:
    """The sample as `simulate_brackets` takes it, if that is the method for this family and censoring."""
    if not family.has_pivots or family.standard.brackets is None:
        return None
    data = OneSided.of(sample, family.log)
    return data if data and data.scheme == "type1" else None


def outer_limits(values: Sequence[Floats], below: float, above: float) -> tuple[Floats, Floats]:
    """Limits that miss at most the shares `below` and `above`, and their simulation errors.

    `values` are the draws of a quantity from each of the `Brackets`.
    """
    low = quantile_with_error(np.min(values, axis=0), below)
    high = quantile_with_error(np.max(values, axis=0), 1 - above)
    return np.array([low[0], high[0]]), np.array([low[1], high[1]])


def simulate_brackets(
    standard: Standard, data: OneSided, draws: int, rng: Rng, n_jobs: int | None, progress: Progress
) -> Brackets:
    shared = standard, data.sample.n, data.sample.failures, data.mirrored
    blocks = iter_blocks(
        _block, *shared, total=draws, block=_BLOCK, rng=rng, n_jobs=n_jobs, progress=progress
    )
    return Brackets(*(Pivots(z1, z2, exact=False) for z1, z2 in np.concatenate(list(blocks), axis=2)))


def _block(
    size: int, generator: np.random.Generator, standard: Standard, n: int, r: int, left: bool
) -> Floats:
    assert standard.brackets is not None
    return standard.brackets(n, r, left, size, generator)
