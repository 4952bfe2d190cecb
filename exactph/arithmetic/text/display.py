"""Exact values as text for people."""

import re
from collections.abc import Callable, Sequence

import sympy
from sympy import Expr

from exactph.arithmetic.numbers.lazy_reals import ExactReal
from exactph.arithmetic.numbers.long_numbers import exact_text, printable
from exactph.arithmetic.numbers.rationals import fraction_text, is_long, to_fmpq
from exactph.arithmetic.numbers.signs import rounded
from exactph.arithmetic.numbers.sympy_internals import decimal_to_float

# Writes one number.
Show = Callable[[Expr], str]

DEFAULT_DIGITS = 6
_SHORT = 12
_FORMULA_ORDER = 5
_ROOTS = sympy.CRootOf, ExactReal
_FRACTION = re.compile(r"-?\d+/\d+")
_DECIMAL = re.compile(r"-?\d+(\.\d+(e-?\d+)?|e-?\d+)")


def brief(value: Expr, digits: int | None = None) -> str:
    """Write a short fraction as it is, and anything else as a decimal whose digits are right.

    With `digits`, every number is a decimal.

    >>> brief(sympy.Rational(25, 18)), brief(sympy.sqrt(2)), brief(sympy.Rational(1, 3), 3)
    ('25/18', '1.41421', '0.333')
    """
    if value.free_symbols:
        roots = value.atoms(*_ROOTS)
        return exact_text(
            value.xreplace({r: decimal_float(r, digits or DEFAULT_DIGITS) for r in roots})
        )
    short = value.is_Rational and max(abs(value.p), value.q) < 10**_SHORT
    if digits is None and short and len(text := fraction_text(value)) <= _SHORT:
        return text
    return str(rounded(value, digits or DEFAULT_DIGITS))


def alike(texts: Sequence[str]) -> list[str]:
    """Write the fractions of a column as decimals too, if it holds a decimal.

    >>> alike(["1/3", "5/2", "7"]), alike(["1/3", "5/2", "7", "1.41421"])
    (['1/3', '5/2', '7'], ['0.333333', '2.5', '7', '1.41421'])
    """
    if not any(map(_DECIMAL.fullmatch, texts)):
        return list(texts)
    return [decimal(sympy.Rational(text)) if _FRACTION.fullmatch(text) else text for text in texts]


def decimal(value: Expr) -> str:
    """Write six digits, and leave out the last zeros where the value is exact without them.

    >>> [decimal(sympy.Rational(text)) for text in ("3/8", "1200", "0.99999999")]
    ['0.375', '1200', '1.00000']
    """
    shown = rounded(value, DEFAULT_DIGITS)
    digits, mark, exponent = str(shown).partition("e")
    if "." in digits and value.is_Rational and shown.as_rational() == to_fmpq(value):
        digits = digits.rstrip("0").rstrip(".")
    return digits + mark + exponent


def full_text(value: Expr, digits: int | None = None) -> str:
    """Write a value exactly, by its formula where that is of a size to read, else as a decimal."""
    members = value.atoms(ExactReal)
    if any(len(member.vector) > _FORMULA_ORDER for member in members):
        return f"~{rounded(value, digits or 30)}"
    return exact_text(value.doit() if members else value)


def literal(value: Expr) -> str:
    """Write a value as it would be typed in Python, where a fraction needs quotes.

    A root without radicals shows its first digits, after a tilde.
    """
    if value.has(*_ROOTS):
        return brief(value, _SHORT) if value.free_symbols else f"~{rounded(value, _SHORT)}"
    if value.is_Rational and (value.q != 1 or is_long(value.p, 1)):
        return f'"{fraction_text(value)}"'
    return exact_text(value)


def is_readable(value: Expr) -> bool:
    """Tell whether a value has a short formula, with no root but radicals."""
    return not value.has(*_ROOTS) and len(exact_text(value)) <= 4 * _SHORT


def latex_number(value: Expr) -> str:
    """Write a value for a notebook: exactly where that is short, else by its first digits."""
    if is_readable(value) or value.free_symbols:
        return sympy.latex(printable(value))
    return rounded(value, DEFAULT_DIGITS).latex()


def decimal_float(value: Expr, digits: int) -> Expr:
    """Return a sympy `Float` that prints as the value rounded to `digits` significant digits."""
    result = rounded(value, digits)
    return decimal_to_float(int(result.significand), result.exponent, digits)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
