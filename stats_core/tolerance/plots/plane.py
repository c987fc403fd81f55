"""The coverage of other pairs of factors, or of other pairs of ends where there are no factors."""

import numpy as np

from stats_core.base.display import percent
from stats_core.base.errors import DataError
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work
from stats_core.tolerance.factors.plane import FactorPlane, factor_plane
from stats_core.tolerance.plots.request import Result
from stats_core.tolerance.results import ToleranceInterval
from stats_core.tolerance.studies.without_factors import end_plane

_LEVELS = (0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)


def plane(
    result: Result, work: Work, *, trial: tuple[float, float] | None = None, pair: str = "equal-error"
) -> list[Plot]:
    if result.kind in ("lower", "upper"):
        raise DataError("A one-sided bound has one factor, so it has no plane of pairs.")
    if isinstance(result, ToleranceInterval) and result.factors is None:
        found = end_plane(result, pair)
        name = result.fit.sample.name
        x, y = (
            Axis(f"{side} end, {name}", log=bool(0 < 8 * ends[0] < ends[-1]), limits=(ends[0], ends[-1]))
            for side, ends in (("Lower", found.lower), ("Upper", found.upper))
        )
        plot = Plot("Coverage of each pair of ends", x, y, height=400)
    else:
        found = work.memo("plane", (result,), lambda: factor_plane(result, **work.running("Simulating")))
        x = Axis("Lower factor", limits=(found.lower[0], found.lower[-1]))
        y = Axis("Upper factor", limits=(found.upper[0], found.upper[-1]))
        plot = Plot("Coverage of each pair of factors", x, y, height=400)
    _coverage_map(plot, found, result.confidence)
    if trial is not None:
        plot.points(*trial, color=1, marker="diamond", size=14, label="Your point")
    return [plot]


def _coverage_map(plot: Plot, found: FactorPlane, confidence: float) -> None:
    levels = {level: percent(level) for level in _LEVELS if level != confidence}
    plot.contours(found.lower, found.upper, found.coverage, levels, color="muted", weight=1)
    lower, upper = np.meshgrid(found.lower, found.upper)
    tips = {
        "lower": lower.ravel(),
        "upper": upper.ravel(),
        "coverage (%)": (100 * found.coverage.ravel()).round(1),
    }
    plot.points(lower.ravel(), upper.ravel(), alpha=0, size=12, tips=tips)
    plot.line(*found.contour.T, weight=2.5, label=f"{percent(confidence)} coverage")
    plot.line(*found.equal_error.T, color=2, dash=True, label="Both ends miss equally often")
    plot.points(*found.chosen, size=11, label="Chosen")
