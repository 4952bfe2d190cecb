"""Products and solutions of dense matrices, whether they hold floats, balls or exact numbers."""

from functools import reduce
from typing import Any

import numpy as np
from flint import arb_mat
from numpy.typing import NDArray
from sympy import Expr, Matrix

from exactph.arithmetic.algebra.sparse import Elimination
from exactph.arithmetic.numbers.domains import Number, to_sympy, vanishes

# Of floats, or of objects: sympy expressions, or balls at the working precision.
Array = NDArray[Any]

tidied = np.frompyfunc(to_sympy, 1, 1)


def product(first: Array, second: Array) -> Array:
    if first.dtype == float:
        return np.asarray(first @ second)
    if isinstance(first.flat[0], Expr):
        return np.asarray(tidied(first @ second))
    return _array(arb_mat(first.tolist()) * arb_mat(second.tolist()))


def solve(matrix: Array, right: Array) -> Array:
    """Return matrix^-1 right. Balls too wide to show it regular raise `ZeroDivisionError`."""
    if matrix.dtype == float:
        return np.asarray(np.linalg.solve(matrix, right))
    if isinstance(matrix.flat[0], Expr):
        solver = Elimination([dict(enumerate(row)) for row in matrix], vanishes)
        return np.asarray(tidied(np.array([solver.solve(column) for column in right.T]).T))
    return _array(arb_mat(matrix.tolist()).solve(arb_mat(right.tolist())))


def characteristic(matrix: Array) -> list[Number]:
    """Return the coefficients of det(z I - matrix) after the leading 1, from the highest power."""
    if (matrix[np.tril_indices(len(matrix), -1)] == 0).all():
        factors = (np.array([1, -value], object) for value in matrix.diagonal())
        return list(reduce(np.convolve, factors)[1:])
    if isinstance(matrix.flat[0], Expr):
        return list(Matrix(matrix).charpoly().all_coeffs()[1:])
    return list(arb_mat(matrix.tolist()).charpoly().coeffs()[-2::-1])


def identity(like: Array) -> Array:
    """Return the identity with as many rows as a matrix has, in its kind of number."""
    zero = 0 * like.flat[0]
    unit = np.full((len(like), len(like)), zero, dtype=like.dtype)
    np.fill_diagonal(unit, zero + 1)
    return unit


def _array(matrix: arb_mat) -> Array:
    return np.fromiter(matrix.entries(), object).reshape(matrix.nrows(), matrix.ncols())
