"""How often each one-sided limit misses, with few failures. All data are simulated.

    python benchmarks/validation/few_failures.py RESULTS.csv ROUNDS [FILTER] [AUDITED]

A round is 1,024 samples of each cell, with its own seed, and signed_roots.py judges them all. For a random
AUDITED of them (8 by default) the package also finds its own limits, and the two verdicts are compared.
A run adds the rounds that RESULTS.csv lacks, so it can be stopped and taken up again. FILTER is a pandas
query on family, design, failures and failing. few_failures_report.py reads the results.
"""

import itertools
import sys
import zlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, stats
from signed_roots import Batch, roots

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.families import FAMILIES
from stats_core.families.targets import DISTANT, Target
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
ROUND, COHORTS, INSPECTIONS = 1024, 36, 5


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


class Draws(NamedTuple):
    """Samples of one cell, each with at least one failure. Axis 0 runs over them."""

    cell: tuple
    lives: np.ndarray  # of the units that are seen to fail, padded with NaN
    cohort: np.ndarray  # of each of those
    rest: np.ndarray  # the number of other units in each cohort

    def rows(self, i):
        """Sample i, as the arguments of `Sample.from_intervals`."""
        family, design, _, failing = self.cell
        entry, age, _, _ = plan(family, design, failing)
        seen = np.isfinite(self.lives[i])
        lower = upper = self.lives[i, seen]
        count = np.r_[np.ones(lower.size), self.rest[i]]
        if design == "complete":
            return lower, upper, None, None
        if design == "detection limit":
            return np.r_[lower, 0], np.r_[upper, age], count, None
        if design == "inspection":
            cells = np.sort(np.ceil(upper / age * INSPECTIONS))
            lower, upper = (cells - 1) / INSPECTIONS * age, cells / INSPECTIONS * age
        return np.r_[lower, age], np.r_[upper, age + np.inf], count, np.r_[entry[self.cohort[i, seen]], entry]

    def batch(self):
        family, design, _, failing = self.cell
        entry, age, _, _ = plan(family, design, failing)
        if design == "inspection":
            times = age * np.arange(1, INSPECTIONS + 1) / INSPECTIONS
            found = np.diff((self.lives[..., None] <= times).sum(axis=1), prepend=0)
            none, stopped = self.cohort[:, :0], self.rest * (times == times[-1])
            return Batch(times, none * 1.0, none, found, stopped, np.zeros(INSPECTIONS, int), True)
        first_piece = np.round(entry / age[0]).astype(int)  # entries fall on the ages of other cohorts
        found, stopped = (self.rest, 0 * self.rest)[:: 1 if design == "detection limit" else -1]
        times = np.ones(1) if design == "complete" else age  # any time will do where nothing happens at it
        return Batch(times, self.lives, first_piece[self.cohort], found, stopped, first_piece, False)


def draw(cell, size, rng):
    """`size` samples, less those with no failure.

    A limit depends mostly on the number of failures and on how early they came. Those two follow a scrambled
    Sobol sequence, which makes the error of a miss rate well below that of independent samples. Each unit's
    cohort is random, so the failures are independent, and uniforms place them.
    """
    family, design, failures, failing = cell
    population, units = POPULATIONS[family][0], round(failures / failing)
    _, _, before, by_end = plan(family, design, failing)
    evenly = stats.qmc.Sobol(2, rng=rng).random(size).clip(1e-12, 1 - 1e-12)
    counts = stats.binom.ppf(evenly[:, 0], units, failing).astype(int)
    evenly, counts = evenly[counts > 0], counts[counts > 0]
    uniforms, choice = np.full((2, counts.size, counts.max()), np.nan)
    rest, surviving = (units - counts)[:, None].repeat(before.size, axis=1), (1 - by_end) / (1 - before)
    # For independent uniforms u, the sum of −log u has a gamma distribution, and splits evenly at random.
    for i, (failed, total) in enumerate(zip(counts, stats.gamma.ppf(evenly[:, 1], counts), strict=True)):
        uniforms[i, :failed] = np.exp(-total * rng.dirichlet(np.ones(failed)))
        if design not in ("complete", "detection limit"):
            choice[i, :failed] = rng.random(failed)
            rest[i] = rng.multinomial(units - failed, surviving / surviving.sum())
    if design == "detection limit":
        return Draws(cell, population.isf(failing * uniforms), np.zeros(uniforms.shape, int), rest)
    # The chance of being seen to fail by some age is linear in the cdf, between entries and ends.
    knots = np.union1d(before, by_end)
    seen_by = ((knots[:, None].clip(before, by_end) - before) / (1 - before)).sum(axis=1)
    cdf = np.interp(uniforms, seen_by / seen_by[-1], knots)[..., None]
    odds = (((before < cdf) & (cdf <= by_end)) / (1 - before)).cumsum(axis=2)
    cohort = (odds < odds[..., -1:] * choice[..., None]).sum(axis=2)
    return Draws(cell, population.ppf(cdf[..., 0]), cohort, rest)


