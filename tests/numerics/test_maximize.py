import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, special

from stats_core.numerics.derivatives import (
    QuasiNewton,
    from_gradient,
    from_values,
    gradient,
    jacobian,
    positive_inverse,
)
from stats_core.numerics.maximize import maximize
from stats_core.numerics.roots import invert, newton_in_bracket


def valley(point):
    return -optimize.rosen(point)


def scored_valley(points, _):
    return -optimize.rosen(points.T), -optimize.rosen_der(points.T).T


@pytest.mark.parametrize("objective", [from_gradient(scored_valley), from_values(valley)])
def test_every_start_reaches_the_end_of_a_curved_valley(objective):
    found = maximize(objective, np.array([[-1.2, 1], [0, 0], [3, -4]]))
    assert found.isolated.all()
    assert_allclose(found.point, 1, atol=1e-4)
    assert_allclose(found.information[0], optimize.rosen_hess(np.ones(2)), rtol=1e-3)


def test_quasi_newton_corrects_a_wrong_information():
    found = maximize(QuasiNewton(valley, np.eye(2)), np.array([[0.5, 0.5]]), 1e-9)
    assert_allclose(found.point, 1, atol=1e-3)


@given(st.integers(0, 1000))
def test_a_bounded_maximum_is_that_of_bounded_least_squares(seed):
    rng = np.random.default_rng(seed)
    matrix, wanted, bounds = (
        rng.normal(size=(6, 3)),
        3 * rng.normal(size=6),
        np.array([[-1.0] * 3, [0.5] * 3]),
    )

    def function(point):
        assert (np.abs(point.clip(*bounds) - point) < 1e-12).all()
        return -np.sum((matrix @ point - wanted) ** 2)

    found = maximize(from_values(function, bounds), np.zeros((1, 3)), bounds=bounds)
    expected = optimize.lsq_linear(matrix, wanted, bounds, method="bvls")
    assert_allclose(found.point[0], expected.x, atol=1e-5)
    assert found.on_bound[0].tolist() == (expected.active_mask != 0).tolist()


def test_a_limit_at_infinity_is_not_an_isolated_maximum():
    objective = from_gradient(lambda x, _: (special.log_expit(x[:, 0]), special.expit(-x)))
    found = maximize(objective, np.zeros((1, 1)))
    assert (found.converged[0], found.isolated[0]) == (True, False)


def test_a_search_keeps_off_a_cliff_and_an_impossible_start_fails():
    def function(point):
        return np.log(point[0]) - 100 * point[0] if point[0] > 0 else -np.inf

    found = maximize(from_values(function), np.array([[0.9], [-1.0]]), 1e-7)
    assert found.point[0] == pytest.approx(0.01, rel=1e-3)
    assert (found.converged.tolist(), found.value[1]) == ([True, False], -np.inf)


def test_a_problem_with_no_coordinates_is_solved_already():
    found = maximize(from_values(lambda point: 3.0), np.empty((1, 0)))
    assert (found.value[0], found.isolated[0]) == (3, True)


def test_differences_match_closed_forms():
    point = np.array([[0.3, 1.0], [2.0, -1.0]])
    value, slopes = jacobian(lambda p: np.sin(p[0]) * p[1], point)
    assert_allclose(value, np.sin(point[0]) * point[1])
    assert_allclose(slopes.T, [np.cos(point[0]) * point[1], np.sin(point[0])])
    assert_allclose(gradient(valley, point[0]), -optimize.rosen_der(point[0]), rtol=1e-6)
    assert_allclose(positive_inverse(np.diag([-2.0, 4])), np.diag([0.5, 0.25]))


def test_roots_where_plain_newton_steps_diverge():
    level = np.array([-1.5, 0.2, 1.5])
    found = newton_in_bracket(lambda x: (np.arctan(x) - level, 1 / (1 + x * x)), np.full(3, 90.0), -99, 99)
    assert_allclose(found, np.tan(level))
    with np.errstate(all="ignore"):
        assert_allclose(invert(np.arctan, np.r_[level, 2, -2]), np.r_[np.tan(level), np.inf, -np.inf])
