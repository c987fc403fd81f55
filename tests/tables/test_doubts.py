"""What could change the sample is asked about, and the answers lead to the right reading."""

import pickle

import pandas as pd
import pytest

import stats_core as sc
from stats_core.data import recognise, split_groups
from tests.tables.readings import samples, table, unasked, units, written

LIVES = "31 47 52+ 66 80+"


def status(name, failed, running, values="horas de uso"):
    rows = zip((31, 47, 52, 66, 80), (failed, failed, running, failed, running), strict=True)
    return f"{values},{name} / " + " / ".join(f"{value},{word}" for value, word in rows)


#: What the table is, the column that must be named, and the right reading.
DOUBTFUL = [
    (status("situazione", "guasto", "in funzione"), "situazione", LIVES),
    (status("tila", "rikki", "ehjä", "käyttöaika"), "tila", LIVES),
    (status("состояние", "отказ", "исправен", "наработка"), "состояние", LIVES),
    (status("故障", "有", "無", "稼働"), "故障", LIVES),
    (status("job", "breakdown", "planned swap"), "job", LIVES),
    (status("mark", "", "x"), "mark", LIVES),
    (status("merkki", "kn", ""), "merkki", LIVES),
    (status("k", 7, 4), "k", LIVES),
    (status("ok", 0, 1), "ok", LIVES),
    (status("censor", 1, 0), "censor", LIVES),
    (status("Censoring", 0, 1), "Censoring", LIVES),
    (status("Opmerkingen", "", "niet gebroken"), "Opmerkingen", LIVES),
    ("h,why / 31,seal / 47,shaft / 52, / 66,bolt / 80,", "why", LIVES),
    (
        "h,Comment / 31,cracked at the weld / 47, / 52,ran out at stop / 66, / 80,still running",
        "Comment",
        None,
    ),
    ("h,removed on / 31,2024-01-03 / 47,2024-02-13 / 52, / 66,2024-03-15 / 80,", "removed on", LIVES),
    ("h,status,kpl / 31,F,2 / 47,S,14 / 66,F,1", "kpl", "31x2 47+x14 66"),
    ("h,status,flotte / 31,F,30 / 47,S,420 / 66,F,45", "flotte", "31x30 47+x420 66x45"),
    ("von,h,status / 0,31,F / 20,47,S / 35,66,F", "von", "31 47+@20 66@35"),
    ("zuletzt gut,h,status / 10,31,F / 47,47,S / 35,66,F", "zuletzt gut", "(10,31] 47+ (35,66]"),
    ("age,tid,status / 61,310,1 / 55,470,0 / 72,660,1", "tid", "310 470+ 660"),
    ("h,status,rig / 31,F,east / 47,S,west / 66,F,west / 70,S,east", "rig", "31 70+"),
    ("h,grupp / 31,1 / 35,1 / 47,2 / 49,2 / 66,3 / 70,3", "grupp", "47 49"),
    ("h,failed,running / 31,1,0 / 47,1,1 / 66,0,1", "running", "31 47+ 66+"),
    ("h,failed,mode / 31,1,wear / 47,1,suspended / 66,0,suspended", "mode", "31 47+ 66+"),
    ("h,failed / 31,0 / 47,0 / 90,1 / 90,1 / 90,1", "failed", "31 47 90+x3"),
    ("h,event / 31,0 / 47,1 / 52,-1 / 66,0", "event", "31 47+ <52 66"),
    ("h,kind / 31,vooraf / 47,precies / 52,lopend / 66,precies / 80,lopend", "kind", "<31 47 52+ 66 80+"),
    ("flow / 3.1 / -9999 / 4.7 / 5.2", "flow", "3.1 4.7 5.2"),
    ("flow / 3.1 / 99.9 / 4.7 / 5.2", "flow", "3.1 4.7 5.2"),
    ("level / -3.1 / -888 / 4.7 / 5.2", "level", "-3.1 4.7 5.2"),
    ("lower,upper / 0,10 / 10,20 / 20,9999", "upper", "(0,10] (10,20] 20+"),
    ("levensduur / 310 / -470 / 660 / 250", "levensduur", "310 470+ 660 250"),
    ("nr,bore / Soll,5 / OGW,5.2 / T1,5.03 / T2,4.98 / T3,5.01 / T4,5.07", "nr", "5.03 4.98 5.01 5.07"),
    ("nr,bore / 1,5.03 / 2,4.98 / 3,5.01 / 4,5.07 / gemiddelde,5.02", "nr", "5.03 4.98 5.01 5.07"),
    ("Min,Max / 3,9 / 4,11 / 2,8", "Max", "9 11 8"),
    ("L,R / 3.1,3.2 / 4.5,4.4 / 2.2,2.9", "L", "3.1 3.2 4.5 4.4 2.2 2.9"),
    *(
        (status(name, 0, 1), name, LIVES)
        for name in ("event free", "never failed", "pass/fail", "failed zzz")
    ),
    (status("dead or alive", 1, 0), "dead or alive", LIVES),
    ("h,status,omit / 31,F, / 47,F,x / 52,S,", "omit", "31 52+"),
    ("h,status,remark / 31,F, / 47,F,void: the rig broke / 52,S,", "remark", "31 52+"),
    ("sn,failure hours / a,31 / b, / c,47", "failure hours", "31 47 47+"),
    ("sn,failure hours / a,31 / b,0 / c,47", "failure hours", "31 47"),
    (
        "a,b / 2020-01-01,2020-01-11 / 2020-01-01,2020-01-31 / 2020-01-02,2020-01-31 / 2020-01-03,2020-01-31",
        "b",
        "10 30+ 29+ 28+",
    ),
    ("h / 31 / 47 / 90 / 90 / 90", "h", "31 47 90+x3"),
    ("h,count / 31,1 / 47,2 / 90,14", "h", "31 47x2 90+x14"),
    ("gehalte / 0.2 / 3.5 / 0.2 / 7 / 0.2", "gehalte", "<0.2x3 3.5 7"),
    ("Life test of 12 units to 90 h /  / h / 31 / 47", "h", "31 47 90+x10"),
    ("h,on test / 31,12 / 47,12", "on test", "31 47 47+x10"),
    ("h,state / 31,OK / 47,OK", "state", "31+ 47+"),
    ("h,cause / 31,seal split / 47,shaft bent / 52,planned swap", "cause", "31 47 52+"),
    ("sn,failure hours,running hours / a,31,90 / b,,52 / c,66,66", "running hours", "31 52+ 66"),
    ("h,stop / 31,90 / 47,80 / 52,52", "stop", "31 47 52+"),
    ("As,LOD / 2.5,1 / 1,1 / 4,1", "LOD", "2.5 <1 4"),
    ("Zn (mg/L),censored / 2,1 / 3.5,0 / 7,0", "censored", "<2 3.5 7"),
    ("gehalte,vlag / 0.2,onder / 3.5,boven / 0.2,onder / 7,boven / 1.1,boven", "vlag", "<0.2x2 3.5 7 1.1"),
]


