"""The files made to probe the reader, which the project does not carry, against their right readings."""

import pytest

import stats_core as sc
from tests.tables.readings import reachable, samples, unasked, units, written

PUMPS = "410 620 880+ 1250 1880+ 2410 3100 4000+"
HALVES = "410.5 620.5 880.5+ 1250.5 1880.5+ 2410.5 3100.5 4000.5+"
CYCLES = "410000 620000 880000+ 1250000 1880000+ 2410000 3100000 4000000+"
WELLS = "1.2 <0.5x2 3.4 2.2 0.8 <1 5.1"
DIAMETERS = "10.02 9.98 10.05 9.97 10.01 10.04 9.99 10.03"


def each(names, reading):
    return dict.fromkeys(names.split(), reading)


#: The whole sample; or its numbers of units and of failures, and some of its units.
RIGHT = {
    **each(
        "state_active.csv cmms_pm_cm.csv zh_words.csv zh_words_gbk.csv zh_yes_no.csv survival_age.csv "
        "minitab_censor0.csv supersmith_neg.txt merged_status.xlsx transposed.csv two_lists.csv "
        "stacked_blocks.csv units_in_cells.csv star_suffix.csv frequency_hz.csv",
        PUMPS,
    ),
    **each("de_io.csv fr_etat.csv hmm_text.csv durations.xlsx", HALVES),
    **each("remarks.csv de_befund.csv", CYCLES),
    **each(
        "lab_qualifier.csv nada_censored.csv nd_with_rl.csv equis_detect_flag.csv wqp_condition.csv "
        "u_suffix.csv",
        WELLS,
    ),
    **each("spec_rows.csv cpk_footer_b.csv", DIAMETERS),
    "count_total.csv": (41, 6, "410"),
    "count_population.csv": (287, 42, "3x7"),
    "dates_and_rating.csv": (8, 5, "717"),
    "dates_only.csv": (8, 5, "717"),
    "dates_status_temp.csv": (8, 5, "20 19"),
    "durations_short.xlsx": (8, 5, "3.5"),
    "interval_text.csv": (100, 40, "(0,100]x5 400+x60"),
    "interval_text_freq.csv": (40, 40, "(0,100]x5"),
    "odometer_age.csv": (8, 5, "12300"),
    "wpp_interval.csv": (124, 51, "(0,186]x5 (186,606]x16"),
    "life_table_01.csv": (45, 3, "100 200 200+x5"),
    "life_table.csv": (50, 10, "100x2"),
    "high_low.csv": (8, 8, "25"),
    "left_right_measures.csv": (16, 16, "10.02 10.22"),
    "noaa_9999.csv": (8, 8, "0 2.3 14.2"),
    "grdc.txt": (7, 7, "28.7"),
    "gsod_999_9.csv": (7, 7, "22 18.1 31.1"),
    "noaa_trace.csv": (7, 7, "0 0.23 <0.01"),
    "long_analytes.csv": (4, 4, "1.2"),
    "mixed_units.csv": (5, 3, "410 624"),
    "usgs_peak.rdb": (8, 8, "28700 31400"),
    "usgs_peak_ragged.rdb": (8, 8, "28700 31400"),
    "two_lists_times.csv": (8, 5, "410.5"),
    "readout_table.csv": "(168,500] (500,1000] 2000+x75",
    "interval_last_first.csv": (6, 4, "(100,200]"),
    "nevada.csv": (390, 21, "1x9 2x7 3x5"),
    "footer_survivors.csv": (20, 5, "410 4000+x15"),
    "subgroups.csv": (30, 30, "10.02"),
    "supersmith_x.txt": (20, 5, "410 620x2 880+x3"),
    "x_units_row_dash.csv": "410 620 880+",
    "x_multiline_cell.csv": "410 620",
    "left_equal_ends.csv": (100, 92, "<20x60"),
    "censor_contradicted.csv": (8, 3, "100 250+"),
    "starttime.csv": (8, 5, "150 900@600"),
    "l_censored.csv": (20, 6, "<24x3"),
    "hoursl_hoursu.csv": "(0,10] (10,20] 20+",
}
NAMED = {
    "right_truncated.csv": "Right truncation is not supported",
    "repairs.csv": "Units repeat",
    "three_temperatures.csv": "split_groups",
    "event_codes.csv": "What does each code mean",
    "pairs_entry.csv": "Late entry is not supported",
}
PANELS = {"cr_multiple.csv": 2, "cr_percent.csv": 2, "cr_parens.csv": 2, "cr_missing_code.csv": 1}
PANELS |= dict.fromkeys(["cr_quarter_b.csv", "cr_fy.csv", "cr_mon_yy.csv"], 1)
CLAIMS = {"claims_labor.csv": (4, 4105), "claims_dates.csv": (4, 360), "x_claims_nbsp.csv": (2, 410.5)}


@pytest.fixture
def folder(reference):
    found = reference("any").parents[1] / "tables"
    if not found.is_dir():
        pytest.skip("the probe files are not beside the reference data")
    return found


def is_right(found, right):
    if isinstance(right, str):
        return found == units(right)
    failures = sum(count for unit, count in found.items() if "+" not in unit)
    return (found.total(), failures) == right[:2] and found >= units(right[2])


@pytest.mark.parametrize("name", RIGHT)
def test_a_sample_is_right_or_in_doubt_and_answers_reach_it(folder, name):
    found, told = unasked(lambda: sc.read_sample(folder / name))
    assert found.warnings or is_right(written(found), RIGHT[name]) if found else told
    assert any(is_right(found, RIGHT[name]) for found in samples(folder / name))


@pytest.mark.parametrize("name", NAMED)
def test_what_cannot_be_read_is_named(folder, name):
    read = sc.Pairs.from_table if name.startswith("pairs") else sc.Sample.from_table
    assert NAMED[name] in unasked(lambda: read(sc.read_table(folder / name)))[1]


@pytest.mark.parametrize("name", PANELS)
def test_panels(folder, name):
    panel = next(reachable(lambda **keywords: sc.credit.Panel.from_table(folder / name, **keywords)))
    assert (len(panel.firms), len(panel.periods), len(panel.covariates)) == (4, 5, PANELS[name])
    assert "1 default, 1 other exit" in panel.describe()
    assert not (panel.values == -99).any()
    assert (panel.values == -12.5).any() == (name == "cr_parens.csv")


@pytest.mark.parametrize("name", CLAIMS)
def test_claims(folder, name):
    claims = sc.read_table(folder / name)
    horizon = None if "horizon" in claims else 36_000
    parts = next(reachable(lambda **keywords: sc.Components.from_claims(claims, horizon=horizon, **keywords)))
    pumps = next(sample for part, sample in parts.samples.items() if "pump" in part)
    assert (parts.n, pumps.lower[0]) == CLAIMS[name]


def test_pairs_and_groups(folder):
    pairs = next(
        reachable(lambda **keywords: sc.Pairs.from_table(sc.read_table(folder / "pairs_de.csv"), **keywords))
    )
    assert [sample.failures for sample in pairs.samples] == [5, 3]
    lots = sc.read_table(folder / "x_groups_spelling.csv")
    assert [s.n for s in next(reachable(lambda **k: sc.data.split_groups(lots, "lot", **k))).values()] == [4]
