"""Related failures: copulas for censored and selected pairs, the choice among them, and many components."""

from stats_core.copulas.components.fleet import simulate_fleet
from stats_core.copulas.components.matrix import pair_matrix, plot_pair_matrix
from stats_core.copulas.components.multivariate import MultivariateT, fit_t_copula
from stats_core.copulas.copula import Copula
from stats_core.copulas.families import FAMILIES
from stats_core.copulas.fitted import CopulaFit, fit_copula
from stats_core.copulas.selection import CopulaChoice, compare_copulas, select_copula

__all__ = [
    "FAMILIES",
    "Copula",
    "CopulaChoice",
    "CopulaFit",
    "MultivariateT",
    "compare_copulas",
    "fit_copula",
    "fit_t_copula",
    "pair_matrix",
    "plot_pair_matrix",
    "select_copula",
    "simulate_fleet",
]
