"""How often two-sided 95% tolerance intervals fail, on simulated samples from few_failures.py.

    python benchmarks/validation/two_sided.py run RESULTS.csv ROUNDS [FILTER [CONTENT [PAIR]]]
    python benchmarks/validation/two_sided.py report RESULTS.csv [FILTER]

A round is 512 samples of each cell, with its own seed. `run` adds the rounds that RESULTS.csv lacks. FILTER
is a pandas query on family, design, failures, failing and round. The content is 0.9 and the pair
equal-error unless they are given; keep each choice in a file of its own.

An interval can fail only if an end misses its own quantile, so most samples are nowhere near failing.
signed_roots.py finds r* at the two true quantiles for a whole round at once. The package gives an interval to
every sample in which that is large, but only to some of the others, and each of those counts as the inverse
of its chance of being taken (Horvitz and Thompson). Samples with no estimate are left out.
"""

import itertools
import sys
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from few_failures import CELL, CELLS, POPULATIONS, draw
from signed_roots import roots

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.families import FAMILIES
from stats_core.inference.modified import modified_points
from stats_core.tolerance.quantile_limits import candidate_roots
from stats_core.tolerance.requirement import Goal, Requirement

CONFIDENCE, KINDS = 0.95, ("center", "tails")
#: Beyond the grid: a stop or a limit on the quantile that an end encloses, where the data on that end are
#: nearly a count; and complete samples, for the one family that has no exact method for them.
EXTRA_CELLS = [
    *itertools.product(["weibull"], ["Type I", "detection limit"], (3, 10), [0.05]),
    *itertools.product(["gamma"], ["complete"], (3, 5, 10, 30), [1.0]),
]
ROUND = 512
ALLOWED = 1.5  # points short
#: The r* from which every sample is taken; how fast the chance decays below it; and the least chance. They
#: affect the precision alone. In a pilot run no equal-error interval failed with an r* under 1.6.
ALWAYS, DECAY, RAREST = {"equal-error": 1.55, "shortest": 1.25}, 10, 0.005
#: Whether the interval fails; whether its lower end is too high, and its upper too low, for their own
#: quantiles; whether the search did not settle; and whether the package found no estimate after all.
VERDICTS = ["misses", "too_high", "too_low", "unsettled", "refused"]


class Request(NamedTuple):
    content: float
    pair: str

    @property
    def tail(self):
        return (1 - self.content) / 2


def public(sample, family, request, kind):
    return sc.tolerance_interval(
        sample, family, request.content, CONFIDENCE, kind, rng=1, pair=request.pair, check=False
    )


def both_kinds(sample, family, request):
    """The ends of `tolerance_interval` for each kind, from one search; and whether they are settled."""
    fit = sc.fit(sample, family)._estimate
    goals = [
        Goal(Requirement(fit.family.standard, request.content, kind), CONFIDENCE, "equal-error")
        for kind in KINDS
    ]
    scores = np.ravel([candidate_roots(fit, sample, goal) * [1, -1] for goal in goals])
    hazards = np.tile(goals[0].need.hazards, len(KINDS))
    found = modified_points(fit, sample, fit.family.quantile_target(fit.axis), hazards, scores)
    return fit.axis.back(found.value).reshape(-1, 2), found.settled.reshape(-1, 2).all(axis=1)


def judge(family, rows, request, check):
    """A row of `VERDICTS` for each kind. With `check`, the ends are held against the public function's."""
    sample = sc.Sample.from_intervals(*rows)
    try:
        if sample.scheme == "complete" or request.pair == "shortest":  # these have no one search
            ends = np.array([[*public(sample, family, request, kind)] for kind in KINDS])
            settled = np.ones(len(KINDS), bool)
        else:
            ends, settled = both_kinds(sample, family, request)
    except sc.FitError:
        return np.array([[0, 0, 0, 0, 1]] * len(KINDS))
    if check:
        np.testing.assert_allclose([*public(sample, family, request, KINDS[0])], ends[0], rtol=0.01)
    below, above = POPULATIONS[family][0].cdf(ends[:, 0]), POPULATIONS[family][0].sf(ends[:, 1])
    misses = [below[0] + above[0] > 2 * request.tail, max(below[1], above[1]) > request.tail]
    return np.array([misses, below > request.tail, above > request.tail, ~settled, [0, 0]], dtype=int).T


