"""Coverage and length of 95% intervals for the three-parameter families, printed as Markdown tables.

python benchmarks/validation/fiducial.py [inversion] [untidy] [gibbs] [thesis] [profile] [--samples N]
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.families import get_family
from stats_core.fiducial.gibbs import LIMITS, Conditionals
from stats_core.fiducial.ranked import MatchedRanks, bend
from stats_core.pivots import ordered_samples, quantile_with_error

DRAWS, P, ENDS = 1000, 0.975, (0.025, 0.975)
TARGETS = {"μ": ("mu", None), "σ": ("sigma", None), "ξ": ("xi", None), "quantile": ("quantile", P)}
SHAPES = {"gev": (-0.3, 0, 0.2, 0.5, 1), "gpd": (-0.3, 0, 0.2, 0.5, 1), "weibull3": (0.2, 0.33, 0.5, 1, 2)}


@dataclass(frozen=True)
class Case:
    """A population with μ = 0 and σ = 1, and how it is observed."""

    family: str
    xi: float
    n: int
    observed: str = ""

    @property
    def standard(self):
        return get_family(self.family).standard

    @property
    def truth(self):
        w = self.standard.quantile(P)
        return np.array([0, 1, self.xi, w * special.exprel(self.xi * w)])

    def generator(self, purpose):
        return np.random.default_rng([purpose, *repr(self).encode()])

    def values(self, samples):
        """One sample a row. Every method sees the same ones, or the first of them."""
        w = ordered_samples(self.standard, self.n, self.n, max(samples, 4000), self.generator(0))[:samples]
        return w * special.exprel(self.xi * w)

    def sample(self, y):
        if self.observed == "rounded to σ/4":
            return sc.Sample(np.round(4 * y) / 4)
        stop = {"Type II, 60% fail": y[round(0.6 * self.n) - 1], "Type I, 63% fail": 0}.get(
            self.observed, np.inf
        )
        return sc.Sample(np.minimum(y, stop), event=y <= stop)


CASES = [Case(family, xi, n) for family, shapes in SHAPES.items() for n in (25, 50) for xi in shapes]
UNTIDY = [
    Case("gpd", 0.2, 50, "known threshold"),
    Case("gev", 0, 50, "rounded to σ/4"),
    Case("weibull3", 0.5, 50, "Type II, 60% fail"),
    Case("weibull3", 0.5, 50, "Type I, 63% fail"),
]


def inversion(case, samples):
    """Limits (sample, target, end). Each sample gets its own simulation."""
    generator, threshold = case.generator(1), 0.0 if case.observed == "known threshold" else None
    found = np.full((samples, 4, 2), np.nan)
    for row, y in zip(found, case.values(samples), strict=True):
        with collect_warnings():
            draws = sc.fiducial_draws(
                case.sample(y), case.family, "auto", DRAWS, generator, threshold=threshold
            )
        row[:3] = [quantile_with_error(values.ravel(), ENDS)[0] for values in draws.params.values()]
        row[3] = tuple(draws.interval("quantile", P))
    if threshold is not None:
        found[:, 0] = np.nan
    return found


def gibbs(case, samples, burn_in=100):
    """The sampler's own steps, with one chain for each sample, side by side. It is told the true sign."""
    ranks = MatchedRanks(case.standard, case.n, tuple(range(1, case.n + 1)), False)
    sign, generator, found = -1 if case.xi < 0 else 1, case.generator(2), []
    for y in np.array_split(case.values(samples), -(-samples // 250)):
        conditionals = Conditionals(ranks, y.T.copy(), sign, LIMITS[case.family])
        steps = [np.full((5, len(y)), 0.4 * sign)]
        for _ in range(burn_in + DRAWS):
            w, fresh = ranks.draw(len(y), generator), ranks.draw(len(y), generator)
            steps.append(conditionals.step(steps[-1][2], w, fresh))
        mu, sigma, xi = np.array(steps[-DRAWS:]).transpose(1, 2, 0)[:3]
        values = np.stack([mu, sigma, xi, mu + sigma * bend(case.standard.quantile(P), xi)], axis=1)
        found += [[quantile_with_error(draws, ENDS)[0] for draws in chain] for chain in values]
    return np.array(found)


def profile(case, samples):
    """For ξ and the quantile. A sample with no fit gets an empty interval, and so counts as a miss."""
    found = np.full((samples, 4, 2), np.nan)
    for row, y in zip(found, case.values(samples), strict=True):
        try:
            with collect_warnings():
                fit = sc.fit(y, case.family)
                row[2:] = [
                    tuple(fit.interval(*TARGETS[name], method="likelihood")) for name in ("ξ", "quantile")
                ]
        except sc.FitError:
            continue
    return found


def table(method: Callable, cases, samples):
    """Each cell is the coverage in per cent, and the median length (the mean for ξ)."""
    print(f"\n{method.__name__}, {samples:,} samples\n")
    print("| Family | ξ | n | " + " | ".join(TARGETS) + " | Note |\n" + "|---" * 8 + "|")
    for case in cases:
        low, high = method(case, samples).transpose(2, 1, 0)
        cells = []
        for name, truth, lower, upper in zip(TARGETS, case.truth, low, high, strict=True):
            lengths = (upper - lower)[~np.isnan(lower)]
            covered = 100 * np.mean((lower <= truth) & (truth <= upper))
            middle = np.mean if name == "ξ" else np.median
            cells.append(f"{covered:.1f} ({middle(lengths):.3g})" if lengths.size else "–")
        missing = int(np.isnan(low[2]).sum())
        note = f"{missing} with no fit" if missing else case.observed
        print(f"| {case.family} | {case.xi:g} | {case.n} | {' | '.join(cells)} | {note} |", flush=True)


STUDIES = {
    "inversion": (inversion, CASES, 4000),
    "untidy": (inversion, UNTIDY, 2000),
    "thesis": (gibbs, [Case("gev", 0.5, 50)], 4000),
    "gibbs": (gibbs, CASES, 500),
    "profile": (profile, CASES, 200),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(STUDIES)}; by default all")
    parser.add_argument("--samples", type=int)
    arguments = parser.parse_args()
    for study in arguments.studies or STUDIES:
        method, cases, samples = STUDIES[study]
        table(method, cases, arguments.samples or samples)
