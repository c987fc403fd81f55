"""What holds for every sampler: seeds, invariance, export, and the refusal of bad input."""

import pickle

import joblib
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.fiducial.methods import methods_for
from stats_core.fiducial.samplers.failures import FAMILY_NAMES

Y = np.random.default_rng(0).weibull(1.5, 30).round(2) + 1
SAMPLERS = [
    ("weibull", "ml"),
    ("lev", "gls-rss"),
    ("gev", "inversion"),
    ("gpd", "inversion"),
    ("gev", "gibbs"),
]
every_sampler = pytest.mark.parametrize(("family", "method"), SAMPLERS)
any_sampler = st.sampled_from([(name, method) for name in FAMILY_NAMES for method in methods_for(name)])


def quietly(*arguments, **options):
    with collect_warnings():
        return sc.fiducial_draws(*arguments, **options)


def same(a, b):
    return a.to_frame().equals(b.to_frame())


@every_sampler
def test_a_seed_gives_the_same_draws_however_the_run_is_cut(family, method):
    whole, part = quietly(Y, family, method, 2400, 5, burn_in=30), quietly(Y, family, method, 400, 5)
    with collect_warnings():
        assert same(part.resize(2400, burn_in=30), whole)
        assert same(whole.resize(400, part.burn_in), part)
    assert same(quietly(Y, family, method, 2400, 5, burn_in=30, n_jobs=2), whole)
    assert not same(quietly(Y, family, method, 400, 6), part)
    assert np.unique(whole.params["sigma"]).size == 2400


def test_worker_processes_continue_a_run():
    with joblib.parallel_config(backend="loky", n_jobs=2):
        continued = quietly(Y, "gev", draws=1000, rng=1).resize(3000)
    assert same(continued, quietly(Y, "gev", draws=3000, rng=1))


@given(any_sampler, st.sampled_from([1e-9, 0.3, 1e12]))
def test_units_row_order_and_counts_change_nothing(sampler, unit):
    values, counts = np.unique(Y, return_counts=True)
    plain = quietly(Y, *sampler, 200, 0, burn_in=0)
    other = quietly(sc.Sample(unit * values[::-1], count=counts[::-1]), *sampler, 200, 0, burn_in=0)
    assert other.values("quantile", 0.3) / unit == pytest.approx(plain.values("quantile", 0.3), rel=1e-4)


@given(st.sampled_from(["gev", "gpd", "weibull3"]), st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=12))
@example("weibull3", [0, 1, 1e-278, -1])
@example("gpd", [0, 1e-12, 2e-12, 3e-12, 1e6])
def test_any_values_give_finite_draws_or_a_clear_error(family, values):
    for method in methods_for(family):
        try:
            draws = quietly(values, family, method, 800, 0, burn_in=0)
        except (sc.DataError, sc.FitError):
            continue
        assert np.isfinite(draws.to_frame().to_numpy()).all()
        assert (draws.params["sigma"] > 0).all()
        low, high = draws.interval("quantile", 0.5)
        assert low <= high


@every_sampler
def test_results_pickle_print_export_and_cannot_be_changed(family, method):
    draws = quietly(Y, family, method, 1001, 0)
    assert draws.params["mu"].shape == (4, 251)
    copy = pickle.loads(pickle.dumps(draws))
    assert same(copy, draws)
    assert repr(copy) == repr(draws)
    assert "1,004 fiducial draws" in draws._repr_html_()
    assert draws.to_frame().query("chain == 2 and draw == 7")["sigma"].item() == draws.params["sigma"][2, 7]
    assert np.array_equal(draws.to_arviz().posterior["sigma"].sel(chain=2), draws.params["sigma"][2])
    with pytest.raises(AttributeError):
        draws.method = "other"
    with pytest.raises(ValueError, match="read-only"):
        copy.params["mu"][0, 0] = 0


