"""Exact values and balls as mpmath numbers, and the three outputs of a transform."""

from collections.abc import Callable

import mpmath
from flint import arb
from sympy import Expr, S

from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.certified_float import CertifiedFloat, carried_bits
from exactph.arithmetic.numbers.long_numbers import printable
from exactph.arithmetic.numbers.signs import accurate_ball
from exactph.arithmetic.numbers.sympy_internals import binary_to_double, round_binary
from exactph.arithmetic.text.intake import exact, is_sequence
from exactph.distributions.evaluation.points import as_array
from exactph.distributions.evaluation.signatures import Argument, Certified, Result
from exactph.errors import ArgumentError
from exactph.limits import DIGITS

# A ball this much sharper than the result rounds to it exactly if it is a short binary number.
_GUARD_BITS = 8
_DOUBLE_BITS = 53


def transform_value(
    function: Callable[[Expr], Expr], given: Argument, name: str, digits: int | None
) -> Result:
    """Return a transform exactly by default, to certified digits, or as floats for an array."""
    if digits is not None:
        digits = DIGITS.check(digits, "digits")
    if not is_sequence(given):
        value = function(exact(given, name, symbols=True))
        return printable(value) if digits is None else certified(value, digits)
    import numpy as np

    points = as_array(given, name)
    values = [certified(function(exact(x, name)), digits) for x in points.flat]
    return np.array(values, dtype=object if digits else float).reshape(points.shape)


def needed_bits(digits: int | None) -> int:
    """Return the accuracy that `certified` needs of a ball."""
    return (_DOUBLE_BITS if digits is None else carried_bits(digits)) + _GUARD_BITS


def certified(value: Expr | arb, digits: int | None) -> float | Certified:
    """Turn an exact value or a ball into an mpmath number; without digits, into a float."""
    bits = needed_bits(digits) - _GUARD_BITS
    if isinstance(value, Expr):
        if value in (S.Infinity, S.NegativeInfinity):
            return float(value) if digits is None else mpmath.mpf(float(value))
        if value.free_symbols:
            raise ArgumentError("digits cannot be given for a formula in symbols")
        bits = max(bits, value.p.bit_length()) if value.is_Integer else bits
        value = accurate_ball(value, bits + _GUARD_BITS)
    mantissa, exponent = value.mid().man_exp()
    nearest = round_binary((int(mantissa), int(exponent)), bits)
    if digits is None:
        return binary_to_double(nearest)
    middle = arb(nearest)
    with working_precision(bits):
        return CertifiedFloat.of(arb(middle, (value - middle).abs_upper()), digits)
