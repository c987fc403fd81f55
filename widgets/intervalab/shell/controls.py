"""Controls for a widget's traits. They follow the traits in one place, `Controls.refresh`."""

import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import ipywidgets as widgets
from traitlets import TraitError

from stats_core.base.errors import DataError, FitError
from stats_core.data.numerals import parse

#: Value -> label, or a function of the settings that gives them.
Options = Mapping[Any, str] | Callable[[Any], Mapping[Any, str]]
#: Whether a control applies to the settings. Otherwise it is hidden.
When = Callable[[Any], bool] | None

LEVELS = (*(i / 100 for i in range(50, 98)), 0.975, 0.98, 0.99, 0.995, 0.999)
SHARES = (0.001, 0.002, 0.005, *(i / 100 for i in range(1, 50)), *LEVELS)


def styled(widget: Any, *classes: str) -> Any:
    for name in classes:
        widget.add_class(name)
    return widget


def show(widget: Any, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


def close_tree(widget: Any) -> None:
    """Close a widget with its children, layouts and styles, which ipywidgets would leave open."""
    for child in getattr(widget, "children", ()):
        close_tree(child)
    for part in (getattr(widget, "layout", None), getattr(widget, "style", None)):
        if part is not None:
            part.close()
    widgets.Widget.close(widget)


class Controls:
    """Builds the controls of `owner` in rows. Each method adds one to the current row.

    Where a trait is expected, a pair of functions ``(get(owner), set(owner, value))`` also serves.
    """

    def __init__(self, owner: Any, complain: Callable[[Exception | None], None]) -> None:
        self.owner, self._complain = owner, complain
        self._updates: list[Callable[[], None]] = []
        #: Held while the controls are refreshed, and while new data takes the place of the old.
        self.lock = threading.RLock()
        self._refreshing = False
        self._row = styled(widgets.Box(), "ivl-row")
        self.box = styled(widgets.VBox([self._row]), "ivl-controls")
        self.tab_box = styled(widgets.VBox(), "ivl-tab-controls")
        self.footer_box = styled(widgets.HBox(), "ivl-footer")

    def refresh(self) -> None:
        with self.lock:
            self._refreshing = True
            try:
                for update in self._updates:
                    update()
            finally:
                self._refreshing = False

    def row(self, fold: str | None = None, when: When = None) -> None:
        """Start a new row, folded away under the title `fold` if there is one."""
        self._row = styled(widgets.Box(), "ivl-row")
        part = styled(widgets.Accordion([self._row], titles=[fold]), "ivl-fold") if fold else self._row
        self._place(self.box, part, when)

    def tab(self, *views: str) -> None:
        """Start a row that shows under the tabs, while one of `views` is open."""
        self._row = styled(widgets.Box(), "ivl-row")
        self._place(self.tab_box, self._row, lambda owner: owner._open_view() in views)

    def footer(self) -> None:
        """Go on in the row at the foot of the widget, beside "Show code" and "Save report"."""
        self._row = self.footer_box

    def choice(self, trait: Any, label: str, options: Options, *, when: When = None, tip: str = "") -> None:
        menu = widgets.Dropdown(description=label, tooltip=tip)
        values: list[Any] = []

        def display(value: Any) -> None:
            offered = dict(options(self.owner) if callable(options) else options)
            offered.setdefault(value, str(value))
            values[:] = offered
            menu.options = tuple(offered.values())
            menu.index = values.index(value)

        self._bind(trait, menu, "index", lambda index: values[index], display)
        self._add(menu, when)

    def several(self, trait: Any, label: str, options: Mapping[Any, str], *, when: When = None) -> None:
        """Toggles for a trait that holds a tuple."""
        toggles = {value: widgets.ToggleButton(description=text) for value, text in options.items()}
        for value, toggle in toggles.items():
            self._bind(
                trait,
                toggle,
                "value",
                lambda _: tuple(key for key, other in toggles.items() if other.value),
                lambda chosen, value=value, toggle=toggle: toggle.set_trait("value", value in chosen),
            )
        chips = styled(widgets.Box(list(toggles.values())), "ivl-chips")
        self._add(styled(widgets.VBox([widgets.Label(label), chips]), "ivl-wide"), when)

    def slider(self, trait: Any, label: str, stops: Any, *, when: When = None, tip: str = "") -> None:
        """A slider over `stops` (or a function that gives them), beside a box that takes any valid number."""
        slider = widgets.IntSlider(description=label, readout=False, tooltip=tip)

        def places() -> list[float]:
            return list(stops(self.owner) if callable(stops) else stops)

        def display(value: float | None) -> None:
            offered = places()
            slider.max = len(offered) - 1
            gaps = [0.0 if value is None else abs(stop - value) for stop in offered]
            slider.value = slider.max if value is None else gaps.index(min(gaps))

        self._bind(trait, slider, "value", lambda index: places()[index], display)
        box = styled(self.number_box(trait, f"{label}, exact value", tip), "ivl-readout")
        self._add(styled(widgets.HBox([slider, box]), "ivl-slider"), when)

    def number(self, trait: Any, label: str, *, blank: str = "", when: When = None, tip: str = "") -> None:
        """A box for a number. Left empty it shows `blank` and sets None."""
        self._add(styled(self.number_box(trait, label, tip, blank), "ivl-narrow"), when)

    def switch(self, trait: Any, label: str, *, when: When = None, tip: str = "") -> None:
        box = widgets.Checkbox(description=label, indent=False, tooltip=tip)
        self._bind(trait, box, "value", bool, lambda value: box.set_trait("value", value))
        self._add(styled(box, "ivl-snug"), when)

    def button(self, label: str, act: Callable[[Any], None], *, when: When = None, tip: str = "") -> None:
        """A button that calls `act` with the widget."""
        button = widgets.Button(description=label, tooltip=tip)
        button.on_click(lambda _: self.attempt(lambda: act(self.owner)))
        self._add(styled(button, "ivl-snug"), when)

    def attempt(self, act: Callable[[], object]) -> None:
        """Do what the user asked; if it is refused, say why and put the controls back."""
        try:
            self._complain(None)
            act()
        except (TraitError, DataError, FitError) as error:
            self._complain(error)
        self.refresh()

    def number_box(self, trait: Any, label: str, tip: str, blank: str = "") -> Any:
        """A box for a number, bound to `trait` but not yet placed."""
        box = widgets.Text(description=label, continuous_update=False, tooltip=tip, placeholder=blank)

        def display(value: float | None) -> None:
            box.value = "" if value is None else f"{value:.12g}"

        self._bind(trait, box, "value", _number, display)
        return box

    def _bind(
        self, trait: Any, control: Any, name: str, read: Callable[[Any], Any], display: Callable[..., None]
    ) -> None:
        get, put = trait if isinstance(trait, tuple) else _accessors(trait)

        def changed(change: Any) -> None:
            with self.lock:
                ours = self._refreshing
            if not ours:
                self.attempt(lambda: put(self.owner, read(change.new)))

        control.observe(changed, name)
        self._updates.append(lambda: display(get(self.owner)))

    def _add(self, control: Any, when: When) -> None:
        self._place(self._row, styled(control, "ivl-control"), when)

    def _place(self, parent: Any, child: Any, when: When) -> None:
        parent.children += (child,)
        if when:
            self._updates.append(lambda: show(child, when(self.owner)))


def _accessors(trait: str) -> Iterable[Callable[..., Any]]:
    return (lambda owner: getattr(owner, trait)), (lambda owner, value: setattr(owner, trait, value))


def _number(text: str) -> float | None:
    """A typed number: "95%" is 0.95, "10,000" is ten thousand, "0,95" is 0.95, and an empty box is None."""
    word = text.strip()
    if not word:
        return None
    numeral = parse(word.removesuffix("%").strip())
    digits = numeral and not numeral.censoring and (numeral.point or numeral.comma)
    if not digits:
        raise DataError(f"Expected a number such as 0.95 or 1500, got {text!r}.")
    return float(f"{float(digits) / 100:.15g}" if word.endswith("%") else digits)
