import copy
import dataclasses
import pickle

import numpy as np
import pytest

from stats_core import FitError, Interval


def interval(low=2.0031, high=77.98, **more):
    return Interval(low=low, high=high, estimate=17.5, confidence=0.9, method="pivotal", **more)


def test_it_unpacks_to_plain_floats():
    assert repr(tuple(interval(np.float64(1), 2))) == "(1.0, 2.0)"


def test_printed_digits_respect_the_simulation_error():
    shown = repr(interval(mc_error=(0.01, 0.4), exact=True, warnings=("Few failures.",)))
    assert shown == "(2.00, 78.0), estimate 17.50; 90% confidence, pivotal, exact\nWarning: Few failures."


def test_an_open_end_prints():
    assert str(interval(high=np.inf)) == "(2.003, ∞)"


def test_arrays_broadcast_and_print_as_a_table():
    several = interval(low=[1, 2])
    assert several.high.tolist() == [77.98, 77.98]
    assert repr(several).splitlines()[-1].split() == ["1", "17.50", "2.000", "77.98"]


def test_an_undefined_end_is_an_error():
    with pytest.raises(FitError, match="undefined"):
        interval(low=[1, np.nan])


@pytest.mark.parametrize("clone", [lambda x: x, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x, 4))])
def test_it_is_immutable_and_so_are_its_copies(clone):
    several = clone(interval(low=[1, 2]))
    assert several.low.tolist() == [1, 2]
    with pytest.raises(dataclasses.FrozenInstanceError):
        several.low = 0
    with pytest.raises(ValueError, match="read-only"):
        several.low[0] = 0
