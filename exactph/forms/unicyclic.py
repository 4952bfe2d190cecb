"""The unicyclic forms of order 3 (Horváth and Telek, "On the canonical representation of phase
type distributions", sections 3 and 4).

The generator is [[-x1, 0, x13], [x2, -x2, 0], [0, x3, -x3]], and x1 is free in a range. Its least
value with a non-negative initial vector gives the canonical form.
"""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from sympy import Expr, S

from exactph.arithmetic.algebra.expansions import summing_to
from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.algebra.roots import all_real_roots
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.domains import (
    Number,
    cancel,
    sign_of,
    to_domain_together,
    to_sympy_all,
)
from exactph.arithmetic.numbers.signs import ascending, compare
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.pair import Representation
from exactph.forms.cf1 import CF1


class Invariants(NamedTuple):
    """The rates solve x^3 - a2 x^2 + a1 x = a0; the density starts d1 + d2 t + d3 t^2/2."""

    a0: Number
    a1: Number
    a2: Number
    d1: Number
    d2: Number
    d3: Number

    @staticmethod
    def of(function: RationalFunction) -> "Invariants":
        top, (_, q1, q2, q3) = to_domain_together(function.numerator, function.denominator)
        _, p1, p2 = top + [0] * (3 - len(top))
        a0 = -1 / q3
        a1, a2, d1 = -q1 * a0, q2 * a0, p2 * a0
        d2 = -p1 * a0 - a2 * d1
        return Invariants(*map(cancel, (a0, a1, a2, d1, d2, a0 - a2 * d2 - a1 * d1)))

    @staticmethod
    def for_signs(function: RationalFunction) -> "Invariants":
        """Return the invariants in some unit of time, in which rational ones are whole."""
        if not function.is_rational:
            return Invariants.of(function)
        top, bottom = function.polynomials
        p, q = top.numer() * bottom.denom(), bottom.numer() * top.denom()
        if q[3] > 0:
            p, q = -p, -q
        (q0, q1, a2, q3), p1, d1 = map(int, q.coeffs()), int(p[1]), int(p[2])
        a0, a1, d2 = q0 * q3 * q3, q1 * q3, p1 * q3 - a2 * d1
        return Invariants(a0, a1, a2, d1, d2, a0 - a2 * d2 - a1 * d1)

    def faster(self, factor: Number) -> "Invariants":
        """Multiply every rate by a positive factor."""
        a0, a1, a2, d1, d2, d3 = self
        square = factor * factor
        cube = square * factor
        return Invariants(a0 * cube, a1 * square, a2 * factor, d1 * factor, d2 * square, d3 * cube)

    def cubic(self, x: Number) -> Number:
        return ((x - self.a2) * x + self.a1) * x - self.a0

    def slope(self, x: Number) -> Number:
        return (3 * x - 2 * self.a2) * x + self.a1

    def at_gamma2(self) -> tuple[Number, Number]:
        """Return the slope and the cubic at gamma2 = -d2/d1, times d1^2 and d1^3."""
        a0, a1, a2, d1, d2, _ = self
        slope = (3 * d2 + 2 * a2 * d1) * d2 + a1 * d1 * d1
        return slope, -((d2 + a2 * d1) * d2 + a1 * d1 * d1) * d2 - a0 * d1**3

    def third_at_minimum(self) -> tuple[Number, Number]:
        """Return u, w such that for x1 = x2 the sign of pi3 is that of u + w sqrt(a2^2 - 3 a1)."""
        _, a1, a2, d1, d2, d3 = self
        return d1 * (2 * a2 * a2 - 3 * a1) + 6 * d2 * a2 + 9 * d3, 2 * d1 * a2 + 6 * d2


class Outcome(StrEnum):
    """The canonical form of a transform of order 3, or the first condition that it breaks."""

    F1 = "f1"  # x13 = 0
    F2 = "f2"  # x1 = x2
    F3 = "f3"  # pi2 = 0
    UNSTABLE = "unstable"
    DOMINANT_COMPLEX = "dominant_complex"
    TOO_COMPLEX = "too_complex"
    ORIGIN = "origin"
    NEGATIVE_PI2 = "second"
    NEGATIVE_PI3 = "third"


FORMS = (Outcome.F1, Outcome.F2, Outcome.F3)


