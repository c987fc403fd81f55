"""Reading long and wide files, beside ``pandas.read_csv`` on the same file. All the data are simulated."""

import tempfile
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measure import duration, rounded, seconds, table

import stats_core as sc

ROWS, COLUMNS = 1_000_000, 5_000
#: The rows of the wide file.
WIDE_ROWS = 100


def tables():
    """Name -> the table, and the options with which pandas writes and reads it."""
    rng = np.random.default_rng(1)
    life, stop = 1000 * rng.weibull(1.5, ROWS), rng.uniform(200, 2000, ROWS)
    hours, failed = np.minimum(life, stop).round(2) + 0.01, life <= stop
    serial = pd.Series(np.arange(ROWS)).map("SN{:07d}".format)
    status = np.where(failed, "failed", "running")
    installed = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(0, 2000, ROWS), "D")
    last_seen = installed + pd.to_timedelta(np.ceil(hours), "D")
    wide = pd.DataFrame(rng.normal(50, 5, (WIDE_ROWS, COLUMNS)).round(3)).add_prefix("gauge ")
    return {
        "1,000,000 rows: hours and a 0/1 status": ({"hours": hours, "failed": failed.astype(int)}, {}),
        "1,000,000 rows: serial numbers, hours, status in words": (
            {"serial": serial, "hours": hours, "status": status},
            {},
        ),
        "1,000,000 rows: semicolons and decimal commas": (
            {"hours": hours, "status": status},
            {"sep": ";", "decimal": ","},
        ),
        "1,000,000 rows: two dates and a status": (
            {"install date": installed, "end date": last_seen, "status": status},
            {},
        ),
        "5,000 columns of 100 numbers": (wide, {}),
    }


def read_or_ask(path):
    """A wide file ends in the question which column to use, which is all that a widget waits for."""
    with suppress(sc.DataError):
        sc.read_sample(path)


def measured(folder):
    path = Path(folder) / "table.csv"
    for name, (columns, dialect) in tables().items():
        pd.DataFrame(columns).to_csv(path, index=False, **dialect)
        to_sample = sc.read_sample if len(pd.DataFrame(columns)) == ROWS else read_or_ask
        peer = seconds(partial(pd.read_csv, path, **dialect))
        ours = [seconds(partial(read, path)) for read in (sc.read_table, to_sample)]
        yield name, duration(peer), *(f"{duration(t)} ({rounded(t / peer, 2)}×)" for t in ours)


def main():
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", sc.ResultWarning)
        table(("File", "`pandas.read_csv`", "`read_table`", "`read_sample`"), measured(folder))
