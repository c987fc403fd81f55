"""Install the project as a user would: outside the checkout, with no Node.

To need no network, the new environment borrows every other package from the one that runs the tests.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

from .server import serve

ROOT = Path(__file__).parents[2]
_OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir")


class Environment:
    """A new virtual environment in `folder`, with all that intervalab needs but without intervalab."""

    def __init__(self, folder):
        self.folder, self.prefix = folder, folder / "venv"
        venv.create(self.prefix, symlinks=os.name != "nt")
        paths = sysconfig.get_paths("venv", {"base": self.prefix, "platbase": self.prefix})
        self.bin = Path(paths["scripts"])
        # A folder named in a .pth file has its own .pth files ignored, so the editable install stays out.
        Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        for part in ("share/jupyter", "etc/jupyter"):
            ours = shutil.ignore_patterns("intervalab")
            shutil.copytree(Path(sys.prefix, part), self.prefix / part, ignore=ours)
        self.variables = {"PATH": _path_without_node(self.bin), "PYTHONPATH": ""}

    def install(self, requirement):
        self._pip("install", "--ignore-installed", requirement)

    def build_wheel(self):
        self._pip("wheel", "--wheel-dir", self.folder, ROOT)
        (wheel,) = self.folder.glob("*.whl")
        return wheel

    def serve(self, *module):
        """Run the `intervalab` command, or else a Python module with its options, in an empty folder."""
        command = [self.bin / "python", "-m", *module] if module else [self.bin / "intervalab"]
        return serve(tempfile.mkdtemp(prefix="work-", dir=self.folder), command, self.variables)

    def _pip(self, *arguments):
        command = [self.bin / "python", "-m", "pip", *arguments, *_OFFLINE]
        subprocess.run(command, cwd=self.folder, env={**os.environ, **self.variables}, check=True)


def git_url(folder):
    """The URL of a new repository that holds the checkout as it is now, committed or not."""
    repository = folder / "intervalab.git"
    subprocess.run(["git", "init", "--quiet", "--bare", repository], check=True)
    settings = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    git = ["git", f"--git-dir={repository}", f"--work-tree={ROOT}", *settings]
    subprocess.run([*git, "add", "."], cwd=ROOT, check=True)
    subprocess.run([*git, "commit", "--quiet", "--message=Snapshot"], cwd=ROOT, check=True)
    return f"git+{repository.as_uri()}"


def _path_without_node(scripts):
    others = [folder for folder in os.get_exec_path() if not shutil.which("node", path=folder)]
    path = os.pathsep.join([str(scripts), *others])
    if shutil.which("git") and not shutil.which("git", path=path):  # it shared a folder with Node
        (scripts / "git").symlink_to(shutil.which("git"))
    return path
