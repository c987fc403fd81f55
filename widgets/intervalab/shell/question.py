"""A question about a table, with a button for each answer."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from intervalab.shell.controls import close_tree, show, styled
from intervalab.shell.offers import Offer
from stats_core.data import numerals
from stats_core.tables.doubts import Doubt


class QuestionBox:
    """`answered` gets the keywords of the answer that the user chose."""

    def __init__(self, answered: Callable[[Mapping[str, Any]], None]) -> None:
        self._answered = answered
        self._text = widgets.HTML()
        self._answers = styled(widgets.VBox(), "ivl-answers")
        self.box = styled(widgets.VBox([self._text, self._answers]), "ivl-question")
        show(self.box, False)

    def ask(self, doubt: Doubt | None, offers: Sequence[Offer] = (), about: str = "") -> None:
        """Show `doubt` about the table called `about`. None takes the question away."""
        rows = [self._row(offer) for offer in offers]
        if doubt and doubt.typed:
            rows.insert(0, self._typed(doubt))
        heading = f"A question about {escape(about)}" if about else "A question about your data"
        self._text.value = (
            f'<div role="status"><b>{heading}</b><p>{escape(doubt.question)}</p></div>' if doubt else ""
        )
        old, self._answers.children = self._answers.children, rows
        for row in old:
            close_tree(row)
        show(self.box, doubt is not None)

    def _row(self, offer: Offer) -> Any:
        button = styled(widgets.Button(description=offer.words), "ivl-answer")
        button.on_click(lambda _: self._answered(offer.keywords))
        return widgets.Box([button, styled(widgets.HTML(escape(offer.gives)), "ivl-gives")])

    def _typed(self, doubt: Doubt) -> Any:
        dated = doubt.typed == "date"
        field = widgets.DatePicker(description="Date") if dated else widgets.Text(description="Number")
        button = styled(widgets.Button(description=f"Use this {doubt.typed}"), "ivl-answer")
        advice = styled(widgets.HTML(), "ivl-gives")

        def use(_: Any) -> None:
            number = None if dated else numerals.parse(field.value.strip())
            if dated and field.value:
                self._answered({doubt.argument: str(field.value)})
            elif number:
                self._answered({doubt.argument: float(number.point or number.comma or 0)})
            else:
                advice.value = f"Enter a {doubt.typed} first."

        button.on_click(use)
        return widgets.Box([styled(field, "ivl-typed"), button, advice])
