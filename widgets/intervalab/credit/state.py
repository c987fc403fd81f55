"""The panel's settings, and the forecasts that they give."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

from intervalab.credit.reader import PanelReader
from intervalab.shell.code import Name, call, literal
from intervalab.shell.job import Job
from intervalab.shell.settings import (
    Checked,
    Data,
    Settings,
    choice,
    probability,
    several,
    source_of,
    whole,
)
from stats_core import DataError, credit
from stats_core.base.checks import check_choice, check_number, check_whole
from stats_core.credit.forecasting.bootstrap import METHODS
from stats_core.credit.forecasting.replicates import SOURCES
from stats_core.credit.forecasting.request import MOST_STEPS, check_links
from stats_core.credit.plots.calendar import period_name

MOST_SAVED = 6
#: The numbers of refits at which the forecast is shown while the bootstrap runs.
_STAGES = (0, 10, 40, 200)


def _shifts(name: str, value: Any) -> dict[Any, Any]:
    scenario = (
        value if isinstance(value, credit.Scenario) else credit.Scenario({} if value is None else value)
    )
    return dict(scenario.shifts)


def _saved(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping) or len(value) > MOST_SAVED:
        raise DataError(f"{name}: expected a dictionary of at most {MOST_SAVED} scenarios by name.")
    return {str(label): _shifts(name, shifts) for label, shifts in value.items()}


def _whole_or_auto(name: str, value: Any) -> Any:
    return (
        check_choice(name, value, ["auto"]) if isinstance(value, str) else check_whole(name, value, least=0)
    )


def _share(name: str, value: Any) -> float:
    if not 0 <= check_number(name, value) <= 1:
        raise DataError(f"{name}: expected a share from 0 to 1, got {value:g}.")
    return float(value)


def _links(name: str, value: Any) -> Any:
    return dict(value) if check_links(value) else None


def _labels(name: str, value: Any) -> Any:
    """One label, or a list of them."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else value


class CreditSettings(Settings):
    data = Data(PanelReader("simulated_market"))
    scenario = Checked[Any]({}, _shifts)
    horizon = whole(None, most=MOST_STEPS)
    sources = several(SOURCES, SOURCES)
    confidence = probability(0.9)
    portfolio = Checked[Any](None, _labels)
    factors = Checked[Any]("auto", _whole_or_auto)
    lag = Checked[Any]("auto", _whole_or_auto)
    links = Checked[Any](None, _links)
    replicates = whole(1000, least=2)
    refits = whole(100, least=2)
    bootstrap = choice("normal", METHODS)

    saved = Checked[Any]({}, _saved).tag(redraw=True)
    lgd = Checked(0.6, _share).tag(redraw=True)
    loss_level = probability(0.99).tag(redraw=True)
    selected = Checked[Any](None, _labels).tag(redraw=True)
    origins = Checked[Any](None, _labels).tag(redraw=True)

    scenario.allow_none = True


def column(s: Any, role: str) -> Any:
    """The name of the column with this role, or None."""
    name = source_of(s).columns.get(role, False)
    return None if name is False else name


