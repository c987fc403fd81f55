"""Regression beside its peers: agreement, speed and growth. The data are simulated, but for Device-A.

Device-A is read from the folder in INTERVALAB_REFERENCE_DATA, and R must be on the path as Rscript.
"""

import os
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import surpyval
from lifelines import LogNormalAFTFitter, WeibullAFTFitter
from measure import duration, megabytes, peak, seconds, table
from peers import Timed, agree, rows, timed

import stats_core as sc

#: Our name -> survreg's, and a draw from the standard distribution.
FAMILIES = {
    "weibull": ("weibull", lambda rng, n: -rng.gumbel(size=n)),
    "lognormal": ("lognormal", lambda rng, n: rng.normal(size=n)),
    "loglogistic": ("loglogistic", lambda rng, n: rng.logistic(size=n)),
    "normal": ("gaussian", lambda rng, n: rng.normal(size=n)),
    "logistic": ("logistic", lambda rng, n: rng.logistic(size=n)),
}


def survreg(tables, repeats):
    """For each (family, table): R's seconds, log-likelihood, coefficients and σ."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder) / f"{FAMILIES[family][0]}-{i}.csv" for i, (family, _) in enumerate(tables)]
        for file, (_, frame) in zip(files, tables, strict=True):
            frame.to_csv(file, index=False)
        script = Path(__file__).with_name("survreg_formula.R")
        printed = subprocess.check_output(["Rscript", script, str(repeats), *files], text=True)
    return [np.array(line.replace("NA", "nan").split(), dtype=float) for line in printed.splitlines()]


def random_design(rng):
    """Any of five families, up to three covariates of any size, a category, counts, and mixed censoring."""
    family, n, size = rng.choice(list(FAMILIES)), int(rng.choice([30, 60, 200])), rng.integers(1, 4)
    x = rng.normal(size=(n, size))
    frame = pd.DataFrame((x + rng.normal(0, 5, size)) * 10.0 ** rng.integers(-2, 4, size)).add_prefix("x")
    y = x @ rng.normal(size=size) + rng.uniform(0.3, 1.5) * FAMILIES[family][1](rng, n)
    if rng.random() < 0.4:
        frame["lot"] = rng.permutation(np.resize(["a", "b"], n))
        y += frame["lot"].eq("b").to_numpy() * 0.5
    stop = np.quantile(y, rng.uniform(0.5, 1)) + rng.normal(0, 0.5, n) * rng.integers(2)
    lower, upper = np.minimum(y, stop), np.where(y <= stop, y, np.nan)
    if rng.random() < 0.4:  # inspections, and failures before the first
        lower, upper = np.where(y <= stop, np.floor(2 * y) / 2, stop), np.ceil(2 * upper) / 2
        lower[upper <= np.nanquantile(upper, 0.1)] = np.nan
    ends = (
        np.exp(np.c_[lower, upper] + 6) if family not in ("normal", "logistic") else 50 * np.c_[lower, upper]
    )
    counts = rng.integers(1, 4, n) if rng.random() < 0.3 else 1
    return str(family), frame.assign(lower=ends[:, 0], upper=ends[:, 1], count=counts)


def agreement(designs=200):
    rng = np.random.default_rng(17)
    tables, gaps = [random_design(rng) for _ in range(designs)], []
    for (family, frame), theirs in zip(tables, survreg(tables, 0), strict=True):
        model = sc.regress(frame, family, " + ".join(frame.columns[:-3]))
        errors = np.sqrt(np.diag(model.cov))
        gaps.append(
            (model.loglik - theirs[1], np.abs((list(model.params.values()) - theirs[2:]) / errors).max())
        )
    gains, distances = np.transpose(gaps)
    same = np.abs(gains) < 1e-6
    print(
        f"\nOf {designs} designs, {same.sum()} have survreg's log-likelihood within 1e-6, and its parameters "
        f"within {distances[same].max():.1g} standard errors. Of the others, ours is the higher in "
        f"{(gains > 1e-6).sum()} and the lower in {(gains < -1e-6).sum()}."
    )


def device_a():
    """Device-A, lognormal on Arrhenius, from a DataFrame"""
    frame = pd.read_csv(Path(os.environ["INTERVALAB_REFERENCE_DATA"]) / "device_a.csv")
    ready = frame.assign(celsius=11605 / (frame["celsius"] + 273.15))
    hours, failed, count, x = ready.to_numpy().T

    def ours():
        return sc.regress(frame, "lognormal", "arrhenius(celsius)").params["arrhenius(celsius)"]

    def by_surpyval():
        return -surpyval.LogNormalAFT.fit(x=hours, Z=x[:, None], c=1 - failed, n=count.astype(int)).params[-1]

    def by_lifelines():
        return (
            LogNormalAFTFitter().fit(ready, "hours", "failed", weights_col="count").params_["mu_", "celsius"]
        )

    yield timed("", ours)
    for name, theirs in (("surpyval", by_surpyval), ("lifelines", by_lifelines)):
        agree(ours(), theirs(), 1e-3)
        yield timed(name, theirs, 50)


def field_data(n):
    rng = np.random.default_rng(1)
    x = rng.normal(size=(n, 5))
    life, stop = np.exp(7 + x @ [0.5, -0.3, 0.2, 0.1, 0] - rng.gumbel(0, 0.6, n)), rng.uniform(200, 3000, n)
    return pd.DataFrame(x).add_prefix("x").assign(hours=np.minimum(life, stop), failed=life <= stop)


def fitted(frame):
    return list(sc.regress(frame, "weibull", "x0 + x1 + x2 + x3 + x4").params.values())


def large():
    """100,000 rows, five covariates, Weibull"""
    frame = field_data(100_000)
    yield timed("", lambda: fitted(frame))
    ends = frame.filter(like="x").assign(
        lower=frame["hours"], upper=frame["hours"].where(frame["failed"]), count=1
    )
    ((each, _, *estimates),) = survreg([("weibull", ends)], 5)
    agree(fitted(frame), estimates, 1e-5)
    yield Timed("R `survreg`", each, None, 3)

    def by_lifelines():
        return WeibullAFTFitter().fit(frame, "hours", "failed").params_["lambda_", "x0"]

    agree(fitted(frame)[1], by_lifelines(), 1e-3)
    yield Timed("lifelines", seconds(by_lifelines), None, 5)


def growth():
    for n in (100_000, 1_000_000):
        frame = field_data(n)
        yield (
            f"{n:,}",
            duration(seconds(lambda f=frame: fitted(f))),
            megabytes(peak(lambda f=frame: fitted(f))),
        )


def main(*cases):
    warnings.simplefilter("ignore")  # the peers' own
    if not cases or "agreement" in cases:
        agreement()
    if not cases or "speed" in cases:
        columns = ("Work", "Ours", "Peak", "Peer", "Time", "Peak", "Ratio", "Target")
        table(columns, (row for race in (device_a, large) for row in rows(race)))
        table(("Rows", "Time", "Peak"), growth())
