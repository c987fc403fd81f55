"""Set up .venv in this checkout, then start, test or lint intervalab. Needs only Python.

    python scripts/run.py lab [FOLDER] [JupyterLab options]
    python scripts/run.py test [pytest options]
    python scripts/run.py lint

The first run installs from PyPI. Later ones need no network until the dependencies change.
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")


def run(program, *arguments, cwd=ROOT, **variables):
    """Run a program of the environment, and exit with its status if it fails."""
    path = os.pathsep.join([str(BIN), os.environ.get("PATH", "")])
    environment = {**os.environ, "PATH": path, **variables}
    with subprocess.Popen([str(BIN / program), *arguments], cwd=cwd, env=environment) as process:
        # The terminal sends Ctrl+C to the program too, and JupyterLab answers it with a question.
        interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
        terminate = signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        status = process.wait()
    signal.signal(signal.SIGINT, interrupt)
    signal.signal(signal.SIGTERM, terminate)
    if status:
        sys.exit(status)


def fingerprint():
    """A digest of all that an editable install copies or records, rather than reads from the checkout."""
    files = [ROOT / "pyproject.toml", *sorted((ROOT / "widgets" / "labextension").rglob("*.*"))]
    return hashlib.sha256(os.fsencode(ROOT) + b"".join(file.read_bytes() for file in files)).hexdigest()


def install(requirement):
    """Install `requirement` in the environment, unless that was done and nothing has changed since."""
    record = VENV / "installed.txt"
    done = record.read_text().splitlines() if record.exists() else []
    line = f"{fingerprint()} {requirement}"
    if line in done:
        return
    print(f"Installing intervalab in {VENV}. The first time takes a minute or two.", flush=True)
    if not any(BIN.glob("pip*")):
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    run("python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", requirement)
    record.write_text("\n".join([*(old for old in done if old.split()[0] == line.split()[0]), line]))


def lab(*arguments):
    install(".")
    run("intervalab", *arguments, cwd=None)


def test(*arguments):
    install(".[test]")
    # One process a core, so one BLAS thread a process.
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
    run("python", "-m", "pytest", "--numprocesses=logical", "--maxprocesses=4", *arguments, **threads)


def lint():
    install(".[test]")
    run("ruff", "check")
    run("ruff", "format", "--check")
    run("mypy")
    run("lint-imports")


if __name__ == "__main__":
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            "intervalab needs Python {}.{} or later, not {}".format(*OLDEST_PYTHON, sys.version.split()[0])
        )
    action = {"lab": lab, "test": test, "lint": lint}.get("".join(sys.argv[1:2]))
    if action is None or (action is lint and sys.argv[2:]):
        sys.exit(__doc__)
    action(*sys.argv[2:])
