"""Fits, with their intervals, rankings and checks."""

from stats_core.inference.fitted import Fit, fit
from stats_core.inference.ranking import compare

__all__ = ["Fit", "compare", "fit"]
