"""The views of a forecast, of its loss, of the model behind it, and of a backtest."""

from stats_core.credit.plots import backtest, forecast, model
from stats_core.plots.views import Builder

FORECAST_VIEWS: dict[str, Builder] = {
    "forecast": forecast.fan,
    "distribution": forecast.distributions,
    "scenarios": forecast.scenarios,
    "firm": forecast.term_structure,
}
LOSS_VIEWS: dict[str, Builder] = {"loss": forecast.loss}
MODEL_VIEWS: dict[str, Builder] = {
    "calibration": model.calibration,
    "factors": model.factors,
    "covariates": model.covariates,
    "effects": model.effects,
}
BACKTEST_VIEWS: dict[str, Builder] = {"counts": backtest.counts, "power": backtest.power}
