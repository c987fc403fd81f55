"""intervalab and its peers on the same simulated data. A race stops the run if the answers disagree."""

import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from copy import deepcopy
from pathlib import Path
from typing import NamedTuple

import numpy as np
import surpyval
from measure import duration, megabytes, peak, rounded, seconds, table
from scipy import linalg, signal, stats
from simulated import FOUR_COPULAS, field_lives, life_test, warranty_pairs
from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ
from surpyval import multivariate

import stats_core as sc
from stats_core.credit.covariates import em
from stats_core.credit.covariates.series import Series
from stats_core.credit.covariates.start import PrincipalComponents


class Timed(NamedTuple):
    name: str
    seconds: float
    peak: float | None
    target: float | None = None  # how many times faster we mean to be


def timed(name: str, work: Callable, target=None, times=1.0) -> Timed:
    """`times` scales a peer that did only part of the job."""
    return Timed(name, times * seconds(work), peak(work), target)


def agree(ours, theirs, tolerance):
    np.testing.assert_allclose(ours, theirs, rtol=tolerance, err_msg="The answers differ")


def survreg(samples, target=None, times=1.0):
    """R's fits of `samples`, checked against ours. Yields nothing where R is missing."""
    if not shutil.which("Rscript"):
        return
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "samples"
        np.array([(np.log(x), event) for x, event in samples]).tofile(file)
        script = Path(__file__).with_name("survreg.R")
        printed = subprocess.check_output(["Rscript", script, file, str(samples[0][0].size)], text=True)
    each, memory, *estimates = map(float, printed.split())
    agree(list(sc.fit(sc.Sample(*samples[0]), "weibull").params.values()), estimates, 1e-6)
    yield Timed("R `survreg.fit`", each * times, memory, target)


