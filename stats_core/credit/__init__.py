"""Forecasts of corporate defaults with their uncertainty, after Yuan (2016), chapter 2."""

from stats_core.credit.backtests import Backtest, backtest
from stats_core.credit.forecasting.forecast import Forecast
from stats_core.credit.forecasting.loss import Loss
from stats_core.credit.forecasting.scenario import Scenario
from stats_core.credit.market import simulate_market
from stats_core.credit.model import Model, fit
from stats_core.credit.panel import Panel

__all__ = ["Backtest", "Forecast", "Loss", "Model", "Panel", "Scenario", "backtest", "fit", "simulate_market"]
