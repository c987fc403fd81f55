"""Default risk at the size of Yuan (2016), and at ten times the firms: wall time and peak memory.

Each size runs in a process of its own, on all cores. The data are simulated.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from measure import duration, megabytes, rounded, table

from stats_core import credit

FIRMS, PERIODS, REPLICATES = 3271, 228, 1000


def run(firms):
    """Each stage's seconds, and the peak memory of the process."""
    frame, stages = credit.simulate_market(firms, PERIODS, rng=1), {}

    def timed(name, work):
        start = time.perf_counter()
        result = work()
        stages[name] = time.perf_counter() - start
        return result

    model = timed("Read and fit", lambda: credit.fit(frame, links={"dtd": "tbill"}))
    options = {"replicates": REPLICATES, "rng": 1, "n_jobs": -1}
    timed(f"{REPLICATES:,} replicates, each with a refit", lambda: model.forecast(**options))
    timed("A new scenario", lambda: model.forecast(scenario={"market_return": -0.3}, **options))
    print(model.panel.describe(), flush=True)
    unit = 1 if sys.platform == "darwin" else 1024
    return stages, unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def apart(firms):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(run, firms).result()


def main():
    def row(name, show, small, large):
        return name, show(small), show(large), f"{rounded(large / small, 2)}×"

    (small, memory), (large, more_memory) = apart(FIRMS), apart(10 * FIRMS)
    rows = [row(name, duration, small[name], large[name]) for name in small]
    rows.append(row("Peak memory of the process", megabytes, memory, more_memory))
    table(["Stage", f"{FIRMS:,} firms", f"{10 * FIRMS:,} firms", "Growth"], rows)
