"""From the vectors and matrices that users hold to exact entries."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any

from sympy import Expr, Rational, S

from exactph.arithmetic.display import counted
from exactph.arithmetic.intake import entries, exact, float_bits, is_sequence, limited
from exactph.arithmetic.rationals import all_rational
from exactph.distributions.pair import total
from exactph.errors import ArgumentError, RepresentationError
from exactph.limits import PHASES


def read_vector(values: Any, name: str) -> list[Expr]:
    given = _listed(values, name)
    return [exact(value, f"{name}[{i}]", symbols=True) for i, value in enumerate(given)]


def read_probabilities(values: Any, name: str) -> list[Expr]:
    """Read a vector whose floats may have been meant to sum to 1."""
    given = dict(enumerate(_listed(values, name)))
    return list(_balanced(given, f"{name}[{{}}]", S.One).values())


def read_rows(
    matrix: Any, order: int, row_sum: Expr, name: str = "matrix"
) -> list[dict[int, Expr]]:
    """Read a square matrix whose rows of floats may have been meant to sum to `row_sum`."""
    return [
        _balanced(row, f"{name}[{i}, {{}}]", row_sum)
        for i, row in enumerate(_given_rows(matrix, order, name))
    ]


def read_row_pairs(
    first: Any, second: Any, order: int, names: tuple[str, str]
) -> tuple[list[dict[int, Expr]], list[dict[int, Expr]]]:
    """Read two square matrices whose rows of floats may have been meant to sum to 0 together."""
    left, right = [], []
    given = zip(
        _given_rows(first, order, names[0]), _given_rows(second, order, names[1]), strict=True
    )
    for i, parts in enumerate(given):
        places = {
            f"{name}[{i}, {j}]": v
            for name, part in zip(names, parts, strict=True)
            for j, v in part.items()
        }
        values = iter(_balanced(places, "{}", S.Zero).values())
        left.append({j: next(values) for j in parts[0]})
        right.append({j: next(values) for j in parts[1]})
    return left, right


def _listed(values: Any, name: str) -> list[Any]:
    given = limited(values, name, PHASES)
    if len(given) == 1 and is_sequence(given[0]):
        given = limited(given[0], name, PHASES)
    if not given:
        raise RepresentationError(f"{name} is empty; a distribution needs at least one phase")
    return given


def _phases(order: int) -> str:
    return "there is 1 phase" if order == 1 else f"there are {order} phases"


def _given_rows(matrix: Any, order: int, name: str) -> Iterator[Mapping[int, Any]]:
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
        for row in sys.modules["numpy"].asarray(matrix):
            yield {j: row[j] for j in row.nonzero()[0].tolist()}
    else:
        yield from _nested_rows(matrix, order, name)


def _nested_rows(matrix: Any, order: int, name: str) -> Iterator[Mapping[int, Any]]:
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


def _balanced(given: Mapping[Any, Any], name: str, target: Expr) -> dict[Any, Expr]:
    """Read entries; if floats miss the target sum by rounding alone, the largest absorbs that."""
    values = {j: exact(value, name.format(j), symbols=True) for j, value in given.items()}
    floats = {j: bits for j, value in given.items() if (bits := float_bits(value)) and values[j]}
    if floats and all_rational(values.values()):
        miss = target - total(values.values())
        largest = max(floats, key=lambda j: abs(values[j]))
        rounding = total(abs(values[j]) * Rational(2, 2**bits) for j, bits in floats.items())
        if abs(miss) <= min((4 + len(floats) // 8) * rounding, abs(values[largest]) / 16):
            values[largest] += miss
    return values
