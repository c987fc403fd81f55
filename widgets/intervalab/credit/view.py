"""The panel's controls and tabs."""

from typing import Any

from intervalab.credit import figures, firm_plots, model_plots, plots, shocks, summary
from intervalab.credit.state import CreditSettings, column, compute, script, steps
from intervalab.shell.blueprint import Blueprint, View
from intervalab.shell.controls import LEVELS, Controls
from intervalab.shell.workbench import Workbench
from stats_core.credit.forecasting.request import check_links, has_limits

_HORIZONS = (*range(1, 25), 30, 36, 48, 60)
_MOST_SECTORS = 100
_AUTO = {"auto": "Automatic"}


def _covariates(w: Any) -> list[Any]:
    return [] if w.data is None else [*w.data.market_covariates[::-1], *w.data.firm_covariates]


def _edited(w: Any) -> Any:
    """The covariate whose shock the sliders set."""
    known = _covariates(w)
    return next((name for name in (w._edited, *(w.scenario or ()), *known) if name in known), None)


def _size(w: Any) -> float:
    return shocks.size_of((w.scenario or {}).get(_edited(w), 0))


def _shock_labels(w: Any) -> dict[Any, str]:
    sizes = {name: shocks.size_of((w.scenario or {}).get(name, 0)) for name in _covariates(w)}
    return {name: f"{name} ({size:+g})" if size else str(name) for name, size in sizes.items()}


def _set_shock(w: Any, size: float | None, length: float | None) -> None:
    w._edited = _edited(w)
    shocks.set_shock(w, w._edited, size, length)


def _choose_scenario(w: Any, name: str) -> None:
    w._edited = None
    w.scenario = shocks.offered(w).get(name, w.scenario)


def _sectors(w: Any) -> dict[Any, str]:
    labels = (
        [] if column(w, "sector") is None else w.data.at_risk[column(w, "sector")].dropna().unique().tolist()
    )
    return {None: "All at risk"} | {label: str(label) for label in sorted(labels, key=str)[:_MOST_SECTORS]}


def _portfolio(w: Any) -> Any:
    return "Your list" if isinstance(w.portfolio, list) else w.portfolio


def _levels(w: Any) -> list[float]:
    return [level for level in LEVELS if has_limits(w.replicates, level)] or [LEVELS[0]]


def _controls(add: Controls) -> None:
    scenarios = (shocks.name_of, _choose_scenario)
    add.choice(scenarios, "Scenario", lambda w: {name: name for name in shocks.offered(w)})
    add.choice((_edited, lambda w, name: setattr(w, "_edited", name)), "Shock to", _shock_labels)
    size = (_size, lambda w, size: _set_shock(w, size, shocks.length_of(w, _edited(w))))
    tip = "The shift from the baseline path, in the covariate's own units"
    add.slider(size, "Size", lambda w: shocks.sizes(w, _edited(w)), tip=tip)
    length = (lambda w: shocks.length_of(w, _edited(w)), lambda w, length: _set_shock(w, _size(w), length))
    add.slider(length, "Length", lambda w: range(1, steps(w) + 1), tip="How many periods the shift lasts")

    add.row()
    add.slider((steps, lambda w, horizon: setattr(w, "horizon", horizon)), "Horizon", _HORIZONS)
    add.slider("confidence", "Confidence", _levels, tip="More replicates allow a higher confidence")
    portfolio = (_portfolio, lambda w, label: setattr(w, "portfolio", label))
    add.choice(
        portfolio,
        "Firms",
        _sectors,
        when=lambda w: column(w, "sector") is not None or w.portfolio is not None,
    )
    add.button("Save scenario", shocks.save, tip="Keep it in the tab Scenarios, beside the others")
    add.row()
    add.several("sources", "Uncertainty from", plots.SOURCES)

    add.row("Model and simulation")
    add.choice("factors", "Factors", _AUTO | {k: str(k) for k in range(7)})
    add.choice("lag", "Differences", _AUTO | {0: "None: levels", 1: "At lag 1", 3: "At lag 3"})
    add.choice("bootstrap", "Coefficients", {"normal": "Normal approximation", "weights": "Random weights"})
    add.number("replicates", "Replicates", tip="How many futures are simulated")
    add.number("refits", "Refits", tip="How often the covariate model is refitted to a simulated history")

    def exposed(w: Any) -> bool:
        return column(w, "exposure") is not None

    add.tab("distribution", "scenarios")
    add.slider("lgd", "Loss given default", [k / 20 for k in range(1, 21)], when=exposed)
    add.slider("loss_level", "VaR level", (0.9, 0.95, 0.975, 0.99, 0.995), when=exposed)
    add.button("Clear saved", lambda w: setattr(w, "saved", {}), when=lambda w: bool(w.saved))


class DefaultRiskPanel(CreditSettings, Workbench):
    """How many firms will default, how sure that is, and what a shock would do.

    Parameters
    ----------
    data : optional
        A `stats_core.credit.Panel`, a long table or a path. By default, a simulated market.
    **settings
        Any trait (`scenario`, `horizon`, `sources`, `confidence`, `portfolio`, `view`, ...), the keywords of
        `Panel.from_table`, and the columns `sector` and `exposure`.

    Examples
    --------
    >>> w = DefaultRiskPanel(scenario={"market_return": -0.3}, horizon=6, sources=["event", "path"])
    >>> w.result.count.shape
    (6, 3)
    >>> w.close()
    """

    _edited: Any = None

    _blueprint = Blueprint(
        title="Default risk",
        settings=CreditSettings,
        compute=compute,
        script=script,
        summarise=summary.summarise,
        controls=_controls,
        figure=figures.figure,
        views={
            "forecast": View("Forecast", plots.fan),
            "distribution": View("Count and loss", plots.distributions),
            "scenarios": View("Scenarios", plots.scenarios),
            "firms": View("Firms", firm_plots.firms),
            "model": View("Model", model_plots.fitted),
            "backtest": View("Backtest", model_plots.backtest, reported=False),
        },
    )

    def __init__(self, data: Any = ..., **settings: Any) -> None:
        super().__init__(data, **settings)
        self.observe(self._forget, "data")

    def _forget(self, change: Any) -> None:
        """Drop the settings that name what the new data lacks."""
        panel, links = self.data, self.links or {}

        def fits(names: Any) -> bool:
            return set(names or ()) <= set(panel.covariates)

        with self.hold_trait_notifications():
            self.scenario = self.scenario if fits(self.scenario) else {}
            self.saved = {name: shifts for name, shifts in self.saved.items() if fits(shifts)}
            self.links = self.links if all(map(fits, check_links(links))) else None
            listed = isinstance(self.portfolio, list)
            if not (set(self.portfolio) <= set(panel.firms) if listed else self.portfolio in _sectors(self)):
                self.portfolio = None
            self.selected = self.origins = None
