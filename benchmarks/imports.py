"""The cost of importing, in new processes."""

import subprocess
import sys

from measure import duration, seconds, table

CASES = (
    "import pandas, scipy.special",
    "import stats_core",
    "from stats_core import fit, tolerance_interval",
    "from stats_core import *",
    "from intervalab import ToleranceExplorer",
)


def main():
    def cost(code):
        return seconds(lambda: subprocess.run([sys.executable, "-c", code], check=True), budget=4)

    start = cost("pass")
    table(("Statement", "Time"), ((f"`{code}`", duration(cost(code) - start)) for code in CASES))
