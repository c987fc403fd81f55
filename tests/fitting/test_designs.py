"""The likelihood with a design matrix for each parameter, and its profiles."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stats_core as sc
from stats_core.families import FAMILIES
from stats_core.families.targets import Target
from stats_core.fitting.likelihood import RowLikelihood
from stats_core.fitting.profile import profile_points
from stats_core.fitting.rows import make_rows
from stats_core.inference.model import SampleModel
from stats_core.numerics.maximize import maximize
from tests.release.fits import sample

MIXED = sample("mixed")
SIZE = MIXED.count.size


@pytest.fixture(autouse=True)
def _quiet():
    with np.errstate(all="ignore"):
        yield


def likelihood(data, name, *designs):
    family = FAMILIES[name]
    return RowLikelihood(family, make_rows(data, family.log, None, family.unit, traced=True), designs)


def fitted(function, size):
    found = maximize(function.expansion, np.zeros((1, size)))
    assert found.isolated[0]
    return found.point[0], found.value[0] + function.rows.constant


@pytest.mark.parametrize(("name", "size"), [("weibull", 2), ("gamma", 2), ("gev", 3), ("exponential", 1)])
def test_intercepts_alone_are_the_single_sample(name, size):
    plain, general = (likelihood(MIXED, name, *[ones] * size) for ones in (None, np.ones((SIZE, 1))))
    points = np.array([[0.1, 0.2, 0.05][:size], [0.3, 0.1, -0.05][:size]])
    for quick, slow in zip(plain(points), general(points), strict=True):
        assert_allclose(quick, slow, rtol=1e-8)
    assert fitted(general, size)[1] == pytest.approx(SampleModel.named(name).estimate(MIXED).loglik, abs=1e-7)


@pytest.mark.parametrize("name", ["lognormal", "gamma"])
def test_a_factor_in_every_parameter_gives_the_separate_fits(name):
    group = np.arange(SIZE) % 2
    parts = [
        sc.Sample.from_intervals(MIXED.lower, MIXED.upper, MIXED.count * (group == g), MIXED.entry)
        for g in (0, 1)
    ]
    design = np.eye(2)[group]
    together = fitted(likelihood(MIXED, name, design, design), 4)[1]
    assert together == pytest.approx(sum(sc.fit(part, name).loglik for part in parts), abs=1e-7)


def test_each_row_has_its_term_and_its_score():
    x = np.c_[np.ones(SIZE), np.linspace(-1, 1, SIZE)]
    function, point = likelihood(MIXED, "normal", x, None), np.array([0.1, 0.3, -0.2])
    values, scores = function.by_row(point, SIZE)
    axis = function.rows.axis
    peer = stats.norm(x @ point[:2], np.exp(point[2]))
    lower, upper, entry = axis.forward([np.maximum(MIXED.lower, MIXED.entry), MIXED.upper, MIXED.entry])
    seen = np.where(MIXED.observed, peer.pdf(lower), peer.sf(lower) - peer.sf(upper))
    assert_allclose(values, np.log(seen / peer.sf(entry)), atol=1e-9)
    moved = [function.by_row(point + step, SIZE)[0] for step in 1e-6 * np.eye(3)]
    assert_allclose(scores, (np.transpose(moved) - values[:, None]) / 1e-6, atol=1e-4)
    assert_allclose(MIXED.count @ scores, function(point[None])[1][0])


@pytest.mark.parametrize("unimodal", [True, False])
def test_device_a_has_its_published_fit_and_profile(reference, unimodal):
    table = pd.read_csv(reference("device_a"))
    stress = 11605 / (np.r_[table["celsius"], 10] + 273.15)
    x = np.c_[np.ones(stress.size), (stress - stress.mean()) / stress.std()]
    function = likelihood(
        sc.Sample(table["hours"], table["failed"], table["count"]), "lognormal", x[:-1], None
    )
    (point, loglik), axis = fitted(function, 3), function.rows.axis
    assert loglik == pytest.approx(-321.70278, abs=1e-5)
    assert (point[1] / stress.std(), np.exp(point[2])) == pytest.approx(
        np.divide((0.627853, 0.977823), axis.scale)
    )

    top = function.expansion(point[None])
    fit = SimpleNamespace(theta=point, top=top, unimodal=unimodal, objective=function, inward=np.asarray)
    target = Target(lambda beta, y: (y - beta[0] - beta[1] * x[-1, 1]) * np.exp(-beta[2]), stats.norm.cdf)
    found = profile_points(fit, target, axis.forward([1e4, 1e4]), stats.norm.ppf([0.975, 0.025]))
    assert_allclose(target.back(found.value), [4.0190e-5, 0.0096093], rtol=1e-4)


def test_the_scale_of_the_superalloy_changes_with_stress(reference):
    table = pd.read_csv(reference("superalloy"))
    stress = np.log(table.filter(regex="stress").iloc[:, 0].to_numpy())
    x = np.vander((stress - stress.mean()) / stress.std(), 3, increasing=True)
    function = likelihood(
        sc.Sample(table.filter(regex="cycles").iloc[:, 0], table["failed"]), "weibull", x, x[:, :2]
    )
    assert fitted(function, 5)[1] == pytest.approx(-92.580896, abs=1e-6)
