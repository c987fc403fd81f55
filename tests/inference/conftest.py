import numpy as np
import pytest

import stats_core as sc
from stats_core.base.errors import collect_warnings


def _quiet_fit(data, family, **options):
    with collect_warnings():
        return sc.fit(data, family, **options)


def _life_data(family, seed=0, n=90):
    """Simulated rows (lower, upper, count, entry) of every kind, from a distribution that suits `family`."""
    rng = np.random.default_rng(seed)
    x = 2 + 10 * rng.weibull(1.2 if family == "gpd" else 3, n)
    if family in ("lfp", "glfp"):
        late = 13 * rng.weibull(8, n) if family == "glfp" else np.inf
        x = np.minimum(np.where(rng.random(n) < 0.4, 2 * rng.weibull(1.5, n), np.inf), late)
    kind, stop = rng.integers(0, 8, n), 30 if family == "gpd" else 15
    kind[x.argmin()] = 7
    lower = np.select([x > stop, kind == 0, (kind == 1) & (x < 8)], [stop, np.floor(x), -np.inf], x)
    upper = np.select([x > stop, kind == 0, (kind == 1) & (x < 8)], [np.inf, np.ceil(x), 8], x)
    if family == "gpd":
        lower = np.maximum(lower, 2)
    return lower, upper, rng.integers(1, 4, n), np.where((kind == 2) & (x > 4), 3.0, -np.inf)


@pytest.fixture(scope="session")
def quiet_fit():
    return _quiet_fit


@pytest.fixture(scope="session")
def life_data():
    return _life_data


@pytest.fixture(scope="session")
def fit_of():
    """One fit of each family to rows of every kind."""
    fits = {}

    def get(family):
        if family not in fits:
            options = {"threshold": 2} if family == "gpd" else {}
            fits[family] = _quiet_fit(sc.Sample.from_intervals(*_life_data(family)), family, **options)
        return fits[family]

    return get
