"""The covariate model, against dense Gaussian algebra and the values that simulated the data."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import stats_core as sc
from stats_core import credit
from stats_core.credit import market
from stats_core.credit.covariates import em
from stats_core.credit.covariates.dynamics import simulate_history
from stats_core.credit.covariates.series import Series
from stats_core.credit.covariates.start import PrincipalComponents

GROUP = np.array([0, 0, 0, 1, 1, 2])
LINKS = np.array([[True], [False], [False]])


def case(seed, r, periods=14):
    """Six series with gaps and an empty period, and parameters for them."""
    rng = np.random.default_rng(seed)
    known = rng.random((periods, 6)) < 0.85
    known[:4], known[6] = True, False
    slopes = np.array([rng.uniform(-0.5, 0.8, 3), [0.4, 0, 0]])
    noise, transition = rng.uniform(0.3, 2, 6), rng.uniform(-0.4, 0.4, (r, r))
    at = em.Parameters(slopes, rng.normal(size=(1 + r, 6)), np.zeros((1 + r, 3)), noise, transition)
    values = simulate_history(Series(rng.normal(size=known.shape), known, GROUP, LINKS), at, rng)
    return Series(values, known, GROUP, LINKS), at


def dense(series, at):
    """The log likelihood, and the mean and covariance of all the factors, from one large normal."""
    x, known, r = series.values, series.known, len(at.transition)
    periods = len(x) - 1
    errors = x[1:] - at.slopes[0, GROUP] * x[:-1] - at.slopes[1, GROUP] * x[:-1, -1:] - at.own[0]
    seen = (known[1:] & known[:-1] & (known[:-1, -1:] | (GROUP != 0))).ravel()
    spread = np.linalg.inv(np.eye(periods * r) - np.kron(np.eye(periods, k=-1), at.transition))
    prior, loadings = spread @ spread.T, np.kron(np.eye(periods), at.own[1:].T)[seen]
    covariance = loadings @ prior @ loadings.T + np.diag(np.tile(at.noise, periods)[seen])
    gain = np.linalg.solve(covariance, loadings @ prior).T
    loglik = stats.multivariate_normal(cov=covariance).logpdf(errors.ravel()[seen])
    posterior = (prior - gain @ loadings @ prior).reshape(periods, r, periods, r)
    return loglik, (gain @ errors.ravel()[seen]).reshape(periods, r), posterior


@given(st.integers(0, 10**6), st.integers(0, 3))
def test_the_smoother_and_likelihood_match_a_dense_calculation(seed, r):
    series, at = case(seed, r)
    (factors, loglik), (expected, mean, posterior) = em.expect(series, at, None), dense(series, at)
    t = np.arange(len(mean))
    assert loglik == pytest.approx(expected, abs=1e-8)
    np.testing.assert_allclose(factors.mean, mean, atol=1e-8)
    np.testing.assert_allclose(factors.covariance, posterior[t, :, t], atol=1e-8)
    np.testing.assert_allclose(factors.lagged, posterior[t[1:], :, t[:-1]].sum(axis=0), atol=1e-8)


@given(st.integers(0, 10**6), st.integers(0, 2), st.sampled_from([1e-9, 4.0]))
def test_em_never_lowers_the_likelihood(seed, r, strength):
    series, at = case(seed, r, periods=40)
    shrinkage = em.Shrinkage(np.full(3, strength), np.ones(3), strength)
    trace = []
    for _ in range(20):
        factors, objective = em.expect(series, at, shrinkage)
        trace.append(objective if strength > 1 else em.expect(series, at, None)[1])
        at = em.maximise(series, factors, at.noise, at.transition, shrinkage)
    assert np.diff(trace).min() > -1e-5
    assert trace[-1] > trace[0]


def test_a_general_optimiser_cannot_improve_on_em():
    series, at = case(3, 1, periods=60)
    shrinkage = em.Shrinkage(np.full(3, 4.0), np.ones(3), 4.0)
    at, trace, converged = em.iterate(series, at, shrinkage)

    def loss(v):
        slopes = at.slopes + np.array([v[:3], [v[3], 0, 0]])
        own, pooled = at.own + v[4:16].reshape(2, 6), at.pooled + v[16:22].reshape(2, 3)
        moved = em.Parameters(slopes, own, pooled, at.noise * np.exp(v[22:28]), at.transition + v[28])
        return -em.expect(series, moved, shrinkage)[1]

    assert converged
    assert -optimize.minimize(loss, np.zeros(29), tol=1e-3).fun - trace[-1] < 3 * em.TOLERANCE


def test_simulated_parameters_are_recovered():
    generator = np.random.default_rng(0)
    world = market.Market(3271, generator)
    model = credit.fit(world.run(228, generator), factors="auto", links={"dtd": "tbill"})
    beta = model.intensities
    assert (np.abs(beta["estimate"] - market.COEFFICIENTS.ravel()) < 3.5 * beta["se"]).all()
    assert model.criterion.idxmin() == 2
    # Three standard errors: 0.002 from 170,000 pairs, with as much bias; about 0.04 from 224.
    assert (np.abs(model.dynamics["persistence"] - market.REVERSION) < [0.01, 0.01, 0.12, 0.12]).all()
    assert np.trace(model.transition) == pytest.approx(np.trace(market.TRANSITION), abs=0.26)
    dtd = model.series.loc["dtd"]
    firms = dtd.index.to_numpy(int) - 1
    assert np.median(dtd["noise"] / world.noise[firms, 0]) == pytest.approx(1, abs=0.02)
    assert dtd["mean"].mean() == pytest.approx(0.03, abs=0.15)
    ours, true = dtd.filter(like="factor").to_numpy(), world.loadings[firms, 0]
    assert np.corrcoef((ours @ ours.T).ravel(), (true @ true.T).ravel())[0, 1] > 0.7


def test_scale_and_sign_are_fixed(model):
    series = model.series
    loadings = series.filter(like="factor").div(series["noise"], axis=0).to_numpy()
    information = loadings.T @ loadings
    assert abs(information[0, 1]) < 1e-8 * information[1, 1] < 1e-8 * information[0, 0]
    assert (loadings.sum(axis=0) > 0).all()


def test_a_short_history_gets_its_covariates_pooled_values(frame):
    last = frame[frame["period"] > 95].drop_duplicates("period").sort_values("period")
    newcomer = last.assign(firm=9999, event=0, dtd=[3, 3, 3, 3.5, 4.5])
    dtd = credit.fit(pd.concat([frame, newcomer])).series.loc["dtd"]
    assert dtd["noise"].quantile(0.05) < dtd.loc[9999, "noise"] < dtd["noise"].max()
    assert abs(dtd.loc[9999, "mean"] - dtd["mean"].median()) < 0.3  # its own data say 2


def test_refits_spread_as_the_theory_says(model):
    generator, dynamics = np.random.default_rng(0), model._dynamics
    refits = [dynamics.refit(generator) for _ in range(40)]
    assert all(converged for _, converged in refits)
    kappa, pairs = dynamics.estimate.slopes[0, 2], dynamics.series.count[-2]
    spread = np.std([at.slopes[0, 2] for at, _ in refits])
    assert 0.65 < spread / np.sqrt((1 - kappa**2) / pairs) < 1.7  # the large-sample value is a little low


def test_no_matrix_has_two_sides_of_series():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(12, 100_000)) + rng.normal(size=(12, 1))  # such a matrix would take 80 GB
    series = Series(values, rng.random(values.shape) < 0.8, np.zeros(100_000, int), np.zeros((1, 0), bool))
    assert em.iterate(series, *PrincipalComponents(series).start(1))[2]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"lag": 97}, sc.FitError, "Too short a history of 'dtd'"),
        ({"lag": 500}, sc.FitError, "Too short a history of 'dtd'"),
        ({"lag": -1}, sc.DataError, "lag: expected"),
        ({"lag": 92, "factors": 5}, sc.FitError, "can bear 2 factors"),
        ({"factors": "many"}, sc.DataError, "factors: expected"),
        ({"links": {"tbill": "dtd"}}, sc.DataError, "links: expected a firm covariate"),
    ],
)
def test_impossible_models(panel, options, error, message):
    with pytest.raises(error, match=message):
        credit.fit(panel, **options)


def test_a_covariate_that_repeats_at_the_lag_is_named(frame):
    with pytest.raises(sc.FitError, match="'season' repeats itself at lag 3"):
        credit.fit(frame.assign(season=frame["period"] % 3))
