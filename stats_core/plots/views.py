"""What stands behind every result's `plot`: the choice of a view, and the work that views share."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from stats_core.base.blocks import Progress
from stats_core.base.checks import check_choice, check_probability
from stats_core.base.errors import collect_warnings, warn
from stats_core.plots.description import Plot

T = TypeVar("T")

#: ``builder(result, work, **options)`` describes one view of a result.
Builder = Callable[..., Sequence[Plot]]


class Work:
    """How a builder runs what is slow. A widget keeps one `store`, so that a redraw repeats nothing."""

    def __init__(self, store: dict[str, Any], n_jobs: int | None = None, progress: Progress = None) -> None:
        self.store, self.n_jobs, self._progress = store, n_jobs, progress

    def check(self) -> None:
        """A place where work that is no longer wanted may stop."""

    def progress(self, label: str) -> Progress:
        """The `progress` argument for a step called `label`."""
        return self._progress

    def running(self, label: str) -> dict[str, Any]:
        """The arguments `n_jobs` and `progress` for a step called `label`."""
        return {"n_jobs": self.n_jobs, "progress": self.progress(label)}

    def memo(self, name: str, inputs: tuple[Any, ...], compute: Callable[[], T]) -> T:
        """The value of `compute`, reused while `inputs` stay the same. Each name keeps one value."""
        kept = self.store.get(name)
        if kept is None or len(kept[0]) != len(inputs) or not all(map(_same, kept[0], inputs)):
            with collect_warnings() as heard:
                value = compute()
            kept = self.store[name] = (inputs, value, heard)
        warn(*kept[2])
        return kept[1]


def _same(a: Any, b: Any) -> bool:
    return a is b or (isinstance(a, str | int | float | tuple | list | dict) and (a == b) is True)


def plot_view(views: Mapping[str, Builder], result: Any, ax: Any, view: str, options: dict[str, Any]) -> Any:
    """Draw one of the `views` of `result`. Every view takes `title`, `n_jobs` and `progress` too."""
    view = check_choice("view", view, views)
    work = Work({}, options.pop("n_jobs", None), options.pop("progress", None))
    title = options.pop("title", None)
    taken = _options(views[view])
    if unknown := options.keys() - taken:
        known = ", ".join([*taken, "title", "n_jobs", "progress"])
        raise TypeError(f"The view {view!r} has no option {min(unknown)!r}. It takes: {known}.")
    if "confidence" in options:
        check_probability("confidence", options["confidence"])
    with collect_warnings() as heard:
        plots = views[view](result, work, **options)
        if title is not None:
            plots[0].title = str(title)
        from stats_core.plots.figures import draw  # Matplotlib takes half a second to load

        axes = draw(plots, ax)
    warn(*(text for text in dict.fromkeys(heard) if text not in getattr(result, "warnings", ())))
    return axes


def _options(builder: Builder) -> list[str]:
    return [
        name for name, one in inspect.signature(builder).parameters.items() if one.kind is one.KEYWORD_ONLY
    ]
