"""How well the check of fit, the choice of a family and automatic margins work. All data are simulated.

    python benchmarks/validation/checking.py STUDY [SAMPLES]

STUDY is alarms, power, large, tolerance or margins. Each cell has its own seed.
"""

import itertools
import sys
import time
import zlib

import numpy as np
import pandas as pd
from scipy import stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.tolerance.checks import rival_families
from stats_core.tolerance.requirement import INTERVAL_FAMILIES

POPULATIONS = {
    "weibull": stats.weibull_min(1.5, scale=1000),
    "lognormal": stats.lognorm(0.8, scale=1000),
    "loglogistic": stats.fisk(3, scale=1000),
    "gamma": stats.gamma(3, scale=300),
    "exponential": stats.expon(scale=1000),
    "normal": stats.norm(25, 0.02),
    "lev": stats.gumbel_r(1000, 150),
    "uniform": stats.uniform(500, 1000),
}
DESIGNS = ("complete", "Type I", "staggered", "inspected", "detection limit", "late entry")


def generator(*cell):
    return np.random.default_rng(zlib.crc32(repr(cell).encode()))


def observe(population, design, failures, rng):
    """A sample with about `failures` values that are seen."""
    seen = {"Type I": 0.3, "staggered": 0.2, "inspected": 0.8, "detection limit": 0.6, "late entry": 0.45}
    n, quantile = round(failures / seen.get(design, 1)), population.ppf
    entered = rng.uniform(0, 0.6, n) * (design == "late entry")
    x = quantile(rng.uniform(entered, 1))
    if design == "complete":
        return sc.Sample(x)
    if design == "inspected":
        edges = np.r_[-np.inf, quantile([0.1, 0.25, 0.4, 0.6, 0.8]), np.inf]
        cell = edges.searchsorted(x)
        return sc.Sample.from_intervals(edges[cell - 1], edges[cell])
    if design == "detection limit":
        limit = quantile(0.4)
        return sc.Sample.from_intervals(np.where(x < limit, -np.inf, x), np.maximum(x, limit))
    stop = quantile(rng.uniform(0, 0.4, n) if design == "staggered" else entered + 0.3)
    return sc.Sample(np.minimum(x, stop), x <= stop, entry=quantile(entered) if entered.any() else None)


def failing_share(draw, family, samples):
    """The percentage of samples whose fit does not pass, and the median milliseconds of a check."""
    failed, times = [], []
    while len(failed) < samples:
        try:
            fit = sc.fit(draw(), family)
        except sc.FitError:
            continue
        began = time.process_time()
        failed.append(not sc.check_fit(fit).ok)
        times.append(1000 * (time.process_time() - began))
    return {"fails": round(100 * np.mean(failed), 1), "ms": round(np.median(times))}


def alarms(samples):
    cells = itertools.product(("weibull", "lognormal", "normal"), DESIGNS, (8, 30, 200))
    others = itertools.product(("loglogistic", "gamma", "exponential", "lev"), DESIGNS[:2], (8, 30, 200))
    for family, design, failures in (*cells, *others):
        rng = generator(family, design, failures)
        found = failing_share(lambda: observe(POPULATIONS[family], design, failures, rng), family, samples)  # noqa: B023
        yield {"family": family, "design": design, "failures": failures, **found}


def _two_machines(n, rng):
    return sc.Sample(rng.normal(25, 0.02, n) + 0.08 * rng.integers(2, size=n))


def _weak_units(n, rng):
    """One unit in 50 is weak, and the test lasts until nearly all of those have failed."""
    lives = 100 * rng.weibull(0.8, rng.binomial(50 * n, 0.02))
    lives = lives[lives < 1000]
    return sc.Sample(np.r_[lives, 1000], np.r_[lives > 0, 0], np.r_[lives > 0, 50 * n - lives.size])


