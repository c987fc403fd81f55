"""`fit`, and the `Fit` that it returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.blocks import Progress, Rng, seed_of
from stats_core.base.display import Printable, number
from stats_core.base.errors import collect_warnings, warn
from stats_core.base.interval import Interval
from stats_core.data.sample import Sample, as_sample
from stats_core.inference import summary
from stats_core.inference.distribution import FittedDistribution
from stats_core.inference.goodness import goodness_of_fit
from stats_core.inference.intervals import make_interval
from stats_core.inference.model import SampleModel
from stats_core.inference.pivotal import Simulation
from stats_core.inference.request import make_request
from stats_core.inference.surface import Surface, make_surface
from stats_core.plots.views import plot_view
from stats_core.simulation.refit import GoodnessOfFit


@dataclass(frozen=True, repr=False, eq=False)
class Fit(FittedDistribution, Printable):
    """A distribution fitted by maximum likelihood. Made by `fit`.

    Attributes
    ----------
    family : str
    sample : Sample
        What was fitted: for `gpd`, the values above the threshold.
    params : mapping of str to float
        `mu` and `sigma` of a log family are on the log scale.
    fixed : mapping of str to float
        Those of `params` that were held.
    cov : DataFrame
        The covariance of `params`. Raises FitError where the likelihood has no smooth peak.
    loglik, aic, aicc, bic : float
        On the data's own scale, so that they compare across families. `aicc` is infinite unless the units
        outnumber the parameters by two.
    paper : str
        The location-scale family on whose probability paper to plot the fit.
    warnings : tuple of str
        Reasons to doubt the fit, beginning with any doubts about how its table was read.
    """

    @property
    def cov(self) -> pd.DataFrame:
        with np.errstate(all="ignore"):
            return summary.covariance(self._estimate)

    def interval(
        self,
        target: str,
        at: ArrayLike | None = None,
        confidence: float = 0.95,
        method: str = "auto",
        side: str = "both",
        rng: Rng = None,
        *,
        draws: int | None = None,
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> Interval:
        """A confidence interval, or with an array `at` a pointwise band.

        Parameters
        ----------
        target : str
            A parameter, or a name such as "shape", "scale", "median" or "B10" (any B-life); or one of
            "quantile", "return_level", "cdf", "sf" and "hazard", which need `at`.
        at : float or array, optional
            Probabilities for "quantile", periods for "return_level", else values.
        confidence : float
        method : {"auto", "wald", "likelihood", "modified", "pivotal", "tangent"}
            "auto" is pivotal where that is exact (a location-scale family on complete or Type II data, up to
            300 failures). Otherwise it is "modified", the likelihood ratio corrected for few failures (r*),
            or for a family that has no such correction the plain "likelihood". "tangent" is for "cdf" and
            "sf".
        side : {"both", "lower", "upper"}
            "lower" gives a lower bound, with `high` at the limit of the range.
        rng, draws, n_jobs, progress
            For the simulation behind pivotal intervals. With a seed, later calls reuse it. `draws` is 20,000
            by default, or more where the confidence is extreme.

        Examples
        --------
        >>> import stats_core as sc
        >>> life = sc.fit(sc.Sample([31, 58, 70, 96, 110, 140], event=[1, 1, 0, 1, 1, 0]), "weibull")
        >>> bound = life.interval("B10", side="lower")
        >>> bound.method, round(bound.low), bound.high
        ('modified', 6, inf)
        """
        how = Simulation(draws, rng, n_jobs, progress)
        with np.errstate(all="ignore"):
            request = make_request(self._estimate, target, at, self._rate)
            return make_interval(self._estimate, self.sample, request, confidence, method, side, how)

    def summary(
        self,
        confidence: float = 0.95,
        method: str = "auto",
        rng: Rng = None,
        *,
        draws: int | None = None,
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """The parameters and the usual derived quantities: columns `estimate`, `se`, `low` and `high`.

        The arguments are those of `interval`. `se` is missing where `cov` does not exist. The table's
        ``attrs`` hold the `method` used, whether it is `exact`, how far to `trust` it if not, its `warnings`
        and a `note` on conventions.
        """
        rows, how = (
            summary.quoted(self._estimate, self._rate),
            Simulation(draws, seed_of(rng), n_jobs, progress),
        )
        with np.errstate(all="ignore"), collect_warnings() as raised:
            found = [
                make_interval(self._estimate, self.sample, row, confidence, method, "both", how)
                for row in rows.values()
            ]
            table = summary.estimates(self._estimate, rows)
        table["low"], table["high"] = np.array([tuple(interval) for interval in found]).T
        notes = (*self.warnings, *warn(*dict.fromkeys(raised)))
        table.attrs = {
            "method": found[0].method,
            "exact": found[0].exact,
            "trust": found[0].trust,
            "warnings": notes,
            "note": self._note,
        }
        return table

    def goodness_of_fit(
        self,
        statistic: str = "cvm",
        draws: int = 999,
        rng: Rng = None,
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> GoodnessOfFit:
        """Test the family against the data. The result has `statistic`, `pvalue` and `mc_error`.

        `statistic`, "cvm" (Cramér–von Mises) or "ks" (Kolmogorov–Smirnov), compares the fitted cdf with the
        Kaplan–Meier or Turnbull estimate. Its null distribution comes from `draws` samples of the fit, each
        censored as the data was and fitted afresh.
        """
        how = Simulation(draws, rng, n_jobs, progress)
        return goodness_of_fit(self._model, self._estimate, self.sample, statistic, how)

    def surface(
        self,
        x: str | None = None,
        y: str | None = None,
        levels: Iterable[float] = (0.5, 0.8, 0.9, 0.95, 0.99),
        size: int = 41,
    ) -> Surface:
        """The log-likelihood on a square grid of the parameters `x` and `y`, by default the first two.

        Other parameters are profiled out. The grid spans the joint confidence regions at `levels`. The result
        has `names`, `x`, `y`, matrices `loglik` and `confidence`, and the contours' heights in `levels`.
        """
        with np.errstate(all="ignore"):
            return make_surface(self._estimate, x, y, levels, size)

    def plot(self, ax: Any = None, view: str = "probability", **options: Any) -> Any:
        """Draw the fit with Matplotlib.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure. Fits that share axes get colours of their own.
        view : {"probability", "cdf", "sf", "pdf", "hazard", "curves", "methods", "likelihood"}
            Probability paper; one of four functions, or all four; the interval for a quantile by each method;
            or the joint confidence regions of two parameters.
        **options
            `confidence` and `title`. For bands and intervals, `method` and `rng` as in `interval`. For
            curves, the families to `overlay` with any `threshold`, and a `time` that the axis must reach. For
            "methods", a `time`; for it and for the mark on probability paper, the quantile's `share` or a
            return `period`, and a `side`. For "likelihood", `x` and `y`. The words follow `subject`, such as
            "lives" or "maxima", and periods are in years if there are `per_year` values in one.

        Returns
        -------
        Axes, or an array of them if the view has several plots

        Examples
        --------
        >>> import stats_core as sc
        >>> life = sc.fit(sc.datasets.load("generator_fans"), "weibull")
        >>> life.plot(overlay=["lognormal"]).get_title()
        'Weibull probability paper'
        """
        from stats_core.inference.plots import VIEWS  # they import this module

        return plot_view(VIEWS, self, ax, view, options)

    @property
    def _note(self) -> str:
        held = ", ".join(f"{name} = {number(value)}" for name, value in self.fixed.items())
        return f"{held and f'Held: {held}. '}{self._model.family.note(self.params)}".strip()

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        lines = [
            f"{self._model.family.label} fit to {self.sample.name!r}: {self.sample.describe()}",
            f"log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}. {self._note}".strip(),
        ]
        with np.errstate(all="ignore"):
            return "\n".join(lines), summary.estimates(
                self._estimate, summary.quoted(self._estimate, self._rate)
            )


def fit(
    data: Any,
    family: str,
    *,
    threshold: float | None = None,
    p1: float | None = None,
    p2: float | None = None,
    fixed: Mapping[str, float] | None = None,
) -> Fit:
    """Fit a distribution by maximum likelihood, to data with any censoring, counts and left truncation.

    Parameters
    ----------
    data : Sample, DataFrame, Series, array or scipy.stats.CensoredData
    family : str
        "weibull", "lognormal", "loglogistic", "frechet", "pareto", "exponential", "gamma", "normal",
        "logistic", "sev", "lev", "uniform", "exponential2", "weibull3", "gev", "gpd", "lfp" or "glfp".
    threshold : float, optional
        For "gpd": the known threshold. Only the values above it are fitted.
    p1, p2 : float, optional
        For "glfp": each mode is located by its quantile t_p1 or t_p2, by default the 0.5 and the 0.2. They
        change what is reported, not the fitted distribution.
    fixed : mapping of str to float, optional
        Parameters to hold at known values, such as ``{"sigma": 0.5}``. Where the family is quoted by a
        "shape", "scale" or "median", that name will do. Intervals take the values as certain.

    Returns
    -------
    Fit

    Raises
    ------
    DataError
        If the family cannot produce a value in the data.
    FitError
        If no estimate exists, or none was found.

    Examples
    --------
    >>> import stats_core as sc
    >>> life = sc.fit(sc.Sample([31, 58, 70, 96, 110, 140], event=[1, 1, 0, 1, 1, 0]), "weibull")
    >>> round(life.quantile(0.5))
    94
    >>> sc.fit(life.sample, "weibull", fixed={"shape": 2}).params["sigma"]
    0.5
    """
    return fit_model(SampleModel.named(family, threshold, p1, p2, fixed), as_sample(data))


def fit_model(model: SampleModel, whole: Sample) -> Fit:
    """`fit`, once its arguments have been checked."""
    sample, notes = model.select(whole)
    found = model.estimate(sample)
    rate = 1.0 if sample is whole else sample.n / whole.n
    warnings = (*whole.warnings, *warn(*notes, *found.warnings))  # reading the table has issued its own
    if whole.warnings:  # so that each interval carries them too
        found = replace(found, warnings=(*whole.warnings, *found.warnings))
    return Fit(sample, warnings, model, found, rate)
