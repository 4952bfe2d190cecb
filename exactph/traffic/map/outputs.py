"""A quantity that has a ball route and an exact one, as floats, certified digits or a formula."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb
from sympy import Expr

from exactph.arithmetic.numbers.balls import accuracy, magnitude, precisions
from exactph.arithmetic.text.intake import exact as exact_number
from exactph.arithmetic.text.intake import is_sequence
from exactph.distributions.evaluation.points import as_array
from exactph.distributions.evaluation.signatures import Result
from exactph.distributions.evaluation.transform_values import certified, needed_bits
from exactph.errors import ArgumentError
from exactph.limits import DIGITS

_ZERO_BITS = 1 << 13  # beyond these, a ball that still holds zero is left to the formula
_UNDERFLOW = -1080  # below this power of two, everything rounds to the float 0


@dataclass(frozen=True)
class Quantity:
    name: str  # of the argument
    check: Callable[[Expr], None]
    ball: Callable[[Expr, int], arb]
    formula: Callable[[Expr], Expr]

    def __call__(self, given: object, digits: int | None, exact: bool) -> Result:
        if digits is not None:
            digits = DIGITS.check(digits, "digits")
            if exact:
                raise ArgumentError("give digits or exact=True, not both")
        if not is_sequence(given):
            return self._at(given, digits, exact)
        import numpy as np

        points = as_array(given, self.name)
        values = [self._at(point, digits, exact) for point in points.flat]
        return np.array(
            values, dtype=float if all(type(v) is float for v in values) else object
        ).reshape(points.shape)

    def _at(self, given: object, digits: int | None, exact: bool) -> Result:
        point = exact_number(given, self.name, symbols=digits is None)
        self.check(point)
        if exact or point.free_symbols:
            return self.formula(point)
        wanted = needed_bits(digits)
        for bits in precisions(wanted + 80, 2 * wanted + _ZERO_BITS):
            ball = self.ball(point, bits)
            if accuracy(ball) >= wanted:
                return certified(ball, digits)
            if digits is None and ball.is_finite() and magnitude(ball) < _UNDERFLOW:
                return 0.0
        return certified(self.formula(point), digits)
