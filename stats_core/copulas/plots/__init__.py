"""The views of a copula, of its fit to a pair, of a choice among families, and of many components."""

from stats_core.copulas.plots import dependence, many, pair, posterior
from stats_core.plots.views import Builder

COPULA_VIEWS: dict[str, Builder] = {"sample": dependence.sample, "tails": dependence.tails}
FIT_VIEWS: dict[str, Builder] = {"pair": pair.scatter, "risk": pair.risk, "posterior": posterior.posterior}
CHOICE_VIEWS: dict[str, Builder] = {"tails": dependence.fitted_tails}
MULTIVARIATE_VIEWS: dict[str, Builder] = {"counts": many.failure_counts}
MATRIX_VIEWS: dict[str, Builder] = {"matrix": many.matrix}
