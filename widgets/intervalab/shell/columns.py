"""Shows which column has which role, and lets the user change it."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets

from intervalab.shell.controls import show, styled
from intervalab.shell.source import Origin, Reader
from intervalab.shell.table import Table
from stats_core.data.columns import is_number

_ROWS, _COLUMNS = 4, 30


class ColumnChooser:
    """A menu for each role above the first rows of the table. `chosen` gets every role after any change."""

    def __init__(self, reader: Reader, chosen: Callable[[dict[str, Any]], None]) -> None:
        self._reader, self._chosen = reader, chosen
        self._displaying = self._settled = False
        self._menus = {
            role: (widgets.SelectMultiple(rows=4) if role in reader.many else widgets.Dropdown())
            for role in reader.roles
        }
        for role, menu in self._menus.items():
            menu.description = reader.roles[role]
            menu.observe(lambda _, role=role: self._changed(role), "index")
        self._preview = styled(widgets.HTML(), "ivl-preview")
        menus = widgets.Box([styled(menu, "ivl-control", "ivl-role") for menu in self._menus.values()])
        self.box = widgets.VBox([styled(menus, "ivl-row"), self._preview])

    def display(self, origin: Origin | None, roles: dict[str, Any], settled: bool) -> None:
        """`settled` says that the table opened, so a role that is left out is not in use."""
        show(self.box, origin is not None)
        if origin is None:
            return
        self._names, self._settled = list(origin.frame.columns), settled
        # A role can also be filled by a number, which an empty menu must not turn off.
        self._numbers = {
            role for role, used in roles.items() if is_number(used) and not self._positions(used)
        }
        headings = {name: str(name) for name in self._names}
        self._displaying = True
        try:
            for role, menu in self._menus.items():
                used = self._positions(roles.get(role))
                if role in self._reader.many:
                    menu.index = ()  # the page would look for the old choice among the new options
                    menu.options, menu.index = list(map(str, self._names)), used
                else:
                    menu.options = ["(none)" if settled else "(automatic)", *map(str, self._names)]
                    menu.index = used[0] + 1 if used else 0
                for position in used:
                    headings[self._names[position]] += f" → {self._reader.roles[role].lower()}"
        finally:
            self._displaying = False
        head = origin.frame.iloc[:_ROWS, :_COLUMNS].rename(columns=headings).astype(str)
        table = Table(f"First {len(head)} of {len(origin.frame):,} rows", head).html()
        self._preview.value = table + (f"<p>Source: {escape(origin.credit)}</p>" if origin.credit else "")

    def _positions(self, used: Any) -> tuple[int, ...]:
        names = used if isinstance(used, list | tuple) else [used]
        return tuple(self._names.index(n) for n in names if not isinstance(n, bool) and n in self._names)

    def _changed(self, changed: str) -> None:
        if self._displaying:
            return
        unused = False if self._settled else None
        roles: dict[str, Any] = {
            role: [self._names[i] for i in menu.index]
            if role in self._reader.many
            else (self._names[menu.index - 1] if menu.index else unused)
            for role, menu in self._menus.items()
            if menu.index or role not in self._numbers
        }
        if changed not in self._reader.many and self._menus[changed].index:
            # A column has one role, and some roles rule out others.
            for role in roles.keys() - {changed, *self._reader.many}:
                if roles[role] == roles[changed] or role in self._reader.rivals.get(changed, ()):
                    roles[role] = False
        self._chosen(roles)
