import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def reference():
    """The path of a validation data set, which the project does not carry."""
    folder = os.environ.get("INTERVALAB_REFERENCE_DATA")
    if not folder:
        pytest.skip("INTERVALAB_REFERENCE_DATA is not set")
    return lambda name: Path(folder) / f"{name}.csv"
