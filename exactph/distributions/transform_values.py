"""The outputs of a transform: exact by default, certified digits, or floats for an array."""

from collections.abc import Callable
from typing import Any

import mpmath
import sympy
from sympy import Expr

from exactph.arithmetic.balls import bits_for
from exactph.arithmetic.intake import exact, is_sequence
from exactph.arithmetic.signs import accurate_ball
from exactph.errors import ArgumentError
from exactph.limits import DIGITS


def transform_value(
    function: Callable[[Expr], Expr], given: Any, name: str, digits: int | None
) -> Any:
    if digits is not None:
        digits = DIGITS.check(digits, "digits")
    if not is_sequence(given):
        value = function(exact(given, name, symbols=True))
        return value if digits is None else _certified(value, bits_for(digits))
    import numpy as np

    points = np.asarray(given, dtype=None if hasattr(given, "dtype") else object)
    values = [_certified(function(exact(x, name)), bits_for(digits or 17)) for x in points.flat]
    return np.array(values, dtype=object if digits else float).reshape(points.shape)


def _certified(value: Expr, bits: int) -> Any:
    if value is sympy.oo:
        return mpmath.inf
    if value.free_symbols:
        raise ArgumentError("digits cannot be given for a formula in symbols")
    mantissa, exponent = accurate_ball(value, bits).mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, "n"))
