"""Keeps a canvas in step with a widget's settings: compute, then draw, both in the background."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from intervalab.shell.blueprint import Blueprint, Outcome, Screen
from intervalab.shell.canvas import Canvas
from intervalab.shell.job import Job, Worker, as_exception
from intervalab.shell.notebook.saved import failure_output, picture_output, summary_output
from intervalab.shell.settings import Settings, source_of
from intervalab.shell.text import explain, message

_PROGRESS_EVERY = 0.1
#: Seconds left to the browser for a first page. Work on the second would hold up its sending and painting.
_FIRST_PAINT = 0.08


class Engine:
    """Computing and drawing have a worker each, so that a change of tab never restarts a long run."""

    def __init__(self, blueprint: Blueprint, owner: Any, canvas: Canvas) -> None:
        self._blueprint, self._owner, self._canvas = blueprint, owner, canvas
        self._lock = threading.RLock()
        self._store: dict[str, Any] = {}
        self.loader, self._computer, self._drawer, self.exporter = (Worker(self._tell) for _ in range(4))
        self._workers = (self.loader, self._computer, self._drawer, self.exporter)
        self._illustrator = Worker(lambda: None)
        #: What the canvas shows, and how many screens it has shown.
        self.screen: Screen | None = None
        self._serial = 0
        # The newest result, perhaps partial or superseded, and the same once it is final and current.
        self._latest: Outcome | None = None
        self._current: Outcome | None = None
        # The settings last asked for, and those behind what the canvas shows.
        self._asked: Settings | None = None
        self._drawn: Settings | None = None
        self._stopped = self._closed = False
        self._error, self._progress, self._told = "", ("", 0.0), 0.0
        self._showing_code = False

    def job(self, preview: Callable[[Job, Any], None] = lambda job, result: None) -> Job:
        return Job(self._store, self._report, preview)

    def compute(self, problem: Exception | None = None) -> None:
        """Start on the present settings. `problem` stands in for the result when no data would open."""
        with self._lock:
            if self._closed:
                return
            self._illustrator.cancel()
            settings = self._asked = self._copy(self._owner, self._owner)
            self._current, self._stopped, self._progress = None, False, ("", 0.0)
            if problem:
                self._current = Outcome(settings, error=problem)
                self._announce(Screen(self._current, self._owner.view))
                self._tell()
                return
            job = self.job(lambda job, result: self._arrived(job, Outcome(settings, result), final=False))
            self._computer.submit(job, lambda job: self._arrived(job, self._blueprint.outcome(settings, job)))

    def _arrived(self, job: Job, outcome: Outcome, final: bool = True) -> None:
        with self._lock:
            outdated = source_of(outcome.settings) is not source_of(self._owner)
            if job.cancelled or (job.superseded and (outcome.error or outdated)):
                return
            self._latest = outcome
            if final and not job.superseded:
                self._current = outcome
            self.draw()

    def draw(self) -> None:
        with self._lock:
            if self._latest and not self._closed:
                self._illustrator.cancel()
                latest, shown, view = self._latest, self.shown(self._latest), self._owner.view
                self._drawer.submit(self.job(), lambda job: self._paint(job, latest, shown, view))

    def shown(self, outcome: Outcome) -> Outcome:
        """`outcome` with the present values of the traits that only plots depend on."""
        return replace(outcome, settings=self._copy(outcome.settings, self._owner))

    def _copy(self, computed: Any, drawn: Any) -> Settings:
        values = {
            name: getattr(drawn if trait.metadata.get("redraw") else computed, name)
            for name, trait in self._blueprint.settings.class_traits().items()
        }
        return self._blueprint.settings(**{**values, "data": source_of(computed)})

    def _paint(self, job: Job, latest: Outcome, outcome: Outcome, view: str) -> None:
        """After a move of a control, the headline and the plots do not wait for the smaller figures."""
        last = self.screen
        same_data = last and source_of(last.outcome.settings) is source_of(outcome.settings)
        earlier = last.summary if last and same_data else None
        job.hurried = earlier is not None
        screen = self._blueprint.screen(outcome, view, job)
        if job.postponed and earlier and screen.summary:
            summary = replace(screen.summary, rows=earlier.rows)
            self._show(job, latest, replace(screen, summary=summary, provisional=True))
            if self._canvas.has_browser:
                job.rest(_FIRST_PAINT)
            if job.superseded:
                return
            job.hurried = False
            screen = self._blueprint.screen(outcome, view, job, screen.items)
        self._show(job, latest, screen)

    def _show(self, job: Job, latest: Outcome, screen: Screen) -> None:
        outcome, view, code = screen.outcome, screen.view, ""
        try:
            page = self._page(screen)
            code = self._blueprint.code(screen, job) if self._showing_code and screen.summary else ""
        except BaseException as problem:
            screen, page = Screen(replace(outcome, error=as_exception(problem)), view), None
        error = None if source_of(outcome.settings).doubts else screen.outcome.error
        with self._lock, self._canvas.hold_sync():
            if job.cancelled:
                return
            self._error, self._drawn = message("error", explain(error)) if error else "", latest.settings
            self._canvas.code = code
            if page:
                self._canvas.page = page
            self._announce(screen)
            self._tell(done=None if job.superseded or screen.provisional else self._drawer)

    def _page(self, screen: Screen) -> dict[str, Any] | None:
        """None for an error, under which the last page stays, dimmed."""
        settings = screen.outcome.settings
        if source_of(settings).doubts:
            return {"summary": "", "tabs": [], "view": screen.view, "items": []}
        if screen.summary is None:
            return None
        return {
            "summary": screen.summary.html(screen.warnings, live=True),
            "tabs": [[key, view.label] for key, view in self._blueprint.tabs(settings).items()],
            "view": screen.view,
            "provisional": screen.provisional,
            "items": [item.encode() for item in screen.items],
        }

    def _announce(self, screen: Screen) -> None:
        """Tell the notebook what to keep. It asks for the picture once the screen has come to rest."""
        self.screen = screen
        if screen.provisional:
            return
        self._serial += 1
        summary = summary_output(self._blueprint, screen)
        self._canvas.saved = {"widget": self._canvas.model_id, "serial": self._serial, "summary": summary}

    def send_picture(self) -> None:
        """Draw the picture that the notebook keeps. This shows no progress, and gives way to any new work."""
        with self._lock:
            screen, serial = self.screen, self._serial
            if screen is None or screen.provisional or self._closed:
                return

            def work(job: Job) -> None:
                try:
                    output = picture_output(screen, job)
                except BaseException as error:
                    output = failure_output(as_exception(error))
                self._canvas.send({"do": "picture", "serial": serial, "output": output})

            self._illustrator.submit(self.job(), work)

    def _report(self, label: str, share: float) -> None:
        self._progress = (label, round(share, 2))
        if time.monotonic() - self._told > _PROGRESS_EVERY:
            self._tell()

    def _tell(self, done: Worker | None = None) -> None:
        """Send the state of the work, counting the worker `done` as idle."""
        with self._lock:
            if self._closed:
                return
            self._told = time.monotonic()
            busy = any(worker.busy for worker in self._workers if worker is not done)
            if not busy:
                self._progress = ("", 0.0)
            self._canvas.status = {
                "busy": busy and not self._stopped,
                "stopped": self._stopped,
                "stale": self._drawn is not self._asked or bool(self._error),
                "label": self._progress[0],
                "share": self._progress[1],
                "error": self._error,
            }

    def show_code(self, showing: bool) -> None:
        self._showing_code = showing
        self.draw()

    def cancel(self) -> None:
        with self._lock:
            self._stopped = self._computer.busy or self._drawer.busy
            for worker in self._workers:
                worker.cancel()
            self._tell()

    def resume(self) -> None:
        """Take up again what `cancel` stopped."""
        with self._lock:
            if self._stopped:
                self._stopped = False
                self.draw() if self._current else self.compute()

    def outcome(self) -> Outcome:
        """The final outcome of the present settings, waited for."""
        while True:
            self.loader.wait()
            with self._lock:
                if self._current:
                    return self._current
                if self._closed:
                    raise RuntimeError("The widget was closed before it had a result.")
                self.resume()
            self._computer.wait()

    def final_screen(self) -> Screen:
        """What the canvas shows for the present settings, waited for. Once closed, it shows nothing."""
        while True:
            outcome = self.outcome()
            self.resume()
            self._drawer.wait()
            with self._lock:
                if self._closed:
                    return Screen(outcome, self._owner.view)
                if self._current and not (self._stopped or self._drawer.busy):
                    if self.screen and self._is_current(self.screen):
                        return self.screen
                    self.draw()

    def _is_current(self, screen: Screen) -> bool:
        return not screen.provisional and (self._drawn is self._asked or screen.outcome is self._current)

    def current_screen(self) -> Screen:
        """The best screen so far for the present settings, without waiting. It may have no summary yet."""
        with self._lock:
            if self.screen and self._is_current(self.screen):
                return self.screen
            return Screen(Outcome(self._asked), self._owner.view)

    def settle(self, timeout: float | None = None) -> None:
        """Wait for all the work to end, for at most `timeout` seconds."""
        end = None if timeout is None else time.monotonic() + timeout
        for worker in self._workers:
            worker.wait(None if end is None else max(end - time.monotonic(), 0))

    def close(self) -> None:
        with self._lock:
            self.cancel()
            self._illustrator.cancel()
            self._closed = True
            self._store.clear()
            self._latest = self._drawn = self.screen = None
