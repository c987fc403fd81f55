"""`fiducial_draws`, and the choice of its sampler."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stats_core.base.arrays import FrozenMap
from stats_core.base.blocks import Progress, Rng, seed_of, stream
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError, warn
from stats_core.families import SHAPED, get_family
from stats_core.fiducial.draws import FiducialDraws, finish
from stats_core.fiducial.quantities import in_units
from stats_core.fiducial.samplers.failures import Failures, read_failures
from stats_core.fiducial.samplers.gibbs import Gibbs
from stats_core.fiducial.samplers.inversion import Inversion
from stats_core.fiducial.samplers.pivotal import Pivotal
from stats_core.fiducial.samplers.run import Run

#: The methods for two parameters and for three. The first of each is the default.
PIVOTAL, SHAPE_METHODS = ("ml", "gls", "gls-rss", "gls-combined"), ("inversion", "gibbs")
SIGNS = {"positive": 1, "negative": -1}


def methods_for(family: str) -> tuple[str, ...]:
    return PIVOTAL if get_family(family).has_pivots else SHAPE_METHODS


def start(data: Any, family: str, method: str, rng: Rng, threshold: float | None, sign: str | None) -> Run:
    """A run with no draws yet."""
    failures, seed = read_failures(data, family, threshold), seed_of(rng)
    offered = methods_for(failures.family.name)
    method = check_choice("method", method, ("auto", *offered))
    method = offered[0] if method == "auto" else method
    if method == "gibbs":
        return Run(_gibbs(failures, sign), seed)
    if sign is not None:
        raise DataError(f"sign: only method='gibbs' needs the sign of the shape, not {method!r}.")
    return Run(Inversion(failures) if method == "inversion" else Pivotal(failures, method), seed)


def _gibbs(failures: Failures, sign: str | None) -> Gibbs:
    """Inversion, with a seed of its own, tells which sign the data favour and how firmly."""
    positive = float(np.mean(Inversion(failures).draw(stream(0))[2] > 0))
    if sign is None:
        sign = "positive" if positive >= 0.5 or failures.quotes_threshold else "negative"
    sign = check_choice("sign", sign, SIGNS)
    against = 1 - positive if sign == "positive" else positive
    note = (
        f"This method takes xi to be {sign}, but the data leave that open: {against:.0%} of the draws of "
        "method='inversion' have the other sign."
    )
    return Gibbs(failures, SIGNS[sign], (note,) if against > 0.05 else ())


def fiducial_draws(
    data: Any,
    family: str,
    method: str = "auto",
    draws: int = 10_000,
    rng: Rng = None,
    *,
    threshold: float | None = None,
    sign: str | None = None,
    burn_in: int | None = None,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> FiducialDraws:
    """Draw from the joint fiducial distribution of a family's parameters.

    Parameters
    ----------
    data : Sample, DataFrame, Series, array or scipy.stats.CensoredData
        Complete or Type II censored. Type I data are treated as Type II, with a warning.
    family : str
        Any two-parameter family of `fit`, or "gev", "gpd" or "weibull3".
    method : str
        For two parameters, the estimator: "ml" (the default), "gls", "gls-rss" or "gls-combined". For three,
        the sampler: "inversion" (the default) or "gibbs".
    draws : int
        The total over four chains, rounded up to a multiple of 4.
    rng : int or Generator, optional
    threshold : float, optional
        For "gpd": the known threshold. Only the values above it are used. Without it, μ is drawn too.
    sign : {"positive", "negative"}, optional
        For "gibbs", the sign of ξ. By default it is the one that the data favour; positive for "weibull3".
    burn_in : int, optional
        Further draws that each chain makes first and leaves out: by default 200 for "gibbs", else none.
    n_jobs, progress
        Workers, and a bar (True) or a function of (done, total). Neither changes the draws.

    References
    ----------
    Iiyambo, P. T. (2017), Fiducial Inference based on Order Statistics in Location-Scale and
    Log-Location-Scale Families, PhD thesis, University of the Free State.

    Examples
    --------
    >>> import stats_core as sc
    >>> draws = sc.fiducial_draws(sc.datasets.load("pressure_vessels"), "weibull", rng=0)
    >>> draws.params["sigma"].shape, draws.interval("B10").exact
    ((4, 2500), True)
    """
    return finish(start(data, family, method, rng, threshold, sign), draws, burn_in, n_jobs, progress)


def iterative_gls(
    data: Any, family: str, *, threshold: float | None = None, sign: str | None = None
) -> Mapping[str, float]:
    """Estimate μ, σ and ξ by alternating two least squares fits to the order statistics.

    This is Algorithm 6 of Iiyambo (2017). The arguments are those of `fiducial_draws` with method="gibbs".

    Examples
    --------
    >>> import numpy as np
    >>> from stats_core.fiducial import iterative_gls
    >>> pareto = (1 - (np.arange(1000) + 0.5) / 1000) ** -0.5
    >>> {name: round(value, 2) for name, value in iterative_gls(pareto, "gpd").items()}
    {'mu': 1.0, 'sigma': 0.5, 'xi': 0.5}
    """
    failures = read_failures(data, check_choice("family", family, SHAPED), threshold)
    sampler = _gibbs(failures, sign)
    found = sampler.fixed_point()
    warn(*failures.notes, *sampler.notes)
    if found[3:].any():
        where = "xi on a limit" if found[4] else "the end point against the data"
        warn(f"The iteration ended with {where}, so this is not a least squares estimate. Use fit instead.")
    return FrozenMap(
        dict(zip(failures.family.parameters, map(float, in_units(failures, found[:3])), strict=True))
    )
