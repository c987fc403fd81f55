"""Firms followed over time: one row for each firm and period."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats, Ints, frozen
from stats_core.base.display import Printable, plural
from stats_core.base.errors import DataError, warn
from stats_core.credit.rows import SortedRows, far_out
from stats_core.data.columns import many, shown
from stats_core.tables import recogniser
from stats_core.tables.cells.periods import find_period
from stats_core.tables.files.table import load_table
from stats_core.tables.panel import DEFAULT, NONE, OTHER_EXIT, PANEL, PanelRows


@dataclass(frozen=True, repr=False, eq=False)
class Panel(Printable):
    """Firms, their covariates at the start of each period, and the event during it. See `from_table`.

    Attributes
    ----------
    firms, periods : Index
        Every firm, and every period from the first to the last.
    firm_covariates, market_covariates : tuple
        The names of the covariates.
    warnings : tuple of str
    """

    firms: pd.Index
    periods: pd.Index
    firm_covariates: tuple[Hashable, ...]
    market_covariates: tuple[Hashable, ...]
    # One entry for each row, in order of firm and then period; but `market` has one for each period.
    firm: Ints
    period: Ints
    event: Ints
    values: Floats
    market: Floats
    _others: pd.DataFrame
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_table(
        cls,
        frame: Any,
        firm: Hashable = None,
        period: Hashable = None,
        event: Hashable = None,
        firm_covariates: Iterable[Hashable] | None = None,
        market_covariates: Iterable[Hashable] | None = None,
        events: Mapping[Any, Any] | None = None,
        *,
        strict: bool = False,
        **options: Any,
    ) -> "Panel":
        """A panel from a long table, in any order of rows.

        Parameters
        ----------
        frame : DataFrame, path, bytes or open file
        firm, period, event : column names, optional
            Recognised by name if not given. Periods are whole numbers, or dates a month, a quarter or a
            year apart. Events are 0 (none), 1 (default) and 2 (other exit), or words such as "bankrupt".
        firm_covariates, market_covariates : lists of column names, optional
            If neither is given, the other columns of numbers are used. Values may be missing.
        events : dict, optional
            Your own event codes, as in ``{"A": "none", "D": "default", "M": "other exit"}``.
        strict : bool
            Raise each doubt about the table as a `DataError`, instead of warning and going on.
        **options
            The keywords that settle doubts about any table: ignore, where, skip, marks and spelling.

        Raises
        ------
        DataError
            For a firm with two rows in a period, a row after an exit, or a market covariate that differs
            within a period. It names the first such firm and period.

        Examples
        --------
        >>> from stats_core import credit
        >>> text = b"firm,year,event,debt\\nA,2001,0,0.5\\nA,2002,default,0.9\\nB,2002,0,0.2"
        >>> credit.Panel.from_table(text).describe()
        '2 firms, periods 2001 to 2002: 1 default, 0 other exits, 1 at risk at the end'
        """
        frame = frame if isinstance(frame, pd.DataFrame) else load_table(frame)
        given: dict[str, Any] = {"firm": firm, "period": period, "event": event, "events": events}
        given |= {"firm_covariates": firm_covariates, "market_covariates": market_covariates}
        if firm_covariates is not None or market_covariates is not None:  # no other column is then read
            given |= {role: many(given[role]) for role in ("firm_covariates", "market_covariates")}
            used = [firm, period, event, *many(given["firm_covariates"]), *many(given["market_covariates"])]
            frame = frame.loc[:, ~frame.columns.duplicated() | frame.columns.isin(used)]
        reading = recogniser.read(PANEL, frame, given | options, strict)
        return cls._of(reading.data, reading.announce())

    @classmethod
    def _of(cls, table: PanelRows, warnings: tuple[str, ...] = ()) -> "Panel":
        order = np.lexsort((table.period, table.firm))
        rows = SortedRows(
            table.source[order], table.firm[order], table.period[order], table.firms, table.periods
        )
        rows.check_sequence(table.event[order])
        values = np.array([column[order] for column in table.firm_covariates.values()]).reshape(
            -1, len(order)
        )
        market = [rows.market_series(name, column[order]) for name, column in table.market_covariates.items()]
        panel = cls(
            table.firms,
            table.periods,
            tuple(table.firm_covariates),
            tuple(table.market_covariates),
            frozen(rows.firm, np.int64),
            frozen(rows.period, np.int64),
            frozen(table.event[order], np.int64),
            frozen(values),
            frozen(np.reshape(market, (-1, len(table.periods)))),
            table.others.iloc[order].reset_index(drop=True),
        )
        return replace(panel, warnings=warnings + warn(*panel._data_warnings()))

    @property
    def covariates(self) -> tuple[Hashable, ...]:
        """The firm covariates, then the market's."""
        return self.firm_covariates + self.market_covariates

    @cached_property
    def open_rows(self) -> Ints:
        """The rows of the last period in which nothing happened."""
        return np.flatnonzero((self.period == len(self.periods) - 1) & (self.event == NONE))

    @property
    def at_risk(self) -> pd.DataFrame:
        """The firms that outlive the last period, with their covariates and other columns in it."""
        rows = self.open_rows
        table = pd.DataFrame(dict(zip(self.firm_covariates, self.values[:, rows], strict=True)), index=rows)
        return table.join(self._others.iloc[rows]).set_axis(self.firms[self.firm[rows]])

    def design(self) -> Floats:
        """Every covariate (first axis) in every row."""
        return np.vstack([self.values, self.market[:, self.period]])

    def history(self, firm: Hashable) -> pd.DataFrame:
        """One firm's covariates, by period."""
        if firm not in self.firms:
            raise DataError(f"firm: the panel has no firm {shown(firm)}.")
        rows = np.flatnonzero(self.firm == self.firms.get_loc(firm))
        columns = [*self.values[:, rows], *self.market[:, self.period[rows]]]
        return pd.DataFrame(dict(zip(self.covariates, columns, strict=True)), self.periods[self.period[rows]])

    def until(self, period: Any) -> "Panel":
        """The panel as it was known at the end of `period`."""
        end = find_period(self.periods, period, "period") + 1
        kept = self.period < end
        present, firm = np.unique(self.firm[kept], return_inverse=True)
        return replace(
            self,
            firms=self.firms[present],
            periods=self.periods[:end],
            firm=frozen(firm, np.int64),
            period=frozen(self.period[kept], np.int64),
            event=frozen(self.event[kept], np.int64),
            values=frozen(self.values[:, kept]),
            market=self.market[:, :end],
            _others=self._others[kept].reset_index(drop=True),
            warnings=(),
        )

    def to_frame(self) -> pd.DataFrame:
        """The long table, with events as 0, 1 and 2."""
        keys = {"firm": self.firms[self.firm], "period": self.periods[self.period], "event": self.event}
        table = pd.DataFrame(dict(zip(self.covariates, self.design(), strict=True)), self._others.index)
        table = table.join(self._others).rename(columns={name: f"{name} (column)" for name in keys})
        return pd.DataFrame(keys).join(table)

    def describe(self) -> str:
        """The panel in one line."""
        events = np.bincount(self.event, minlength=3)
        return (
            f"{plural(len(self.firms), 'firm')}, periods {self.periods[0]} to {self.periods[-1]}: "
            f"{plural(events[DEFAULT], 'default')}, {plural(events[OTHER_EXIT], 'other exit')}, "
            f"{len(self.open_rows):,} at risk at the end"
        )

    def _data_warnings(self) -> Iterable[str]:
        def place(rows: Any) -> str:
            row = rows.argmax()
            return f"firm {shown(self.firms[self.firm[row]])}, period {self.periods[self.period[row]]}"

        design = self.design()
        if (gaps := np.isnan(design).any(axis=0)).any():
            yield (
                f"The intensities leave out {plural(gaps.sum(), 'row')} with a missing covariate, holding "
                f"{plural((self.event[gaps] == DEFAULT).sum(), 'default')}. The first is {place(gaps)}."
            )
        for name, values in zip(self.covariates, design, strict=True):
            if (wild := far_out(values)).any():
                yield (
                    f"{shown(name)} has {plural(wild.sum(), 'value')} far from the rest, which can dominate "
                    f"the forecast. The first is {values[wild][0]:.4g}, for {place(wild)}. Correct or clip "
                    "such values, or take logs."
                )
        last = np.append(np.diff(self.firm) != 0, True)
        if (lost := last & (self.event == NONE) & (self.period < len(self.periods) - 1)).any():
            yield (
                f"The rows of {plural(lost.sum(), 'firm')} stop before the last period with no exit. Such "
                f"firms count as censored and are not forecast. The first is {place(lost)}."
            )

    def _display(self) -> tuple[str, None]:
        names = [
            ", ".join(map(str, kind)) or "none" for kind in (self.firm_covariates, self.market_covariates)
        ]
        return (
            f"Panel of {self.describe()}\nFirm covariates: {names[0]}. Market covariates: {names[1]}.",
            None,
        )
