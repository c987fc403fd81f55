"""The figures in docs/validation/credit.md.

python benchmarks/validation/credit.py coverage [--markets 200]
python benchmarks/validation/credit.py recovery
python benchmarks/validation/credit.py bankruptcy    (needs INTERVALAB_REFERENCE_DATA)
"""

import argparse
import copy
import os
import time
from pathlib import Path

import numpy as np
import pandas as pd

from stats_core import credit
from stats_core.base.errors import collect_warnings
from stats_core.credit import market

HORIZON, FUTURES = 12, 20


def future(present, generator):
    """One true future of the firms at risk: cumulative defaults, and their probabilities on its path."""
    world, alive = copy.deepcopy(present), present.alive.copy()
    surviving, chance = np.ones(alive.sum()), np.zeros(alive.sum())
    fate, counts = np.zeros(alive.sum(), int), []
    for shocks in generator.standard_normal((HORIZON, 4)):
        world.alive = alive.copy()  # every firm's covariates are followed to the end
        _, values, events = world.step(shocks, generator)
        fate = np.where(fate == 0, events, fate)
        counts.append((fate == 1).sum())
        rates = np.exp(market.COEFFICIENTS[:, :1] + market.COEFFICIENTS[:, 1:] @ values.T)
        leaving = -surviving * np.expm1(-rates.sum(axis=0))
        chance, surviving = chance + leaving * rates[0] / rates.sum(axis=0), surviving - leaving
    return np.array(counts), chance


def one_market(seed, firms, periods):
    generator = np.random.default_rng([2016, seed])
    world = market.Market(firms, generator)
    model = credit.fit(world.run(periods, generator), links={"dtd": "tbill"})
    full = model.forecast(replicates=400, refits=10, rng=generator)
    known = model.forecast(replicates=200, sources=("event", "path"), rng=generator)
    counts, chances = map(np.array, zip(*(future(world, generator) for _ in range(FUTURES)), strict=True))
    rows = []
    for name, table in {"full": full.count, "event + path": known.count, "naive": full.naive}.items():
        for step in (3, HORIZON):
            low, high, count = *table.loc[step, ["low", "high"]], counts[:, step - 1]
            inside = (low <= count) & (count <= high)
            shares = inside[0], inside.mean(), (count < low).mean(), (count > high).mean()
            rows.append((name, step, *shares, high - low, table.loc[step, "mean"], count.mean()))
    last = full.firms.xs(HORIZON, level="step")
    below, above = chances < last["low"].to_numpy(), chances > last["high"].to_numpy()
    inside, width = ~below & ~above, (last["high"] - last["low"]).mean()
    shares = inside[0].mean(), inside.mean(), below.mean(), above.mean()
    rows.append(("a firm's", HORIZON, *shares, width, last["mean"].mean(), chances.mean()))
    names = ["interval", "step", "first", "all", "below", "above", "width", "forecast", "actual"]
    return pd.DataFrame(rows, columns=names)


def coverage(options):
    """90% intervals against the first, and against all, of each market's true futures."""
    results = []
    for seed in range(options.markets):
        with collect_warnings():
            results.append(one_market(seed, options.firms, options.periods))
        if len(results) % 25 == 0 or len(results) == options.markets:
            cases = pd.concat(results).groupby(["step", "interval"], sort=False)
            print(f"\n{len(results)} markets, {time.process_time():.0f} s of CPU")
            print(cases.mean().assign(se=cases["all"].sem()).round(4).to_string(), flush=True)


def recovery(options):
    """Estimates from markets of the paper's size, against the values that made them."""
    truth = [*market.COEFFICIENTS[0], *market.REVERSION, market.LINK]
    truth += [np.trace(market.TRANSITION), np.linalg.det(market.TRANSITION), 2]
    rows = []
    for seed in range(20):
        model = credit.fit(credit.simulate_market(rng=seed), "auto", links={"dtd": "tbill"})
        a, dynamics = model.transition.to_numpy(), model.dynamics
        rows.append(
            dict(model.intensities.loc["default", "estimate"].add_prefix("β "))
            | dict(dynamics["persistence"].add_prefix("κ "))
            | {"b": dynamics.iloc[0, 1], "trace A": np.trace(a), "det A": np.linalg.det(a), "factors": len(a)}
        )
    print(pd.DataFrame(rows).agg(["mean", "std"]).T.assign(true=truth).round(4))


def bankruptcy(options):
    """The real annual panel, with the market as it stood in each December."""
    folder = Path(os.environ["INTERVALAB_REFERENCE_DATA"])
    firms, macro = (pd.read_csv(folder / f"{name}.csv") for name in ("us_bankruptcy_panel", "macro_monthly"))
    firms["leverage"] = firms.eval("total_liabilities / (total_liabilities + market_value)")
    firms["profit"] = (firms["net_income"] / firms["total_assets"]).clip(-1, 1)
    own = ["leverage", "profit"]
    print(credit.fit(credit.Panel.from_table(firms, firm_covariates=own), 1, 0).intensities.round(4))
    december = macro[macro["month"].str.endswith("-12")]
    december = december.assign(
        year=december["month"].str[:4].astype(int),
        tbill=december["tbill_3m_pct"],
        market_return=np.log(december["sp500"]).diff(),
    )
    panel = credit.Panel.from_table(
        firms.merge(december), firm_covariates=own, market_covariates=["tbill", "market_return"]
    )
    model = credit.fit(panel, "auto", "auto")
    print(model, model.criterion, model.forecast(3, rng=0), sep="\n")
    print(model.effects({"market_return": -0.3}, 3, rng=0))
    for lag, horizon in ((0, 1), (1, 1), (0, 3), (1, 3)):
        with collect_warnings() as heard:
            origins = range(2006, 2019 - horizon, horizon)
            result = credit.backtest(panel, origins, horizon, "auto", lag, refits=100, rng=0)
        table = result.summary()
        print(f"\nlag {lag}", result, table[["observed", "mean"]].sum(), f"{len(heard)} warnings", sep="\n")
        print(f"areas {result.area():.3f}, {result.area('width'):.3f}\n{result.regression()}", flush=True)


if __name__ == "__main__":
    studies = {study.__name__: study for study in (coverage, recovery, bankruptcy)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("--markets", type=int, default=200)
    parser.add_argument("--firms", type=int, default=1400)
    parser.add_argument("--periods", type=int, default=120)
    arguments = parser.parse_args()
    studies[arguments.study](arguments)
