"""The options with which each tab calls the result's `plot`, on screen and in a script alike."""

from collections.abc import Mapping
from typing import Any

from intervalab.fitter.state import FitterSettings, main_fit, main_label, period, share, terms
from intervalab.shell.figures import Figure
from intervalab.shell.job import Job
from intervalab.shell.quoting import asked
from intervalab.shell.subjects import overruled
from stats_core.families import FAMILIES
from stats_core.inference.plots import VIEWS


def free_parameters(family: str) -> list[str]:
    return list(FAMILIES[family].estimated)


def overlaid(s: FitterSettings, result: Any) -> dict[str, Any]:
    names = () if isinstance(result, Mapping) else s.overlay
    needed = any(FAMILIES[name].takes_threshold for name in names)
    return {"overlay": names, "threshold": s.threshold if needed else None}


def figure(s: FitterSettings, result: Any, job: Job, view: str) -> Figure:
    fit = main_fit(s, result)
    if view == "likelihood":
        free = free_parameters(fit.family)
        x = s.contour_x if s.contour_x in free else None
        y = s.contour_y if s.contour_y in free and s.contour_y != (x or free[0]) else None
        return Figure(result, VIEWS, view, job, {"confidence": s.confidence, "x": x, "y": y})
    options = asked(s) | {"time": s.time} | overruled(terms(s), fit.sample)
    options |= {} if view == "methods" else overlaid(s, result)
    if view == "curves":
        del options["per_year"]
    else:
        group = main_label(s) if isinstance(result, Mapping) else None
        options |= {"side": s.side, "share": share(s), "period": period(s), "group": group}
    return Figure(result, VIEWS, view, job, options)
