"""Times, units, row names and digit groups in text files."""

import random
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from itertools import pairwise

import pandas as pd
import polars as pl
import pytest

import exactph as ep
from exactph.errors import ExactPHError
from exactph.files.columns import read_columns

GAPS = {"cumulative": True}
OCTAVE = "# name: {}\n# type: matrix\n# rows: 2\n# columns: 1\n 1\n 2\n\n\n"


@pytest.fixture
def read(tmp_path):
    """Read with both readers, which must agree."""

    def read(text, column=None, cumulative=False, origin=None, decimal=None):
        path = tmp_path / "data.txt"
        path.write_text(text, encoding="utf-8")
        read.remarks = []
        shared = {"column": column, "encoding": None, "decimal": decimal, "skip": 0}
        stamps = {"cumulative": cumulative, "origin": origin}
        exact = ep.read_samples(path, notify=read.remarks.append, **shared, **stamps)
        floats = read_columns(str(path), {**shared, "notify": None}, **stamps).values
        assert list(floats) == list(map(float, exact))
        return exact

    return read


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ('"m1" "m2" "m3"\n"1" 2 6 24', {}, "2 6 24"),
        ('"","m1","m2"\n"1",2,6', {}, "2 6"),
        ('"x"\n"1" 0.5\n"2" 0.7', {}, ".5 .7"),
        ('"x" "y"\n"7" 0.5 1\n"3" 0.7 2', {"column": "x"}, ".5 .7"),
        ("x\n1 234\n2 345", {}, "234 345"),
        ('"";"x"\n"1";0,5\n"2";1,25', {}, ".5 1.25"),
        ("Failure times\n1 2 6", {}, "1 2 6"),
        ("t,call_id\n5.5,17\n6.5,3", {}, "5.5 6.5"),
        ("call,duration\n1,00:01:23\n2,00:02:05", {}, "83 125"),
        ("call,duration\n1,00:01:23\n2,00:02:05", {"column": "call"}, "1 2"),
        ("t\n0 days 00:00:12.500000", {}, "12.5"),
        ("0   0 days 00:00:12.5\n1   1 days 00:00:00", {}, "12.5 86400"),
        ("1 day, 0:00:12\n0:00:05", {}, "86412 5"),
        ("01:02:03:04\n1-02:03:04\n26:03:04", {}, "93784 93784 93784"),
        ("1:23.5\n2:00.0", {}, "83.5 120"),
        ("a;00:00:01,5\nb;00:00:02,25", {}, "1.5 2.25"),
        ("PT1M23S\nP1DT0.5S\nP1W", {}, "83 86400.5 604800"),
        ("1M 23S\n83s (~1.38 minutes)\n1h30m\n5m", {}, "83 83 5400 300"),
        ("Time difference of 2.5 mins", {}, "150"),
        ("850 ms\n1.2 s\n0\n3\xb5s", {}, ".85 1.2 0 3e-6"),
        ("a 850 ms\nb 1.2 sec", {}, ".85 1.2"),
        ("t\n1,5 s\n2,5 min", {}, "1.5 150"),
        ("5s 7s 1m", {}, "5 7 60"),
        ("5 m\n3 m", {}, "5 3"),
        ("id;hours\na;1 234,5\nb;12 500", {}, "1234.5 12500"),
        ("id,hours\na,1 234.5\nb,12 500", {}, "1234.5 12500"),
        ("hours\n1 234,5\n12 500", {}, "1234.5 12500"),
        ("1 234,5\n12 500", {"decimal": "comma"}, "1234.5 12500"),
        ("0,5 100,5\n1,5 200,5", {"column": 2}, "100.5 200.5"),
        ("100 200 300", {}, "100 200 300"),
        ("1.5*^3\n2.5`20*^-1", {}, "1500 .25"),
        ("2024-03-01\n1\n2", {}, "1 2"),
        (OCTAVE.format("a"), {}, "1 2"),
        ("   1.5000000e+00   2.0000000e+00\n", {}, "1.5 2"),
        (",arrival\n0,2024-03-01 08:00:00.400\n1,2024-03-01 08:00:02.900", GAPS, "2.5"),
        ("2024-03-01 08:00:00,123\n2024-03-01 08:00:01,456", GAPS, "1.333"),
        ("2024-03-01 08:00:00,123\n2024-03-01 08:00:01,456", {"column": 2}, "123 456"),
        ("2024-03-01 08:00:00,123 GET a, b 5\n2024-03-01 08:00:01,456 PUT", GAPS, "1.333"),
        ("INFO 2024-03-01 08:00:00,123 a\nWARN 2024-03-01 08:00:01,456 b", GAPS, "1.333"),
        ("time,bytes\n2024-03-01 08:00:00,523\n2024-03-01 08:00:01,456", GAPS, "1"),
        ("time,bytes\n2024-03-01 08:00:00,523\n2024-03-01 08:00:01,456", {}, "523 456"),
        ("date,time\n2024-02-29,23:59:59\n2024-03-01,00:00:05", GAPS, "6"),
        ('"t"\n"1" 2024-03-01 08:00:00\n"2" 2024-03-01 08:00:05', GAPS, "5"),
        ("3/1/2024 11:59:00 AM\n3/1/2024 12:01:00 PM", GAPS, "120"),
        ("1/3/2024 8:00\n13/3/2024 8:00", GAPS, "1036800"),
        ("1970-01-01T00:00:01.000000001Z\n1970-01-01T00:00:02Z", GAPS, ".999999999"),
        ("08:00:00\n08:00:05", GAPS, "5"),
        ("12:00:00.25 IP a > b\n12:00:01.00 IP c > d: 5", GAPS, ".75"),
        ("2024-03-01 8:00:00 a.m.\n2024-03-01 9:00:00 p.m.", GAPS, "46800"),
        ("duration,call\n00:01:23,1\n00:02:05,2", {}, "83 125"),
        ("id,wait\n,PT5S\n2,PT7S", {"column": "wait"}, "5 7"),
        ("Var1,Var2\n01-Mar-2024 08:00:00,12.5 sec\n01-Mar-2024 08:00:05,3 sec", {}, "12.5 3"),
    ],
)
def test_reads(read, text, options, expected):
    assert read(text, **options) == list(map(Fraction, expected.split()))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("2024-03-01 08:00:00,123\n2024-03-01 08:00:01,456", {}, "time stamp; give --cumulative"),
        ("2024-03-01\n2024-03-02", {**GAPS, "origin": "zero"}, "no zero"),
        ("2024-03-01T08:00:00Z\n2024-03-01T08:00:01", GAPS, "line 2.*time zone"),
        ("3/1/2024 8:00\n3/2/2024 8:00", GAPS, "line 2.*day or the month"),
        ("2024-02-30\n2024-03-01", GAPS, "line 1.*not a date"),
        ("2024-03-01 08.00.00\n2024-03-01 08.00.05", GAPS, "only a part"),
        ("call,duration\n1,1:23\n2,2:05", {}, "hours and minutes"),
        ("call,duration\n17,00:01:23\n42,00:02:05", {}, "choose one with --column"),
        ("call,duration\n11,1x23\n25,2x05", {}, "index"),
        ("call,who\n1,a\n2,b", {}, "index"),
        ("id\n1\n2", {}, "index"),
        ("ticket,hours\n1001,n/a\n1005,n/a", {}, "index"),
        ("t\n5 150\n9 250\n12 100", {}, "--column.*--decimal"),
        ("Mar 2024\nApr 2025", {}, "only a part"),
        ("64 bytes time=0.045 ms\n64 bytes time=1.5 ms", {}, "only a part"),
        ("2024-03-01T08:61:00\n2024-03-01T09:00:00\n2024-03-01T09:00:01", GAPS, "line 1"),
        ("k,count\n1,50\n2,30", {}, "choose one with --column"),
        ("cost\n$1,234\n$2,500", {}, "only a part"),
        ("a,1 234\nb,12 500", {}, "only a part"),
        ("850,ms\n1.2,s", {}, "only a part"),
        ("5 Stunden\n3 Minuten", {}, "only a part"),
        ("850 kB\n1.2 MB", {}, "line 2.*cannot be compared"),
        ("5\n6 ms", {}, "line 1.*cannot be compared"),
        ("P1M", {}, "no fixed number of seconds"),
        ("-1 days +23:59:59", {}, "negative"),
        (",t\n0,NaT\n1,0 days 00:00:01", {}, "line 2.*missing"),
        ("100 200 300\n400 500 600\n700", {}, "one number or several"),
        ("[100 200; 300 400]", {}, "one number or several"),
        (OCTAVE.format("a") + OCTAVE.format("b"), {}, "several variables: 'a', 'b'"),
        ("# name: r\n# type: double_range\n# base, limit, increment\n1 5 1", {}, "no plain matrix"),
        ("# name: n\n# type: int32 matrix\n# ndims: 2\n 2 1\n 5\n 6", {}, "no plain matrix"),
    ],
)
def test_refuses(read, text, options, message):
    with pytest.raises(ExactPHError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("850 ms\n1.2 s", "durations as seconds"),
        ("a;1 234,5", "grouping digits"),
        ("0\n1.5\n2.5", "--skip 1"),
    ],
)
def test_remarks(read, text, remark):
    read(text)
    assert remark in " ".join(read.remarks)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S.%f%z",
        "%Y/%m/%d %H:%M:%S,%f %z started",
        "%d.%m.%Y %H:%M:%S.%f %z",
        "%d-%b-%Y %I:%M:%S.%f %p %z",
        "%m/%d/%Y %H:%M:%S.%f%z",
        'host - - [%d/%b/%Y:%H:%M:%S.%f %z] "GET /"',
    ],
)
def test_gaps_agree_with_datetime(read, form):
    generator = random.Random(0)
    stamps = [datetime.fromisoformat("2023-12-20T00:00Z")]
    for _ in range(40):
        zone = timezone(timedelta(minutes=30 * generator.randint(-20, 20)))
        gap = timedelta(microseconds=generator.randrange(10**12))
        stamps.append((stamps[-1] + gap).astimezone(zone))
    gaps = [Fraction((b - a) // timedelta(microseconds=1), 10**6) for a, b in pairwise(stamps)]
    assert read("\n".join(stamp.strftime(form) for stamp in stamps), **GAPS) == gaps


def test_tables_as_pandas_and_polars_write_them(read):
    waits = [Fraction(25, 2), Fraction(90000)]
    stamps = pd.to_datetime(["2024-03-31 01:59:59.5", "2024-03-31 03:00:02.0"])
    frame = pd.DataFrame(
        {"at": stamps.tz_localize("Europe/Paris"), "wait": pd.to_timedelta([12.5, 90000], "s")}
    )
    for text in (frame.to_csv(), frame.to_csv(sep=";", decimal=","), frame.to_string()):
        assert read(text) == read(text, "wait") == waits
        assert read(text, "at", **GAPS) == [Fraction(5, 2)]
    index = pd.MultiIndex.from_tuples([("a", 7), ("b", 3)])
    assert read(pd.Series([12.5, 90000], index).to_csv()) == waits
    assert read(pl.DataFrame({"at": stamps.to_numpy()}).write_csv(), **GAPS) == [Fraction(7205, 2)]


@pytest.mark.parametrize("words", ["True False", "TRUE FALSE", "T F", "yes no", '"Y" "N"', "1.0 0"])
@pytest.mark.parametrize("header", ["", "t,open\n"])
def test_censoring_flags(tmp_path, words, header):
    path = tmp_path / "data.csv"
    path.write_text(header + "5,{0}\n7,{1}\n2,{0}\n".format(*words.split()))
    reading = {"column": 1, "encoding": None, "decimal": "point", "skip": 0, "notify": None}
    columns = read_columns(str(path), reading, cumulative=False, origin=None, censored="2")
    assert (list(columns.values), list(columns.censored)) == ([5, 7, 2], [1, 0, 1])
