"""A Jupyter server on loopback, with a token and its own configuration folders."""

import contextlib
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import sysconfig
import tempfile
import time
import urllib.request
from dataclasses import dataclass
from pathlib import Path

TIMEOUT = 90  # seconds; generous, as it only matters when something is wrong
BIN = Path(sysconfig.get_path("scripts"))
LAB = (sys.executable, "-m", "jupyterlab")

_EXTENSION = Path(__file__).parents[2] / "widgets" / "labextension"
_APP = {"expose_app_in_browser": True}
_CONFIG = {
    "ServerApp": {"allow_root": True, "port_retries": 0},
    "LabApp": {
        **_APP,
        # By default JupyterLab asks the internet for news, updates and extensions.
        "extension_manager": "readonly",
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    },
    "JupyterNotebookApp": _APP,
}
_SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false"},
    # Keep every cell in the page, and leave saving to the test.
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
    "@jupyterlab/docmanager-extension/plugin": {"autosave": False},
    "@jupyterlab/apputils-extension/themes": {},
}


@dataclass(frozen=True)
class Server:
    url: str
    token: str
    root: Path
    home: Path

    def api(self, path, method="GET"):
        """Call the server's REST API."""
        headers = {"Authorization": f"token {self.token}"}
        request = urllib.request.Request(f"{self.url}/api/{path}", headers=headers, method=method)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=TIMEOUT) as response:
            return json.loads(response.read() or "null")

    def reset(self):
        """Shut down every kernel and go back to the initial settings and layout."""
        for session in self.api("sessions"):
            self.api(f"sessions/{session['id']}", "DELETE")
        for workspace in (self.home / "workspaces").glob("*.jupyterlab-workspace"):
            workspace.unlink()
        _write_settings(self.home)


@contextlib.contextmanager
def serve(root, command=LAB, env=None):
    """Run `command` in the folder `root`, and yield its Server once it listens."""
    root, token, port = Path(root).resolve(), secrets.token_hex(16), _free_port()
    with tempfile.TemporaryDirectory(prefix="jupyter-", ignore_cleanup_errors=True) as name:
        home = Path(name)
        _write_json(home / "config" / "jupyter_config.json", _CONFIG)
        _write_settings(home)
        if command == LAB:  # even an editable install holds only a copy of the extension
            shutil.copytree(_EXTENSION, home / "checkout" / "labextensions" / "intervalab")
        environment = {
            **os.environ,
            "PATH": os.pathsep.join([str(BIN), os.environ["PATH"]]),
            "JUPYTER_TOKEN": token,
            "JUPYTER_CONFIG_DIR": str(home / "config"),
            "JUPYTER_DATA_DIR": str(home / "data"),
            "JUPYTER_PATH": str(home / "checkout"),
            "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
            "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
            "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
            "IPYTHONDIR": str(home / "ipython"),
            **(env or {}),
        }
        with (home / "log").open("wb") as log:
            process = subprocess.Popen(
                [*map(str, command), "--no-browser", f"--port={port}"],
                cwd=root,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        try:
            if not _listens(process, port):
                raise RuntimeError(f"The server did not start:\n{(home / 'log').read_text(errors='replace')}")
            yield Server(f"http://127.0.0.1:{port}", token, root, home)
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:  # its kernels end when they see that it is gone
                process.kill()
                process.wait()


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _listens(process, port):
    deadline = time.monotonic() + TIMEOUT
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
            return True
        time.sleep(0.1)
    return False


def _write_settings(home):
    for plugin, values in _SETTINGS.items():
        _write_json(home / "settings" / f"{plugin}.jupyterlab-settings", values)


def _write_json(path, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(value), encoding="utf-8")
