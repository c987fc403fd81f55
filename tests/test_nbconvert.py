"""A notebook that a program runs shows each widget as its summary and picture."""

import subprocess
import sys

import nbformat

from tests.browser.lab import write_notebook


def test_one_cell_gives_a_small_file_that_shows_offline(tmp_path):
    path = tmp_path / "fit.ipynb"
    write_notebook(path, "from intervalab import DistributionFitter\nDistributionFitter(family='weibull')")
    for options in (["--to", "notebook", "--execute", "--inplace"], ["--to", "html", "--template", "basic"]):
        subprocess.run([sys.executable, "-m", "nbconvert", path, *options], check=True)
    summary, picture = nbformat.read(path, as_version=4).cells[0].outputs
    assert summary.data.keys() == {"text/plain", "text/html"}
    assert "B10" in summary.data["text/plain"]
    assert path.stat().st_size < 150_000

    page = path.with_suffix(".html").read_text(encoding="utf-8")
    assert "B10" in page
    assert f'src="data:image/png;base64,{picture.data["image/png"].strip()}' in page
