"""Polynomials whose coefficients are exact expressions, listed from the constant term up."""

from collections.abc import Sequence

from sympy import Expr, S

from exactph.arithmetic.numbers.domains import Number, to_domain_together, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.rationals import all_rational, from_polynomial, to_polynomial
from exactph.arithmetic.numbers.signs import is_zero

Polynomial = tuple[Expr, ...]


def trimmed(coefficients: Sequence[Expr]) -> Polynomial:
    """Drop the leading coefficients that are zero."""
    length = len(coefficients)
    while length and is_zero(coefficients[length - 1]):
        length -= 1
    return tuple(coefficients[:length])


def horner(coefficients: Sequence[Number], point: Number) -> Number:
    value = 0 * point
    for coefficient in reversed(coefficients):
        value = value * point + coefficient
    return value


def value_at(polynomial: Polynomial, point: Expr) -> Expr:
    coefficients, (x,) = to_domain_together(polynomial, [point])
    if isinstance(x, Expr):
        return to_sympy(sum((c * x**k for k, c in enumerate(coefficients)), S.Zero))
    return to_sympy(horner(coefficients, x))


def product(first: Polynomial, second: Polynomial, length: int | None = None) -> Polynomial:
    """Multiply, keeping exactly `length` coefficients if it is given."""
    if length is None:
        length = len(first) + len(second) - 1 if first and second else 0
    if all_rational(first + second):
        result = from_polynomial(to_polynomial(first).mul_low(to_polynomial(second), length))
        return result + (S.Zero,) * (length - len(result))
    return to_sympy_all(
        sum(
            first[j] * second[k - j]
            for j in range(max(k - len(second) + 1, 0), min(k + 1, len(first)))
        )
        for k in range(length)
    )


def derivative(polynomial: Polynomial) -> Polynomial:
    return tuple(power * value for power, value in enumerate(polynomial))[1:]


def divide(dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return the quotient and the remainder."""
    if all_rational(dividend + divisor):
        whole, rest = divmod(to_polynomial(dividend), to_polynomial(divisor))
        return from_polynomial(whole), from_polynomial(rest)
    remainder, quotient = list(dividend), []
    while len(remainder) >= len(divisor):
        factor = to_sympy(remainder.pop() / divisor[-1])
        quotient.append(factor)
        for place, value in enumerate(divisor[:-1], len(remainder) - len(divisor) + 1):
            remainder[place] = to_sympy(remainder[place] - factor * value)
    return tuple(reversed(quotient)), trimmed(remainder)


def gcd(first: Polynomial, second: Polynomial) -> Polynomial:
    """Return the monic greatest common divisor."""
    if all_rational(first + second):
        return from_polynomial(to_polynomial(first).gcd(to_polynomial(second)))
    while second:
        first, second = second, divide(first, second)[1]
    return to_sympy_all(value / first[-1] for value in first)


def squarefree_factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Split by multiplicity: each factor has the roots that occur that many times."""
    layers = []
    while len(polynomial) > 1:
        repeated = gcd(polynomial, derivative(polynomial))
        layers.append(divide(polynomial, repeated)[0])
        polynomial = repeated
    factors = [divide(a, b)[0] for a, b in zip(layers, [*layers[1:], (S.One,)], strict=True)]
    return [(factor, count) for count, factor in enumerate(factors, 1) if len(factor) > 1]
