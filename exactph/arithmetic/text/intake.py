"""Every kind of number that users hold, turned into an exact sympy value."""

import math
import numbers
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import Any

import gmpy2
import mpmath
import sympy
from sympy import Expr

from exactph.arithmetic.numbers.balls import precisions
from exactph.arithmetic.numbers.enclosure import enclose
from exactph.arithmetic.numbers.lazy_reals import adopt_root
from exactph.arithmetic.numbers.normal_form import tidy
from exactph.arithmetic.numbers.rationals import coprime_ratio, from_fmpq, is_long
from exactph.arithmetic.numbers.sympy_internals import (
    Binary,
    binary_of,
    binary_text,
    digits_in,
    is_binary,
    mantissa_bits,
    precision_of,
    round_binary,
    round_ratio,
)
from exactph.arithmetic.text.arrays import plain
from exactph.arithmetic.text.parsing import parse_rational
from exactph.errors import ArgumentError, LimitError, NumberError
from exactph.limits import NUMBER_DIGITS, Limit

_MOST_BITS = 3_321_929  # of a number with NUMBER_DIGITS digits
_DOUBLE_BITS = 53
_MISSING = ("NAType", "NaTType", "MaskedConstant")  # of pandas and numpy


def exact(value: Any, name: str = "the value", symbols: bool = False) -> Expr:
    """Return the exact real number that `value` stands for. `name` is for the error message.

    A float of known precision means its shortest decimal. An mpmath number does not record its
    precision, so it means exactly its binary value.

    >>> exact(0.1), exact("2.4e-3"), exact(Decimal("0.5"))
    (1/10, 3/1250, 1/2)
    """
    if (found := _faultless(value)) is not None:
        return found
    if isinstance(value, str):
        return from_fmpq(parse_rational(value, name))
    if isinstance(value, float):  # not finite, which the parser puts in words
        return exact(float.__repr__(value), name)
    if isinstance(value, sympy.Basic):
        return _from_sympy(value, name, symbols)
    if isinstance(value, bool):
        raise NumberError(f"{name} is {value}, not a number")
    if value is None or type(value).__name__ in _MISSING:
        raise NumberError(f"{name} is missing, so it is not a number")
    if isinstance(value, timedelta) or _numpy_kind(value) == "m":
        raise NumberError(
            f"{name} is a duration; divide it by a unit, as in x / numpy.timedelta64(1, 's'), "
            "or by timedelta(seconds=1) in polars"
        )
    if isinstance(value, date | time) or _numpy_kind(value) == "M":
        raise NumberError(
            f"{name} is a date or a time of day; Trace.from_times(x).gaps are the seconds "
            "between time stamps"
        )
    if getattr(value, "ndim", None) == 0 and (array := plain(value)) is not value:
        return exact(array[()], name, symbols)  # it may be masked
    if isinstance(value, numbers.Rational) or type(value).__module__.startswith("flint.types.fmp"):
        return _ratio(int(value.numerator), int(value.denominator), name)
    if isinstance(value, gmpy2.mpfr) and value.is_regular():
        number = round_binary(value.as_mantissa_exp(), value.precision)
        return _shortest(number, value.precision, name)
    if isinstance(value, Decimal | gmpy2.mpfr) or _numpy_kind(value) == "f":
        return from_fmpq(parse_rational(str(value), name))
    if is_binary(value):
        if not mpmath.isfinite(value):
            return exact("nan" if mpmath.isnan(value) else "inf", name)
        return _binary(binary_of(value), name)
    if _numpy_kind(value) in ("i", "u", "U", "O") and hasattr(value, "item"):
        return exact(value.item(), name, symbols)
    if isinstance(value, numbers.Complex):
        if value.imag == 0 and not isinstance(value, numbers.Real):
            return exact(value.real, name)
        raise NumberError(f"{name} is complex; it must be a real number")
    raise NumberError(f"{name} is not a number: it is of type {type(value).__name__}")


def _faultless(value: Any) -> Expr | None:
    """Read the commonest numbers, which cannot be refused and so need no name."""
    if isinstance(value, float) and math.isfinite(value):
        return coprime_ratio(*Decimal(float.__repr__(value)).as_integer_ratio())
    if type(value) is sympy.Rational and not is_long(value.p, value.q):
        return value
    return coprime_ratio(value, 1) if type(value) is int and not is_long(value, 1) else None


def float_bits(value: Any) -> int | None:
    """Return the precision of a floating-point value, or None for one that is exact."""
    if isinstance(value, float | complex):
        return _DOUBLE_BITS
    if isinstance(value, sympy.Basic):
        return precision_of(value) if value.is_Float else None
    if isinstance(value, gmpy2.mpfr):
        return value.precision
    if is_binary(value):
        return max(mantissa_bits(value), _DOUBLE_BITS)
    if _numpy_kind(value) in ("f", "c"):
        return int(sys.modules["numpy"].finfo(value.dtype).nmant) + 1
    return None


