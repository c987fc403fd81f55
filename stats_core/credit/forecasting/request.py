"""Checks of what a model is asked for."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Ints
from stats_core.base.checks import check_choice, check_whole
from stats_core.base.display import percent, plural
from stats_core.base.errors import DataError, warn
from stats_core.credit.forecasting.replicates import SOURCES
from stats_core.credit.panel import Panel
from stats_core.data.columns import listed, many, shown
from stats_core.simulation.quantiles import few_draws_warnings, least_draws

MOST_STEPS = 120  # ten years of months
#: Replicates × steps × firms, at four bytes each.
_MOST_CELLS = 10**9
#: The fewest periods, five years of months, at which "auto" takes the paper's lag.
_LONG = 60


def check_lag(lag: Any, panel: Panel) -> int:
    if isinstance(lag, str):
        check_choice("lag", lag, ["auto"])
        return 3 if len(panel.periods) >= _LONG else 1
    return check_whole("lag", lag, least=0)


def check_links(links: Any) -> list[tuple[Hashable, Hashable]]:
    """Pairs of a firm covariate and a market covariate that it follows."""
    if links is not None and not isinstance(links, Mapping):
        raise DataError(f"links: expected a dictionary such as {{'dtd': 'tbill'}}, got {shown(links)}.")
    return [(follower, driver) for follower, drivers in (links or {}).items() for driver in many(drivers)]


def check_sources(sources: Any) -> tuple[str, ...]:
    chosen = {check_choice("sources", source, SOURCES) for source in many(sources)}
    return tuple(source for source in SOURCES if source in chosen)


def has_limits(replicates: int, confidence: float) -> bool:
    """Whether any replicate falls beyond each end of the interval, so that the ends exist at all."""
    return replicates * (1 - confidence) / 2 > 1 - 1e-6


def check_replicates(replicates: Any, horizon: int, firms: int, confidence: float) -> int:
    size = check_whole("replicates", replicates, least=2, most=10**6)
    if size * horizon * firms > _MOST_CELLS:
        raise DataError(
            f"replicates: {size:,} of {plural(firms, 'firm')} over {plural(horizon, 'step')} would take "
            f"{size * horizon * firms / 2.5e8:,.0f} GB. Use at most {_MOST_CELLS // (horizon * firms):,}."
        )
    tail = (1 - confidence) / 2
    if not has_limits(size, confidence):
        raise DataError(
            f"replicates: none of {size:,} would fall beyond a limit at {percent(confidence)} confidence. "
            f"Use at least {least_draws(tail):,}."
        )
    warn(*few_draws_warnings(size, tail, "replicates"))
    return size


def choose_firms(firms: Any, panel: Panel) -> Ints | slice:
    """Places among the firms at risk, from their names or from flags by firm."""
    if firms is None:
        return slice(None)
    if isinstance(firms, pd.Series) and firms.dtype.kind == "b":
        firms = firms.index[firms.fillna(False).to_numpy(bool)]
    names = list(dict.fromkeys(many(firms)))
    if any(isinstance(name, bool | np.bool_) for name in names):
        raise DataError(
            "firms: expected names, or flags in a Series indexed by firm, got flags with no index."
        )
    if unknown := [name for name in names if name not in panel.firms]:
        raise DataError(f"firms: the panel has no firm {listed(unknown)}.")
    at_risk = panel.firms[panel.firm[panel.open_rows]]
    places = np.flatnonzero(at_risk.isin(names))
    if not places.size:
        raise DataError(f"firms: none of those chosen is at risk after period {panel.periods[-1]}.")
    if gone := [name for name in names if name not in at_risk]:
        warn(f"The forecast leaves out {plural(len(gone), 'chosen firm')} no longer at risk: {listed(gone)}.")
    return places
