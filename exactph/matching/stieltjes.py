"""Certificates from the Stieltjes conditions on the raw moments."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, S

from exactph.arithmetic.algebra.hankel import Minor, first_nonpositive_minor, minor, minor_sign
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.text.display import Show
from exactph.matching.finite_law import finite_law
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem


@dataclass(frozen=True)
class FailedMinor(Certificate):
    """A Hankel determinant of the raw moments that is not positive.

    A law with infinitely many values makes them all positive, so this rules out every order.
    """

    problem: FeasibilityProblem
    failing: Minor

    @property
    def reason(self) -> str:
        return "discrete_law" if self.failing.terminates else "not_moments"

    @property
    def forbids_every_order(self) -> bool:
        return True

    def proves(self, problem: FeasibilityProblem) -> bool:
        series, index = problem.stieltjes_series, self.failing.index
        if not 0 < index < len(series) or minor_sign(series, index) != self.failing.sign:
            return False
        if self.failing.sign == 0 and problem.discrete:  # a finite law may be a DPH
            return first_nonpositive_minor(series) == Minor(index, 0, terminates=False)
        return self.failing.sign <= 0

    def describes(self, problem: FeasibilityProblem) -> bool:
        first = first_nonpositive_minor(problem.stieltjes_series)
        return problem.is_like(self.problem) and first == self.failing

    def witness(self) -> Mapping[str, Any]:
        series, k = self.problem.stieltjes_series, self.failing.index
        value = minor(series, k)
        cofactor = minor(series, k - 2) if k > 1 else S.One
        bound: Expr = to_sympy(self.problem.moments[k - 1] - value / cofactor)
        return {"moment": k, "minor": value, "lower_bound": bound}

    def explain(self, show: Show) -> str:
        k = self.failing.index
        none = "No distribution on 1, 2, ..." if self.problem.discrete else "No distribution"
        if self.failing.terminates:
            values = k // 2 + k % 2
            law = "a deterministic law" if values == 1 else f"a law with {values} values"
            return f"Only {law} has them: the Hankel determinant that ends in m{k} is 0."
        if self.failing.sign == 0:
            return (
                f"{none} has them: the moments up to m{k} leave only one law, "
                "and the later ones are not its moments."
            )
        lower = self.witness()["lower_bound"]
        given = f"with the moments before it, m{k}" if k > 1 else "m1"
        return (
            f"{none} has them: {given} must be at least {show(lower)}, "
            f"and it falls short by {show(to_sympy(lower - self.problem.moments[k - 1]))}."
        )


def by_minors(problem: FeasibilityProblem) -> OrderBounds:
    failing = first_nonpositive_minor(problem.stieltjes_series)
    if failing is None:
        return OrderBounds()
    if problem.discrete and failing.terminates:
        return finite_law(problem, failing.index)
    return OrderBounds(FailedMinor(problem, failing), math.inf)
