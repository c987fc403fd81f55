"""The data picker: an example, a path, an upload or pasted text, and how each column was understood."""

from collections.abc import Callable
from os import PathLike
from typing import Any

import ipywidgets as widgets

from intervalab.shell.columns import ColumnChooser
from intervalab.shell.controls import close_tree, show, styled
from intervalab.shell.job import Job, Worker
from intervalab.shell.source import READING, Example, Reader, Source, Upload
from intervalab.shell.text import caption, explain, message
from intervalab.shell.upload import UploadButton
from stats_core.base.errors import DataError

_NO_DATA = Example("")


class Picker:
    """Offers each source that opens to `accept`. One that does not gets a message, and changes nothing."""

    def __init__(self, reader: Reader, worker: Worker, accept: Callable[[Source], None]) -> None:
        self._reader, self._worker, self._accept = reader, worker, accept
        # What the user is working on. It differs from the data in use while it does not open.
        self._given: Any = None
        self.options: dict[str, Any] = {}
        self._accepting: Source | None = None
        #: Called after each attempt to open data, whatever came of it.
        self.attempted: Callable[[], None] = lambda: None

        self._caption = styled(widgets.HTML(), "ivl-caption")
        self._toggle = widgets.ToggleButton(
            description="Change data", tooltip="Choose data, or check its columns"
        )
        self._message = widgets.HTML()
        self._answers = styled(widgets.Box(), "ivl-chips")
        self._columns = ColumnChooser(reader, self.reread)
        panel = styled(widgets.VBox([self._inputs(), self._columns.box]), "ivl-picker")
        self._toggle.observe(lambda change: show(panel, change.new), "value")
        for part in (panel, self._message, self._answers):
            show(part, False)
        bar = styled(widgets.HBox([self._caption, self._toggle]), "ivl-data")
        self.box = widgets.VBox([bar, panel, self._message, self._answers])

    def _inputs(self) -> Any:
        offered = [(title, Example(name)) for name, title in self._reader.examples().items()]
        offered += [(self._reader.without_data, _NO_DATA)] if self._reader.without_data else []
        self._example = widgets.Dropdown(description="Example", options=offered, value=None)
        self._example.observe(self._choose_example, "value")

        path = widgets.Text(description="File", placeholder="folder/results.csv", continuous_update=False)
        reopen = widgets.Button(description="Open", tooltip="Read the file at this path")
        path.observe(lambda _: self._open_path(path.value), "value")
        reopen.on_click(lambda _: self._open_path(path.value))

        upload = UploadButton(self.request, self.complain)

        paste = widgets.Textarea(description="Paste", placeholder="Cells copied from a spreadsheet", rows=2)
        use = widgets.Button(description="Use pasted text")
        use.on_click(lambda _: self.request(Upload("Pasted text", paste.value.encode())))

        fields = [styled(field, "ivl-control") for field in (self._example, path, paste)]
        rows = [[fields[0], fields[1], reopen, upload], [styled(fields[2], "ivl-wide"), use]]
        return widgets.VBox([styled(widgets.Box(row), "ivl-row") for row in rows])

    def _choose_example(self, change: Any) -> None:
        if change.new is not None and change.new != self._menu_entry():
            self.request(None if change.new == _NO_DATA else change.new)

    def _menu_entry(self) -> Example | None:
        """What the menu of examples shows for the data being worked on."""
        if self._given is None and self._reader.without_data:
            return _NO_DATA
        return self._given if isinstance(self._given, Example) else None

    def _open_path(self, text: str) -> None:
        if text.strip():
            self.request(text.strip().strip('"'))

    def reread(self, roles: dict[str, Any]) -> None:
        """Open the same table again, with these keywords changed."""
        self.options = {**self.options, **roles}
        self.request(self._given, **self.options)

    @property
    def has_table(self) -> bool:
        """Whether there is something to `reread`, be it data that did not open."""
        return self._given is not None

    def request(self, given: Any, **options: Any) -> None:
        """Open `given` in the background."""
        self._worker.submit(Job({}), lambda job: self.attempt(given, options, job))

    def attempt(self, given: Any, options: dict[str, Any], job: Job | None = None) -> Exception | None:
        """Open `given` now. The error, if there is one, is both shown and returned."""
        given = self._reader.resolve(given)
        origin = source = problem = None
        try:
            origin = self._reader.read(given, **options)
            source = self._reader.open(origin or given, **options)
        except Exception as error:
            problem = error
        if job and (job.cancelled or job.superseded):
            return None
        self._remember(given, options)
        if source is None:
            self._columns.display(origin, options, settled=False)
            self._toggle.value = True
        else:
            self._accepting = source
            self._accept(source)
        self.complain(problem)
        self.attempted()
        return problem

    def follow(self, source: Source) -> None:
        """Show the data now in use, however it was set."""
        self._caption.value = caption(*self._reader.caption(source))
        self._columns.display(source.origin, dict(source.columns), settled=True)
        if source is not self._accepting:
            self._remember(source.origin, dict(source.columns))
            self.complain(None)
        elif not isinstance(self._given, Example | Upload | str | PathLike | bytes):
            self._given = source.origin  # an array or an open file cannot be read again, but its table can

    def _remember(self, given: Any, options: dict[str, Any]) -> None:
        self._given, self.options = given, options
        self._example.value = self._menu_entry()

    def complain(self, error: Exception | None) -> None:
        """Show `error`, with a button for each answer that would settle it; None clears the message."""
        self._message.value = message("error", explain(error)) if error else ""
        old, self._answers.children = self._answers.children, self._buttons(error)
        for button in old:
            close_tree(button)
        show(self._message, error is not None)
        show(self._answers, bool(self._answers.children))

    def _buttons(self, error: Exception | None) -> tuple[Any, ...]:
        keywords = (*READING, *self._reader.roles, *self._reader.options)
        if not isinstance(error, DataError) or error.argument not in keywords:
            return ()
        argument, buttons = error.argument, []
        for choice in error.choices[:12]:
            button = widgets.Button(description=_answer(argument, choice))
            button.on_click(lambda _, choice=choice: self.reread({argument: choice}))
            buttons.append(styled(button, "ivl-answer"))
        return tuple(buttons)


def _answer(argument: str, choice: object) -> str:
    """A button's label: the keyword that a script would use, which the message also names."""
    return f"No {argument} column" if choice is False else f"{argument} = {choice!r}"