def power(samples):
    def drawn(truth, design="complete"):
        return lambda n, rng: observe(POPULATIONS[truth], design, n, rng)

    cases = {
        ("normal", "weibull"): drawn("normal"),
        ("lognormal", "weibull"): drawn("lognormal"),
        ("weibull", "lognormal"): drawn("weibull"),
        ("lognormal", "normal"): drawn("lognormal"),
        ("lev", "weibull"): drawn("lev"),
        ("uniform", "normal"): drawn("uniform"),
        ("two normals 4 sd apart", "normal"): _two_machines,
        ("lognormal, 30% fail", "weibull"): drawn("lognormal", "Type I"),
        ("2% weak units", "weibull"): _weak_units,
    }
    for ((truth, family), draw), failures in itertools.product(cases.items(), (15, 30, 100)):
        rng = generator(truth, family, failures)
        found = failing_share(lambda: draw(failures, rng), family, samples)  # noqa: B023
        yield {"truth": truth, "fitted": family, "failures": failures, **found}


def large(samples):
    """Departures from the normal that are slight, and that are not, in 100,000 values."""
    cases = {"normal": stats.norm(), "t, 50 df": stats.t(50), "gamma, shape 1000": stats.gamma(1000)}
    cases |= {"t, 8 df": stats.t(8), "gamma, shape 50": stats.gamma(50)}
    for truth, population in cases.items():
        rng = generator(truth)
        found = failing_share(lambda: sc.Sample(population.rvs(100_000, random_state=rng)), "normal", samples)  # noqa: B023
        yield {"truth": truth, **found}


def tolerance(samples):
    """Coverage of 90/95 intervals: under the true family, the Weibull, the chosen one, and all shown."""
    for truth, n in itertools.product(("weibull", "lognormal", "normal", "gamma", "lev"), (15, 30, 100)):
        population, rng, covered = POPULATIONS[truth], generator(truth, n), []
        for _ in range(samples):
            sample = observe(population, "complete", n, rng)
            chosen = sc.choose_family(sample, among=INTERVAL_FAMILIES).family
            check = sc.check_fit(sc.fit(sample, chosen))
            shown = [chosen, *rival_families(check, 0.9, "center")]
            ends = {
                name: tuple(sc.tolerance_interval(sample, name, draws=20_000, rng=1, check=False))
                for name in {truth, "weibull", *shown}
            }
            widest = min(ends[name][0] for name in shown), max(ends[name][1] for name in shown)
            held = np.diff(population.cdf([ends[truth], ends["weibull"], ends[chosen], widest])).ravel()
            covered.append([*(held >= 0.9), held[2] >= 0.85])
        names = ("true family", "Weibull", "chosen", "widest shown", "chosen holds 85%")
        shares = (100 * np.mean(covered, axis=0)).round(1)
        yield {"truth": truth, "n": n, **dict(zip(names, shares, strict=True))}


def margins(samples):
    """How often the true copula comes first, among 300 pairs with τ = 0.4."""
    copulas = ("clayton", "gumbel", "frank", "gaussian")
    for truth, failing in (("lognormal", 1), ("uniform", 1), ("weibull", 1), ("lognormal", 0.5)):
        population, rng, found = POPULATIONS[truth], generator(truth, failing), []
        for copula in itertools.islice(itertools.cycle(copulas), samples):
            x, y = population.ppf(np.asarray(sc.copulas.Copula(copula, 0.4).sample(300, rng=rng))).T
            stop = population.ppf(failing) if failing < 1 else np.inf
            pairs = sc.Pairs(np.minimum(x, stop), np.minimum(y, stop), x <= stop, y <= stop)
            choices = [sc.copulas.compare_copulas(pairs, margins=m) for m in (truth, "auto", "weibull")]
            warned = any("margin" in text for text in choices[-1].warnings)
            found.append([*(choice.best.family == copula for choice in choices), warned])
        shares = (100 * np.mean(found, axis=0)).round(1)
        names = ("right margins", "auto", "Weibull", "Weibull warns")
        yield {"truth": truth, "failing": failing, **dict(zip(names, shares, strict=True))}


STUDIES = {"alarms": (alarms, 400), "power": (power, 200), "large": (large, 10)}
STUDIES |= {"tolerance": (tolerance, 500), "margins": (margins, 120)}

if __name__ == "__main__":
    study, usual = STUDIES[sys.argv[1]]
    with collect_warnings():
        for i, row in enumerate(study(int(sys.argv[2]) if len(sys.argv) > 2 else usual)):
            print(pd.DataFrame([row]).to_csv(index=False, header=i == 0), end="", flush=True)
