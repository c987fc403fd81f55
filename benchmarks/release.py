"""This checkout beside another, such as the last release, on the same work in the same run.

Each has a process of its own. They take turns, and the least processor time of each is kept, so that a busy
machine slows both alike.
"""

import os
import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path

from measure import duration, table

HERE = Path(__file__).parent
TURNS, TURN_SECONDS = 7, 0.15


def cases():
    """For each name, a function that prepares the work. Only calls that both checkouts have can appear."""
    import scaling
    from simulated import field_lives, life_test

    import stats_core as sc

    def fit(lives, size, family, *target, **how):
        x, event = lives(*size)

        def work():
            found = sc.fit(sc.Sample(x, event), family)
            return found.interval(*target, **how) if target else found

        return work

    def example(name, work):
        return partial(work, sc.Sample.from_table(sc.datasets.load(name)))

    def market(work):
        return partial(work, sc.credit.simulate_market(500, 120, rng=1))

    def copula(work):
        pairs = sc.Pairs.from_table(sc.datasets.load("retinopathy"))
        # New pairs each time, since the check of their margins is kept with them.
        return lambda: work(sc.Pairs(pairs.x, pairs.y, pairs.event_x, pairs.event_y))

    def eyes(pairs, **how):
        return sc.fit_copula(pairs, "survival-clayton", **how)

    def credit(work):
        return partial(work, sc.credit.Panel.from_table(sc.credit.simulate_market(500, 100, rng=1)))

    fresh = scaling.FRESH
    topics = {
        "two-sided interval, n = 100, random censoring": partial(
            scaling.interval_by_units("weibull", field_lives), 100
        ),
        "Gibbs sampler, Port Pirie": partial(
            example, "port_pirie", lambda data: sc.fiducial_draws(data, "gev", "gibbs", 2000, fresh)
        ),
        "test of fit, generator fans": partial(
            example, "generator_fans", lambda data: sc.fit(data, "weibull").goodness_of_fit(draws=99, rng=1)
        ),
        "joint copula and interval": partial(copula, lambda pairs: eyes(pairs, joint=True).interval()),
        "posterior of a copula": partial(copula, lambda pairs: eyes(pairs).interval(method="posterior")),
        "bootstrap of a copula": partial(copula, lambda pairs: eyes(pairs).bootstrap(20, 1)),
        "test of a copula": partial(copula, lambda pairs: eyes(pairs).goodness_of_fit(19, 1)),
        "default model and forecast, 500 firms": partial(
            credit, lambda panel: sc.credit.fit(panel).forecast(replicates=200, refits=3, rng=1)
        ),
    }
    small = partial(fit, life_test, (39, 16))
    return {
        "Censored Weibull fit, n = 39": partial(small, "weibull"),
        "Censored lognormal fit, n = 39": partial(small, "lognormal"),
        "Censored Weibull fit, n = 1,000,000": partial(fit, field_lives, (1_000_000,), "weibull"),
        "Fit with a likelihood-ratio B10 interval, n = 39": partial(
            small, "weibull", "B10", method="likelihood"
        ),
        "Fit with the default B10 interval, generator fans": partial(
            example, "generator_fans", lambda data: sc.fit(data, "weibull").interval("B10")
        ),
        "Weibull fit, turbine cracks": partial(
            example, "turbine_cracks", lambda data: sc.fit(data, "weibull")
        ),
        "GEV fit and return-level interval, Port Pirie": partial(
            example, "port_pirie", lambda data: sc.fit(data, "gev").interval("return_level", 100)
        ),
        "Default-risk fit, 500 firms": partial(market, sc.credit.fit),
        "Default-risk fit and a forecast with 20 refits": partial(
            market, lambda frame: sc.credit.fit(frame).forecast(replicates=20, rng=1)
        ),
        **{f"{name} {size:,}": partial(prepare, size) for name, (prepare, size) in scaling.JOBS.items()},
        **{f"Topic: {name}": prepare for name, prepare in topics.items()},
    }


def serve():
    """For each name that arrives, print the least time of one turn."""
    warnings.simplefilter("ignore")
    known, ready = cases(), {}
    for name in map(str.strip, sys.stdin):
        if name not in ready:
            ready = {name: known[name]()}
        times = []
        while sum(times) < TURN_SECONDS:
            start = time.process_time()
            ready[name]()
            times.append(time.process_time() - start)
        print(min(times), flush=True)


def worker(checkout):
    # Work in other processes would escape the clock.
    settings = os.environ | {"PYTHONPATH": str(checkout), "LOKY_MAX_CPU_COUNT": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, __file__], env=settings, text=True, **pipes)


def turn(process, name):
    print(name, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main(checkout=None, *words):
    if checkout is None or not Path(checkout, "stats_core").is_dir():
        sys.exit("Give the folder of another checkout: python benchmarks/run.py release FOLDER [WORD ...]")

    def row(name):
        old, new = map(min, zip(*([turn(one, name) for one in both] for _ in range(TURNS)), strict=True))
        return name, duration(old), duration(new), f"{new / old:.2f}"

    with worker(Path(checkout).resolve()) as other, worker(HERE.parent) as this:
        both, names = (other, this), [name for name in cases() if all(word in name for word in words)]
        table(("Work", "Other", "This", "Ratio"), map(row, names))


if __name__ == "__main__":
    serve()