@pytest.mark.parametrize(("text", "column", "right"), DOUBTFUL, ids=[text[:32] for text, *_ in DOUBTFUL])
def test_a_doubt_names_its_column_and_its_choices_reach_the_right_reading(text, column, right):
    assert repr(column) in unasked(lambda: sc.read_sample(table(text)))[1]
    assert units(right or LIVES) in samples(table(text))


@pytest.mark.parametrize(
    "text",
    [
        "serial,hours,status / A7,31,F / B2,47,S / C9,66,F",
        "Lfd,hours,status / 1,31,F / 2,47,S / 3,66,F",
        "asset,hours,status / 400117,31,F / 400163,47,S / 400121,66,F",
        "rig,volts,hours,status / R1,230,31,F / R1,230,47,S / R1,230,66,F",
        "hours,status,notes / 31,F,found by the night shift / 47,S, / 66,F,bearing was very noisy",
        "tested,Time,hours,status / 2024-01-03,08:15,31,F / 2024-01-04,09:40,47,S / 2024-02-01,14:05,66,F",
        "hours,status,mode / 31,F,seal / 47,S, / 66,F,seal",
        "hours,bearing failed in service (Y/N) / 31,Y / 47,N / 66,Y",
        "hours,status,cost / 31,F,20 / 47,S,35 / 66,F,41",
        "hours,failed,cause / 31,1,wear / 47,0,censored / 66,1,leak",
        "part,hours,status / 100-200,31,F / 101-201,47,S / 102-202,66,F",
    ],
)
def test_a_plain_file_opens_with_no_question(text):
    assert written(sc.read_sample(table(text), strict=True)) == units("31 47+ 66")


