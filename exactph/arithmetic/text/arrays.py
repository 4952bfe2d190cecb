"""The arrays, columns and tables of other libraries, read by their values.

None of those libraries is imported: each is recognised by what its objects offer.
"""

import sys
from typing import Any


def plain(values: Any) -> Any:
    """Return an array, column or table of any library as a numpy array of the same shape.

    Labels are dropped, a sparse matrix is filled in, and no number is rounded. A masked entry
    becomes None, and a duration or a date stays a scalar of its own type, so that reading it as a
    number fails. Anything else, such as a list or a sympy matrix, passes unchanged.

    >>> import numpy
    >>> plain(numpy.array([[1 + 0j, 2]])), plain(numpy.ma.masked_equal([1, 2], 2))[1]
    (array([[1., 2.]]), None)
    """
    if hasattr(type(values), "tocsr"):
        values = values.toarray()
    if not hasattr(type(values), "__array__") or hasattr(type(values), "is_Matrix"):
        return values
    import numpy as np

    if isinstance(values, np.generic):
        return values
    if columns := _columns(values):
        return _side_by_side([plain(column) for column in columns])
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        array = _scalars(plain(values.data))
        array[np.ma.getmaskarray(values)] = None
        return array
    array = _converted(values)
    if array.dtype.kind == "c" and not array.imag.any():
        return array.real
    return _scalars(array) if array.dtype.kind in "mM" else array


def labels(values: Any) -> list[str]:
    """Return the names of the entries of a Series, or of a table of one row or one column."""
    kind = type(values)
    if hasattr(kind, "iloc") and (values.ndim == 1 or len(values) > 1):
        return list(map(str, values.index))
    if hasattr(kind, "columns") and values.shape[0] == 1:
        return list(
            map(str, values.column_names if hasattr(kind, "column_names") else values.columns)
        )
    return []


def _columns(table: Any) -> list[Any]:
    """Split a table, since converting it whole would round its columns to one type."""
    kind = type(table)
    if hasattr(kind, "iloc") and table.ndim == 2:  # pandas
        return [table.iloc[:, j] for j in range(table.shape[1])]
    if hasattr(kind, "get_columns"):  # polars
        return table.get_columns()
    if hasattr(kind, "column_names"):  # Arrow
        return table.columns
    fields = getattr(getattr(table, "dtype", None), "names", None)  # numpy's records
    return [table[name] for name in fields] if isinstance(fields, tuple) else []


def _side_by_side(columns: list[Any]) -> Any:
    if len({column.dtype for column in columns}) > 1:
        columns = [_scalars(column) for column in columns]
    return sys.modules["numpy"].stack(columns, axis=-1)


def _converted(values: Any) -> Any:
    np = sys.modules["numpy"]
    if hasattr(type(values), "to_list") and str(getattr(values, "dtype", "")).endswith("Int128"):
        return np.array(values.to_list(), dtype=object)
    return np.asarray(values)


def _scalars(array: Any) -> Any:
    """Unlike `astype(object)`, this keeps a float32 short and a duration from being a count."""
    return sys.modules["numpy"].fromiter(array.flat, object, array.size).reshape(array.shape)
