"""Numbers that hold one root, in a form where its powers cancel at every step."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from flint import fmpq_poly
from sympy import Add, Expr, Pow, S, count_ops, default_sort_key

from exactph.arithmetic.algebra.formulas import Formula
from exactph.arithmetic.numbers.domains import Number, to_sympy
from exactph.arithmetic.numbers.lazy_reals import ExactReal, Root
from exactph.arithmetic.numbers.rationals import from_polynomial, to_fmpq


@dataclass(frozen=True)
class Surd:
    """a + b sqrt(d), whatever a, b and d are made of."""

    a: Expr
    b: Expr
    d: Expr

    def _with(self, a: Expr, b: Expr) -> "Surd":
        return Surd(to_sympy(a), to_sympy(b), self.d)

    def __add__(self, other: Any) -> "Surd":
        a, b = _parts(other)
        return self._with(self.a + a, self.b + b)

    def __mul__(self, other: Any) -> "Surd":
        a, b = _parts(other)
        return self._with(
            product(self.a, a) + product(product(self.b, b), self.d),
            product(self.a, b) + product(self.b, a),
        )

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> Number:
        if exponent >= 0:
            return math.prod([self] * exponent)
        if (norm := to_sympy(self.a**2 - self.b**2 * self.d)) == 0:
            raise ZeroDivisionError("the root is not independent of the other numbers")
        return self._with(self.a / norm, -self.b / norm) ** -exponent


@dataclass(frozen=True)
class Residue:
    """A rational polynomial in a root, of degree below the root's own."""

    polynomial: fmpq_poly
    root: Root

    def _with(self, polynomial: fmpq_poly) -> "Residue":
        return Residue(polynomial % self.root.isolated.polynomial, self.root)

    def __add__(self, other: Any) -> "Residue":
        return self._with(self.polynomial + _polynomial(other))

    def __mul__(self, other: Any) -> "Residue":
        return self._with(self.polynomial * _polynomial(other))

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> "Residue":
        _, inverse, _ = self.polynomial.xgcd(fmpq_poly(self.root.isolated.polynomial))
        return self._with((self.polynomial if exponent >= 0 else inverse) ** abs(exponent))


def product(first: Number, second: Number) -> Number:
    """Multiply. Before it gives 0 * x, sympy would prove x finite, which can take seconds."""
    return S.Zero if first is S.Zero or second is S.Zero else first * second


def sealed(values: Sequence[Expr]) -> list[Expr]:
    """Hold transcendental values as atoms. Formulas in them stay short, and still cancel."""
    if all(value.is_algebraic for value in values):
        return list(values)
    return [value if value.is_Atom else ExactReal(Formula([value]), 0) for value in values]


def unsealed(value: Expr) -> Expr:
    atoms = (atom for atom in value.atoms(ExactReal) if isinstance(atom.vector, Formula))
    return value.xreplace({atom: atom.vector.explicit(0) for atom in atoms})


def as_surds(values: Sequence[Expr]) -> list[Number]:
    """Write the values in their one `Root`, or their most involved square root, if any."""
    if len(roots := {root for value in values for root in value.atoms(Root)}) == 1:
        with suppress(_OtherNumberError):
            return [_residue(value, *roots) for value in values]
    powers = {power for value in values for power in value.atoms(Pow)}
    radicands = [x.base for x in powers if x.exp.is_Rational and x.exp.q == 2]
    if not radicands:
        return list(values)
    d = max(radicands, key=lambda base: (count_ops(base), default_sort_key(base)))
    try:
        return [_split(value, d) for value in values]
    except ZeroDivisionError:
        return list(values)


def as_expression(value: Number) -> Expr:
    if isinstance(value, Residue):
        return Add(*(c * value.root**k for k, c in enumerate(from_polynomial(value.polynomial))))
    return value.a + value.b * value.d**S.Half if isinstance(value, Surd) else to_sympy(value)


class _OtherNumberError(Exception):
    """A value is no rational function of the root."""


def _polynomial(value: Any) -> fmpq_poly:
    return value.polynomial if isinstance(value, Residue) else fmpq_poly([to_fmpq(S(value))])


def _residue(node: Expr, root: Root) -> Number:
    if node.is_Add or node.is_Mul:
        parts = [_residue(part, root) for part in node.args]
        return sum(parts) if node.is_Add else math.prod(parts)
    if node.is_Pow and node.exp.is_Integer:
        return _residue(node.base, root) ** int(node.exp)
    if not node.is_Rational and node != root:
        raise _OtherNumberError
    return Residue(_polynomial(node) if node.is_Rational else fmpq_poly([0, 1]), root)


def _parts(value: Any) -> tuple[Expr, Expr]:
    return (value.a, value.b) if isinstance(value, Surd) else (value, S.Zero)


def _split(node: Expr, d: Expr) -> Number:
    if node.is_Add or node.is_Mul:
        parts = [_split(part, d) for part in node.args]
        return sum(parts) if node.is_Add else math.prod(parts)
    if node.is_Pow and node.exp.is_Integer:
        return _split(node.base, d) ** int(node.exp)
    if node.is_Pow and node.base == d and node.exp.is_Rational and node.exp.q == 2:
        return Surd(S.Zero, S.One, d) ** node.exp.p
    return Surd(node, S.Zero, d)
