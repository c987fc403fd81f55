"""The options with which each tab calls the result's `plot`, on screen and in a script alike."""

from typing import Any

from intervalab.shell.figures import Figure
from intervalab.shell.job import Job
from intervalab.tolerance.state import ToleranceSettings, has_family, method, specification
from stats_core.tolerance.plots import FACTOR_VIEWS, ORDER_VIEWS, VIEWS
from stats_core.tolerance.plots.request import factors_of


def figure(s: ToleranceSettings, result: Any, job: Job, view: str) -> Figure:
    if not has_family(s):
        return Figure(result, ORDER_VIEWS, view, job, specification(s))
    has_factors = factors_of(result) is not None  # they remember their own simulation
    simulation = {} if has_factors else {"pair": s.pair, "draws": s.draws, "rng": s.seed}
    compared = {"families": s.compared, "scheme": s.scheme, "method": method(s)}
    options: dict[str, dict[str, Any]] = {
        "interval": {} if s.data is None else {**specification(s), "check": True},
        "families": {**compared, **specification(s), **simulation},
        "plane": {"trial": s.trial_factors} if has_factors else {"pair": s.pair},
        "sizes": simulation,
        "repeated": {"samples": s.samples, **simulation},
    }
    return Figure(result, FACTOR_VIEWS if s.data is None else VIEWS, view, job, options[view])
