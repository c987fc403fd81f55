"""Fits, with their intervals, rankings and checks."""

from stats_core.inference.checking.check import FitCheck, check_fit
from stats_core.inference.checking.choice import choose_family
from stats_core.inference.empirical import kaplan_meier, turnbull
from stats_core.inference.fitted import Fit, fit
from stats_core.inference.groups import fit_groups
from stats_core.inference.ranking import compare

__all__ = [
    "Fit",
    "FitCheck",
    "check_fit",
    "choose_family",
    "compare",
    "fit",
    "fit_groups",
    "kaplan_meier",
    "turnbull",
]
