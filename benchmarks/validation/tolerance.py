"""The figures in docs/validation/tolerance.md.

    python benchmarks/validation/tolerance.py [published exact exponential bounded type1 random large]

`exact` needs R with the survival package.
"""

import subprocess
import sys
import tempfile
import zlib
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from few_failures import DESIGNS, POPULATIONS, draw
from scipy import stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.families import LOCATION_SCALE
from stats_core.fitting.batch import fit_batch
from stats_core.simulation import Type2, simulate
from stats_core.simulation.censoring import censor
from stats_core.tolerance import KINDS, coverage_study, type1_coverage

LAWS = {
    "sev": stats.gumbel_l,
    "lev": stats.gumbel_r,
    "normal": stats.norm,
    "logistic": stats.logistic,
    "uniform": stats.uniform,
    "exponential": stats.expon,
}
CASES = [*product(KINDS, ["equal-error"]), ("center", "shortest"), ("tails", "shortest")]
# The LEV is fitted as the SEV of the negated values, which are censored on the left (status 2).
# survreg.fit can diverge on tiny samples, so it gets further starts until its score vanishes.
SURVREG = """
library(survival)
control <- survreg.control(maxiter = 200)
refit <- function(path, n, r, name) {
  sign <- if (name == "lev") -1 else 1
  dist <- survreg.distributions[[switch(name, normal = "gaussian", logistic = "logistic", "extreme")]]
  rows <- c(1:r, if (n > r) r); weights <- c(rep(1, r), if (n > r) n - r)
  status <- c(rep(1, r), if (n > r) 1 - sign); design <- matrix(1, length(rows))
  found <- apply(matrix(readBin(path, "double", file.size(path) / 8), r), 2, function(y) {
    span <- y[r] - y[1]; u <- sign * (y[rows] - y[r]) / span
    for (start in list(c(mean(u), -1), c(0, 0), c(max(u), -1), c(min(u), 1))) {
      fit <- suppressWarnings(survreg.fit(design, cbind(u, status), weights, NULL, start, control, dist))
      if (isTRUE(fit$iter < 200 && all(abs(c(fit$score, fit$coefficients)) < c(0.01, 0.01, 30, 6)))) break
    }
    c(y[r] + sign * span * fit$coefficients[1], span * exp(fit$coefficients[2]))
  })
  writeBin(as.vector(found), path)
}
"""


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def seed_for(*key):
    return zlib.crc32(repr(key).encode())


def published():
    """Yuan's Tables 3.2, 3.4 and 3.6: μ̂ and σ̂, then the `center` and the `tails` factors."""
    examples = {
        ("air_lead", "lognormal"): (4.3329, 1.6805, -2.37, 2.37, -2.61, 2.61),
        ("pressure_vessels", "weibull"): (3.0796, 0.5835, -4.09, 2.19, -4.38, 2.45),
        ("pressure_vessels", "loglogistic"): (2.8979, 0.5195, -4.06, 4.78, -4.33, 5.21),
        ("locomotive_controls", "lognormal"): (5.1169, 0.7055, -1.90, 2.10, -1.99, 2.23),
        ("locomotive_controls", "loglogistic"): (5.0830, 0.3837, -3.50, 3.78, -3.65, 3.98),
    }
    gaps = []
    for (name, family), printed in examples.items():
        data = sc.datasets.load(name)
        center, tails = (
            sc.tolerance_interval(data, family, 0.9, 0.9, kind, rng=1, method="simulation")
            for kind in KINDS[:2]
        )
        estimates = "{mu:.4f}, {sigma:.4f}".format(**center.fit.params)
        row(name, family, estimates, *("{:.3f}, {:.3f}".format(*one.factors) for one in (center, tails)))
        gaps.append(np.abs(np.r_[*center.fit.params.values(), *center.factors, *tails.factors] - printed))
    worst = np.max(gaps, axis=0)
    print(f"largest gaps: estimates {worst[:2].max():.5f}, factors {worst[2:].max():.4f}")


def independent_estimates(name, samples):
    """(μ̂, σ̂) for each matrix of ordered failures in `samples`, which is keyed by (n, r)."""
    if name == "uniform":
        return [(x[:, 0], (x[:, -1] - x[:, 0]) * n / r) for (n, r), x in samples.items()]
    if name == "exponential":
        return [
            (x[:, 0], (x.sum(axis=1) + (n - r) * x[:, -1] - n * x[:, 0]) / r) for (n, r), x in samples.items()
        ]
    with tempfile.TemporaryDirectory() as folder:
        for (n, r), x in samples.items():
            x.tofile(Path(folder, f"{n}-{r}"))
        calls = "".join(f"refit('{n}-{r}', {n}, {r}, '{name}')\n" for n, r in samples)
        Path(folder, "fit.R").write_text(SURVREG + calls)
        subprocess.run(["Rscript", "fit.R"], check=True, cwd=folder)
        return [np.fromfile(Path(folder, f"{n}-{r}")).reshape(-1, 2).T for n, r in samples]