def test_rounded_measurements_do_not_gather_at_an_end():
    assert sc.read_sample(table("bore / 5.1 / 5.1 / 5.2 / 5.2 / 5.3 / 5.3 / 5.3"), strict=True).failures == 7


def test_an_empty_status_is_a_doubt_unless_it_marks_the_censored():
    with pytest.warns(sc.ResultWarning, match="'failed' is empty"):
        sc.read_sample(table("hours,failed / 31, / 47,"))
    assert sc.read_sample(table("hours,censored / 31, / 47,"), strict=True).failures == 2


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (
            "installed,failed,retired / 2020-01-01,2020-01-11, / 2020-01-01,,2020-01-21 / 2020-01-01,,",
            "retired",
        ),
        (
            "in,uit,reden / 2020-01-01,2020-01-11,lek / 2020-01-01,2020-01-21,beurt / 2020-01-01,, / "
            "2020-01-02,2020-01-12,lek",
            "reden",
        ),
    ],
)
def test_a_unit_that_left_service_may_not_have_failed(text, column):
    assert repr(column) in unasked(lambda: sc.read_sample(table(text), as_of="2020-01-31"))[1]


def test_shares_that_have_failed_are_no_sample_but_plotting_positions_are_harmless():
    with pytest.raises(sc.DataError, match="Shares are not supported"):
        sc.read_sample(table("h,percent failed / 10,2.5 / 20,7.5 / 30,20.5"), values="h", strict=True)
    ranks = table("h,percent failed / 10,20.6 / 20,50.0 / 30,79.4")
    assert sc.read_sample(ranks, values="h", strict=True).n == 3


def test_frequencies_beside_classes_that_cannot_be_read_are_not_taken_for_values():
    with pytest.raises(sc.DataError, match="'frequency' seems to count the units in the classes"):
        sc.read_sample(table("luokka,frequency / alle 10,3 / noin 15,8 / yli 20,5"), strict=True)


def test_a_count_of_nines_is_no_code():
    assert sc.read_sample(table("hours,failed,count / 31,1,1 / 47,1,2 / 90,0,9999"), strict=True).n == 10_002


def test_a_doubt_is_a_warning_that_the_sample_keeps_until_a_keyword_settles_it():
    content = table(status("job", "CM", "PM"))
    with pytest.warns(sc.ResultWarning, match=r"'job'.*event='job'.*ignore=\['job'\]") as caught:
        sample = sc.read_sample(content)
    assert sample.warnings == (str(caught[0].message),) == pickle.loads(pickle.dumps(sample)).warnings
    assert "Warning: Does column 'job'" in repr(sample)
    assert sc.read_sample(content, ignore="job", strict=True).failures == 5
    assert written(sc.read_sample(content, event="job", failed="CM", strict=True)) == units(LIVES)


def test_a_reading_that_is_probably_wrong_is_an_error():
    with pytest.raises(sc.DataError, match="'State'") as caught:
        sc.read_sample(table(status("State", "Replaced", "Active")))
    assert (caught.value.argument, caught.value.choices) == ("event", ("State", False))
    again = pickle.loads(pickle.dumps(caught.value))
    assert (str(again), again.choices) == (str(caught.value), caught.value.choices)


def test_any_code_can_have_any_meaning():
    content = table("from,to,k / 5,5,a / 9,9,b / 4,4,c / 2,6,d / 7,7,e")
    codes = {"a": "observed", "b": "right", "c": "left", "d": "interval", "e": "missing"}
    with pytest.warns(sc.ResultWarning, match="Left out 1 row.*row 5"):
        assert written(sc.read_sample(content, event="k", codes=codes)) == units("5 9+ <4 (2,6]")


def test_a_sample_tells_what_became_of_every_column_and_row():
    content = table("sn,lot,hours,status,rig / A,1,31,F,R1 / B,2,47,S,R1 / C,1,66,S,R1 / D,1,70,F,R1")
    sample = sc.read_sample(content, where={"lot": 1}, skip=[4], strict=True)
    assert written(sample) == units("31 66+")
    assert repr(sample).splitlines()[1:] == [
        "Columns used: 'lot' (to choose rows), 'hours' (values), 'status' (status).",
        "Left out: 'sn' (labels), 'rig' (the same in every row).",
        "Left out row 4, as told.",
        "Kept the 2 rows in which 'lot' is 1.",
    ]


