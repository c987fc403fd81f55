"""Each job at its usual size and at ten times that."""

import warnings

import numpy as np
from measure import duration, megabytes, peak, seconds, table
from simulated import FOUR_COPULAS, field_lives, life_test, warranty_pairs

import stats_core as sc

FRESH = np.random.default_rng(1)  # a Generator, so that nothing is cached


def reading(rows):
    text = sc.Sample(*field_lives(rows), name="hours").to_frame().to_csv(index=False).encode()
    return lambda: sc.read_sample(text)


def fitting(family):
    def prepare(rows):
        sample = sc.Sample(*field_lives(rows))
        return lambda: sc.fit(sample, family).interval("B10")

    return prepare


def ranking(rows):
    sample = sc.Sample(*field_lives(rows))
    return lambda: sc.compare(sample)


def factors_by_draws(draws):
    return lambda: sc.tolerance_factors("weibull", 39, 16, draws=draws, rng=FRESH, n_jobs=-1)


def interval_by_units(family, lives):
    def prepare(n):
        values = lives(n)  # a new Sample each time, since the check of fit is kept with one
        return lambda: sc.tolerance_interval(sc.Sample(*values), family, rng=FRESH, n_jobs=-1)

    return prepare


def fiducial(draws):
    levels = sc.datasets.load("port_pirie")
    return lambda: sc.fiducial_draws(levels, "gev", draws=draws, rng=FRESH).interval("return_level", 100)


def copula_choice(n):
    x, failed = warranty_pairs(n)
    return lambda: sc.select_copula(sc.Pairs(*x.T, *failed.T), FOUR_COPULAS)


JOBS = {
    "Read a CSV file, rows": (reading, 100_000),
    "Weibull fit and B10 interval, rows": (fitting("weibull"), 100_000),
    "GLFP fit and B10 interval, rows": (fitting("glfp"), 100_000),
    "Rank the families, rows": (ranking, 100_000),
    "Tolerance factors, draws": (factors_by_draws, 100_000),
    "Weibull interval, Type II, units": (
        interval_by_units("weibull", lambda n: life_test(n, n // 2)),
        100_000,
    ),
    "Lognormal interval, random censoring, units": (interval_by_units("lognormal", field_lives), 100_000),
    "GEV return level, draws": (fiducial, 10_000),
    "Choose among four copulas, pairs": (copula_choice, 32_667),
}


def row(name, prepare, size):
    works = prepare(size), prepare(10 * size)
    times = [duration(seconds(work, budget=1)) for work in works]
    return f"{name} {size:,}", *times, *(megabytes(peak(work)) for work in works)


def main():
    warnings.simplefilter("ignore", sc.ResultWarning)
    table(
        ("Job and size", "Time", "At 10×", "Peak", "At 10×"), (row(name, *job) for name, job in JOBS.items())
    )
