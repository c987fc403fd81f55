"""Pairs, claims and panels go through the same recogniser as samples."""

import numpy as np
import pytest

import stats_core as sc
from stats_core.base.errors import collect_warnings
from tests.tables.readings import reachable, table, unasked

Panel = sc.credit.Panel


def frame(text):
    return sc.read_table(table(text))


def rows(pairs):
    return np.c_[pairs.x, pairs.event_x, pairs.y, pairs.event_y].tolist()


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (
            "pomp,pomp staat,as,as staat / 40,kapot,70,heel / 55,kapot,81,kapot / 62,heel,95,kapot",
            "pomp staat",
        ),
        ("pomp,p,as,q / 40,kapot,70,heel / 55,kapot,81,stuk / 62,heel,95,stuk", "p"),
        ("pomp,p,as,q / 40,0,70,1 / 55,0,81,0 / 62,1,95,0", "p"),
        ("pomp,p,as,q / 40,2,70,1 / 55,2,81,2 / 62,1,95,2", "p"),
        ("pomp,pomp censor,as,as censor / 40,1,70,0 / 55,1,81,1 / 62,0,95,1", "pomp censor"),
        ("pomp,as / 40 h,70 h* / 55 h,81 h / 62 h*,95 h", "pomp"),
    ],
)
def test_the_statuses_of_pairs_are_reached_by_answers(text, column):
    assert repr(column) in unasked(lambda: sc.Pairs.from_table(frame(text)))[1]
    found = reachable(lambda **keywords: sc.Pairs.from_table(frame(text), **keywords))
    assert [[40, 1, 70, 0], [55, 1, 81, 1], [62, 0, 95, 1]] in map(rows, found)


def test_pairs_take_no_late_entry():
    lives = frame("his age,her age,his entry,her entry / 71,69,68,65 / 75,77,70,72")
    for times in ((), ("his age", "her age")):
        with pytest.raises(sc.DataError, match=r"'his entry'.*Late entry is not supported"):
            sc.Pairs.from_table(lives, *times)


def test_a_code_for_missing_is_not_taken_for_a_part_that_lasted():
    lives = frame("a,b / 40,70 / -999,81 / 62,95 / 50,")
    with pytest.warns(sc.ResultWarning, match="Left out 1 row.*row 2"):
        pairs = sc.Pairs.from_table(lives, horizon=100, marks={-999: "missing"})
    assert rows(pairs) == [[40, 1, 70, 1], [62, 1, 95, 1], [50, 1, 100, 0]]


def test_two_of_three_components_and_their_horizon_are_reached_by_answers():
    lives = frame("a,b,c,bis / 40,70,13.5,100 / ,81,29,120")
    found = reachable(lambda **keywords: sc.Pairs.from_table(lives, **keywords))
    assert [[40, 1, 70, 1], [120, 0, 81, 1]] in map(rows, found)


def test_a_column_with_gaps_beside_two_full_ones_may_be_no_lifetime():
    with pytest.raises(sc.DataError, match="empty cells in 'limit'") as caught:
        sc.Components.from_table(frame("loss,expense,limit / 40.5,7.5,500 / 81,2.5, / 62,9,1000"))
    assert caught.value.choices == (["loss", "expense"], ["loss", "expense", "limit"])


CLAIMS = "VIN,part,{} / a,pump,{} / a,seal,{} / b,pump,{}"


@pytest.mark.parametrize(
    ("cells", "keywords"),
    [
        (("odometer,labour hours", "10,1.5", "31,2.5", "20,4.5"), {"horizon": 60}),
        (("Stunden,Laufleistung", "1.5,10", "2.5,31", "4.5,20"), {"horizon": 60}),
        (
            ("sold,repaired", "2020-01-01,2020-01-11", "2020-01-01,2020-02-01", "2020-01-01,2020-01-21"),
            {"horizon": 60},
        ),
        (
            ("sold,repaired", "2020-01-01,2020-01-11", "2020-01-01,2020-02-01", "2020-01-01,2020-01-21"),
            {"as_of": "2020-03-01"},
        ),
    ],
)
def test_the_age_at_a_claim(cells, keywords):
    claims, right = frame(CLAIMS.format(*cells)), [[10, 1, 31, 1], [20, 1, 60, 0]]
    found, told = unasked(lambda: sc.Pairs.from_claims(claims, **keywords))
    assert "'Laufleistung'" in told or rows(found) == right
    assert right in map(rows, reachable(lambda **given: sc.Pairs.from_claims(claims, **given), **keywords))


