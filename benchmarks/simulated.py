"""Simulated data for the benchmarks, as values and whether each is a failure."""

import numpy as np

import stats_core as sc

FOUR_COPULAS = ["clayton", "gumbel", "survival-clayton", "survival-gumbel"]


def life_test(n, r, seed=1):
    """Weibull lives in random order, censored at the r-th failure."""
    lives = 100 * np.random.default_rng(seed).weibull(1.5, n)
    end = np.partition(lives, r - 1)[r - 1]
    return np.minimum(lives, end), lives <= end


def field_lives(n):
    """Weibull lives, half of them censored at random times."""
    lives, stops = 100 * np.random.default_rng(1).weibull(1.5, (2, n))
    return np.minimum(lives, stops), lives <= stops


def warranty_pairs(n):
    """Two Weibull lives a unit, Gumbel with τ = 0.4, about 90% censored at the unit's own age."""
    lives = (-np.log1p(-sc.copulas.Copula("gumbel", 0.4).sample(n, rng=1))) ** (1 / np.array([1.3, 1.6]))
    ages = np.random.default_rng(1).uniform(0.08, 0.34, (n, 1))
    return 1000 * np.minimum(lives, ages), lives <= ages
