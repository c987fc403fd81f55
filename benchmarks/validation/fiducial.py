"""Coverage and length of 95% fiducial intervals, printed as Markdown tables.

python benchmarks/validation/fiducial.py [STUDY ...] [--samples N]
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.families import SHAPED, get_family
from stats_core.fiducial.samplers.gibbs import Conditionals
from stats_core.fiducial.samplers.ranked import MatchedOrderStatistics, shaped_value
from stats_core.simulation import ordered_samples, quantile_with_error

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
        if step := {"rounded to σ/4": 0.25, "rounded to σ": 1}.get(self.observed):
            return sc.Sample(np.round(y / step) * step)
        stop = {"Type II, 60% fail": y[round(0.6 * self.n) - 1], "Type I, 63% fail": 0}.get(
            self.observed, np.inf
        )
        return sc.Sample(np.minimum(y, stop), event=y <= stop)


CASES = [Case(family, xi, n) for family, shapes in SHAPES.items() for n in (25, 50) for xi in shapes]
UNTIDY = [
    Case("gpd", 0.2, 50, "known threshold"),
    Case("gev", 0, 50, "rounded to σ/4"),
    Case("gev", 0, 500, "rounded to σ"),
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


def gibbs(case, samples, burn_in=100, end_point=False):
    """The sampler's own steps, with one chain for each sample, side by side. It is told the true sign."""
    ranks = MatchedOrderStatistics(case.standard, case.n, tuple(range(1, case.n + 1)), False)
    sign, generator, found = -1 if case.xi < 0 else 1, case.generator(2), []
    for y in np.array_split(case.values(samples), -(-samples // 250)):
        conditionals = Conditionals(ranks, y.T.copy(), sign, SHAPED[case.family].gibbs_limits)
        steps = [np.full((5, len(y)), 0.4 * sign)]
        for _ in range(burn_in + DRAWS):
            w, fresh = ranks.draw(len(y), generator), ranks.draw(len(y), generator)
            steps.append(conditionals.step(steps[-1][2], w, fresh))
        mu, sigma, xi = np.array(steps[-DRAWS:]).transpose(1, 2, 0)[:3]
        values = [mu, sigma, xi, mu + sigma * shaped_value(case.standard.quantile(P), xi)]
        if end_point:  # Algorithm 7 divides by the ξ that μ and σ were drawn for
            given = np.array(steps[-DRAWS - 1 : -1])[:, 2].T
            values += [mu - sigma / given, sigma / np.abs(given)]
        values = np.stack(values, axis=1)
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


def thesis(samples):
    """Beside the θ* column of Table 6.6.1.4 in Iiyambo (2017)."""
    case = Case("gev", 0.5, 50)
    published = {"μ": 94.4, "σ": 95.4, "ξ": 93.8, "quantile": 90.8, "μ − σ/ξ": 93.6, "σ/ξ": 93.4}
    low, high = gibbs(case, samples, end_point=True).transpose(2, 0, 1)
    truth = np.r_[case.truth, -2, 2]
    covered = 100 * np.mean((low <= truth) & (truth <= high), axis=0)
    print(f"\nthesis, {samples:,} samples\n\n| Quantity | Here | Thesis |\n|---|---|---|")
    for (name, theirs), ours in zip(published.items(), covered, strict=True):
        print(f"| {name} | {ours:.1f} | {theirs} |", flush=True)


def cables(draws):
    """The example of §4.7 and chapter 5."""
    groups = sc.data.split_groups(sc.datasets.load("cable_insulation"), "insulation").values()
    print(
        f"\ncables, {draws:,} draws\n\n| | μ̂₁, σ̂₁ | μ₁ | σ₁ | σ₁/σ₂ | μ₁ − μ₂ | {P} quantiles |\n"
        + "|---" * 7
        + "|"
    )
    for method in ("gls", "ml"):
        first, second = (sc.fiducial_draws(group, "weibull", method, draws, 0) for group in groups)
        both = sc.contrast(first, second)
        pairs = [first.estimate.values(), first.interval("mu"), first.interval("sigma")]
        pairs += [both.interval("scale_ratio"), both.interval("location_difference")]
        pairs += [both.interval("quantile_difference", P)]
        print(f"| `{method}` | " + " | ".join("{:.4f}, {:.4f}".format(*pair) for pair in pairs) + " |")


def contrasts(samples):
    """Two Weibull populations with μ = 0, and σ = 1 and 0.5, by maximum likelihood."""
    z, odds = np.log(-np.log(0.9)), np.expm1([0.5, 0.25])
    truths = {
        ("scale_ratio", None): 2,
        ("location_difference", None): 0,
        ("quantile_difference", 0.1): 0.5 * z,
        ("log_odds_ratio", 0.5): np.log(odds[0] / odds[1]),
    }
    print(f"\ncontrasts, {samples:,} samples\n\n| n | r | " + " | ".join(name for name, _ in truths) + " |")
    print("|---" * 6 + "|")
    for n, r in ((10, 10), (20, 8)):
        generator, covered = np.random.default_rng([n, r]), []
        for _ in range(samples):
            ordered = (np.sort(generator.weibull(shape, n)) for shape in (1, 2))
            data = [sc.Sample(np.minimum(y, y[r - 1]), event=np.arange(n) < r) for y in ordered]
            both = sc.contrast(*(sc.fiducial_draws(one, "weibull", "ml", DRAWS, generator) for one in data))
            intervals = {truth: both.interval(*asked) for asked, truth in truths.items()}
            covered.append([low <= truth <= high for truth, (low, high) in intervals.items()])
        print(
            f"| {n} | {r} | " + " | ".join(f"{100 * c:.1f}" for c in np.mean(covered, axis=0)) + " |",
            flush=True,
        )


def inexact(samples):
    """Where a Weibull's pivots are not exact: a test stopped at a time, and the mean and the hazard."""
    truths = {("sigma", None): 1, ("quantile", 0.1): -np.log(0.9), ("mean", None): 1, ("hazard", 0.2): 1}
    print(f"\ninexact, {samples:,} samples\n\n| n | Stop | " + " | ".join(name for name, _ in truths) + " |")
    print("|---" * 6 + "|")
    for n, failing, timed in (
        (10, 1, False),
        (20, 0.25, False),
        (20, 0.25, True),
        (40, 0.25, True),
        (120, 0.25, True),
    ):
        generator, misses = np.random.default_rng([n, timed]), []
        for y in np.sort(generator.exponential(size=(samples, n))):
            stop = -np.log1p(-failing) if timed else y[round(failing * n) - 1]
            if y[1] <= stop:  # the method needs two failures
                with collect_warnings():
                    data = sc.Sample(np.minimum(y, stop), y <= stop)
                    draws = sc.fiducial_draws(data, "weibull", "ml", DRAWS, generator)
                    found = [(draws.interval(*asked), truth) for asked, truth in truths.items()]
                misses.append([(ends.high < truth, ends.low > truth) for ends, truth in found])
        cells = [f"{100 - a - b:.1f} ({a:.1f}, {b:.1f})" for a, b in 100 * np.mean(misses, axis=0)]
        print(
            f"| {n} | Type {'I' if timed else 'II'}, {failing:.0%} fail | {' | '.join(cells)} |", flush=True
        )


#: Each study, and its usual number of samples.
STUDIES = {
    "cables": (cables, 1_000_000),
    "contrasts": (contrasts, 2000),
    "inexact": (inexact, 2000),
    "inversion": (partial(table, inversion, CASES), 4000),
    "untidy": (partial(table, inversion, UNTIDY), 2000),
    "thesis": (thesis, 4000),
    "gibbs": (partial(table, gibbs, CASES), 500),
    "profile": (partial(table, profile, CASES), 200),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(STUDIES)}; by default all")
    parser.add_argument("--samples", type=int)
    arguments = parser.parse_args()
    for name in arguments.studies or STUDIES:
        study, samples = STUDIES[name]
        study(arguments.samples or samples)
