import csv
import gzip
import io
import os
import random
import sys
import tracemalloc

import pytest
from flint import fmpq, fmpz

from exactph.arithmetic.text.parsing import parse_rational
from exactph.errors import ArgumentError, ExactPHError, FileError, LimitError
from exactph.files.readers import read_samples


def numbers(text):
    return [parse_rational(word) for word in text.split()]


def samples(path, **options):
    return list(read_samples(path, **options))


@pytest.fixture
def write(tmp_path):
    def write(content):
        path = tmp_path / "data.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("1\n2.5\n7/2\n1e-3\n.5\n5.\n1D2\n+2", {}, "1 2.5 3.5 .001 .5 5 100 2"),
        ("1\r2\r\n3\n\n  \n4\x1a", {}, "1 2 3 4"),
        ("# note\n1 # first\n% note\n// note\n####\n2\n", {}, "1 2"),
        ("```text\n1\n2\n```\n", {}, "1 2"),
        ("Run 3\n\ntime (s)\n1\n2\n", {}, "1 2"),
        ("Run 3\n1\n", {}, "1"),
        ("2024 failure times\n1\n2\n", {}, "1 2"),
        ("1,2,6", {}, "1 2 6"),
        ("100,200,300", {}, "100 200 300"),
        ("1, 2, 6,\n", {}, "1 2 6"),
        ("1,\t2,\t6", {}, "1 2 6"),
        ("1;2;6", {}, "1 2 6"),
        ("1 \t 2  6", {}, "1 2 6"),
        ("1,\n2,\n6\n", {}, "1 2 6"),
        ("1,\n2,\n6,\n", {}, "1 2 6"),
        ("\t1\n\t2\n", {}, "1 2"),
        ("1 / 2\n3 / 4\n", {}, "1/2 3/4"),
        ("gaps,1,2,6", {}, "1 2 6"),
        ("Report,,\n,,\n1,2,6", {}, "1 2 6"),
        ('Report\n""\ntime\n1\n2', {}, "1 2"),
        ("Trace 1989\nt b\n1 5\n2 6\n", {"column": "b"}, "5 6"),
        ("0.5\n1.25e-3\n1.5E+02\n", {}, "1/2 1/800 150"),
        ("[1, 2, 6]", {}, "1 2 6"),
        ("[1,2]", {}, "1 2"),
        ("m = [1 2 6];", {}, "1 2 6"),
        ("array([1., 2.,\n       6.])", {}, "1 2 6"),
        ('[\n "1/2",\n "2"\n]\n', {}, "1/2 2"),
        ("['1/2', '2']", {}, "1/2 2"),
        ("x <- c(1, 2)", {}, "1 2"),
        ("a,1.5\nb,2\n,,\n", {}, "1.5 2"),
        ("2024-01-01 12:00:00,1.5\n2024-01-01 12:00:01,2\n", {}, "1.5 2"),
        ('"a, ""b""\nc",1\n5" disk,2\n', {}, "1 2"),
        ("t,Bytes \n1,5\n2,6\n", {"column": "bytes"}, "5 6"),
        ("t,bytes\n[s],[B]\n1,5\n2,6\n", {"column": "t"}, "1 2"),
        ("Rows,2\na,b,c\n1,2,3\n4,5,6\n", {"column": "b"}, "2 5"),
        ("# t bytes\n1 5\n2 6\n", {"column": "bytes"}, "5 6"),
        ("time (s)   bytes\n1 5\n2 6\n", {"column": "bytes"}, "5 6"),
        (",0\n0,1.5\n1,2.5\n", {"column": 2}, "1.5 2.5"),
        ("1,5\n2,6\n", {"column": "2"}, "5 6"),
        ("1,5\n2,6\n", {"column": 1, "decimal": "point"}, "1 2"),
        ("1,5\n2,6\n", {"decimal": "comma"}, "1.5 2.6"),
        ("1,5", {"decimal": "point"}, "1 5"),
        ("1,5\n2\n2,25\n", {}, "1.5 2 2.25"),
        ("0,05\n1,5\n", {}, ".05 1.5"),
        ("time\n1,5\n2,5\n", {}, "1.5 2.5"),
        ('"1,5"\n"2,5"\n', {}, "1.5 2.5"),
        ("1,5;2,5;3", {}, "1.5 2.5 3"),
        ("1,5 2,5 3", {}, "1.5 2.5 3"),
        ("1,5, 2,5", {"decimal": "comma"}, "1.5 2.5"),
        ("sep=;\na;1,234\nb;0,5\n", {}, "1.234 .5"),
        ("1,234;0,5\n2,345;0,5\n", {"column": 1}, "1.234 2.345"),
        ("1,234\n2,345\n", {"decimal": "point"}, "1234 2345"),
        ("1,234\n2,345\n", {"decimal": "comma"}, "1.234 2.345"),
        ("1.234\n2.345\n", {}, "1.234 2.345"),
        ("1.234\n2,5\n", {"decimal": "comma"}, "1234 2.5"),
        ("0.5\n1,234.5\n1,234\n", {}, ".5 1234.5 1234"),
        ("a;1.234,5\nb;1.234\nc;1\xa0234,5", {}, "1234.5 1234 1234.5"),
        ("\uff11\uff12\n3\n", {}, "12 3"),
        ("1989\n1\n2\n", {"skip": 1}, "1 2"),
    ],
)
def test_reads(write, content, options, expected):
    path = write(content)
    assert list(read_samples(path, **options)) == numbers(expected)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("# note\n\n", {}, "is empty"),
        ("[]", {}, "line 1"),
        (",,\n", {}, "line 1"),
        ("time\n", {}, "line 1.*no values in the file"),
        ("1\n-2\n", {}, "line 2.*negative"),
        ("1\nNaN\n", {}, "line 2.*NaN"),
        ("1\ninf\n", {}, "line 2.*infinity"),
        ("1\n#N/A\n2\n", {}, "line 2.*missing"),
        ("1\n#DIV/0!\n2\n", {}, "line 2.*missing"),
        ('1\n""\n2\n', {}, "line 2.*missing"),
        ("1\nabc\n2\n", {}, "line 2.*not a number"),
        ("1\n10\xb2\n", {}, "line 2.*not a number"),
        ("1\n1_000\n", {}, "line 2.*not a number"),
        ("1\n1/0\n", {}, "line 2.*zero"),
        ("1\n1e1000001\n", {}, "line 2.*limit"),
        ("m1,m2,m3\n1,2,\n", {}, "line 2.*'m3' is missing"),
        ("a,,1\nb,,2\nc,,NaN\nd,,3\n", {}, "line 3.*NaN"),
        ("a,1\nb,NaN\n", {}, "line 2.*NaN"),
        ("1,,3", {}, "line 1.*missing"),
        ("1O,2,3", {}, "line 1.*not a number"),
        ("a,\nb,1\nc,2\n", {}, "line 1.*missing"),
        ("a,1\nb,\nc,2\n", {}, "line 2.*missing"),
        ("a,NaN\nb,1\n", {}, "line 1.*NaN"),
        ("a,1\nb,2\nTotal,3\n", {}, "line 3.*Total"),
        ("n,t\na,oops\nb,1\n", {"column": "t"}, "line 2.*oops"),
        ("t,b\n1,2\n3,4\n", {}, r"line 2.*--column: 1 \('t'\), 2 \('b'\)"),
        ("t,b\n1,2\n", {}, "--column"),
        ("1 x\n2 5\n3 6\n", {}, "--column"),
        ("t,b\n1,2\n", {"column": "c"}, "line 1.*no column is named 'c'"),
        ("t,t\n1,2\n", {"column": "t"}, "several columns are named"),
        ("x\n7 0.5\n3 0.7\n", {"column": "x"}, "line 1.*header"),
        ("1 2\n", {"column": "t"}, "no header"),
        ("1 2\n", {"column": 3}, "past the last column"),
        ("id,2024\n1,5.5\n2,6.5\n", {"column": 2}, "line 1.*--skip 1"),
        ("1 2\n3\n4 5\n", {"column": 1}, "line 2.*1 cell"),
        ("1,5\n2,6\n", {}, "line 1.*--decimal"),
        ("1,5\n2,6\n", {"column": 1}, "line 1.*--decimal"),
        ("1,5, 2,5", {}, "line 1.*--decimal"),
        ("12\n1,234\n", {}, "line 2.*--decimal"),
        ("0.5\n1,234\n", {}, "line 2.*--decimal"),
        ("1.234;0,5\n2.345;0,5\n", {"column": 1}, "line 1.*--decimal"),
        ("1.5\n", {"decimal": "comma"}, "line 1.*--decimal comma"),
        ("[1, 2", {}, "never closed"),
        ("[1, 2]\n3", {}, "line 2.*end of the list"),
        ("1 2 3\nend\n", {}, "line 2"),
        ('1\n"2\n3\n', {}, "line 2.*never closed"),
        (b"PK\x03\x04rest", {}, "spreadsheet"),
        (random.Random(0).randbytes(500), {}, "binary"),
        (gzip.compress(b"1\n" * 9000, mtime=0)[:-9], {}, "truncated"),
        (gzip.compress(b"1\n", mtime=0)[:-8] + bytes(8), {}, "damaged"),
        ("1\n2\n", {"encoding": "utf-16"}, "--encoding"),
    ],
)
def test_refuses(write, content, options, message):
    with pytest.raises(ExactPHError, match=message) as caught:
        list(read_samples(write(content), **options))
    assert "data.txt" in str(caught.value)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    "first", ["1.2.3", "NaN", "1O", "O.5", "-inf", "n/a", "$5", "5 ms", "x1.5"]
)
@pytest.mark.parametrize(("header", "line"), [("", 1), ("time\n", 2)])
def test_mistyped_first_value_is_no_header(write, header, line, first):
    with pytest.raises(ExactPHError, match=f"line {line}"):
        list(read_samples(write(f"{header}{first}\n1\n2\n")))


