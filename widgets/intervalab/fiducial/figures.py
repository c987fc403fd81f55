"""The options with which each tab calls the result's `plot`, on screen and in a script alike."""

from dataclasses import replace
from typing import Any

from intervalab.fiducial import quantities, state
from intervalab.fiducial.running import drawing_calls, finished, overlay
from intervalab.fiducial.state import FiducialSettings
from intervalab.shell.code import call
from intervalab.shell.figures import Figure
from intervalab.shell.job import Job
from intervalab.shell.subjects import overruled
from stats_core.fiducial.plots import VIEWS
from stats_core.fiducial.plots.quantities import parts
from stats_core.fiducial.samplers.run import CHAINS
from stats_core.plots.description import Plot


def figure(s: FiducialSettings, result: Any, job: Job, view: str) -> Figure:
    other, spelled = overlay(s, result, job), {}
    options = dict(zip(("target", "at"), quantities.quoted(s).arguments, strict=False))
    options |= {"confidence": s.confidence, "overlay": other}
    if not state.has_chains(s):
        options |= overruled(state.terms(s), parts(result)[0].sample)
    if other is not None:
        calls = drawing_calls(s, s.overlay)
        spelled["overlay"] = call("sc.contrast", *calls) if len(calls) == 2 else calls[0]
    if view in ("traces", "joint"):
        if view == "joint" or s.selection:
            options["x"], options["y"] = quantities.joint_names(s)
        options |= {"selection": s.selection, "highlight": s.highlight}
        options["planned"] = None if finished(s, result) else -(-s.draws // CHAINS)
    elif len(names := state.labels(s)) == 2:
        options["names"] = tuple(names)
    return Figure(result, VIEWS, view, job, options, spelled=spelled)


def traces(s: FiducialSettings, result: Any, job: Job) -> list[Plot]:
    return figure(s, result, job, "traces").plots()


def joint(s: FiducialSettings, result: Any, job: Job) -> list[Plot]:
    scatter, *beside = figure(s, result, job, "joint").plots()
    hint = "Drag a box to mark its draws in the traces; click to clear it."
    return [replace(scatter, selects="selection", hint=hint), *beside]


def levels(s: FiducialSettings, result: Any, job: Job) -> list[Plot]:
    return figure(s, result, job, "levels").plots()


def distribution(s: FiducialSettings, result: Any, job: Job) -> list[Plot]:
    return figure(s, result, job, "distribution").plots()
