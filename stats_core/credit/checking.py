"""Whether a default model suits its history, and whether a forecast asks it about conditions it never saw."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from stats_core.base.display import plural
from stats_core.base.rounding import rounded
from stats_core.credit.estimates import Estimates
from stats_core.inference.checking.survey import LEVEL

#: Periods are joined until this many defaults are expected, as the χ² approximation needs.
_LEAST_EXPECTED = 5.0
#: Below this ratio of variances, the spread of a count is too small by less than a fifth.
_SLIGHT = 1.5
#: A shock is far out where it passes the history of a market covariate by this share of its range,
#: or moves that of every firm by this many standard deviations.
_FAR_RANGE, _FAR_DEVIATIONS = 0.5, 3.0


class Clustering(NamedTuple):
    """`ratio` is the variance of the defaults in a span of time, over the variance that the model allows."""

    ratio: float
    df: int
    pvalue: float


def clustering(model: Estimates) -> Clustering | None:
    """Pearson's χ² of the defaults in successive spans of time. None if too few spans are left to test.

    The model takes defaults to be independent once the covariates are known. A common cause that the
    covariates miss shows as counts that scatter too widely about the fitted ones.
    """
    panel, fit = model.panel, model._intensities
    period = panel.period[~np.isnan(panel.design()).any(axis=0)]
    expected = np.bincount(period, np.exp(fit.coefficients[0] @ fit.design))
    span, number, filled = np.empty(expected.size, dtype=int), 0, 0.0
    for place, amount in enumerate(expected):
        span[place], filled = number, filled + amount
        if filled >= _LEAST_EXPECTED:
            number, filled = number + 1, 0.0
    # The intercept and each market covariate take a degree of freedom. Those of the firms take less than one.
    df = number - 1 - len(panel.market_covariates)
    if df < 1:
        return None
    span = np.minimum(span, number - 1)  # the remainder joins the last full span
    fitted, observed = np.bincount(span, expected), np.bincount(span[period], fit.happened[0])
    statistic = float(np.sum((observed - fitted) ** 2 / fitted))
    return Clustering(statistic / df, df, float(special.chdtrc(df, statistic)))


def misfit_warnings(model: Estimates) -> list[str]:
    found = clustering(model)
    if found is None or found.pvalue >= LEVEL or found.ratio < _SLIGHT:
        return []
    chance = "p < 0.001" if found.pvalue < 0.001 else f"p = {found.pvalue:.3f}"
    return [
        "Past defaults came in waves that the covariates do not explain: their counts varied "
        f"{found.ratio:.1f} times as much as the model allows ({chance}). The interval is probably too "
        "narrow. Add a covariate for the state of the economy, and see the backtest."
    ]


def reach_warnings(model: Estimates, horizon: int, shifts: Mapping[Any, Any]) -> list[str]:
    """For a horizon or a shock that the history cannot speak to."""
    panel, notes = model.panel, []
    rests = "The forecast there rests on the form of the model, which the data cannot check."
    if 2 * horizon > len(panel.periods):
        notes.append(
            f"The horizon is more than half of the history of {plural(len(panel.periods), 'period')}. {rests}"
        )
    for name, shift in shifts.items():
        if name in panel.market_covariates:
            history = panel.market[panel.market_covariates.index(name)]
            history = history[np.isfinite(history)]
            moved, slack = history[-1] + np.atleast_1d(shift), _FAR_RANGE * np.ptp(history)
            far = moved.min() < history.min() - slack or moved.max() > history.max() + slack
            seen = f"it ranged from {rounded(history.min(), 3)} to {rounded(history.max(), 3)}"
        else:
            deviation = model._intensities.scale[panel.covariates.index(name)]
            far = np.abs(shift).max() > _FAR_DEVIATIONS * deviation
            seen = f"its standard deviation was {rounded(deviation, 3)}"
        if far:
            notes.append(f"The shock takes {name} far beyond the history, in which {seen}. {rests}")
    return notes
