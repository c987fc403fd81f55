"""The t copula of many components, by pairwise likelihood."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import scipy

from stats_core.base.arrays import Floats, FrozenMap, frozen
from stats_core.base.blocks import Progress, Rng, iter_blocks, reporter
from stats_core.base.checks import check_number, check_whole
from stats_core.base.display import Printable, number
from stats_core.base.errors import DataError, warn
from stats_core.copulas.families import get_family
from stats_core.copulas.families.elliptical import Elliptical
from stats_core.copulas.families.ranks import Ranks
from stats_core.copulas.fitting.likelihood import Likelihood
from stats_core.copulas.fitting.margins import Margin, each_margin
from stats_core.copulas.fitting.problem import make_problem
from stats_core.copulas.fitting.search import Optimum, find_maximum
from stats_core.copulas.risk import beyond
from stats_core.data.components import as_components
from stats_core.numerics.derivatives import positive_inverse
from stats_core.plots.views import plot_view

_LEAST_EIGENVALUE = 1e-4
_SEARCHES = 12  # about how many values of df are tried


@dataclass(frozen=True, repr=False, eq=False)
class MultivariateT(Printable):
    """A t copula of several components. Made by `fit_t_copula`.

    Attributes
    ----------
    correlation, tau, se : DataFrame
        The positive definite correlation matrix, Kendall's τ, and the standard error of each τ with the
        margins and `df` taken as known.
    df : float
    margins : mapping of name to margin
    loglik : float
        The sum over all pairs. It is no ordinary likelihood, so AIC and BIC do not apply.
    """

    df: float
    margins: FrozenMap[Margin]
    loglik: float
    warnings: tuple[str, ...]
    _correlation: Floats
    _se: Floats

    def _frame(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values, list(self.margins), list(self.margins), copy=True)

    @property
    def correlation(self) -> pd.DataFrame:
        return self._frame(self._correlation)

    @property
    def tau(self) -> pd.DataFrame:
        return self._frame(2 / np.pi * np.arcsin(self._correlation))

    @property
    def se(self) -> pd.DataFrame:
        return self._frame(self._se)

    def failure_counts(
        self,
        by: float,
        draws: int = 200_000,
        rng: Rng = None,
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """The chance that at least 1, 2, ... of a unit's components fail by the time `by`.

        The columns are the simulated `probability`, its `mc_error`, and the exact value if `independent`.
        """
        at, draws, margins = (
            np.array([check_number("by", by)]),
            check_whole("draws", draws),
            tuple(self.margins.values()),
        )
        warn(*beyond(margins, tuple(self.margins), *[at] * len(margins)))
        with np.errstate(all="ignore"):
            ranks = Ranks.from_hazard(np.concatenate([margin.cumulative_hazard(at) for margin in margins]))
        shared = self._correlation, self.df, ranks.scores(self.df)
        blocks = iter_blocks(
            _count, *shared, total=draws, block=20_000, rng=rng, n_jobs=n_jobs, progress=progress
        )
        alone = np.ones(1)
        for p, q in zip(ranks.p, ranks.q, strict=True):
            alone = np.convolve(alone, [q, p])
        share, alone = (
            counts[::-1].cumsum()[-2::-1] for counts in (np.sum(list(blocks), axis=0) / draws, alone)
        )
        columns = {
            "probability": share,
            "mc_error": np.sqrt(share * np.abs(1 - share) / draws),
            "independent": alone,
        }
        return pd.DataFrame(columns, pd.RangeIndex(1, len(margins) + 1, name="at least"))

    def plot(self, ax: Any = None, view: str = "counts", **options: Any) -> Any:
        """Draw `failure_counts` with Matplotlib. The options are its `by`, which is needed, and `rng`."""
        from stats_core.copulas.plots import MULTIVARIATE_VIEWS  # they import this module

        return plot_view(MULTIVARIATE_VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return f"t copula with {number(self.df)} degrees of freedom; Kendall's τ:", self.tau


def t_scores(size: int, generator: np.random.Generator, correlation: Floats, df: float) -> Floats:
    """Draws of a multivariate t, one a row."""
    normal = generator.standard_normal((size, len(correlation))) @ np.linalg.cholesky(correlation).T
    return normal / np.sqrt(generator.chisquare(df, (size, 1)) / df)


def _count(size: int, generator: np.random.Generator, correlation: Floats, df: float, ends: Floats) -> Floats:
    failed = (t_scores(size, generator, correlation, df) <= ends).sum(axis=1)
    return np.bincount(failed, minlength=ends.size + 1).astype(float)


def _positive_definite(matrix: Floats) -> Floats:
    """`matrix` with its eigenvalues raised above 0, and its diagonal scaled back to 1."""
    sizes, axes = np.linalg.eigh(matrix)
    if sizes[0] >= _LEAST_EIGENVALUE:
        return matrix
    raised = (axes * np.maximum(sizes, _LEAST_EIGENVALUE)) @ axes.T
    scale = np.sqrt(np.diag(raised))
    return ((raised + raised.T) / 2 / np.outer(scale, scale)).clip(-1, 1)


@np.errstate(all="ignore")
def fit_t_copula(
    components: Any, margins: Any = "weibull", df: float | None = None, *, progress: Progress = None
) -> MultivariateT:
    """Fit one t copula to all components, by the sum of the censored likelihoods of all their pairs.

    Parameters
    ----------
    components : Components or DataFrame
        All units, with or without failures.
    margins : optional
        As in `pair_matrix`.
    df : float, optional
        The degrees of freedom, from 1 to 100; by default they are estimated.
    progress : bool or function, optional

    Examples
    --------
    >>> import stats_core as sc
    >>> model = sc.copulas.fit_t_copula(sc.copulas.simulate_fleet(4000, rng=1), df=4)
    >>> round(float(model.tau.loc["spark plugs", "ignition coil"]), 1)
    0.6
    """
    if df is not None and not 1 <= check_number("df", df) <= 100:
        raise DataError(f"df: expected 1 to 100, got {df:g}.")
    data = as_components(components)
    wanted = dict(zip(data.names, each_margin(margins, data.names), strict=True))
    problems = [make_problem(data.pair(*names), wanted, None) for names in combinations(data.names, 2)]
    likelihoods, box = [problem.starts[0] for problem in problems], get_family("gaussian").box
    tried: dict[float, list[Optimum]] = {}

    with reporter(progress, _SEARCHES) as report:

        def best_tau(likelihood: Likelihood, start: Floats, df: float) -> Optimum:
            report(min(len(tried), _SEARCHES - 1))
            return find_maximum(
                lambda z: likelihood(Elliptical(math.tanh(z[0]), df)), start, box, tolerance=1e-4
            )

        def loss(df: float) -> float:
            last = (
                [maximum.point for maximum in [*tried.values()][-1]]
                if tried
                else [np.array([0.2])] * len(problems)
            )
            tried[df] = [best_tau(*each, df) for each in zip(likelihoods, last, strict=True)]
            return -sum(maximum.value for maximum in tried[df])

        if df is None:
            ends = (0, math.log(100))
            scipy.optimize.minimize_scalar(
                lambda log: loss(math.exp(log)), bounds=ends, options={"xatol": 5e-3}
            )
        else:
            loss(float(df))
    df, maxima = max(tried.items(), key=lambda each: sum(maximum.value for maximum in each[1]))

    upper, (tau, se) = np.triu_indices(len(data.names), 1), np.zeros((2, len(data.names), len(data.names)))
    tau[upper] = [math.tanh(maximum.point[0]) for maximum in maxima]
    se[upper] = np.minimum(
        (1 - tau[upper] ** 2) * np.sqrt([positive_inverse(maximum.information)[0, 0] for maximum in maxima]),
        1,
    )
    pairwise = np.sin(np.pi / 2 * (tau + tau.T)) + np.eye(len(tau))
    correlation = _positive_definite(pairwise)
    notes = _notes([(problem.pairs.names, problem.warnings) for problem in problems])
    if (moved := np.abs(correlation - pairwise).max()) > 1e-3:
        notes.append(
            f"The pairs' correlations do not make a positive definite matrix, and were moved by up to "
            f"{moved:.3f} to make one. One t copula may not suit these components."
        )
    taus = 2 / np.pi * np.arcsin(correlation[upper])
    loglik = sum(likelihood(Elliptical(each, df)) for likelihood, each in zip(likelihoods, taus, strict=True))
    fitted = {n: m for p in problems for n, m in zip(p.pairs.names, p.starts[0].margins, strict=True)}
    return MultivariateT(df, FrozenMap(fitted), loglik, warn(*notes), frozen(correlation), frozen(se + se.T))


def _notes(said: list[tuple[tuple[str, str], tuple[str, ...]]]) -> list[str]:
    """Each warning once, with the pairs that it concerns unless it concerns them all."""
    concerns: dict[str, list[tuple[str, str]]] = {}
    for names, warnings in said:
        for text in warnings:
            concerns.setdefault(text.replace(", or use given='any'", ""), []).append(names)
    return [
        text
        if len(pairs) == len(said)
        else f"{', '.join(' with '.join(map(repr, p)) for p in pairs)}: {text}"
        for text, pairs in concerns.items()
    ]
