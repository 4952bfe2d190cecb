"""Rounding to significant digits, with every digit proved."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, fmpq, fmpz

from exactph.arithmetic.numbers.balls import bits_for, magnitude, precisions, working_precision

_TEN = fmpz(10)


@dataclass(frozen=True)
class Rounded:
    """The number significand * 10^exponent."""

    significand: fmpz
    exponent: int

    def __str__(self) -> str:
        digits = str(abs(self.significand))
        sign = "-" if self.significand < 0 else ""
        point = len(digits) + self.exponent
        if self.exponent == 0:
            return sign + digits
        if 0 < point < len(digits):
            return f"{sign}{digits[:point]}.{digits[point:]}"
        if -4 < point <= 0:
            return f"{sign}0.{'0' * -point}{digits}"
        return f"{sign}{digits[0]}{'.' if digits[1:] else ''}{digits[1:]}e{point - 1}"

    def latex(self) -> str:
        digits, _, exponent = str(self).partition("e")
        return digits + (rf" \cdot 10^{{{exponent}}}" if exponent else "")

    def as_rational(self) -> fmpq:
        return self.significand * fmpq(10) ** self.exponent


def round_rational(value: fmpq, digits: int) -> Rounded:
    """Round to the nearest number of `digits` significant digits, a tie away from zero."""
    if not value:
        return Rounded(fmpz(0), 0)
    top, bottom = abs(value.p), value.q

    def nearest(exponent: int) -> fmpz:
        up, down = _TEN ** max(-exponent, 0), _TEN ** max(exponent, 0)
        return (2 * top * up + bottom * down) // (2 * bottom * down)

    exponent = math.floor((top.bit_length() - bottom.bit_length() - 1) * math.log10(2)) - digits
    return _fit(nearest, exponent, digits, negative=value < 0)


def round_ball(
    accurate_ball: Callable[[int], arb],
    digits: int,
    reaches: Callable[[Rounded], bool] | None = None,
) -> Rounded:
    """Round a number, given a function that encloses it to any relative accuracy in bits.

    A ball cannot tell a tie from a near tie. There `reaches` says whether the number is at least
    as large in size as the tie; without it, the number counts as the tie.
    """
    start = bits_for(digits) + 16
    first = accurate_ball(start)
    if first.is_zero():
        return Rounded(fmpz(0), 0)
    size = magnitude(first)
    guard = size.bit_length() + 32

    def nearest(exponent: int) -> fmpz:
        for extra in precisions(32, 1024):
            ball = first if extra == 32 else accurate_ball(start + extra)
            with working_precision(start + extra + guard):
                shifted = abs(ball) / arb(10) ** exponent + arb(0.5)
                low, high = shifted.lower().floor(), shifted.upper().floor()
            if low == high:
                return high.unique_fmpz()
        above = high.unique_fmpz()
        return (
            above
            if reaches is None or reaches(Rounded(10 * above - 5, exponent - 1))
            else above - 1
        )

    with working_precision(guard):
        leading = ((size - 2) * arb.const_log2() / arb.const_log10()).lower().floor()
    return _fit(nearest, int(leading.unique_fmpz()) - digits + 1, digits, negative=first < 0)


def _fit(nearest: Callable[[int], fmpz], exponent: int, digits: int, negative: bool) -> Rounded:
    """Raise an exponent that is not too large until the rounded number has `digits` digits."""
    while (significand := nearest(exponent)) >= _TEN**digits:
        exponent += 1
    return Rounded(-significand if negative else significand, exponent)
