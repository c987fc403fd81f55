"""The lifetimes of several components of each unit."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats, FrozenMap
from stats_core.base.display import Printable, plural
from stats_core.base.errors import DataError
from stats_core.data.columns import listed, shown
from stats_core.data.lifetimes import Lifetimes, make_lifetimes
from stats_core.data.pairs import Pairs
from stats_core.data.sample import Sample


class Components(Printable):
    """Two or more lifetimes on each unit.

    Parameters
    ----------
    times : mapping of name to array
        As `x` and `y` of `Pairs`.
    events : mapping of name to array, optional
        True where the time was observed. A component that is left out has no censored times.
    horizon : float or array, optional
        Each unit's time under observation.

    Examples
    --------
    >>> import stats_core as sc
    >>> parts = sc.Components({"pump": [4, None], "seal": [3, 9], "fan": [None, 7]}, horizon=10)
    >>> parts.pair("pump", "fan").describe()
    '2 units, 0 with both failed, 2 with one, 0 with neither'
    """

    _lifetimes: Lifetimes

    def __init__(
        self,
        times: Mapping[Any, ArrayLike],
        events: Mapping[Any, ArrayLike] | None = None,
        horizon: ArrayLike | None = None,
    ) -> None:
        if not isinstance(times, Mapping | pd.DataFrame):
            raise DataError(f"times: expected an array for each component, by name, got {shown(times)}.")
        flags = {} if events is None else dict(events)
        if unknown := [name for name in flags if name not in times]:
            raise DataError(f"events: there are no times for {listed(unknown)}.")
        names = list(times)
        vars(self)["_lifetimes"] = make_lifetimes(
            names, [times[name] for name in names], [flags.get(name) for name in names], horizon
        )

    @classmethod
    def _of(cls, lifetimes: Lifetimes) -> Self:
        components = cls.__new__(cls)
        vars(components)["_lifetimes"] = lifetimes
        return components

    @classmethod
    def from_table(
        cls,
        frame: pd.DataFrame,
        times: Sequence[Hashable] | None = None,
        *,
        events: Any = None,
        censored: Any = None,
        horizon: Any = None,
        failed: object = None,
        strict: bool = False,
        **options: Any,
    ) -> Self:
        """The components in a table with one row for each unit.

        Parameters
        ----------
        frame : DataFrame
        times : list, optional
            The columns of lifetimes. Like the other roles they are recognised if left out.
        events, censored : list or mapping, optional
            The status columns, in which 1 means observed and censored respectively. A list is matched to the
            times by name, or else in order; a mapping leads from each time to its status. False is none.
        horizon, failed, strict
            As in `Pairs.from_table`.
        **options
            The keywords that settle doubts about any table: ignore, where, skip, marks and spelling.

        Examples
        --------
        >>> import stats_core as sc
        >>> sc.Components.from_table(sc.datasets.load("retinopathy")).names
        ('treated eye (months)', 'untreated eye (months)')
        """
        from stats_core.tables import pairs, recogniser

        given = {"times": times, "events": events, "censored": censored, "horizon": horizon, "failed": failed}
        return cls._of(recogniser.read_data(pairs.COMPONENTS, frame, given | options, strict))

    @classmethod
    def from_claims(
        cls,
        frame: pd.DataFrame,
        *,
        unit: Hashable = None,
        component: Hashable = None,
        time: Hashable = None,
        horizon: Any = None,
        fleet_size: int | None = None,
        strict: bool = False,
        **options: Any,
    ) -> Self:
        """The first claim on each component of each unit, from a list with one row for each claim.

        Parameters
        ----------
        frame : DataFrame
            A row with no component and no time stands for a unit that made no claim.
        unit, component, time : optional
            Names of columns; recognised if left out.
        horizon
            Each unit's time under observation, at which a component with no claim is censored: the name of a
            column, or a number for all.
        fleet_size : int, optional
            The number of units in all, where those with no claim are not listed and share one horizon.
        strict, **options
            As in `from_table`. Where `time` holds dates, ``start`` names each unit's first day, ``dayfirst``
            their order, and ``as_of``, the date of the data, can take the place of the horizon.

        Examples
        --------
        >>> import stats_core as sc
        >>> sc.Components.from_claims(sc.copulas.simulate_fleet(500, rng=1)).n
        500
        """
        from stats_core.tables import claims, recogniser

        given = {
            "unit": unit,
            "component": component,
            "time": time,
            "horizon": horizon,
            "fleet_size": fleet_size,
        }
        return cls._of(recogniser.read_data(claims.CLAIMS, frame, given | options, strict))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Components cannot be changed; make new ones.")

    @property
    def samples(self) -> FrozenMap[Sample]:
        """Each component by itself."""
        return FrozenMap({sample.name: sample for sample in self._lifetimes.samples})

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.samples)

    @property
    def horizon(self) -> Floats | None:
        return self._lifetimes.horizon

    @property
    def n(self) -> int:
        """The number of units."""
        return self._lifetimes.samples[0].n

    def pair(self, x: object, y: object) -> Pairs:
        """Two of the components, by name."""
        return Pairs._of(self._lifetimes.choose(x, y))

    def to_frame(self) -> pd.DataFrame:
        """The components as a table that `from_table` reads back."""
        return self._lifetimes.to_frame()

    def describe(self) -> str:
        """The numbers of units, components and failures, in a line."""
        if len(self.names) == 2:
            return self.pair(*self.names).describe()
        failures = sum(sample.failures for sample in self.samples.values())
        return f"{plural(self.n, 'unit')}, {len(self.names)} components, {plural(failures, 'failure')}"

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        failures = {name: sample.failures for name, sample in self.samples.items()}
        return f"Components: {self.describe()}", pd.DataFrame({"failures": failures})


def as_components(data: Any) -> Components:
    """`data` as Components: from Components, Pairs, a wide table, a claims list or arrays by name."""
    if isinstance(data, Components):
        return data
    if isinstance(data, Pairs):
        return Components._of(data._lifetimes)
    if isinstance(data, pd.DataFrame):
        from stats_core.tables.claims import is_claims_list

        return Components.from_claims(data) if is_claims_list(data) else Components.from_table(data)
    if isinstance(data, Mapping):
        return Components(data)
    if isinstance(data, tuple) and len(data) == 2 and all(hasattr(part, "__len__") for part in data):
        return as_components(Pairs(*data))
    if isinstance(data, np.ndarray) and data.ndim == 2 and 2 <= (width := data.shape[1]) < len(data):
        names = ["x", "y"] if width == 2 else [f"x{i + 1}" for i in range(width)]
        return Components(dict(zip(names, data.T, strict=True)))
    raise DataError(
        f"Expected paired data, got {shown(data)}. Pass Pairs(x, y), Components, or a table with a column "
        "for each variable."
    )


def as_pairs(data: Any) -> Pairs:
    """`data` as Pairs: from whatever `as_components` takes, if it has two variables."""
    return data if isinstance(data, Pairs) else Pairs._of(as_components(data)._lifetimes)
