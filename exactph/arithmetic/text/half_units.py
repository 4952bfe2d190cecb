"""How far a printed or floating-point number may lie from the one that it stands for."""

import sys
from collections.abc import Sequence
from decimal import Decimal

from flint import fmpq
from sympy import Expr

from exactph.arithmetic.numbers.rationals import to_fmpq
from exactph.arithmetic.text.intake import float_bits
from exactph.arithmetic.text.parsing import last_place

_DIGITS_OF_A_DOUBLE = range(15, 18)
_ROUNDED_FROM = 3  # a decimal with fewer significant digits, such as 1.5, is probably meant exactly


def half_units(given: Sequence[object], values: Sequence[Expr]) -> tuple[fmpq, ...]:
    """Return half a unit of the last place of each decimal, and 0 for an exact number.

    A float does not record trailing zeros. It is read as it prints, and a whole one as exact,
    unless one of the floats uses all its digits: then they were computed, and each is right to
    its last bit. A decimal of a double's length is never taken as more precise than a double.

    >>> from exactph.arithmetic.text.intake import exact
    >>> given = ["0.250", "1/3", 2, 1.5]
    >>> half_units(given, [exact(value) for value in given])
    (1/2000, 0, 0, 1/20)
    """
    places, precisions = [*map(_last_place, given)], [*map(float_bits, given)]
    computed = any(
        bits and place and place[1] >= int(0.3 * bits)
        for place, bits in zip(places, precisions, strict=True)
    )
    found = []
    for each, value, place, bits in zip(given, values, places, precisions, strict=True):
        if bits and (computed or not _prints_shortest(each)):
            found.append(abs(to_fmpq(value)) / 2 ** (bits - 1))
        elif place:
            last_bit = abs(to_fmpq(value)) / 2**52 if place[1] in _DIGITS_OF_A_DOUBLE else fmpq(0)
            found.append(max(fmpq(10) ** place[0] / 2, last_bit))
        else:
            found.append(fmpq(0))
    return tuple(found)


def looks_rounded(value: Expr, half_unit: fmpq) -> bool:
    return bool(half_unit) and abs(to_fmpq(value)) >= 2 * 10 ** (_ROUNDED_FROM - 1) * half_unit


def _prints_shortest(value: object) -> bool:
    numpy = sys.modules.get("numpy")
    return isinstance(value, float) or (numpy is not None and isinstance(value, numpy.floating))


def _last_place(value: object) -> tuple[int, int] | None:
    if _prints_shortest(value):
        return last_place(str(value).removesuffix(".0"))
    return last_place(str(value)) if isinstance(value, str | Decimal) else None
