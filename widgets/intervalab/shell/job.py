"""Background work: the newest request wins, and any request can be cancelled."""

import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from stats_core.plots.views import Work

#: A superseded job may run this many seconds, so that a plot keeps moving while its slider is dragged.
GRACE = 0.15
_RESTING_STEP = 0.005  # seconds; far below what a user notices


class Cancelled(Exception):
    """Raised inside a job that is no longer wanted."""


def as_exception(error: BaseException) -> Exception:
    """`error` as something that a widget can show and raise again.

    A panic in a compiled library is no Exception, and neither is a SystemExit. Only the user's own
    interruption of a cell, and `Cancelled`, are passed on.
    """
    in_cell = threading.current_thread() is threading.main_thread()
    if isinstance(error, Cancelled) or (in_cell and isinstance(error, KeyboardInterrupt)):
        raise error
    if isinstance(error, Exception):
        return error
    wrapped = RuntimeError(f"{type(error).__name__}: {error}")
    wrapped.__cause__ = error
    return wrapped


class Job(Work):
    """What running work uses to report progress, show partial results and reuse earlier ones."""

    def __init__(
        self,
        store: dict[str, Any],
        report: Callable[[str, float], None] = lambda label, share: None,
        preview: Callable[["Job", Any], None] = lambda job, result: None,
    ) -> None:
        """`store` is kept from one job to the next, until the widget closes."""
        super().__init__(store, n_jobs=-1)
        self.cancelled = self.superseded = False
        #: Whether a control has just moved, and whether a summary left out its rows on that account.
        self.hurried = self.postponed = False
        self._report, self._preview = report, preview
        self._started = time.monotonic()

    def check(self) -> None:
        """Stop here if the job is no longer wanted."""
        if self.cancelled or (self.superseded and time.monotonic() - self._started > GRACE):
            raise Cancelled

    def rest(self, seconds: float) -> None:
        """Wait that long, or until the job is no longer the newest."""
        end = time.monotonic() + seconds
        while not (self.cancelled or self.superseded) and time.monotonic() < end:
            time.sleep(_RESTING_STEP)

    def progress(self, label: str) -> Callable[[int, int], None]:
        """A `progress` argument for `stats_core`. It moves the bar, and is where Cancel takes effect."""

        def step(done: int, total: int) -> None:
            self.check()
            self._report(label, done / max(total, 1))

        return step

    def postpones_rows(self) -> bool:
        """Whether a summary should leave out its slow `rows` for now. If so, it is asked again for them."""
        self.postponed |= self.hurried
        return self.hurried

    def preview(self, result: Any) -> None:
        """Show a partial result while the work goes on."""
        self.check()
        self._preview(self, result)


class Worker:
    """Runs one job at a time, in a thread that lives only while there is work."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed = changed
        self._lock = threading.Lock()
        self._idle = threading.Event()
        self._idle.set()
        self._running: Job | None = None
        self._waiting: deque[tuple[Job, Callable[[Job], object]]] = deque()

    @property
    def busy(self) -> bool:
        return not self._idle.is_set()

    def submit(self, job: Job, work: Callable[[Job], object]) -> None:
        """Run `work` in place of whatever was asked for before. It handles its own errors."""
        self.enqueue(job, work, alone=True)

    def enqueue(self, job: Job, work: Callable[[Job], object], alone: bool = False) -> None:
        """Run `work` after whatever was asked for before, unless it is to run `alone`."""
        with self._lock:
            if alone:
                self._waiting.clear()
                if self._running:
                    self._running.superseded = True
            self._waiting.append((job, work))
            start = not self.busy
            self._idle.clear()
        self._changed()
        if start:
            threading.Thread(target=self._run, name="intervalab", daemon=True).start()

    def cancel(self) -> None:
        with self._lock:
            self._waiting.clear()
            if self._running:
                self._running.cancelled = True

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the work ended within `timeout` seconds."""
        return self._idle.wait(timeout)

    def _run(self) -> None:
        while task := self._take():
            job, work = task
            try:
                work(job)
            except Cancelled:
                continue
            except (
                BaseException
            ) as error:  # a fault of ours: report it, but never leave a waiting caller hung
                here = threading.current_thread()
                threading.excepthook(
                    threading.ExceptHookArgs((type(error), error, error.__traceback__, here))
                )
        self._changed()

    def _take(self) -> tuple[Job, Callable[[Job], object]] | None:
        with self._lock:
            task = self._waiting.popleft() if self._waiting else None
            self._running = task[0] if task else None
            if task is None:
                self._idle.set()
            return task
