"""Exact values and balls as mpmath numbers, and the three outputs of a transform."""

from collections.abc import Callable
from typing import Any

import mpmath
from flint import arb
from sympy import Expr, S

from exactph.arithmetic.balls import bits_for
from exactph.arithmetic.intake import exact, is_sequence
from exactph.arithmetic.long_numbers import printable
from exactph.arithmetic.signs import accurate_ball
from exactph.errors import ArgumentError
from exactph.limits import DIGITS

# A ball this much sharper than the result rounds to it exactly if it is a short binary number.
GUARD_BITS = 8


def transform_value(
    function: Callable[[Expr], Expr], given: Any, name: str, digits: int | None
) -> Any:
    """Return a transform exactly by default, to certified digits, or as floats for an array."""
    if digits is not None:
        digits = DIGITS.check(digits, "digits")
    if not is_sequence(given):
        value = function(exact(given, name, symbols=True))
        return printable(value) if digits is None else certified(value, bits_for(digits))
    import numpy as np

    points = np.asarray(given, dtype=None if hasattr(given, "dtype") else object)
    values = [certified(function(exact(x, name)), bits_for(digits or 17)) for x in points.flat]
    return np.array(values, dtype=object if digits else float).reshape(points.shape)


def certified(value: Expr | arb, bits: int) -> Any:
    """Round an exact value, or a ball that is accurate enough, to an mpmath number."""
    if isinstance(value, Expr):
        if value in (S.Infinity, S.NegativeInfinity):
            return mpmath.inf if value is S.Infinity else mpmath.ninf
        if value.free_symbols:
            raise ArgumentError("digits cannot be given for a formula in symbols")
        bits = max(bits, value.p.bit_length()) if value.is_Integer else bits
        value = accurate_ball(value, bits + GUARD_BITS)
    mantissa, exponent = value.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, "n"))
