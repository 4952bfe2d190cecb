"""Short rationals in a given range."""

from flint import fmpq
from sympy import Expr, Rational

from exactph.arithmetic.numbers.balls import midpoint, precisions, working_precision
from exactph.arithmetic.numbers.budget import spend
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq


def simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """Return the fraction with the least denominator strictly between two others."""
    if low < 0 < high:
        return fmpq(0)
    if high <= 0:
        return -simplest_between(-high, -low)
    # The continued fractions of a/b and c/d agree up to some place; there a whole number fits.
    a, b, c, d = low.p, low.q, high.p, high.q
    top, bottom, earlier_top, earlier_bottom = 1, 0, 0, 1
    while True:
        spend("choosing a short fraction", 4, b.bit_length() // 16)
        whole = a // b
        if (whole + 1) * d < c:
            return fmpq((whole + 1) * top + earlier_top, (whole + 1) * bottom + earlier_bottom)
        top, earlier_top = whole * top + earlier_top, top
        bottom, earlier_bottom = whole * bottom + earlier_bottom, bottom
        a, b, c, d = d, c - whole * d, b, a - whole * b


def short_between(low: Expr, high: Expr) -> Rational:
    """Return a short rational strictly between two values, of which `low` is the smaller."""
    if low.is_Rational and high.is_Rational:
        return from_fmpq(simplest_between(to_fmpq(low), to_fmpq(high)))
    for bits in precisions():
        left, right = enclose_all([low, high], bits)
        with working_precision(bits):
            left, right = left.upper(), right.lower()
        if left.is_finite() and right.is_finite() and left < right:
            break
    return from_fmpq(simplest_between(midpoint(left), midpoint(right)))
