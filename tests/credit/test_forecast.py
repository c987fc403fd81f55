import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import stats_core as sc
from stats_core import credit
from stats_core.base.errors import collect_warnings
from stats_core.credit.covariates.dynamics import Dynamics
from stats_core.credit.forecasting.paths import default_probabilities
from stats_core.simulation.counts import poisson_binomial

QUICK = {"replicates": 200, "refits": 10, "rng": 1}


@given(st.lists(st.floats(0, 1), min_size=1, max_size=40))
def test_poisson_binomial_matches_scipy(chances):
    expected = stats.poisson_binom(chances).pmf(np.arange(len(chances) + 1))
    np.testing.assert_allclose(poisson_binomial(np.array([chances]))[0], expected, atol=1e-12)


@given(st.floats(-25, 60), st.floats(-60, 60))
def test_constant_intensities_have_a_closed_form_that_never_passes_one(default, other):
    eta = np.tile(np.float32([default, other])[:, None], (12, 1, 1, 1))
    rates = np.exp(np.clip([default, other], -40, 40))
    expected = -rates[0] / rates.sum() * np.expm1(-rates.sum() * np.arange(1, 13))
    chances = default_probabilities(eta).ravel()
    np.testing.assert_allclose(chances, expected, rtol=6e-4)
    assert chances.max() <= 1


def by_hand(model, horizon, paths, rng):
    """Each path's probabilities, from the published tables alone. The factor starts at its estimate."""
    panel, lag, series, kappa = model.panel, model.lag, model.series, model.dynamics["persistence"]
    wide = panel.to_frame().pivot(index="period", columns="firm")
    levels = {}
    for name in panel.covariates:
        past = (
            wide[name][panel.at_risk.index].bfill()
            if name in panel.firm_covariates
            else wide[name].mean(axis=1).to_frame()
        )
        levels[name] = list(past.to_numpy()[-lag - 1 :])
    factors, surviving, chance = np.tile(model.factors.iloc[-1], (paths, 1)), 1.0, 0.0
    for _ in range(horizon):
        factors = factors @ model.transition.to_numpy().T + rng.normal(size=factors.shape)
        for name, path in levels.items():
            mean, noise, *loadings = series.loc[name].to_numpy().T
            change = mean + kappa[name] * (path[-1] - (path[-1 - lag] if lag else 0) - mean)
            change = change + factors @ loadings + noise * rng.normal(size=(paths, len(mean)))
            path.append(change + (path[-lag] if lag else 0))
        default, other = (
            np.exp(beta["intercept"] + sum(beta[name] * path[-1] for name, path in levels.items()))
            for _, beta in model.intensities["estimate"].unstack().iterrows()
        )
        chance = chance + surviving * default / (default + other) * (1 - np.exp(-default - other))
        surviving = surviving * np.exp(-default - other)
    return chance


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_paths_agree_with_a_plain_simulation(panel, lag):
    with collect_warnings():
        model = credit.fit(panel, lag=lag)
    chances = by_hand(model, 6, 1000, np.random.default_rng(0))
    forecast = model.forecast(6, sources="path", rng=1)
    totals, firms = chances.sum(axis=1), forecast.firms.xs(6, level="step")
    assert forecast.count.loc[6, "mean"] == pytest.approx(totals.mean(), abs=4 * totals.std() * np.sqrt(2e-3))
    assert forecast.variance.loc[6, "path"] == pytest.approx(totals.var(), rel=0.3)  # 4 standard errors
    outside = ((chances < firms["low"].to_numpy()) | (chances > firms["high"].to_numpy())).mean()
    assert outside == pytest.approx(0.1, abs=0.02)


def test_events_alone_give_the_poisson_binomial_interval(model):
    forecast = model.forecast(sources="event", **QUICK)
    chances = forecast.firms.xs(12, level="step")
    pmf = np.array([1.0])
    for p in chances["mean"]:
        pmf = np.convolve(pmf, [1 - p, p])
    assert list(forecast.interval()) == list(np.searchsorted(pmf.cumsum(), [0.05, 0.95]))
    np.testing.assert_allclose(forecast.distribution, pmf[: len(forecast.distribution)], atol=1e-12)
    assert forecast.interval().mc_error == (0, 0)
    assert (chances["low"] == chances["high"]).all()
    pd.testing.assert_frame_equal(forecast.count, forecast.naive)


