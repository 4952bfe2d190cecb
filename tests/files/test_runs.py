"""Plain rows, read at once, against the same rows read one by one."""

import random
from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest

import exactph as ep
from exactph.errors import ExactPHError
from exactph.files.columns import read_columns
from exactph.files.data import measures, records, runs, source, stamps, tables
from exactph.files.readers import read_samples

FILES = 400
STYLES = ["{:.0f}", "{:.3f}", "{:.4f}", "{!r}", "{:.18e}", "{:.2E}", "{:g}", "{:9.2f}", "{:.22f}"]
ODD_CELLS = [
    *("", " ", "-1", "-0", "+2", ".5", "5.", "1/3", "1,5", "1.5", "1.234", "1,234", "1 234", "007"),
    *("1,234.5", "1.2.3", "1e", "1e5", "1e-005", "1e400", "1e-400", "1D2", "nan", "NA", "2", "0"),
    *("5 ms", "0:01:02", '"7"', '"1,5"', '"', '"a" b', "true", "Total", "# note", "3 # note"),
    *("% note", "//", "```", "\t", ";", ",", "|", "\x0c", "\x1a", "\u0663", "\uff11", "a b"),
    *("9" * 19, "9" * 20, "0." + "0" * 24 + "1", "9" * 19 + "e99", "0" * 26),
]


def odd_file(chance):
    """A table with up to three oddities, and options to read it with."""
    delimiter = chance.choice(["", "", ",", ", ", ";", "\t", "|", " ", "   "])
    mark = chance.choice("...," if "," not in delimiter else ".")
    style, cumulative = chance.choice(STYLES), chance.random() < 0.3
    low, high = chance.choice([(0, 1), (1, 9), (1, 9), (0, 1e6)])
    values = [chance.uniform(low, high) for _ in range(60)]
    name = chance.choice(["a", '"b"', "2024-03-01", "17"])
    rows = [
        [
            name,
            style.format(value).replace(".", mark),
            str(chance.randrange(9)),
            chance.choice("01"),
        ]
        for value in (accumulate(values) if cumulative else values)
    ]
    order = chance.sample(range(4), 4) if delimiter else [1]
    for _ in range(chance.randrange(4)):
        rows[chance.choice([-1, *range(60)])][chance.choice(order)] = chance.choice(ODD_CELLS)
    rows = [["name", "time", "count", "alive"]] * chance.randrange(2) + rows
    end = chance.choice(["", "", "", " ", delimiter]) + chance.choice(["\n", "\r\n"])
    lines = [delimiter.join(row[index] for index in order) + end for row in rows]
    if chance.random() < 0.3:
        lines.insert(chance.randrange(60), chance.choice(ODD_CELLS) + "\n")
    places = {index: str(place) for place, index in enumerate(order, 1)}
    reading = {
        "column": places[1] if delimiter else None,
        "decimal": chance.choice([None, None, None, None, "point", "comma"]),
        "encoding": None,
        "skip": chance.choice([0, 0, 2]),
    }
    beside = {"weights": places.get(2), "censored": places.get(3), "whole": chance.random() < 0.2}
    beside["upper"] = chance.choice([None, None, None, places[1], places.get(2)])
    return "".join(lines), reading, {"cumulative": cumulative, "origin": None}, beside


def outcomes(path, reading, clock, beside):
    """What each reader gives: its remarks, and its result or its error."""

    def doubles(given):
        columns = read_columns(str(path), given, **clock, **beside)
        return [column is None or column.tolist() for column in vars(columns).values()]

    found = []
    for read in (
        doubles,
        lambda given: ep.read_samples(path, **given, **clock),
        lambda given: ep.Moments.from_samples(read_samples(path, **given, **clock), 2).raw,
    ):
        try:
            found.append(read({**reading, "notify": found.append}))
        except ExactPHError as error:
            found.append((type(error), str(error)))
    return found


@pytest.fixture
def taken(monkeypatch):
    """The runs that were read."""
    found, original = [], runs._run

    def watched(*arguments):
        if run := original(*arguments):
            found.append(run)
        return run

    monkeypatch.setattr(runs, "_run", watched)
    return found


def test_runs_change_no_value_remark_or_error(tmp_path, monkeypatch, taken):
    for module in (tables, source, measures):
        monkeypatch.setattr(module, "HEAD_RECORDS", 5)
    for module in (runs, stamps):
        monkeypatch.setattr(module, "LEADING_CELLS", 6)
    path, with_runs = tmp_path / "data.txt", 0
    for seed in range(FILES):
        chance = random.Random(seed)
        text, *options = odd_file(chance)
        path.write_bytes(text.encode())
        monkeypatch.setattr(records, "_BLOCK", len(text) // chance.randint(4, 16))
        taken.clear()
        found = outcomes(path, *options)
        with_runs += bool(taken)
        with monkeypatch.context() as general:
            general.setattr(runs, "_run", lambda *_: None)
            assert found == outcomes(path, *options), (seed, text)
    assert with_runs > FILES / 2


@pytest.mark.parametrize(
    ("row", "style", "column"),
    [
        ("{}\n", "{:.3f}", None),  # every value could also be a number of thousands
        ("{}\r\n", "{!r}", None),
        ("{}\n", "{:.18e}", None),
        ('"a",{},x y\n', "{:.4f}", 2),
        ("  17  {}\n", "{:9.2f}", 2),
    ],
)
def test_common_files_come_in_runs(tmp_path, monkeypatch, taken, row, style, column):
    monkeypatch.setattr(records, "_BLOCK", 4096)
    cells = list(map(style.format, np.random.default_rng(0).uniform(1, 99, 5000).tolist()))
    (path := tmp_path / "data.txt").write_bytes("".join(map(row.format, cells)).encode())
    assert ep.read_samples(path, column=column) == list(map(Fraction, cells))
    assert sum(len(run.texts) for run in taken) > 3000


def test_a_stream_goes_on_from_the_middle_of_a_run(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "_BLOCK", 4096)
    (path := tmp_path / "data.txt").write_text("".join(f"{k}.1\n" for k in range(4000)))
    stream = read_samples(path)
    assert [next(stream) * 10 for _ in range(2000)] == list(range(1, 20_000, 10))
    assert ep.Moments.from_samples(stream, 1) == ep.Moments(["2999.6"])


def amid_plain_rows(path, monkeypatch, row):
    monkeypatch.setattr(records, "_BLOCK", 4096)
    path.write_text("a;1.250\n" * 2000 + row + "a;1.250\n" * 2000)
    return ep.read_samples(path, column=2)


@pytest.mark.parametrize("sign", ["//", " //", "#", "%", "```"])
def test_a_row_that_is_commented_out_stays_out(tmp_path, monkeypatch, sign):
    found = amid_plain_rows(tmp_path / "data.txt", monkeypatch, f"{sign}a;9.000\n")
    assert found == [Fraction(5, 4)] * 4000


def test_a_decimal_comma_in_another_column_is_seen(tmp_path, monkeypatch):
    with pytest.raises(ExactPHError, match="decimals or thousands, as line 2001 has '0,5'"):
        amid_plain_rows(tmp_path / "data.txt", monkeypatch, "0,5;1.250\n")
