"""How often each one-sided limit misses, with few failures. All data are simulated.

    python benchmarks/validation/few_failures.py RESULTS.csv ROUNDS [FILTER]

A round is 256 samples of each cell, with its own seed. The plain likelihood ratio and Wald's limits, for
comparison, get only the first. A run adds the rounds that RESULTS.csv lacks, so it can be stopped and taken
up again. FILTER is a pandas query on family, design, failures and failing. few_failures_report.py reads the
results.
"""

import itertools
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.families.targets import DISTANT, Target
from stats_core.fitting.profile import profile_points
from stats_core.inference.asymptotic import linearize
from stats_core.inference.modified import modified_points

#: Each population, the parameter that gives its shape, and that parameter's value.
POPULATIONS = {
    "weibull": (stats.weibull_min(1.5), "sigma", 1 / 1.5),
    "lognormal": (stats.lognorm(1), "sigma", 1.0),
    "loglogistic": (stats.fisk(2), "sigma", 0.5),
    "gamma": (stats.gamma(2), "shape", 2.0),
}
DESIGNS = ("Type I", "staggered", "inspection", "detection limit", "late entry")
CELL = ["family", "design", "failures", "failing"]
CELLS = list(itertools.product(POPULATIONS, DESIGNS, (3, 5, 10, 30), (0.01, 0.1, 0.5)))
#: Beyond that grid: a stop just before or after the 10% quantile, where the data are nearly a count; and
#: complete samples, for the one family that has no exact method for them.
EXTRA_CELLS = [
    *itertools.product(["weibull"], ["Type I"], (3, 10), (0.07, 0.085, 0.12, 0.14)),
    *itertools.product(["gamma"], ["complete"], (3, 5, 10, 30), [1.0]),
]
#: Quantiles, counted from the end at which values are seen; 0 stands for the shape. A limit for a
#: probability misses just when that for its quantile does.
SHARES = np.array([0, 0.01, 0.1, 0.5])
TAILS = np.array([0.025, 0.05])
Z = stats.norm.isf(TAILS)
ROUND, COHORTS, INSPECTIONS = 256, 36, 5


@cache
def plan(family, design, failing):
    """Each cohort's entry and age, such that a share `failing` is seen to fail; and the chances of each."""
    population = POPULATIONS[family][0]
    if design in ("staggered", "late entry"):
        age = np.arange(1, COHORTS + 1) / COHORTS
        # Under late entry, records began when the oldest cohort had half of its present age.
        entry = np.maximum(age - 0.5, 0) * (design == "late entry")
        oldest = optimize.brentq(
            lambda t: np.mean(1 - population.sf(t * age) / population.sf(t * entry)) - failing, 1e-6, 100
        )
        entry, age = oldest * entry, oldest * age
    else:
        entry = np.zeros(1)
        age = np.array([population.isf(failing) if design == "detection limit" else population.ppf(failing)])
    return entry, age, population.cdf(entry), population.cdf(age)


def draw(cell, failed, uniforms, rng):
    """The rows (lower, upper, count, entry) of a sample in which `failed` units are seen to fail.

    Each unit's cohort is random, so the failures are independent, and `uniforms` place them.
    """
    family, design, failures, failing = cell
    population, rest = POPULATIONS[family][0], round(failures / failing) - failed
    entry, age, before, by_end = plan(family, design, failing)
    if design == "complete":
        return population.ppf(uniforms), population.ppf(uniforms), None, None
    if design == "detection limit":
        seen = population.isf(failing * uniforms)
        return np.r_[seen, 0], np.r_[seen, age], np.r_[np.ones(failed), rest], None
    # The chance of being seen to fail by some age is linear in the cdf, between entries and ends.
    knots = np.union1d(before, by_end)
    seen_by = ((knots[:, None].clip(before, by_end) - before) / (1 - before)).sum(axis=1)
    cdf = np.interp(uniforms, seen_by / seen_by[-1], knots)[:, None]
    odds = (((before < cdf) & (cdf <= by_end)) / (1 - before)).cumsum(axis=1)
    cohort = (odds < odds[:, -1:] * rng.random((failed, 1))).sum(axis=1)
    lower = upper = population.ppf(cdf[:, 0])
    if design == "inspection":
        cells = np.sort(np.ceil(upper / age * INSPECTIONS))
        lower, upper = (cells - 1) / INSPECTIONS * age, cells / INSPECTIONS * age
    surviving = (1 - by_end) / (1 - before)
    count = np.r_[np.ones(failed), rng.multinomial(rest, surviving / surviving.sum())]
    return np.r_[lower, age], np.r_[upper, age + np.inf], count, np.r_[entry[cohort], entry]


