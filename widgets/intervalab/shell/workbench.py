"""The base of every widget: a data picker, controls and a canvas around a `Blueprint`."""

import os
from pathlib import Path
from typing import Any, ClassVar

import ipywidgets as widgets
import traitlets
from IPython.core.getipython import get_ipython

from intervalab.shell.blueprint import Blueprint, Outcome
from intervalab.shell.canvas import Canvas
from intervalab.shell.companions import open_fitter
from intervalab.shell.controls import Controls, close_tree, show, styled
from intervalab.shell.engine import Engine
from intervalab.shell.job import Job, as_exception
from intervalab.shell.picker import Picker
from intervalab.shell.report import report_html, static_summary
from intervalab.shell.settings import source_of
from intervalab.shell.source import Example, Source
from intervalab.shell.text import IN_FITTER, explain, message
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError

#: How many seconds displaying a widget waits for its first result, to save a summary with the notebook.
_PATIENCE = 1.0


class Workbench(widgets.VBox):
    """A subclass also derives from its settings class, and sets `_blueprint`."""

    _blueprint: ClassVar[Blueprint]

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
        blueprint, reader = self._blueprint, self._blueprint.reader
        names = [*blueprint.settings.class_trait_names(), "view"]
        reading = reader.keywords
        if unknown := settings.keys() - {*names, *reading, "layout"}:
            known = ", ".join(sorted({*names, *reading}))
            raise TypeError(f"{type(self).__name__} has no setting {min(unknown)!r}. It takes: {known}.")
        columns = {name: settings.pop(name) for name in reading if name in settings and name not in names}
        super().__init__(**settings)

        self._canvas = Canvas(self._heard)
        self._engine = Engine(blueprint, self, self._canvas)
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
        self._unopened = self._picker.attempt(Example(reader.first_example) if data is ... else data, columns)
        self._controls.refresh()
        self._engine.compute(self._unopened)
        self.observe(self._changed, names)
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

    def cancel(self) -> None:
        """Stop the work in the background. Reading `result` takes it up again."""
        self._engine.cancel()

    def to_code(self) -> str:
        """A `stats_core` script that reproduces the numbers on screen."""
        return self._blueprint.code(self._outcome())

    def save_report(self, path: str | os.PathLike[str]) -> Path:
        """Write one HTML file that opens offline, with the summary, plots, tables, settings and code."""
        text = report_html(self._blueprint, self._outcome(), self.view, self._engine.job())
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

    def _open_view(self) -> str:
        return self._blueprint.open_tab(self, self.view)

    def _accept(self, source: Source) -> None:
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
        if event["do"] == "cancel":
            self._engine.cancel()
        elif event["do"] == "resume":
            self._engine.resume()
        elif event["do"] == "apply":
            self._controls.attempt(lambda: self._apply(event["settings"]))
        elif event["trait"] in (*self._blueprint.settings.class_trait_names(), "view"):
            value = tuple(event["value"]) if isinstance(event["value"], list) else event["value"]
            self._controls.attempt(lambda: setattr(self, event["trait"], value))

    def _apply(self, settings: dict[str, Any]) -> None:
        """Carry out a `Remedy`."""
        known = self._blueprint.settings.class_trait_names()
        if IN_FITTER in settings:
            open_fitter(self, settings[IN_FITTER])
        with self.hold_trait_notifications():
            for name in (name for name in settings if name in known and name != "data"):
                setattr(self, name, settings[name])

    def _complain(self, error: Exception | None) -> None:
        self._refusal.value = message("error", explain(error)) if error else ""
        show(self._refusal, error is not None)

    def _footer(self) -> Any:
        code = widgets.ToggleButton(description="Show code", tooltip="A script that reproduces these numbers")
        code.observe(lambda change: self._engine.show_code(change.new), "value")
        report = widgets.Button(
            description="Save report", tooltip="Download one HTML file that opens offline"
        )
        report.on_click(lambda _: self._engine.exporter.submit(self._engine.job(), self._download_report))
        seed = self._controls.number_box("seed", "Seed", "The same seed gives the same simulated numbers")
        footer = self._controls.footer_box
        footer.children = [code, report, *footer.children, styled(seed, "ivl-seed")]
        return footer

    def _download_report(self, job: Job) -> None:
        try:
            text = report_html(self._blueprint, self._outcome(), self.view, job)
            job.check()
            self._canvas.download(self._blueprint.title.lower().replace(" ", "-") + ".html", text)
        except BaseException as error:
            self._complain(as_exception(error))

    def _show_companion(self, widget: Any) -> None:
        """Show another widget under this one, in place of the last."""
        old, self._companion.children = self._companion.children, [widget] if widget else []
        for other in old:
            other.close()

    def _summary(self, timeout: float | None) -> dict[str, str]:
        self._engine.settle(timeout)
        outcome = self._engine.newest()
        name = self._blueprint.reader.caption(source_of(self))
        return static_summary(self._blueprint, outcome, name, self._engine.job())

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return super()._repr_mimebundle_(**options) | self._summary(_PATIENCE if _someone_waits() else None)

    def __repr__(self) -> str:
        traits = self._blueprint.settings.class_traits()
        changed = [name for name, trait in traits.items() if name != "data" and _differs(self, trait)]
        return f"{type(self).__name__}({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"


def _differs(owner: Any, trait: traitlets.TraitType[Any, Any]) -> bool:
    return trait.get(owner) != trait.default()


def _someone_waits() -> bool:
    """False under nbconvert and nbval, which take no input: there the saved summary must be the final one."""
    kernel = getattr(get_ipython(), "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))