def is_sequence(values: Any) -> bool:
    if isinstance(values, sympy.MatrixBase | sympy.MatrixExpr):
        return True
    if isinstance(values, str | bytes | Mapping | Set):
        return False
    if hasattr(type(values), "ndim") and values.ndim == 0:
        return False
    return isinstance(values, Iterable) or hasattr(type(values), "__array__")


def entries(values: object, name: str) -> Iterator[Any]:
    """Iterate over a sequence, or over a matrix that has one row or one column."""
    return iter(vector(values, name))


def vector(values: Any, name: str) -> Iterable[Any]:
    """Return a sequence as it is, and an array or table of one row or column as a flat array."""
    if type(values) in (list, tuple):
        return values
    if not is_sequence(values):
        hint = "; call its .collect()" if hasattr(type(values), "collect") else ""
        raise ArgumentError(
            f"{name} must be a sequence of numbers, not {type(values).__name__}{hint}"
        )
    shape = getattr(values, "shape", (0,))
    if len(shape) > 2 or (len(shape) == 2 and 1 not in shape):
        hint = "; select one, as in table['name']" if hasattr(type(values), "columns") else ""
        raise ArgumentError(
            f"{name} must be one row or one column, not of shape {tuple(shape)}{hint}"
        )
    if (array := plain(values)) is not values:
        return vector(array, name)  # records have become columns
    return values.ravel() if hasattr(values, "ravel") else values


def limited(values: object, name: str, limit: Limit) -> list[Any]:
    """List a sequence, refusing one past the limit before reading the rest of it."""
    found = list(islice(entries(values, name), limit.most + 1))
    if len(found) > limit.most:
        raise LimitError(f"{name} has more entries than the limit of {limit.most:,} {limit.unit}")
    return found


def exact_all(
    values: Iterable[object], name: Callable[[int], str], symbols: bool = False
) -> tuple[Expr, ...]:
    return tuple(
        exact(value, name(index), symbols) if (found := _faultless(value)) is None else found
        for index, value in enumerate(values)
    )


def _numpy_kind(value: object) -> str | None:
    is_scalar = getattr(value, "ndim", None) == 0
    return getattr(getattr(value, "dtype", None), "kind", None) if is_scalar else None


def _ratio(top: int, bottom: int, name: str) -> Expr:
    _check_length(max(top.bit_length(), bottom.bit_length()), name)
    return coprime_ratio(top, bottom)


def _check_length(bits: int, name: str) -> None:
    if bits > _MOST_BITS:
        raise LimitError(f"{name} is past the limit of {NUMBER_DIGITS.most:,} {NUMBER_DIGITS.unit}")


def _binary(number: Binary, name: str) -> Expr:
    mantissa, exponent = number
    _check_length(max(mantissa.bit_length() + exponent, -exponent), name)
    return _ratio(mantissa << max(exponent, 0), 1 << max(-exponent, 0), name)


def _shortest(number: Binary, bits: int, name: str) -> Expr:
    """Return the shortest decimal that rounds to this binary number of `bits` precision."""
    value = _binary(number, name)
    digits = digits_in(bits)
    for length in range(max(digits - 1, 1), digits + 4):
        candidate = parse_rational(binary_text(number, length), name)
        if round_ratio(int(candidate.p), int(candidate.q), bits) == number:
            return from_fmpq(candidate)
    return value


def _from_sympy(value: sympy.Basic, name: str, symbols: bool) -> Expr:
    if value.is_Rational:
        return _ratio(value.p, value.q, name)
    if value.is_Float:
        return _shortest(binary_of(value), precision_of(value), name)
    if not isinstance(value, Expr) or value.is_Matrix:
        raise NumberError(f"{name} is not a number: it is of type {type(value).__name__}")
    if value.has(sympy.nan):
        return exact("nan", name)
    if value.has(sympy.oo, -sympy.oo, sympy.zoo):
        return exact("inf", name)
    value = value.xreplace({part: exact(part, name) for part in value.atoms(sympy.Float)})
    if isinstance(value, sympy.AlgebraicNumber):
        value = value.as_expr()
    value = adopt_root(value)
    if value.free_symbols:
        if not symbols:
            raise NumberError(f"{name} holds the symbol {min(map(str, value.free_symbols))}")
        return value
    try:
        if not any(enclose(value, bits).is_finite() for bits in precisions(64, 1 << 14)):
            raise NumberError("it is not a finite real number")
    except NumberError as error:
        raise NumberError(f"{name} cannot be used: {error}") from None
    cancelled = tidy(value)
    return cancelled if cancelled.is_Rational else value