def samples(cell, rng):
    """A round of samples, each with the right distribution.

    A limit depends mostly on the number of failures and on how early they came. Those two follow a scrambled
    Sobol sequence, which makes the error of a miss rate well below that of independent samples.
    """
    evenly = stats.qmc.Sobol(2, rng=rng).random(ROUND).clip(1e-12, 1 - 1e-12)
    counts = stats.binom.ppf(evenly[:, 0], round(cell[2] / cell[3]), cell[3]).astype(int)
    # For independent uniforms u, the sum of −log u has a gamma distribution, and splits evenly at random.
    for failed, total in zip(counts, stats.gamma.ppf(evenly[:, 1], counts.clip(1)), strict=True):
        if failed:
            yield draw(cell, failed, np.exp(-total * rng.dirichlet(np.ones(failed))), rng)


def judge(cell, rows, truth, shares, plain):
    """For each method, whether each limit misses and whether it is unsettled; None where there is no fit."""
    try:
        fit = sc.fit(sc.Sample.from_intervals(*rows), cell[0])
    except sc.FitError:
        return None
    found = fit._estimate
    quantile = found.family.quantile_target(found.axis)
    shape = found.family.parameter_targets(found.axis)[POPULATIONS[cell[0]][1]]

    def value(theta, hazard):
        """The shape and the quantiles as one target, so that one search finds all their limits."""
        return np.where(hazard > 0, quantile.value(theta, hazard), shape.value(theta, hazard))

    at, z, side = (part.ravel() for part in np.meshgrid(-np.log1p(-shares), Z, [1, -1], indexing="ij"))
    request = Target(value, found.axis.back, reach=DISTANT), at, z * side
    points = {"modified": modified_points(found, fit.sample, *request)}
    if plain:
        points["likelihood"] = profile_points(found, *request)
    limits = {method: (one.value, one.settled) for method, one in points.items()}
    if plain:
        with suppress(sc.FitError):  # a maximum too flat for a covariance matrix
            middle, gradient = linearize(found, request[0], at)
            se = np.sqrt(np.einsum("bi,ij,bj->b", gradient, found.cov, gradient))
            limits["wald"] = middle - z * side * se, np.isfinite(se)
    verdicts = {}
    for method, (working, settled) in limits.items():
        ends = np.where(at > 0, quantile.back(working), shape.back(working))
        verdicts[method] = np.array([np.ones(at.size), side * (ends - truth) > 0, ~settled], dtype=int)
    return verdicts


def one_round(cell, number):
    population, _, shape = POPULATIONS[cell[0]]
    rng = np.random.default_rng([zlib.crc32(repr(cell).encode()), number])
    shares = np.where((cell[1] == "detection limit") & (SHARES > 0), 1 - SHARES, SHARES)
    truth = np.where(shares > 0, population.ppf(shares), shape).repeat(2 * TAILS.size)
    totals, known = {}, {}
    for rows in samples(cell, rng):
        key = rows[1].tobytes()  # inspections often repeat a sample
        if key not in known or cell[1] != "inspection":
            known[key] = judge(cell, rows, truth, shares, plain=number == 0)
        for method, verdict in (known[key] or {}).items():
            totals[method] = totals.get(method, 0) + verdict
    limits = list(itertools.product(SHARES, TAILS, ("lower", "upper")))
    rows = [
        (*cell, number, method, *limit, *counts)
        for method, total in totals.items()
        for limit, counts in zip(limits, total.T, strict=True)
    ]
    names = ["round", "method", "share", "tail", "side", "samples", "misses", "unsettled"]
    return pd.DataFrame(rows, columns=CELL + names)


def run(path, rounds, query="failures > 0"):
    path, every = Path(path), CELLS + EXTRA_CELLS
    cells = pd.DataFrame(every, columns=CELL).query(query)
    done = set(pd.read_csv(path)[[*CELL, "round"]].itertuples(False, None)) if path.exists() else set()
    for number, index in itertools.product(range(int(rounds)), cells.index):
        if (*every[index], number) not in done:
            with collect_warnings(), np.errstate(all="ignore"):
                one_round(every[index], number).to_csv(path, mode="a", header=not path.exists(), index=False)


if __name__ == "__main__":
    run(*sys.argv[1:])
