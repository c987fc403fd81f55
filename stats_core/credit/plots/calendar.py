"""A panel's periods on an axis."""

from typing import Any

import numpy as np
import pandas as pd

from stats_core.plots.description import Axis


def period_name(periods: Any) -> str:
    """What one of `periods` is called."""
    return {"M": "month", "Q": "quarter", "Y": "year"}.get(getattr(periods, "freqstr", "")[:1], "period")


def ahead(periods: Any) -> Axis:
    return Axis(f"{period_name(periods).capitalize()}s ahead", style="whole", limits=(0, None))


def time_axis(periods: Any) -> Axis:
    dated = isinstance(periods, pd.PeriodIndex)
    return Axis("Year" if dated else "Period", style="whole")


def times(periods: Any, places: Any) -> Any:
    """Where periods lie on `time_axis`, given their places on the panel's calendar or beyond it."""
    first, second = (
        [period.year + (period.start_time.month - 1) / 12 for period in periods[:2]]
        if isinstance(periods, pd.PeriodIndex)
        else periods[:2]
    )
    return first + (second - first) * np.asarray(places)