def test_claims_with_a_verdict_or_two_spellings():
    claims = frame(
        "unit,part,days,decision / Van 1,pump,5,paid / Van\u00a01,seal,8,paid / Van 2,pump,3,refused"
    )
    with collect_warnings() as told:
        assert sc.Components.from_claims(claims, horizon=9).n == 2
    assert "'decision' divides the rows" in told[0]
    assert "'unit'" in told[1]
    assert sc.Components.from_claims(claims, horizon=9, where={"decision": "paid"}, spelling="merge").n == 1


def panel(periods=(1, 2, 3), events=(0, 0, 1, 0, 0), values=(1, 2, 4, 3, 5), more=""):
    keys = zip("AAABB", (*periods, *periods[1:]), events, values, strict=True)
    lines = [";".join(map(str, row)) for row in keys]
    extra = more.split() or [""] * 6
    return table(
        " / ".join(
            f"{line};{cell}".rstrip(";")
            for line, cell in zip(["firm;period;event;x", *lines], extra, strict=True)
        )
    )


@pytest.mark.parametrize(
    ("periods", "shown"),
    [
        (("Q4 2018", "Q1 2019", "Q2 2019"), "2018Q4 to 2019Q2"),
        (("4Q18", "1Q19", "2Q19"), "2018Q4 to 2019Q2"),
        (("FY2009", "FY2010", "FY2011"), "2009 to 2011"),
        (("FY09", "FY10", "FY11"), "2009 to 2011"),
        (("Nov-99", "Dec-99", "Jan-00"), "1999-11 to 2000-01"),
    ],
)
def test_periods(periods, shown):
    found = Panel.from_table(panel(periods), strict=True)
    assert shown in found.describe()
    assert len(found.until(periods[1]).periods) == 2


@pytest.mark.parametrize(
    ("values", "right"),
    [
        (("1%", "2,5%", "-4%", "3%", "5%"), [1, 2.5, -4, 3, 5]),
        (("1.0x", "2.5x", "4.0x", "3.0x", "5.0x"), [1, 2.5, 4, 3, 5]),
        (("1", "2.5", "(4.0)", "3", "(5)"), [1, 2.5, -4, 3, -5]),
    ],
)
def test_covariates_as_accountants_write_them(values, right):
    assert Panel.from_table(panel(values=values), strict=True).values.tolist() == [right]


def test_a_code_in_a_covariate():
    content = panel(values=(0.1, -99, 0.4, 0.3, -0.2))
    with pytest.warns(sc.ResultWarning, match="'x' holds -99 in row 2"):
        Panel.from_table(content)
    with pytest.warns(sc.ResultWarning, match="missing covariate"):
        assert np.isnan(Panel.from_table(content, marks={-99: "missing"}).values[0, 1])


@pytest.mark.parametrize(
    ("more", "cause"),
    [("default 0 1 1 0 0", "or in 'default'"), ("rating A B B A B", "'rating' holds labels")],
)
def test_a_column_that_may_say_more_of_default_is_a_doubt(more, cause):
    with pytest.warns(sc.ResultWarning, match=cause):
        assert Panel.from_table(panel(more=more)).covariates == ("x",)


def test_events_in_unknown_words_are_reached_by_answers():
    content = panel(events=("sano", "retraso", "quiebra", "sano", "sano"))
    found = reachable(lambda **keywords: Panel.from_table(content, **keywords))
    assert [0, 0, 1, 0, 0] in (list(p.event) for p in found)
