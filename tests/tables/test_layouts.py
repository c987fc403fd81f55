"""Layouts that people keep are read without editing. Every right reading is worked out by hand."""

import datetime

import pandas as pd
import pytest

import stats_core as sc
from stats_core.data import split_groups
from tests.tables.readings import samples, table, units, written

DATES = "tag,commissioned,failure date / a,2020-01-01,2020-03-01 / b,2020-02-01, / c,2020-03-15,2020-04-14"
RETURNS = "shipped in,units,2024-02,2024-03,2024-04 / 2024-01,50,1,2,3 / 2024-02,60,,0,4 / 2024-03,70,,,5"

#: The table, the keywords that it needs, and the right reading.
LAYOUTS = {
    "dates": (DATES, {"as_of": "2020-05-01"}, "60 90+ 30"),
    "dates, a date object": (DATES, {"as_of": datetime.date(2020, 5, 1)}, "60 90+ 30"),
    "dates, all failed": ("ein;aus / 01.02.2020;11.02.2020 / 13.02.2020;01.03.2020", {}, "10 17"),
    "dates, day first": ("a,b / 01/02/2020,03/02/2020 / 01/03/2020,05/04/2020", {"dayfirst": True}, "2 35"),
    "dates, named months": ("a,b / 1 Jan 2020,3-Feb-20 / 5 März 2020,7 mai 2020", {}, "33 63"),
    "dates, never": (
        "a,b / 2020-01-01,2020-01-31 / 2020-01-11,9999-12-31",
        {"as_of": "2020-02-10"},
        "30 30+",
    ),
    "dates, a status": ("a,b,status / 2020-01-01,2020-01-31,F / 2020-01-11,2020-01-15,S", {}, "30 4+"),
    "dates, their own date": (
        "installed,failed on,data as of / 2020-01-01,2020-01-31,2020-03-01 / 2020-02-01,,2020-03-01",
        {},
        "30 29+",
    ),
    "dates, late entry": (
        "installed,failed on,logged from / 2020-01-01,2020-03-01,2020-01-21 / "
        "2020-02-01,2020-02-11,2020-01-21",
        {"entry": "logged from"},
        "60@20 10",
    ),
    "dates, still running": (
        "a,b / 2020-01-01,2020-01-31 / 2020-01-11,still running / 2020-01-21,Active",
        {"as_of": "2020-02-10"},
        "30 30+ 20+",
    ),
    "dates, withdrawn": (
        "installed,failed,sold on / 2020-01-01,2020-01-11, / 2020-01-01,,2020-01-21 / 2020-01-01,,",
        {"as_of": "2020-01-31", "start": "installed", "running": "sold on"},
        "10 20+ 30+",
    ),
    "dates, reasons": (
        "in,out,why / 2020-01-01,2020-01-11,failure / 2020-01-01,2020-01-21,planned / 2020-01-01,,",
        {"as_of": "2020-01-31", "event": "why", "failed": "failure"},
        "10 20+ 30+",
    ),
    "dates, as serial days": (
        "installed,failed on,data as of / 43480,43911,45107 / 43578,,45107",
        {},
        "431 1529+",
    ),
    "age reached": (
        "failed at,now / 31,90 / ,52 / 66,66",
        {"values": "failed at", "as_of": "now"},
        "31 52+ 66",
    ),
    "age reached, one end": ("life,end / 31,90 / 90,90 / 90,90", {"values": "life", "as_of": 90}, "31 90+x2"),
    "survivors alone": (
        "t,alive / 0,50 / 10,48 / 20,48 / 30,41",
        {"values": "t", "at_risk": "alive"},
        "(0,10]x2 (20,30]x7 30+x41",
    ),
    "survivors, from an age": (
        "t,lx / 60,50 / 70,40 / 80,15",
        {"values": "t", "at_risk": "lx"},
        "(60,70]@60x10 (70,80]@60x25 80+@60x15",
    ),
    "at the limit": ("As,LOD / 2.5,1 / 0.5,1 / 0,2 / ,2", {"limit": "LOD"}, "2.5 <1 <2x2"),
    "powers of ten": ("cycles / 3.1×10^5 / 4 x 10⁶+ / 52k / 900", {}, "310000 4000000+ 52000 900"),
    "years": ("Baujahr,Ausfalljahr / 1990,2004 / 1997, / 2001,2003", {"as_of": 2010}, "14 13+ 2"),
    "meter readings": ("km in,km out / 1000,4500 / 250,900", {"start": "km in", "end": "km out"}, "3500 650"),
    "life table": ("t,failed,censored / 10,2,0 / 20,,3 / 30,1,6", {"timing": "exact"}, "10x2 20+x3 30 30+x6"),
    "readouts": ("t,failed,censored / 10,2,0 / 30,1,6", {"timing": "interval"}, "(0,10]x2 (10,30] 30+x6"),
    "at risk": (
        "t,n at risk,deaths / 10,20,2 / 20,15,0 / 30,15,4",
        {"timing": "exact", "at_risk": "n at risk"},
        "10x2 10+x3 30x4 30+x11",
    ),
    "survivors": (
        "t,failures,surviving / 10,2,18 / 20,3,15",
        {"timing": "interval"},
        "(0,10]x2 (10,20]x3 20+x15",
    ),
    "running totals": (
        "t,cumulative failures,suspensions / 10,2,0 / 20,5,9",
        {"timing": "exact"},
        "10x2 20x3 20+x9",
    ),
    "inspected once": (
        "t,inspected,cracked / 10,8,1 / 20,12,5",
        {"values": "t", "count": "cracked", "at_risk": "inspected", "timing": "once"},
        "<10 10+x7 <20x5 20+x7",
    ),
    "ranges": ("km,vehicles / 0–50,3 / 50 to 100,4 / 100+,9", {}, "(0,50]x3 (50,100]x4 100+x9"),
    "ranges, whole numbers": (
        "age,frequency / 0-9,3 / 10-19,4 / 20 or more,9",
        {},
        "(0,10]x3 (10,20]x4 20+x9",
    ),
    "ranges, from 101": ("km,count / 0-100,3 / 101-200,4 / over 200,1", {}, "(0,100]x3 (100,200]x4 200+"),
    "ranges, in words": ("km,count / under 10,3 / 10 to 20,4", {}, "<10x3 (10,20]x4"),
    "actuarial": (
        "year,entering,failed,withdrawn / 0-1,30,5,3 / 1-2,22,7,15",
        {},
        "(0,1]x5 1+x3 (1,2]x7 2+x15",
    ),
    "dates, day zero": (
        "a,b / 2020-01-01,2020-01-31 / 2020-01-11,1900-01-01 / 2020-01-21,0000-00-00",
        {"as_of": "2020-02-10"},
        "30 30+ 20+",
    ),
    "dates, a word": (
        "a,b / 2020-01-01,2020-01-31 / 2020-01-11,toimii / 2020-01-21,2020-01-22",
        {"as_of": "2020-02-10", "marks": {"toimii": "right"}},
        "30 30+ 1",
    ),
    "dates, far ahead": (
        "a,b / 2020-01-01,2020-01-31 / 2020-01-11,2199-12-31",
        {"as_of": "2020-02-10", "marks": {"2199-12-31": "right"}},
        "30 30+",
    ),
    "subgroups": (
        "set,a,b,c,mean / I,3.1,3.2,3.6,3.3 / II,3.4,3.5,3.9,3.6",
        {"values": ["a", "b", "c"]},
        "3.1 3.2 3.4 3.5 3.6 3.9",
    ),
    "ranges, bracketed": ('km,count / "(0,50]",3 / "(50,100]",4', {}, "(0,50]x3 (50,100]x4"),
    "ranges, withdrawn": (
        "km,failed,suspended / 0-50,3,1 / 50-100,4,9",
        {},
        "(0,50]x3 50+ (50,100]x4 100+x9",
    ),
    "two lists": ("failed (h),still running (h) / 31,52 / 47,80 / 66,", {}, "31 47 66 52+ 80+"),
    "two lists, other units": ("failed (h),running (days) / 31,2 / 47,", {}, "31 47 48+"),
    "stacked lists": ("Failed / 31 / 47 /  / Running / 52", {}, "31 47 52+"),
    "last inspected": ("last inspection,hours,status / 0,20,F / 20,40,F / 40,40,S", {}, "(0,20] (20,40] 40+"),
    "last seen working": ("last good,found / 10,20 / 30, / 20,30", {}, "(10,20] 30+ (20,30]"),
    "equal ends": ("lower,upper,type / 5,5,left censored / 7,7,exact / 9,9,right censored", {}, "<5 7 9+"),
    "returns, exact": (RETURNS, {"timing": "exact"}, "1x6 2x6 3x3 3+x44 2+x56 1+x65"),
    "returns, interval": (RETURNS, {"timing": "interval"}, "(0,1]x6 (1,2]x6 (2,3]x3 3+x44 2+x56 1+x65"),
    "returns by age": (
        "lot,sold,m1,m2,m3,total / A,50,1,2,3,6 / B,60,0,4,,4 / C,70,5,,,5",
        {"timing": "exact"},
        "1x6 2x6 3x3 3+x44 2+x56 1+x65",
    ),
    "returns by quarter": (
        "sold in,n,Q2 2024,Q3 2024 / Q1 2024,50,1,2 / Q2 2024,60,,4",
        {"timing": "exact"},
        "1x5 2x2 2+x47 1+x56",
    ),
    "pooled": (
        "set,a,b,c / 1,3.1,3.2,3.3 / 2,3.4,3.5, / 3,3.6,,",
        {"values": ["a", "b", "c"]},
        "3.1 3.2 3.3 3.4 3.5 3.6",
    ),
    "in rows": ("life;31,5;47;52;66 / state;F;F;S;F", {"transpose": True}, "31.5 47 52+ 66"),
    "qualifiers": ("As,lab qual / 2.5, / 1,UJ / 1.4,J / 1,U", {}, "2.5 <1x2 1.4"),
    "prefixes": ("op,As / =,2.5 / <,1 / >,90", {}, "2.5 <1 90+"),
    "detect flags": ("As,Detected / 2.5,yes / 1,no", {}, "2.5 <1"),
    "qualified cells": ("As / 2.5 / 0.5 U / 1.4 J / ND (<0.25) / <0.1", {}, "2.5 <0.5 1.4 <0.25 <0.1"),
    "a column of limits": ("As,MDL / 2.5,1 / n.d.,0.5 / <LOD,2 / BDL,2", {}, "2.5 <0.5 <2x2"),
    "one limit": ("As / 2.5 / ND / 3", {"limit": 0.2}, "2.5 <0.2 3"),
    "run-outs in words": (
        "cycles / 3100 / runout / 4700",
        {"marks": {"runout": "right"}, "limit": 1e4},
        "3100 4700 10000+",
    ),
    "units": ("life / 3 days / 30 h / 2 wk+", {}, "3 1.25 14+"),
    "units, commas": ("Nr;Leben / A;410,5 h / B;1.200 h / C;7,25 h", {}, "410.5 1200 7.25"),
    "a column of units": ("life,unit / 48,h / 3,days / 12,h", {}, "48 72 12"),
    "durations": ("life / 2d 4h / 1h 30m / 30:15:00", {}, "52 1.5 30.25"),
    "percentages": ("yield / 12.5% / 7 % / -3%", {}, "12.5 7 -3"),
    "accounts": ("profit / 40.5 / (12.5) / 7", {}, "40.5 -12.5 7"),
    "status letters": ("life / 31 F / 47S / 52 F", {}, "31 47+ 52"),
    "stars and repeats": ("life / 31 / 47*x3 / 52x2", {"marks": {"*": "right"}}, "31 47+x3 52x2"),
    "RDB": (
        "# Survey / # flows / site\tday\tflow / 15s\t10d\t8n / 01100\t2001-03-02\t310 / "
        "01100\t2002-04-11\t470",
        {},
        "310 470",
    ),
}