def hit_rate(law, kind, factors, mu=0, sigma=1):
    low, high = factors
    with np.errstate(over="ignore"):
        below, above = law.cdf(mu + low * sigma), law.sf(mu + high * sigma)
    return np.mean(np.maximum(below, above) <= 0.05 if kind == "tails" else below + above <= 0.1)


def exact_cases(family, sizes, count):
    """For each size, kind and pair, the coverage and its distance from 0.95 in standard errors."""
    standard = LOCATION_SCALE[family].standard
    law, found = LAWS[standard.name], {}
    samples = {
        (n, r): np.sort(law.rvs(size=(count, n), random_state=seed_for(family, n, r, count)), axis=1)[:, :r]
        for n, r in sizes
    }
    for (n, r), (mu, sigma) in zip(sizes, independent_estimates(standard.name, samples), strict=True):
        ours = fit_batch(standard, *Type2(n, r).batch(samples[n, r], np.ones(r)))
        if differ := np.count_nonzero(~(np.abs(np.array(ours) - [mu, sigma]) < 1e-3 * sigma).all(axis=0)):
            print(f"{family} {n} {r}: {differ} of {count} independent estimates differ from ours")
        for kind, pair in CASES:
            factors = sc.tolerance_factors(family, n, r, kind=kind, rng=seed_for(family, n, r), pair=pair)
            share = hit_rate(law, kind, factors, mu, sigma)
            error = np.sqrt(0.0475 * (1 / count + any(factors.mc_error) / factors.draws))
            found[n, r, kind, pair] = share, (share - 0.95) / error
    return found


def exact(count=5000):
    """A case beyond 3 standard errors is kept, and its factors are tried again on ten times the samples."""
    sizes, scores = [(3, 3), (20, 3), (10, 10), (39, 16), (100, 50)], []
    for family in LOCATION_SCALE:
        cases = exact_cases(family, sizes, count)
        shares, own = np.transpose(list(cases.values()))
        ranges = (f"{part.min():.3f}–{part.max():.3f}" for part in np.split(shares, len(sizes)))
        row(family, *ranges, f"{max(own, key=abs):+.1f}")
        scores += list(own)
        if beyond := [key for key, (_, score) in cases.items() if abs(score) > 3]:
            again = exact_cases(family, sorted({key[:2] for key in beyond}), 10 * count)
            for key in beyond:
                print(family, key, "first", np.round(cases[key], 4), "again", np.round(again[key], 4))
    print(f"{len(scores)} cases: mean score {np.mean(scores):.2f}, standard deviation {np.std(scores):.2f}")


def exponential(size=1024):
    """The Weibull samples of few_failures.py, raised to the power of their shape, are exponential."""
    (shape,) = POPULATIONS["weibull"][0].args
    for design, failures in product(DESIGNS, (3, 10)):
        cell, ends = ("weibull", design, failures, 0.1), []
        draws = draw(cell, size, np.random.default_rng(seed_for(*cell)))
        for lower, upper, count, entry in map(draws.rows, range(len(draws.lives))):
            late = None if entry is None else entry**shape
            sample = sc.Sample.from_intervals(lower**shape, upper**shape, count, late)
            with collect_warnings():
                ends.append(
                    [[*sc.tolerance_interval(sample, "exponential", kind=k, check=False)] for k in KINDS]
                )
        by_kind = zip(KINDS, np.transpose(ends, (1, 2, 0)), strict=True)
        row(design, failures, *(f"{hit_rate(stats.expon, *each):.3f}" for each in by_kind))


def in_estimated_units(fit):
    """The tolerance factors of each kind, and 90% limits for σ over σ̂. They depend on the counts alone."""
    how = {"draws": 20_000, "rng": seed_for(fit.family, fit.sample.n, fit.sample.failures)}
    found = [sc.tolerance_interval(fit.sample, fit.family, kind=kind, check=False, **how) for kind in KINDS]
    ratios = np.divide([*fit.interval("sigma", confidence=0.9, **how)], fit.params["sigma"])
    return [*([*each.factors] for each in found), ratios]


def textbook_estimates(name, x, edge, left):
    """(μ̂, σ̂) for each row of `x`, which is seen only below `edge` or, if `left`, only above it."""
    n, r = x.shape[1], (x > edge if left else x < edge).sum(axis=1)
    first, last = x.min(axis=1), x.max(axis=1)
    edge = np.where(r == n, first if left else last, edge)
    if name == "uniform":
        sigma = n / r * (last - edge if left else edge - first)
        return last - sigma if left else first, sigma
    if left:
        sigma = (x - edge[:, None]).clip(0).sum(axis=1) / r
        return edge + sigma * np.log(r / n), sigma
    return first, (np.minimum(x, edge[:, None]) - first[:, None]).sum(axis=1) / r


