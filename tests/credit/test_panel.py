import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stats_core as sc
from stats_core import credit

read = credit.Panel.from_table


def small(**changes):
    columns = {
        "firm": list("AAABBCC"),
        "period": [1, 2, 3, 1, 2, 2, 3],
        "event": [0, 0, 0, 0, 1, 0, 2],
        "debt": [0.1, 0.2, 0.3, 0.8, 0.9, 0.5, 0.4],
        "rate": [5.0, 6, 4, 5, 6, 6, 4],
    }
    return pd.DataFrame(columns | changes)


@pytest.mark.parametrize("name", ["vix_index", "CPI index", "sp500 index", "sample"])
def test_a_name_like_a_label_does_not_hide_a_covariate(name):
    assert read(small(rate=[5.5, 6, 4, 5.5, 6, 6, 4]).rename(columns={"rate": name})).market_covariates == (
        name,
    )


def test_numbers_held_as_text_are_used_or_refused():
    sparse = pd.Series([None] * 4 + [0.9, 0.5, 0.4], dtype=object)
    with pytest.warns(sc.ResultWarning, match="missing covariate"):
        panel = read(small(debt=sparse, rate=list("5645664")))
    assert (panel.firm_covariates, panel.market_covariates) == (("debt",), ("rate",))
    with pytest.raises(sc.DataError, match=r"'growth', row 2.*no per cent sign"):
        read(small(growth=["-1.6%", "0.02", "3%", "1%", "4%", "5%", "6%"]))


def test_the_period_is_the_column_that_tells_rows_apart():
    table = small().assign(date=lambda t: t.pop("period").map("200{}-03-31".format), quarter=1)
    assert len(read(table).periods) == 3


def test_unknown_event_codes_come_with_their_possible_readings():
    table = small(event=list("AAAADAM"))
    with pytest.raises(sc.DataError, match="not a known event") as caught:
        read(table)
    first, second = caught.value.choices
    assert (first, second["M"]) == ({"A": "none", "D": "default", "M": "other exit"}, "default")
    assert read(table, **{caught.value.argument: first}).describe() == read(small()).describe()


def test_roles_are_recognised():
    panel = read(small(sector=list("xxxyyzz"), exposure=np.arange(7.0)))
    assert (panel.firm_covariates, panel.market_covariates) == (("debt",), ("rate",))
    assert panel.describe() == "3 firms, periods 1 to 3: 1 default, 1 other exit, 1 at risk at the end"
    assert panel.at_risk.to_dict("index") == {"A": {"debt": 0.3, "sector": "x", "exposure": 2.0}}
    assert panel.history("C").to_dict("index") == {2: {"debt": 0.5, "rate": 6}, 3: {"debt": 0.4, "rate": 4}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"period": [1, 2, 3, 1, 2, 2, 2]}, r"Firm 'C', period 2 \(row 7\): row 6 is for the same"),
        ({"event": [0, 1, 0, 0, 1, 0, 2]}, r"Firm 'A', period 3 \(row 3\): the firm defaulted in period 2"),
        ({"event": [0, 0, 0, 2, 1, 0, 2]}, r"Firm 'B', period 2 \(row 5\): the firm left in period 1"),
        ({"rate": [5.0, 6, 4, 5, 6, 7, 4]}, r"Firm 'C', period 2 \(row 6\): market covariate 'rate' is 7"),
        ({"rate": [5.0, 0, 4, 5, 6, 6, 4]}, r"Firm 'A', period 2 \(row 2\): market covariate 'rate' is 0"),
        ({"event": [0, 0, 0, 0, 7, 0, 2]}, "row 5.*not a known event"),
        ({"event": [0, 0, None, 0, 1, 0, 2]}, "row 3.*event is missing"),
        ({"firm": [*"AAABB", None, "C"]}, "row 6.*firm is missing"),
        ({"period": [1, 2, 3, 1, 2.5, 2, 3]}, "row 5.*whole number or a date"),
        ({"period": [1, 2, 300, 1, 2, 2, 3]}, "row 3: a long gap"),
        ({"debt": [0.1, 0.2, "high", 0.8, 0.9, 0.5, 0.4]}, "row 3.*high"),
        ({"debt": [0.1, 0.2, np.inf, 0.8, 0.9, 0.5, 0.4]}, "row 3.*finite"),
    ],
)
def test_malformed_panels_name_the_first_offender(changes, message):
    with pytest.raises(sc.DataError, match=message):
        read(small(**changes), firm_covariates=["debt"], market_covariates=["rate"])