def weibull_fit(x, event, target):
    def ours():
        mu, sigma = sc.fit(sc.Sample(x, event), "weibull").params.values()
        return np.exp(mu), 1 / sigma

    def by_surpyval():
        return surpyval.Weibull.fit(x, c=1 - event).params

    def by_lifelines():
        fitted = WeibullFitter().fit(x, event)
        return fitted.lambda_, fitted.rho_

    def by_scipy():
        return stats.weibull_min.fit(stats.CensoredData.right_censored(x, ~event), floc=0)[::-2]

    peers = [("surpyval", by_surpyval, target), ("SciPy", by_scipy, None)]
    try:
        from lifelines import WeibullFitter

        peers.append(("lifelines", by_lifelines, None))
    except ImportError:
        pass
    yield timed("", ours)
    for name, theirs, goal in peers:
        agree(ours(), theirs(), 1e-3)
        yield timed(name, theirs, goal)
    yield from survreg([(x, event)] * max(100_000 // x.size, 1))


def small_fit():
    """Censored Weibull fit, n = 39"""
    return weibull_fit(*life_test(39, 16), 30)


def large_fit():
    """The same, n = 1,000,000, censored at random times"""
    return weibull_fit(*field_lives(1_000_000), 5)


def factors():
    """Tolerance factors from 100,000 fits, n = 39, r = 16, uncached"""
    generator, samples = np.random.default_rng(1), [life_test(39, 16, seed) for seed in range(2000)]
    yield timed("", lambda: sc.tolerance_factors("weibull", 39, 16, rng=generator, n_jobs=-1))
    yield from survreg(samples, 120, 100_000)

    def by_surpyval():
        return [surpyval.Weibull.fit(x, c=1 - event) for x, event in samples[:20]]

    yield timed("surpyval", by_surpyval, 15_000, 100_000 / 20)


def b10_interval():
    """Fit with a likelihood-ratio B10 interval, n = 39"""
    x, event = life_test(39, 16)

    def ours():
        return tuple(sc.fit(sc.Sample(x, event), "weibull").interval("B10", method="likelihood"))

    def theirs():
        return np.ravel(surpyval.Weibull.fit(x, c=1 - event).quantile_cb(0.1, method="lr"))

    agree(ours(), theirs(), 1e-3)
    yield timed("", ours)
    yield timed("surpyval", theirs, 20)


def modified(name, at, peer):
    """r* from a fit in hand. Its limits differ from the peer's plain ones, so our plain ones are compared."""
    lives = life_test(39, 39)[0]
    x, event = np.minimum(lives, 70), lives <= 70
    fit, model = sc.fit(sc.Sample(x, event), "weibull"), surpyval.Weibull.fit(x, c=1 - event)

    def theirs():
        return np.squeeze(peer(deepcopy(model)))  # a model remembers the bounds that it has found

    agree(np.transpose(tuple(fit.interval(name, at, method="likelihood"))), theirs(), 5e-3)
    yield timed("", lambda: fit.interval(name, at, method="modified"))
    yield timed("surpyval, likelihood ratio", theirs)


def modified_interval():
    """Modified likelihood-ratio B10 interval, n = 39, Type I"""
    return modified("quantile", 0.1, lambda model: model.quantile_cb(0.1, method="lr"))


def modified_band():
    """The same for a band of the cdf at 41 times"""
    times = np.geomspace(5, 150, 41)
    return modified("cdf", times, lambda model: model.cb(times, on="ff", method="lr"))


def censored_tolerance():
    """Fit with a two-sided tolerance interval, n = 100, censored at random times"""
    x, event = field_lives(100)

    def ours():
        return tuple(sc.tolerance_interval(sc.Sample(x, event), "weibull", kind="tails"))

    def theirs():
        return np.diag(surpyval.Weibull.fit(x, c=1 - event).quantile_cb([0.05, 0.95], method="lr"))

    # The peer has no tolerance interval. Its plain limits for the two quantiles come closest.
    agree(ours(), theirs(), 0.05)
    yield timed("", ours)
    yield timed("surpyval, likelihood ratio for two quantiles", theirs)


def return_level():
    """GEV return-level interval, n = 70, 10,000 draws"""
    generator = np.random.default_rng(1)
    maxima = stats.genextreme.rvs(-0.1, 10, 2, 70, random_state=generator)
    fitted = stats.genextreme.fit(maxima)

    def ours():
        return sc.fiducial_draws(maxima, "gev", rng=generator).interval("return_level", 100)

    def refits():
        samples = stats.genextreme.rvs(*fitted, (50, 70), random_state=np.random.default_rng(2))
        return [stats.genextreme.isf(0.01, *stats.genextreme.fit(sample)) for sample in samples]

    # The two intervals rest on different theories, so only their centres can be compared.
    agree(ours().estimate, stats.genextreme.isf(0.01, *fitted), 0.05)
    yield timed("", ours)
    yield timed("1,000 SciPy refits", refits, 200, 1000 / 50)


def copulas():
    """Four censored copulas by likelihood, n = 32,667"""
    x, failed = warranty_pairs(32_667)

    def ours():
        pairs = sc.Pairs(*x.T, *failed.T)
        return [sc.fit_copula(pairs, family).params["theta"] for family in FOUR_COPULAS]

    def theirs():
        censored = 1 - failed
        margins = [surpyval.Weibull.fit(x[:, i], censored[:, i]) for i in (0, 1)]
        return [
            family.fit(x, censored, margins=margins, rotation=turn).params[0]
            for turn in (0, 180)
            for family in (multivariate.Clayton, multivariate.Gumbel)
        ]

    agree(ours(), theirs(), 1e-3)
    yield timed("", ours)
    yield timed("surpyval", theirs, 5)


def em_step():
    """One EM step, 500 series × 225 months, 40% missing"""
    generator, size = np.random.default_rng(1), 500
    common = signal.lfilter([1], [1, -0.6], generator.normal(size=(226, 2)), axis=0)
    loadings = generator.normal(size=(size, 2))
    values = common @ loadings.T + generator.normal(size=(226, size))
    month = np.arange(226)[:, None] - generator.integers(0, 91, size)
    known = (month >= 0) & (month < 136)  # firms enter and leave
    series = Series(values * known, known, np.zeros(size, int), np.zeros((1, 0), bool))
    at, shrinkage = PrincipalComponents(series).start(2)

    def ours():
        return em.maximise(series, em.expect(series, at, shrinkage)[0], at.noise, at.transition, shrinkage)

    options = {"factor_multiplicities": 2, "idiosyncratic_ar1": False, "standardize": False}
    peer = DynamicFactorMQ(np.where(known, values, np.nan)[1:], **options)
    start = np.r_[loadings.ravel(), 0.6, 0, 0, 0.6, 1, 0, 1, np.ones(size)]  # the truth
    # The models differ in the series' own terms, and factors are known only up to rotation: compare spans.
    spans = em.expect(series, at, shrinkage)[0].mean, peer.smooth(start).smoothed_state.T
    agree(np.cos(linalg.subspace_angles(*(span - span.mean(axis=0) for span in spans))), 1, 0.05)
    yield timed("", ours)
    yield timed("statsmodels `DynamicFactorMQ`", lambda: peer._em_iteration(start), 100)


RACES = [
    small_fit,
    large_fit,
    factors,
    b10_interval,
    modified_interval,
    modified_band,
    censored_tolerance,
    return_level,
    copulas,
    em_step,
]


def rows(race):
    ours, *peers = race()
    for i, peer in enumerate(peers):
        ratio = peer.seconds / ours.seconds
        verdict = f"{peer.target:,}×, {'met' if ratio >= peer.target else 'missed'}" if peer.target else ""
        own = ("", "", "") if i else (race.__doc__, duration(ours.seconds), megabytes(ours.peak))
        yield *own, peer.name, duration(peer.seconds), megabytes(peer.peak), f"{rounded(ratio)}×", verdict


def main(*names):
    warnings.simplefilter("ignore")  # the peers' own
    chosen = [race for race in RACES if race.__name__ in names] or RACES
    columns = ("Work", "Ours", "Peak", "Peer", "Time", "Peak", "Ratio", "Target")
    table(columns, (row for race in chosen for row in rows(race)))
