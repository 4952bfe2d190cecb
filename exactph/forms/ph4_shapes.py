"""The unicyclic generators of order 4 (Horváth and Telek, "On the canonical representation of
phase type distributions", section 5).

Each is a cycle of three phases in the unicyclic form of order 3, and one outer phase: the last,
or in A24 the first. Dividing the outer rate out of the transform leaves a problem of order 3.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sympy import Expr, S

from exactph.arithmetic.algebra import polynomials
from exactph.arithmetic.algebra.expansions import summing_to
from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.algebra.polynomials import Polynomial, horner
from exactph.arithmetic.algebra.roots import all_real_roots
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.domains import Number, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.signs import equal, is_zero, sign
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.pair import Representation
from exactph.errors import ArgumentError
from exactph.forms.ph4_roots import distinct_real_roots

SHAPES = ("A", "A13", "A14", "A24")
# In these the outer phase is on no cycle, so its rate is minus an eigenvalue.
REDUCIBLE = ("A13", "A24")


def check_shape(shape: object) -> None:
    if not isinstance(shape, str) or shape not in SHAPES:
        raise ArgumentError(f"shape must be one of {', '.join(SHAPES)}, not {shape!r}")


def laplace_coefficients(function: RationalFunction) -> tuple[Polynomial, Polynomial]:
    """Return n0..n3 and a0..a3 of N(s) / (s^4 + a3 s^3 + ...), without the mass at zero."""
    bottom = function.denominator
    top = function.numerator + (S.Zero,) * (5 - len(function.numerator))
    a = to_sympy_all((-1) ** k * bottom[k] / bottom[4] for k in range(4))
    return to_sympy_all(((-1) ** k * top[k] - top[4] * a[k]) / bottom[4] for k in range(4)), a


class Cycle(NamedTuple):
    """The transform (q2 s^2 + q1 s + q0) / (s^3 + c2 s^2 + c1 s + c0) of the cycle, unscaled.

    `start` and `closing` are positive multiples of the outer phase's probability and of x14.
    """

    c0: Number
    c1: Number
    c2: Number
    q0: Number
    q1: Number
    q2: Number
    start: Number
    closing: Number

    @staticmethod
    def of(n: Sequence[Number], a: Sequence[Number], outer: Number, shape: str) -> "Cycle":
        c0, c1, c2 = (horner([*a[k:], 1], -outer) for k in (1, 2, 3))
        if shape == "A24":
            q0, q1, q2 = (n[k] - n[3] * c for k, c in enumerate((c0, c1, c2)))
            return Cycle(c0, c1, c2, q0, q1, q2, n[3] * c0, 0)
        q0, q1, q2 = (outer * horner(n[k:], -outer) for k in (1, 2, 3))
        closing = 0 if shape == "A13" else outer * c0 - a[0]
        return Cycle(c0, c1, c2, q0, q1, q2, horner(n, -outer), closing)

    @property
    def cubic(self) -> tuple[Number, ...]:
        """The polynomial whose roots are the rates when the cycle has no feedback."""
        return -self.c0, self.c1, -self.c2, S.One

    def others(self, first: Number) -> tuple[Number, Number]:
        """Return the sum and the product of the cycle's second and third rates."""
        return self.c2 - first, self.c1 - first * (self.c2 - first)

    def weights(self, first: Number, third: Number) -> tuple[Number, Number, Number]:
        """Return a0 times the initial probabilities of the cycle's phases."""
        total, product = self.others(first)
        last = (self.q2 * third - self.q1) * third + self.q0
        return self.q2 * product, third * (self.q1 - self.q2 * total), last


def outer_rates(
    a: Polynomial, shape: str, x1: Expr = S.Zero, x13: Expr = S.Zero
) -> list[tuple[Expr, int]]:
    """Return the real values of the outer rate with their multiplicities.

    The paper's system (27)-(30) of degree 6 splits: x4 solves the cubic
    (x4 - x13)(x4^2 - e1 x4 + e2) = a1 - x1 e2, and then x2 and x3 solve a quadratic.
    """
    if shape in REDUCIBLE:
        return distinct_real_roots((a[0], -a[1], a[2], -a[3], S.One))
    e1 = a[3] - x1
    e2 = a[2] - x1 * e1
    cubic = (x1 - x13) * e2 - a[1], e2 + x13 * e1, -e1 - x13, S.One
    return distinct_real_roots(to_sympy_all(cubic))


