"""The trace viewer's streaming and linked selection, in a real JupyterLab."""

import numpy as np
import pytest

from tests.browser.jobs import enter, headline, press

# The columns of each layer of a plot, as Bokeh holds them.
LAYERS = """index => {
    const frame = document.querySelectorAll(".ivl-plot")[index];
    const view = frame && [...ourBokeh().index.roots].find((root) => frame.contains(root.el));
    const lists = (data) => Object.fromEntries(Object.entries(data).map(([name, v]) => [name, [...v]]));
    return (view?.model.renderers ?? []).map((renderer) => lists(renderer.data_source.data));
}"""
LAST_STEP = f"Math.max(0, ...({LAYERS})(0).flatMap((layer) => layer.x ?? []))"


def grows_past(lab, step):
    lab.page.wait_for_function(f"step => {LAST_STEP} > step", arg=step, polling=100)
    return lab.page.evaluate(LAST_STEP)


def test_traces_grow_stop_go_on_and_follow_new_data(lab):
    np.savetxt(
        lab.root / "high.csv", 1000 + np.random.default_rng(0).gumbel(size=40), header="level", comments=""
    )
    lab.run(
        "from intervalab import FiducialTraceViewer\nw = FiducialTraceViewer(family='gev', draws=1000)\nw"
    )
    press(lab, "Change data")
    lab.python("with w.hold_trait_notifications(): w.method, w.draws = 'gibbs', 2_000_000")
    grows_past(lab, grows_past(lab, 500))
    press(lab, "Cancel")
    assert "incomplete" in lab.page.locator(".ivl-stopped .ivl-status").inner_text()
    assert "Not finished" in lab.page.locator(".ivl-summary").inner_text()
    paused = lab.page.evaluate(LAST_STEP)
    assert lab.python("w._engine.settle(); print(w._canvas.status['busy'])") == "False"
    assert lab.page.evaluate(LAST_STEP) == paused < 500_000

    lab.page.locator(".ivl-widget").get_by_role("button", name="Run", exact=True).click()
    grows_past(lab, paused)
    box = lab.page.get_by_label("File", exact=True).last
    box.fill("high.csv")
    box.press("Enter")
    lab.page.locator(".ivl-caption", has_text="high.csv").wait_for()
    lab.page.locator(".ivl-canvas:not(.ivl-stale) .ivl-sentence", has_text="between 1,00").wait_for()
    press(lab, "Pause")
    for plot in (0, 3):  # the return level and μ, which were near 4
        chains = [layer["y"] for layer in lab.page.evaluate(LAYERS, plot) if "y" in layer]
        assert len(chains) == 4
        assert np.min(chains) > 900

    enter(lab, "Draws", 2000)
    assert lab.page.locator(".ivl-stale, .ivl-stopped").count() == 0
    fresh = "import stats_core as sc; print(sc.fiducial_draws(w.data, 'gev', 'gibbs', 2000, 0)"
    ends = eval(lab.python(f"{fresh}.interval('return_level', 100))"))
    assert headline(lab)[1:] == pytest.approx(ends, abs=0.5)
    assert headline(lab)[0] > 1000


def test_a_dragged_box_marks_its_draws_in_the_traces(lab):
    lab.run(
        "from intervalab import FiducialTraceViewer\nw = FiducialTraceViewer(view='joint', draws=1000)\nw"
    )
    frame = lab.page.locator(".ivl-plot").first
    frame.scroll_into_view_if_needed()
    x, y, width, height = (frame.bounding_box()[key] for key in ("x", "y", "width", "height"))
    lab.page.mouse.move(x + 0.4 * width, y + 0.2 * height)
    lab.page.mouse.down()
    lab.page.mouse.move(x + 0.7 * width, y + 0.5 * height, steps=4)
    lab.page.mouse.up()
    note = lab.page.locator(".ivl-footnote", has_text="are selected")
    note.wait_for()
    lab.settled()
    left, right, bottom, top = eval(lab.python("print(w.selection)"))
    sigma, xi = (np.array(lab.page.evaluate(LAYERS, plot)[-1]["y"]) for plot in (1, 2))
    assert note.inner_text().startswith(f"{sigma.size} of 1,000")
    assert sigma.size > 50
    assert ((left <= sigma) & (sigma <= right) & (bottom <= xi) & (xi <= top)).all()
