"""The data picker: an example, a path, an upload or pasted text, and how each column was understood."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from intervalab.shell.columns import ColumnChooser
from intervalab.shell.controls import show, styled
from intervalab.shell.job import Job, Worker, as_exception
from intervalab.shell.offers import doubt_in, offers
from intervalab.shell.question import QuestionBox
from intervalab.shell.source import Example, Origin, Reader, Source, Upload
from intervalab.shell.text import caption, explain, message
from intervalab.shell.upload import UploadButton
from stats_core.tables.doubts import Doubt

_NO_DATA = Example("")


class Picker:
    """Offers each source that opens to `accept`. One that does not gets a message, and changes nothing."""

    def __init__(self, reader: Reader, worker: Worker, accept: Callable[[Source], None]) -> None:
        self._reader, self._worker, self._accept = reader, worker, accept
        # What the user is working on. It differs from the data in use while it does not open.
        self._given: Any = None
        self.options: dict[str, Any] = {}
        self._accepting: Source | None = None
        self._has_data = False
        #: Called after each attempt to open data, whatever came of it.
        self.attempted: Callable[[], None] = lambda: None

        self._caption = styled(widgets.HTML(), "ivl-caption")
        self._toggle = widgets.ToggleButton(
            description="Change data", tooltip="Choose data, or check its columns"
        )
        self._message = widgets.HTML()
        self._question = QuestionBox(self.reread)
        self._columns = ColumnChooser(reader, self.reread, lambda: self.request(self._given))
        panel = styled(widgets.VBox([self._inputs(), self._columns.box]), "ivl-picker")
        self._toggle.observe(lambda change: show(panel, change.new), "value")
        for part in (panel, self._message):
            show(part, False)
        bar = styled(widgets.HBox([self._caption, self._toggle]), "ivl-data")
        self.box = widgets.VBox([bar, panel, self._message, self._question.box])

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

    def reread(self, keywords: Mapping[str, Any]) -> None:
        """Open the same table again, with these keywords changed. None takes one back."""
        self.options = {
            key: value for key, value in {**self.options, **keywords}.items() if value is not None
        }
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
        except BaseException as error:
            problem = as_exception(error)
        if job and (job.cancelled or job.superseded):
            return None
        self._remember(given, options)
        doubt = next(iter(source.doubts), None) if source else doubt_in(problem, self._reader)
        if source is None:
            self._columns.display(origin, options, None)
            self._toggle.value = self._toggle.value or doubt is None
            if not self._has_data and (name := _name(origin or given)):
                self._caption.value = caption(name, "")
        else:
            self._accepting = source
            self._accept(source)
        self.complain(None if doubt else problem)
        self._ask(doubt, origin, _name(origin or given))
        self.attempted()
        return problem

    def follow(self, source: Source) -> None:
        """Show the data now in use, however it was set."""
        name, about = self._reader.caption(source)
        self._caption.value, self._has_data = (
            caption(name, "" if source.doubts else about),
            source.origin is not None,
        )
        if source is not self._accepting:
            self._remember(source.origin, dict(source.given))
            self.complain(None)
            self._ask(next(iter(source.doubts), None), source.origin, name)
        elif not isinstance(self._given, Example | Upload | str | PathLike | bytes):
            # An array or an open file cannot be read again, but its table can.
            self._given, self.options = source.origin, dict(source.given)
        self._columns.display(source.origin, self.options, source)

    def _ask(self, doubt: Doubt | None, origin: Origin | None, name: str) -> None:
        found = offers(self._reader, origin.frame if origin else None, self.options, doubt) if doubt else []
        self._question.ask(doubt, found, name)

    def _remember(self, given: Any, options: dict[str, Any]) -> None:
        self._given, self.options = given, options
        self._example.value = self._menu_entry()

    def complain(self, error: Exception | None) -> None:
        """Show `error`. None clears the message."""
        self._message.value = message("error", explain(error)) if error else ""
        show(self._message, error is not None)


def _name(given: Any) -> str:
    if isinstance(given, Origin):
        return given.label
    return (
        given.name
        if isinstance(given, Upload)
        else Path(given).name
        if isinstance(given, str | PathLike)
        else ""
    )
