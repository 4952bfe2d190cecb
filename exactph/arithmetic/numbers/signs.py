"""Signs, comparisons and digits of exact real numbers, proved or refused."""

import math
from collections.abc import Sequence
from functools import cmp_to_key, partial
from typing import Any

import sympy
from flint import arb
from sympy import Expr

from exactph.arithmetic.numbers.balls import accuracy, ball_sign, power_of_two, precisions
from exactph.arithmetic.numbers.decimals import Rounded, round_ball, round_rational
from exactph.arithmetic.numbers.enclosure import enclose
from exactph.arithmetic.numbers.expression_trees import fold
from exactph.arithmetic.numbers.heights import Height
from exactph.arithmetic.numbers.lazy_reals import (
    ExactReal,
    LazyRealVector,
    Root,
    definition,
    regroup,
)
from exactph.arithmetic.numbers.normal_form import tidy
from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq
from exactph.errors import UndecidedError

_QUICK_BITS = 1 << 10
_BUDGET_BITS = 1 << 15
_PROOF_BITS = 1 << 22
_FORMULA_MEMBERS = 5


def sign(value: Expr) -> int:
    """Return -1, 0 or 1, or raise `UndecidedError`.

    Balls prove a sign but never a zero. That takes cancellation or a root-separation bound.

    >>> sign(sympy.sqrt(3 + 2 * sympy.sqrt(2)) - sympy.sqrt(2) - 1)
    0
    """
    if value.is_Rational:
        return (value.p > 0) - (value.p < 0)
    for bits in precisions(64, _QUICK_BITS):
        if (found := ball_sign(enclose(value, bits))) is not None:
            return found
    value = tidy(value)
    if value.is_Rational:
        return sign(value)
    separation = _separation(value)
    if separation is None and (formula := spelled_out(value)) != value:
        return sign(formula)
    if separation is not None and separation > _PROOF_BITS:
        separation = None
    most = precision_budget([value]) + 2 * (separation or 0)
    for bits in precisions(2 * _QUICK_BITS, most):
        ball = enclose(value, bits)
        if (found := ball_sign(ball)) is not None:
            return found
        if separation is not None and ball.abs_upper() < power_of_two(-separation):
            return 0
    raise UndecidedError(f"a quantity could not be told from zero at {bits:,} bits of precision")


def spelled_out(value: Expr) -> Expr:
    """Put in the formulas of atoms, so that transcendental parts can cancel."""
    small = (atom for atom in value.atoms(ExactReal) if len(atom.vector) <= _FORMULA_MEMBERS)
    formulas = {atom: atom.vector.explicit(atom.index) for atom in small}
    return value.xreplace({atom: found for atom, found in formulas.items() if found is not None})


def precision_budget(values: Sequence[Expr]) -> int:
    """Return the precision at which to give up on a sign: more for longer numbers."""

    def length(node: Expr | LazyRealVector, parts: list[int]) -> int:
        if isinstance(node, Root):
            return node.isolated.polynomial.height_bits()
        if isinstance(node, sympy.Rational):
            return node.p.bit_length() + node.q.bit_length()
        if isinstance(node, sympy.exp) and node.exp.is_Rational:  # as long as its whole part
            return min(abs(node.exp.p) // node.exp.q // 2, _BUDGET_BITS)
        return max(parts, default=0)

    return _BUDGET_BITS + 8 * max(fold(values, definition, length), default=0)


def _separation(value: Expr) -> int | None:
    height = fold([value], definition, _height)[0]
    return None if height is None else height.separation()


def _height(node: Any, parts: list[Any]) -> Any:
    if any(part is None for part in parts):
        return None
    if isinstance(node, LazyRealVector):
        return node.heights(regroup(node, parts))
    if isinstance(node, ExactReal):
        return parts[0][node.index]
    if isinstance(node, Root):
        coefficients = [Height.of_rational(int(value)) for value in node.coefficients]
        return Height.of_root(coefficients, node.coefficients, node.index)
    if node.is_Rational:
        return Height.of_rational(node.p, node.q)
    if node.is_Add:
        return sum(parts)
    if node.is_Mul:
        return math.prod(parts)
    if node.is_Pow and node.exp.is_Rational:
        base = parts[0] if node.exp.q == 1 else parts[0].radical(node.exp.q, node.base)
        return base**node.exp.p
    return None


def compare(first: Expr, second: Expr) -> int:
    return 0 if first == second else sign(first - second)


def equal(first: Expr, second: Expr) -> bool:
    """Decide equality; with symbols, as functions of those symbols."""
    if first == second:
        return True
    if first.is_Rational and second.is_Rational:
        return False
    return is_zero(first - second)


def is_zero(value: Expr) -> bool:
    """Decide whether a value is zero; with symbols, whether it cancels to zero."""
    if value.is_Rational or not value.free_symbols:
        return sign(value) == 0
    return tidy(value) == 0


def known_sign(value: Expr) -> int | None:
    """Return the sign, or None where it depends on the values of symbols."""
    if value.is_Rational or not value.free_symbols:
        return sign(value)
    value = tidy(value)
    if not value.free_symbols:
        return sign(value)
    return 1 if value.is_positive else -1 if value.is_negative else None


ascending = cmp_to_key(compare)


def accurate_ball(value: Expr, bits: int) -> arb:
    """Enclose a value to a relative accuracy of `bits`; zero comes back exact."""
    ball = enclose(value, bits + 16)
    if accuracy(ball) >= bits:
        return ball
    if sign(value) == 0:
        return arb(0)
    working = 2 * bits + 64
    while accuracy(ball := enclose(value, working)) < bits:
        working *= 2
    return ball


def rounded(value: Expr, digits: int) -> Rounded:
    """Round to `digits` significant digits.

    >>> print(rounded(sympy.exp(-1000), 5))
    5.0760e-435
    """
    if value.is_Rational:
        return round_rational(to_fmpq(value), digits)
    return round_ball(partial(accurate_ball, value), digits, partial(_reaches, value))


def _reaches(value: Expr, tie: Rounded) -> bool:
    try:
        scale = sympy.Pow(10, tie.exponent, evaluate=abs(tie.exponent) < _PROOF_BITS)
        return (
            sign(
                sign(value) * value
                - sympy.Mul(int(tie.significand), scale, evaluate=scale.is_Rational)
            )
            >= 0
        )
    except UndecidedError:  # as near the tie as any precision shows, so either way is right
        return True


def rounded_rational(value: Expr, digits: int) -> Expr:
    return from_fmpq(rounded(value, digits).as_rational())