def test_the_sources_add_up_to_the_variance_of_the_count(model):
    forecast = model.forecast(refits=10, rng=1)
    pmf = forecast.distribution
    centred = pmf.index.to_numpy() - pmf.index.to_numpy() @ pmf.to_numpy()
    variance, fourth = centred**2 @ pmf.to_numpy(), centred**4 @ pmf.to_numpy()
    assert forecast.variance.loc[12].sum() == pytest.approx(variance, abs=3 * np.sqrt(fourth / 1000))
    assert forecast.shares.sum(axis=1).to_numpy() == pytest.approx(1)
    assert (forecast.shares > 0).all(axis=None)
    assert forecast.interval().high > forecast.naive.loc[12, "high"]


def test_sources_change_the_width_but_not_the_mean(model):
    cases = [(), ("event",), ("path",), ("parameter",), ("event", "parameter"), ("path", "parameter")]
    forecasts = [model.forecast(sources=sources, **QUICK) for sources in cases]
    for sources, forecast in zip(cases, forecasts, strict=True):
        pd.testing.assert_series_equal(forecast.count["mean"], forecasts[0].count["mean"])
        assert tuple(forecast.variance.columns[forecast.variance.loc[12] > 1e-9]) == sources
        assert forecast.firms["high"].groupby("firm").diff().min() >= 0
        low, high = forecast.interval()
        assert low - 1e-4 <= forecast.interval().estimate <= high + 1e-4


def test_mean_intensities_match_the_mean_over_paths(model):
    future, rng = model._future(None, 8), np.random.default_rng(0)
    eta = np.hstack([future.log_intensities(model._estimate, future.shocks(20, rng)) for _ in range(100)])
    added = (
        future.log_mean_intensities(model._estimate)[:, 0]
        - future.log_intensities(model._estimate, future.calm())[:, 0]
    )
    np.testing.assert_allclose(np.median(eta.var(axis=1) / 2 / added, axis=-1), 1, atol=0.1)


def test_sectors_add_up_and_share_their_random_numbers(model):
    whole, sector = model.forecast(**QUICK), model.panel.at_risk["sector"]
    parts = [model.forecast(firms=sector == name, **QUICK) for name in sector.unique()]
    np.testing.assert_allclose(sum(part.count["mean"] for part in parts), whole.count["mean"], rtol=1e-5)
    np.testing.assert_allclose(sum(part.loss(level=0.9).draws for part in parts), whole.loss(level=0.9).draws)
    gone = model.panel.firms.difference(sector.index)[0]
    with pytest.warns(sc.ResultWarning, match="leaves out 1 chosen firm"):
        one = model.forecast(firms=[sector.index[3], gone], **QUICK)
    pd.testing.assert_frame_equal(one.firms, whole.firms.loc[[sector.index[3]]], rtol=1e-5)


def test_units_of_covariates_do_not_matter(frame, model):
    other = credit.fit(
        frame.assign(dtd=1e4 * frame["dtd"] - 7, tbill=frame["tbill"] / 100), links={"dtd": "tbill"}
    )
    ours = other.forecast(scenario={"tbill": 0.01}, **QUICK).firms
    pd.testing.assert_frame_equal(ours, model.forecast(scenario={"tbill": 1}, **QUICK).firms, rtol=1e-3)


def test_refits_are_kept_and_a_stopped_run_goes_on(panel, monkeypatch):
    calls, refit = [], Dynamics.refit
    monkeypatch.setattr(Dynamics, "refit", lambda *arguments: calls.append(1) or refit(*arguments))

    def stop(done, total):
        if done > 5:
            raise KeyboardInterrupt

    model = credit.fit(panel)
    with pytest.raises(KeyboardInterrupt):
        model.forecast(replicates=200, refits=20, rng=1, progress=stop)
    resumed = model.forecast(replicates=200, refits=20, rng=1)
    model.forecast(6, {"tbill": 1}, replicates=200, refits=20, rng=1)
    assert len(calls) == 21  # only the refit in hand was lost
    pd.testing.assert_frame_equal(
        resumed.firms, credit.fit(panel).forecast(replicates=200, refits=20, rng=1).firms
    )


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_a_seed_gives_one_answer_on_any_back_end(panel, backend):
    options = {"replicates": 200, "refits": 7, "bootstrap": "weights", "rng": 5}
    with joblib.parallel_config(backend=backend):
        parallel = credit.fit(panel).forecast(n_jobs=2, **options)
    pd.testing.assert_frame_equal(parallel.firms, credit.fit(panel).forecast(**options).firms)


