"""How often two-sided 90/95 tolerance intervals fail, on simulated samples from few_failures.py.

    python benchmarks/validation/two_sided.py run RESULTS.csv ROUNDS [FILTER]
    python benchmarks/validation/two_sided.py report RESULTS.csv

A round is 256 samples of each cell, with its own seed. `run` adds the rounds that RESULTS.csv lacks. FILTER
is a pandas query on family, design, failures and failing.
"""

import itertools
import sys
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from few_failures import CELL, CELLS, POPULATIONS, samples

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.inference.modified import modified_points
from stats_core.tolerance.quantile_limits import candidate_roots
from stats_core.tolerance.requirement import Goal, Requirement

CONTENT, CONFIDENCE, KINDS = 0.9, 0.95, ("center", "tails")
TAIL = (1 - CONTENT) / 2
COUNTS = ["samples", "misses", "too_high", "too_low", "unsettled"]


def both_kinds(sample, family):
    """The ends of `tolerance_interval` for each kind, from one search; and whether they are settled."""
    fit = sc.fit(sample, family)._estimate
    goals = [
        Goal(Requirement(fit.family.standard, CONTENT, kind), CONFIDENCE, "equal-error") for kind in KINDS
    ]
    roots = np.ravel([candidate_roots(fit, sample, goal) * [1, -1] for goal in goals])
    hazards = np.tile(goals[0].need.hazards, len(KINDS))
    found = modified_points(fit, sample, fit.family.quantile_target(fit.axis), hazards, roots)
    return fit.axis.back(found.value).reshape(-1, 2), found.settled.reshape(-1, 2).all(axis=1)


def judge(family, rows, check):
    """A row of `COUNTS` for each kind. With `check`, the ends are held against the public function's."""
    sample = sc.Sample.from_intervals(*rows)
    try:
        if sample.scheme == "complete":  # every unit failed, so the exact method applies
            ends = np.array([[*sc.tolerance_interval(sample, family, kind=kind, rng=1)] for kind in KINDS])
            settled = np.ones(len(KINDS), bool)
        else:
            ends, settled = both_kinds(sample, family)
    except sc.FitError:
        return 0
    if check:
        np.testing.assert_allclose([*sc.tolerance_interval(sample, family, rng=1)], ends[0], rtol=0.01)
    below, above = POPULATIONS[family][0].cdf(ends[:, 0]), POPULATIONS[family][0].sf(ends[:, 1])
    misses = [below[0] + above[0] > 2 * TAIL, max(below[1], above[1]) > TAIL]
    return np.array([[1, 1], misses, below > TAIL, above > TAIL, ~settled], dtype=int).T


def one_round(cell, number):
    rng, total, known = np.random.default_rng([zlib.crc32(repr(cell).encode()), number, 2]), 0, {}
    for i, rows in enumerate(samples(cell, rng)):
        key = rows[1].tobytes()  # inspections often repeat a sample
        if key not in known or cell[1] != "inspection":
            known[key] = judge(cell[0], rows, check=i == 0)
        total = total + known[key]
    rows = [(*cell, number, kind, *counts) for kind, counts in zip(KINDS, total, strict=True)]
    return pd.DataFrame(rows, columns=[*CELL, "round", "kind", *COUNTS])


def run(path, rounds, query="failures > 0"):
    path, cells = Path(path), pd.DataFrame(CELLS, columns=CELL).query(query)
    done = set(pd.read_csv(path)[[*CELL, "round"]].itertuples(False, None)) if path.exists() else set()
    for number, index in itertools.product(range(int(rounds)), cells.index):
        if (*CELLS[index], number) not in done:
            with collect_warnings(), np.errstate(all="ignore"):
                one_round(CELLS[index], number).to_csv(path, mode="a", header=not path.exists(), index=False)


if __name__ == "__main__":
    {"run": run}[sys.argv[1]](*sys.argv[2:])
