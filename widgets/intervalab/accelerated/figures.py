"""The options with which each tab calls `plot`, on screen and in a script alike."""

from typing import Any

from intervalab.accelerated import state
from intervalab.accelerated.state import AcceleratedSettings
from intervalab.shell.figures import Figure
from intervalab.shell.job import Job
from intervalab.shell.quoting import asked
from intervalab.shell.subjects import overruled, terms_of
from stats_core.regression import Regression
from stats_core.regression.plots import CONDITION_VIEWS, MODEL_VIEWS


def figure(s: AcceleratedSettings, model: Regression, job: Job, view: str) -> Figure:
    words = overruled(terms_of(s), model.sample)
    if view == "residuals":
        return Figure(model, MODEL_VIEWS, view, job, {"subject": words["subject"]})
    options: dict[str, Any] = asked(s)
    if view == "curves":
        options |= {"time": s.time, "subject": words["subject"]}
    else:
        options |= {"share": state.share(s), "period": state.period(s), "side": s.side, **words}
        options |= {"along": s.along} if view == "stress" else {}
    return Figure(state.at_use(s, model, job), CONDITION_VIEWS, view, job, options, name="use")
