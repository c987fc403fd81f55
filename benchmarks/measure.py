"""Clocks, a memory gauge and a table printer for the benchmarks."""

import os
import platform
import statistics
import time
import tracemalloc
from contextlib import contextmanager

import psutil


def seconds(work, budget=2.0):
    """The median wall time of `work`, run at least three times and for about `budget` seconds."""
    times = []
    while len(times) < 3 or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak(work):
    """The most bytes that `work` holds at once, NumPy's arrays included."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@contextmanager
def stolen_time():
    """Print how much processor time the host of a virtual machine took away, which inflates every figure."""
    psutil.cpu_times_percent()
    yield
    print(f"\nProcessor time taken by the host: {getattr(psutil.cpu_times_percent(), 'steal', 0):g}%")


def duration(value):
    size, unit = (1, "s") if value >= 1 else (1e-3, "ms") if value >= 1e-3 else (1e-6, "µs")
    return f"{rounded(value / size)} {unit}"


def megabytes(value):
    return "" if value is None else f"{rounded(value / 1e6)} MB"


def rounded(value, digits=3):
    return f"{float(f'{value:.{digits}g}'):,.10g}"


def table(columns, rows):
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def machine():
    return f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
