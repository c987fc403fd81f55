"""The calls of `plot` behind each tab, on screen and in a script alike."""

from contextlib import suppress
from functools import partial
from typing import Any

from intervalab.credit import shocks
from intervalab.credit.state import (
    CreditSettings,
    backtest_request,
    behind,
    chosen_firms,
    column,
    firms_code,
    forecast,
    same_forecast,
    shifts_of,
)
from intervalab.shell.code import Name, call, literal
from intervalab.shell.figures import Figure
from intervalab.shell.job import Job
from stats_core import DataError, credit
from stats_core.credit.plots import BACKTEST_VIEWS, FORECAST_VIEWS, MODEL_VIEWS
from stats_core.credit.plots.forecast import riskiest

_BASELINE = Name("model.forecast(**options)")


def figure(s: CreditSettings, result: Any, job: Job, view: str) -> list[Figure]:
    model = behind(result, job)[0]
    if view == "forecast":
        return [_beside_baseline(result, job, view)]
    if view == "distribution":
        return [_beside_baseline(result, job, view, **_loss(s, result))]
    if view == "scenarios":
        return _scenarios(s, result, job)
    if view == "firms":
        firm = selected_firm(s, result)
        paths = {"firm": firm, "scenario": shifts_of(s, s.scenario) or None, "horizon": result.horizon}
        return [
            _beside_baseline(result, job, "firm", firm=firm),
            Figure(model, MODEL_VIEWS, "covariates", job, paths, "model"),
        ]
    if view == "model":
        calibration = Figure(model, MODEL_VIEWS, "calibration", job, {"confidence": s.confidence}, "model")
        return [
            calibration,
            *[Figure(model, MODEL_VIEWS, "factors", job, name="model")] * (not model.factors.empty),
        ]
    return _backtest(s, job)


def _beside_baseline(result: Any, job: Job, view: str, **options: Any) -> Figure:
    if not result.scenario:
        return Figure(result, FORECAST_VIEWS, view, job, options)
    options["baseline"] = behind(result, job)[1]
    return Figure(result, FORECAST_VIEWS, view, job, options, spelled={"baseline": _BASELINE})


def _loss(s: CreditSettings, result: Any) -> dict[str, Any]:
    """The options that add the loss; none if there is no usable exposure, which the tab explains."""
    options = {"exposure": column(s, "exposure"), "lgd": s.lgd, "level": s.loss_level}
    with suppress(DataError):
        if options["exposure"] is not None and result.loss(**options):
            return options
    return {}


def selected_firm(s: CreditSettings, result: Any) -> Any:
    """The riskiest, unless one that is in the forecast was chosen."""
    firms = riskiest(result).index
    return next((firm for firm in firms if str(firm) == str(s.selected)), firms[0])


def _scenarios(s: CreditSettings, result: Any, job: Job) -> list[Figure]:
    (model, baseline), present = behind(result, job), shifts_of(s, s.scenario)
    listed = {shocks.BASELINE: {}} | s.saved
    if all(shifts_of(s, shifts) != present for shifts in listed.values()):
        listed[shocks.title(s)] = s.scenario
    cases, spelled = {}, {}
    for place, (name, shifts) in enumerate(listed.items()):
        if (applied := shifts_of(s, shifts)) == present:
            cases[name], spelled[name] = result, Name("result")
        elif not applied:
            cases[name], spelled[name] = baseline, _BASELINE
        else:
            inputs = (*same_forecast(s, model, result.refits), shifts)
            cases[name] = job.memo(
                f"saved {place}", inputs, partial(forecast, s, model, shifts, result.refits, job)
            )
            spelled[name] = Name(f"model.forecast(scenario={literal(applied)}, **options)")
    chart = Figure(result, FORECAST_VIEWS, "scenarios", job, {"cases": cases}, spelled={"cases": spelled})
    if not present:
        return [chart]
    options = {"scenario": present, "horizon": result.horizon, "replicates": s.replicates, "rng": s.seed}
    options["firms"] = chosen_firms(s)
    return [chart, Figure(model, MODEL_VIEWS, "effects", job, options, "model", {"firms": firms_code(s)})]


def _backtest(s: CreditSettings, job: Job) -> list[Figure]:
    request = backtest_request(s)
    past = job.memo(
        "backtest",
        (s.data, request),
        lambda: credit.backtest(s.data, **request, **job.running("Backtesting")),
    )
    making = f"past = {call('sc.credit.backtest', Name('data'), **request)}"
    counts = Figure(past, BACKTEST_VIEWS, "counts", job, name="past", before=making)
    return [
        counts,
        *[Figure(past, BACKTEST_VIEWS, "power", job, name="past")] * bool(past.firms["defaulted"].any()),
    ]