@pytest.mark.parametrize(("text", "keywords", "right"), LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout_is_read(text, keywords, right):
    assert written(sc.read_sample(table(text), strict=True, **keywords)) == units(right)


# These keywords hold what no table can tell: the date of the data, a limit, what two meters measure.
@pytest.mark.parametrize("name", [name for name, (_, keywords, _) in LAYOUTS.items() if keywords])
def test_its_keywords_can_be_reached_by_answers(name):
    text, keywords, right = LAYOUTS[name]
    unknowable = {key: keywords[key] for key in ("as_of", "limit", "end") if key in keywords}
    assert units(right) in samples(table(text), **unknowable)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("tid,havarier,uttagna / 10,2,0 / 20,3,5 / 30,1,9", "10x2 20x3 20+x5 30 30+x9"),
        ("tid,antal i prov,havarier / 10,40,2 / 20,38,3 / 30,35,0", "(0,10]x2 (10,20]x3 30+x35"),
        ("rotti,superstiti / 31,52 / 47,80 / 66,", "31 47 66 52+ 80+"),
        ("Rotti / 31 / 47 / 66 /  / Superstiti / 52", "31 47 66 52+"),
        ("od,do / 0,10 / 10,20 / 20,", "(0,10] (10,20] 20+"),
        ("effekt,montert,byttet / 7.5,2020-01-01,2020-01-31 / 11,2020-01-11,", "30 20+"),
        ("h / 31 / 47 /  / e altri 12 ancora in prova a 90 ore", "31 47 90+x12"),
        ("Pb,grens / 2.5,1 / n.a.z.,0.5 / 4,0.5", "2.5 <0.5 4"),
    ],
)
def test_a_layout_in_unknown_words_is_reached_by_answers(text, right):
    assert units(right) in samples(table(text))


