"""The draws of a sampler so far. A run can be continued, and gives the same draws however it was cut up."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Progress, check_jobs, iter_blocks
from stats_core.fiducial.samplers.failures import Failures

CHAINS = 4
STEPS = 250  # of each chain, in a block
BLOCK = CHAINS * STEPS


class Sampler(ABC):
    """Makes blocks of draws on the standardised scale of `failures`.

    A block's rows are the parameters and then, for three of them, two flags: whether the draw was clamped,
    and whether it hit a limit of ξ. Column i belongs to chain i mod `CHAINS`.
    """

    method: str
    failures: Failures
    independent = True
    #: Whether the pivots' coverage is exact: that of (μ, σ), or for three parameters that of ξ.
    exact = False
    #: What docs/validation/fiducial.md says of the intervals that are not exact.
    trust: str
    #: (μ̂, σ̂), where the draws are built on an estimate.
    estimate: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()

    @abstractmethod
    def draw(self, generator: np.random.Generator) -> Floats:
        """The part of a block's work that does not depend on earlier blocks."""

    def follow(self, drawn: Floats, last: Floats | None) -> Floats:
        """The block that `drawn` gives after the block `last`."""
        return drawn


@dataclass(frozen=True, eq=False)
class Run:
    sampler: Sampler
    seed: int
    blocks: tuple[Floats, ...] = field(default=(), repr=False)

    @property
    def steps(self) -> int:
        """How far each chain has come."""
        return STEPS * len(self.blocks)

    def reach(self, steps: int, n_jobs: int | None = None, progress: Progress = None) -> "Run":
        """This run, continued until each chain has at least `steps` draws."""
        check_jobs(n_jobs)
        if steps <= self.steps:
            return self
        blocks, total = list(self.blocks), -(-steps // STEPS) * BLOCK
        how: Any = {"rng": self.seed, "skip": len(blocks), "n_jobs": n_jobs, "progress": progress}
        for drawn in iter_blocks(_draw, self.sampler, total=total, block=BLOCK, **how):
            blocks.append(self.sampler.follow(drawn, blocks[-1] if blocks else None))
        return replace(self, blocks=tuple(blocks))

    def chains(self, start: int, stop: int) -> Floats:
        """Steps `start` to `stop`, as an array (row, chain, step)."""
        flat = np.hstack(self.blocks[: max(-(-stop // STEPS), 1)])[:, start * CHAINS : stop * CHAINS]
        return flat.reshape(len(flat), -1, CHAINS).transpose(0, 2, 1)


def _draw(size: int, generator: np.random.Generator, sampler: Sampler) -> Floats:
    return sampler.draw(generator)
