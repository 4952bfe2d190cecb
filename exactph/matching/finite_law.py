"""Discrete time on the boundary of the Stieltjes conditions, where one finite law is left."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from sympy import Expr, S

from exactph.arithmetic.algebra.expansions import PartialFractions
from exactph.arithmetic.algebra.hankel import (
    Minor,
    first_nonpositive_minor,
    minor_sign,
    obeys_recurrence,
)
from exactph.arithmetic.algebra.pade import generates, pade_approximant
from exactph.arithmetic.algebra.polynomials import product, trimmed, value_at
from exactph.arithmetic.algebra.roots import all_real_roots
from exactph.arithmetic.algebra.series import RationalFunction, Series
from exactph.arithmetic.algebra.stability import substituted
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import compare, equal, is_zero
from exactph.arithmetic.text.display import Show
from exactph.distributions.discrete import DPH
from exactph.distributions.evaluation.functions import floor
from exactph.limits import PHASES
from exactph.moments.sequence import raw_series
from exactph.realization.certificate import Realization
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem, is_normal


@dataclass(frozen=True)
class FiniteLaw(Certificate):
    """The only law with the moments has a value that is not whole, or is above the order."""

    atoms: RationalFunction  # sum_j w_j / (1 - value_j x)
    values: tuple[Expr, ...]  # a whole one is an `Integer`
    minor: int

    @property
    def reason(self) -> str:
        return "discrete_law" if self.forbids_every_order else "order_too_low"

    @property
    def forbids_every_order(self) -> bool:
        return not all(value.is_Integer for value in self.values)

    def proves(self, problem: FeasibilityProblem) -> bool:
        """The atoms must be in lowest terms, or a value without weight could be among them."""
        series = raw_series(problem.moments)
        return (
            problem.discrete
            and 0 < len(self.values) == self.atoms.order <= (self.minor + 1) // 2
            and self.minor < len(series)
            and minor_sign(problem.stieltjes_series, self.minor) == 0
            and is_normal(self.atoms)
            and generates(self.atoms, series)
            and not obeys_recurrence(series, self.atoms.order - 1)
            and all(compare(low, high) < 0 for low, high in pairwise(self.values))
            and all(is_zero(value_at(self.atoms.denominator[::-1], x)) for x in self.values)
            and self._is_out_of_reach(problem)
        )

    def describes(self, problem: FeasibilityProblem) -> bool:
        """The weights are positive, so that there is such a law."""
        first = first_nonpositive_minor(problem.stieltjes_series)
        return first == Minor(self.minor, 0, terminates=True)

    def _is_out_of_reach(self, problem: FeasibilityProblem) -> bool:
        if self.forbids_every_order:
            return any(compare(floor(x), x) < 0 for x in self.values)
        return not problem.allows(self.values[-1])

    def witness(self) -> Mapping[str, Any]:
        return {"values": self.values}

    def explain(self, show: Show) -> str:
        law = f"Only a law with the values {', '.join(map(show, self.values))} has them"
        if self.forbids_every_order:
            return f"{law}, and a number of steps is whole."
        return f"{law}, and it takes {show(self.values[-1])} phases."


def _whole_if_it_is(value: Expr) -> Expr:
    """A formula can be a whole number without looking like one."""
    whole = floor(value)
    return whole if equal(value, whole) else to_sympy(value)


def finite_law(problem: FeasibilityProblem, minor: int) -> OrderBounds:
    """Decide for moments of which this minor of X - 1 is the first to vanish.

    An odd minor leaves one of the values at 1, and the others to the moments from the first on.
    """
    terms = problem.stieltjes_series.terms
    above = pade_approximant(Series(terms[minor % 2 : minor])).function.denominator
    roots = all_real_roots(above[::-1]) if len(above) > 1 else []
    values = (S.One,) * (minor % 2) + tuple(_whole_if_it_is(1 + root) for root in roots or [])
    bottom = product(
        substituted(above[::-1], (-S.One, S.One))[::-1], (S.One, -S.One)[: 1 + minor % 2]
    )
    atoms = RationalFunction(
        trimmed(product(bottom, raw_series(problem.moments).terms, len(values))), bottom
    )
    obstacle = FiniteLaw(atoms, values, minor)
    if obstacle.forbids_every_order:
        return OrderBounds(obstacle, math.inf)
    order = int(values[-1])
    if not problem.allows(order) or order > PHASES.most:
        return OrderBounds(obstacle, order - 1)
    weights = dict(
        zip(values, PartialFractions.of(atoms.numerator, [1 / x for x in values]), strict=True)
    )
    chain = DPH.cf1([weights.get(S(order - i), 0) for i in range(order)], [1] * order)
    return OrderBounds(obstacle, order - 1, Realization.of(chain, "finite_law"))
