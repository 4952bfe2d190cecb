"""From FLINT's polynomials in many variables to sympy expressions, at half a million terms."""

import math
from collections.abc import Sequence
from functools import cmp_to_key

import sympy
from flint import fmpq, fmpq_mpoly
from sympy import Add, Basic, Expr, Integer, Mul, S

from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.sympy_internals import presorted


def quotient_expression(top: fmpq_mpoly, bottom: fmpq_mpoly, variables: Sequence[Expr]) -> Expr:
    """Return top / bottom in lowest terms, with the factor common to the terms of each in front."""
    if top.is_zero() or bottom.is_zero():
        return Integer(not top.is_zero()) / Integer(not bottom.is_zero())
    symbols = [value if value.is_Symbol else sympy.Dummy() for value in variables]
    (top_front, top), (bottom_front, bottom) = (_split(part, symbols) for part in (top, bottom))
    common = top.gcd(bottom)
    if not common.is_one():
        common /= _content(common)
        top, bottom = top / common, bottom / common
    whole = Mul(top_front / bottom_front, _sum(top, symbols), 1 / _sum(bottom, symbols))
    stand_ins = {new: old for new, old in zip(symbols, variables, strict=True) if new != old}
    return whole.xreplace(stand_ins)


def _content(polynomial: fmpq_mpoly) -> fmpq:
    """Return the number that divides to coprime integers, the first of them positive."""
    coefficients = polynomial.coeffs()
    size = fmpq(
        math.gcd(*(int(value.p) for value in coefficients)),
        math.lcm(*{int(value.q) for value in coefficients}),
    )
    return size if coefficients[0] > 0 else -size


def _split(polynomial: fmpq_mpoly, symbols: Sequence[Expr]) -> tuple[Expr, fmpq_mpoly]:
    monomial, content = polynomial.term_content(), _content(polynomial)
    return from_fmpq(content) * _sum(monomial, symbols), polynomial / (content * monomial)


def _sum(polynomial: fmpq_mpoly, symbols: Sequence[Expr]) -> Expr:
    """Write a polynomial with integer coefficients as `Add` would.

    `Add` and `Mul` take minutes to sort this many arguments. So the few distinct factors are put
    in sympy's order once, and the terms are sorted by the ranks of their factors.
    """
    coefficients = [int(value.p) for value in polynomial.coeffs()]
    numbers = {value: Integer(value) for value in sorted(set(coefficients))}
    powers = [
        [symbol**power for power in range(degree + 1)]
        for symbol, degree in zip(symbols, map(int, polynomial.degrees()), strict=False)
    ]
    factors = list(dict.fromkeys([S.One, *numbers.values(), *(x for row in powers for x in row)]))
    factors.sort(key=cmp_to_key(Basic.compare))
    rank = {factor: place for place, factor in enumerate(factors)}
    ranks, one = [[rank[power] for power in row] for row in powers], rank[S.One]
    terms = []
    for place, coefficient in enumerate(coefficients):
        found = [row[power] for row, power in zip(ranks, polynomial.monomial(place), strict=False)]
        found.append(rank[numbers[coefficient]])
        terms.append(tuple(sorted(x for x in found if x != one)))
    terms.sort(key=lambda term: (len(term), term))
    return presorted(
        Add,
        [presorted(Mul, [factors[x] for x in term], commutative=True) for term in terms],
        commutative=True,
    )