@dataclass(frozen=True)
class Unicyclic4(Construction):
    """The pair of a shape for a transform whose denominator has degree 4, in lowest terms or not.

    `first` is the rate of the cycle's first phase. `outer` is the outer rate: a value, from which
    x13 follows, or an `int`, its place among the `outer_rates` for this `x13`. The cycle's second
    rate is at least its third unless they are `swapped`.
    """

    function: RationalFunction
    shape: str
    first: Expr
    outer: Expr | int
    x13: Expr = S.Zero
    swapped: int = 0

    def __post_init__(self) -> None:
        check_shape(self.shape)
        placed = isinstance(self.outer, int)
        if len(self.function.denominator) != 5 or (self.shape != "A" and self.x13 != 0):
            raise ArgumentError(f"these are not the parameters of a form of shape {self.shape}")
        if self.shape in REDUCIBLE and not placed:
            raise ArgumentError(f"the outer rate of shape {self.shape} is given by its place")

    @property
    def order(self) -> int:
        return 4

    @cached_property
    def _coefficients(self) -> tuple[Polynomial, Polynomial]:
        return laplace_coefficients(self.function)

    @cached_property
    def _outer_rate(self) -> Expr:
        if not isinstance(self.outer, int):
            return self.outer
        return outer_rates(self._coefficients[1], self.shape, self.first, self.x13)[self.outer][0]

    @cached_property
    def _cycle(self) -> Cycle:
        return Cycle(*to_sympy_all(Cycle.of(*self._coefficients, self._outer_rate, self.shape)))

    @cached_property
    def is_degenerate(self) -> bool:
        """Whether a rate after the first is zero, which leaves (27) without a solution."""
        return is_zero(self._outer_rate) or is_zero(self._cycle.others(self.first)[1])

    @cached_property
    def discriminant_sign(self) -> int:
        """1 where the cycle's other two rates are real and differ, 0 if equal, -1 if complex."""
        if self._own_rates is not None:
            return int(not equal(*self._own_rates))
        total, product = self._cycle.others(self.first)
        return sign(total * total - 4 * product)

    @cached_property
    def _own_rates(self) -> list[Expr] | None:
        """The cycle's other two rates in ascending order, where they are roots known already."""
        if self.first.is_Rational and self._outer_rate.is_Rational:
            return None
        if self._outer_rate.is_Rational:
            roots = all_real_roots(self._cycle.cubic) or []
        elif self.shape in REDUCIBLE:
            rates = outer_rates(self._coefficients[1], self.shape)
            roots = [rate for rate, count in rates for _ in range(count)]
            roots.remove(self._outer_rate)
        else:
            return None
        if len(roots) != 3 or self.first not in roots:
            return None
        roots.remove(self.first)
        return roots

    def _other_rates(self) -> list[Expr]:
        """Return the cycle's third rate and its second."""
        total, product = to_sympy_all(self._cycle.others(self.first))
        if self.discriminant_sign < 0 or self.is_degenerate:
            raise ArgumentError(f"these parameters give no real form of shape {self.shape}")
        if self._own_rates is not None:
            rates = self._own_rates
        elif self.discriminant_sign == 0:
            rates = [total / 2] * 2
        else:
            rates = all_real_roots((product, -total, S.One)) or []
        return rates[::-1] if self.swapped else rates

    def pair(self) -> Representation:
        (n, a), cycle, first = self._coefficients, self._cycle, self.first
        third, second = self._other_rates()
        product = cycle.others(first)[1]
        if isinstance(self.outer, int) and self.shape not in REDUCIBLE:
            feedback = self.x13
        else:
            feedback = S.Zero if self._own_rates else cancellation_safe(first - cycle.c0 / product)
        closing = cancellation_safe(cycle.closing / (product * self._outer_rate))
        inner = [cancellation_safe(weight / a[0]) for weight in cycle.weights(first, third)]
        start, mass = cancellation_safe(cycle.start / a[0]), to_sympy(n[0] / a[0])
        y1, y2, y3, outer = map(cancellation_safe, (first, second, third, self._outer_rate))
        if self.shape == "A24":
            rows = [{0: -outer}, {0: y1 - feedback, 1: -y1, 3: feedback}, {1: y2, 2: -y2}]
            return Representation.of(summing_to([start, *inner], mass), [*rows, {2: y3, 3: -y3}])
        rows = [{0: -y1, 2: feedback, 3: closing}, {0: y2, 1: -y2}, {1: y3, 2: -y3}]
        return Representation.of(summing_to([*inner, start], mass), [*rows, {2: outer, 3: -outer}])

    def _transform(self) -> RationalFunction:
        top, bottom = self.function.numerator, self.function.denominator
        common = polynomials.gcd(bottom, top)
        if len(common) == 1:
            return self.function
        common = to_sympy_all(value / common[0] for value in common)
        return RationalFunction(*(polynomials.divide(part, common)[0] for part in (top, bottom)))
