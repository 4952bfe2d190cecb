"""The moments whose successor is to be bounded, in the forms that the searches need."""

import math
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq
from sympy import Expr

from exactph.arithmetic.numbers.balls import midpoint
from exactph.arithmetic.numbers.rationals import to_fmpq
from exactph.arithmetic.numbers.signs import accurate_ball
from exactph.verdicts.moment_box import Box
from exactph.verdicts.problem import FeasibilityProblem

LOWER, UPPER = -1, 1


def as_rational(value: Expr, bits: int) -> fmpq:
    return to_fmpq(value) if value.is_Rational else midpoint(accurate_ball(value, bits))


def exactly(value: float) -> fmpq:
    return fmpq(*value.as_integer_ratio())


@dataclass(frozen=True)
class NextMoment:
    """How far to one `side` can the next moment of a member go? The searches' unit is the mean."""

    problem: FeasibilityProblem
    side: int

    @property
    def order(self) -> int:
        assert self.problem.max_order is not None
        return self.problem.max_order

    @cached_property
    def box(self) -> Box:
        return Box.of(self.problem)

    @property
    def unit(self) -> fmpq:
        return self.box.centres[1]

    @property
    def fastest(self) -> fmpq:
        """The least time of a phase, which is one step in discrete time."""
        return int(self.problem.discrete) / self.unit

    def terms(self, bits: int = 64) -> list[fmpq]:
        """The given terms of the transform."""
        terms = self.problem.series.terms
        return [as_rational(term, bits) / self.unit**k for k, term in enumerate(terms)]

    @property
    def suits_doubles(self) -> bool:
        terms = self.terms()
        return bool(fmpq(1, 10**60) < min(terms) <= max(terms) < 10**60 and self.fastest <= 1)

    def with_next(self, normalized: fmpq) -> Box:
        """Append the raw moment that has this normalized value."""
        centres, radii = self.box.centres, self.box.radii
        error = centres[1] * radii[-1] + radii[1] * (centres[-1] + radii[-1])
        return Box(
            [*centres, normalized * centres[1] * centres[-1]],
            [*radii, abs(normalized) * error],
            self.box.discrete,
            self.box.bits,
        )

    def scaled_terms(self, box: Box) -> list[fmpq]:
        return [term / self.unit**k for k, term in enumerate(box.reduced(box.centres))]

    def normalized(self, next_term: fmpq) -> fmpq:
        """Turn the next term of the transform into the next normalized moment."""
        count = len(self.box.centres)
        at_zero = self.scaled_terms(self.with_next(fmpq(0)))[-1]
        raw = (next_term - at_zero) * math.factorial(count) * self.unit**count
        return raw / (self.unit * self.box.centres[-1])
