"""Regression and accelerated life tests: a distribution that depends on stresses or other covariates."""

from stats_core.regression.checks import ModelTest, RegressionCheck
from stats_core.regression.condition import ConditionalFit
from stats_core.regression.formula import quote
from stats_core.regression.model import Regression, regress

__all__ = ["ConditionalFit", "ModelTest", "Regression", "RegressionCheck", "quote", "regress"]
