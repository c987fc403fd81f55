"""The parts that every topic's simulation is built from."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import stats_core as sc
from stats_core.base.errors import warn
from stats_core.simulation.censoring import CensoringTimes
from stats_core.simulation.chains import chain_quantiles
from stats_core.simulation.quantiles import quantile_with_error
from stats_core.simulation.refit import monte_carlo_test, simulate_and_refit


@given(st.integers(0, 1000), st.floats(0.01, 0.99))
def test_quantiles_are_numpys(seed, level):
    draws = np.random.default_rng(seed).poisson(20, (137, 2)).astype(float)
    for discrete, method in ((False, "weibull"), (True, "inverted_cdf")):
        found, _ = quantile_with_error(draws, level, discrete=discrete)
        assert found == pytest.approx(np.quantile(draws, level, axis=0, method=method))


def test_the_error_of_a_quantile_is_its_spread_over_runs():
    found, errors = quantile_with_error(np.random.default_rng(1).normal(size=(2000, 800)), 0.975)
    assert errors.mean() == pytest.approx(found.std(), rel=3 / np.sqrt(2 * 800))


def test_infinite_draws_give_an_infinite_quantile_or_leave_it_alone():
    draws = np.r_[np.full(100, -np.inf), np.arange(800.0), np.full(100, np.inf)]
    found, errors = quantile_with_error(draws, [0.05, 0.5, 0.95])
    assert found.tolist() == [-np.inf, 399.5, np.inf]
    assert errors[0] == errors[2] == 0 < errors[1]


def test_the_error_of_a_chains_quantile_is_its_spread_over_runs():
    runs = signal.lfilter([1], [1, -0.8], np.random.default_rng(2).normal(size=(200, 4, 1000)))
    found, errors = np.array([chain_quantiles(run, [0.9]) for run in runs])[..., 0].T
    assert errors.mean() == pytest.approx(found.std(), rel=3 / np.sqrt(2 * 200))


def test_drawn_censoring_times_keep_the_known_ones_and_follow_the_true_distribution():
    generator = np.random.default_rng(3)
    lives, stops = generator.exponential(size=20_000), generator.uniform(0, 2, 20_000)
    time, censored = np.minimum(lives, stops), stops < lives
    drawn = CensoringTimes.estimate(time, censored).draw(time, censored, generator)
    assert (drawn >= time).all()
    assert (drawn[censored] == stops[censored]).all()
    assert stats.kstest(drawn, stats.uniform(0, 2).cdf).statistic < 0.02


def fussy(generator, share):
    warn("This concerns simulated data.")
    if (value := generator.random()) < share:
        raise sc.FitError("Too small.")
    return value


def test_refusals_are_counted_whatever_the_number_of_workers():
    one, two = (simulate_and_refit(fussy, 0.3, total=400, block=7, rng=1, n_jobs=jobs) for jobs in (1, 2))
    assert one == two
    assert len(one.refusals) == 400 - len(one.results) == pytest.approx(120, abs=4 * np.sqrt(84))
    assert one.check_losses("trials failed", least=10, tolerated=0.5) == []
    assert "Too small." in one.check_losses("trials failed", least=10)[0]
    with pytest.raises(sc.FitError, match="leaves too few"):
        one.check_losses("trials failed", least=390)


def test_a_monte_carlo_test_keeps_its_level_exactly():
    values = np.random.default_rng(4).normal(size=20)
    pvalues = [monte_carlo_test("", value, np.delete(values, i), ()).pvalue for i, value in enumerate(values)]
    assert sorted(pvalues) == pytest.approx(np.arange(1, 21) / 20)
