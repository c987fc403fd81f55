"""The Kaplan–Meier and Turnbull estimates, as tables."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from stats_core.base.checks import check_probability
from stats_core.base.errors import DataError, warn
from stats_core.data.sample import as_sample
from stats_core.fitting.nonparametric import product_limit, right_censored_only, sample_risks
from stats_core.fitting.turnbull import Steps, turnbull_steps


def kaplan_meier(data: Any, confidence: float = 0.95) -> pd.DataFrame:
    """The Kaplan–Meier estimate for exact and right-censored data, with counts and left truncation.

    Parameters
    ----------
    data : Sample, DataFrame, Series, array or scipy.stats.CensoredData
    confidence : float
        The level of the pointwise limits.

    Returns
    -------
    DataFrame
        A row for each distinct observed `value`: the units `at_risk` and `failed` there, `cdf` and `sf` just
        after it, Greenwood's `se`, and limits `low` and `high` for `sf`, set on the log(−log) scale. Where
        `sf` reaches 0 the last three are undefined, and missing. Under truncation the estimate is conditional
        on surviving to the earliest entry.

    Examples
    --------
    >>> import stats_core as sc
    >>> sc.kaplan_meier(sc.Sample([3, 5, 8, 9], event=[1, 0, 1, 0]))["sf"].round(3).tolist()
    [0.75, 0.375]
    """
    sample, z = as_sample(data), special.ndtri((1 + check_probability("confidence", confidence)) / 2)
    if not right_censored_only(sample):
        raise DataError("Kaplan–Meier takes no left or interval censored rows. Use sc.turnbull.")
    risks = sample_risks(sample)
    found = product_limit(risks)
    sf = 1 - found.cdf
    with np.errstate(all="ignore"):
        survivors = np.maximum(risks.at_risk - risks.failed, sf > 0)
        spread = np.sqrt(np.cumsum(risks.failed / ((survivors + risks.failed) * survivors)))
        power = np.exp(-z * spread / np.log(sf))
        limits = {"se": sf * spread, "low": sf**power, "high": sf ** (1 / power)}
    counts = {"at_risk": risks.at_risk.astype(int), "failed": risks.failed.astype(int)}
    return _noted(pd.DataFrame({"value": risks.value, **counts, "cdf": found.cdf, "sf": sf, **limits}), found)


def turnbull(data: Any) -> pd.DataFrame:
    """Turnbull's nonparametric maximum-likelihood estimate, for any censoring and left truncation.

    Parameters
    ----------
    data : Sample, DataFrame, Series, array or scipy.stats.CensoredData

    Returns
    -------
    DataFrame
        A row for each interval (`lower`, `upper`] that holds probability: its `mass`, and `cdf` and `sf` at
        its upper end. The data does not say where inside an interval the mass lies.

    Examples
    --------
    >>> import stats_core as sc
    >>> sc.turnbull(sc.Sample.from_intervals([1, 2, 5], [3, 4, 6]))[["lower", "upper", "mass"]].round(3)
       lower  upper   mass
    0    2.0    3.0  0.667
    1    5.0    6.0  0.333
    """
    found = turnbull_steps(as_sample(data))
    columns = {"mass": np.diff(found.cdf, prepend=0), "cdf": found.cdf, "sf": 1 - found.cdf}
    return _noted(pd.DataFrame({"lower": found.lower, "upper": found.upper, **columns}), found)


def _noted(table: pd.DataFrame, found: Steps) -> pd.DataFrame:
    notes = []
    if found.bridged:
        notes.append(
            "At some age every unit at risk failed while others were yet to enter. One survivor was added "
            "there to keep the estimate from ending; it is unreliable from that age on."
        )
    if not found.converged:
        notes.append("Turnbull's iteration did not settle: the last digits of the estimate are unreliable.")
    table.attrs["warnings"] = warn(*notes)
    return table
