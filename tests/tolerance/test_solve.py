import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from stats_core.families import LOCATION_SCALE
from stats_core.simulation import Pivots
from stats_core.tolerance.factors.solve import coverage, equal_error_curve, solve
from stats_core.tolerance.requirement import Requirement

SIZE = 400


@given(st.sampled_from(["center", "tails"]), st.floats(0.1, 0.99), st.floats(0.3, 0.97), st.floats(0.01, 0.5))
@example("center", 0.5, 0.95, 0.01)  # the ends' errors cancel, so the answer lies far down the curve
@example("center", 0.109375, 0.890625, 0.125)  # one step along the curve adds 15 hits
def test_the_search_finds_the_first_pair_that_a_full_scan_does(kind, content, confidence, spread):
    normal = np.random.default_rng(0).standard_normal((2, SIZE))
    pivots = Pivots(0.2 * normal[0], np.exp(spread * normal[1]), exact=True)
    need = Requirement(LOCATION_SCALE["weibull"].standard, content, kind)
    wanted = round(confidence * (SIZE + 1))
    pairs = zip(*equal_error_curve(pivots, need), strict=True)
    first = next(pair for pair in pairs if round(SIZE * coverage(pivots, need, *pair)) >= wanted)
    assert solve(pivots, need, confidence)[:2] == first
