"""The two matrices of an arrival process: reading them, and the conditions they must meet."""

from collections.abc import Mapping, Sequence
from typing import Any

from sympy import Expr, S

from exactph.arithmetic.algebra.sparse import reachable, transposed
from exactph.arithmetic.numbers.signs import sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import is_sequence
from exactph.distributions.representation.mending import Line, Mending
from exactph.distributions.representation.pair import total
from exactph.distributions.representation.reading import read_rows
from exactph.errors import ArgumentError, NumberError, RepresentationError
from exactph.limits import DENSE_PHASES

Rows = tuple[Mapping[int, Expr], ...]


def read_matrices(d0: Any, d1: Any) -> tuple[list[Line], list[Line]]:
    if not is_sequence(d0) and not hasattr(d0, "tocsr"):
        raise ArgumentError(f"d0 must be a list of rows, not {type(d0).__name__}")
    d0 = d0 if hasattr(d0, "shape") else list(d0)
    order = DENSE_PHASES.check(d0.shape[0] if hasattr(d0, "shape") else len(d0), "the order of d0")
    return read_rows(d0, order, "d0"), read_rows(d1, order, "d1")


def balanced(d0: Sequence[Line], d1: Sequence[Line], mending: Mending) -> tuple[Rows, Rows]:
    """Mend each row of d0 together with that of d1."""
    order, hidden, visible = len(d0), [], []
    for i, (first, second) in enumerate(zip(d0, d1, strict=True)):
        line = {**first, **{order + j: entry for j, entry in second.items()}}
        row = mending.row(line, S.Zero, f"row {i} of d0 + d1", diagonal=i, closed=True)
        hidden.append({j: row[j] for j in first})
        visible.append({j: row[order + j] for j in second})
    return tuple(hidden), tuple(visible)


def checked(
    d0: Sequence[Mapping[int, Expr]], d1: Sequence[Mapping[int, Expr]]
) -> tuple[Rows, Rows]:
    """Drop the zeros, and refuse what is not an irreducible MAP, naming the entry."""
    for name, rows in (("d0", d0), ("d1", d1)):
        for i, row in enumerate(rows):
            for j, value in row.items():
                if value.free_symbols:
                    raise NumberError(f"{name}[{i}, {j}] holds a symbol; give it a value")
                if (name, i) != ("d0", j) and sign(value) < 0:
                    raise RepresentationError(
                        f"{name}[{i}, {j}] is {brief(value)}; a rate cannot be negative"
                    )
    hidden, visible = (
        tuple({j: v for j, v in sorted(row.items()) if sign(v)} for row in rows)
        for rows in (d0, d1)
    )
    for i, row in enumerate(added(hidden, visible)):
        if sign(found := total(row.values())):
            raise RepresentationError(
                f"row {i} of d0 + d1 sums to {brief(found)}; it must sum to 0"
            )
    if not any(visible):
        raise RepresentationError("d1 is zero, so nothing ever arrives")
    links = [{**first, **second} for first, second in zip(hidden, visible, strict=True)]
    for rows, route in (
        (links, "phase {} cannot be reached from phase 0"),
        (transposed(links), "phase 0 cannot be reached from phase {}"),
    ):
        if apart := set(range(len(links))) - reachable(rows, [0]):
            raise RepresentationError(f"the MAP is reducible: {route.format(min(apart))}")
    return hidden, visible


def added(first: Sequence[Mapping[int, Expr]], second: Sequence[Mapping[int, Expr]]) -> Rows:
    return tuple(
        {j: a.get(j, S.Zero) + b.get(j, S.Zero) for j in sorted({*a, *b})}
        for a, b in zip(first, second, strict=True)
    )


def kronecker_sum(first: Rows, second: Rows) -> Rows:
    size = len(second)
    phases = [(i, k) for i in range(len(first)) for k in range(size)]
    return added(
        [{j * size + k: value for j, value in first[i].items()} for i, k in phases],
        [{i * size + j: value for j, value in second[k].items()} for i, k in phases],
    )


def times(vector: Sequence[Expr], rows: Rows) -> list[Expr]:
    """Return the row vector times the matrix."""
    return [total(vector[i] * value for i, value in column.items()) for column in transposed(rows)]


def dense(rows: Rows) -> list[list[Expr]]:
    return [[row.get(j, S.Zero) for j in range(len(rows))] for row in rows]
