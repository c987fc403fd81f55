"""The studies behind docs/validation/fitting.md, all on simulated data.

Run ``python benchmarks/validation/fitting.py STUDY``, with STUDY one of glfp, methods, goodness, survreg
(needs R's survival) and profile.
"""

import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, stats

import stats_core as sc
from stats_core.base.errors import collect_warnings

BANDS = ("wald", "tangent", "likelihood")


def glfp(replicates=300):
    """Coverage of the 95% pointwise bands, for a test stopped at 12,000 hours."""
    early, late = stats.weibull_min(0.8, scale=300), stats.weibull_min(4, scale=15_000)
    times, rng = np.array([10, 100, 1000, 5000, 8000, 12_000]), np.random.default_rng(1)
    truth = 1 - (1 - 0.08 * early.cdf(times)) * late.sf(times)
    print("true cdf", truth.round(4))
    for n in (1000, 200):
        hits = defaultdict(list)
        for _ in range(replicates):
            life = np.minimum(np.where(rng.random(n) < 0.08, early.rvs(n, rng), np.inf), late.rvs(n, rng))
            try:
                fit = sc.fit(sc.Sample(np.minimum(life, 12_000), life < 12_000), "glfp")
                bands = {method: fit.interval("cdf", times, method=method) for method in BANDS}
            except sc.FitError:
                continue
            for method, (low, high) in bands.items():
                hits[method].append((low <= truth) & (truth <= high))
        for method, rows in hits.items():
            print(n, method, np.mean(rows, axis=0).round(3), f"from {len(rows)} of {replicates}")


def methods(replicates=500):
    """Coverage of 95% intervals for a Weibull B10 life: 20 units, stopped at the 6th failure."""
    rng, hits = np.random.default_rng(2), defaultdict(int)
    for life in np.sort(rng.weibull(2, (replicates, 20)), axis=1):
        fit = sc.fit(sc.Sample(np.minimum(life, life[5]), np.arange(20) < 6), "weibull")
        for method in ("wald", "likelihood", "pivotal"):
            low, high = fit.interval("B10", method=method, rng=0)
            hits[method] += low <= stats.weibull_min.ppf(0.1, 2) <= high
    print({method: float(count / replicates) for method, count in hits.items()})


def _observe(scheme, life, rng):
    stop = rng.uniform(0.2, 2, life.size)
    if scheme == "random censoring":
        return sc.Sample(np.minimum(life, stop), life < stop)
    if scheme == "late entry":
        return sc.Sample(np.hypot(stop / 2, life), entry=stop / 2)  # the hazard is t², so squares add
    if scheme == "detection limit":
        return sc.Sample.from_intervals(np.where(life < 0.6, np.nan, life), np.maximum(life, 0.6))
    lower = np.floor(4 * np.minimum(life, 1.5)) / 4
    return sc.Sample.from_intervals(lower, np.where(life > 1.5, np.inf, lower + 0.25))


def goodness(replicates=400):
    """How often a true Weibull is rejected at the 10% level, with 40 units."""
    rng = np.random.default_rng(3)
    for scheme in ("random censoring", "late entry", "detection limit", "inspections"):
        fits = (sc.fit(_observe(scheme, rng.weibull(2, 40), rng), "weibull") for _ in range(replicates))
        print(
            scheme, np.mean([fit.goodness_of_fit(draws=19, rng=rng).pvalue <= 0.1 for fit in fits]).round(3)
        )


_SURVREG = """
library(survival); d <- read.csv(commandArgs(TRUE)[1])
families <- c("weibull", "lognormal", "loglogistic", "gaussian", "logistic", "extreme")
for (s in split(d, d$sample)) for (family in families) {
  f <- survreg(Surv(lower, upper, type = "interval2") ~ 1, s, dist = family, rel.tolerance = 1e-13)
  cat(format(c(coef(f), f$scale, sqrt(diag(vcov(f))) * c(1, f$scale), f$loglik[2]), digits = 15), "\\n")
}
"""


def survreg(samples=60):
    """The largest differences from R's survreg, over six families and three kinds of censoring."""
    rng, frames, ours = np.random.default_rng(4), [], []
    for i in range(samples):
        scheme = ("random censoring", "detection limit", "inspections")[i % 3]
        seen = _observe(scheme, rng.weibull(2, rng.integers(15, 500)), rng)
        sample = sc.Sample.from_intervals(np.where(seen.lower > 0, seen.lower, np.nan), seen.upper)
        frames.append(pd.DataFrame({"sample": i, "lower": sample.lower, "upper": sample.upper}))
        for family in ("weibull", "lognormal", "loglogistic", "normal", "logistic", "sev"):
            fit = sc.fit(sample, family)
            ours.append([*fit.params.values(), *np.sqrt(np.diag(fit.cov)), fit.loglik])
    with tempfile.TemporaryDirectory() as folder:
        data, script = Path(folder, "data.csv"), Path(folder, "fit.R")
        pd.concat(frames).replace([np.inf, -np.inf], np.nan).to_csv(data, index=False)
        script.write_text(_SURVREG)
        output = subprocess.run(["Rscript", script, data], capture_output=True, text=True, check=True).stdout
    gaps = np.abs(np.loadtxt(output.splitlines()) - ours).max(axis=0)
    print(
        len(ours),
        "fits;",
        dict(zip(["mu", "sigma", "se mu", "se sigma", "loglik"], gaps.tolist(), strict=True)),
    )


def profile(samples=25):
    """The deviance at our 95% limits for a GEV return level, found by SciPy alone. It should be 3.8415."""
    rng, found = np.random.default_rng(5), []
    for _ in range(samples):
        x = stats.genextreme.rvs(-0.1, size=50, random_state=rng)
        fit = sc.fit(x, "gev")
        for level in fit.interval("return_level", 50):

            def cost(p, x=x, level=level):
                scale = (level - p[0]) / stats.genextreme.isf(1 / 50, -p[1])
                return min(stats.genextreme.nnlf((-p[1], p[0], scale), x), 1e9)

            best = optimize.minimize(cost, [fit.params["mu"], 0.05], method="Nelder-Mead", tol=1e-6)
            found.append(2 * (fit.loglik + best.fun))
    print(len(found), "limits; deviance from", min(found), "to", max(found))


if __name__ == "__main__":
    with collect_warnings():
        {study.__name__: study for study in (glfp, methods, goodness, survreg, profile)}[sys.argv[1]]()
