"""How often r* misses where the grid of few_failures.py does not look. All data are simulated.

    python benchmarks/validation/other_limits.py RESULTS.csv ROUNDS [FILTER]

Every limit is an end of a 90% interval from `Fit.interval`. A round is 512 samples of each case, with its own
seed. A run adds the rounds that RESULTS.csv lacks, and prints the shortfalls of all that it holds. FILTER is
a pandas query on subject, family, design, failures and failing.
"""

import itertools
import sys
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from few_failures import CELL, DESIGNS, POPULATIONS, plan, samples

import stats_core as sc
from stats_core.base.errors import collect_warnings

CASE = ["subject", *CELL]
#: A Weibull whose shape is held is an exponential in a power of time, so one study serves both.
CASES = [
    *itertools.product(["held shape"], ["weibull"], DESIGNS, (3, 5, 10), (0.1, 0.5)),
    *itertools.product(
        ["mean", "hazard"], ["weibull", "lognormal", "gamma"], ["Type I", "detection limit"], (3, 10), [0.5]
    ),
    *itertools.product(["B10", "median"], ["weibull", "lognormal"], ["all late"], (5, 30), [0.3]),
]
ROUND, TAIL = 512, 0.05


def question(subject, family, design, failing):
    """The parameters to hold, the arguments of `Fit.interval`, and the true value."""
    population, name, shape = POPULATIONS[family]
    if subject == "held shape":
        return {name: shape}, ("median",), population.median()
    if subject == "mean":
        return None, ("mean",), population.mean()
    if subject != "hazard":
        return None, (subject,), population.ppf(0.1 if subject == "B10" else 0.5)
    age = plan(family, design, failing)[1][-1]
    return None, ("hazard", age), population.pdf(age) / population.sf(age)


def all_late(cell, rng, size):
    """Samples in which no unit is watched from the start: each enters between the 5% and the 30% quantile."""
    family, _, failures, failing = cell
    population, units = POPULATIONS[family][0], round(failures / failing)
    for _ in range(size):
        surviving = rng.uniform(0.7, 0.95, units)
        stop = population.isf(surviving * (1 - failing * rng.uniform(0.5, 1.5, units)))
        life = population.isf(surviving * rng.random(units))
        yield np.minimum(life, stop), np.where(life > stop, np.inf, life), None, population.isf(surviving)


def one_round(case, number):
    subject, family, design, _, failing = case
    fixed, target, truth = question(subject, family, design, failing)
    rng, misses = np.random.default_rng([zlib.crc32(repr(case).encode()), number]), []
    for rows in (all_late if design == "all late" else samples)(case[1:], rng, ROUND):
        try:
            fit = sc.fit(sc.Sample.from_intervals(*rows), family, fixed=fixed)
        except sc.FitError:
            continue
        low, high = fit.interval(*target, confidence=1 - 2 * TAIL, method="modified")
        misses.append((low > truth, high < truth))
    row = (*case, number, len(misses), *np.sum(misses, axis=0))
    return pd.DataFrame([row], columns=[*CASE, "round", "samples", "lower", "upper"])


def run(path, rounds, query="failures > 0"):
    path, cases = Path(path), pd.DataFrame(CASES, columns=CASE).query(query)
    done = set(pd.read_csv(path)[[*CASE, "round"]].itertuples(False, None)) if path.exists() else set()
    for number, index in itertools.product(range(int(rounds)), cases.index):
        if (*CASES[index], number) not in done:
            with collect_warnings():
                one_round(CASES[index], number).to_csv(path, mode="a", header=not path.exists(), index=False)
    totals = pd.read_csv(path).groupby(CASE).sum()
    shortfalls = 100 * (totals[["lower", "upper"]].div(totals["samples"], axis=0) - TAIL)
    print(shortfalls.assign(samples=totals["samples"]).round(1).to_string())


if __name__ == "__main__":
    run(*sys.argv[1:])