@pytest.mark.parametrize(
    ("usual", "late", "options"),
    [
        ("1.234", "2,5", {}),
        ("1.5", "2,5", {}),
        ("0,05", "2.5", {}),
        ("1", "1,234", {}),
        ("1", "2 3", {}),
        ("1,", "2,5", {}),
        ("a,1", "a,2,5", {}),
        ("1.234;1", "1.234;0,5", {"column": 1}),
    ],
)
def test_late_evidence_is_an_error(write, usual, late, options):
    with pytest.raises(ExactPHError, match="line 501"):
        list(read_samples(write(f"{usual}\n" * 500 + late), **options))


def test_late_decimal_comma_among_whole_numbers(write):
    remarks = []
    assert list(read_samples(write("1\n" * 500 + "2,5"), notify=remarks.append))[-1] == fmpq(5, 2)
    assert "line 501" in remarks[0]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings(write, encoding, pack):
    path = write(pack("n;durée\r\n1;0,5\r\n2;3\r\n".encode(encoding)))
    assert list(read_samples(path, column="durée")) == numbers("0.5 3")


def test_code_page_matters_only_for_names(write):
    path = write("n,時間\n1,0.5\n".encode("cp932"))
    assert list(read_samples(path, column=2)) == numbers("0.5")
    assert list(read_samples(path, column="時間", encoding="cp932")) == numbers("0.5")
    with pytest.raises(FileError, match="--encoding"):
        list(read_samples(path, column="時間"))


