"""The axis of a covariate, on the scale of its relationship, and the units of a test along it."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.base.errors import DataError
from stats_core.data.columns import find_column
from stats_core.data.sample import Sample
from stats_core.plots.description import Axis, Plot
from stats_core.regression.model import Regression
from stats_core.regression.relationships import arrhenius

#: More counts than this, written beside their markers, would cover the plot.
_MOST_COUNTS = 10
_MOST_TICKS = 40


@dataclass(frozen=True)
class StressAxis:
    """`degrees` is the unit of a temperature on the Arrhenius scale; `categories` stand at 0, 1, ...

    A *place* is a position on the paper: the relationship's own term, turned to rise with the stress.
    """

    label: Hashable
    tested: Any
    log: bool = False
    degrees: str | None = None
    categories: tuple[Any, ...] = ()

    @classmethod
    def of(cls, model: Regression, along: Any = None) -> "StressAxis":
        covariates, formula = model._specification.data.covariates, model._specification.location.formula
        if not covariates:
            raise DataError("The model has no covariate to plot against.")
        labels = pd.DataFrame(columns=list(covariates))
        label = next(iter(covariates)) if along is None else find_column(labels, along, "along")
        tested = covariates[label]
        if tested.dtype.kind != "f":
            return cls(label, tested, categories=tuple(np.unique(tested)))
        alias = f"_x{formula.columns.index(label)}_" if label in formula.columns else "none"
        if found := re.search(rf"(?:arrhenius|eyring)\(\s*{alias}\s*([,)][^)]*)", formula.aliased):
            unit = re.match(r""",[^)]*['"]([CKF])['"]""", found[1].upper())
            return cls(label, tested, degrees=unit[1] if unit else "C")
        return cls(label, tested, log=bool(re.search(rf"log(10)?\(\s*{alias}\s*\)", formula.aliased)))

    def place(self, values: ArrayLike) -> Floats:
        if self.categories:
            return (
                pd.Index(self.categories).get_indexer(np.atleast_1d(np.asarray(values, object))).astype(float)
            )
        values = np.atleast_1d(np.asarray(values, dtype=float))
        return -arrhenius(values, self.degrees) if self.degrees else np.log(values) if self.log else values

    def x(self, places: ArrayLike) -> Floats:
        """The coordinate that a plot takes for these places."""
        return np.exp(places) if self.log else np.asarray(places, dtype=float)

    def between(self, low: float, high: float, size: int) -> Floats:
        """Stresses from `low` to `high`, about evenly spread on the paper."""
        return (np.geomspace if self.log else np.linspace)(low, high, size)

    def axis(self, first: float, last: float, *asked: float) -> Axis:
        """From one place to another. The stresses that are `asked` about get their ticks first."""
        limits = float(self.x(first)), float(self.x(last))
        if self.categories:
            ticks = {float(i): str(one) for i, one in enumerate(self.categories)}
            return Axis(str(self.label), limits=limits, ticks=ticks)
        if not self.degrees:
            whole = not self.log and bool((self.tested == np.round(self.tested)).all()) and last - first > 5
            return Axis(str(self.label), self.log, limits, style="whole" if whole else "number")
        levels = np.unique(self.tested)
        shown = np.r_[asked, levels]
        step = 10.0 ** np.floor(np.log10(np.ptp(shown) / 3))
        steps = np.arange(shown.min() // step - 5, shown.max() // step + 6)
        rounder = [steps[steps % every == 0] * step for every in ((10, 5, 1) if steps.size < 25 else (10, 5))]
        offered = np.concatenate([asked, levels[: levels.size * (levels.size <= _MOST_TICKS // 4)], *rounder])
        ticks = {float(at): f"{value:.6g}" for at, value in zip(self.place(offered), offered, strict=True)}
        ticks = {at: text for at, text in ticks.items() if first <= at <= last}
        return Axis(f"{self.label}, on the Arrhenius scale", limits=limits, ticks=ticks)

    def mark_units(self, plot: Plot, sample: Sample, exact: str) -> None:
        """Each row of `sample` at its stress. Those that are not censored get the label `exact`."""
        units = pd.DataFrame({"stress": self.tested, "lower": sample.lower, "upper": sample.upper})
        units["units"] = sample.count
        kinds = (
            (sample.interval_censored, "upper", {"label": "Interval censored", "marker": "dash", "size": 11}),
            (sample.observed, "upper", {"label": exact, "size": 6 if sample.n < 200 else 4, "alpha": 0.75}),
            (sample.right_censored, "lower", {"label": "Right censored", "marker": "triangle"}),
            (sample.left_censored, "upper", {"label": "Left censored", "marker": "inverted_triangle"}),
        )
        for rows, end, style in kinds:
            if not rows.any():
                continue
            part = units[rows].groupby(["stress", "lower", "upper"], as_index=False, sort=False).sum()
            x = self.x(self.place(part["stress"]))
            tips = {str(self.label): part["stress"], plot.y.label: part[end], "units": part["units"]}
            open_ended = "triangle" in style.get("marker", "")  # type: ignore[operator]
            if style.get("marker") == "dash":
                plot.segments(
                    x, part["lower"], x, part["upper"], color="ink", alpha=0.6, label=style["label"]
                )
            look: dict[str, Any] = {"hollow": True, "size": 9} if open_ended else {}
            plot.points(x, part[end], color="ink", tips=tips, **look, **style)
            many = (part["units"] > 1).to_numpy()
            if open_ended and 0 < many.sum() <= _MOST_COUNTS:
                words = [f"×{count:,.0f}  " for count in part["units"][many]]
                plot.text(x[many], part[end][many], words, anchor="center_right", frames=False)
