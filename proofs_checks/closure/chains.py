"""Chains and their transforms, in rational functions of the entries. Equality is an identity."""

from itertools import count
from typing import NamedTuple

import numpy as np
import pytest
from flint import fmpz_mpoly_ctx, fmpz_poly
from hypothesis import strategies as st

from exactph.strategies import dphs, phs

RING = fmpz_mpoly_ctx.get(("x", 20), "lex")


def in_ring(polynomial):
    return sum((c * RING.gen(0) ** k for k, c in enumerate(polynomial.coeffs())), RING.constant(0))


class Ratio:
    """A quotient of integer polynomials in lowest terms; of one variable if possible, for speed."""

    def __init__(self, top, bottom):
        common = top.gcd(bottom)
        self.top, self.bottom = top / common, bottom / common

    @staticmethod
    def of(x):
        if isinstance(x, Ratio):
            return x
        return Ratio(fmpz_poly([x.numerator]), fmpz_poly([x.denominator]))

    def beside(self, other):
        """Return both tops and bottoms, in one ring."""
        other = Ratio.of(other)
        parts = self.top, self.bottom, other.top, other.bottom
        if type(self.top) is type(other.top):
            return parts
        return [in_ring(part) if isinstance(part, fmpz_poly) else part for part in parts]

    def __add__(self, other):
        a, b, c, d = self.beside(other)
        common = b.gcd(d)
        return Ratio(a * (d / common) + c * (b / common), b / common * d)

    def __mul__(self, other):
        a, b, c, d = self.beside(other)
        return Ratio(a * c, b * d)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    def __truediv__(self, other):
        return self * Ratio.of(other) ** -1

    def __pow__(self, k):
        if k < 0 and self.top == 0:
            raise ZeroDivisionError
        top, bottom = (self.top, self.bottom) if k >= 0 else (self.bottom, self.top)
        return Ratio(top ** abs(k), bottom ** abs(k))

    def __eq__(self, other):
        return (self - other).top == 0


# The transform's variable, a free parameter, and the entries of chains.
X = Ratio(fmpz_poly([0, 1]), fmpz_poly([1]))
P, *ENTRIES = (Ratio(entry, RING.constant(1)) for entry in RING.gens()[1:])


def eye(order, shift=0):
    return np.eye(order, k=shift, dtype=object)


def zeros(*shape):
    return np.zeros(shape, dtype=object)


def times(array, factor):
    return array * np.array(factor, dtype=object)


def solve(matrix, right):
    """Return matrix^-1 right, by elimination. No pivot of an M-matrix is zero."""
    rows = np.column_stack([matrix, right])
    for i in range(len(rows)):
        rows[i] = times(rows[i], Ratio.of(rows[i, i]) ** -1)
        for j in range(len(rows)):
            if j != i and rows[j, i] != 0:
                rows[j] -= times(rows[i], rows[j, i])
    return rows[:, len(rows) :].reshape(np.shape(right))


class Chain(NamedTuple):
    """An initial vector, and a generator T or, in discrete time, a transition matrix B."""

    alpha: np.ndarray
    matrix: np.ndarray
    discrete: bool

    @classmethod
    def of(cls, distribution):
        entries = np.frompyfunc(Ratio.of, 1, 1)
        alpha, matrix = (entries(m.tolist()) for m in (distribution.alpha, distribution.matrix))
        return cls(alpha[0], matrix, distribution.discrete)

    @property
    def order(self):
        return len(self.alpha)

    @property
    def mass(self):
        return 1 - sum(self.alpha)

    @property
    def exits(self):
        return int(self.discrete) - self.matrix.sum(axis=1)

    @property
    def occupancy(self):
        """The mean time in each phase."""
        return solve(eye(self.order) * int(self.discrete) - self.matrix.T, self.alpha)

    def transform(self, x=X):
        """Return E[exp(-x time)], or E[x^time] in discrete time."""
        shifted = times(eye(self.order), x**-1 if self.discrete else x) - self.matrix
        return self.mass + self.alpha @ solve(shifted, self.exits)

    def tail(self, terms):
        """Return the derivatives of P(time > t) at 0, or its values at t = 0, 1, ..."""
        found, vector = [], self.alpha
        for _ in range(terms):
            found.append(sum(vector))
            vector = vector @ self.matrix
        return found


def symbolic(discrete, *orders):
    """Return chains whose entries are all free, so cycles and mass at zero are covered."""
    numbers = count()

    def free(size):
        return np.array([ENTRIES[next(numbers)] for _ in range(size)])

    return [Chain(free(n), free(n * n).reshape(n, n), discrete) for n in orders]


def transform(distribution):
    return Chain.of(distribution).transform()


def laws(discrete, max_order=3):
    return (dphs if discrete else phs)(max_order=max_order, mass_at_zero=True)


def pairs():
    return st.one_of(*(st.tuples(laws(discrete), laws(discrete)) for discrete in (False, True)))


def singles():
    return laws(False, 4) | laws(True, 4)


def chances():
    return st.fractions(0, 1, max_denominator=12)


both_times = pytest.mark.parametrize("discrete", [False, True], ids=["continuous", "discrete"])


def first_to_end(x, y):
    """Run two chains side by side until one ends."""
    if x.discrete:
        matrix = np.kron(x.matrix, y.matrix)
    else:
        matrix = np.kron(x.matrix, eye(y.order)) + np.kron(eye(x.order), y.matrix)
    return Chain(np.kron(x.alpha, y.alpha), matrix, x.discrete)
