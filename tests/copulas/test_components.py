import pickle

import numpy as np
import pytest
from scipy import stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.copulas import fit_t_copula, pair_matrix, simulate_fleet


@pytest.fixture(scope="module")
def fleet():
    return simulate_fleet(6000, rng=1)


@pytest.fixture(scope="module")
def model(fleet):
    return fit_t_copula(fleet)


def test_the_fleet_is_labelled_and_has_the_published_shares():
    claims = simulate_fleet(rng=2)
    assert claims.attrs["simulated"]
    assert claims["car"].nunique() == 32_667
    counts = claims["component"].value_counts()
    published = {"spark plugs": 1883, "ignition coil": 1745, "computer": 1646, "oxygen sensor": 10_178}
    # Horizons vary about the one at which the shares are set, which moves them by a few percent.
    assert counts[list(published)].tolist() == pytest.approx(list(published.values()), rel=0.1)
    assert simulate_fleet(rng=2, claimants_only=True).equals(claims.dropna().reset_index(drop=True))


def test_the_matrix_holds_each_pairs_own_choice(fleet):
    families, parts = ["gaussian", "survival-gumbel"], sc.Components.from_claims(fleet)
    table = pair_matrix(fleet, families, confidence=0.9)
    assert len(table) == 10
    pair = parts.pair("computer", "spark plugs")
    alone = sc.copulas.compare_copulas(pair, families).best
    row = table.loc[pair.names]
    assert (row["family"], row["joint_failures"]) == (alone.family, pair.joint_failures)
    assert list(row[["tau", "low", "high"]]) == [alone.tau, *alone.interval(confidence=0.9)]


def test_a_pair_with_no_fit_keeps_its_row():
    rng = np.random.default_rng(3)
    times = {name: rng.weibull(2, 40) for name in "abc"}
    with pytest.warns(sc.ResultWarning, match="2 of 3 pairs"):
        table = pair_matrix(sc.Components(times, {"c": np.zeros(40)}), "frank")
    assert table["tau"].notna().tolist() == [True, False, False]
    assert "'c' never failed" in table["note"].iloc[2]


def test_the_t_copula_recovers_the_fleet(fleet, model):
    for (x, y), tau in fleet.attrs["tau"].items():
        assert model.tau.loc[x, y] == pytest.approx(tau, abs=3.5 * model.se.loc[x, y])
    assert 3 < model.df < 5.5
    assert np.linalg.eigvalsh(model.correlation)[0] > 0
    assert repr(pickle.loads(pickle.dumps(model))) == repr(model)


def test_failure_counts_match_scipy_and_the_margins(model):
    counts = model.failure_counts(1825, rng=1)
    shares = np.array([margin.cdf(1825) for margin in model.margins.values()])
    joint = stats.multivariate_t(shape=np.ascontiguousarray(model.correlation), df=model.df)
    every = joint.cdf(stats.t(model.df).ppf(shares), random_state=1)
    assert counts.loc[5, "probability"] == pytest.approx(every, abs=3.5 * counts.loc[5, "mc_error"])
    assert counts["probability"].sum() == pytest.approx(shares.sum(), abs=3 * counts["mc_error"].sum())
    assert counts.loc[[1, 5], "independent"].tolist() == pytest.approx(
        [1 - (1 - shares).prod(), shares.prod()]
    )


def test_two_components_give_the_bivariate_fit():
    eyes = sc.datasets.load("retinopathy")
    pair = sc.fit_copula(eyes, "t")
    both = fit_t_copula(eyes, df=pair.params["df"])
    assert (both.tau.iloc[0, 1], both.loglik) == pytest.approx((pair.tau, pair.loglik), abs=1e-3)


def test_pairs_that_contradict_each_other_are_made_positive_definite():
    # Each unit shows two of three parts: a goes with b and with c, but b goes against c.
    rng = np.random.default_rng(4)
    a, noise, group = rng.normal(size=300), rng.normal(0, 0.2, (2, 300)), np.arange(300) % 3
    times = {"a": a, "b": a + noise[0], "c": np.where(group == 0, -a, a) + noise[1]}
    events = {name: group != i for i, name in enumerate(times)}
    parts = sc.Components({name: np.where(events[name], times[name], -9) for name in times}, events)
    with collect_warnings():
        model = fit_t_copula(parts, "normal", df=20)
    assert "positive definite" in model.warnings[-1]
    assert np.linalg.eigvalsh(model.correlation)[0] > 0
    assert np.diag(model.correlation) == pytest.approx(1)
