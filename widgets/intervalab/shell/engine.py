"""Keeps a canvas in step with a widget's settings: compute, then draw, both in the background."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from intervalab.shell.blueprint import Blueprint, Outcome
from intervalab.shell.canvas import Canvas
from intervalab.shell.job import Job, Worker, as_exception
from intervalab.shell.settings import Settings, source_of
from intervalab.shell.text import explain, message

_PROGRESS_EVERY = 0.1


class Engine:
    """Computing and drawing have a worker each, so that a change of tab never restarts a long run."""

    def __init__(self, blueprint: Blueprint, owner: Any, canvas: Canvas) -> None:
        self._blueprint, self._owner, self._canvas = blueprint, owner, canvas
        self._lock = threading.RLock()
        self._store: dict[str, Any] = {}
        self.loader, self._computer, self._drawer, self.exporter = (Worker(self._tell) for _ in range(4))
        self._workers = (self.loader, self._computer, self._drawer, self.exporter)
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
            settings = self._asked = self._copy(self._owner, self._owner)
            self._current, self._stopped, self._progress = None, False, ("", 0.0)
            if problem:
                self._current = Outcome(settings, error=problem)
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
        page, code, error = None, "", outcome.error
        if source_of(outcome.settings).doubts:  # no number is shown while it rests on a guess
            page, error = {"summary": "", "tabs": [], "view": view, "items": []}, None
        elif error is None:
            try:
                page = self._page(job, outcome, view)
                code = self._blueprint.code(outcome) if self._showing_code else ""
            except BaseException as problem:
                error = as_exception(problem)
        with self._lock, self._canvas.hold_sync():
            if job.cancelled:
                return
            self._error, self._drawn = message("error", explain(error)) if error else "", latest.settings
            self._canvas.code = code
            if page:
                self._canvas.page = page
            self._tell(done=None if job.superseded else self._drawer)

    def _page(self, job: Job, outcome: Outcome, name: str) -> dict[str, Any]:
        tabs = self._blueprint.tabs(outcome.settings)
        name = self._blueprint.open_tab(outcome.settings, name)
        summary, warnings = self._blueprint.summary(outcome, job)
        items = self._blueprint.items(tabs[name], outcome, job, warnings)
        return {
            "summary": summary.html(warnings, live=True),
            "tabs": [[key, view.label] for key, view in tabs.items()],
            "view": name,
            "items": [item.encode() for item in items],
        }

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

    def newest(self) -> Outcome | None:
        """The best outcome so far for the present settings, without waiting."""
        with self._lock:
            outcome = self._current or self._latest
            return self.shown(outcome) if outcome and outcome.settings is self._asked else None

    def settle(self, timeout: float | None = None) -> None:
        """Wait for all the work to end, for at most `timeout` seconds."""
        end = None if timeout is None else time.monotonic() + timeout
        for worker in self._workers:
            worker.wait(None if end is None else max(end - time.monotonic(), 0))

    def close(self) -> None:
        with self._lock:
            self.cancel()
            self._closed = True
            self._store.clear()
            self._latest = self._drawn = None
