"""Every pair of many components."""

import math
from collections.abc import Iterable
from itertools import combinations
from typing import Any

import pandas as pd

from stats_core.base.blocks import Progress, reporter
from stats_core.base.errors import FitError, warn
from stats_core.copulas.fitting.margins import each_margin
from stats_core.copulas.fitting.problem import make_problem
from stats_core.copulas.inference.posterior import make_prior, sample_tau
from stats_core.copulas.selection import candidates, choose
from stats_core.data.components import as_components
from stats_core.plots.views import plot_view

_COLUMNS = ["joint_failures", "sample_tau", "family", "posterior", "tau", "low", "high"]


def pair_matrix(
    components: Any,
    families: Iterable[str] | None = None,
    margins: Any = "weibull",
    given: str | None = None,
    prior: Any = (1, 1),
    confidence: float = 0.95,
    *,
    joint: bool = False,
    progress: Progress = None,
) -> pd.DataFrame:
    """The most probable copula for each pair of components.

    Parameters
    ----------
    components : Components or DataFrame
    families, margins, given, prior, joint, progress
        As in `select_copula`. `margins` may be a dictionary by component. A component has the same margin in
        all its pairs, unless `given` or `joint` ties the margins to a pair. An "empirical" prior is matched
        to the sample τ of all the pairs.
    confidence : float
        Of the likelihood-ratio interval of τ.

    Returns
    -------
    DataFrame
        Indexed by (x, y). Columns `joint_failures`, `sample_tau`, `family`, its `posterior`, `tau`, `low`,
        `high`, `lower_tail`, `upper_tail`, and a `note` with the pair's warnings, or why it has no fit.

    Examples
    --------
    >>> import stats_core as sc
    >>> table = sc.copulas.pair_matrix(sc.copulas.simulate_fleet(4000, rng=1), ["gaussian"])
    >>> len(table), table["tau"].idxmax()
    (10, ('ignition coil', 'spark plugs'))
    """
    data, chosen = as_components(components), candidates(families)
    wanted = dict(zip(data.names, each_margin(margins, data.names), strict=True))
    pairs = {names: data.pair(*names) for names in combinations(data.names, 2)}
    beta, rows = make_prior(prior, *pairs.values()), []
    with reporter(progress, len(pairs) * len(chosen)) as report:
        for i, pair in enumerate(pairs.values()):

            def step(done: int, total: int, i: int = i) -> None:
                report(i * total + done)

            row: list[Any] = [pair.joint_failures, sample_tau(pair)]
            try:
                choice = choose(make_problem(pair, wanted, given, joint), chosen, beta, step)
            except FitError as error:
                rows.append([*row, "", *[math.nan] * 6, str(error)])
                continue
            best = choice.best
            row += [
                best.family,
                choice.probabilities[best.family],
                best.tau,
                *best.interval(confidence=confidence),
            ]
            rows.append([*row, best.lower_tail, best.upper_tail, " ".join(best.warnings)])
    index = pd.MultiIndex.from_tuples(list(pairs), names=["x", "y"])
    table = pd.DataFrame(rows, index, [*_COLUMNS, "lower_tail", "upper_tail", "note"])
    if (table["family"] == "").all():
        raise FitError(table["note"].iloc[0])
    if doubtful := int((table["note"] != "").sum()):
        warn(f"{doubtful} of {len(table)} pairs have a doubtful fit or none: see their notes.")
    table.attrs = {"prior": beta}
    return table


def plot_pair_matrix(table: pd.DataFrame, ax: Any = None, **options: Any) -> Any:
    """Draw the τ of each pair in a `pair_matrix` with Matplotlib, and return the Axes.

    The options are a `title`, and `marked`, the names of a pair to outline.
    """
    from stats_core.copulas.plots import MATRIX_VIEWS  # only a picture pays for loading them

    return plot_view(MATRIX_VIEWS, table, ax, "matrix", options)
