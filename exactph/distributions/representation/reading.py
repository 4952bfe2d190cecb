"""From the vectors and matrices that users hold to exact entries."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from sympy import Expr

from exactph.arithmetic.text.arrays import labels, plain
from exactph.arithmetic.text.display import counted
from exactph.arithmetic.text.intake import entries, exact, float_bits, is_sequence, limited
from exactph.distributions.representation.mending import Entry, Line
from exactph.errors import ArgumentError, RepresentationError
from exactph.limits import PHASES


def read_entry(value: object, name: str) -> Entry:
    bits = float_bits(value)
    is_text = isinstance(value, Decimal) or (isinstance(value, str) and "/" not in value)
    return Entry(exact(value, name, symbols=True), name, bits, is_text or bits is not None)


def read_line(values: object, name: str) -> Line:
    return {i: read_entry(value, f"{name}[{i}]") for i, value in enumerate(_listed(values, name))}


def read_vector(values: object, name: str) -> list[Expr]:
    return [entry.value for entry in read_line(values, name).values()]


def read_rows(matrix: object, order: int, name: str = "matrix") -> list[Line]:
    """Read the entries of a square matrix, leaving out plain zeros."""
    return [
        {j: read_entry(value, f"{name}[{i}, {j}]") for j, value in row.items()}
        for i, row in enumerate(_given_rows(matrix, order, name))
    ]


def _listed(values: object, name: str) -> list[object]:
    given = limited(values, name, PHASES)
    if len(given) == 1 and is_sequence(given[0]):
        given = limited(given[0], name, PHASES)
    elif all(isinstance(part, list | tuple) and len(part) == 1 for part in given):
        given = [part[0] for part in given]
    if not given:
        raise RepresentationError(f"{name} is empty; a distribution needs at least one phase")
    return given


def _phases(order: int) -> str:
    return "there is 1 phase" if order == 1 else f"there are {order} phases"


def _given_rows(matrix: Any, order: int, name: str) -> Iterator[Mapping[int, object]]:
    matrix = matrix if hasattr(matrix, "tocsr") else plain(matrix)
    shape = getattr(matrix, "shape", None)
    if shape is not None and tuple(shape) != (order, order):
        raise RepresentationError(
            f"{name} has shape {tuple(shape)}, but {counted(order, 'phase needs', 'phases need')} "
            f"({order}, {order})"
        )
    if hasattr(matrix, "tocsr"):
        stored = matrix.tocsr(copy=True)
        stored.sum_duplicates()
        for start, stop in zip(stored.indptr, stored.indptr[1:], strict=False):
            yield dict(
                zip(stored.indices[start:stop].tolist(), stored.data[start:stop], strict=True)
            )
    elif getattr(matrix, "is_Matrix", False):
        nested = matrix.todod()
        yield from (nested.get(i, {}) for i in range(order))
    elif shape is not None and getattr(getattr(matrix, "dtype", None), "kind", "O") in "iuf":
        for row in matrix:
            yield {j: row[j] for j in row.nonzero()[0].tolist()}
    else:
        yield from _nested_rows(matrix, order, name)


def _nested_rows(matrix: Any, order: int, name: str) -> Iterator[Mapping[int, object]]:
    if not is_sequence(matrix):
        raise ArgumentError(f"{name} must be a list of rows, not {type(matrix).__name__}")
    rows = limited(matrix.tolist() if hasattr(matrix, "tolist") else matrix, name, PHASES)
    if len(rows) != order:
        raise RepresentationError(f"{name} has {counted(len(rows), 'row')}, but {_phases(order)}")
    for i, row in enumerate(rows):
        values = list(entries(row, f"row {i} of {name}"))
        if len(values) != order:
            raise RepresentationError(
                f"row {i} of {name} has {counted(len(values), 'entry', 'entries')}, "
                f"but {_phases(order)}"
            )
        yield {
            j: value for j, value in enumerate(values) if type(value) not in (int, float) or value
        }


def check_phase_labels(alpha: object, matrix: object) -> None:
    """Refuse tables that name the same phases in different orders, as they are read by position."""
    if hasattr(type(matrix), "iloc"):
        rows, columns = (list(map(str, getattr(matrix, axis, ()))) for axis in ("index", "columns"))
        for name, names in (("alpha", labels(alpha)), ("its columns", columns)):
            if names != rows and sorted(names) == sorted(rows):
                raise RepresentationError(
                    f"the rows of the matrix and {name} list the phases in different orders; "
                    "align them with .reindex, or drop the labels with .to_numpy()"
                )