def bounded_case(family, n, seen, left, size):
    """The coverage of each kind, and of the lower and the upper limit of σ."""
    model = LOCATION_SCALE[family]
    law = LAWS[model.standard.name]
    x, edge = law.rvs(size=(size, n), random_state=seed_for(family, n, seen, left)), law.ppf(abs(left - seen))
    counts = (x > edge if left else x < edge).sum(axis=1)
    x, counts = x[counts > 0], counts[counts > 0]
    (mu, sigma), multiples = textbook_estimates(model.standard.name, x, edge, left), []
    _, examples, groups = np.unique(counts, return_index=True, return_inverse=True)
    for i in examples:
        ends = censor(x[i], **{"limit" if left else "stop": edge})
        fit = sc.fit(sc.Sample.from_intervals(*(np.exp(ends) if model.log else ends)), family)
        np.testing.assert_allclose([*fit.params.values()], [mu[i], sigma[i]], atol=1e-4 * sigma[i])
        multiples.append(in_estimated_units(fit))
    *factors, ratios = np.array(multiples)[groups].transpose(1, 2, 0)
    rates = [hit_rate(law, kind, each, mu, sigma) for kind, each in zip(KINDS, factors, strict=True)]
    return [*rates, np.mean(sigma * ratios[0] <= 1), np.mean(sigma * ratios[1] >= 1)]


def bounded(size=40_000):
    """The default limits where the support has an end. Samples with no value seen are left out."""
    designs = [(300, 0.01), (30, 0.1), (12, 0.25), (40, 0.25), (30, 0.7), (100, 0.25)]
    for family, left in product(("uniform", "exponential2", "pareto"), (False, True)):
        with collect_warnings():
            shares = np.array([bounded_case(family, n, seen, left, size) for n, seen in designs])
        ranges = (f"{part.min():.3f}–{part.max():.3f}" for part in shares.T)
        row(family, "Detection limit" if left else "Type I", *ranges)


def type1():
    """The factors of method="simulation"."""
    sizes = [(30, 0.1), (12, 0.25), (50, 0.1), (20, 0.25), (100, 0.1), (40, 0.25), (1000, 0.01), (12, 0.8)]
    cases = [("weibull", n, {"failing": share}) for n, share in [*sizes, (100, 0.25), (300, 0.25)]]
    others = ["lognormal", "loglogistic", "frechet", "pareto", "uniform"]
    cases += [(family, n, {"failing": share}) for family in others for n, share in [(30, 0.1), (40, 0.25)]]
    cases += [("lognormal", n, {"undetected": p}) for n, p in [(30, 0.9), (20, 0.7), (30, 0.3)]]
    cases += [(family, 30, {"undetected": 0.3}) for family in ("weibull", "pareto", "uniform")]
    for family, n, censoring in cases:
        table = type1_coverage(family, n, **censoring, draws=10_000, rng=seed_for(family, n))
        row(family, n, censoring, *(f"{share:.3f}" for share in table.coverage), f"{table.refused[0]:.1%}")
    print(f"standard error {table.mc_error.max():.4f}")


def random_stops(values, generator, longest):
    stops = generator.uniform(0, longest, values.size)
    return sc.Sample(np.minimum(values, stops), values <= stops)


def nested(sample, family, kind):
    seed = zlib.crc32(sample.lower.tobytes())
    return sc.tolerance_interval(
        sample, family, kind=kind, draws=1000, rng=seed, method="simulation", check=False
    )


def random():
    for family, n, longest in [
        ("weibull", 15, 2),
        ("weibull", 30, 0.6),
        ("weibull", 45, 2),
        ("lognormal", 25, 3),
    ]:
        stops = partial(random_stops, longest=longest)
        with collect_warnings():
            studies = [
                coverage_study(partial(nested, family=family, kind=k), family, n, kind=k, rng=n, censor=stops)
                for k in KINDS
            ]
        law = stats.expon if family == "weibull" else stats.lognorm(1)
        expected = n * law.cdf(np.linspace(0, longest, 10_001)).mean()
        row(family, n, f"{expected:.1f}", *(f"{one.coverage:.3f}" for one in studies), studies[0].refused)


def large(size=40_000):
    """Large-sample factors, tried on whole samples."""
    for family, n, r in [
        ("weibull", 301, 301),
        ("weibull", 2000, 2000),
        ("lognormal", 5000, 500),
        ("pareto", 1000, 1000),
    ]:
        standard = LOCATION_SCALE[family].standard
        whole = simulate(standard, Type2(n, r), size, 2, estimator=fit_batch)
        shares = [
            hit_rate(
                LAWS[standard.name], k, sc.tolerance_factors(family, n, r, kind=k, rng=1), whole.z1, whole.z2
            )
            for k in KINDS
        ]
        row(family, n, r, *(f"{share:.4f}" for share in shares))


if __name__ == "__main__":
    studies = {
        study.__name__: study for study in (published, exact, exponential, bounded, type1, random, large)
    }
    for name in sys.argv[1:] or studies:
        print(f"\n{name}", flush=True)
        studies[name]()
