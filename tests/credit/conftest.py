import numpy as np
import pandas as pd
import pytest

from stats_core import credit


@pytest.fixture(scope="session")
def frame():
    return credit.simulate_market(1200, 100, rng=1, portfolio=True)


@pytest.fixture(scope="session")
def panel(frame):
    return credit.Panel.from_table(frame)


@pytest.fixture(scope="session")
def model(panel):
    return credit.fit(panel, links={"dtd": "tbill"})


@pytest.fixture(scope="session")
def bankruptcies(reference):
    """The real annual panel, with the market as it stood in each December."""
    firms, macro = pd.read_csv(reference("us_bankruptcy_panel")), pd.read_csv(reference("macro_monthly"))
    firms["leverage"] = firms.eval("total_liabilities / (total_liabilities + market_value)")
    firms["profit"] = (firms["net_income"] / firms["total_assets"]).clip(-1, 1)
    december = macro[macro["month"].str.endswith("-12")]
    market = {
        "year": december["month"].str[:4].astype(int),
        "tbill": december["tbill_3m_pct"],
        "market_return": np.log(december["sp500"]).diff(),
    }
    return firms[["firm", "year", "event", "leverage", "profit"]].merge(pd.DataFrame(market))
