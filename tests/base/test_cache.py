import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from stats_core.base.cache import ByteCache


def holds(cache, key):
    return cache.get(key, lambda: "?" * (cache.limit + 1))[0] != "?"


def test_the_least_recently_used_value_goes_first():
    cache = ByteCache(10, len)
    for key in "abac":
        cache.get(key, lambda: "four")
    assert [holds(cache, key) for key in "abc"] == [True, False, True]
    assert cache.nbytes == 8


def test_a_value_above_the_limit_is_returned_and_evicts_nothing():
    cache = ByteCache(5, len)
    cache.get("small", lambda: "x")
    assert cache.get("large", lambda: "x" * 6) == "x" * 6
    assert holds(cache, "small")
    assert not holds(cache, "large")


def test_a_failed_computation_leaves_nothing():
    cache = ByteCache(5, len)
    with pytest.raises(ZeroDivisionError):
        cache.get("a", lambda: 1 / 0)
    assert cache.get("a", lambda: "x") == "x"


def test_two_threads_computing_one_key_count_it_once():
    cache, both = ByteCache(100, len), threading.Barrier(2, timeout=10)

    def compute():
        both.wait()
        return "four"

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: cache.get("a", compute), range(2))) == ["four", "four"]
    assert cache.nbytes == 4


def test_clear():
    cache = ByteCache(5, len)
    cache.get("a", lambda: "x")
    cache.clear()
    assert cache.nbytes == 0
    assert not holds(cache, "a")
