"""Two independent samples compared (Iiyambo 2017, chapter 5)."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats, FrozenMap, frozen
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError, FitError
from stats_core.base.interval import Interval
from stats_core.families.standard import log1mexp
from stats_core.fiducial.draws import FiducialDraws
from stats_core.fiducial.quantities import in_units
from stats_core.fiducial.trace import Trace, interval_table, limits, named, tail_pvalue, tail_share
from stats_core.inference.request import numbers, probabilities
from stats_core.plots.views import plot_view
from stats_core.simulation.quantiles import least_draws

_TRUST = "In our Weibull simulations with 8 or 10 failures in each group, 95% intervals covered 92 to 97%."
_UNMEASURED = "The coverage of contrasts has been measured only for families with two parameters."

_SHIFT = 101  # steps by which the second sample's draws are moved
_WITH_AT = {
    "quantile_difference": "a probability",
    "quantile_ratio": "a probability",
    "log_odds_ratio": "a value",
}


class Contrast(Trace):
    """Draws of the differences between two populations, the first minus the second. Made by `contrast`.

    Attributes
    ----------
    first, second : FiducialDraws
    targets : tuple of str
        What `interval` can be asked for.
    params : mapping of str to array (chain, draw)
        The draws of "location_difference" and "scale_ratio", and of "shape_difference" if there is one.
    warnings : tuple of str
    """

    first: FiducialDraws
    second: FiducialDraws
    targets: tuple[str, ...]
    warnings: tuple[str, ...]

    def __init__(self, first: FiducialDraws, second: FiducialDraws) -> None:
        for name, draws in (("draws_a", first), ("draws_b", second)):
            if not isinstance(draws, FiducialDraws):
                raise DataError(f"{name}: expected the result of fiducial_draws, got {type(draws).__name__}.")
        log, other = (draws._run.sampler.failures.family.log for draws in (first, second))
        if log != other:
            raise DataError(
                f"{first.family!r} and {second.family!r} cannot be contrasted: the parameters of only one "
                "are on the log scale. Use one family for both samples."
            )
        targets = ["location_difference", "scale_ratio"]
        targets += ["shape_difference"] * ("xi" in first.params and "xi" in second.params)
        targets += ["quantile_difference", "log_odds_ratio", *["location_ratio", "quantile_ratio"] * log]
        labelled = (("First", first), ("Second", second))
        warnings = tuple(f"{label} sample: {text}" for label, draws in labelled for text in draws.warnings)
        independent = first.independent and second.independent
        vars(self).update(first=first, second=second, targets=tuple(targets), warnings=warnings)
        vars(self).update(
            independent=independent, _sampler_warnings=first._sampler_warnings + second._sampler_warnings
        )

    @cached_property
    def _pairs(self) -> tuple[Floats, Floats]:
        """Standardised draws side by side. One seed gives both samples the same pivots at the same places,
        so each draw meets one from another chain and another step."""
        a, b = self.first._standard, self.second._standard
        steps = min(a.shape[2], b.shape[2])
        return a[..., :steps], np.roll(b[..., :steps], (1, _SHIFT), (1, 2))

    @cached_property
    def params(self) -> Mapping[str, Floats]:
        names = self.targets[: self.targets.index("quantile_difference")]
        return FrozenMap(named(names, map(self.values, names)))

    @property
    def _varying(self) -> Mapping[str, Floats]:
        return {name: values for name, values in self.params.items() if np.ptp(values) > 0}

    def _read(self, target: str, at: ArrayLike | None) -> tuple[str, Floats, Callable[[Floats], Floats]]:
        """The target's name, `at`, and the function from the difference to the target."""
        target = check_choice("target", target, self.targets)
        if target not in _WITH_AT and at is not None:
            raise DataError(
                f"at: the target {target!r} takes none, got {at!r}. Give the level as confidence=."
            )
        if target in _WITH_AT and at is None:
            raise DataError(f"at: the target {target!r} needs {_WITH_AT[target]}, or an array of them.")
        where = (probabilities if target.startswith("quantile") else numbers)("at", 0 if at is None else at)
        return (
            target,
            where,
            np.exp if target.endswith("_ratio") and target != "log_odds_ratio" else np.asarray,
        )

    def _difference(self, target: str, at: float, params: tuple[Floats, Floats]) -> Floats:
        return _term(self.first, target, at, params[0]) - _term(self.second, target, at, params[1])

    def _draws(self, target: str, at: float) -> Floats:
        values = self._difference(target, at, self._pairs)
        if np.isnan(values).any():
            raise FitError(
                f"The odds ratio at {at:g} is undefined: in some draws, both populations have none or all "
                "failed by then. Choose a value nearer the data."
            )
        return values

    @np.errstate(all="ignore")
    def values(self, target: str, at: ArrayLike | None = None) -> Floats:
        """The draws of a target, with the shape of `at` followed by (chain, draw)."""
        target, where, back = self._read(target, at)
        found = [back(self._draws(target, one)) for one in where.ravel()]
        return frozen(np.reshape(found, where.shape + self._pairs[0].shape[1:]))

    @np.errstate(all="ignore")
    def interval(
        self, target: str, at: ArrayLike | None = None, confidence: float = 0.95, side: str = "both"
    ) -> Interval:
        """A fiducial interval with equal tails. Only that for the scale ratio can be exact.

        Parameters
        ----------
        target : str
            "scale_ratio", "location_difference", "quantile_difference" or "log_odds_ratio". For a log family
            the differences are on the log scale, and "location_ratio" and "quantile_ratio" are the same in
            the data's units. Three-parameter families add "shape_difference".
        at : float or array, optional
            The quantile's probability, or the value by which the odds of failure are compared.
        confidence : float
        side : {"both", "lower", "upper"}
        """
        target, where, back = self._read(target, at)
        tail, samplers = tail_share(confidence, side, self.size), [d._run.sampler for d in self._both]
        found = limits(
            (self._draws(target, one) for one in where.ravel()), back, tail, side, self.independent
        )
        if plugged := all(sampler.estimate for sampler in samplers):
            points = self.first._point, self.second._point
            found[1] = [back(self._difference(target, one, points)) for one in where.ravel()]
        low, estimate, high, *errors = found.reshape(5, *where.shape)
        exact = target == "scale_ratio" and plugged and all(sampler.exact for sampler in samplers)
        return Interval(
            low=low,
            high=high,
            estimate=estimate,
            confidence=confidence,
            method=f"fiducial ({', '.join(dict.fromkeys(sampler.method for sampler in samplers))})",
            exact=exact,
            trust="" if exact else _TRUST if plugged else _UNMEASURED,
            mc_error=(errors[0], errors[1]),
            warnings=self.warnings,
        )

    @property
    def _both(self) -> tuple[FiducialDraws, FiducialDraws]:
        return self.first, self.second

    def pvalue(
        self, target: str, value: float | None = None, at: float | None = None, alternative: str = "two-sided"
    ) -> float:
        """The p-value for `target` being `value`, by default that of equal populations (0, or 1 for a ratio).

        `alternative` is "two-sided", "less" or "greater".
        """
        _, where, back = self._read(target, at)
        if where.ndim:
            raise DataError("at: a p-value is for one number at a time.")
        null = float(back(np.zeros(()))) if value is None else value
        return tail_pvalue(self.values(target, at), null, alternative)

    def summary(self, confidence: float = 0.95) -> pd.DataFrame:
        """The targets that need no `at`, with their intervals and the two-sided `pvalue` of no difference."""
        names = [name for name in self.targets if name not in _WITH_AT]
        table = interval_table({name: self.interval(name, confidence=confidence) for name in names})
        return table.assign(pvalue=[self.pvalue(name) for name in names])

    def plot(self, ax: Any = None, view: str = "traces", **options: Any) -> Any:
        """Draw as in `FiducialDraws.plot`, but for "levels". "distribution" takes the samples' `names`."""
        from stats_core.fiducial.plots import CONTRAST_VIEWS  # they import this module

        return plot_view(CONTRAST_VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        title = f"First sample against second, from {self.size:,} fiducial draws"
        if self.size < least_draws(0.025):
            return title, None
        return f"{title}\n95% intervals:", self.summary().drop(columns="mc_error")


def _term(draws: FiducialDraws, target: str, at: float, params: Floats) -> Floats:
    """One population's side of the difference, from its standardised `params`."""
    failures = draws._run.sampler.failures
    family, axis = failures.family, failures.axis
    if target == "log_odds_ratio":
        logsf = family.logsf(axis.finite(at), family.theta(list(params)))
        return log1mexp(logsf) - logsf
    if target.startswith("quantile"):
        return axis.center + axis.scale * family.from_hazard(-np.log1p(-at), family.theta(list(params)))
    mu, sigma, *xi = in_units(failures, params)
    return np.log(sigma) if target == "scale_ratio" else xi[0] if target == "shape_difference" else mu


def contrast(draws_a: FiducialDraws, draws_b: FiducialDraws) -> Contrast:
    """Compare the populations behind two independent samples. Their draws may come from one seed.

    Examples
    --------
    >>> import stats_core as sc
    >>> groups = sc.data.split_groups(sc.datasets.load("cable_insulation"), "insulation")
    >>> both = sc.contrast(*(sc.fiducial_draws(group, "weibull", rng=0) for group in groups.values()))
    >>> [round(end, 1) for end in both.interval("scale_ratio")], both.pvalue("location_difference") < 0.001
    ([0.6, 1.6], True)
    """
    return Contrast(draws_a, draws_b)
