"""A distribution in another unit of time."""

from dataclasses import dataclass
from functools import cached_property

from sympy import Expr

from exactph.arithmetic.algebra.polynomials import Polynomial
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.domains import to_sympy_all
from exactph.distributions.operations import assembled
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.pair import Representation


@dataclass(frozen=True)
class Scaled(Construction):
    """The law of factor * X."""

    original: Distribution
    factor: Expr

    @property
    def order(self) -> int:
        return self.original.order

    def pair(self) -> Representation:
        return self._slowed(self.original._pair)

    @property
    def has_quick_moments(self) -> bool:
        return self.original._origin is not None

    @cached_property
    def stand_in(self) -> Representation:
        return self._slowed(self.original._stand_in)

    def _slowed(self, pair: Representation) -> Representation:
        return assembled(
            pair.alpha, ({j: v / self.factor for j, v in row.items()} for row in pair.rows)
        )

    def at(self, x: Expr) -> Expr:
        return self.original._transform_at(x * self.factor)

    def series(self, count: int) -> tuple[Expr, ...]:
        return self._stretched(self.original._terms(count))

    def _transform(self) -> RationalFunction:
        function = self.original._transform
        return RationalFunction(*map(self._stretched, (function.numerator, function.denominator)))

    def _stretched(self, coefficients: Polynomial) -> Polynomial:
        return to_sympy_all(value * self.factor**k for k, value in enumerate(coefficients))
