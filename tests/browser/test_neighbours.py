"""The user's own Bokeh and Panel in the same page, and a plot that cannot be drawn."""

import pytest
from playwright.sync_api import expect

from tests.browser.jobs import handle, headline, inked, picture, press

WIDGET = "from intervalab import ToleranceExplorer\nToleranceExplorer()"
# Each loads its library from the kernel, and shows a plot with a widget that is not in Bokeh's core bundle.
START = {
    "bokeh": "from bokeh import io, resources; io.output_notebook(resources.INLINE)",
    "panel": "import panel; panel.extension(inline=True)",
}
PLOT = "from bokeh.plotting import figure, show\nplot = figure(height=200)\nplot.line([0, 1], [0, 1])\n"
SHOW = {
    "bokeh": PLOT + "from bokeh.models import Button, Column\nshow(Column(plot, Button(label='Theirs')))",
    "panel": PLOT + "panel.Column(plot, panel.widgets.Button(name='Theirs'))",
}


@pytest.mark.parametrize("first", ["theirs", "ours"])
@pytest.mark.parametrize("library", START)
def test_each_draws_before_and_after_the_other(lab, library, first):
    if first == "ours":
        lab.run(WIDGET)
        assert lab.page.evaluate("window.Bokeh") is None
    theirs = lab.page.get_by_role("button", name="Theirs")
    lab.run(START[library])
    lab.page.wait_for_function("window.Bokeh?.Widgets")
    lab.run(SHOW[library])
    expect(theirs).to_have_count(1)
    lab.run(WIDGET, SHOW[library])
    expect(theirs).to_have_count(2)
    expect(lab.page.locator(".bk-Figure")).to_have_count(2 + len(inked(lab.page)))

    before = picture(lab)
    handle(lab, "Content").press("ArrowRight")
    lab.settled()
    assert picture(lab) != before
    press(lab, "Factor plane", role="tab")
    assert min(inked(lab.page)) > 100
    assert lab.page.locator(".ivl-error").count() == 0


def test_a_plot_that_cannot_be_drawn_says_so_and_the_numbers_stay(lab):
    lab.run(WIDGET)
    numbers = headline(lab)
    lab.page.evaluate(
        """() => {
            window.real = ourBokeh().Plotting;
            ourBokeh().Plotting = { figure: () => { throw new Error("no canvas"); } };
        }"""
    )
    press(lab, "Factor plane", role="tab")
    expect(lab.page.locator(".ivl-error")).to_contain_text("could not be drawn (no canvas)")
    assert headline(lab) == numbers
    lab.page.evaluate("() => { ourBokeh().Plotting = real; }")
    press(lab, "Interval", role="tab")
    assert lab.page.locator(".ivl-error").count() == 0
    assert min(inked(lab.page)) > 100
