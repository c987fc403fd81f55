"""Run the benchmarks, and print the tables of docs/performance.md.

pip install -e ".[bench]"
python benchmarks/run.py                    all parts
python benchmarks/run.py PART [CASE ...]    one of those in PARTS
python benchmarks/run.py release FOLDER     this checkout beside the one in FOLDER
"""

import importlib
import sys

from measure import machine, stolen_time

PARTS = {
    "peers": ("peers", "main"),
    "core": ("core", "main"),
    "scaling": ("scaling", "main"),
    "reading": ("reading", "main"),
    "regression": ("accelerated", "main"),
    "credit": ("credit", "main"),
    "imports": ("imports", "main"),
    "latency": ("browser", "latency"),
    "leaks": ("browser", "leaks"),
    "release": ("release", "main"),
}

if __name__ == "__main__":
    chosen, cases = sys.argv[1:2] or [part for part in PARTS if part != "release"], sys.argv[2:]
    if not set(chosen) <= set(PARTS):
        sys.exit(__doc__)
    print(machine())
    for part in chosen:
        module, function = PARTS[part]
        with stolen_time():
            getattr(importlib.import_module(module), function)(*cases)
