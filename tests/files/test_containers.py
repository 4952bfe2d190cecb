"""NumPy, MATLAB and Excel files, written by their usual libraries."""

import io
import pickle
import zipfile
from datetime import datetime, time, timedelta
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import exactph as ep
from exactph.errors import ExactPHError
from exactph.files.columns import read_columns


def saved(save, *arguments, **keywords):
    file = io.BytesIO()
    save(file, *arguments, **keywords)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def calculated(content, result):
    """Give each formula a saved result, as a spreadsheet program does."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            text = old.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            new.writestr(name, text.replace(b"<v />", b"<v>%d</v>" % result))
    return file.getvalue()


VARIABLES = saved(savemat, {"a": [1, 2.5], "M": [[1, 2], [3, 4]], "s": {"x": [4, 5, 6]}})
SHEETS = workbook(May=[["wait"], [1], [3]], June=[["stay"], [4], [2]])
STAMPS = [[datetime(2024, 3, 1, 8, 0, 0, 400_000)], [datetime(2024, 3, 1, 8, 0, 2, 900_000)]]

READABLE = {
    "vector": (saved(np.save, [1.234, 1e-20]), {}, "1.234 1e-20"),
    "single precision row": (saved(np.save, np.float32([[0.1, 0.2]])), {}, ".1 .2"),
    "matrix": (saved(np.save, [[1, 500], [2, 600]]), {"column": 2}, "500 600"),
    "timedelta64": (saved(np.save, np.array([12500, 1], "m8[ms]")), {}, "12.5 .001"),
    "datetime64": (saved(np.save, np.array(STAMPS, "M8[ns]")), {"cumulative": True}, "2.5"),
    "records": (saved(np.save, np.array([(1, 2.5)], "i4,f8")), {"column": "f1"}, "2.5"),
    "npz": (saved(np.savez, a=[1, 2], b=[3]), {"column": "b"}, "3"),
    "one variable": (
        saved(savemat, {"a": [1, 2.5], "note": "x"}, do_compression=True),
        {},
        "1 2.5",
    ),
    "named variable": (VARIABLES, {"column": "a"}, "1 2.5"),
    "column of a variable": (VARIABLES, {"column": "M_2"}, "2 4"),
    "field": (VARIABLES, {"column": "s.x"}, "4 5 6"),
    "sheet": (workbook(A=[["Log"], [], [None, "t"], [None, 1.234], [None, 2]]), {}, "1.234 2"),
    "named sheet": (SHEETS, {"column": "stay"}, "4 2"),
    "dates": (workbook(A=STAMPS), {"cumulative": True}, "2.5"),
    "times": (workbook(A=[[1, time(0, 1, 23)], [2, timedelta(hours=25)]]), {}, "83 90000"),
    "formula": (calculated(workbook(A=[[3], ["=2*A1"]]), 6), {}, "3 6"),
}
REFUSED = {
    "objects": (saved(np.save, np.array([1, "a"], object)), "never unpickled"),
    "pickle": (pickle.dumps([1.0, 2.0]), "never loaded"),
    "nan": (saved(np.save, [1, np.nan]), "line 2.*NaN"),
    "complex": (saved(np.save, [1j]), "no vector or matrix"),
    "cut short": (saved(np.save, np.ones(9))[:-5], "damaged"),
    "variables": (VARIABLES, "'a', 'M_1', 'M_2', 's.x'; give --column"),
    "version 7.3": (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF", "save -v7"),
    "sheets": (SHEETS, "'May', 'June'"),
    "no result": (workbook(A=[[3], ["=2*A1"]]), "A2 has no saved result"),
    "total": (calculated(workbook(A=[[3], [4], ["=SUM(A1:A2)"]]), 7), "line 3.*SUM"),
    "error": (workbook(A=[[3], ["#DIV/0!"], [4]]), "line 2.*missing"),
    "empty": (workbook(), "no values"),
}


@pytest.mark.parametrize(("content", "options", "expected"), READABLE.values(), ids=READABLE)
def test_reads(tmp_path, content, options, expected):
    (path := tmp_path / "data").write_bytes(content)
    assert ep.read_samples(path, notify=len, **options) == list(map(Fraction, expected.split()))


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_refuses(tmp_path, content, message):
    (path := tmp_path / "data").write_bytes(content)
    with pytest.raises(ExactPHError, match=message):
        ep.read_samples(path, notify=len)


@pytest.mark.parametrize(
    "content",
    [
        saved(savemat, {"t": [5, 7.5], "open": [True, False], "other": [1, 2, 3]}),
        saved(np.savez, t=[5, 7.5], open=[True, False]),
        workbook(A=[["t", "open"], [5, True], [7.5, False]]),
    ],
    ids=["mat", "npz", "xlsx"],
)
def test_flags_beside_the_values(tmp_path, content):
    (path := tmp_path / "data").write_bytes(content)
    reading = {"column": "t", "encoding": None, "decimal": None, "skip": 0, "notify": None}
    columns = read_columns(str(path), reading, cumulative=False, origin=None, censored="open")
    assert (list(columns.values), list(columns.censored)) == ([5, 7.5], [1, 0])
