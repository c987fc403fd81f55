"""Run the benchmarks, and print the tables of docs/performance.md.

pip install -e ".[bench]"
python benchmarks/run.py                    all parts
python benchmarks/run.py PART [CASE ...]    peers, scaling, credit, imports, latency or leaks
"""

import importlib
import sys

from measure import machine, stolen_time

PARTS = {
    "peers": ("peers", "main"),
    "scaling": ("scaling", "main"),
    "credit": ("credit", "main"),
    "imports": ("imports", "main"),
    "latency": ("browser", "latency"),
    "leaks": ("browser", "leaks"),
}

if __name__ == "__main__":
    chosen, cases = sys.argv[1:2] or PARTS, sys.argv[2:]
    if not set(chosen) <= set(PARTS):
        sys.exit(__doc__)
    print(machine())
    for part in chosen:
        module, function = PARTS[part]
        with stolen_time():
            getattr(importlib.import_module(module), function)(*cases)