def test_standard_input_may_be_a_pipe_and_stays_open(monkeypatch):
    reading, writing = os.pipe()
    os.write(writing, gzip.compress(b"1\n2\n"))
    os.close(writing)
    with open(reading) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        assert samples("-") == [1, 2]
        assert not pipe.closed
    monkeypatch.setattr(sys, "stdin", io.StringIO("3 4"))
    assert samples("-") == [3, 4]


def test_missing_file_and_directory(tmp_path):
    with pytest.raises(FileError, match="does not exist"):
        samples(tmp_path / "absent")
    with pytest.raises(FileError, match="directory"):
        samples(tmp_path)


@pytest.mark.parametrize(
    "options",
    [{"column": 0}, {"decimal": ","}, {"encoding": "hex"}, {"skip": -1}, {"origin": "zero"}],
)
def test_bad_options_are_refused_before_reading(options):
    with pytest.raises(ArgumentError):
        read_samples("absent", **options)


def test_every_skipped_row_is_reported(write):
    remarks = []
    list(read_samples(write("Trace\ntime,bytes\n1,2\n,\n3,4\n"), column=1, notify=remarks.append))
    assert remarks == [
        "skipped the text on line 1: 'Trace'",
        "skipped the header on line 2: 'time,bytes'",
        "skipped rows of empty cells: 1",
    ]


