"""The special paths of the simulations, each beside the general one. `core` times them with its own."""

import numpy as np
from arviz_stats.base import array_stats
from scipy import signal, special

from stats_core.families.standards import SEV
from stats_core.fitting.batch import fit_batch
from stats_core.numerics.roots import invert, newton_in_bracket
from stats_core.simulation import Type2, single_precision
from stats_core.simulation.chains import chain_quantiles


def pivots():
    """Fit 2,000 Weibull samples, n = 39, r = 16: single precision, and `fit_batch`"""
    design = Type2(39, 16)
    z = SEV.single_precision.order_statistics(39, 16, 2000, np.random.default_rng(1))
    batch = design.batch(z.T.astype(float), np.ones(16))
    return lambda: single_precision.fit(SEV, design, z), lambda: fit_batch(SEV, *batch)


def roots():
    """Invert a cdf at 2,000 points: `newton_in_bracket`, and SciPy's elementwise root finder"""
    shares = np.random.default_rng(1).uniform(0.001, 0.999, 2000)

    def miss(x):
        return special.ndtr(x) - shares, np.exp(-x * x / 2) / np.sqrt(2 * np.pi)

    return lambda: newton_in_bracket(miss, np.zeros(2000), -40, 40), lambda: invert(special.ndtr, shares)


def chain_errors():
    """Two quantiles of four chains of 2,500, with their errors: batch means, and ArviZ's `mcse`"""
    chains = signal.lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=(4, 2500)))
    levels = [0.025, 0.975]

    def by_arviz():
        for level in levels:
            array_stats.mcse(chains, method="quantile", prob=level)
        return np.quantile(chains, levels, method="weibull")

    # The errors are two noisy estimates of one number, so only the quantiles can be compared.
    return lambda: chain_quantiles(chains, levels)[0], by_arviz


RACES = pivots, roots, chain_errors
