"""Text to rationals, exactly and at any length. Nothing here evaluates its input."""

import re

from flint import fmpq, fmpz

from exactph.errors import LimitError, NumberError
from exactph.limits import NUMBER_DIGITS

# Fortran writes an exponent after D. Mathematica writes it after *^, behind a mark of precision.
_DECIMAL = re.compile(
    r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:`[0-9.]*)?(?:(?:[eEdD]|\*\^)([+-]?)0*([0-9]+))?"
)
_NOT_FINITE = re.compile(r"[+-]?(?:(s?nan)|inf|infinity|\u221e)", re.IGNORECASE)
_TEN = fmpz(10)


def parse_rational(text: str, name: str = "the value") -> fmpq:
    """Read a whole number, a decimal or a fraction. `name` says which entry it is in an error.

    >>> parse_rational("7/50") == parse_rational("0.14") == parse_rational("1.4e-1")
    True
    """
    top, slash, bottom = text.replace("\N{MINUS SIGN}", "-").partition("/")
    value = _parse_decimal(top.strip(), text, name)
    if not slash:
        return value
    divisor = _parse_decimal(bottom.strip(), text, name)
    if not divisor:
        raise NumberError(f"{name} divides by zero: {quoted(text)}")
    return value / divisor


def last_place(text: str) -> tuple[int, int] | None:
    """Return the power of ten of a decimal's last digit, and its count of significant digits.

    A fraction or a whole number has none.

    >>> last_place("0.0250"), last_place("1.5e3"), last_place("1500")
    ((-4, 3), (2, 2), None)
    """
    found = _DECIMAL.fullmatch(text.replace("\N{MINUS SIGN}", "-").strip())
    if found is None or (found[3] is None and found[5] is None):
        return None
    _, whole, fraction, exponent_sign, exponent = found.groups("")
    return int(exponent_sign + exponent or 0) - len(fraction), len((whole + fraction).lstrip("0"))


def quoted(text: str) -> str:
    """Show a user's text in a message, on one line and cut to a readable length."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _parse_decimal(part: str, text: str, name: str) -> fmpq:
    found = _DECIMAL.fullmatch(part)
    if found is None:
        if special := _NOT_FINITE.fullmatch(part):
            kind = "NaN" if special[1] else "infinity"
            raise NumberError(f"{name} is {kind}; it must be a finite number")
        raise NumberError(
            f"{name} is not a number: {quoted(text)} (write it like 3, 0.14, 7/50 or 2.4e-3)"
        )
    sign, whole, fraction, exponent_sign, exponent = found.groups("")
    most = NUMBER_DIGITS.most
    if len(whole) + len(fraction) > most:
        raise LimitError(f"{name} is past the limit of {most:,} {NUMBER_DIGITS.unit}")
    if len(exponent) > 7 or int(exponent or 0) > most:
        raise LimitError(f"{name} has an exponent past the limit of {most:,}: {quoted(text)}")
    mantissa = fmpz(whole + fraction)
    if sign == "-":
        mantissa = -mantissa
    shift = int(exponent_sign + exponent or 0) - len(fraction)
    return fmpq(mantissa * _TEN**shift) if shift >= 0 else fmpq(mantissa, _TEN**-shift)
