"""The explorer's settings, and the fits that they give."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import stats_core as sc
from intervalab.copula.reader import FLEET, ComponentsReader
from intervalab.shell.job import Job
from intervalab.shell.settings import (
    Checked,
    Data,
    Settings,
    Suggested,
    choice,
    numbers,
    probability,
    real,
    several,
    whole,
)
from stats_core.base.checks import check_choice, check_number
from stats_core.base.errors import collect_warnings, warn
from stats_core.copulas import FAMILIES, Copula, CopulaChoice, CopulaFit
from stats_core.copulas.families import BY_NAME
from stats_core.copulas.fitting.margins import MARGINS
from stats_core.copulas.fitting.problem import GIVEN
from stats_core.copulas.inference.bootstrap import Bootstrap
from stats_core.copulas.inference.posterior import check_prior
from stats_core.copulas.plots.pair import interval_of, usual_times
from stats_core.simulation.quantiles import least_draws

LABELS = {name: family.label for name, family in BY_NAME.items()}
_MOST_UNASKED = 2000  # resamples, which take about half a minute


def _check_pair(name: str, value: Any) -> tuple[str, str]:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise sc.DataError(f"{name}: expected the names of two components, got {value!r}.")
    return str(value[0]), str(value[1])


def _check_margins(name: str, value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(part): check_choice(name, each, MARGINS) for part, each in value.items()}
    return check_choice(name, value, MARGINS)


def _check_tau(name: str, value: Any) -> float:
    return Copula("frank", check_number(name, value)).tau


def _check_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise sc.DataError(f"{name}: expected True or False, got {value!r}.")
    return bool(value)


class CopulaSettings(Settings):
    data = Data(ComponentsReader(FLEET, without_data="No data: choose a family and τ"))
    #: None takes the first two components.
    pair = Checked[Any](None, _check_pair)
    #: None takes the most probable family; without data, Clayton.
    family = choice(None, LABELS)
    #: The candidates. With none named, `candidates` picks them.
    families = several((), LABELS)
    #: Until the user names them, they are "auto" for the user's own data.
    margins = Suggested[Any]("weibull", _check_margins)
    given = choice(None, GIVEN)
    joint = Checked(False, _check_flag)
    prior = Checked[Any]((1.0, 1.0), lambda _, value: check_prior(value))
    # Used only without data.
    tau = Checked(0.5, _check_tau).tag(without_data=True)
    df = Checked[Any](4.0, lambda _, value: Copula("t", df=value).df)
    balance = Checked[Any](0.5, lambda _, value: Copula("bb1", balance=value).balance)
    n = whole(1000, most=1_000_000).tag(redraw=True)

    confidence = probability(0.95).tag(redraw=True)
    time_x = real(None).tag(redraw=True)
    time_y = real(None).tag(redraw=True)
    bootstrap = Checked(False, _check_flag).tag(redraw=True)
    test_fit = Checked(False, _check_flag).tag(redraw=True)
    resamples = whole(200, least=20, most=100_000).tag(redraw=True)
    draws = whole(4000, least=40, most=1_000_000).tag(redraw=True)
    #: The point last clicked in the matrix, which the widget turns into `pair`.
    clicked = numbers(2).tag(redraw=True)


def pair_names(s: CopulaSettings) -> tuple[str, str]:
    return s.pair or s.data.names[:2]


def candidates(s: CopulaSettings) -> list[str]:
    """By default all eight; but in a joint fit, the two with a second parameter take too long to wait for."""
    joint = s.joint or s.given in ("any", "both")
    usual = [name for name in FAMILIES if not (joint and BY_NAME[name].shape)]
    return list(dict.fromkeys([*(s.families or usual), *([s.family] if s.family else [])]))


def model(s: CopulaSettings) -> dict[str, Any]:
    """The keywords that the choice for one pair and the matrix of all share."""
    shared = {name: getattr(s, name) for name in ("margins", "given", "prior", "joint")}
    return {"families": candidates(s), **shared}


def choice_of(s: CopulaSettings, job: Job) -> CopulaChoice:
    names, keywords = pair_names(s), model(s)

    def choose() -> CopulaChoice:
        progress = job.progress("Weighing the families")
        return sc.copulas.compare_copulas(s.data.pair(*names), **keywords, progress=progress)

    with collect_warnings():  # they are the best fit's, and another may be on show
        return job.memo("choice", (s.data, names, keywords), choose)


def shape(s: CopulaSettings, family: str) -> dict[str, float]:
    """The second parameter of `family`, if it has one."""
    second = BY_NAME[family].shape
    return {second.name: getattr(s, second.name)} if second else {}


def compute(s: CopulaSettings, job: Job) -> Copula | CopulaFit:
    if s.data is None:
        family = s.family or "clayton"
        return Copula(family, s.tau if BY_NAME[family].size else 0, **shape(s, family))
    chosen = choice_of(s, job)
    fit = chosen.fits[s.family] if s.family else chosen.best
    warn(*fit.warnings)
    return fit


def times(s: CopulaSettings, fit: CopulaFit) -> tuple[float, float]:
    """The calculator's times."""
    x, y = usual_times(fit)
    return x if s.time_x is None else s.time_x, y if s.time_y is None else s.time_y


def enough_resamples(s: CopulaSettings) -> int:
    """As many as the confidence needs."""
    return max(s.resamples, min(least_draws((1 - s.confidence) / 2), _MOST_UNASKED))


def resampled(s: CopulaSettings, fit: CopulaFit, job: Job) -> Bootstrap | None:
    """The bootstrap, if it is switched on."""
    if not s.bootstrap:
        return None
    return job.memo(
        "bootstrap",
        (fit, s.resamples, s.seed),
        lambda: fit.bootstrap(s.resamples, s.seed, progress=job.progress("Resampling")),
    )


def interval(
    s: CopulaSettings, fit: CopulaFit, job: Job, target: str, at: tuple[Any, Any] | None = None
) -> sc.Interval | None:
    """The interval on screen. Without the bootstrap, a probability under empirical margins has none."""
    return interval_of(fit, target, at, s.confidence, resampled(s, fit, job))
