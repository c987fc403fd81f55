"""What a widget declares, and the drawing of its views."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from intervalab.shell.controls import Controls
from intervalab.shell.figures import Figure
from intervalab.shell.job import Job, as_exception
from intervalab.shell.settings import Settings, source_of
from intervalab.shell.source import Reader
from intervalab.shell.table import Table
from intervalab.shell.text import Note, Summary, explain
from stats_core.base.errors import collect_warnings
from stats_core.plots.description import Plot

Item = Plot | Table | Note


@dataclass(frozen=True)
class View:
    """A tab. ``draw(settings, result, job)`` runs in the background, and only while the tab is open."""

    label: str
    draw: Callable[[Any, Any, Job], Sequence[Item]]
    #: Whether the tab applies to these settings.
    when: Callable[[Any], bool] = lambda settings: True
    #: False for a slow view: a report then holds it only if it is the open tab.
    reported: bool = True


@dataclass(frozen=True)
class Outcome:
    """A result, or the error in its place, with the settings that gave it."""

    settings: Any
    result: Any = None
    error: Exception | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Screen:
    """What is shown of an outcome. It has no summary if there is an error or a question in its place."""

    outcome: Outcome
    view: str
    summary: Summary | None = None
    warnings: tuple[str, ...] = ()
    items: Sequence[Item] = ()
    #: Whether the rows of the summary are still those of an earlier screen.
    provisional: bool = False

    @property
    def plots(self) -> list[Plot]:
        return [item for item in self.items if isinstance(item, Plot)]


@dataclass(frozen=True)
class Blueprint:
    """A widget as plain functions of a copy of its settings."""

    title: str
    settings: type[Settings]
    #: (settings, job) -> the `stats_core` result.
    compute: Callable[[Any, Job], Any]
    #: (settings, result) -> lines that compute ``result`` from ``data`` and print the numbers on screen.
    script: Callable[[Any, Any], str]
    summarise: Callable[[Any, Any, Job], Summary]
    views: Mapping[str, View]
    controls: Callable[[Controls], None]
    #: (settings, result, job, name of a view with plots) -> the call or calls that draw those plots.
    figure: Callable[[Any, Any, Job, str], Figure | list[Figure]] | None = None

    @property
    def reader(self) -> Reader:
        return self.settings.class_traits()["data"].reader  # type: ignore[attr-defined]

    def outcome(self, settings: Settings, job: Job) -> Outcome:
        try:
            with collect_warnings() as heard:
                return Outcome(settings, self.compute(settings, job), warnings=tuple(heard))
        except BaseException as error:
            return Outcome(settings, error=as_exception(error))

    def tabs(self, settings: Settings) -> dict[str, View]:
        return {name: view for name, view in self.views.items() if view.when(settings)}

    def open_tab(self, settings: Any, wanted: str) -> str:
        """`wanted`, or the first tab if that one does not apply."""
        tabs = self.tabs(settings)
        return wanted if wanted in tabs else next(iter(tabs))

    def summary(self, outcome: Outcome, job: Job) -> tuple[Summary, tuple[str, ...]]:
        """The summary, and the warnings to show with it."""
        with collect_warnings() as heard:
            summary = self.summarise(outcome.settings, outcome.result, job)
        warnings = (*source_of(outcome.settings).warnings, *outcome.warnings, *heard)
        return summary, tuple(dict.fromkeys(warnings))

    def items(self, view: View, outcome: Outcome, job: Job, said: Sequence[str]) -> list[Item]:
        """What `view` shows, followed by its warnings beyond those `said`; or why it cannot be drawn."""
        try:
            with collect_warnings() as heard:
                items = list(view.draw(outcome.settings, outcome.result, job))
        except BaseException as error:
            return [Note(explain(as_exception(error)), "error")]
        return items + [Note(text, "warning") for text in dict.fromkeys(heard) if text not in said]

    def screen(self, outcome: Outcome, view: str, job: Job, items: Sequence[Item] | None = None) -> Screen:
        """`items` are those of `view`, if they are known already."""
        if outcome.error or source_of(outcome.settings).doubts:  # no number may rest on a guess
            return Screen(outcome, view)
        try:
            view, (summary, warnings) = self.open_tab(outcome.settings, view), self.summary(outcome, job)
        except BaseException as error:
            return Screen(replace(outcome, error=as_exception(error)), view)
        items = self.items(self.views[view], outcome, job, warnings) if items is None else items
        return Screen(outcome, view, summary, warnings, items)

    def code(self, screen: Screen, job: Job) -> str:
        """A script that prints the numbers on `screen`, and draws its plots."""
        settings, result = screen.outcome.settings, screen.outcome.result
        script = f"{self.reader.code(source_of(settings))}\n{self.script(settings, result).strip()}\n"
        if not (self.figure and screen.plots):
            return script
        with collect_warnings():  # the tab shows them
            found = self.figure(settings, result, job, screen.view)
        calls = "".join(f"{figure.code()}\n" for figure in (found if isinstance(found, list) else [found]))
        return f"import matplotlib.pyplot as plt\n{script}\n{calls}plt.show()\n"
