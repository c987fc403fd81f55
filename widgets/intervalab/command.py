"""The ``intervalab`` command: put the tutorials in a folder and open JupyterLab on them."""

import argparse
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

TUTORIALS = "intervalab-tutorials"


def copy_tutorials(folder: str | Path) -> Path:
    """Copy the tutorials into a subfolder of `folder`, and return it. A file already there is left alone."""
    package = Path(__file__).resolve().parent
    source = package / "tutorials"
    if not source.is_dir():  # an editable install reads them from the checkout
        source = package.parents[1] / "tutorials"
    target = Path(folder) / TUTORIALS
    target.mkdir(parents=True, exist_ok=True)
    for file in source.rglob("*"):
        name = file.relative_to(source)
        hidden = any(part.startswith((".", "__")) for part in name.parts)
        if file.is_file() and not hidden and not (target / name).exists():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target / name)
    return target


def main(argv: Sequence[str] | None = None) -> None:
    """Run the command, with the arguments of the process unless others are given."""
    parser = argparse.ArgumentParser(
        prog="intervalab",
        usage="intervalab [FOLDER] [JupyterLab options]",
        description=f"Copy the tutorials to FOLDER/{TUTORIALS} and open JupyterLab on them. Files that are "
        "already there are never overwritten: delete one to get a new copy.",
        epilog="Other options, such as --port=8899 or --no-browser, go to JupyterLab.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "folder",
        nargs="?",
        default=".",
        metavar="FOLDER",
        help="the folder that JupyterLab can see, so one that holds your data (default: the current one)",
    )
    options = list(sys.argv[1:] if argv is None else argv)
    # Only the first argument can be the folder: a later word may be the value of an option.
    own = [options.pop(0)] if options and not options[0].startswith("-") else []
    own += [option for option in options if option in ("-h", "--help")]
    folder = Path(parser.parse_args(own).folder).expanduser().resolve()
    try:
        target = copy_tutorials(folder)
    except OSError as error:
        parser.error(f"cannot write the tutorials in {folder} ({error.strerror}). Name another folder.")
    print(f"The tutorials are in {target}", flush=True)
    _launch([f"--ServerApp.root_dir={folder}", f"--LabApp.default_url=/lab/tree/{TUTORIALS}", *options])


def _launch(options: list[str]) -> None:
    # Slow to import, and neither --help nor a kernel that copies the tutorials needs it.
    from jupyterlab.labapp import LabApp

    LabApp.launch_instance(options)
