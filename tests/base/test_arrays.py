import pickle

import numpy as np
import pytest

from stats_core.base.arrays import FrozenMap, frozen, scalar_or_array


def test_frozen_is_a_read_only_copy():
    original = np.ones(2)
    copy = frozen(original)
    original[0] = 5
    assert copy.tolist() == [1, 1]
    assert not copy.flags.writeable


def test_only_a_single_number_becomes_a_float():
    assert type(scalar_or_array(np.array(2))) is float
    assert scalar_or_array([2]).shape == (1,)


def test_frozen_map():
    items = {"mu": 1.0}
    mapping = pickle.loads(pickle.dumps(FrozenMap(items)))
    assert mapping == items
    assert repr(mapping) == repr(items)
    with pytest.raises(TypeError):
        mapping["mu"] = 2
