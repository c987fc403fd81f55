import numpy as np
import pytest
import statsmodels.api as sm

import stats_core as sc
from stats_core import credit
from stats_core.credit.intensity import fit_intensities


def test_intensities_are_two_poisson_regressions(frame, model):
    design = sm.add_constant(frame[["dtd", "stock_return", "tbill", "market_return"]])
    for code, event in enumerate(("default", "other_exit"), 1):
        peer = sm.GLM((frame["event"] == code) * 1.0, design, sm.families.Poisson()).fit(tol=1e-12)
        ours = model.intensities.loc[event]
        assert ours.index[0] == "intercept"
        np.testing.assert_allclose(ours["estimate"], peer.params, rtol=1e-6)
        np.testing.assert_allclose(ours["se"], peer.bse, rtol=1e-5)


def test_the_real_panel_matches_its_reference(bankruptcies):
    panel = credit.Panel.from_table(bankruptcies, firm_covariates=["leverage", "profit"])
    table = credit.fit(panel, factors=1, lag=0).intensities
    expected = [-7.5552, 4.5606, -1.3244, -3.0951, 0.9534, -0.8335]
    np.testing.assert_allclose(table["estimate"], expected, atol=1e-4)
    np.testing.assert_allclose(table.loc["default", "se"], [0.2462, 0.3287, 0.1941], atol=1e-4)


def test_calibration_accounts_for_every_row_and_event(frame, model):
    table = model.calibration().loc["default"]
    defaults = (frame["event"] == 1).sum()
    assert (table["rows"].sum(), table["events"].sum()) == (len(frame), defaults)
    assert table["fitted"] @ table["rows"] == pytest.approx(defaults)
    assert table["fitted"].is_monotonic_increasing
    assert table["observed"].between(table["low"], table["high"]).all()


def test_random_weights_give_the_spread_of_the_normal_approximation(frame):
    fitted = fit_intensities(credit.Panel.from_table(frame[frame["period"] > 40]))
    generator = np.random.default_rng(0)
    draws = np.array([fitted.reweight(generator)[1] for _ in range(100)])
    # An s.d. from 100 draws has a relative error of 0.07.
    np.testing.assert_allclose(draws.std(axis=0), np.linalg.norm(fitted.roots()[1], axis=1), rtol=0.25)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f.assign(leak=(f["event"] == 1) * 1.0), "separated .* by 'leak'"),
        (lambda f: f.assign(safe=((f["event"] != 1) & (f.index % 7 == 0)) * 1.0), "separated .* by 'safe'"),
        (lambda f: f.assign(twice=2 * f["dtd"]), "No effect can be estimated for 'dtd', 'twice'"),
        (lambda f: f.assign(event=f["event"].replace(1, 2)), "Too few defaults: 0"),
    ],
)
def test_no_estimate(frame, change, message):
    with pytest.raises(sc.FitError, match=message):
        credit.fit(change(frame))


def test_a_panel_without_other_exits(frame):
    stayers = frame[~frame["firm"].isin(frame.loc[frame["event"] == 2, "firm"])]
    model = credit.fit(stayers)
    assert list(model.intensities.index.unique("event")) == ["default"]
    assert model.forecast(replicates=200, refits=2, rng=0).count["mean"].is_monotonic_increasing
