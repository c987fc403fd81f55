import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import signal, stats

import stats_core as sc
from stats_core.simulation.chains import autocorrelation, density

NOISE = np.random.default_rng(0).normal(size=(4, 5000))
SLOW = signal.lfilter([1], [1, -0.8], NOISE)  # worth (1 − 0.8)/(1 + 0.8) of its length


def test_diagnostics_match_the_theory_of_an_autoregression():
    chains = sc.Chains({"noise": NOISE, "slow": SLOW, "tiny": 1e-30 * SLOW})
    assert chains.warnings == ()
    assert chains.diagnostics()["ess_bulk"].tolist() == pytest.approx([20_000, 2222, 2222], rel=0.15)
    assert autocorrelation(SLOW, 5) == pytest.approx(0.8 ** np.arange(6), abs=0.03)
    assert tuple(chains.interval("noise")) == pytest.approx((-1.96, 1.96), abs=0.07)


def test_short_chains_get_rough_limits():
    with pytest.warns(sc.ResultWarning, match="Use at least 400"):
        assert tuple(sc.Chains(NOISE[0, :10]).interval("x")) == (NOISE[0, :10].min(), NOISE[0, :10].max())


def test_density():
    x, height = density(NOISE, -3, 3)
    assert height == pytest.approx(stats.norm.pdf(x), abs=0.02)


@pytest.mark.parametrize(
    ("draws", "doubt"),
    [
        (NOISE + np.arange(4)[:, None], "disagree"),
        (NOISE[0] + np.linspace(0, 2, 5000), "disagree"),
        (np.vstack([NOISE[:3], np.zeros(5000)]), "Chain 3 is stuck"),
        (np.ones((2, 100)), "stuck"),
        (SLOW[:, :300], "worth only"),
    ],
)
def test_bad_chains_are_doubted(draws, doubt):
    assert any(doubt in text for text in sc.Chains(draws).warnings)


def test_burn_in_removes_a_bad_start():
    draws = NOISE + 30 * np.exp(-np.arange(5000) / 100)
    assert sc.Chains(draws).warnings
    assert sc.Chains(draws, burn_in=800).warnings == ()
    assert np.array_equal(sc.Chains(sc.Chains(draws, 800)).params["x"], draws)


def test_every_form_gives_the_same_chains():
    chains = sc.Chains(np.stack([NOISE, SLOW], axis=2))
    assert list(chains.params) == ["x[0]", "x[1]"]
    shuffled = chains.to_frame().sample(frac=1, random_state=0).sort_values("chain", kind="stable")
    for other in (
        sc.Chains(chains.to_arviz()),
        sc.Chains(dict(chains.params)),
        sc.Chains.from_table(shuffled),
    ):
        assert other.to_frame().equals(chains.to_frame())


def test_fiducial_draws_keep_their_doubts_and_lose_a_known_threshold():
    y = np.random.default_rng(1).random(40)
    with pytest.warns(sc.ResultWarning):
        collapsed = sc.fiducial_draws(y, "gpd", "gibbs", 1000, 0, threshold=0, sign="positive")
    chains = sc.Chains(sc.Chains(collapsed), burn_in=10)
    assert list(chains.params) == ["sigma", "xi"]
    assert collapsed.warnings[0] in chains.warnings
    assert (collapsed.trusted, chains.trusted, sc.Chains(NOISE).trusted) == (False, False, True)


def test_parameters_may_be_called_chain_or_draw():
    chains = sc.Chains({"draw": NOISE, "chain": SLOW})
    assert np.array_equal(chains.to_frame()["chain"], np.repeat(range(4), 5000))
    assert np.array_equal(sc.Chains.from_table(chains.to_frame()).params["draw_"], NOISE)
    assert np.array_equal(chains.to_arviz().posterior["chain_"], SLOW)


@pytest.mark.parametrize(
    ("draws", "cause"),
    [
        (NOISE.T, "transpose"),
        ({}, "none"),
        ({"a": NOISE, "b": NOISE[:2]}, "b: expected the shape"),
        ([[1, 2], [1]], "equally long"),
        (np.where(NOISE > 3, np.nan, NOISE), "not a finite number"),
        (sc.Chains(NOISE).to_frame(), "from_table"),
    ],
)
def test_bad_arrays_name_the_cause(draws, cause):
    with pytest.raises(sc.DataError, match=cause):
        sc.Chains(draws)


def test_chains_in_a_table_must_be_equally_long():
    with pytest.raises(sc.DataError, match="4,999 and 5,000"):
        sc.Chains.from_table(sc.Chains(NOISE).to_frame().iloc[1:])


def test_autocorrelations_are_those_of_arviz():
    expected = array_stats.autocorr(SLOW)[:, :31]
    assert autocorrelation(SLOW, 30) == pytest.approx(expected.mean(axis=0), abs=1e-12)
    stuck = np.vstack([SLOW[:1], np.zeros_like(SLOW[:1])])
    assert autocorrelation(stuck, 30) == pytest.approx((expected[0] + 1) / 2, abs=1e-12)
