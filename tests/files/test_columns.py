"""The upper ends of grouped data."""

import math

import pytest

from exactph.errors import ExactPHError
from exactph.files.columns import read_columns

READING = {"column": "from", "encoding": None, "decimal": None, "skip": 0, "notify": None}


def read(path, rows, whole=False):
    path.write_text("from;to;deaths\n" + rows)
    given = {"upper": "to", "weights": "deaths", "whole": whole}
    return read_columns(str(path), READING, cumulative=False, origin=None, **given)


def test_a_life_table(tmp_path):
    table = read(tmp_path / "table.csv", "7;Inf;1\n0;0,5;12\n0,5;7;30\n3;3;2\n")
    assert table.values.tolist() == [7, 0, 0.5, 3]
    assert table.upper.tolist() == [math.inf, 0.5, 7, 3]
    assert table.weights.tolist() == [1, 12, 30, 2]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2;1;5", "below the lower end"),
        ("0;inf;5", "tells nothing"),
        ("2;;5", "write inf"),
        ("2;-inf;5", "write inf"),
        ("2;-3;5", "negative"),
        ("2;2.5;5", "not a whole number"),
    ],
)
def test_a_bad_interval_is_named_by_its_line(tmp_path, row, cause):
    with pytest.raises(ExactPHError, match=f"line 3: .*{cause}"):
        read(tmp_path / "table.csv", f"0;1;4\n{row}\n3;4;1\n", whole=True)
