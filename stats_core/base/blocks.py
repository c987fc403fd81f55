"""Seeded work in fixed blocks, so that a seed gives one answer for any `n_jobs` or joblib back end."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeVar

import joblib
import numpy as np

from stats_core.base.errors import DataError

Rng = int | np.random.Generator | np.random.SeedSequence | None
#: True shows a bar. A function is called with (done, total), and stops the work by raising.
Progress = bool | Callable[[int, int], None] | None

T = TypeVar("T")


def seed_of(rng: Rng) -> int:
    """The one integer from which a call's streams derive. A Generator is advanced; None is fresh entropy."""
    if isinstance(rng, Integral) and not isinstance(rng, bool) and int(rng) >= 0:
        return int(rng)
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return int.from_bytes(np.random.default_rng(rng).bytes(16), "little")
    raise DataError(f"rng: expected a seed (a whole number, 0 or more) or a NumPy Generator, got {rng!r}.")


def check_jobs(n_jobs: object) -> None:
    """Refuse an `n_jobs` that is neither None nor a number of workers."""
    if n_jobs is not None and (isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise DataError(f"n_jobs: expected a number of workers, or -1 for all cores, got {n_jobs!r}.")


def stream(seed: int, *key: int) -> np.random.Generator:
    """The stream spawned from `seed` at `key`. Different keys give independent streams."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def block_number(generator: np.random.Generator) -> int:
    """The place of the block to which `iter_blocks` gave this stream."""
    seeds: Any = generator.bit_generator.seed_seq
    return int(seeds.spawn_key[-1])


@contextmanager
def reporter(progress: Progress, total: int) -> Iterator[Callable[[int], None]]:
    """A function to call with the amount of work done so far."""
    if callable(progress):
        yield lambda done: progress(done, total)
    elif progress:
        from tqdm.auto import tqdm  # loads ipywidgets in a notebook, so only on request

        with tqdm(total=total, leave=False) as bar:
            yield lambda done: bar.update(done - bar.n)
    else:
        yield lambda done: None


def iter_blocks(
    task: Callable[..., T],
    *shared: Any,
    total: int,
    block: int,
    rng: Rng,
    key: tuple[int, ...] = (),
    skip: int = 0,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> Iterator[T]:
    """Yield ``task(size, generator, *shared)`` in order, for blocks whose sizes add up to `total`.

    Block i draws from ``stream(seed, *key, i)``; give each stage of one computation its own `key`.
    To go on with an earlier run, `skip` the blocks that it made.
    """
    check_jobs(n_jobs)
    seed = seed_of(rng)
    starts = range(skip * block, total, block)
    run, work = _dispatch(_Work(task, shared))
    calls = (
        joblib.delayed(run)(work, min(block, total - start), stream(seed, *key, i))
        for i, start in enumerate(starts, skip)
    )
    with reporter(progress, total) as report:
        report(min(skip * block, total))
        results = joblib.Parallel(n_jobs=n_jobs, prefer="threads", return_as="generator")(calls)
        try:
            for start, result in zip(starts, results, strict=True):
                report(min(start + block, total))
                yield result
        finally:
            # An error makes joblib drop its pending tasks quietly; close() would warn of unused results.
            with suppress(_Abandoned):
                results.throw(_Abandoned())


class _Abandoned(Exception):
    pass


@dataclass(frozen=True, eq=False)
class _Work:
    task: Callable[..., Any]
    shared: tuple[Any, ...]

    def run(self, size: int, generator: np.random.Generator) -> Any:
        return self.task(size, generator, *self.shared)

    def run_on_cluster(self, size: int, generator: np.random.Generator) -> Any:
        with joblib.parallel_config(backend="sequential"):  # a simulation inside a block stays on its worker
            return self.run(size, generator)


def _dispatch(work: _Work) -> tuple[Callable[..., Any], Any]:
    """The function that runs a block, and its first argument: on Dask, a handle to `work`, sent once.

    joblib would scatter bare arrays only, and scattered data dies with its worker. As a task's argument,
    `work` is kept by the scheduler, which can hand it out again.
    """
    client = getattr(joblib.parallel.get_active_backend()[0], "client", None)
    if client is None:
        return _Work.run, work
    import dask.config  # optional, and present if there is a client

    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
        return _Work.run_on_cluster, client.submit(copy.copy, work, pure=False)