def test_results_pickle_and_print(model):
    forecast = model.forecast(scenario={"dtd": -1}, **QUICK)
    for result in (
        model.panel,
        model,
        forecast,
        forecast.interval(),
        forecast.loss(level=0.9),
        forecast.scenario,
    ):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        assert result._repr_html_().startswith("<div")


def test_loss(model):
    forecast = model.forecast(**QUICK)
    unit = forecast.loss(2, lgd=0.5, level=0.95)
    assert unit.expected == pytest.approx(forecast.count.loc[12, "mean"])
    assert unit.value_at_risk == forecast.interval().high
    assert unit.expected_shortfall == pytest.approx(np.sort(unit.draws)[-10:].mean())
    exposure = model.panel.at_risk["exposure"]
    expected = 0.6 * exposure @ forecast.firms["mean"].xs(12, level="step")
    for given_as in ("exposure", exposure[::-1], exposure.to_dict()):
        assert forecast.loss(given_as, level=0.9).expected == pytest.approx(expected)
    with pytest.raises(sc.DataError, match=f"for firm {exposure.index[0]}, got nothing"):
        forecast.loss(exposure.iloc[1:])
    with pytest.raises(sc.DataError, match="lgd: expected a number from 0 to 1"):
        forecast.loss(lgd=60)
    with pytest.warns(sc.ResultWarning, match="Use at least 1,000"):
        forecast.loss()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 0}, "horizon: expected"),
        ({"sources": ["paths"]}, "Did you mean 'path'"),
        ({"confidence": 90}, "write 0.9"),
        ({"replicates": 50, "confidence": 0.99}, "at least 2,000"),
        ({"replicates": 10**6}, "GB"),
        ({"firms": ["Acme"]}, "no firm 'Acme'"),
        ({"firms": []}, "none of those chosen"),
        ({"firms": [True, False]}, "flags with no index"),
        ({"scenario": {"oil": 1}}, "got 'oil'"),
        ({"scenario": {"tbill": [1, 2]}}, "each of 12 steps, got 2"),
        ({"scenario": {"tbill": np.nan}}, "finite number"),
        ({"scenario": {"tbill": 1e30}}, "own units"),
        ({"scenario": "crash"}, "expected a dictionary"),
    ],
)
def test_bad_requests(model, options, message):
    with pytest.raises(sc.DataError, match=message):
        model.forecast(**options)


@pytest.mark.parametrize(
    "columns", [[], ["dtd"], ["tbill"], ["age", "size"], ["dtd", "age", "size", "tbill"]]
)
def test_any_mix_of_covariates(frame, columns):
    table = frame.assign(age=frame.groupby("firm").cumcount(), size=frame["firm"] % 5)
    model = credit.fit(table[["firm", "period", "event", *columns]], factors="auto")
    forecast = model.forecast(scenario=dict.fromkeys(columns, 0.1), **QUICK)
    assert 0 < forecast.interval().estimate < forecast.interval().high < 50
    assert len(model.series) == len(model._dynamics.series.group)
    if "age" in columns:
        expected = model.panel.at_risk["age"].mean() + np.arange(1, 13)
        np.testing.assert_allclose(model.expected_covariates()["age"], expected)


def test_missing_values_barely_move_the_forecast(frame, model):
    rng = np.random.default_rng(0)
    holed = frame.assign(dtd=frame["dtd"].mask((rng.random(len(frame)) < 0.1) & (frame["event"] == 0)))
    with collect_warnings() as heard:
        forecast = credit.fit(
            holed.drop(holed.index[holed["period"].eq(50) & holed["event"].eq(0)])
        ).forecast(**QUICK)
    assert any("missing in the last period" in text for text in heard)
    assert forecast.interval().estimate == pytest.approx(model.forecast(**QUICK).interval().estimate, rel=0.2)
