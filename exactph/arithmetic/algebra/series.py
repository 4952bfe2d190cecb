"""Truncated power series, and the rational functions that generate them."""

import math
from collections.abc import Sequence
from functools import cached_property

import gmpy2
from flint import arb, fmpq, fmpq_poly, fmpz, fmpz_poly
from sympy import Expr, S

from exactph.arithmetic.algebra.polynomials import Polynomial, value_at
from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.domains import (
    Number,
    cancel,
    to_domain,
    to_domain_together,
    to_sympy,
)
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.rationals import all_rational, from_polynomial, to_polynomial

_SHORT_BITS = 2_000


class Series:
    """The terms values[k] / divisors[k], where each whole divisor divides the next.

    The division is put off because reducing a long fraction costs more than most uses of it.
    """

    def __init__(self, values: Sequence[Expr], divisors: Sequence[int] | None = None) -> None:
        self._values = values
        self._divisors = divisors or [1] * len(values)
        self.is_rational = all_rational(values)

    def __len__(self) -> int:
        return len(self._values)

    def numbers(self) -> list[Number]:
        return [v / d for v, d in zip(to_domain(self._values), self._divisors, strict=True)]

    @cached_property
    def terms(self) -> tuple[Expr, ...]:
        return tuple(to_sympy(value) for value in self.numbers())

    def balls(self, bits: int) -> list[arb]:
        balls = enclose_all(self._values, bits)
        with working_precision(bits):
            return [ball / divisor for ball, divisor in zip(balls, self._divisors, strict=True)]

    @cached_property
    def integers(self) -> tuple[list[fmpz], fmpz]:
        """Return the numerators of a rational series over one denominator, and that denominator.

        Each denominator nearly divides the next, so long cofactors are built from short steps.
        """
        pairs = list(zip(self._values, self._divisors, strict=True))
        if not pairs or pairs[-1][0].q.bit_length() <= _SHORT_BITS:
            owns = [value.q * divisor for value, divisor in pairs]
            least = math.lcm(*owns)
            scaled = zip(self._values, owns, strict=True)
            return [fmpz(value.p * (least // own)) for value, own in scaled], fmpz(least)
        common = gmpy2.mpz(1)
        steps, spares = [], []
        for value, divisor in pairs:
            own = gmpy2.mpz(value.q) * divisor
            shared = gmpy2.gcd(common, own)
            steps.append(gmpy2.divexact(own, shared))
            spares.append(gmpy2.divexact(common, shared))
            common *= steps[-1]
        numerators = []
        later = fmpz(1)
        for value, step, spare in zip(self._values[::-1], steps[::-1], spares[::-1], strict=True):
            numerators.append(fmpz(value.p) * (later * int(spare)))
            later *= int(step)
        return numerators[::-1], later


class RationalFunction:
    """P(x)/Q(x) with Q(0) = 1 and no leading zeros. Immutable.

    `known` holds first terms of its power series, where those are simpler than P and Q. A function
    that comes from FLINT stays there until its coefficients are asked for.
    """

    known: tuple[Expr, ...] = ()
    poles: Sequence[fmpq] | None = (
        None  # all roots of Q in ascending order, if it was built of them
    )

    def __init__(
        self, numerator: Polynomial, denominator: Polynomial, known: tuple[Expr, ...] = ()
    ) -> None:
        self.numerator, self.denominator, self.known = numerator, denominator, known

    @staticmethod
    def from_flint(
        numerator: fmpq_poly, denominator: fmpq_poly, poles: Sequence[fmpq] | None = None
    ) -> "RationalFunction":
        function = object.__new__(RationalFunction)
        function.polynomials, function.lengths = (
            (numerator, denominator),
            (len(numerator), len(denominator)),
        )
        function.is_rational, function.poles = True, poles
        return function

    @cached_property
    def numerator(self) -> Polynomial:
        top, bottom = self.polynomials
        return from_polynomial(top / bottom[0])

    @cached_property
    def denominator(self) -> Polynomial:
        _, bottom = self.polynomials
        return from_polynomial(bottom / bottom[0])

    @cached_property
    def polynomials(self) -> tuple[fmpq_poly, fmpq_poly]:
        """P and Q in FLINT, times one common number, for rational coefficients."""
        return to_polynomial(self.numerator), to_polynomial(self.denominator)

    @cached_property
    def lengths(self) -> tuple[int, int]:
        """The numbers of coefficients of P and of Q."""
        return len(self.numerator), len(self.denominator)

    @cached_property
    def is_rational(self) -> bool:
        return all_rational(self.numerator + self.denominator)

    @property
    def order(self) -> int:
        """The length of the recurrence that the series obeys from its first term on."""
        top, bottom = self.lengths
        return max(bottom - 1, top)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalFunction):
            return NotImplemented
        return (self.numerator, self.denominator) == (other.numerator, other.denominator)

    def __hash__(self) -> int:
        return hash((self.numerator, self.denominator))

    def __reduce__(self) -> tuple[object, ...]:
        return RationalFunction, (self.numerator, self.denominator, self.known)

    def __repr__(self) -> str:
        return f"RationalFunction({self.numerator}, {self.denominator})"

    def at(self, point: Expr) -> Expr:
        return value_at(self.numerator, point) / value_at(self.denominator, point)

    def series(self, count: int) -> tuple[Expr, ...]:
        """Return the first `count` terms of the power series."""
        if count <= len(self.known):
            return self.known[:count]
        if self.is_rational:
            expanded = from_polynomial(self.expansion(count))
            return expanded + (S.Zero,) * (count - len(expanded))
        top, bottom, terms = to_domain_together(self.numerator, self.denominator, self.known)
        for k in range(len(terms), count):
            earlier = sum(q * term for q, term in zip(bottom[1:], reversed(terms), strict=False))
            terms.append(cancel((top[k] if k < len(top) else S.Zero) - earlier))
        return tuple(terms)

    def expansion(self, count: int) -> fmpq_poly:
        """Return the power series of a function with rational coefficients, by Newton's method."""
        top, bottom = self.polynomials
        inverse, length = fmpq_poly([1 / bottom[0]]), 1
        while length < count:
            length = min(2 * length, count)
            inverse = inverse.mul_low(2 - bottom.mul_low(inverse, length), length)
        return top.mul_low(inverse, count)


def integer_polynomial(coefficients: Polynomial) -> fmpz_poly:
    """Return a multiple of a rational polynomial that has whole coefficients."""
    return fmpq_poly(to_domain(coefficients)).numer()
