"""What a user waits for in a real JupyterLab, and whether long use leaves anything behind."""

import statistics
import sys
import tempfile
from pathlib import Path

from measure import duration, megabytes, table

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.browser.jobs import handle
from tests.browser.lab import open_lab

PAUSE = 200  # milliseconds between a repaint and the next key
MILLION = "sc.Sample(100 * rng.weibull(1.5, 10**6), event=rng.random(10**6) < 0.5)"

# Each widget as it is opened, with the sliders and menus to try.
CASES = {
    "DistributionFitter()": ["Confidence", "B-life at share"],
    "DistributionFitter(million_rows)": ["Confidence", "B-life at share"],
    "ToleranceExplorer()": ["Content", "Confidence", "Kind"],
    "ToleranceExplorer(n=88)": ["Units, n"],
    "AcceleratedTestExplorer()": ["Use level", "Confidence"],
    "FiducialTraceViewer()": ["Confidence"],
    "CopulaExplorer()": ["Confidence"],
    "DefaultRiskPanel()": ["Confidence"],
}

# Times run from a key press, or from `start`, to the first frame after a current result was painted.
# They come as a promise, because polling for them would take a core from what is being timed.
STOPWATCH = """() => {
    let began, stop;
    window.start = () => {
        began = performance.now();
        window.took = new Promise((resolve, reject) => {
            stop = resolve;
            setTimeout(reject, 60000, new Error("Nothing was painted"));
        });
    };
    addEventListener("keydown", window.start, true);
    addEventListener("ivl-painted", ({ target }) => requestAnimationFrame(() => setTimeout(() => {
        if (target.querySelector(".ivl-plot") && !target.matches(".ivl-stale")) {
            stop((performance.now() - began) / 1000);
        }
    })));
}"""

KERNEL_STATE = """
import gc, psutil, threading
from ipywidgets.widgets.widget import _instances
gc.collect()
print(psutil.Process().memory_info().rss, threading.active_count(), len(_instances))
"""


def painted(lab):
    took = lab.page.evaluate("window.took")
    lab.settled()
    return took


def first_plot(lab, code):
    lab.command("notebook:clear-all-cell-outputs")
    lab.page.evaluate("start()")
    lab.run(code)
    return painted(lab)


def repaint(lab, label, moves=30):
    """The median wait after a step of a slider or a menu, up to its end and then back."""
    control, keys = handle(lab, label), ("ArrowRight", "ArrowLeft")
    if not control.count():
        control, keys = lab.page.get_by_label(label, exact=True), ("ArrowDown", "ArrowUp")
    place = "el => el.ariaValueNow ?? el.selectedIndex"
    end = "el => el.ariaValueMax ?? el.length - 1"
    control = control.element_handle()
    control.focus()
    waits, key = [], keys[0]
    for _ in range(moves):
        now = float(control.evaluate(place))
        key = keys[1] if now == float(control.evaluate(end)) else keys[0] if now == 0 else key
        lab.page.wait_for_timeout(PAUSE)
        lab.page.keyboard.press(key)
        waits.append(painted(lab))
    return statistics.median(waits)


def waits(lab, code, labels):
    lab.restart()
    if "million_rows" in code:
        lab.python(
            f"import numpy, stats_core as sc; rng = numpy.random.default_rng(1); million_rows = {MILLION}"
        )
    cold = first_plot(lab, f"from intervalab import {code.partition('(')[0]}\nw = {code}\nw")
    warm = first_plot(lab, f"w.close()\nw = {code[:-1]}{'' if code.endswith('()') else ', '}seed=2)\nw")
    moves = [f"{label}: {duration(repaint(lab, label))}" for label in labels]
    return f"`{code}`", duration(cold), duration(warm), "; ".join(moves)


def held(lab, moment):
    memory, threads, models = map(int, lab.python(KERNEL_STATE).split())
    session = lab.page.context.new_cdp_session(lab.page)
    session.send("HeapProfiler.collectGarbage")
    heap = session.send("Runtime.getHeapUsage")["usedSize"]
    session.detach()
    return moment, megabytes(memory), threads, models, megabytes(heap)


def long_use(lab):
    def move(times):
        for i in range(times):
            handle(lab, "Content").press("ArrowLeft" if i // 10 % 2 else "ArrowRight")
            lab.settled()

    def open_and_close(times):
        names = [code for code in CASES if code.endswith("()")]
        for i in range(times):
            lab.run(f"other = {names[i % len(names)]}\nother")
            lab.python("other.close(); del other; get_ipython().displayhook.flush()")
            lab.command("notebook:clear-cell-output")

    lab.restart()
    lab.command("notebook:clear-all-cell-outputs")
    lab.run("from intervalab import *\nw = ToleranceExplorer()\nw")
    move(20)
    yield held(lab, "20 slider moves")
    move(500)
    yield held(lab, "500 more")
    open_and_close(10)
    yield held(lab, "10 widgets opened and closed")
    open_and_close(50)
    yield held(lab, "50 more")


def latency(*names):
    with tempfile.TemporaryDirectory() as folder, open_lab(folder) as lab:
        lab.resize(1000)
        lab.page.evaluate(STOPWATCH)
        chosen = {code: labels for code, labels in CASES.items() if not names or code.startswith(names)}
        columns = ("Widget", "First plot, new kernel", "First plot, later", "Control to repaint")
        table(columns, (waits(lab, *case) for case in chosen.items()))


def leaks():
    with tempfile.TemporaryDirectory() as folder, open_lab(folder) as lab:
        table(("After", "Kernel memory", "Threads", "Widget models", "Page memory"), long_use(lab))
