"""Long work on a real Dask cluster of two processes, on loopback."""

import os
import subprocess
import sys
import time

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster

import stats_core as sc
from stats_core.base.blocks import iter_blocks

# Even with no dashboard a scheduler takes port 8787, which the manual's example may hold at the same time.
FREE_PORT = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


@pytest.fixture(scope="module")
def workers():
    return []


@pytest.fixture(scope="module")
def client(workers):
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", silence_logs=50, **FREE_PORT) as cluster,
        Client(cluster) as client,
    ):
        try:
            workers += [start_worker(client) for _ in range(2)]
            client.wait_for_workers(2, timeout=120)
            yield client
        finally:
            kill(workers)


def start_worker(client):
    options = ["--no-nanny", "--no-dashboard", "--nthreads=1", "--host=127.0.0.1"]
    command = [sys.executable, "-m", "distributed.cli.dask_worker", client.scheduler.address, *options]
    return subprocess.Popen(command)


def kill(processes):
    for process in processes:
        process.kill()
        process.wait()


def tasks_run(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def factors(rng):
    return tuple(sc.tolerance_factors("weibull", 39, 16, rng=rng))


def coverage(rng):
    def method(sample):
        return sc.tolerance_interval(sample, "weibull", draws=2000, rng=1)

    return sc.tolerance.coverage_study(method, "weibull", 12, samples=60, rng=rng).low


def goodness(rng):
    return sc.fit(sc.datasets.load("generator_fans"), "weibull").goodness_of_fit(draws=199, rng=rng).pvalue


def return_level(rng):
    return tuple(
        sc.fiducial_draws(sc.datasets.load("port_pirie"), "gev", rng=rng).interval("return_level", 100)
    )


def copula_bootstrap(rng):
    return tuple(
        sc.fit_copula(sc.datasets.load("retinopathy"), "gumbel")
        .bootstrap(100, rng)
        .interval("tau", None, 0.8)
    )


def defaults(rng):
    model = sc.credit.fit(sc.credit.simulate_market(1200, 100, rng=1))
    return model.forecast(replicates=200, refits=15, rng=rng).firms


@pytest.mark.parametrize("job", [factors, coverage, goodness, return_level, copula_bootstrap, defaults])
def test_a_seed_gives_the_numbers_of_one_process(client, job):
    before = tasks_run(client)
    with joblib.parallel_config(backend="dask"):
        spread = job(np.random.default_rng(5))  # a Generator, since a whole seed would hit the cache
    assert tasks_run(client) > before + 1
    np.testing.assert_array_equal(spread, job(np.random.default_rng(5)))


def test_large_data_is_sent_once_and_not_with_each_task(client):
    class Counted:
        sent = 0

        def __init__(self, values):
            self.values = values

        def __reduce__(self):
            Counted.sent += 1
            return dict, ({"values": self.values},)

    def pick(size, generator, data):
        return generator.choice(data["values"], size)

    values = np.arange(2e6)
    with joblib.parallel_config(backend="dask"):
        spread = list(iter_blocks(pick, Counted(values), total=200, block=2, rng=1))
    assert Counted.sent == 1
    np.testing.assert_array_equal(
        spread, list(iter_blocks(pick, {"values": values}, total=200, block=2, rng=1))
    )


def test_workers_killed_in_mid_run_lose_nothing(client, workers):
    def pick(size, generator, values, pause):
        time.sleep(pause)
        return generator.choice(values, size)

    def disrupt(done, total):
        if done == 5:
            kill(workers[:1])
        if done == 40:  # the last copy of the data goes with this one
            kill(workers[1:])
            workers.append(start_worker(client))

    values, work = np.arange(1e5), {"total": 150, "block": 1, "rng": 1}
    with joblib.parallel_config(backend="dask"):
        spread = list(iter_blocks(pick, values, 0.02, progress=disrupt, **work))
    np.testing.assert_array_equal(spread, list(iter_blocks(pick, values, 0, **work)))
    assert list(client.run(os.getpid).values()) == [workers[2].pid]
    assert tasks_run(client) > 1
