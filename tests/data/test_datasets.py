import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stats_core as sc
from stats_core.data import datasets, split_groups
from stats_core.data.sample import as_sample

CATALOG = datasets.catalog()


@pytest.mark.parametrize("name", CATALOG.index)
def test_every_example_is_described_and_loads(name):
    about, table = CATALOG.loc[name], datasets.load(name)
    assert about.notna().all()
    assert about["kind"] in ("sample", "accelerated", "pairs", "claims", "panel")
    assert table.attrs["citation"] == about["citation"]
    if about["kind"] == "sample":
        pooled = {table.attrs["group"]: None} if "group" in table.attrs else None
        assert sc.Sample.from_table(table, where=pooled).name != "value"


def log_fit(sample, family):
    values = np.repeat(np.log(sample.lower), sample.count.astype(int))
    return family.fit(
        stats.CensoredData.right_censored(values, np.repeat(sample.right_censored, sample.count.astype(int)))
    )


@pytest.mark.parametrize(
    ("name", "n", "scheme", "family", "published"),
    [  # Yuan (2016), Tables 3.2, 3.4 and 3.6
        ("air_lead", 15, "complete", stats.norm, (4.3329, 1.6805)),
        ("pressure_vessels", 39, "type2", stats.gumbel_l, (3.0796, 0.5835)),
        ("locomotive_controls", 96, "type1", stats.norm, (5.1169, 0.7055)),
    ],
)
def test_tables_give_the_published_estimates(name, n, scheme, family, published):
    sample = as_sample(datasets.load(name))
    assert (sample.n, sample.scheme) == (n, scheme)
    assert log_fit(sample, family) == pytest.approx(published, abs=2e-4)


def test_cables_give_the_published_estimates():  # Iiyambo (2017), Table 4.7.2
    groups = split_groups(datasets.load("cable_insulation"), "insulation")
    assert log_fit(groups["Type I"], stats.gumbel_l) == pytest.approx((3.8666, 0.1066), abs=1e-4)
    assert log_fit(groups["Type II"], stats.gumbel_l) == pytest.approx((4.0796, 0.1094), abs=1e-4)


@pytest.mark.parametrize(
    ("name", "other", "width"),
    [
        ("port_pirie", "port_pirie", 2),
        ("turbine_cracks", "turbine_part_cracks", 3),
        ("retinopathy", "retinopathy_pairs", 5),
    ],
)
def test_examples_agree_with_another_copy(reference, name, other, width):
    ours = datasets.load(name).iloc[:, :width].fillna(np.inf)
    np.testing.assert_array_equal(ours, pd.read_csv(reference(other)).iloc[:, :width])


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(sc.DataError, match="Did you mean 'air_lead'"):
        datasets.load("airlead")
