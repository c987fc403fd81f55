"""The result of `fiducial_draws`."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats, FrozenMap, frozen
from stats_core.base.blocks import Progress
from stats_core.base.checks import check_whole
from stats_core.base.errors import DataError, warn
from stats_core.base.interval import Interval
from stats_core.data.sample import Sample
from stats_core.fiducial.chains import LEAST_STEPS
from stats_core.fiducial.quantities import in_units, request_for, usual_requests
from stats_core.fiducial.region import JointRegion
from stats_core.fiducial.samplers.run import CHAINS, Run
from stats_core.fiducial.trace import Trace, interval_table, limits, named, tail_pvalue, tail_share
from stats_core.inference.request import Request
from stats_core.plots.views import plot_view
from stats_core.simulation.chains import convergence_warnings
from stats_core.simulation.quantiles import MOST_DRAWS, least_draws

BURN_IN = 200  # steps, in which each Gibbs chain forgets its own distant start
_MOST_HITS = 0.025  # with more of the draws at a limit, a 95% interval ends there
_MOST_CLAMPS = 0.05


class FiducialDraws(Trace):
    """Draws from the joint fiducial distribution of a family's parameters. Made by `fiducial_draws`.

    Attributes
    ----------
    family, method : str
    sample : Sample
        What was used: for `gpd` with a threshold, the values above it.
    params : mapping of str to array (chain, draw)
        `mu` and `sigma` of a log family are on the log scale.
    warmup : mapping of str to array (chain, draw)
        The `burn_in` draws that each chain made first.
    estimate : mapping of str to float
        The method's estimate of (μ, σ); for three parameters, the medians of the draws.
    independent : bool
        False for the Gibbs sampler.
    clamps, limit_hits : int
        How many draws had the end point moved outside the data, and how many had ξ at a limit.
    warnings : tuple of str
    trusted : bool
        False if the chains are stuck, collapsed or too short, or the sampler's assumption is in doubt.
    """

    family: str
    method: str
    sample: Sample
    burn_in: int
    clamps: int
    limit_hits: int
    warnings: tuple[str, ...]
    _run: Run
    _standard: Floats  # (parameter, chain, draw), free of units

    def __init__(self, run: Run, steps: int, burn_in: int, *, diagnose: bool = True) -> None:
        """`steps` of each chain of `run`. Without `diagnose`, convergence is not judged."""
        sampler, failures = run.sampler, run.sampler.failures
        rows, count = run.chains(burn_in, burn_in + steps), len(failures.family.parameters)
        clamps, hits = (int(flags.sum()) for flags in rows[count:]) if count > 2 else (0, 0)
        vars(self).update(family=failures.family.name, method=sampler.method, sample=failures.sample)
        vars(self).update(independent=sampler.independent, burn_in=burn_in, clamps=clamps, limit_hits=hits)
        vars(self).update(_run=run, _standard=np.ascontiguousarray(rows[:count]))
        found = _collapse_warnings(hits / self.size, clamps / self.size, self.independent)
        if diagnose and not self.independent:
            found += convergence_warnings(self._varying, self._convergence)
        vars(self).update(
            _sampler_warnings=(*sampler.notes, *found), warnings=(*failures.notes, *sampler.notes, *found)
        )

    def _named(self, standard: Floats) -> Mapping[str, Floats]:
        failures = self._run.sampler.failures
        return FrozenMap(named(failures.family.parameters, in_units(failures, standard)))

    @cached_property
    def params(self) -> Mapping[str, Floats]:
        return self._named(self._standard)

    @property
    def warmup(self) -> Mapping[str, Floats]:
        return self._named(self._run.chains(0, self.burn_in)[: len(self._standard)])

    @property
    def _varying(self) -> Mapping[str, Floats]:
        estimated = self._run.sampler.failures.family.estimated
        return {name: values for name, values in self.params.items() if name in estimated}

    @cached_property
    def _point(self) -> Floats:
        return np.array(self._run.sampler.estimate or np.median(self._standard, axis=(1, 2)))

    @property
    def estimate(self) -> Mapping[str, float]:
        return FrozenMap({name: value.item() for name, value in self._named(self._point).items()})

    @property
    def share_without_threshold(self) -> float:
        """For `weibull3`, the share of draws with ξ ≤ 0, which have no threshold. Otherwise 0."""
        return float(np.mean(self._standard[2] <= 0)) if self._run.sampler.failures.quotes_threshold else 0.0

    @cached_property
    def _theta(self) -> tuple[Floats, Floats]:
        """The working parameters of the draws, and of the estimate."""
        family = self._run.sampler.failures.family
        return family.theta(list(self._standard)), family.theta(list(self._point))

    def _request(self, target: str, at: ArrayLike | None) -> Request:
        return request_for(self._run.sampler.failures, self._theta[1], target, at)

    def _working(self, request: Request, at: Floats, theta: Floats) -> Floats:
        values = request.target.value(theta, at.clip(-1e100, 1e100))
        if np.isnan(values).any():
            raise DataError(f"at: some draws have no {request.name} there, as it is beyond their end point.")
        return values

    @np.errstate(all="ignore")
    def values(self, target: str, at: ArrayLike | None = None) -> Floats:
        """The draws of any target of `interval`, with the shape of `at` followed by (chain, draw)."""
        request = self._request(target, at)
        found = [request.target.back(self._working(request, one, self._theta[0])) for one in request.at]
        return frozen(np.reshape(found, request.shape + self._standard.shape[1:]))

    @np.errstate(all="ignore")
    def interval(
        self, target: str, at: ArrayLike | None = None, confidence: float = 0.95, side: str = "both"
    ) -> Interval:
        """A fiducial interval with equal tails, or with an array `at` a pointwise band.

        Parameters
        ----------
        target : str
            As in `Fit.interval`: a parameter; a name such as "shape", "threshold", "median" or "B10"; or
            "quantile", "return_level", "cdf", "sf" or "hazard", which need `at`. Also "linear", a linear
            combination of the parameters.
        at : float or array, optional
            Probabilities for "quantile", periods for "return_level", coefficients for "linear", else values.
        confidence : float
        side : {"both", "lower", "upper"}

        Examples
        --------
        >>> import stats_core as sc
        >>> draws = sc.fiducial_draws(sc.datasets.load("port_pirie"), "gev", rng=0)
        >>> [round(end, 1) for end in draws.interval("return_level", 10)]
        [4.2, 4.5]
        """
        return self._interval(self._request(target, at), confidence, side)

    def _interval(self, request: Request, confidence: float, side: str) -> Interval:
        sampler, target, (theta, point) = self._run.sampler, request.target, self._theta
        draws = (self._working(request, one, theta) for one in request.at)
        found = limits(draws, target.back, tail_share(confidence, side, self.size), side, self.independent)
        if sampler.estimate:
            found[1] = target.back(target.value(point, request.at.clip(-1e100, 1e100)))
        low, estimate, high, *errors = found.reshape(5, *request.shape)
        pivotal = target.pivotal if sampler.estimate else request.name in ("xi", "shape")
        exact = sampler.exact and pivotal
        notes: tuple[str, ...] = ()
        if sampler.failures.quotes_threshold and side == "both" and np.isinf([low, high]).any():
            notes = warn(
                f"The interval for the {request.name} is open: {self.share_without_threshold:.0%} of the "
                "draws have xi ≤ 0, and so no threshold."
            )
        return Interval(
            low=low,
            high=high,
            estimate=estimate,
            confidence=confidence,
            method=f"fiducial ({self.method})",
            exact=exact,
            trust="" if exact else sampler.trust,
            mc_error=(errors[0], errors[1]),
            warnings=(*self.warnings, *notes),
        )

    def pvalue(
        self, target: str, value: float, at: ArrayLike | None = None, alternative: str = "two-sided"
    ) -> float:
        """The p-value for `target` being `value`, against "two-sided", "less" or "greater".

        It is below 1 − confidence when the interval leaves `value` out, up to one draw.
        """
        draws = self.values(target, at)
        if draws.ndim > 2:
            raise DataError("at: a p-value is for one number at a time.")
        return tail_pvalue(draws, value, alternative)

    @np.errstate(all="ignore")
    def summary(self, confidence: float = 0.95) -> pd.DataFrame:
        """The parameters and the usual derived quantities: `estimate`, `low`, `high`, `mc_error`, `exact`."""
        rows = usual_requests(self._run.sampler.failures, self._theta[1])
        if self.share_without_threshold >= (1 - confidence) / 2 - 1 / self.size:
            rows = {name: row for name, row in rows.items() if name not in ("shape", "scale", "threshold")}
        return interval_table({name: self._interval(row, confidence, "both") for name, row in rows.items()})

    def region(self, confidence: float = 0.95) -> JointRegion:
        """The joint region for (μ, σ) of a two-parameter family, with its test and simultaneous band."""
        if self._run.sampler.estimate is None:
            raise DataError(f"A joint region needs a two-parameter family, not {self.family!r}.")
        return JointRegion(self._run.sampler, self._standard.reshape(2, -1), confidence)

    def resize(
        self, draws: int, burn_in: int | None = None, *, n_jobs: int | None = None, progress: Progress = None
    ) -> "FiducialDraws":
        """What `fiducial_draws` would have given with these `draws` and `burn_in`, reusing the work done."""
        return finish(self._run, draws, self.burn_in if burn_in is None else burn_in, n_jobs, progress)

    def plot(self, ax: Any = None, view: str = "traces", **options: Any) -> Any:
        """Draw with Matplotlib.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        view : {"traces", "joint", "distribution", "levels"}
            Each parameter's trace, density and autocorrelation; two parameters against each other; the band
            of the cdf on probability paper; or the band of return levels.
        **options
            `confidence` and `title`; a `target` and `at` to quote, as in `interval`; and `overlay`, the draws
            of another method. "traces" and "joint" take the parameters `x` and `y` (or "target"), and mark
            the draws in a `selection` (left, right, bottom, top) of them, or `highlight` those "below" or
            "above" the interval. `subject` and `per_year` are as for `Fit.plot`.

        Returns
        -------
        Axes, or an array of them if the view has several plots
        """
        from stats_core.fiducial.plots import VIEWS  # they import this module

        return plot_view(VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        label = self._run.sampler.failures.family.label
        lines = [f"{self.size:,} fiducial draws ({self.method}), {label}: {self.sample.describe()}"]
        if share := self.share_without_threshold:
            lines.append(f"{share:.1%} of the draws have xi ≤ 0, and so no threshold.")
        if self.size < least_draws(0.025):
            return "\n".join(lines), None
        return "\n".join([*lines, "95% intervals:"]), self.summary().drop(columns="mc_error")


def _collapse_warnings(hits: float, clamps: float, independent: bool) -> list[str]:
    """What is wrong if these shares of the draws hit a limit of ξ, and were clamped."""
    found = []
    if hits > _MOST_HITS and not independent:
        found.append(
            f"The chains have collapsed: {hits:.0%} of the draws of xi sit on a limit, so the intervals "
            "reflect that limit and not the data. Use method='inversion'."
        )
    elif hits > 0.01 and independent:
        found.append(f"The data barely bound the shape: {hits:.0%} of the draws of xi sit on a limit, ±10.")
    if clamps > _MOST_CLAMPS:
        found.append(
            f"In {clamps:.0%} of the draws the end point fell inside the data and was moved out, which "
            "distorts the shape. Use method='inversion'."
        )
    return found


def lengths(run: Run, draws: int, burn_in: int | None) -> tuple[int, int]:
    """The steps that each chain keeps, and those that it leaves out first."""
    steps = -(-check_whole("draws", draws, CHAINS * LEAST_STEPS, MOST_DRAWS) // CHAINS)
    if burn_in is None:
        return steps, 0 if run.sampler.independent else BURN_IN
    return steps, check_whole("burn_in", burn_in, 0, MOST_DRAWS // CHAINS)


def finish(
    run: Run, draws: int, burn_in: int | None, n_jobs: int | None, progress: Progress
) -> FiducialDraws:
    steps, burn_in = lengths(run, draws, burn_in)
    result = FiducialDraws(run.reach(steps + burn_in, n_jobs, progress), steps, burn_in)
    warn(*result.warnings)
    return result
