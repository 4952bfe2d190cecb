"""One algorithm for two kinds of number: FLINT's rationals where possible, else expressions."""

from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq, fmpz
from sympy import Expr, Integer

from exactph.arithmetic.numbers.normal_form import tidy
from exactph.arithmetic.numbers.rationals import all_rational, from_fmpq, to_fmpq
from exactph.arithmetic.numbers.signs import is_zero, sign

# An `fmpq`, an expression, a ball or a `Height`: whatever has the four operations.
Number = Any


def to_domain(values: Iterable[Expr]) -> list[Number]:
    """Return the values in the fastest type that holds them all."""
    found = list(values)
    return [to_fmpq(value) for value in found] if all_rational(found) else found


def to_domain_together(*groups: Sequence[Expr]) -> list[list[Number]]:
    """Return each group as `to_domain` does, all in one type."""
    numbers = iter(to_domain(value for group in groups for value in group))
    return [[next(numbers) for _ in group] for group in groups]


def cancel(value: Number) -> Number:
    """Cancel in an intermediate result, which keeps expressions from swelling."""
    return tidy(value) if isinstance(value, Expr) else value


def sign_of(value: Number) -> int:
    if isinstance(value, (int, fmpq)):
        return (value > 0) - (value < 0)
    return sign(value) if isinstance(value, Expr) else value.sign()


def vanishes(value: Number) -> bool:
    return is_zero(value) if isinstance(value, Expr) else not value


def to_sympy(value: Number) -> Expr:
    """Return a number of any domain as the sympy value that users see."""
    if isinstance(value, (fmpq, fmpz)):
        return from_fmpq(value)
    return Integer(value) if isinstance(value, int) else tidy(value)


def to_sympy_all(values: Iterable[Number]) -> tuple[Expr, ...]:
    return tuple(to_sympy(value) for value in values)
