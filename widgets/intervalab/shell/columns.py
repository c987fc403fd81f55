"""Shows what became of each column, and lets the user change its role."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import ipywidgets as widgets

from intervalab.shell.controls import show, styled
from intervalab.shell.source import Origin, Reader, Source
from intervalab.shell.table import Table
from stats_core.data.columns import listed, many

_ROWS, _COLUMNS = 4, 30


class ColumnChooser:
    """A menu for each role above the first rows of the table. `chosen` gets the keywords that change."""

    def __init__(
        self, reader: Reader, chosen: Callable[[dict[str, Any]], None], forget: Callable[[], None]
    ) -> None:
        self._reader, self._chosen = reader, chosen
        self._displaying = False
        self._roles: Mapping[str, Any] = {}
        self._given: Mapping[str, Any] = {}
        self._menus = {
            role: (widgets.SelectMultiple(rows=4) if role in reader.many else widgets.Dropdown())
            for role in reader.roles
        }
        for role, menu in self._menus.items():
            menu.description = reader.roles[role]
            menu.observe(lambda _, role=role: self._changed(role), "index")
        self._more = widgets.ToggleButton(
            description="More roles", tooltip="For dates, life tables and limits"
        )
        self._more.observe(lambda _: self._show_menus(), "value")
        show(self._more, bool(reader.rare))
        self._forget = widgets.Button(description="Ask again", tooltip="Forget your answers about this table")
        self._forget.on_click(lambda _: forget())
        self._preview = styled(widgets.HTML(), "ivl-preview")
        menus = [styled(menu, "ivl-control", "ivl-role") for menu in self._menus.values()]
        self.box = widgets.VBox(
            [styled(widgets.Box([*menus, self._more, self._forget]), "ivl-row"), self._preview]
        )

    def display(self, origin: Origin | None, given: Mapping[str, Any], source: Source | None) -> None:
        """`source` is what the table gave with the keywords `given`; None if it did not open."""
        show(self.box, origin is not None)
        if origin is None:
            return
        self._names, self._given = list(origin.frame.columns), given
        self._roles = source.columns if source else given
        self._displaying = True
        try:
            for role in self._menus:
                self._fill_menu(role, "(none)" if source else "(automatic)")
        finally:
            self._displaying = False
        self._show_menus()
        show(self._forget, bool(given))
        account = source.account if source else None
        fates = dict(account.used) | {c: f"left out: {why}" for c, why in account.left_out} if account else {}
        head = origin.frame.iloc[:_ROWS, :_COLUMNS]
        head = head.astype(str).mask(head.isna(), "")
        head = head.rename(columns={name: f"{name} → {fate}" for name, fate in fates.items()})
        lines = (account.lines() if len(self._names) > _COLUMNS else list(account.notes)) if account else []
        lines += [f"Source: {origin.credit}"] * bool(origin.credit)
        table = Table(f"First {len(head)} of {len(origin.frame):,} rows", head).html()
        self._preview.value = table + "".join(f"<p>{escape(line)}</p>" for line in lines)

    def _fill_menu(self, role: str, unused: str) -> None:
        menu, names, used = self._menus[role], list(map(str, self._names)), self._positions(role)
        if role in self._reader.many:
            menu.index = ()  # the page would look for the old choice among the new options
            menu.options, menu.index = names, used
        elif len(used) > 1:
            menu.options = [unused, *names, listed([self._names[i] for i in used], 2)]
            menu.index = len(names) + 1
        else:
            menu.options = [unused, *names]
            menu.index = used[0] + 1 if used else 0

    def _show_menus(self) -> None:
        for role in self._reader.rare:
            show(self._menus[role], self._more.value or bool(self._menus[role].index))

    def _positions(self, role: str) -> tuple[int, ...]:
        used = self._roles.get(role)
        if isinstance(used, Mapping) and role in self._reader.many:  # each lifetime with its status
            used = [name for status in used.values() for name in many(status)]
        return tuple(self._names.index(n) for n in many(used) if not isinstance(n, bool) and n in self._names)

    def _changed(self, changed: str) -> None:
        index = self._menus[changed].index
        if self._displaying or (changed not in self._reader.many and index > len(self._names)):
            return
        chosen: Any = False
        if changed in self._reader.many:
            chosen = [self._names[i] for i in index]
        elif index:
            chosen = self._names[index - 1]
        # The answers that were given about the role's former column go with it.
        keywords: dict[str, Any] = dict.fromkeys(self._reader.dependants.get(changed, ()))
        for role in self._reader.roles.keys() - {changed} if chosen is not False else ():
            named = many(self._given.get(role))
            if role in self._reader.rivals.get(changed, ()) or any(name in named for name in many(chosen)):
                keywords[role] = None
        # Naming one of these turns off the recognition of the others, which must therefore be named too.
        for role in self._reader.together if changed in self._reader.together else ():
            keywords[role] = [name for name in many(self._roles.get(role)) if name not in chosen]
        if "ignore" in self._given:
            keywords["ignore"] = [name for name in many(self._given["ignore"]) if name not in many(chosen)]
        if isinstance(where := self._given.get("where"), Mapping):
            keywords["where"] = {name: label for name, label in where.items() if name not in many(chosen)}
        self._chosen(keywords | {changed: chosen})
