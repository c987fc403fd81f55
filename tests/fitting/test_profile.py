"""The two profile searches against each other, and against what defines a point of the profile."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stats_core.fitting.bracketing import bracket_profile
from stats_core.fitting.profile import profile_points
from stats_core.inference.model import SampleModel
from stats_core.inference.modified import modified_points
from stats_core.inference.request import make_request
from stats_core.numerics.derivatives import jacobian
from tests.release.fits import sample

ROOTS = np.array([2.5, 1.0, -1.0, -2.5])


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma", "exponential"])
@pytest.mark.parametrize("scheme", ["few failures", "mixed"])
@pytest.mark.parametrize(("name", "at"), [("B10", None), ("mean", None), ("cdf", 9), ("hazard", 4)])
@np.errstate(all="ignore")
def test_both_searches_reach_the_constrained_maximum(family, scheme, name, at, monkeypatch):
    fit = SampleModel.named(family).estimate(sample(scheme))
    _, target, at, _ = make_request(fit, name, at, 1.0)
    at = at.repeat(ROOTS.size)
    quick, safe = (search(fit, target, at, ROOTS) for search in (profile_points, bracket_profile))
    assert quick.settled.all()
    assert_allclose(target.back(quick.value), target.back(safe.value), rtol=1e-4)
    for found in (quick, safe):
        value, score = fit.objective(found.theta)
        g, normal = jacobian(lambda theta: target.value(theta, at[:, None]), found.theta.T)
        assert_allclose(
            np.sign(target.value(fit.theta, at) - g) * np.sqrt(2 * (fit.top.value - value)), found.root, 1e-6
        )
        closed = np.isfinite(found.value)  # a cdf that rounds to 1 counts as open
        assert_allclose(found.root[closed], ROOTS[closed], atol=2e-3)
        cosine = (score * normal).sum(axis=1) / np.linalg.norm(score, axis=1) / np.linalg.norm(normal, axis=1)
        assert_allclose(np.abs(cosine), 1, atol=1e-5)

    quick = modified_points(fit, sample(scheme), target, at, ROOTS)
    monkeypatch.setattr(type(fit), "unimodal", False)
    safe = modified_points(fit, sample(scheme), target, at, ROOTS)
    closed = np.isfinite(safe.value)
    assert_allclose(safe.root[closed], quick.root[closed], atol=0.01)
    assert_allclose(target.back(safe.value[~closed]), target.back(quick.value[~closed]))