@pytest.mark.parametrize(("family", "method"), [("weibull", "ml"), ("weibull3", "gibbs")])
def test_the_simulation_error_is_the_spread_over_seeds(family, method):
    found = [quietly(Y, family, method, 1800, seed, burn_in=50).interval("sigma") for seed in range(25)]
    spread = np.std([tuple(interval) for interval in found], axis=0, ddof=1)
    ratio = np.mean([interval.mc_error for interval in found], axis=0) / spread
    assert ((ratio > 0.6) & (ratio < 1.6)).all()


def test_progress_is_reported_and_can_stop_the_work():
    seen = []

    def progress(done, total):
        seen.append((done, total))
        if done == 2000:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sc.fiducial_draws(Y, "gev", progress=progress)
    assert seen == [(0, 10_000), (1000, 10_000), (2000, 10_000)]


def test_a_test_stopped_at_a_time_is_approximate():
    with pytest.warns(sc.ResultWarning, match="stopped at a time"):
        draws = sc.fiducial_draws(sc.Sample(np.minimum(Y, 2.205), event=Y < 2.205), "weibull", rng=0)
    assert not draws.interval("mu").exact


@pytest.mark.parametrize(
    ("data", "family", "options", "cause"),
    [
        (Y, "glfp", {}, "family: expected one of"),
        (Y, "gev", {"method": "ml"}, "'inversion', 'gibbs'"),
        (Y, "weibull", {"method": "gibbs"}, "'ml', 'gls'"),
        (Y, "gev", {"sign": "positive"}, "only method='gibbs'"),
        (Y, "gev", {"method": "gibbs", "sign": "up"}, "sign: expected"),
        (Y, "gev", {"threshold": 1}, "threshold"),
        (Y, "gpd", {"threshold": 99}, "threshold"),
        (Y, "gev", {"draws": 3}, "draws: expected"),
        (Y, "gev", {"draws": 1e9}, "draws: expected"),
        (Y, "gev", {"burn_in": -1}, "burn_in: expected"),
        (Y - 2, "weibull", {}, "above 0|positive"),
        ([1, 2, 3, 3], "gev", {}, "at least 4 different"),
        ([2, 2, 2], "normal", {}, "different|same"),
        ([1, 2], "normal", {"method": "gls-rss"}, "needs 3 failures"),
        (np.arange(60_000), "normal", {"method": "gls"}, "Use 'ml'"),
        (sc.Sample([1, 2, 3, 4], event=[1, 0, 1, 1]), "weibull", {}, "stopped together"),
        (sc.Sample([2, 3, 4, 5], entry=[1, 1, 0, 0]), "weibull", {}, "Fit.interval"),
    ],
)
def test_bad_requests_name_the_cause(data, family, options, cause):
    with pytest.raises((sc.DataError, sc.FitError), match=cause):
        sc.fiducial_draws(data, family, **options)


def test_bad_questions_name_the_cause():
    weibull, gev = quietly(Y, "weibull", draws=1000), quietly(Y, "gev", draws=1000)
    both = sc.contrast(weibull, weibull)
    for ask, cause in (
        (lambda: weibull.interval("xi"), "also 'linear'"),
        (lambda: weibull.interval("mu", 0.9), "takes none"),
        (lambda: weibull.interval("linear", [1]), "each of mu, sigma"),
        (lambda: weibull.interval("mu", confidence=0.999), "at least 20,000"),
        (lambda: weibull.pvalue("quantile", 1, [0.1, 0.2]), "one number"),
        (lambda: weibull.region().contains(0, -1), "above 0"),
        (gev.region, "two-parameter"),
        (lambda: sc.contrast(weibull, gev), "log scale"),
        (lambda: sc.contrast(weibull, Y), "draws_b"),
        (lambda: both.interval("quantile_difference"), "needs a probability"),
        (lambda: both.interval("scale_ratio", 0.9), "takes none"),
        (lambda: both.interval("log_odds_ratio", -1), "undefined"),
    ):
        with pytest.raises((sc.DataError, sc.FitError), match=cause):
            ask()
