"""Every widget, in a narrow window and as a saved report."""

import pytest

import intervalab
from tests.browser.jobs import inked

# The parts of a widget that stick out of it.
OVERFLOWING = """widget => {
    const edge = widget.getBoundingClientRect().right + 1;
    const parts = widget.querySelectorAll(".ivl-control, .ivl-items > *, .ivl-number, button");
    const out = (el) => !el.closest(".ivl-scroll") && el.getBoundingClientRect().right > edge;
    return [...parts].filter(out).map((el) => el.textContent);
}"""


@pytest.mark.parametrize("name", intervalab.__all__)
def test_every_tab_paints_at_700_px_and_the_report_opens_offline(lab, name):
    lab.resize(700)
    lab.run(f"from intervalab import {name}\nw = {name}()\nw")
    widget = lab.page.locator(".ivl-widget")
    headline = widget.locator(".ivl-headline").inner_text()
    for tab in widget.get_by_role("tab").all():
        tab.click()
        lab.settled()
        assert tab.get_attribute("aria-selected") == "true"
        assert widget.locator(".ivl-error").count() == 0
        assert widget.locator(".ivl-plot, .ivl-table").count() > 0
        assert all(pixels > 20 for pixels in inked(lab.page)), tab.inner_text()
        assert widget.evaluate(OVERFLOWING) == []

    widget.get_by_role("tab").first.click()
    lab.settled()
    lab.python("w.save_report('report.html')")
    report = lab.open_file("report.html")
    report.wait_for_selector('[data-state="ready"]')
    assert report.locator(".ivl-headline").inner_text() == headline
    assert min(inked(report)) > 20
