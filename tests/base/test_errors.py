import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

from stats_core import DataError, ResultWarning
from stats_core.base.errors import collect_warnings, warn


def test_a_question_survives_the_trip_from_a_worker():
    error = pickle.loads(pickle.dumps(DataError("Which?", "decimal", ".,")))
    assert (str(error), error.argument, error.choices) == ("Which?", "decimal", (".", ","))


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(ResultWarning, match="doubtful") as issued:
        assert warn("doubtful") == ("doubtful",)
    assert issued[0].filename == __file__


def test_collectors_nest():
    with collect_warnings() as outer:
        with collect_warnings() as inner:
            warn("a")
        warn("b")
    assert (inner, outer) == (["a"], ["b"])


def test_a_collector_does_not_hear_other_threads():
    with pytest.warns(ResultWarning), ThreadPoolExecutor(1) as pool, collect_warnings() as heard:
        pool.submit(warn, "elsewhere").result()
    assert heard == []