def test_returns_are_never_read_without_asking_when_they_failed():
    with pytest.raises(sc.DataError, match="warranty returns") as caught:
        sc.read_sample(table(RETURNS))
    assert (caught.value.argument, caught.value.choices) == ("timing", ("interval", "exact"))


def test_running_units_need_the_date_of_the_data():
    with pytest.raises(sc.DataError, match="Up to what date") as caught:
        sc.read_sample(table(DATES))
    assert (caught.value.argument, caught.value.choices[0]) == ("as_of", "2020-04-14")


def test_dates_and_durations_in_memory():
    start = pd.to_datetime(["2020-01-01 06:00", "2020-01-02 00:00"], utc=True)
    frame = pd.DataFrame({"on": start, "off": start + pd.to_timedelta(["36h", "48h"])})
    assert written(sc.Sample.from_table(frame)) == units("1.5 2")
    assert written(sc.Sample.from_table((frame["off"] - frame["on"]).to_frame("run"))) == units("36 48")


def test_an_index_of_labels_is_a_column_like_the_others():
    frame = pd.DataFrame({"hours": [31, 47, 52], "status": ["F", "S", "F"]})
    assert written(sc.Sample.from_table(frame.set_index("status"))) == units("31 47+ 52")


def test_columns_with_two_rows_of_names():
    frame = pd.DataFrame({("test", "hours"): [31, 47, 52], ("test", "status"): ["F", "S", "F"]})
    assert written(sc.Sample.from_table(frame)) == units("31 47+ 52")


