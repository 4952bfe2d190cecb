"""An mpmath number that remembers its digits, whatever mpmath's global precision is."""

import math
import numbers
import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import mpmath
from flint import arb, fmpq, fmpz
from sympy import Float

from exactph.arithmetic.numbers.balls import accuracy, bits_for, magnitude, working_precision
from exactph.arithmetic.numbers.sympy_internals import (
    binary_of,
    binary_text,
    binary_to_mpf,
    decimal_to_float,
    is_binary,
    mantissa_bits,
    register_conversion,
)

# Carried beyond the digits that are shown, so that some cancellation costs none of them.
_SPARE_BITS = 48
_DIGITS_PER_BIT = math.log10(2)


def carried_bits(digits: int) -> int:
    return bits_for(digits) + _SPARE_BITS


def _operation(name: str, apply: Callable[..., arb]) -> Callable[..., mpmath.mpf]:
    """Compute in balls. Complex numbers, infinities and errors are left to mpmath."""

    def method(self: "CertifiedFloat", *others: object) -> mpmath.mpf:
        ours = [x for x in (self, *others) if isinstance(x, CertifiedFloat)]
        bits = max(mpmath.mp.prec, *(max(carried_bits(x.digits), mantissa_bits(x)) for x in ours))
        with working_precision(bits):
            ball = apply(self.ball, *(_ball(other, bits) for other in others))
        if not ball.is_finite():
            return getattr(mpmath.mpf, name)(binary_to_mpf(binary_of(self), mpmath.mpf), *others)
        return CertifiedFloat.of(ball, min(x.digits for x in ours))

    return method


def _ball(value: Any, bits: int) -> arb:
    if isinstance(value, CertifiedFloat):
        return value.ball
    if isinstance(value, float):
        return arb(value)
    if isinstance(value, numbers.Rational):
        return arb(fmpq(int(value.numerator), int(value.denominator)))
    if isinstance(value, Decimal) and value.is_finite():
        return arb(str(value))
    if isinstance(value, type(mpmath.pi)):
        return _ball(value(prec=2 * bits), bits) * arb(1, (1, -bits))
    if is_binary(value) and mpmath.isfinite(value):
        return arb(binary_of(value))
    return arb.nan()


class CertifiedFloat(mpmath.mpf):
    """The midpoint of a ball, which prints `digits` digits, or fewer if the ball proves fewer."""

    ball: arb
    digits: int

    def __new__(cls, *args: object, **options: object) -> mpmath.mpf:
        return mpmath.mpf(*args, **options)  # nothing is proved about a number from elsewhere

    @staticmethod
    def of(ball: arb, digits: int) -> "CertifiedFloat":
        mantissa, exponent = ball.mid().man_exp()
        number = binary_to_mpf((int(mantissa), int(exponent)), CertifiedFloat)
        number.ball, number.digits = ball, digits
        return number

    def _proved(self, most: int) -> int:
        return max(min(most, math.floor((accuracy(self.ball) - 4) * _DIGITS_PER_BIT)), 0)

    def _text(self, most: int) -> str:
        if digits := self._proved(most):
            return binary_text(binary_of(self), digits)
        # No digit is left, only a bound on the size; sympy writes that in the same way.
        return f"0.e{math.ceil(magnitude(self.ball) * _DIGITS_PER_BIT):+}"

    def __str__(self) -> str:
        return self._text(self.digits)

    def __repr__(self) -> str:
        return f"mpf('{self}')"

    def __format__(self, spec: str) -> str:
        if not spec:
            return str(self)
        # A precision in the format rounds again, so it starts from every digit that is known.
        most = max(carried_bits(self.digits), mantissa_bits(self)) if "." in spec else self.digits
        return format(Decimal(self._text(most)), spec)

    def __reduce__(self) -> tuple[object, ...]:
        parts = (tuple(map(int, x.man_exp())) for x in (self.ball.mid(), self.ball.rad()))
        return _restored, (*parts, self.digits)

    def _sympy_(self) -> Float:
        """Return the `Float` that prints the same digits."""
        mantissa, _, exponent = str(self).partition("e")
        whole, _, decimals = mantissa.partition(".")
        power = int(exponent or 0) - len(decimals)
        digits = max(self._proved(self.digits), 1)
        return decimal_to_float(int(fmpz(whole + decimals)), power, digits)

    def sqrt(self) -> mpmath.mpf:
        return self**0.5

    __pos__ = _operation("__pos__", operator.pos)
    __neg__ = _operation("__neg__", operator.neg)
    __abs__ = _operation("__abs__", abs)
    __add__ = __radd__ = _operation("__add__", operator.add)
    __mul__ = __rmul__ = _operation("__mul__", operator.mul)
    __sub__ = _operation("__sub__", operator.sub)
    __rsub__ = _operation("__rsub__", lambda x, y: y - x)
    __truediv__ = _operation("__truediv__", operator.truediv)
    __rtruediv__ = _operation("__rtruediv__", lambda x, y: y / x)
    __pow__ = _operation("__pow__", lambda x, y: x**y if y.is_finite() else y)
    __rpow__ = _operation("__rpow__", lambda x, y: y**x if y.is_finite() else y)


def _restored(middle: tuple[int, int], radius: tuple[int, int], digits: int) -> CertifiedFloat:
    return CertifiedFloat.of(arb(middle, radius), digits)


register_conversion(CertifiedFloat, CertifiedFloat._sympy_)
