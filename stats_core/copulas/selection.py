"""Choosing among families by their posterior probabilities."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from stats_core.base.arrays import FrozenMap
from stats_core.base.blocks import Progress, reporter
from stats_core.base.display import Printable
from stats_core.base.errors import DataError, warn
from stats_core.copulas.families import FAMILIES, CopulaFamily, get_family
from stats_core.copulas.fitted import CopulaFit, fit_problem
from stats_core.copulas.fitting.problem import Problem, make_problem
from stats_core.copulas.inference.posterior import make_prior, sample_tau
from stats_core.copulas.inference.surface import Beta
from stats_core.plots.views import plot_view

_COLUMNS = ("tau", "se", "lower_tail", "upper_tail", "loglik", "aic", "bic", "ks")


@dataclass(frozen=True, repr=False, eq=False)
class CopulaChoice(Printable):
    """Several families fitted to the same pairs. Made by `compare_copulas`.

    Attributes
    ----------
    fits : mapping of str to CopulaFit
    probabilities : mapping of str to float
        The posterior probability of each family, the most probable first.
    prior : pair of float
    warnings : tuple of str
        Those of the `best` fit.
    """

    fits: FrozenMap[CopulaFit]
    probabilities: FrozenMap[float]
    prior: Beta

    @property
    def best(self) -> CopulaFit:
        """The fit of the most probable family."""
        return self.fits[next(iter(self.probabilities))]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.best.warnings

    def table(self) -> pd.DataFrame:
        """The table of `select_copula`."""
        rows = [[getattr(self.fits[name], column) for column in _COLUMNS] for name in self.probabilities]
        table = pd.DataFrame(rows, pd.Index(list(self.probabilities), name="family"), _COLUMNS)
        table["posterior"] = list(self.probabilities.values())
        table.attrs = {
            "sample_tau": sample_tau(self.best.pairs),
            "prior": self.prior,
            "warnings": self.warnings,
        }
        return table

    def plot(self, ax: Any = None, view: str = "tails", **options: Any) -> Any:
        """Draw the tails of every fit with Matplotlib. The option `family` picks the one in bold."""
        from stats_core.copulas.plots import CHOICE_VIEWS  # they import this module

        return plot_view(CHOICE_VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return "Copulas of {!r} and {!r}, the most probable first".format(
            *self.best.pairs.names
        ), self.table()


def candidates(families: Iterable[str] | None) -> list[CopulaFamily]:
    names = FAMILIES if families is None else families
    listed = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if not (found := list(dict.fromkeys(map(get_family, listed)))):
        raise DataError("families: expected at least one family.")
    return found


def choose(problem: Problem, families: list[CopulaFamily], prior: Beta, progress: Progress) -> CopulaChoice:
    fits, weights = {}, []
    with reporter(progress, len(families)) as report:
        for done, family in enumerate(families):
            tick = partial(report, done)
            fit = fits[family.name] = fit_problem(problem, family, tick)
            weights.append(fit._surface(prior, tick=tick).log_weight(prior) if family.size else fit.loglik)
        report(len(families))
    if not np.isfinite(max(weights)):
        raise DataError("prior: it gives no probability to any τ that these data allow.")
    shares = special.softmax(weights)
    ranked = {families[i].name: float(shares[i]) for i in np.argsort(np.negative(weights), kind="stable")}
    return CopulaChoice(FrozenMap(fits), FrozenMap(ranked), prior)


def compare_copulas(
    pairs: Any,
    families: Iterable[str] | None = None,
    margins: Any = "weibull",
    given: str | None = None,
    prior: Any = (1, 1),
    *,
    joint: bool = False,
    progress: Progress = None,
) -> CopulaChoice:
    """As `select_copula`, but the result keeps every fit.

    Examples
    --------
    >>> import stats_core as sc
    >>> choice = sc.copulas.compare_copulas(sc.datasets.load("retinopathy"), ["gumbel", "independence"])
    >>> choice.best.family, round(choice.probabilities["independence"], 2)
    ('gumbel', 0.01)
    """
    chosen, problem = candidates(families), make_problem(pairs, margins, given, joint)
    choice = choose(problem, chosen, make_prior(prior, problem.pairs), progress)
    warn(*choice.warnings)
    return choice


def select_copula(
    pairs: Any,
    families: Iterable[str] | None = None,
    margins: Any = "weibull",
    given: str | None = None,
    prior: Any = (1, 1),
    *,
    joint: bool = False,
    progress: Progress = None,
) -> pd.DataFrame:
    """Fit several copula families, and weigh each by its likelihood averaged over a prior.

    Parameters
    ----------
    pairs, margins, given, joint
        As in `fit_copula`.
    families : list of str, optional
        By default all eight. Name "independence" to make it a candidate.
    prior : pair of float, or "empirical"
        The parameters of a Beta prior of τ, which is mirrored for the families that allow negative τ.
        "empirical" centres a mild one on the sample τ.
    progress : bool or function, optional

    Returns
    -------
    DataFrame
        Indexed by family, the most probable first. Columns `tau`, `se`, `lower_tail`, `upper_tail`, `loglik`,
        `aic`, `bic`, `ks` and `posterior`. Its ``attrs`` hold the `prior`, the best fit's `warnings`, and
        the `sample_tau` of the joint failures (NaN where they are too few).

    Examples
    --------
    >>> import stats_core as sc
    >>> table = sc.select_copula(sc.datasets.load("retinopathy"), ["clayton", "gumbel"])
    >>> table["posterior"].round(2).to_dict()
    {'gumbel': 0.77, 'clayton': 0.23}
    """
    return compare_copulas(pairs, families, margins, given, prior, joint=joint, progress=progress).table()
