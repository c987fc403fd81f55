"""Published tests, from defaults. The figures are those of R's survreg, of SciPy, or of the books."""

import pandas as pd
import pytest

import stats_core as sc

pytestmark = pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")

ARRHENIUS, QUADRATIC = "arrhenius(celsius)", "log(pseudo_stress) + I(log(pseudo_stress)**2)"
FITS = [
    ("device_a", "lognormal", ARRHENIUS, -321.70278, [-13.468649, 0.627853, 0.977823]),
    ("device_a", "weibull", ARRHENIUS, -323.61871, None),
    ("class_b_insulation", "lognormal", ARRHENIUS, -148.53731, [-13.857504, 0.855223, 0.596788]),
    ("mylar_polyurethane", "lognormal", "log(kv_per_mm)", -289.95349, None),
    (
        "tantalum_capacitors",
        "weibull",
        f"log(volts) + {ARRHENIUS}",
        -539.62804,
        [84.45008, -20.09414, 0.326088, 2.332632],
    ),
    ("ic_device", "lognormal", ARRHENIUS, -88.357802, [-10.17184, 0.826497, 0.516508]),
    ("superalloy", "weibull", QUADRATIC, -93.381881, None),
    ("fremantle", "gev", "sea_level ~ I(year - 1896)", 49.912814, [1.38019, 0.00203218, 0.124326, -0.125308]),
    ("fremantle", "gev", "year + soi", 53.898750, None),
]


@pytest.mark.parametrize(("name", "family", "formula", "loglik", "params"), FITS)
def test_the_maximum(reference, name, family, formula, loglik, params):
    model = sc.regress(reference(name), family, formula)
    assert model.loglik == pytest.approx(loglik, abs=1e-5)
    if params:
        assert list(model.params.values()) == pytest.approx(params, rel=5e-6)


def test_device_a_at_its_use_condition(reference):
    model = sc.regress(reference("device_a"), "lognormal", ARRHENIUS)
    assert model.summary(method="wald").loc[ARRHENIUS, "se"] == pytest.approx(0.082839, rel=1e-4)
    found = model.at(celsius=10).interval("cdf", 10_000, method="likelihood")
    assert (found.estimate, *found) == pytest.approx((8.9497e-4, 4.0190e-5, 0.0096093), rel=2e-4)
    assert sc.check_fit(model).ok


def test_quantiles_at_a_condition(reference):
    insulation = sc.regress(reference("class_b_insulation"), "lognormal", ARRHENIUS)
    assert insulation.at(celsius=130).quantile(0.5) == pytest.approx(47_135, rel=1e-5)
    capacitors = sc.regress(reference("tantalum_capacitors"), "weibull", f"log(volts) + {ARRHENIUS}")
    assert capacitors.at(volts=35, celsius=85).quantile(0.01) == pytest.approx(378_547, rel=1e-5)


def test_the_level_that_spoils_the_line_is_named(reference):
    table = pd.read_csv(reference("mylar_polyurethane"))
    (warning,) = sc.regress(table, "lognormal", "log(kv_per_mm)").at(kv_per_mm=100).warnings
    assert "contradict the relationship" in warning
    assert "kv_per_mm = 361.4" in warning
    model = sc.regress(table[table["kv_per_mm"] < 361], "lognormal", "log(kv_per_mm)")
    assert (model.loglik, *model.params.values()) == pytest.approx(
        (-271.4247, 27.49176, -4.28911, 1.049793), rel=1e-6
    )
    assert model.warnings == ()


def test_a_scale_that_falls_with_the_stress(reference):
    model = sc.regress(reference("superalloy"), "weibull", QUADRATIC, scale="log(pseudo_stress)")
    assert model.loglik == pytest.approx(-92.580896, abs=1e-6)
    assert model.params["log sigma: Intercept"] == pytest.approx(4.46662, rel=1e-5)
    assert model.params["log sigma: log(pseudo_stress)"] == pytest.approx(-1.17574, rel=1e-5)


def test_exact_normal_tolerance_intervals(reference):
    """Krishnamoorthy and Mathew (2009), chapter 3."""
    use = sc.regress(reference("viscosity"), "normal", "temperature + feed_rate").at(
        temperature=88, feed_rate=9
    )
    found = sc.tolerance_interval(use, content=0.9)
    assert found.exact
    assert tuple(found) == pytest.approx((2271.436, 2356.594), abs=1e-3)
    mu, s = use.params["mu"], use.params["sigma"] * (16 / 13) ** 0.5
    assert (mu - sc.tolerance_interval(use, content=0.9, kind="lower").low) / s == pytest.approx(
        2.197736, rel=1e-6
    )
    assert (mu - use.interval("B10", side="lower").low) / s == pytest.approx(2.197736, rel=1e-6)
