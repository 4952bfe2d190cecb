"""Rationals on both sides of the border: sympy's for users, FLINT's for the hot paths."""

from collections.abc import Iterable
from operator import attrgetter

import gmpy2
from flint import fmpq, fmpq_poly, fmpz
from sympy import Expr, Integer, Rational

from exactph.arithmetic.numbers.sympy_internals import reduced_rational

# Python refuses to print an `int` past a limit that may be set as low as 640 digits.
_PRINTABLE_BITS = 2_000
_IS_RATIONAL = attrgetter("is_Rational")


class _LongPrinting:
    """Prints through GMP, which has no limit on the number of digits."""

    __slots__ = ()

    def _sympystr(self, _: object) -> str:
        return fraction_text(self)

    def _sympyrepr(self, _: object) -> str:
        return f"Rational({fraction_text(self).replace('/', ', ')})"

    def _latex(self, _: object) -> str:
        top, _slash, bottom = fraction_text(self).partition("/")
        return rf"\frac{{{top}}}{{{bottom}}}" if bottom else top


class _LongInteger(_LongPrinting, Integer):
    __slots__ = ()


class _LongRational(_LongPrinting, Rational):
    __slots__ = ()


# sympy hashes and sorts by the name of the class, so equal numbers must share it.
_LongInteger.__name__, _LongRational.__name__ = Integer.__name__, Rational.__name__


def is_long(top: int, bottom: int) -> bool:
    """Tell whether sympy's own printer might refuse top/bottom."""
    return top.bit_length() > _PRINTABLE_BITS or bottom.bit_length() > _PRINTABLE_BITS


def coprime_ratio(top: int, bottom: int) -> Rational:
    """Build top/bottom, already in lowest terms with bottom > 0, without another gcd."""
    if not is_long(top, bottom):
        return reduced_rational(top, bottom)
    return _LongInteger(top) if bottom == 1 else reduced_rational(top, bottom, _LongRational)


def from_fmpq(value: fmpq | fmpz) -> Rational:
    return coprime_ratio(int(value.numerator), int(value.denominator))


def negated(value: Expr) -> Expr:
    """Return -value. For a fraction, sympy would take its gcd again."""
    return coprime_ratio(-value.p, value.q) if value.is_Rational else -value


def to_fmpq(value: Rational) -> fmpq:
    return fmpq(value.p, value.q)


def all_rational(values: Iterable[Expr]) -> bool:
    return all(map(_IS_RATIONAL, values))


def to_polynomial(coefficients: Iterable[Rational]) -> fmpq_poly:
    """Coefficients run from the constant term up, here and in the whole package."""
    return fmpq_poly([to_fmpq(value) for value in coefficients])


def from_polynomial(polynomial: fmpq_poly) -> tuple[Rational, ...]:
    return tuple(from_fmpq(value) for value in polynomial.coeffs())


def fraction_text(value: Rational) -> str:
    """Write "p/q", or "p" for a whole number, at any length."""
    top = gmpy2.mpz(value.p).digits()
    return top if value.q == 1 else f"{top}/{gmpy2.mpz(value.q).digits()}"


def smooth_ratio(top: gmpy2.mpz, bottom: gmpy2.mpz, primes: gmpy2.mpz) -> Rational:
    """Reduce top/bottom, where every prime factor of `bottom` divides the short number `primes`.

    A gcd of two long numbers costs far more than a few gcds with a short one.
    """
    common = gmpy2.gcd(gmpy2.gcd(top, primes), bottom) if top else bottom
    while common != 1:
        top, bottom = gmpy2.divexact(top, common), gmpy2.divexact(bottom, common)
        common = gmpy2.gcd(gmpy2.gcd(top, common * common), bottom)
    return coprime_ratio(int(top), int(bottom))


def height(polynomial: fmpq_poly) -> int:
    """Return the bits of the longest coefficient, over a common denominator."""
    return int(max(polynomial.numer().height_bits(), polynomial.denom().bit_length()))