@pytest.mark.parametrize(
    "content", ["m1,1\nm2,2\nm3,6\n", "a: 1\nb = 2\nc=6\n", "x1,x2,x3\n1,2,6\n", "a=1 b=2 c=6\n"]
)
def test_labelled_values(write, content):
    assert samples(write(content)) == [1, 2, 6]


@pytest.mark.parametrize("layout", ["{0}\n{0}\n", "{0},{0}", 'm1,"{0}"\nm2,"{0}"', "[{0}, {0}]"])
def test_very_long_numbers(write, layout):
    settings = sys.get_int_max_str_digits(), csv.field_size_limit()
    path = write(layout.format("7" * 140_000 + "/3"))
    assert samples(path) == [fmpq(fmpz("7" * 140_000), 3)] * 2
    assert (sys.get_int_max_str_digits(), csv.field_size_limit()) == settings


@pytest.mark.parametrize("digits", [1_000_001, 2_100_000])
def test_number_past_the_limit(write, digits):
    with pytest.raises(LimitError, match="line 2"):
        samples(write("1\n" + "7" * digits))


@pytest.mark.parametrize(
    ("cell", "separator"), [("{}.5", ","), ("{},5", " "), ('"{},5"', ","), ("{}.5", "\t")]
)
def test_row_longer_than_a_record(write, cell, separator):
    wholes = range(10**90, 10**90 + 24_000)
    path = write(separator.join(map(cell.format, wholes)) + "\n")
    assert list(read_samples(path)) == [whole + fmpq(1, 2) for whole in wholes]


@pytest.mark.parametrize("separator", ["\n", ","])
def test_memory_does_not_grow_with_the_file(write, separator):
    path = write(separator.join([" " * 4000 + "1.5"] * 8000))
    tracemalloc.start()
    try:
        assert sum(read_samples(path)) == 12_000
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size * 0.6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("stamps", "origin", "expected", "remark"),
    [
        ("0.5 0.75 2", None, "0.5 0.25 1.25", "gap from 0"),
        ("0 1 1 3", None, "1 0 2", "origin"),
        ("-1 1 4", None, "2 3", "origin"),
        ("1700000000.1 1700000000.3 1700000001", None, "0.2 0.7", "origin"),
        ("100 101 103", "zero", "100 1 2", ""),
        ("1 2 4", "first", "1 2", ""),
    ],
)
def test_time_stamps(write, stamps, origin, expected, remark):
    remarks = []
    path = write(stamps.replace(" ", "\n"))
    gaps = read_samples(path, cumulative=True, origin=origin, notify=remarks.append)
    assert list(gaps) == numbers(expected)
    assert remark in "".join(remarks)


@pytest.mark.parametrize(("content", "message"), [("1\n3\n2\n", "line 3.*less"), ("0", "no gaps")])
def test_bad_time_stamps(write, content, message):
    with pytest.raises(FileError, match=message):
        list(read_samples(write(content), cumulative=True))


def test_any_text_gives_values_or_a_one_line_error(write):
    generator = random.Random(1)
    parts = [
        *'0125,,,;;\t  \n\n\n.."/-=#[]e|:',
        "m1",
        "NaN",
        "234",
        "é",
        "00:01:23",
        " ms",
        "2024-03-01",
    ]
    for _ in range(1500):
        path = write("".join(generator.choices(parts, k=generator.randint(1, 14))))
        column = generator.choice([None, None, 1, 2, "m1"])
        decimal = generator.choice([None, None, "point", "comma"])
        try:
            outcome = samples(path, column=column, decimal=decimal)
        except ExactPHError as error:
            outcome = str(error)
        assert outcome
        assert "\n" not in outcome


@pytest.mark.parametrize(
    ("row", "lines"), [("1.5\n", 1), ("1.5\n\n# note\n", 3), ('"a\nb",1.5\n', 2)]
)
def test_line_numbers_hold_through_a_long_file(write, row, lines):
    with pytest.raises(ExactPHError, match=f"line {20_000 * lines + 1}:.*negative"):
        list(read_samples(write(row * 20_000 + row.replace("1.5", "-1"))))
