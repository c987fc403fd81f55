"""The studies behind docs/validation/copulas.md, on data simulated by pyvinecopulib.

Run ``python benchmarks/validation/copulas.py STUDY``, with STUDY one of functions, recovery, hidden,
choice, coverage and goodness.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.copulas import FAMILIES, Copula, compare_copulas

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.copulas.peer import FOUR, MARGINS, lives, peer, watched

TAU = 0.4
SHORT = (100, 400)  # horizons at which 90% of the values are censored


def functions():
    """The largest gap to pyvinecopulib; for the density, relative where it is above 1."""
    at = np.random.default_rng(1).uniform(0.001, 0.999, (2000, 2))
    for family in FAMILIES:
        gaps = []
        for tau in (
            0.05,
            0.2,
            0.4,
            0.6,
            0.8,
            *([-0.8, -0.3] if family in ("frank", "gaussian", "t") else []),
        ):
            ours = Copula(family, tau)
            other = peer(ours)
            density = (ours.pdf(*at.T) - other.pdf(at)) / np.maximum(other.pdf(at), 1)
            rest = ours.conditional_cdf(*at.T) - other.hfunc1(at), ours.cdf(*at.T) - other.cdf(at)
            gaps.append(np.abs([density, *rest]).max(axis=1))
        print(family, "density {:.0e}, conditional {:.0e}, cdf {:.0e}".format(*np.max(gaps, axis=0)))


def recovery():
    """τ from large fleets, of which the file lists those that `given` says."""
    _recover(
        (None, "weibull", SHORT, 20_000, 50),
        ("any", MARGINS, SHORT, 20_000, 50),
        ("both", MARGINS, SHORT, 20_000, 50),
        ("any", "weibull", (300, 1500), 5000, 25),
        ("both", "weibull", (300, 1500), 5000, 25),
    )


def hidden():
    """The hardest case: a selected file from a fleet that is 90% censored, with unknown margins."""
    _recover(("any", "weibull", SHORT, 20_000, 12), ("both", "weibull", SHORT, 20_000, 12))


def _recover(*cases):
    for given, margins, horizon, n, replicates in cases:
        for family in FOUR:
            rng, rows = np.random.default_rng(2), []
            for _ in range(replicates):
                pairs = watched(family, TAU, n, rng, horizon, given)
                fit = sc.fit_copula(pairs, family, margins, given)
                censored = 1 - np.mean([pairs.event_x, pairs.event_y])
                rows.append([pairs.n, censored, fit.tau, fit.se, bool(fit.warnings)])
            listed, censored, tau, se, warned = np.mean(rows, axis=0)
            print(
                f"{given} {'fitted' if margins == 'weibull' else 'known'} {family}: {listed:.0f} listed,",
                f"{censored:.0%} censored, mean τ {tau:.4f}, sd {np.std(rows, axis=0, ddof=1)[2]:.4f},",
                f"mean se {se:.4f}, {warned:.0%} warned, from {replicates}",
                flush=True,
            )


def choice():
    """How often each of the four families is chosen."""
    designs = {
        "500 pairs, uncensored": (250, lambda family, rng: sc.Pairs(*lives(family, TAU, 500, rng))),
        "5,000 pairs, 90% censored": (100, lambda family, rng: watched(family, TAU, 5000, rng, SHORT)),
    }
    for name, (replicates, make) in designs.items():
        rng = np.random.default_rng(3)
        counts = {
            family: Counter(compare_copulas(make(family, rng), FOUR).best.family for _ in range(replicates))
            for family in FOUR
        }
        table = pd.DataFrame(counts).reindex(FOUR).fillna(0).T / replicates
        print(f"{name}; rows are true, from {replicates} each\n{table}", flush=True)


def coverage(replicates=1000):
    """Of 95% intervals for τ and for P(Y ≤ 700 | X ≤ 700): hits, and misses below and above the truth."""
    cases = [("clayton", 0.6, 200, False), ("gumbel", 0.6, 200, False), ("gumbel", TAU, 200, True)]
    for family, tau, n, censored in [*cases, ("clayton", 0.8, 200, False), ("frank", 0.6, 40, False)]:
        u, v = (margin.cdf(700) for margin in MARGINS)
        rng, misses, truth = np.random.default_rng(4), [], Copula(family, tau).cdf(u, v) / u
        for _ in range(replicates):
            pairs = watched(family, tau, n, rng) if censored else sc.Pairs(*lives(family, tau, n, rng))
            smooth, ranked = (sc.fit_copula(pairs, family, margins) for margins in ("weibull", "empirical"))
            asked = [
                (fit.interval(method=how), tau) for how in ("auto", "posterior") for fit in (smooth, ranked)
            ]
            asked.append((smooth.interval("y_given_x", (700, 700)), truth))
            misses.append([(ends.high < true, ends.low > true) for ends, true in asked])
        cells = [f"{100 - a - b:.1f} ({a:.1f}, {b:.1f})" for a, b in 100 * np.mean(misses, axis=0)]
        print(
            f"| {family}, τ = {tau}, {n} pairs{', half censored' * censored} |",
            " | ".join(cells),
            "|",
            flush=True,
        )


def goodness(replicates=100):
    """How often the test of fit rejects at 10%, for 150 censored Clayton pairs."""
    for fitted in ("clayton", "survival-clayton"):
        rng = np.random.default_rng(5)
        fits = (sc.fit_copula(watched("clayton", 0.6, 150, rng), fitted) for _ in range(replicates))
        print(fitted, np.mean([fit.goodness_of_fit(19, rng).pvalue <= 0.1 for fit in fits]), flush=True)


if __name__ == "__main__":
    with collect_warnings():
        {study.__name__: study for study in (functions, recovery, hidden, choice, coverage, goodness)}[
            sys.argv[1]
        ]()
