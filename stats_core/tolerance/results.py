"""Tolerance factors and tolerance intervals, as results."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.display import number, percent
from stats_core.base.interval import Interval
from stats_core.families import FAMILIES, LOCATION_SCALE
from stats_core.inference import Fit
from stats_core.plots.views import plot_view
from stats_core.simulation import Design
from stats_core.simulation.pivots import is_complete_normal
from stats_core.tolerance.requirement import claim


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ToleranceFactors(Interval):
    """The factors (g_L, g_U) = (`low`, `high`) of the interval [μ̂ + g_L·σ̂, μ̂ + g_U·σ̂].

    μ̂ and σ̂ are maximum-likelihood estimates, from the logarithms for a log family. `estimate` is the
    standard quantile that a one-sided bound encloses, or the standard median.

    Attributes
    ----------
    family, content, kind, pair
        As requested.
    design
        The size and censoring of the samples for which the factors hold.
    draws, seed : int
        What reproduces the simulation.
    """

    family: str
    content: float
    kind: str
    pair: str
    design: Design
    draws: int
    seed: int

    @property
    def n(self) -> int:
        return self.design.n

    @property
    def k(self) -> tuple[float, float] | None:
        """The factors on the standard deviation s, as printed tables give them.

        None unless the sample is complete and normal or lognormal.
        """
        if self.method == "modified" or not is_complete_normal(
            LOCATION_SCALE[self.family].standard, self.design
        ):
            return None
        ratio = math.sqrt((self.n - 1) / self.n)
        return self.low * ratio, self.high * ratio

    def plot(self, ax: Any = None, view: str = "interval", **options: Any) -> Any:
        """Draw the factors with Matplotlib, in any view of `ToleranceInterval.plot` but "families"."""
        from stats_core.tolerance.plots import FACTOR_VIEWS  # they import this module

        return plot_view(FACTOR_VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        columns = {"factor on σ̂": list(self.printed_ends())}
        if self.k:
            columns["k on s"] = [number(k) for k in self.k]
        if any(self.mc_error):
            columns["simulation error"] = [number(error, error / 10) for error in self.mc_error]
        title = (
            f"{LOCATION_SCALE[self.family].label} tolerance factors ({self.kind}): "
            f"{percent(self.content)} content, {percent(self.confidence)} confidence\n"
            f"{self.design.describe()}; {self.method}, {'exact' if self.exact else 'approximate'}\n"
            f"{self.trust}"
        ).strip()
        table = pd.DataFrame(columns, index=["lower", "upper"])
        return title, table[np.isfinite([self.low, self.high])]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ToleranceInterval(Interval):
    """A tolerance interval in the data's units.

    `estimate` is the fitted quantile that a one-sided bound encloses, or the fitted median.

    Attributes
    ----------
    factors : ToleranceFactors or None
        The ends in units of σ̂ from μ̂. None for the exponential and the gamma, and for inspections, late entry
        or censoring on both sides.
    fit : Fit
    content : float
    kind : str
    """

    factors: ToleranceFactors | None
    fit: Fit
    content: float
    kind: str

    def statement(self) -> str:
        """What the interval means, and how far it can be trusted if it is not exact."""
        about = "" if self.exact else "about "
        asserted = claim(self.content, self.kind, *self.printed_ends())
        return f"With {about}{percent(self.confidence)} confidence, {asserted}. {self.trust}".strip()

    def plot(self, ax: Any = None, view: str = "interval", **options: Any) -> Any:
        """Draw the interval with Matplotlib.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        view : {"interval", "families", "plane", "sizes", "repeated"}
            The interval over the data and the fitted density; the interval under other families; the coverage
            of other pairs of ends; the gain from more units; or intervals from repeated simulated samples.
        **options
            `title`, `n_jobs` and `progress`. For "interval" and "families", the specification limits `lower`
            and `upper`. "interval" adds a probability plot if `check`. For "families": `families`, `scheme`
            and `method`. For "plane", a `trial` pair of factors. For "repeated", the number of `samples`.
            Views that simulate take `pair`, `draws` and `rng` from `factors`, unless they are given.

        Returns
        -------
        Axes, or an array of them if the view has several plots
        """
        from stats_core.tolerance.plots import VIEWS  # they import this module

        return plot_view(VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        basis = (
            f"Factors {self.factors}; {self.factors.design.describe()}"
            if self.factors
            else self.fit.sample.describe()
        )
        return (
            f"{FAMILIES[self.fit.family].label} tolerance interval {self}\n{self.statement()}\n"
            f"{basis}; {self.method}, {'exact' if self.exact else 'approximate'}"
        ), None
