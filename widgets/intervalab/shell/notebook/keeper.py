"""Follows how a widget's screen departs from the cell that shows it, and says what the cell should be."""

import os
from dataclasses import dataclass
from typing import Any

from intervalab.shell.blueprint import Blueprint
from intervalab.shell.notebook import files, kernel
from intervalab.shell.notebook.cells import Argument, Cell, Subject, new_cell
from intervalab.shell.settings import Suggested, is_named, source_of
from intervalab.shell.source import Example, Origin, Upload

#: A cell with this line is kept in step without being asked. The extension starts its notebooks with it.
IN_STEP = "# intervalab keeps this call in step with the widget."

#: What a user can name or has sent. Other data lives in a variable, and is the same only if it is identical.
_NAMED = (Example, Upload, str, os.PathLike)


@dataclass(frozen=True)
class _State:
    """All that a constructor needs: the data as it was given, the keywords that read it, and the settings."""

    data: Any
    reading: dict[str, Any]
    settings: dict[str, Any]

    def differences(self, other: "_State") -> set[str]:
        same_data = self.data is other.data or (
            isinstance(self.data, _NAMED) and isinstance(other.data, _NAMED) and self.data == other.data
        )
        mine, theirs = self.reading | self.settings, other.reading | other.settings
        names = {name for name in mine | theirs if repr(mine.get(name)) != repr(theirs.get(name))}
        return names if same_data else names | {"data"}


@dataclass(frozen=True)
class Revision:
    """What a cell should hold. `source` belongs in a `new` cell if the old one cannot name the widget."""

    source: str
    new: bool = False
    #: Whether to write it now.
    due: bool = False


