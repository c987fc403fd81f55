"""Fits, intervals, rankings and nonparametric estimates of simulated samples, none of them seeded.

To record a release's answers, put that release first on the path and run this file.
"""

import json
from functools import cache, partial
from pathlib import Path

import numpy as np

import stats_core as sc
from stats_core.base.errors import collect_warnings

RECORD = Path(__file__).with_suffix(".json")
RANKED = ["weibull", "lognormal", "loglogistic", "frechet", "exponential", "normal", "logistic", "sev", "lev"]
FAMILIES = [*RANKED, "uniform", "exponential2", "pareto", "weibull3", "gev", "gpd", "lfp", "glfp"]
SCHEMES = ["complete", "few failures", "mixed", "large"]


@cache
def sample(scheme, family="weibull"):
    rng, n = np.random.default_rng(7), {"complete": 40, "large": 3000}.get(scheme, 120)
    life = 2 + 10 * rng.weibull(1.2 if family == "gpd" else 3, n)
    if family in ("lfp", "glfp"):
        late = 13 * rng.weibull(8, n) if family == "glfp" else 1e3
        life = np.minimum(np.where(rng.random(n) < 0.4, 2 * rng.weibull(1.5, n), np.inf), late)
    if scheme == "complete":
        return sc.Sample(life)
    if scheme == "few failures":
        stop = np.sort(life)[4:6].mean()
        return sc.Sample(np.minimum(life, stop), life < stop)
    stop = rng.uniform(8, 25, n)
    if scheme == "large":
        return sc.Sample(np.minimum(life, stop), life < stop)
    kind = rng.integers(0, 6, n)
    kind[life.argmin()] = 5
    cases = [life > stop, kind == 0, (kind == 1) & (life < 8)]
    lower = np.select(cases, [stop, np.floor(life), 2 if family == "gpd" else -np.inf], life)
    upper = np.select(cases, [np.inf, np.ceil(life), 8], life)
    entry = np.where((kind == 2) & (life > 4), 3.0, -np.inf)
    return sc.Sample.from_intervals(lower, upper, rng.integers(1, 4, n), entry)


@cache
def fitted(scheme, family):
    with collect_warnings():
        return sc.fit(sample(scheme, family), family, **({"threshold": 2} if family == "gpd" else {}))


def estimates(scheme, family):
    fit = fitted(scheme, family)
    x = fit.quantile([0.01, 0.2])
    return [[*fit.params.values(), fit.loglik, fit.aicc, fit.bic, *x, *fit.hazard(x)], *fit.warnings]


def intervals(scheme, family, method):
    fit = fitted(scheme, family)
    table, x = fit.summary(method=method), fit.quantile([0.02, 0.3])
    curves = [fit.interval(target, x, 0.9, method) for target in ("cdf", "hazard")]
    return [np.r_[table.to_numpy().ravel(), np.ravel([tuple(curve) for curve in curves])], *table.index]


def surface(family):
    found = fitted("mixed", family).surface(size=5)
    return [np.r_[found.x, found.y, found.confidence[1:4, 1:4].ravel()]]


def ranking(scheme):
    table = sc.compare(sample(scheme), RANKED)
    return [table.drop(columns="note").to_numpy().ravel(), *table.index]


def nonparametric(estimator, scheme):
    return [
        getattr(sc, estimator)(sample(scheme))
        .to_numpy(dtype=float)[:: 100 if scheme == "large" else 3]
        .ravel()
    ]


def _cases():
    for family in FAMILIES:
        # Five failures say nothing of a third parameter.
        for scheme in [s for s in SCHEMES if s != "few failures" or family in FAMILIES[:12]]:
            yield estimates, scheme, family
            yield intervals, scheme, family, "wald"
            if (family, scheme) not in (("glfp", "complete"), ("lfp", "complete")):
                yield intervals, scheme, family, "likelihood"
        yield surface, family
    for scheme in SCHEMES:
        yield ranking, scheme
        yield nonparametric, "kaplan_meier", scheme
        yield nonparametric, "turnbull", scheme


CASES = {", ".join([work.__name__, *rest]): partial(work, *rest) for work, *rest in _cases()}


def answer(case):
    """The numbers, then any words; or no numbers and the kind of error."""
    try:
        with collect_warnings():
            numbers, *words = CASES[case]()
    except (sc.DataError, sc.FitError) as error:
        return [[], type(error).__name__]
    return [[float(f"{number:.9g}") for number in numbers], *words]


if __name__ == "__main__":
    lines = (f"{json.dumps(case)}: {json.dumps(answer(case))}" for case in CASES)
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