def classify(v: Invariants) -> Outcome:
    """Run the paper's figure 3 on signs of polynomials in the invariants, with no division."""
    a0, a1, a2, d1, d2, d3 = v
    if min(sign_of(a0), sign_of(a2), sign_of(a2 * a1 - a0)) <= 0:
        return Outcome.UNSTABLE
    spread = a2 * a2 - 3 * a1
    centre = a2 * (3 * a1 - 2 * spread) - 27 * a0  # is 27 times the cubic at a2 / 3
    real = sign_of(4 * spread**3 - centre * centre) >= 0
    if not real and sign_of(centre) < 0:
        return Outcome.DOMINANT_COMPLEX
    if sign_of(spread) < 0:
        return Outcome.TOO_COMPLEX
    start = sign_of(d1)
    if (start or sign_of(d2)) < 0:
        return Outcome.ORIGIN
    lead = -3 * d2 - a2 * d1  # is d1 (3 gamma2 - a2)
    if start and sign_of(lead) > 0 and all(sign_of(value) > 0 for value in v.at_gamma2()):
        if sign_of(lead * lead - 4 * spread * d1 * d1) > 0:
            return Outcome.NEGATIVE_PI2
        return Outcome.F3 if sign_of(d1 * d3 - d2 * d2) >= 0 else Outcome.NEGATIVE_PI3
    if real:
        return Outcome.NEGATIVE_PI3 if _slowest_weight_is_negative(v) else Outcome.F1
    return Outcome.F2 if _surd_sign(*v.third_at_minimum(), spread) >= 0 else Outcome.NEGATIVE_PI3


def _surd_sign(plain: Number, factor: Number, radicand: Number) -> int:
    """Return the sign of plain + factor sqrt(radicand)."""
    first, second = sign_of(plain), sign_of(factor) * sign_of(radicand)
    if first * second >= 0:
        return first or second
    return first * sign_of(plain * plain - factor * factor * radicand)


def _slowest_weight_is_negative(v: Invariants) -> bool:
    """Tell whether the numerator d1 x^2 - b x + a0 is negative at the least of three real rates."""
    b = v.d2 + v.a2 * v.d1
    if not sign_of(v.d1):
        return sign_of(b) > 0 and _is_below_rates(v.faster(b), v.a0, 0, 0)
    radicand = b * b - 4 * v.a0 * v.d1
    if sign_of(radicand) <= 0:
        return False
    v = v.faster(2 * v.d1)  # which puts the numerator's roots at b ± sqrt(radicand)
    return _is_below_rates(v, b, -1, radicand) and not _is_below_rates(v, b, 1, radicand)


def _is_below_rates(v: Invariants, centre: Number, side: int, radicand: Number) -> bool:
    """Place centre + side sqrt(radicand) by the signs of the cubic and its derivatives there."""
    bend, slope = 3 * centre - v.a2, v.slope(centre)
    return (
        _surd_sign(bend, 3 * side, radicand) < 0
        and _surd_sign(slope + 3 * radicand, 2 * side * bend, radicand) > 0
        and _surd_sign(v.cubic(centre) + bend * radicand, side * (slope + radicand), radicand) < 0
    )


@dataclass(frozen=True)
class Unicyclic(Construction):
    """The unicyclic form with the least x1 from `least` up, for rates that a PH(3) can have."""

    function: RationalFunction
    least: Expr = S.Zero

    @property
    def order(self) -> int:
        return 3

    @cached_property
    def invariants(self) -> Invariants:
        return Invariants(*to_sympy_all(Invariants.of(self.function)))

    @cached_property
    def _series(self) -> CF1:
        return CF1(self.function)

    @cached_property
    def lowest_x1(self) -> Expr:
        """The paper's gamma_l: the fastest rate if that is real, else the cubic's minimum."""
        v = self.invariants
        return (self._series.rates or all_real_roots((v.a1, -2 * v.a2, S(3))) or [])[-1]

    @cached_property
    def x1(self) -> Expr:
        v = self.invariants
        gamma2 = to_sympy_all([-v.d2 / v.d1]) if sign_of(v.d1) > 0 else ()
        return max(self.lowest_x1, self.least, *gamma2, key=ascending)

    def pair(self) -> Representation:
        at_lowest = compare(self.x1, self.lowest_x1) == 0
        if at_lowest and self._series.rates:
            return self._series.pair().reversed()
        v, x1 = self.invariants, self.x1
        product = x1 * x1 - v.a2 * x1 + v.a1  # x2 x3
        if at_lowest:
            x2, x3 = x1, v.a2 - 2 * x1
        else:
            x3, x2 = all_real_roots(to_sympy_all([product, x1 - v.a2, S.One])) or []
        second = x1 * v.d1 + v.d2
        third = x2 * second + x1 * v.d2 + v.d3
        alpha = [cancellation_safe(value / v.a0) for value in (v.d1 * product, second * x3, third)]
        x1, x2, x3, x13 = map(cancellation_safe, (x1, x2, x3, x1 - v.a0 / product))
        return Representation.of(
            summing_to(alpha, S.One), [{0: -x1, 2: x13}, {0: x2, 1: -x2}, {1: x3, 2: -x3}]
        )

    def _transform(self) -> RationalFunction:
        return self.function