class Keeper:
    def __init__(self, widget: Any, blueprint: Blueprint, data: Any, reading: dict[str, Any]) -> None:
        """`data` and `reading` are what the constructor got. They count while they do not open."""
        self._widget, self._reader = widget, blueprint.reader
        traits = blueprint.settings.class_traits()
        self._usual = {name: trait.default() for name, trait in traits.items() if name != "data"}
        #: Those that follow the data until they are set. Meanwhile they count as None.
        self._suggested = [name for name, trait in traits.items() if isinstance(trait, Suggested)]
        self._usual |= dict.fromkeys(self._suggested)
        self._usual["view"] = next(iter(blueprint.views))
        self._without_data = [name for name, trait in traits.items() if trait.metadata.get("without_data")]
        self._first = blueprint.reader.resolve(data), reading
        self._made_in = self._shown_in = kernel.running_cell()
        self._displayed = self._is_result = False
        #: The widget as it was made, and as its cell left it.
        self._made = self._run = self._state()
        #: What has differed from `_run` at any time, and so may have been written.
        self._touched: set[str] = set()
        #: The cell as it was run and as it has been written since. Any other source holds a user's edit.
        self._known = {self._made_in.source} if self._made_in else set()
        kernel.after_cell(self._cell_ended)

    def _cell_ended(self, value: Any) -> None:
        self._run, self._is_result = self._state(), value is self._widget
        self._touched.clear()

    def displayed(self) -> None:
        """The first cell that displays the widget is its own."""
        if not self._displayed and (cell := kernel.running_cell()):
            self._displayed, self._shown_in = True, cell
            kernel.after_cell(self._cell_ended)

    def given(self) -> tuple[Any, dict[str, Any]]:
        """The data in use as it was given, and the keywords that it is read with."""
        source = source_of(self._widget)
        if source.origin is None:
            return self._first if self._widget._unopened else (None, {})
        origin = source.origin
        return origin if origin.given is None else origin.given, {**origin.reading, **source.given}

    def _state(self) -> _State:
        settings = {name: getattr(self._widget, name) for name in self._usual}
        settings |= {name: None for name in self._suggested if not is_named(self._widget, name)}
        return _State(*self.given(), settings)

    def revise(self, source: str, cell_id: str, asked: bool) -> Revision | None:
        """What the cell that now holds `source` should hold; None if it gives the screen already.

        A revision is due if it is `asked` for, or if the cell follows by itself. Only then is a file written.
        """
        state = self._state()
        if (changed := state.differences(self._run)) & {*self._reader.keywords} and isinstance(
            state.data, Origin
        ):
            changed.add("data")  # data that came as an object takes no keywords
        self._touched |= changed
        if self._made_in is None and not self._displayed:  # another widget opened it
            return self._new_cell(state, asked)
        if not self._touched or (
            self._displayed and self._shown_in and self._shown_in.id not in (None, cell_id)
        ):
            return None
        follows = IN_STEP in source.splitlines() and source in self._known
        follows &= "data" not in changed or state.data is None or isinstance(state.data, _NAMED)
        cell, subject = Cell(source), self._subject(cell_id)
        revised = cell.in_place(subject, self._wanted(state, changed, write=False))
        due, rewrite = (
            asked or (follows and revised is not None),
            cell.with_update if revised is None else cell.in_place,
        )
        revised = rewrite(subject, self._wanted(state, changed, write=False))
        if revised is None:
            return self._new_cell(state, asked) if changed else None
        if revised == source:
            return None
        if due:
            revised = rewrite(subject, self._wanted(state, changed, write=True)) or revised
            self._known |= {revised} if source in self._known else set()
        return Revision(revised, due=due)

    def _subject(self, cell_id: str) -> Subject:
        made_here = self._made_in is not None and self._made_in.id in (None, cell_id)
        made_here &= self._made_in == self._shown_in
        as_made = not self._made.differences(self._run)
        kind = type(self._widget).__name__
        return Subject(kind, kernel.names_of(self._widget), made_here, as_made, self._is_result)

    def _wanted(self, state: _State, changed: set[str], write: bool) -> dict[str, Argument]:
        """The arguments that may need writing. With other data that is every one."""
        other_data, wanted = "data" in changed, {}
        reading = state.reading
        if other_data:
            data, reading = self._reference(state, write)
            wanted["data"] = Argument(data, usual=False, changed=True, needed=True)
        elif "data" in self._touched and (state.data is None or isinstance(state.data, _NAMED)):
            wanted["data"] = Argument(
                self._reference(state, write)[0], usual=False, changed=False, needed=False
            )
        everything = "data" in self._touched
        for name in self._reader.keywords:
            if everything or name in self._touched:
                value = reading.get(name)
                differs = repr(value) != repr(self._run.reading.get(name))
                wanted[name] = Argument(
                    value, value is None, differs, value is not None if other_data else differs
                )
        for name, value in state.settings.items():
            if everything or name in self._touched:
                if state.data is not None and name in self._without_data:
                    value = self._usual[name]
                usual = repr(value) == repr(self._usual[name])
                wanted[name] = Argument(
                    value, usual, name in changed, name in changed or (other_data and not usual)
                )
        return wanted

    def _reference(self, state: _State, write: bool) -> tuple[Any, dict[str, Any]]:
        """The data as code names it, and the keywords that read it from there."""
        match state.data:
            case None | str():
                return state.data, state.reading
            case os.PathLike():
                return os.fspath(state.data), state.reading
            case Example(name):
                return name, state.reading
            case Upload(name, content):
                return files.keep(name, content, write), state.reading
        source = source_of(self._widget)
        assert source.origin is not None
        name = files.file_stem(source.origin.label, "data") + ".csv"
        roles = {
            key: value for key, value in source.columns.items() if value is not False or key in source.given
        }
        return files.keep(name, source.origin.frame.to_csv(index=False).encode(), write), roles

    def _new_cell(self, state: _State, asked: bool) -> Revision:
        everything, self._touched = {"data", *self._usual}, self._touched | {"data"}
        wanted = self._wanted(state, everything, write=asked)
        arguments = {name: one.value for name, one in wanted.items() if not one.usual}
        return Revision(new_cell(type(self._widget).__name__, arguments), new=True, due=asked)
