import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def life_test():
    """A simulated Weibull test at three temperatures and two voltages, stopped at 3,000 hours."""
    rng = np.random.default_rng(3)
    celsius, volts = np.repeat([85.0, 105, 125], 20), np.tile([10.0, 20], 30)
    scale = np.exp(0.5 * 11605 / (celsius + 273.15) - 5.5 - np.log(volts))
    life = scale * rng.weibull(2, 60)
    return pd.DataFrame(
        {"hours": np.minimum(life, 3000), "failed": life <= 3000, "celsius": celsius, "volts": volts}
    )