def test_errors_count_rows_as_the_user_does_after_rows_are_left_out():
    with pytest.raises(sc.DataError, match="Row 4: expected a count"):
        sc.read_sample(table("lot,h,count / a,31,1 / b,47,1 / a,50,1 / b,66,0.5"), where={"lot": "b"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("machine,age,event / a,9,1 / a,20,1 / a,31,0 / b,14,1 / b,25,0", "Repairs of one machine"),
        ("kone,ika,event / a,9,1 / a,20,1 / a,31,0 / b,14,1 / b,25,0", "Repairs of one machine"),
        ("unit,hours,wear / a,100,0.2 / a,200,0.5 / b,100,0.3 / b,200,0.4", "degradation"),
        ("days,truncation / 4,30 / 11,25 / 19,40", "Right truncation"),
        ("days,right truncated at / 4,30 / 11,30", "Right truncation"),
    ],
)
def test_what_is_not_supported_is_named(text, cause):
    with pytest.raises(sc.DataError, match=f"{cause}.* not supported"):
        sc.read_sample(table(text), strict=True)


def test_labels_that_differ_in_case_or_spaces():
    frame = pd.DataFrame({"h": [3, 4, 6, 9], "lot": ["Lot 7", "Lot\u00a07", "lot 7", "Lot 8"]})
    with pytest.warns(sc.ResultWarning, match="'lot'.*letter case or spaces.*spelling="):
        assert list(split_groups(frame, "lot")) == ["Lot 7", "lot 7", "Lot 8"]
    assert {label: s.n for label, s in split_groups(frame, "lot", spelling="merge").items()} == {
        "Lot 7": 3,
        "Lot 8": 1,
    }
    assert len(split_groups(frame, "lot", spelling="keep")) == 4


@pytest.mark.parametrize(
    "text",
    [
        "fitted,failed on / 2020-01-15,2021-03-20 / 2020-02-15,2021-01-30",
        "h,failures,suspensions / 10,1,0 / 20,1,4",
        "failures,suspensions / 10.5,44 / 20,",
    ],
)
def test_what_is_recognised_reads_back(text):
    frame = sc.read_table(table(text))
    assert written(sc.Sample.from_table(frame, **recognise(frame))) == written(sc.Sample.from_table(frame))


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"ignore": "hour"}, "ignore: there is no column 'hour'"),
        ({"where": "a"}, "where: expected a dictionary"),
        ({"where": {"status": "X"}}, "holds 'F', 'S', not 'X'"),
        ({"skip": [9]}, "from 1 to 2"),
        ({"skip": [1, 2]}, "leaves no rows"),
        ({"marks": {"*": "up"}}, "marks: .*'right'"),
        ({"codes": {"F": "broken"}}, "codes: .*'observed'"),
        ({"codes": ["F"]}, "codes: expected a dictionary"),
        ({"values": []}, "at least one column"),
        ({"running": {50: "many"}}, "running: expected ages"),
        ({"by": "status"}, "split_groups"),
    ],
)
def test_a_bad_keyword_is_refused(keywords, cause):
    with pytest.raises(sc.DataError, match=cause):
        sc.read_sample(table("hours,status / 31,F / 47,S"), **keywords)


def test_settings_of_an_experiment_are_offered_after_its_result():
    runs = pd.DataFrame(
        {
            "oven": [80, 93, 100, 82, 93, 99, 81, 96],
            "feed": [8, 9, 10, 12, 11, 8, 8, 10],
            "yield": [2256, 2340, 2426, 2293, 2330, 2368, 2250, 2409],
        }
    )
    with pytest.raises(sc.DataError) as raised:
        sc.Sample.from_table(runs)
    assert (raised.value.argument, raised.value.choices[0]) == ("values", "yield")
    with pytest.raises(sc.DataError) as raised:
        sc.Sample.from_table(runs[["feed", "yield"]], values="yield", strict=True)
    assert (raised.value.argument, raised.value.choices[0]) == ("count", False)
