"""Make the pictures in docs/images from a real JupyterLab.

    python scripts/screenshots.py [NAME ...]

Run it with the Python of the test environment.
"""

import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from tests.browser.lab import open_lab  # noqa: E402

WIDGETS = {
    "fitter": "DistributionFitter(time=80, overlay=['weibull'])",
    "tolerance": "ToleranceExplorer(confidence=0.9)",
    "accelerated": "AcceleratedTestExplorer()",
    "fiducial": "FiducialTraceViewer()",
    "copula": "CopulaExplorer()",
    "credit": "DefaultRiskPanel()",
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, open_lab(folder) as lab:
        lab.resize(1000)
        for name in sys.argv[1:] or WIDGETS:
            lab.run(f"import intervalab\nintervalab.{WIDGETS[name]}")
            lab.screenshot(ROOT / "docs" / "images" / f"{name}.png")
        if lab.problems:
            sys.exit("\n".join(lab.problems))
