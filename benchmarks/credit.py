"""Default risk at the size of Yuan (2016), and at ten times the firms: wall time and peak memory.

    python benchmarks/credit.py [--refits 1000] [--large-refits 100]

Each size runs in a process of its own, on all cores. The data are simulated.
"""

import argparse
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from measure import duration, machine, megabytes, rounded, table

from stats_core import credit

FIRMS, PERIODS, REPLICATES = 3271, 228, 1000


def run(firms, refits):
    """Each stage's wall and CPU seconds, and the peak memory of the process."""
    frame, stages = credit.simulate_market(firms, PERIODS, rng=1), {}

    def timed(name, work):
        wall, cpu = time.perf_counter(), time.process_time()
        result = work()
        stages[name] = time.perf_counter() - wall, time.process_time() - cpu
        return result

    model = timed("Read and fit", lambda: credit.fit(frame, links={"dtd": "tbill"}))
    options = {"replicates": REPLICATES, "refits": refits, "rng": 1, "n_jobs": -1}
    timed("First forecast", lambda: model.forecast(**options))
    timed("New scenario", lambda: model.forecast(scenario={"market_return": -0.3}, **options))
    first, again = stages["First forecast"], stages["New scenario"]
    stages["One refit"] = tuple((a - b) / refits for a, b in zip(first, again, strict=True))
    print(f"{model.panel.describe()}; {REPLICATES:,} replicates, {refits:,} refits", flush=True)
    return stages, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def apart(*arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(run, *arguments).result()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--refits", type=int, default=REPLICATES)
    parser.add_argument("--large-refits", type=int, default=100, help="at ten times the firms")
    given = parser.parse_args()
    print(machine())
    (small, memory), (large, more_memory) = apart(FIRMS, given.refits), apart(10 * FIRMS, given.large_refits)
    rows = [
        [name, *map(duration, (*small[name], *large[name])), rounded(large[name][0] / small[name][0], 2)]
        for name in small
    ]
    if given.refits != given.large_refits:
        rows[1][-1] = "see one refit"
    rows.append(
        ["Peak memory", megabytes(memory), "", megabytes(more_memory), "", rounded(more_memory / memory, 2)]
    )
    table(["Stage", "Paper's size", "CPU", "Ten times the firms", "CPU", "Growth"], rows)
