"""From a transform to Cumani's first canonical form, proper or not.

With R = P/Q, the rates are the roots of Q in ascending order, and the initial vector is P in their
Newton basis (Horváth and Telek, "Matching more than three moments with acyclic phase type
distributions", corollary 13).
"""

from dataclasses import dataclass
from functools import cached_property, reduce

from sympy import Expr, S

from exactph.arithmetic.algebra.expansions import newton_coefficients, summing_to, with_radicals
from exactph.arithmetic.algebra.polynomials import product
from exactph.arithmetic.algebra.roots import all_real_roots
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import ascending, sign
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.pair import Representation


@dataclass(frozen=True)
class CF1(Construction):
    """The CF1 of a transform without mass at zero. Each property is computed on first use.

    `extra` are the rates of further phases, whose poles cancel.
    """

    function: RationalFunction
    extra: tuple[Expr, ...] = ()

    @property
    def order(self) -> int:
        return self.function.order + len(self.extra)

    @property
    def is_strictly_proper(self) -> bool:
        """Whether the transform vanishes at infinity, as that of a density does."""
        top, bottom = self.function.lengths
        return top < bottom

    @cached_property
    def rates(self) -> list[Expr] | None:
        """The roots of Q and the extra rates in ascending order, or None if some are complex."""
        poles = self.function.poles
        roots = list(map(from_fmpq, poles)) if poles else all_real_roots(self.function.denominator)
        return sorted([*roots, *self.extra], key=ascending) if roots and self.extra else roots

    def has_proper_rates(self, discrete: bool) -> bool:
        """Tell whether the rates are positive, and in discrete time at most 1."""
        if self.rates is None or sign(self.rates[0]) < 0:
            return False
        return not discrete or sign(self.rates[-1] - 1) <= 0

    @cached_property
    def probabilities(self) -> list[Expr]:
        """The initial vector, for real rates. It sums to 1, but may have negative entries."""
        function = self.function
        if function.is_rational and not self.extra:
            top = function.polynomials[0] / function.polynomials[1][0]
        else:
            top = reduce(product, ((S.One, -1 / rate) for rate in self.extra), function.numerator)
        found = newton_coefficients(top, self.rates or [])
        return [value if value.is_Rational or sign(value) else S.Zero for value in found]

    @property
    def negative_place(self) -> int | None:
        return next((i for i, value in enumerate(self.probabilities) if sign(value) < 0), None)

    def pair(self) -> Representation:
        alpha = summing_to([with_radicals(value) for value in self.probabilities], S.One)
        return Representation.in_series(alpha, [with_radicals(rate) for rate in self.rates or []])

    def _transform(self) -> RationalFunction:
        return self.function
