"""Published and independently computed fits of real data, to the digits given."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import stats_core as sc


@pytest.fixture(scope="module")
def table(reference):
    return lambda name: pd.read_csv(reference(name))


def intervals(frame):
    return sc.Sample.from_intervals(frame["lower"], frame["upper"], frame["count"])


def test_bearing_cage(table):
    d = table("bearing_cage")
    found = sc.fit(sc.Sample(d["hours"], d["failed"], d["count"]), "weibull").summary()["estimate"]
    assert (found["scale"], found["shape"]) == approx((11792.18, 2.035319), rel=1e-6)


def test_shock_absorber(table):
    d = table("shock_absorber")
    fit = sc.fit(sc.Sample(d["km"], d["failed"]), "weibull")
    assert dict(fit.params) == approx({"mu": 10.22986, "sigma": 0.31641}, abs=5e-6)
    assert fit.loglik == approx(-123.9954, abs=5e-5)
    assert fit.quantile(0.1) == approx(13600, abs=0.5)
    assert tuple(fit.interval("B10", method="wald")) == approx((10222, 18095), abs=0.5)
    assert tuple(fit.interval("quantile", 0.1, method="likelihood")) == approx((9371, 17291), abs=0.5)


@pytest.mark.parametrize(
    ("name", "family", "expected"),
    [
        ("turbine_wheel", "lognormal", (3.6999, 0.0708, -0.3287, 0.1232)),
        ("turbine_part_cracks", "weibull", (7.6880, 0.0744, -0.3953, 0.0987)),
    ],
)
def test_inspection_data(table, name, family, expected):
    fit = sc.fit(intervals(table(name)), family)
    (mu, sigma), se = fit.params.values(), np.sqrt(np.diag(fit.cov))
    assert (mu, se[0], np.log(sigma), se[1] / sigma) == approx(expected, abs=5e-5)


def test_integrated_circuits(table):
    d = table("ic_lfp1370")
    fit = sc.fit(sc.Sample(d["hours"], d["failed"], d["count"]), "lfp")
    assert dict(fit.params) == approx({"pi": 0.00674, "mu": 3.34523, "sigma": 2.01623}, abs=1e-5)
    assert fit.loglik == approx(-293.0329, abs=5e-5)


def test_circuit_packs(table):
    fit = sc.fit(intervals(table("circuit_pack_glfp").query("vendor == 1")), "glfp")
    assert list(fit.params.values()) == approx([0.01153, 6.36956, 3.64693, 10.6174, 0.29971], abs=1e-5)
    assert fit.loglik == approx(-731.5864, abs=5e-5)


def test_backblaze(table):
    d = table("backblaze_model14")
    fit = sc.fit(sc.Sample(d["exit_hours"], d["failed"], entry=d["entry_hours"]), "glfp")
    found = fit.summary(method="wald")["estimate"]
    assert list(found[["pi", "shape1", "shape2"]]) == approx([0.05297, 1.24334, 4.70094], abs=5e-6)
    assert list(found[["t_p1", "t_p2"]]) == approx([2402.8, 18262.1], abs=0.05)
    assert fit.loglik == approx(-18700.6143, abs=5e-5)


def test_port_pirie(table):
    fit = sc.fit(table("port_pirie")["sea_level_m"], "gev")
    assert list(fit.params.values()) == approx([3.87475, 0.19804, -0.0501], abs=2e-5)
    assert fit.cov.loc["xi", "xi"] ** 0.5 == approx(0.0983, abs=5e-5)
    assert tuple(fit.interval("xi")) == approx((-0.218, 0.170), abs=5e-4)
    assert tuple(fit.interval("return_level", 100)) == approx((4.4905, 5.2607), abs=1e-4)


def test_rain(table):
    with pytest.warns(sc.ResultWarning, match="152 of 17,531"):
        fit = sc.fit(table("rain")["rain_mm"], "gpd", threshold=30)
    assert dict(fit.params) == approx({"mu": 30, "sigma": 7.44027, "xi": 0.18450}, abs=5e-6)
    assert fit.loglik == approx(-485.0937, abs=5e-5)
    assert fit.sf(fit.return_level(36500)) * 152 / 17531 == approx(1 / 36500)


def test_glass_fibre(table):
    fit = sc.fit(table("glass_fibre")["strength"], "weibull3")
    found = fit.summary(method="wald")["estimate"]
    assert list(found[["shape", "threshold", "scale"]]) == approx([11.8558, -1.5934, 3.2350], abs=5e-5)
    assert fit.loglik == approx(-14.28529, abs=5e-6)