def outward_roots(draws, request):
    """The larger of the roots at which each sample's two ends meet their quantiles; NaN with no fit."""
    family = FAMILIES[draws.cell[0]]
    _, name, shape = POPULATIONS[family.name]
    truth = dict.fromkeys(family.parameters, 0.0) | {name: np.log(shape)}
    found = roots(family, draws.batch(), truth, -np.log([1 - request.tail, request.tail]))
    fitted = np.isfinite(found["likelihood"]).all(axis=(1, 2))
    larger = np.maximum(found["modified"][:, 0, 0], found["modified"][:, 1, 1])
    return np.where(fitted, np.nan_to_num(larger, nan=np.inf), np.nan)


def one_round(cell, number, request, known):
    """`known` keeps the verdicts on inspections, which often repeat a sample."""
    rng = np.random.default_rng([zlib.crc32(repr(cell).encode()), number, 2])
    draws = draw(cell, ROUND, rng)
    chance = np.exp(DECAY * (outward_roots(draws, request) - ALWAYS[request.pair])).clip(RAREST, 1)
    taken, verdicts = np.flatnonzero(rng.random(chance.size) < chance), []
    for i in taken:
        rows = draws.rows(i)
        own, key = known if cell[1] == "inspection" else {}, (cell, rows[1].tobytes())
        if key not in own:
            own[key] = judge(cell[0], rows, request, check=i == taken[0])
        verdicts.append(own[key])
    weighted = np.array(verdicts) / chance[taken, None, None]
    table = pd.DataFrame([(*cell, number, kind) for kind in KINDS], columns=[*CELL, "round", "kind"])
    table["samples"], table["computed"] = np.isfinite(chance).sum(), taken.size
    table[VERDICTS], table["squares"] = weighted.sum(axis=0), np.square(weighted[..., 0]).sum(axis=0)
    return table.round(3)


def run(path, rounds, query="failures > 0", content=0.9, pair="equal-error"):
    path, request, known = Path(path), Request(float(content), pair), {}
    done = set(pd.read_csv(path)[[*CELL, "round"]].itertuples(False, None)) if path.exists() else set()
    jobs = [(*cell, number) for number, cell in itertools.product(range(int(rounds)), CELLS + EXTRA_CELLS)]
    for job in pd.DataFrame(jobs, columns=[*CELL, "round"]).query(query).itertuples(False, None):
        if job not in done:
            with collect_warnings(), np.errstate(all="ignore"):
                table = one_round(job[:-1], job[-1], request, known)
            table.to_csv(path, mode="a", header=not path.exists(), index=False)


def shortfalls(counts, keys):
    """In points. The error takes the samples as independent, which overstates that of a Sobol sequence."""
    table = counts.groupby(keys)[["samples", *VERDICTS, "squares"]].sum()
    rate = table[VERDICTS].div(table["samples"], axis=0)
    variance = (table["squares"] / table["samples"] - rate["misses"] ** 2) / table["samples"]
    found = 100 * rate.assign(shortfall=rate["misses"] - (1 - CONFIDENCE), error=np.sqrt(variance))
    return found.assign(samples=table["samples"], z=(found["shortfall"] - ALLOWED) / found["error"])


def report(path, query="failures > 0"):
    counts = pd.read_csv(path).query(query)
    print(counts.groupby("kind")[["samples", "computed"]].sum().round())
    grid = counts.merge(pd.DataFrame(CELLS, columns=CELL))
    for keys in (["design", "failures"], ["family", "failures"], ["failing", "failures"]):
        table = shortfalls(grid, ["kind", *keys])
        print(f"\nMiss rates, with errors of at most {table['error'].max():.2f}")
        print(table["misses"].unstack(["kind", "failures"]).round(1).to_string())
    for title, keys in (("The families pooled", CELL[1:]), ("Each cell", CELL)):
        table = shortfalls(grid, [*keys, "kind"])
        print(f"\n{title}: {len(table)} cases, with a median error of {table['error'].median():.2f}")
        print(
            f"Over {ALLOWED} short: {(table['z'] > 0).sum()}; by two errors or more: {(table['z'] > 2).sum()}"
        )
        print(table.nlargest(12, "shortfall").round(2).to_string())
    if len(extra := counts.merge(pd.DataFrame(EXTRA_CELLS, columns=CELL))):
        print("\nBeyond the grid", shortfalls(extra, [*CELL, "kind"]).round(2).to_string(), sep="\n")


if __name__ == "__main__":
    {"run": run, "report": report}[sys.argv[1]](*sys.argv[2:])
