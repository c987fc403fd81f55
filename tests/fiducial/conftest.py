import pytest

import stats_core as sc


@pytest.fixture(scope="session")
def cables():
    """Breakdown voltages of the two types of insulation."""
    return list(sc.data.split_groups(sc.datasets.load("cable_insulation"), "insulation").values())


@pytest.fixture(scope="session")
def sea_levels():
    return sc.Sample.from_table(sc.datasets.load("port_pirie"))
