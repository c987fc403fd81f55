import threading
import time

import joblib
import numpy as np
import pytest

from stats_core import DataError
from stats_core.base.blocks import iter_blocks, seed_of


def uniforms(size, generator, shift=0.0):
    return generator.random(size) + shift


def run(**options):
    return np.concatenate(list(iter_blocks(uniforms, **{"total": 25, "block": 10, "rng": 1, **options})))


def slow(size, generator, started):
    started.append(size)
    time.sleep(0.002)


class Cancelled(Exception):
    pass


def test_blocks_add_up_and_receive_shared_arguments():
    blocks = list(iter_blocks(uniforms, 5.0, total=25, block=10, rng=1))
    assert [block.size for block in blocks] == [10, 10, 5]
    np.testing.assert_array_equal(np.concatenate(blocks), run() + 5)


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_no_work_yields_nothing(n_jobs):
    assert list(iter_blocks(uniforms, total=0, block=10, rng=1, n_jobs=n_jobs)) == []


def test_a_seed_gives_one_answer_for_any_number_of_workers():
    np.testing.assert_array_equal(run(n_jobs=3), run())
    np.testing.assert_array_equal(run(rng=np.int64(1), n_jobs=-1), run())


def test_a_run_can_go_on_where_another_stopped():
    seen = []
    np.testing.assert_array_equal(run(skip=1, progress=lambda done, _: seen.append(done)), run()[10:])
    assert seen == [10, 20, 25]


def test_blocks_keys_and_seeds_have_their_own_streams():
    values = np.concatenate([run(), run(key=(0,)), run(key=(1,)), run(rng=2), run(rng=None), run(rng=None)])
    assert np.unique(values).size == values.size


def test_a_generator_is_advanced_and_reproducible():
    generator = np.random.default_rng(3)
    first, second = seed_of(generator), seed_of(generator)
    assert first != second
    assert seed_of(np.random.default_rng(3)) == first


@pytest.mark.parametrize(
    "bad", [{"rng": -1}, {"rng": 1.5}, {"rng": True}, {"n_jobs": 0}, {"n_jobs": 1.5}, {"n_jobs": True}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(DataError, match=next(iter(bad))):
        run(**bad)


def test_progress_runs_from_nothing_to_all():
    seen = []
    run(progress=lambda *state: seen.append(state))
    assert seen == [(0, 25), (10, 25), (20, 25), (25, 25)]


def test_progress_true_shows_a_bar(capsys):
    run(progress=True)
    assert "/25" in capsys.readouterr().err


@pytest.mark.parametrize("n_jobs", [None, 2])
@pytest.mark.parametrize("error", [Cancelled, KeyboardInterrupt])
def test_progress_stops_the_work_by_raising(n_jobs, error):
    def cancel(done, total):
        if done >= 3:
            raise error

    started = []
    with pytest.raises(error) as caught:
        list(iter_blocks(slow, started, total=5000, block=1, rng=1, n_jobs=n_jobs, progress=cancel))
    assert caught.value.__context__ is None
    time.sleep(0.05)
    assert len(started) < 2500


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_a_consumer_may_stop_early_and_no_thread_stays(n_jobs):
    before, started = set(threading.enumerate()), []
    blocks = iter_blocks(slow, started, total=5000, block=1, rng=1, n_jobs=n_jobs)
    next(blocks)
    blocks.close()
    for thread in set(threading.enumerate()) - before:
        thread.join(10)
    assert set(threading.enumerate()) <= before
    assert len(started) < 2500


def test_stopping_after_all_tasks_have_finished_is_quiet(recwarn):
    blocks = iter_blocks(uniforms, total=3, block=1, rng=1, n_jobs=2)
    next(blocks)
    time.sleep(0.05)
    blocks.close()
    assert not recwarn.list


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_an_error_in_a_task_reaches_the_caller(n_jobs):
    with pytest.raises(ZeroDivisionError):
        list(iter_blocks(lambda size, generator: 1 / 0, total=9, block=1, rng=1, n_jobs=n_jobs))


def test_a_configured_back_end_is_used():
    with joblib.parallel_config(backend="threading", n_jobs=2):
        threads = set(iter_blocks(lambda size, generator: threading.get_ident(), total=9, block=1, rng=1))
    assert threading.get_ident() not in threads
