"""Headless Chromium, and a watch on what its pages do wrong."""

import contextlib
import os
import shutil

from playwright.sync_api import expect, sync_playwright

from .server import TIMEOUT

MISSING = (
    "No Chromium found: put it on PATH, or set INTERVALAB_CHROMIUM to the path of Chromium, Chrome or Edge"
)
_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def find_chromium():
    """The browser's path, or None."""
    return os.environ.get("INTERVALAB_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


@contextlib.contextmanager
def open_browser(**options):
    """Yield a Playwright browser context. `options` go to `new_context`, such as `device_scale_factor`."""
    path = find_chromium()
    if path is None:
        raise RuntimeError(MISSING)
    expect.set_options(timeout=TIMEOUT * 500)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=_FLAGS) as b:
        context = b.new_context(**{"viewport": {"width": 1400, "height": 1200}, **options})
        context.set_default_timeout(TIMEOUT * 1000)
        yield context


def watched_page(browser, own, problems):
    """A new page. Its errors, and its requests for anything not under the URL `own`, go to `problems`."""

    def on_console(message):
        if message.type == "error":
            problems.append(f"console error: {message.text} ({message.location['url']})")

    def on_request(request):
        if not request.url.startswith((own, own.replace("http:", "ws:"), "blob:", "data:")):
            problems.append(f"outside request: {request.url}")

    page = browser.new_page()
    page.on("console", on_console)
    page.on("pageerror", lambda error: problems.append(f"page error: {error.stack or error}"))
    page.on("request", on_request)
    page.on("websocket", on_request)
    page.on("dialog", lambda dialog: dialog.accept())
    return page
