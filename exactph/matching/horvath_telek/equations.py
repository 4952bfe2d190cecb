"""The equations of one reduction step, in the normalized moments n_2, ..., n_(2N-1) of a node.

Numbers in parentheses are those of Horváth and Telek, "Matching more than three moments with
acyclic phase type distributions". At mean 1 the rate of the phase that is split off is 1 + b, and
by (12) what is left has reduced moments proportional to r_i - r_(i-1) / (1 + b).

What is left has order N - 1, so both its Hankel determinants of size N vanish (appendix A). Both
conditions unfold from the one solution c of

    r_i = c_1 r_(i+1) + ... + c_N r_(i+N),   i = 0, ..., N - 1.

The odd determinant gives (1 + b)^N = c_1 (1 + b)^(N-1) + ... + c_N, which is theorem 10. The even
one gives b / a = 1 - r_(-1) / (1 + b), with r_(-1) from the same rule, which is theorem 9.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

import sympy
from flint import arb, arb_mat, fmpq_mat
from sympy import Expr, S

from exactph.arithmetic.algebra.polynomials import Polynomial
from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.domains import (
    Number,
    to_domain,
    to_domain_together,
    to_sympy,
    to_sympy_all,
)
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.heights import Height
from exactph.arithmetic.numbers.lazy_reals import LazyRealVector, is_opaque
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.arithmetic.numbers.signs import is_zero
from exactph.errors import UndecidedError
from exactph.matching.horvath_telek.remainders import presented

Values = tuple[Expr, ...]

_EXPLICIT_ORDER = 3


def reduced_moments(normalized: Sequence[Number], one: Number) -> list[Number]:
    """Return r_0, r_1, ... at mean 1, where r_i = n_2 ... n_i / i!."""
    return [one, *accumulate(enumerate(normalized, 2), lambda r, n: r * n[1] / n[0], initial=one)]


def reduced_values(normalized: Values) -> Values:
    one, *numbers = to_domain([S.One, *normalized])
    return to_sympy_all(reduced_moments(numbers, one))


def _system(reduced: Sequence[Number]) -> tuple[list[list[Number]], list[list[Number]]]:
    order = len(reduced) // 2
    hankel = [list(reduced[i + 1 : i + 1 + order]) for i in range(order)]
    return hankel, [[value] for value in reduced[:order]]


class BackwardRule(LazyRealVector):
    """The c_1, ..., c_N of normalized moments whose formulas would swell."""

    name = "backward_rule"

    def __len__(self) -> int:
        return len(self.inputs[0]) // 2 + 1

    def _enclose(self, bits: int) -> list[arb] | None:
        normalized = enclose_all(self.inputs[0], bits)
        with working_precision(bits):
            hankel, right = map(arb_mat, _system(reduced_moments(normalized, arb(1))))
            try:
                return hankel.solve(right).entries()
            except ZeroDivisionError:
                return None

    def heights(self, inputs: list[list[Height]]) -> list[Height]:
        """By Cramer's rule: a determinant is a sum of N! products of N of the r_i."""
        terms = reduced_moments(inputs[0], Height.of_rational(1))
        determinant = sum(terms[1:], terms[0]) ** len(self) * math.factorial(len(self))
        return [determinant / determinant] * len(self)


def backward_rule(normalized: Values, explicit: bool = False) -> Values | None:
    """Return c_1, ..., c_N, or None where their system is singular.

    The choice of algorithm: FLINT for rationals, formulas where they stay short or `explicit` asks
    for them, and otherwise balls, as long as those show that the system is regular.
    """
    if not (explicit or _has_short_formulas(normalized)):
        vector = BackwardRule(normalized)
        if any(vector.enclosures(bits)[0].is_finite() for bits in (256, 1024, 4096, 16384)):
            return tuple(vector.members())
    hankel, right = _system(to_domain(reduced_values(normalized)))
    if not all_rational(normalized):
        return _eliminate([row + end for row, end in zip(hankel, right, strict=True)])
    try:
        return to_sympy_all(fmpq_mat(hankel).solve(fmpq_mat(right)).entries())
    except ZeroDivisionError:
        return None


def _has_short_formulas(normalized: Values) -> bool:
    irrational = [value for value in normalized if not value.is_Rational]
    if is_opaque(irrational):
        return False
    square_roots = all(
        not value.atoms(sympy.Function, sympy.NumberSymbol)
        and all(power.exp is S.Half for power in value.atoms(sympy.Pow))
        for value in irrational
    )
    return square_roots or len(normalized) < 2 * _EXPLICIT_ORDER


def _eliminate(rows: list[list[Expr]]) -> Values | None:
    """Solve by Gauss and Jordan's elimination; each row ends in its right-hand side."""
    for k in range(len(rows)):
        place = next((i for i in range(k, len(rows)) if not is_zero(rows[i][k])), None)
        if place is None:
            return None
        pivot = rows.pop(place)
        pivot = [to_sympy(value / pivot[k]) for value in pivot]
        rows = [[to_sympy(x - row[k] * y) for x, y in zip(row, pivot, strict=True)] for row in rows]
        rows.insert(k, pivot)
    return tuple(row[-1] for row in rows)


def term_before(rule: Values, terms: Sequence[Expr]) -> Expr:
    """Return the reduced moment that precedes these. Before r_0 it is the density at zero."""
    weights, numbers = to_domain_together(rule, terms[: len(rule)])
    return to_sympy(sum(c * r for c, r in zip(weights, numbers, strict=True)))


def rate_equation(rule: Values, mean: Expr) -> Polynomial:
    """Return the equation for b in the unknown rate (1 + b) / mean, whose roots nodes share."""
    descending = [S.One, *(-c / mean**j for j, c in enumerate(rule, 1))]
    return to_sympy_all(reversed(descending))


def b_equation(normalized: Values) -> Expr | None:
    """Return the monic polynomial in the symbol `b` of theorem 10, or None where there is none."""
    rule = backward_rule(normalized)
    if rule is None:
        return None
    shifted = to_domain(rate_equation(rule, S.One))
    coefficients = (
        to_sympy(sum(math.comb(j, power) * value for j, value in enumerate(shifted)))
        for power in range(len(shifted))
    )
    b = sympy.Symbol("b")
    return sympy.Add(*(_shown(value) * b**power for power, value in enumerate(coefficients)))


def _shown(coefficient: Expr) -> Expr:
    try:
        return presented(coefficient)
    except UndecidedError:
        return coefficient


def reduced_node(normalized: Values, a: Expr, b: Expr) -> Values:
    """Return n_2, ..., n_(2N-3) of what is left, by (15). Raises `ZeroDivisionError` as it does."""
    numbers, (ratio, rate) = to_domain_together([S.One, *normalized[:-2]], [a, 1 + b])
    gaps = [n * rate - i for i, n in enumerate(numbers, 1)]
    if any(is_zero(to_sympy(gap)) for gap in gaps[:-1]):
        raise ZeroDivisionError
    return to_sympy_all(
        n * rate * gap / (ratio * before)
        for n, (before, gap) in zip(numbers, pairwise(gaps), strict=False)
    )
