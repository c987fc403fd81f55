"""Simulated estimates of standard samples: the pivots behind exact intervals for location-scale families."""

from stats_core.simulation.designs import Design, LeftCensoring, RightCensoring, Type1, Type2
from stats_core.simulation.order import ordered_samples
from stats_core.simulation.pivots import Estimator, Pivots, simulate
from stats_core.simulation.quantiles import check_draws, quantile_with_error

__all__ = [
    "Design",
    "Estimator",
    "LeftCensoring",
    "Pivots",
    "RightCensoring",
    "Type1",
    "Type2",
    "check_draws",
    "ordered_samples",
    "quantile_with_error",
    "simulate",
]