def steps(s: Any) -> int:
    """The horizon. Unless it is set: a fifth of the history, and at most 12."""
    return s.horizon or (12 if s.data is None else max(min(len(s.data.periods) // 5, 12), 1))


def unit(s: Any) -> str:
    """Periods that are plain numbers go by their column's name, if that is a unit of time."""
    found, named = period_name(None if s.data is None else s.data.periods), str(column(s, "period")).lower()
    return named if found == "period" and named in ("month", "quarter", "year") else found


def shifts_of(s: Any, scenario: Mapping[Any, Any] | None) -> dict[Any, Any]:
    """`scenario` for this horizon: a shock given step by step ends where its list does."""
    return {
        name: [*shift, *[0.0] * steps(s)][: steps(s)] if isinstance(shift, tuple) else shift
        for name, shift in (scenario or {}).items()
        if not isinstance(shift, tuple) or any(shift)
    }


def chosen_firms(s: CreditSettings) -> Any:
    if s.portfolio is None or isinstance(s.portfolio, list):
        return s.portfolio
    if column(s, "sector") is None:
        raise DataError("portfolio: the data has no sector column. Choose one, or give a list of firms.")
    return s.data.at_risk[column(s, "sector")] == s.portfolio


def _fitting(s: CreditSettings) -> dict[str, Any]:
    return {"factors": s.factors, "lag": s.lag, "links": s.links}


def _request(s: CreditSettings, refits: int) -> dict[str, Any]:
    """The keywords of a forecast. With no refits yet, the parameters stay at their estimate."""
    return {
        "horizon": steps(s),
        "sources": tuple(source for source in s.sources if refits or source != "parameter"),
        "confidence": s.confidence,
        "replicates": s.replicates,
        "refits": refits or None,
        "bootstrap": s.bootstrap,
        "rng": s.seed,
    }


def forecast(s: CreditSettings, model: Any, scenario: Any, refits: int, job: Job) -> Any:
    """The forecast for a scenario, or None for the baseline. `compute` has already made the refits."""
    running = {"n_jobs": -1, "progress": job.progress("Simulating")}
    return model.forecast(
        scenario=shifts_of(s, scenario) or None, firms=chosen_firms(s), **_request(s, refits), **running
    )


def same_forecast(s: CreditSettings, model: Any, refits: int) -> tuple[Any, ...]:
    """What a forecast depends on, apart from its scenario."""
    return model, _request(s, refits), s.portfolio


def compute(s: CreditSettings, job: Job) -> Any:
    job.progress("Fitting")(0, 1)
    model = job.memo("model", (s.data, _fitting(s)), lambda: credit.fit(s.data, **_fitting(s)))
    wanted = min(s.refits, s.replicates) if "parameter" in s.sources else 0
    reached = job.memo("reached", (model, s.seed, s.bootstrap), lambda: [0])

    def stage(refits: int) -> Any:
        baseline = job.memo(
            "baseline", same_forecast(s, model, refits), lambda: forecast(s, model, None, refits, job)
        )
        reached[0] = max(reached[0], refits)
        result = forecast(s, model, s.scenario, refits, job) if shifts_of(s, s.scenario) else baseline
        job.store.setdefault("behind", WeakKeyDictionary())[result] = model, result.scenario and baseline
        return result

    if reached[0] < wanted:
        for refits in [n for n in _STAGES if reached[0] <= n < wanted]:
            job.preview(stage(refits))
    return stage(wanted)


def behind(result: Any, job: Job) -> tuple[Any, Any]:
    """The model that gave `result`, and the baseline forecast to set beside it."""
    model, baseline = job.store["behind"][result]
    return model, baseline or result


def backtest_request(s: CreditSettings) -> dict[str, Any]:
    """A backtest repeats the fit and the bootstrap at each origin, so it takes fewer of each."""
    sizes = {"replicates": max(s.replicates // 2, min(s.replicates, 500)), "refits": max(s.refits // 5, 2)}
    return {
        "origins": s.origins,
        "horizon": steps(s),
        **_fitting(s),
        "confidence": s.confidence,
        **sizes,
        "rng": s.seed,
    }


def firms_code(s: CreditSettings) -> Any:
    """`chosen_firms`, as a script writes it."""
    if s.portfolio is None or isinstance(s.portfolio, list):
        return s.portfolio
    return Name(f"data.at_risk[{literal(column(s, 'sector'))}] == {literal(s.portfolio)}")


def script(s: CreditSettings, result: Any) -> str:
    lines = [
        f"model = {call('sc.credit.fit', Name('data'), **_fitting(s))}",
        f"options = {call('dict', **_request(s, result.refits), firms=firms_code(s))}",
    ]
    if shifts := shifts_of(s, s.scenario):
        lines += [
            "print(model.forecast(**options))  # the baseline",
            f"scenario = {call('sc.credit.Scenario', shifts)}",
        ]
    lines += [f"result = model.forecast({'scenario=scenario, ' if shifts else ''}**options)", "print(result)"]
    lines.append("print(result.naive.tail(1), result.shares.tail(1), sep='\\n')")
    if column(s, "exposure") is not None:
        lines.append(f"print({call('result.loss', column(s, 'exposure'), lgd=s.lgd, level=s.loss_level)})")
    backtest = f"print({call('sc.credit.backtest', Name('data'), **backtest_request(s))})"
    return "\n".join([*lines, "", "# The tab Backtest:", textwrap.indent(backtest, "# ")])
