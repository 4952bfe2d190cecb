"""NumPy, MATLAB and Excel files as lines of text, so that one set of rules reads every table."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import chain
from typing import TYPE_CHECKING, Any

from exactph.arithmetic.text.parsing import quoted
from exactph.errors import ExactPHError, FileError
from exactph.files.data.headers import find_heading, listed
from exactph.files.data.notation import is_value
from exactph.files.data.reporting import Reporter

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]

SIGNATURE = re.compile(rb"\x93NUMPY|MATLAB 5\.0 MAT-file|PK\x03\x04")

Rows = Iterable[Iterable[str]]

_LIKE_THOUSANDS = re.compile(r"-?\d{1,3}\.\d{3}")
_TOTAL = r"=(?:SUM|SUBTOTAL|AVERAGE|MEDIAN|COUNT|MIN|MAX|STDEV)[.\w]*\((?:\d+,)?{0}\d+:{0}\d+\)"


def table_lines(content: bytes, column: int | str | None, reporter: Reporter) -> Iterator[str]:
    """The rows of the file's table. A column's name chooses among variables or sheets."""
    name = column if isinstance(column, str) else ""
    try:
        with warnings.catch_warnings(action="ignore"):
            rows = _rows(content, name, reporter)
    except ExactPHError:
        raise
    except Exception as error:  # the libraries have no common class for a damaged file
        if "allow_pickle" in str(error):
            raise FileError(
                f"{reporter.name} holds Python objects, which are never unpickled; "
                "save an array of numbers"
            ) from None
        raise FileError(
            f"{reporter.name} is a damaged array file or spreadsheet "
            f"({quoted(str(error))}); copy it again, or save it as CSV"
        ) from None
    return (";".join(row) + "\n" for row in rows)


def _rows(content: bytes, name: str, reporter: Reporter) -> Rows:
    import zipfile

    import numpy as np

    file = io.BytesIO(content)
    if content.startswith(b"MATLAB"):
        from scipy.io import loadmat

        found = loadmat(file, simplify_cells=True)
        variables = {key: value for key, value in found.items() if not key.startswith("__")}
    elif not content.startswith(b"PK"):
        variables = {"": np.load(file, allow_pickle=False)}
    else:
        members = zipfile.ZipFile(io.BytesIO(content)).namelist()
        if "xl/workbook.xml" in members:
            return _sheet_rows(content, name, reporter)
        if not all(member.endswith(".npy") for member in members):
            raise FileError(f"{reporter.name} is a zip archive, not .xlsx; save the data as CSV")
        variables = dict(np.load(file, allow_pickle=False))
    return _array_rows(dict(_arrays(variables)), name, reporter)


def _arrays(variables: dict[str, object], prefix: str = "") -> "Iterator[tuple[str, Array]]":
    """The variables, with each field of a structure as one of them."""
    import numpy as np
    from scipy.sparse import issparse

    for key, value in variables.items():
        if isinstance(value, dict):
            yield from _arrays(value, f"{prefix}{key}.")
            continue
        array = np.asarray(value, dtype=object if isinstance(value, list) else None)
        if issparse(value):
            array = array.item().toarray()
        if array.dtype.names and not key:
            yield from _arrays({field: array[field] for field in array.dtype.names})
        else:
            yield prefix + key, np.atleast_1d(array.squeeze())


def _array_rows(arrays: "dict[str, Array]", name: str, reporter: Reporter) -> Rows:
    """Variables of one length stand side by side, so that one may weigh or censor another."""
    usable = {k: a for k, a in arrays.items() if a.dtype.kind in "biufmM" and a.ndim < 3 and a.size}
    if not usable:
        raise FileError(
            f"{reporter.name} has no vector or matrix of real numbers; save one, or write a "
            "table, dates or durations as CSV"
        )
    columns = {
        key if array.ndim == 1 else f"{key}_{index}": values
        for key, array in usable.items()
        for index, values in enumerate(array.reshape(len(array), -1).T, 1)
    }
    headings = list(columns)
    if found := find_heading(name, headings):
        length = len(columns[headings[found[0]]])
        columns = {key: values for key, values in columns.items() if len(values) == length}
    elif len(usable) > 1 or (name and "" not in usable):
        raise FileError(
            f"{reporter.name} has the variables {listed(map(quoted, headings))}; "
            "give --column the name of one"
        )
    elif len(arrays) > 1:
        reporter.remark(f"read {quoted(next(iter(usable)))}, the only variable with numbers")
    rows = zip(*(map(_number, values) for values in columns.values()), strict=True)
    return chain([map(_text, columns)], rows) if found else rows


def _sheet_rows(content: bytes, name: str, reporter: Reporter) -> Rows:
    sheets = dict(_sheets(content, reporter))
    filled = [key for key, rows in sheets.items() if any(map(is_value, _cells(rows)))]
    named = [key for key in filled if find_heading(name, list(_cells(sheets[key][:20])))]
    chosen = named or filled or list(sheets)[:1]
    if len(chosen) > 1:
        raise FileError(
            f"{reporter.name} has numbers on the sheets {listed(map(quoted, chosen))}; give "
            "--column a heading that only one of them has, or save that sheet by itself"
        )
    if len(sheets) > 1:
        reporter.remark(f"read the sheet {quoted(chosen[0])}")
    rows = sheets[chosen[0]]
    width = max(map(len, rows), default=0)
    return (row + [""] * (width - len(row)) if any(row) else [] for row in rows)


def _cells(rows: Rows) -> Iterator[str]:
    return (cell.strip('"') for row in rows for cell in row)


def _sheets(content: bytes, reporter: Reporter) -> Iterator[tuple[str, list[list[str]]]]:
    """openpyxl gives either the formulas or their saved results, so the book is opened twice."""
    from openpyxl import load_workbook

    books = [load_workbook(io.BytesIO(content), True, data_only=only) for only in (True, False)]
    for results, formulas in zip(*(book.worksheets for book in books), strict=True):
        results.reset_dimensions()
        formulas.reset_dimensions()
        rows = [
            [_sheet_cell(*pair, reporter) for pair in zip(*pairs, strict=True)]
            for pairs in zip(results.rows, formulas.rows, strict=True)
        ]
        yield results.title, rows


def _sheet_cell(result: Any, source: Any, reporter: Reporter) -> str:
    value = result.value
    if source.data_type == "f":
        if value is None and result.data_type != "str":
            raise FileError(
                f"{reporter.name}: the formula in {source.coordinate} has no saved result; "
                "open the file in a spreadsheet program and save it"
            )
        if re.fullmatch(_TOTAL.format(source.column_letter), str(source.value)):
            value = source.value  # the total of a column must not pass for one of its values
    if isinstance(value, timedelta):
        return f"{value // timedelta(microseconds=1)} us"
    if isinstance(value, int | float):
        return _number(value)
    return "" if value is None else _text(str(value))


def _number(value: object) -> str:
    """The shortest decimal of a float, padded where its point could separate thousands."""
    text = str(value)
    return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text


def _text(text: str) -> str:
    return '"' + text.replace("\n", " ").replace("\r", " ").replace('"', '""') + '"'
