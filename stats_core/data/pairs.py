"""Two lifetimes on each unit, either of which may be right censored."""

from collections.abc import Hashable
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.display import Printable, plural
from stats_core.base.errors import DataError
from stats_core.data.columns import listed
from stats_core.data.lifetimes import Lifetimes, make_lifetimes
from stats_core.data.sample import Sample


class Pairs(Printable):
    """Two values on each unit, such as the ages at which two of its parts failed.

    Parameters
    ----------
    x, y : array
        The values, or for a censored one the value that it is known to exceed. Given a `horizon`, a missing
        value means that the part had not failed by then.
    event_x, event_y : array of bool, optional
        True where the value was observed, false where it is right censored.
    horizon : float or array, optional
        Each unit's time under observation. It is needed where units are listed only because they failed.
    names : pair of str, optional

    Attributes
    ----------
    x, y, event_x, event_y : array
    horizon : array or None
    samples : pair of Sample
        Each variable by itself.

    Examples
    --------
    >>> import stats_core as sc
    >>> sc.Pairs([410, 620, None], [380, None, None], horizon=1000, names=("pump", "seal"))
    Pairs of 'pump' and 'seal': 3 units, 1 with both failed, 1 with one, 1 with neither
    """

    _lifetimes: Lifetimes

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        event_x: ArrayLike | None = None,
        event_y: ArrayLike | None = None,
        horizon: ArrayLike | None = None,
        *,
        names: tuple[str, str] | None = None,
    ) -> None:
        found = [getattr(values, "name", None) for values in (x, y)]
        if names is None:
            names = ("x", "y") if None in found or found[0] == found[1] else (str(found[0]), str(found[1]))
        if isinstance(names, str) or len(names) != 2:
            raise DataError(f"names: expected two names, got {names!r}.")
        vars(self)["_lifetimes"] = make_lifetimes(names, [x, y], [event_x, event_y], horizon)

    @classmethod
    def _of(cls, lifetimes: Lifetimes) -> Self:
        if len(lifetimes.samples) != 2:
            names = [sample.name for sample in lifetimes.samples]
            raise DataError(
                f"Expected two variables, found {listed(names)}. Choose two with x= and y=, or use "
                "Components for all of them."
            )
        pairs = cls.__new__(cls)
        vars(pairs)["_lifetimes"] = lifetimes
        return pairs

    @classmethod
    def from_table(
        cls,
        frame: pd.DataFrame,
        x: Hashable = None,
        y: Hashable = None,
        *,
        event_x: Hashable = None,
        event_y: Hashable = None,
        censored_x: Hashable = None,
        censored_y: Hashable = None,
        horizon: Any = None,
        failed: object = None,
        strict: bool = False,
        **options: Any,
    ) -> Self:
        """The pairs in a table with one row for each unit.

        Parameters
        ----------
        frame : DataFrame
        x, y, event_x, event_y, censored_x, censored_y : optional
            Names of columns. In an event column 1 means observed, and in a censored one the opposite. A role
            that is left out is recognised; False turns it off.
        horizon : optional
            The name of a column, or a number for all units.
        failed : optional
            The status, or list of statuses, that means observed, for codes such as 1/2.
        strict : bool
            Raise each doubt about the table as a `DataError`, instead of warning and going on.
        **options
            The keywords of `Components.from_table`.

        Examples
        --------
        >>> import stats_core as sc
        >>> sc.Pairs.from_table(sc.datasets.load("retinopathy")).describe()
        '197 units, 38 with both failed (6 at the same time), 79 with one, 80 with neither'
        """
        if (x is None) != (y is None):
            raise DataError("Name both x and y, or neither.")
        if any(event and other for event, other in ((event_x, censored_x), (event_y, censored_y))):
            raise DataError("Give each variable an event column or a censored column, not both.")
        from stats_core.tables import pairs, recogniser

        given = {"times": None if x is None else [x, y], "horizon": horizon, "failed": failed}
        given |= {"events": [event_x, event_y], "censored": [censored_x, censored_y]}
        return cls._of(recogniser.read_data(pairs.PAIRS, frame, given | options, strict))

    @classmethod
    def from_claims(cls, frame: pd.DataFrame, x: object = None, y: object = None, **options: Any) -> Self:
        """The first claims on the components `x` and `y`. The options are those of `Components.from_claims`.

        Examples
        --------
        >>> import pandas as pd, stats_core as sc
        >>> claims = pd.DataFrame({"unit": [1, 1, 2], "part": ["pump", "seal", "pump"], "time": [5, 8, 3]})
        >>> sc.Pairs.from_claims(claims, "pump", "seal", horizon=12, fleet_size=10).describe()
        '10 units, 1 with both failed, 1 with one, 8 with neither'
        """
        from stats_core.tables import claims, recogniser

        strict = options.pop("strict", False)
        lifetimes = recogniser.read_data(claims.CLAIMS, frame, options, strict)
        return cls._of(lifetimes if x is None and y is None else lifetimes.choose(x, y))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Pairs cannot be changed; make new ones.")

    @property
    def samples(self) -> tuple[Sample, ...]:
        return self._lifetimes.samples

    @property
    def names(self) -> tuple[str, str]:
        return self.samples[0].name, self.samples[1].name

    @property
    def x(self) -> Floats:
        return self.samples[0].lower

    @property
    def y(self) -> Floats:
        return self.samples[1].lower

    @property
    def event_x(self) -> Flags:
        return self.samples[0].observed

    @property
    def event_y(self) -> Flags:
        return self.samples[1].observed

    @property
    def horizon(self) -> Floats | None:
        return self._lifetimes.horizon

    @property
    def claimants_only(self) -> bool:
        """Whether the pairs come from a claims list that leaves out the units with no claim."""
        return self._lifetimes.claimants_only

    @property
    def n(self) -> int:
        """The number of units."""
        return self.x.size

    @property
    def joint_failures(self) -> int:
        """The number of units on which both values were observed."""
        return int(np.count_nonzero(self.event_x & self.event_y))

    @property
    def simultaneous(self) -> int:
        """The number of joint failures with x = y."""
        return int(np.count_nonzero(self.event_x & self.event_y & (self.x == self.y)))

    def take(self, rows: Flags | Ints) -> Self:
        """The units picked by a mask or by their positions."""
        return self._of(self._lifetimes.take(rows))

    def to_frame(self) -> pd.DataFrame:
        """The pairs as a table that `from_table` reads back."""
        return self._lifetimes.to_frame()

    def describe(self) -> str:
        """The numbers of units of each kind, in a line."""
        both, one = self.joint_failures, np.count_nonzero(self.event_x != self.event_y)
        ties = f" ({self.simultaneous:,} at the same time)" if self.simultaneous else ""
        if both == self.n:
            return f"{plural(self.n, 'unit')}, none censored{ties}"
        rest = f"{one:,} with one, {self.n - both - one:,} with neither"
        return f"{plural(self.n, 'unit')}, {both:,} with both failed{ties}, {rest}"

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return "Pairs of {!r} and {!r}: {}".format(*self.names, self.describe()), None
