"""What a verdict answers."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import S

from exactph.arithmetic.algebra import polynomials
from exactph.arithmetic.algebra.hankel import obeys_recurrence
from exactph.arithmetic.algebra.pade import PadeApproximant, generates, pade_approximant
from exactph.arithmetic.algebra.series import RationalFunction, Series
from exactph.arithmetic.numbers.domains import to_domain, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.signs import equal, is_zero, sign
from exactph.arithmetic.text.display import brief
from exactph.distributions.closure import Closed
from exactph.errors import ArgumentError, UndecidedError
from exactph.moments.conversions import factorial_from_raw, shifted
from exactph.moments.sequence import Moments, reduced_series
from exactph.moments.tolerance import Printed, Relative, Tolerance
from exactph.moments.views import VIEWS
from exactph.verdicts.family import Family


def check_mass_at_zero(law: Closed) -> None:
    mass = law.mass_at_zero
    if sign(mass) < 0 or sign(mass - 1) >= 0:
        raise ArgumentError(f"the mass at zero is {brief(mass)}; a form needs it from 0 to below 1")


def is_normal(function: RationalFunction) -> bool:
    """Tell whether Q(0) = 1 and no leading coefficient is zero, so that lengths give degrees."""
    top, bottom = function.numerator, function.denominator
    return bottom[:1] == (1,) and len(top) > 0 and not (is_zero(top[-1]) or is_zero(bottom[-1]))


@dataclass(frozen=True)
class FeasibilityProblem:
    """Is there a member of `family`, with at most `max_order` phases, that has these moments?

    With a `law`, the member must be that whole distribution, and the moments are its first few.
    Without one, it has no mass at zero. With `hyperexponential`, it is a mixture of exponentials.
    """

    moments: Moments
    family: Family
    max_order: int | None
    law: Closed | None = None
    tolerance: Tolerance | None = None
    hyperexponential: bool = False

    def at(self, max_order: int | None) -> "FeasibilityProblem":
        return replace(self, max_order=max_order)

    def is_well_posed(self) -> bool:
        """Tell whether the fields agree with each other, as they do in a problem that was asked."""
        if self.max_order is not None and not (type(self.max_order) is int and self.max_order > 0):
            return False
        if not self.moments or any(value.free_symbols for value in self.moments):
            return False
        if self.hyperexponential and self.discrete:
            return False
        if (law := self.law) is None:
            return self.tolerance is None or _surrounds(self.tolerance, self.moments)
        return (
            self.tolerance is None
            and self.family.markovian
            and law.discrete == self.discrete
            and not law._pair.symbols
            and sign(law.mass_at_zero) >= 0 > sign(law.mass_at_zero - 1)
            and law.moments(len(self.moments)) == self.moments
        )

    def is_like(self, other: "FeasibilityProblem") -> bool:
        """Tell whether another problem is this one, at whatever order."""
        return self.at(other.max_order) == other and other.is_well_posed()

    @property
    def discrete(self) -> bool:
        return self.family.discrete

    @property
    def acyclic(self) -> bool:
        """Whether every answer has an acyclic form."""
        return self.family.is_acyclic_at(self.max_order)

    def allows(self, order: float) -> bool:
        return self.max_order is None or order <= self.max_order

    def match_name(self, order: int | None, has_mass: bool) -> str:
        """Name a match in a headline: "an APH(3) with mass at zero"."""
        name = self.family.member(order)
        if self.hyperexponential:
            return f"a hyperexponential {name.partition(' ')[2]}"
        return (
            f"{name} with mass at zero" if has_mass and self.law is None else name + self._no_mass
        )

    def class_name(self, order: int | None) -> str:
        """Name in a headline all that was looked for up to an order, or at any for None."""
        family = ("hyperexponential " if self.hyperexponential else "") + self.family.name
        return f"{family} of any order" if order is None else f"{family}({order}){self._no_mass}"

    @property
    def _no_mass(self) -> str:
        """Below n3 = 2 n2 - 1, an Erlang-Coxian match with mass at zero may take fewer phases."""
        if len(self.moments) != 3 or self.discrete or self.law is not None:
            return ""
        m1, m2, m3 = self.moments
        try:
            matters = sign(to_sympy(m1 * m3 - 2 * m2**2 + m1**2 * m2)) < 0
        except UndecidedError:
            matters = True
        return " without mass at zero" if matters else ""

    @cached_property
    def series(self) -> Series:
        """The terms r_k of the transform: in discrete time, rising factorial moments over k!."""
        if self.law is not None:
            return Series(self.law_transform.series(2 * self.law_transform.order))
        if not self.discrete:
            return reduced_series(self.moments)
        rising = factorial_from_raw(to_domain(self.moments), step=1)
        return reduced_series(Moments._of(to_sympy_all(rising)))

    @cached_property
    def approximant(self) -> PadeApproximant:
        """The Padé approximant of `series` up to `max_order`; irrational terms try balls."""
        return pade_approximant(self.series, self.max_order, by_formulas=False)

    @cached_property
    def stieltjes_series(self) -> Series:
        """The raw moments from order 0 of X, or in discrete time of X - 1: a law on [0, oo)."""
        raw = to_sympy_all(shifted(to_domain(self.moments), -1)) if self.discrete else self.moments
        return Series((S.One, *raw))

    @cached_property
    def law_transform(self) -> RationalFunction:
        """The transform of the law, given that it is not zero."""
        assert self.law is not None
        function, mass = self.law._transform, self.law.mass_at_zero
        if equal(mass, S.Zero):
            return function
        pairs = zip(function.numerator, function.denominator[:-1], strict=False)
        top = [to_sympy((p - mass * q) / (1 - mass)) for p, q in pairs]
        return RationalFunction(polynomials.trimmed(top), function.denominator)

    def forced_up_to(self, order: int) -> float:
        """Return the highest order at which a transform of this order that fits is the only one.

        Two transforms of orders a and b are equal once they share a + b terms, the 1 included.
        """
        return math.inf if self.law is not None else len(self.moments) + 1 - order

    def forces(self, function: RationalFunction) -> bool:
        """Recheck that every answer has this transform, and that it is in lowest terms."""
        return (
            (self.max_order or math.inf) <= self.forced_up_to(function.order)
            and is_normal(function)
            and generates(function, self.series)
            and not obeys_recurrence(self.series, function.order - 1)
        )


def _surrounds(tolerance: Tolerance, moments: Moments) -> bool:
    """Tell whether a tolerance is a set around these moments."""
    if isinstance(tolerance, Relative):
        return bool(tolerance.distance.is_Rational and 0 < tolerance.distance < 1)
    return (
        isinstance(tolerance, Printed)
        and tolerance.view in VIEWS
        and len(tolerance.values) == len(tolerance.half_units) == len(moments)
        and min(tolerance.half_units) >= 0 < max(tolerance.half_units)
        and all(map(equal, to_sympy_all(VIEWS[tolerance.view].to_raw(tolerance.values)), moments))
    )
