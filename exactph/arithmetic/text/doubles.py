"""Exact values as doubles."""

import math

from flint import arb
from sympy import Expr

from exactph.arithmetic.numbers.balls import precisions
from exactph.arithmetic.numbers.signs import accurate_ball
from exactph.arithmetic.text.display import brief
from exactph.errors import NumberError


def nearest_double(value: Expr) -> float:
    """Round correctly, and to an infinity past the largest double.

    An irrational value within 2^-4000 of a tie counts as one.

    >>> import sympy
    >>> nearest_double(sympy.sqrt(10**40 + 1) - 10**20), nearest_double(-sympy.exp(5000))
    (5e-21, -inf)
    """
    if value.is_Rational:
        return nearest_quotient(value.p, value.q)
    if value.is_Number:  # an infinity
        return float(value)
    for bits in precisions(80, 4096):
        found, other = _rounded_ends(accurate_ball(value, bits))
        if found == other:
            break
    return found


def finite_double(value: Expr) -> float:
    """Round correctly, and refuse a value past the largest double."""
    if math.isinf(found := nearest_double(value)):
        raise NumberError(f"the entry {brief(value)} is too large for a float")
    return found


def nearest_quotient(top: int, bottom: int) -> float:
    try:
        return top / bottom  # Python rounds a quotient of integers correctly
    except OverflowError:
        return math.inf if top > 0 else -math.inf


def _rounded_ends(ball: arb) -> tuple[float, float]:
    (middle, a), (radius, b) = (map(int, part.man_exp()) for part in (ball.mid(), ball.rad()))
    if not -2_000 < middle.bit_length() + a < 2_000:
        far = 0.0 if a < 0 else math.inf if middle > 0 else -math.inf
        return far, far
    unit = min(a, b, 0)
    middle, radius = middle << (a - unit), radius << (b - unit)
    return nearest_quotient(middle - radius, 1 << -unit), nearest_quotient(
        middle + radius, 1 << -unit
    )