def test_bad_arguments():
    with pytest.raises(sc.DataError, match="no rows"):
        read(small().iloc[:0])
    with pytest.raises(sc.DataError, match="given twice"):
        read(small(), firm_covariates=["debt"], market_covariates=["debt"])
    with pytest.raises(sc.DataError, match="name the column that holds the event"):
        read(small().rename(columns={"event": "what"}))


@pytest.mark.parametrize(
    ("labels", "shown"),
    [
        (["2008-11", "2008-12", "2009-01"], "2008-11 to 2009-01"),
        ([200811, 200812, 200901], "2008-11 to 2009-01"),
        (["30/11/2008", "31/12/2008", "31/01/2009"], "2008-11 to 2009-01"),
        (["01/02/2008", "01/03/2008", "01/04/2008"], "2008-02 to 2008-04"),
        (pd.to_datetime(["2008-09-30", "2008-12-31", "2009-03-31"]), "2008Q3 to 2009Q1"),
        (["2008Q3", "2008 Q4", "2009-Q1"], "2008Q3 to 2009Q1"),
        (pd.period_range("2001", periods=3, freq="Y"), "2001 to 2003"),
        ([10, 20, 30], "10 to 30"),
    ],
)
def test_periods_in_any_form(labels, shown):
    panel = read(small(period=[labels[t - 1] for t in small()["period"]]))
    assert shown in panel.describe()
    assert list(panel.period) == [0, 1, 2, 0, 1, 1, 2]
    assert len(panel.until(panel.periods[1]).periods) == 2


def test_events_as_words_or_own_codes():
    expected = list(small()["event"])
    assert list(read(small(event=[*["alive"] * 4, "Bankrupt", "alive", "merged"])).event) == expected
    assert list(read(small(event=[*[None] * 4, "default", None, "exit"])).event) == expected
    codes = {"A": "none", "D": "default", "M": "other exit"}
    assert list(read(small(event=list("AAAADAM")), events=codes).event) == expected


def test_rows_left_out_and_firms_lost_are_reported():
    with pytest.warns(
        sc.ResultWarning, match="leave out 1 row .* 1 default. The first is firm 'B', period 2"
    ):
        read(small(debt=[0.1, 0.2, 0.3, 0.8, np.nan, 0.5, 0.4]))
    with pytest.warns(sc.ResultWarning, match="rows of 1 firm stop .* firm 'B', period 2"):
        read(small(event=[0, 0, 0, 0, 0, 0, 2]))


@given(st.permutations(range(7)))
def test_row_order_does_not_matter(order):
    table = read(small().iloc[order]).to_frame().sort_values(["firm", "period"], ignore_index=True)
    pd.testing.assert_frame_equal(table, small(), check_dtype=False)


def test_the_simulated_market_is_like_the_papers():
    frames = [credit.simulate_market(rng=seed) for seed in range(3)]
    assert list(frames[0]) == ["firm", "period", "event", "dtd", "stock_return", "tbill", "market_return"]
    assert (frames[0]["firm"].nunique(), frames[0]["period"].nunique()) == (3271, 228)
    _, defaults, exits = np.mean([np.bincount(frame["event"]) for frame in frames], axis=0)
    assert defaults == pytest.approx(160, rel=0.3)
    assert exits == pytest.approx(2000, rel=0.1)
    assert np.mean([(frame["period"] == 228).sum() for frame in frames]) == pytest.approx(1100, rel=0.1)


def test_a_wild_value_is_reported(frame):
    with pytest.warns(sc.ResultWarning, match=r"'dtd' has 1 value far .* 1e\+06, for firm 1, period 3"):
        read(frame.assign(dtd=frame["dtd"].mask(frame.index == 2, 1e6)))


def test_covariates_may_have_any_name_but_a_saved_index_is_none():
    table = small().rename(columns={"debt": "V1", "rate": "10%"}).assign(**{"Unnamed: 0": range(7)})
    assert read(table).covariates == ("V1", "10%")