def test_a_life_table_for_each_group():
    frame = sc.read_table(table("lot,t,on test,fails / a,10,9,1 / a,20,8,2 / b,10,5,0 / b,20,5,1"))
    groups = split_groups(frame, "lot", count="fails", at_risk="on test", timing="interval")
    assert list(map(written, groups.values())) == [units("(0,10] (10,20]x2 20+x6"), units("(10,20] 20+x4")]


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        ("life / 410 h / 620 h", "life (h)", "h"),
        ("life (days) / 48 h / 3", "life (days)", "days"),
        ("Pb,units / 2.5,mg/L / 4,mg/L", "Pb", "mg/L"),
        ("a,b / 2020-01-01,2020-03-01 / 2020-01-05,2020-02-01", "age (days)", "days"),
        ("strength / 3.1 / 4.7", "strength", None),
    ],
)
def test_the_unit_is_kept(text, name, unit):
    sample = sc.read_sample(table(text))
    assert (sample.name, sample.unit) == (name, unit)


@pytest.mark.parametrize(
    ("text", "keywords", "cause"),
    [
        (DATES, {"as_of": "2020-03-01"}, "before the last date in the table, 2020-04-14"),
        (DATES, {"as_of": "2 weeks"}, "as_of: expected a date"),
        (
            DATES + " / d,2020-03-15,2020-01-14",
            {"start": "commissioned", "end": "failure date"},
            "row 4.*is before",
        ),
        (DATES + " / d,2020-03-15,2020-05-14 / e,2020-03-15,soon", {}, "row 5: expected a date, got 'soon'"),
        ("a,b,status / 2020-01-01,2020-01-31,F / 2020-01-11,,F", {}, "'b', row 2: the value is missing"),
        ("a,b / 13/01/2020,02/25/2020 / 14/01/2020,02/26/2020", {}, "day first in some rows"),
        ("tag,tested / a,2020-01-01 / b,2020-02-01", {}, "'tested' holds dates"),
        ("life / 410 h / 620 km", {}, "row 2.*does not convert"),
        ("life / 410 h / 6 days / 12", {}, "row 3.*has no unit"),
        (
            "t,at risk,failed / 10,9,4 / 20,8,9",
            {"at_risk": "at risk", "timing": "exact"},
            "'at risk', row 1.*less than",
        ),
        ("t,failed,suspended / 20,2,0 / 10,1,6", {"timing": "interval"}, "times must rise"),
        (
            RETURNS.replace(",50,", ",5,"),
            {"returns": ["2024-02", "2024-03", "2024-04"]},
            "row 1.*at least as many",
        ),
        (RETURNS.replace("70,,", "70,2,"), {}, "row 3.*returns before it was shipped"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(text, keywords, cause):
    with pytest.raises(sc.DataError, match=cause):
        sc.read_sample(table(text), **keywords)
