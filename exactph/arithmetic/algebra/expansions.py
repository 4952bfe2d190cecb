"""Expanding a numerator over the roots of a denominator, whether or not those are rational."""

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence

import sympy
from flint import arb, fmpq_poly, fmpz_poly
from sympy import Expr, S

from exactph.arithmetic.algebra.polynomials import Polynomial, horner
from exactph.arithmetic.numbers.balls import accuracy, working_precision
from exactph.arithmetic.numbers.domains import Number, to_domain_together, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.enclosure import enclose, enclose_all
from exactph.arithmetic.numbers.heights import Height
from exactph.arithmetic.numbers.lazy_reals import ExactReal, LazyRealVector, Root, is_opaque
from exactph.arithmetic.numbers.rationals import (
    all_rational,
    from_fmpq,
    from_polynomial,
    to_polynomial,
)
from exactph.arithmetic.numbers.signs import accurate_ball

_RADICAL_BITS = 600


class _Expansion(LazyRealVector):
    """One coefficient for each node, by a formula that runs on any kind of number."""

    @staticmethod
    @abstractmethod
    def formula(numerator: Sequence[Number], nodes: Sequence[Number]) -> list[Number]: ...

    def __len__(self) -> int:
        return len(self.inputs[1])

    def _enclose(self, bits: int) -> list[arb]:
        numerator, nodes = (enclose_all(values, bits) for values in self.inputs)
        with working_precision(bits):
            return [arb(value) for value in self.formula(numerator, nodes)]

    def heights(self, inputs: list[list[Height]]) -> list[Height]:
        return self.formula(*inputs)

    def explicit(self, index: int) -> Expr:
        return to_sympy(self.formula(*self.inputs)[index])

    @classmethod
    def of(cls, numerator: Polynomial, nodes: Sequence[Expr]) -> list[Expr]:
        """Return the coefficients: as formulas, unless an input is itself without one."""
        if is_opaque([*numerator, *nodes]):
            return cls(numerator, nodes).members()
        return list(to_sympy_all(cls.formula(*to_domain_together(numerator, nodes))))


class NewtonCoefficients(_Expansion):
    """The c_i in P(x) = sum_i c_i prod_(j<i) (1 - x/node_j)."""

    name = "newton"

    @staticmethod
    def formula(numerator: Sequence[Number], nodes: Sequence[Number]) -> list[Number]:
        """Evaluate at the first node, subtract, divide by its factor, and repeat."""
        descending, scale = list(reversed(numerator)), 1
        coefficients = []
        for node in nodes:
            for place in range(1, len(descending)):
                descending[place] = descending[place] + descending[place - 1] * node
            coefficients.append(scale * descending.pop() if descending else 0)
            scale = -node * scale
        return coefficients


class PartialFractions(_Expansion):
    """The w_i in P(x) / prod_j (1 - x/node_j) = sum_i w_i / (1 - x/node_i), for distinct nodes."""

    name = "partial_fractions"

    @staticmethod
    def formula(numerator: Sequence[Number], nodes: Sequence[Number]) -> list[Number]:
        return [
            horner(numerator, node)
            / math.prod(1 - node / other for j, other in enumerate(nodes) if j != i)
            for i, node in enumerate(nodes)
        ]


def newton_coefficients(numerator: Polynomial | fmpq_poly, nodes: Sequence[Expr]) -> list[Expr]:
    """Expand a polynomial of degree below the number of nodes in their Newton basis.

    Where the nodes so far make up whole rational factors, the expansion splits there by a rational
    division. A coefficient past the degree of its piece is then zero with no further proof.
    """
    if isinstance(numerator, fmpq_poly):
        rest = numerator
    elif all_rational(numerator):
        rest = to_polynomial(numerator)
    else:
        return _newton_piece(numerator, nodes)
    irrational = [node for node in nodes if not node.is_Rational]
    if irrational and not (all(isinstance(x, Root) for x in irrational) and _balanced(irrational)):
        return _newton_piece(from_polynomial(rest), nodes)
    coefficients = []
    for piece, factor in _whole_factors(nodes):
        rest, remainder = divmod(rest, factor)
        if len(piece) == 1:
            coefficients.append(from_fmpq(remainder[0]))
        else:
            coefficients += _newton_piece(from_polynomial(remainder), piece)
    return coefficients


