"""The base of every widget: a data picker, controls and a canvas around a `Blueprint`."""

import os
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Self

import ipywidgets as widgets
import traitlets
from IPython.display import display

from intervalab.shell.blueprint import Blueprint, Outcome, Screen
from intervalab.shell.canvas import Canvas
from intervalab.shell.companions import open_fitter
from intervalab.shell.controls import Controls, close_tree, show, styled
from intervalab.shell.downloads import Downloads
from intervalab.shell.engine import Engine
from intervalab.shell.notebook.keeper import Keeper, Revision
from intervalab.shell.notebook.kernel import someone_waits, unattended, unsent_if_unattended
from intervalab.shell.notebook.saved import picture_output, summary_output
from intervalab.shell.picker import Picker
from intervalab.shell.report import report_html
from intervalab.shell.settings import Suggested, source_of
from intervalab.shell.source import Example, Source
from intervalab.shell.text import IN_FITTER, explain, message
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError

#: How many seconds displaying a widget waits for its first result, to save a summary with the notebook.
_PATIENCE = 1.0


class Workbench(widgets.VBox):
    """A subclass also derives from its settings class, and sets `_blueprint`."""

    _blueprint: ClassVar[Blueprint]

    #: Closes a companion, once it has a cell of its own.
    _dismiss: Callable[[], None] | None = None

    #: The `Suggested` traits that the user has set. The settings class gives its first value.
    _named: frozenset[str]

    #: The open tab.
    view = traitlets.Unicode().tag(redraw=True)

    @traitlets.default("view")
    def _first_view(self) -> str:
        return next(iter(self._blueprint.views))

    @traitlets.validate("view")
    def _check_view(self, proposal: Any) -> str:
        try:
            return check_choice("view", proposal.value, self._blueprint.views)
        except DataError as error:
            raise traitlets.TraitError(str(error)) from None

    def __init__(self, data: Any = ..., **settings: Any) -> None:
        names, columns = self._setting_names(), self._take_columns(settings, "layout")
        super().__init__(**settings)
        with unsent_if_unattended(self):
            self._build(data, columns)
        self.observe(self._changed, names)

    def _build(self, data: Any, columns: dict[str, Any]) -> None:
        blueprint, reader = self._blueprint, self._blueprint.reader
        self._canvas = Canvas(self._heard)
        self._engine = Engine(blueprint, self, self._canvas)
        self._downloads = Downloads(blueprint, self._engine, self._canvas, self._complain)
        self._picker = Picker(reader, self._engine.loader, self._accept)
        self._refusal = widgets.HTML()
        self._controls = Controls(self, self._complain)
        blueprint.controls(self._controls)
        self._companion = widgets.VBox()
        controls = self._controls
        parts = [
            self._picker.box,
            controls.box,
            self._refusal,
            self._canvas,
            controls.tab_box,
            self._footer(),
        ]
        self.children = [styled(widgets.VBox(parts), "ivl-widget"), self._companion]
        self._complain(None)

        self._picker.follow(source_of(self))
        self.observe(lambda _: self._picker.follow(source_of(self)), "data")
        # While the data first given does not open, its error stands in for every result.
        self._unopened: Exception | None = None
        data = Example(reader.first_example) if data is ... else data
        self._unopened = self._picker.attempt(data, columns)
        self._keeper = Keeper(self, blueprint, data, columns)
        self._controls.refresh()
        self._engine.compute(self._unopened)
        self._picker.attempted = controls.refresh

    @property
    def result(self) -> Any:
        """The `stats_core` result on screen. Reading it waits for the work, and raises its error."""
        return self._outcome().result

    def load(self, data: Any, **columns: Any) -> None:
        """Use other data, with keywords that name its columns. Bad data raises, and changes nothing."""
        self._engine.loader.cancel()
        if problem := self._picker.attempt(data, columns):
            raise problem

    def update(self, data: Any = ..., **settings: Any) -> Self:
        """Change the data, the keywords that read it, or any settings, and return the widget.

        It takes what the constructor does. Without `data`, a keyword that names a column applies to the table
        in use, and None takes one back.
        """
        columns = self._take_columns(settings)
        if data is ... and columns:
            data, earlier = self._keeper.given()
            columns = earlier | columns
        if data is not ...:
            self.load(data, **{name: value for name, value in columns.items() if value is not None})
        for name in [name for name, value in settings.items() if value is None]:
            if isinstance(self.traits()[name], Suggested):  # None leaves it to the data
                del settings[name]
                self._named -= {name}
                self._suggest()
        for _ in range(2):  # a change to one setting may reset another
            self._apply(settings)
        return self

    def cancel(self) -> None:
        """Stop the work in the background. Reading `result` takes it up again."""
        self._engine.cancel()

    def to_code(self) -> str:
        """A `stats_core` script that reproduces the numbers on screen, and draws the open tab."""
        return self._blueprint.code(self._screen(), self._engine.job())

    def save_report(self, path: str | os.PathLike[str]) -> Path:
        """Write one HTML file that opens offline, with the summary, plots, tables, settings and code."""
        text = report_html(self._blueprint, self._screen(), self._engine.job())
        Path(path).write_text(text, encoding="utf-8")
        return Path(path)

    def close(self) -> None:
        """Stop the work, and free every model behind the widget."""
        if self.comm is not None and hasattr(self, "_companion"):
            self._engine.close()
            self._show_companion(None)
            close_tree(self)
        super().close()

    def _outcome(self) -> Outcome:
        outcome = self._engine.outcome()
        if outcome.error:
            raise outcome.error
        return self._engine.shown(outcome)

    def _screen(self) -> Screen:
        """The screen of the final result. It waits for the work, and raises its error."""
        outcome, screen = self._outcome(), self._engine.final_screen()
        return screen if screen.summary else Screen(outcome, screen.view)

    @classmethod
    def _setting_names(cls) -> list[str]:
        return [*cls._blueprint.settings.class_trait_names(), "view"]

    @classmethod
    def _take_columns(cls, keywords: dict[str, Any], *others: str) -> dict[str, Any]:
        """Remove and return the keywords that say how to read the data. An unknown one raises."""
        names, reading = cls._setting_names(), cls._blueprint.reader.keywords
        if unknown := keywords.keys() - {*names, *reading, *others}:
            known = ", ".join(sorted({*names, *reading}))
            raise TypeError(f"{cls.__name__} has no setting {min(unknown)!r}. It takes: {known}.")
        return {name: keywords.pop(name) for name in reading if name in keywords and name not in names}

    def _suggest(self) -> None:
        """Give each `Suggested` trait that the user has not set its value for the present data."""

    def _open_view(self) -> str:
        return self._blueprint.open_tab(self, self.view)

    def _accept(self, source: Source) -> None:
        with self._controls.lock:  # data is read in another thread, and must not change under a refresh
            self.data = source
        if self._unopened:  # "no data" was chosen, which to the trait is no change
            self._unopened = None
            self._engine.compute()

    def _changed(self, change: Any) -> None:
        if change.name == "data":
            self._unopened = None
        if self.trait_metadata(change.name, "redraw"):
            self._engine.draw()
        else:
            self._engine.compute(self._unopened)
        self._controls.refresh()

    def _heard(self, event: dict[str, Any]) -> None:
        match event["do"]:
            case "cancel":
                self._engine.cancel()
            case "resume":
                self._engine.resume()
            case "apply":
                self._controls.attempt(lambda: self._apply(event["settings"]))
            case "set":
                value = tuple(event["value"]) if isinstance(event["value"], list) else event["value"]
                self._controls.attempt(lambda: self._apply({event["trait"]: value}))
            case "picture":
                self._engine.send_picture()
            case "revise":
                self._revise_cell(event["source"], event["cell"], event["asked"])
            case "export":
                self._downloads.plot(event["place"], event["form"], event["hidden"], event["zoom"])

    def _apply(self, settings: dict[str, Any]) -> None:
        """Set several traits at once, as a `Remedy` asks."""
        if IN_FITTER in settings:
            open_fitter(self, settings[IN_FITTER])
        with self.hold_trait_notifications():
            for name in (name for name in settings if name in self._setting_names() and name != "data"):
                setattr(self, name, settings[name])

    def _revise_cell(self, source: str, cell: str, asked: bool) -> None:
        """Tell the notebook what the cell that holds `source` should hold. It always gets an answer."""
        answer: dict[str, Any] = {"do": "revision", "before": source, "cell": cell}
        try:
            revision = self._keeper.revise(source, cell, asked)
            answer |= asdict(revision) if revision else {}
        except DataError as error:  # the data could not be kept
            answer |= asdict(Revision(source))
            self._complain(error)
        finally:
            self._canvas.send(answer)
        if answer.get("new") and answer["due"] and self._dismiss:
            self._dismiss()

    def _complain(self, error: Exception | None) -> None:
        self._refusal.value = message("error", explain(error)) if error else ""
        show(self._refusal, error is not None)

    def _footer(self) -> Any:
        code = widgets.ToggleButton(description="Show code", tooltip="A script that reproduces these numbers")
        code.observe(lambda change: self._engine.show_code(change.new), "value")
        report = widgets.Button(
            description="Save report", tooltip="Download one HTML file that opens offline"
        )
        report.on_click(lambda _: self._downloads.report(self._screen))
        seed = self._controls.number_box("seed", "Seed", "The same seed gives the same simulated numbers")
        footer = self._controls.footer_box
        footer.children = [code, report, *footer.children, styled(seed, "ivl-seed")]
        return footer

    def _show_companion(self, widget: Any) -> None:
        """Show another widget under this one, in place of the last."""
        old, self._companion.children = self._companion.children, [widget] if widget else []
        if widget:
            widget._dismiss = partial(self._show_companion, None)
        for other in old:
            other.close()

    def _ipython_display_(self) -> None:
        """Where no widget will be live, as under nbconvert: the final summary and picture in its place."""
        if not unattended():
            raise NotImplementedError  # IPython then turns to `_repr_mimebundle_`
        screen = self._engine.final_screen()
        for output in (summary_output(self._blueprint, screen), picture_output(screen, self._engine.job())):
            if output:
                display(output["data"], metadata=output["metadata"], raw=True)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The widget, with its first summary for front ends that lack the extension."""
        self._keeper.displayed()
        self._engine.settle(_PATIENCE if someone_waits() else None)
        summary = summary_output(self._blueprint, self._engine.current_screen())
        return super()._repr_mimebundle_(**options) | summary["data"]

    def __repr__(self) -> str:
        traits = self._blueprint.settings.class_traits()
        changed = [name for name, trait in traits.items() if name != "data" and _differs(self, trait)]
        return f"{type(self).__name__}({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"


def _differs(owner: Any, trait: traitlets.TraitType[Any, Any]) -> bool:
    return trait.get(owner) != trait.default()
