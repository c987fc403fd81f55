"""Coverage at the use condition of accelerated tests, and the check of the model. All data are simulated.

    python benchmarks/validation/regression.py STUDY [SAMPLES]

STUDY is limits, tolerance or check. Each cell has its own seed. A test that gives no estimate is counted as
refused, and coverage is that among the others.
"""

import sys
import zlib
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

import stats_core as sc
from stats_core.base.errors import collect_warnings

#: Life at a location of 0.
POPULATIONS = {
    "weibull": stats.weibull_min(2),
    "lognormal": stats.lognorm(0.6),
    "loglogistic": stats.fisk(3),
    "gamma": stats.gamma(3),
}
SLOPE = -3.0  # in log life, from the use condition at stress 0 to the highest stress, 1
TAILS = np.array([0.025, 0.05])


class Plan(NamedTuple):
    """The stresses of the units, the failures to expect, and how the units are watched."""

    stresses: dict
    failures: int
    watch: str = "stopped"


PLANS = {
    "three levels, 4:2:1": Plan({"a": np.repeat([0.5, 0.75, 1], [24, 12, 6])}, 12),
    "two levels": Plan({"a": np.repeat([0.7, 1], [12, 8])}, 10),
    "two stresses": Plan({"a": np.tile([0.6, 0.6, 1, 1], 8), "b": np.tile([0.6, 1, 0.6, 1], 8)}, 15),
    "five inspections": Plan({"a": np.repeat([0.6, 0.8, 1], [20, 10, 10])}, 15, "inspected"),
    "a stress for each unit, staggered": Plan({"a": np.linspace(0.5, 1, 30)}, 12, "staggered"),
    "each level stopped at a failure": Plan({"a": np.repeat([0.5, 0.75, 1], 8)}, 12, "counted"),
    "late entry": Plan({"a": np.repeat([0.6, 0.8, 1], [20, 10, 10])}, 15, "late"),
    "a stress for each unit, late entry": Plan({"a": np.linspace(0.5, 1, 30)}, 12, "late"),
}
CELLS = [(plan, family) for plan in PLANS for family in ("weibull", "lognormal")]
CELLS += [("three levels, 4:2:1", "loglogistic"), ("three levels, 4:2:1", "gamma")]


def generator(*cell):
    return np.random.default_rng(zlib.crc32(repr(cell).encode()))


def simulate(plan, population, rng, bend=0.0, spread=0.0):
    """One test. `bend` curves the relationship, and `spread` lets the scale grow with the stress."""
    stress = np.mean(list(plan.stresses.values()), axis=0)
    middle = stress - stress.mean()
    scale, n = np.exp(SLOPE * stress + bend * middle**2), stress.size
    reach = rng.uniform(0.4, 1, n) if plan.watch == "staggered" else np.ones(n)
    began = rng.uniform(0, 0.4, n) * (plan.watch == "late")

    def excess(stop):
        return (
            1 - population.sf(stop * reach / scale) / population.sf(stop * began / scale)
        ).sum() - plan.failures

    stop = optimize.brentq(excess, 1e-4, 1)
    entry, end, median = stop * began, stop * reach, population.median()
    standard = population.ppf(rng.uniform(population.cdf(entry / scale), 1))
    life = scale * median * (standard / median) ** np.exp(spread * middle)
    if plan.watch == "inspected":
        edges = np.r_[np.linspace(0, stop, 6), np.inf]
        cell = edges.searchsorted(life)
        return pd.DataFrame({"lower": edges[cell - 1], "upper": edges[cell], **plan.stresses})
    if plan.watch == "counted":
        by_level = np.sort(life.reshape(3, -1))
        end = by_level[:, plan.failures // 3 - 1].repeat(by_level.shape[1])
    late = {"entry": entry} if plan.watch == "late" else {}
    return pd.DataFrame({"hours": np.minimum(life, end), "failed": life <= end, **late, **plan.stresses})


def models(name, family, samples, rng, **changes):
    """The model of each simulated test that has one."""
    plan = PLANS[name]
    for _ in range(samples):
        try:
            yield sc.regress(
                simulate(plan, POPULATIONS[family], rng, **changes), family, " + ".join(plan.stresses)
            )
        except sc.FitError:
            continue


def at_use(model):
    """As `model.at`, without the check, which would take most of the time."""
    return model._at(dict.fromkeys(model.covariates, 0.0))


def limits(samples):
    """Percent of B10 limits that miss, at the nominal 2.5% and 5%. The four of a method share one search."""
    roots = np.r_[-special.ndtri(TAILS), special.ndtri(TAILS)]
    for name, family in CELLS:
        misses = {"modified": [], "likelihood": [], "wald": []}
        for model in models(name, family, samples, generator(name, family)):
            use = at_use(model)
            request = use._request("B10", None)
            truth = use._estimate.axis.forward(POPULATIONS[family].ppf(0.1))
            error = model._limits.standard_errors(request.target, request.at)
            for method, found in misses.items():
                if method == "wald":
                    ends = request.target.value(model._estimate.theta, request.at) - roots * error
                else:
                    ends = use._quantile_limits(request.at.repeat(4), roots, method, [])
                found.append(np.sign(roots) * (ends - truth) > 0)
        row = {"design": name, "family": family, "fitted": len(misses["wald"])}
        labels = [f"{side} {100 * tail:g}" for side in ("lower", "upper") for tail in TAILS]
        rates = {method: 100 * np.mean(found, axis=0) for method, found in misses.items()}
        worst = {f"worst {m}": (rates[m] - 100 * np.tile(TAILS, 2)).max() for m in ("likelihood", "wald")}
        yield row | dict(zip(labels, rates["modified"], strict=True)) | worst


def tolerance(samples):
    """Percent of two-sided 90/95 intervals that hold their content."""
    for name, family in [CELLS[0], CELLS[1], CELLS[2], CELLS[4]]:
        found = models(name, family, samples, generator(name, family, "tolerance"))
        ends = np.array([tuple(sc.tolerance_interval(at_use(model))) for model in found])
        held = np.diff(POPULATIONS[family].cdf(ends), axis=1) >= 0.9
        yield {"design": name, "family": family, "fitted": len(ends), "coverage": 100 * held.mean()}


def check(samples):
    """Percent of models that fail the check: right ones, and wrong ones with more failures."""
    PLANS["larger"] = Plan({"a": np.repeat([0.4, 0.6, 0.8, 1], 20)}, 50)
    cells = [(name, family, {}) for name, family in CELLS[::3]]
    cells += [("larger", "weibull", change) for change in ({}, {"bend": 6}, {"spread": 2})]
    for name, family, change in cells:
        found = models(name, family, samples, generator(name, family, change), **change)
        alarms = [not sc.check_fit(model).ok for model in found]
        yield {
            "design": name,
            "family": family,
            "change": change,
            "fitted": len(alarms),
            "alarms": 100 * np.mean(alarms),
        }


if __name__ == "__main__":
    study = {"limits": limits, "tolerance": tolerance, "check": check}.get(
        "".join(sys.argv[1:2])
    ) or sys.exit(__doc__)
    with collect_warnings(), np.errstate(all="ignore"):
        for row in study(int(sys.argv[2]) if sys.argv[2:] else 2000):
            print(
                {key: round(float(v), 2) if isinstance(v, float) else v for key, v in row.items()}, flush=True
            )
