"""Estimates of a distribution that assume no family, and the plotting positions drawn from them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags, Floats
from stats_core.data.sample import Sample
from stats_core.fitting.rows import entries
from stats_core.fitting.turnbull import Steps, turnbull_steps


class RiskTable(NamedTuple):
    value: Floats
    at_risk: Floats
    failed: Floats


def tally(values: Floats, count: Floats) -> tuple[Floats, Floats]:
    """Sorted values, and the number of units before each of them and after the last."""
    if count.size == 0 or count.min() == count.max():
        return np.sort(values), np.concatenate([[0], count.cumsum()])
    order = values.argsort()
    return values[order], np.concatenate([[0], count[order].cumsum()])


def risk_table(time: Floats, event: Flags, count: Floats, entry: Floats | None) -> RiskTable:
    """The units at risk and failing at each distinct failure time. A censored unit outlasts a tie."""
    rows, others = (event & (count > 0)).nonzero()[0], (~event).nonzero()[0]
    times, dead = tally(time[rows], count[rows])
    first = (np.diff(times, prepend=-np.inf) > 0).nonzero()[0]
    value, before = times[first], dead[first]
    stops, stopped = tally(time[others], count[others])
    at_risk = dead[-1] - before + stopped[-1] - stopped[stops.searchsorted(value)]
    if entry is not None:
        starts, started = tally(np.minimum(entry, np.where(event, np.nextafter(time, -np.inf), time)), count)
        at_risk -= started[-1] - started[starts.searchsorted(value)]
    return RiskTable(value, at_risk, np.diff(before, append=dead[-1]))


def sample_risks(sample: Sample) -> RiskTable:
    return risk_table(
        sample.lower, sample.observed, sample.count, entries(sample) if sample.truncated else None
    )


def product_limit(table: RiskTable) -> Steps:
    """The Kaplan–Meier estimate.

    Under late entry everyone at risk may fail while others are yet to enter. The estimate would then stay at
    1 whatever follows, so one survivor is added there.
    """
    emptied = table.at_risk == table.failed
    emptied[-1:] = False
    with np.errstate(divide="ignore"):
        logsf = np.log1p(-table.failed / (table.at_risk + emptied)).cumsum()
    return Steps(table.value, table.value, -np.expm1(logsf), bool(emptied.any()), True)


def right_censored_only(sample: Sample) -> bool:
    return bool((sample.observed | sample.right_censored | (sample.count == 0)).all())


def steps(sample: Sample) -> Steps:
    """Kaplan–Meier where it applies, else Turnbull on at most 1,000 distinct ends."""
    return (
        product_limit(sample_risks(sample)) if right_censored_only(sample) else turnbull_steps(sample, 1000)
    )


def unconditional(probability: Floats, sample: Sample, cdf: Callable[[float], float]) -> Floats:
    """An estimate that is conditional on reaching the first entry, plus the earlier failures of `cdf`.

    This is the adjustment of Meeker and Escobar (1998), §11.6, for comparing it with a fit.
    """
    start = float(entries(sample)[sample.count > 0].min())
    before = cdf(start) if start > -np.inf else 0.0
    return before + (1 - before) * probability


def plotting_positions(sample: Sample) -> pd.DataFrame:
    """Points for a probability plot: columns `value` and `probability`, the latter strictly inside (0, 1).

    An exact value is plotted at the middle of its step in the Kaplan–Meier or Turnbull estimate, and an
    interval at its upper end, where the estimate is known. Under left truncation the probabilities are
    conditional on surviving to the earliest entry.
    """
    found = steps(sample)
    middle = (found.cdf + np.r_[0, found.cdf[:-1]]) / 2
    probability = np.where(found.lower == found.upper, middle, found.cdf)
    shown = (probability > 0) & (probability < 1) & np.isfinite(found.upper)
    return pd.DataFrame({"value": found.upper[shown], "probability": probability[shown]})