def samples(cell, rng, size=256):
    """The same, one at a time."""
    draws = draw(cell, size, rng)
    return map(draws.rows, range(len(draws.lives)))


def hazards_of(cell):
    return -np.log1p(-np.where((cell[1] == "detection limit") & (SHARES > 0), 1 - SHARES, SHARES))


def batch_roots(draws):
    family = FAMILIES[draws.cell[0]]
    _, name, shape = POPULATIONS[family.name]
    truth = dict.fromkeys(family.parameters, 0.0) | {name: np.log(shape)}
    return roots(family, draws.batch(), truth, hazards_of(draws.cell))


def package_verdicts(cell, rows):
    """Whether each of the package's limits misses, and whether it is unsettled; None without a fit."""
    try:
        fit = sc.fit(sc.Sample.from_intervals(*rows), cell[0])
    except sc.FitError:
        return None
    found, (population, name, true_shape) = fit._estimate, POPULATIONS[cell[0]]
    quantile, shape = (
        found.family.quantile_target(found.axis),
        found.family.parameter_targets(found.axis)[name],
    )

    def value(theta, hazard):
        """The shape and the quantiles as one target, so that one search finds all their limits."""
        return np.where(hazard > 0, quantile.value(theta, hazard), shape.value(theta, hazard))

    at, z, side = (part.ravel() for part in np.meshgrid(hazards_of(cell), Z, [1, -1], indexing="ij"))
    points = modified_points(found, fit.sample, Target(value, found.axis.back, reach=DISTANT), at, z * side)
    ends = np.where(at > 0, quantile.back(points.value), shape.back(points.value))
    truth = np.where(at > 0, population.isf(np.exp(-at)), true_shape)
    return side * (ends - truth) > 0, ~points.settled


def one_round(cell, number, audited):
    """Counts for each method and limit.

    The method "package" has the audited samples, and "batch" the verdicts of signed_roots.py on them.
    """
    rng = np.random.default_rng([zlib.crc32(repr(cell).encode()), number])
    draws = draw(cell, ROUND, rng)
    found = batch_roots(draws)
    fitted = np.isfinite(found["likelihood"]).all(axis=(1, 2))
    misses = {name: (root[:, :, None] > Z[:, None]).reshape(fitted.size, -1) for name, root in found.items()}
    # For each limit: the samples, the misses, the verdicts that differ, and the limits that are unsettled.
    totals = {name: np.zeros((4, 2 * Z.size * SHARES.size), int) for name in (*found, "package", "batch")}
    for name, missed in misses.items():
        totals[name][0], totals[name][1] = fitted.sum(), missed[fitted].sum(axis=0)
    for i in rng.permutation(fitted.size)[:audited]:
        own, missed = package_verdicts(cell, draws.rows(i)), misses["modified"][i] & fitted[i]
        totals["batch"][0] += fitted[i]
        totals["batch"][1] += missed
        if own is not None:
            totals["package"] += np.array([np.ones(missed.size, bool), own[0], own[0] != missed, own[1]])
    limits = list(itertools.product(SHARES, TAILS, ("lower", "upper")))
    rows = [
        (*cell, number, method, *limit, *counts)
        for method, total in totals.items()
        for limit, counts in zip(limits, total.T, strict=True)
    ]
    names = ["round", "method", "share", "tail", "side", "samples", "misses", "differ", "unsettled"]
    return pd.DataFrame(rows, columns=CELL + names)


def run(path, rounds, query="failures > 0", audited=8):
    path, every = Path(path), CELLS + EXTRA_CELLS
    cells = pd.DataFrame(every, columns=CELL).query(query)
    done = set(pd.read_csv(path)[[*CELL, "round"]].itertuples(False, None)) if path.exists() else set()
    for number, index in itertools.product(range(int(rounds)), cells.index):
        if (*every[index], number) not in done:
            with collect_warnings(), np.errstate(all="ignore"):
                counts = one_round(every[index], number, int(audited))
            counts.to_csv(path, mode="a", header=not path.exists(), index=False)


if __name__ == "__main__":
    run(*sys.argv[1:])
