"""Runs the samplers. Their draws are kept, so a pause, more draws or another burn-in never starts again."""

import time
from collections.abc import Callable
from typing import Any

import stats_core as sc
from intervalab.fiducial import state
from intervalab.fiducial.state import METHODS, FiducialSettings
from intervalab.shell.code import Name, call, literal
from intervalab.shell.job import Job
from stats_core.base.errors import warn
from stats_core.fiducial import FiducialDraws
from stats_core.fiducial.draws import lengths
from stats_core.fiducial.methods import methods_for, start
from stats_core.fiducial.samplers.run import CHAINS, Run
from stats_core.simulation.quantiles import least_draws

_PREVIEW_EVERY = 0.2  # seconds at first; a long run slows to a fifth of that pace, to spare the browser


def compute(s: FiducialSettings, job: Job) -> Any:
    if state.has_chains(s):
        result = sc.Chains(s.data, state.burn_in(s) or 0)
    else:
        result = _grow(s, job, "main", state.method(s), s.draws, job.preview)
    warn(*result.warnings)
    return result


def overlay(s: FiducialSettings, result: Any, job: Job) -> Any:
    """As many draws by the second method; None if there is none."""
    if state.has_chains(s) or s.overlay in (None, state.method(s)):
        return None
    if s.overlay not in methods_for(state.family(s)):
        warn(f"The overlay {s.overlay!r} is not a method for {state.family(s)!r}, so it is left out.")
        return None
    other = job.memo("overlay", (result, s.overlay), lambda: _grow(s, job, "other", s.overlay, result.size))
    warn(*(f"{METHODS[s.overlay]}: {text}" for text in other.warnings if text not in result.warnings))
    return other


def drawing_calls(s: FiducialSettings, method: str) -> list[Name]:
    """The code that draws by `method` from each sample."""
    options = {"draws": s.draws, "rng": s.seed, "burn_in": s.burn_in, **state.options(s, method)}
    samples = [f"data[{literal(label)}]" for label in state.labels(s)] or ["data"]
    return [call("sc.fiducial_draws", Name(one), state.family(s), method, **options) for one in samples]


def finished(s: FiducialSettings, result: Any) -> bool:
    return state.has_chains(s) or result.size >= s.draws


def _grow(
    s: FiducialSettings,
    job: Job,
    role: str,
    method: str,
    draws: int,
    preview: Callable[[Any], None] | None = None,
) -> Any:
    inputs = (*state.samples(s), state.family(s), method, state.options(s, method), s.seed)
    kept = job.memo(f"{role} runs", inputs, lambda: _start(s, method))
    runs, report = list(kept), job.progress(f"Drawing ({METHODS[method]})")
    steps, burn_in = lengths(runs[0], draws, s.burn_in)
    enough = least_draws((1 - s.confidence) / 2) / CHAINS
    began = shown = time.monotonic()
    while (done := runs[0].steps) < burn_in + steps:
        report(done, burn_in + steps)
        due = time.monotonic() - shown > _PREVIEW_EVERY * min(1 + shown - began, 5)
        if preview and due and done - burn_in >= enough:
            preview(_result(runs, done - burn_in, burn_in, diagnose=False))
            shown = time.monotonic()
        kept[:] = runs = [run.reach(done + 1) for run in runs]
    return _result(runs, steps, burn_in, diagnose=draws >= s.draws)


def _start(s: FiducialSettings, method: str) -> list[Run]:
    runs, labels = [], state.labels(s)
    for i, sample in enumerate(state.samples(s)):
        try:
            runs.append(start(sample, state.family(s), method, s.seed, **state.options(s, method)))
        except (sc.DataError, sc.FitError) as error:
            if not labels:
                raise
            raise type(error)(f"Group {labels[i]!r}: {error}") from None
    return runs


def _result(runs: list[Run], steps: int, burn_in: int, diagnose: bool) -> Any:
    found = [FiducialDraws(run, steps, burn_in, diagnose=diagnose) for run in runs]
    return sc.contrast(*found) if len(found) == 2 else found[0]
