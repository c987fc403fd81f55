"""A what-if: shifts of covariates from their baseline path."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats, FrozenMap
from stats_core.base.checks import check_number
from stats_core.base.display import Printable, plural
from stats_core.base.errors import DataError
from stats_core.data.columns import listed, shown


@dataclass(frozen=True, repr=False)
class Scenario(Printable):
    """Shifts of covariates from the path that they would have taken, in their own units.

    A shift of a market covariate moves the factors, and through them the firms and the market covariates
    that are not named. A shift of 0 holds a market covariate on its baseline path. A shift of a firm
    covariate is added for every firm, and moves nothing else.

    Parameters
    ----------
    shifts : dict
        Covariate -> a number, which holds at every step, or a number for each step.

    Examples
    --------
    >>> from stats_core import credit
    >>> credit.Scenario({"market_return": -0.3, "tbill": [0.5, 1, 1]})
    Scenario: market_return -0.3; tbill +0.5, +1, +1
    """

    shifts: Mapping[Any, Any]

    def __post_init__(self) -> None:
        if not isinstance(self.shifts, Mapping):
            raise DataError(
                f"scenario: expected a dictionary such as {{'market_return': -0.3}}, "
                f"got {shown(self.shifts)}."
            )
        checked = {name: _shift(f"The shift of {shown(name)}", shift) for name, shift in self.shifts.items()}
        object.__setattr__(self, "shifts", FrozenMap(checked))

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        parts = [
            f"{name} " + ", ".join(f"{step:+g}" for step in np.atleast_1d(shift))
            for name, shift in self.shifts.items()
        ]
        return f"Scenario: {'; '.join(parts) or 'no shift'}", None


def _shift(name: str, value: Any) -> float | tuple[float, ...]:
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return tuple(check_number(name, step) for step in value)
    return check_number(name, value)


def standard_shifts(
    scenario: Scenario, covariates: tuple[Hashable, ...], scale: Floats, horizon: int
) -> dict[int, Floats]:
    """A covariate's place -> its shift at each step, in standard deviations of that covariate."""
    shifts = {}
    for name, shift in scenario.shifts.items():
        if name not in covariates:
            raise DataError(f"scenario: expected covariates among {listed(covariates)}, got {shown(name)}.")
        if np.ndim(shift) and len(shift) != horizon:
            raise DataError(
                f"scenario: expected one shift of {shown(name)}, or one for each of "
                f"{plural(horizon, 'step')}, got {len(shift)}."
            )
        j = covariates.index(name)
        shifts[j] = np.broadcast_to(shift, horizon) / scale[j]
        if (size := np.abs(shifts[j]).max()) > 1000:
            raise DataError(
                f"scenario: the shift of {shown(name)} is {size:.3g} times its standard deviation in the "
                f"panel, {scale[j]:.3g}. Give it in the covariate's own units."
            )
    return shifts