def _newton_piece(numerator: Polynomial, nodes: Sequence[Expr]) -> list[Expr]:
    count = len(numerator)
    leading = list(numerator) if count <= 1 else NewtonCoefficients.of(numerator, nodes[:count])
    return leading + [S.Zero] * (len(nodes) - count)


def _whole_factors(nodes: Sequence[Expr]) -> Iterator[tuple[list[Expr], fmpq_poly]]:
    """Cut the nodes into the shortest runs whose product of (1 - x/node) is rational."""
    piece: list[Expr] = []
    factor: fmpq_poly | int = 1
    owed: dict[Expr, int] = {}
    for node in nodes:
        if node.is_Rational and not piece:
            yield [node], fmpq_poly([node.p, -node.q], node.p)
            continue
        piece.append(node)
        if node.is_Rational:
            factor *= fmpq_poly([node.p, -node.q], node.p)
        elif owed.get(node.poly):
            owed[node.poly] -= 1
        else:
            polynomial = fmpq_poly(node.isolated.polynomial)
            factor *= polynomial / polynomial[0]
            owed[node.poly] = polynomial.degree() - 1
        if not any(owed.values()) and _balanced(piece):
            yield piece, factor
            piece, factor = [], 1


def _balanced(piece: Sequence[Expr]) -> bool:
    """Tell whether the conjugates of each irrational node are there as often as the node."""
    counts = Counter(node for node in piece if not node.is_Rational)
    totals: Counter[Expr] = Counter()
    for node, count in counts.items():
        totals[node.poly] += count
    return all(totals[node.poly] == count * node.poly.degree() for node, count in counts.items())


def with_radicals(value: Expr) -> Expr:
    """Write a number of one quadratic field as a + b sqrt(d), where that form is well behaved.

    sympy loses the digits of such a sum when over a hundred of them cancel, and is slow to take
    the root of a long number; those values keep their atom.
    """
    if isinstance(value, Root):
        explicit = _radical(value) if _has_radical(value.isolated.polynomial) else value
    elif isinstance(value, ExactReal) and isinstance(value.vector, _Expansion):
        numerator, nodes = value.vector.inputs
        fields = {
            node.poly if isinstance(node, Root) else node for node in nodes if not node.is_Rational
        }
        radicals = [with_radicals(node) for node in nodes] if len(fields) == 1 else nodes
        if not all_rational(numerator) or is_opaque(radicals):
            return value
        explicit = to_sympy(value.vector.formula(numerator, radicals)[value.index])
    else:
        return value
    return explicit if explicit.is_Rational or accuracy(enclose(explicit, 256)) > 64 else value


def _has_radical(polynomial: fmpz_poly) -> bool:
    return polynomial.degree() == 2 and polynomial.height_bits() <= _RADICAL_BITS // 2


def _radical(root: Root) -> Expr:
    c, b, a = map(int, root.coefficients)
    try:
        return (-b + (2 * root.index - 1) * sympy.sqrt(b * b - 4 * a * c)) / sympy.Integer(2 * a)
    except ValueError:  # sympy 1.14 fails to factor some products of two close numbers
        return root


def summing_to(values: Sequence[Expr], total: Expr) -> tuple[Expr, ...]:
    """Rewrite the largest irrational value as the rest of their known total.

    sympy then sees the sum for itself, and no digits are lost to cancellation.
    """
    places = [place for place, value in enumerate(values) if not value.is_Rational]
    if not places or sympy.Add(*values) == total:
        return tuple(values)
    largest = max(places, key=lambda place: accurate_ball(values[place], 32).abs_upper())
    before, after = values[:largest], values[largest + 1 :]
    return (*before, total - sympy.Add(*before, *after), *after)
