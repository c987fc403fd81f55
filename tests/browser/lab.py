"""Drive a real JupyterLab, from tests (the `lab` fixture) or from scripts::

with open_lab(folder) as lab:
    lab.run("from intervalab import ToleranceExplorer", "w = ToleranceExplorer(); w")
    lab.screenshot("tolerance.png")
    assert not lab.problems
"""

import contextlib
import re
from pathlib import Path
from urllib.parse import quote

import nbformat

from .chromium import open_browser, watched_page
from .server import LAB, TIMEOUT, serve

_DRIVER = Path(__file__).with_name("driver.js")


class KernelError(AssertionError):
    """Code raised an exception in the kernel."""


class Lab:
    """One browser page on a Jupyter server.

    `page` is the Playwright page and `root` the folder of the notebook. `problems` lists the console
    errors, page errors and outside requests so far.
    """

    def __init__(self, browser, server, root):
        self.server, self.root, self.problems = server, Path(root).resolve(), []
        self.page = watched_page(browser, f"{server.url}/", self.problems)
        self.page.add_init_script(path=_DRIVER)
        self._pages = [self.page]

    def visit(self, path, route="lab/tree"):
        """Load the application afresh on a file or folder."""
        address = quote(Path(path).relative_to(self.server.root).as_posix())
        self.page.goto(f"{self.server.url}/{route}/{address}?reset&token={self.server.token}")
        self._started()

    def new_notebook(self, route="lab/tree"):
        """Open an empty notebook in `root`, with a new kernel."""
        path = self.root / f"notebook-{len(list(self.root.glob('*.ipynb'))) + 1}.ipynb"
        write_notebook(path, "")
        self.visit(path, route)
        self.settled()

    def command(self, name, **args):
        """Execute a JupyterLab command."""
        self._drive("command", name, args)

    def run(self, *cells):
        """Append cells to the notebook, run them, and wait until all has settled."""
        for source in cells:
            _raise_errors(self._drive("run", source))
        self.settled()

    def run_all(self):
        """Run every cell of the notebook again, and wait until all has settled."""
        self.command("notebook:run-all-cells")
        _raise_errors(self._drive("outputs"))
        self.settled()

    def python(self, code):
        """Run code in the kernel, outside any cell, and return what it printed (stripped)."""
        outputs = self._drive("python", code)
        _raise_errors(outputs)
        return "".join(output["text"] for output in outputs if output["name"] == "stdout").strip()

    def settled(self):
        """Wait until the kernel is idle, no widget is busy and every visible canvas is drawn."""
        self._drive("settled")

    def reload(self):
        """Save the notebook and reload the page. The kernel lives on."""
        self._drive("save")
        self.page.reload()
        self._started()
        self.settled()

    def save(self):
        """Save the notebook once every widget has put its screen into it, and return what was saved."""
        self.settled()
        self.page.wait_for_function("!document.querySelector('.ivl-canvas[data-kept=false]')")
        self._drive("save")
        return nbformat.read(self.path, as_version=4)

    @property
    def path(self):
        """The file of the notebook in front."""
        return self.server.root / self.page.evaluate("jupyterapp.shell.currentWidget.context.path")

    def source(self, cell=0):
        return self.page.evaluate(
            "i => jupyterapp.shell.currentWidget.model.sharedModel.cells[i].source", cell
        )

    def shut_down(self):
        """Close the page and end every kernel, as at the end of a day."""
        self.page.goto("about:blank")
        self.server.reset()

    def restart(self):
        """Restart the kernel. The cells stay, for `run_all`."""
        self._drive("restart")
        self.python("pass")

    def theme(self, name):
        """Switch to the "light" or "dark" theme."""
        theme = {"light": "JupyterLab Light", "dark": "JupyterLab Dark"}[name]
        self.command("apputils:change-theme", theme=theme)
        self.page.wait_for_selector(f'body[data-jp-theme-name="{theme}"]', state="attached")
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")
        self.settled()

    def resize(self, width):
        """Close the side bars, and size the window so that a cell's output area is `width` pixels wide."""
        self.page.evaluate("jupyterapp.shell.collapseLeft(); jupyterapp.shell.collapseRight()")
        for _ in range(5):
            self.settled()
            missing = width - self._drive("outputWidth")
            if not missing:
                return
            size = self.page.viewport_size
            self.page.set_viewport_size({**size, "width": size["width"] + missing})
        raise RuntimeError(f"No window gives an output area of {width} px")

    def screenshot(self, path):
        """Save a picture of the whole last widget, in a window made tall enough for it."""
        self.settled()
        widget, size = self.page.locator(".ivl-widget").last, self.page.viewport_size
        height = round(widget.bounding_box()["height"]) + 400  # room for the menus and the status bar
        self.page.set_viewport_size({**size, "height": max(height, size["height"])})
        self.settled()
        widget.evaluate("el => el.scrollIntoView({block: 'center'})")
        widget.screenshot(path=path)
        self.page.set_viewport_size(size)

    def open_file(self, path):
        """Open an HTML file in a new page, which may load nothing else, and return that page."""
        address = (self.root / path).as_uri()
        page = watched_page(self.page.context, address, self.problems)
        self._pages.append(page)
        page.goto(address)
        return page

    def close(self):
        """Close the pages and shut down the kernels."""
        for page in self._pages:
            page.close()
        self.server.reset()

    def _drive(self, action, *arguments):
        return self.page.evaluate("call => drive(...call)", [TIMEOUT, action, *arguments])

    def _started(self):
        self.page.wait_for_function("window.jupyterapp !== undefined")
        self._drive("restored")
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")


@contextlib.contextmanager
def open_lab(folder, *, command=LAB, env=None, **options):
    """Start JupyterLab in `folder`, and yield a Lab with an empty notebook open.

    `command` starts the server, with `env` added to its environment. `options` go to Playwright's
    `new_context`.
    """
    Path(folder).mkdir(parents=True, exist_ok=True)
    with (
        serve(folder, command, env) as server,
        open_browser(**options) as browser,
        contextlib.closing(Lab(browser, server, folder)) as lab,
    ):
        lab.new_notebook()
        yield lab


def write_notebook(path, *cells):
    """Write a Python notebook with these code cells."""
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    code = [nbformat.v4.new_code_cell(source) for source in cells]
    nbformat.write(nbformat.v4.new_notebook(cells=code, metadata={"kernelspec": kernel}), path)


def _raise_errors(outputs):
    for output in outputs:
        if output["output_type"] == "error":
            raise KernelError(re.sub(r"\x1b\[[\d;]*m", "", "\n".join(output["traceback"])))
