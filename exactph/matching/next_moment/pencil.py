"""The last of 2N - 1 moments as an unknown x, normalized, with the others fixed and rational.

P and Q are linear in x. So the verdict changes only at the real roots of a few polynomials, and one
point decides each gap between them.
"""

from functools import cached_property

from flint import fmpq, fmpq_mat, fmpq_poly
from sympy import Expr, S

from exactph.arithmetic.algebra.cells import cell_points, cuts
from exactph.arithmetic.algebra.number_field import generator
from exactph.arithmetic.algebra.pade import pade_approximant
from exactph.arithmetic.algebra.roots import exact_root
from exactph.arithmetic.numbers.budget import FRACTION, spend
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.isolation import Located
from exactph.arithmetic.numbers.rationals import height, to_fmpq
from exactph.arithmetic.text.display import brief
from exactph.errors import UndecidedError
from exactph.forms.ph3_borders import is_member, outcome_at, switches
from exactph.matching.pade_match import pade_match
from exactph.moments.sequence import Moments
from exactph.verdicts.family import Family
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

_BORDER_COST = 100 * FRACTION
_BORDER_DEGREE = 4


class Pencil:
    """The transforms of order N that share 2N - 2 positive moments.

    It decides N of 2 or 3, and any N where the Hankel matrix is singular.
    """

    def __init__(self, moments: Moments, family: Family) -> None:
        self.moments, self.family = moments, family
        self.order = len(moments) // 2 + 1

    def question_at(self, x: Expr) -> FeasibilityProblem:
        last = to_sympy(x * self.moments[-1] * self.moments[0])
        return FeasibilityProblem(Moments._of((*self.moments, last)), self.family, self.order)

    def bounds_at(self, x: Expr) -> OrderBounds:
        return pade_match(self.question_at(x))

    @cached_property
    def terms(self) -> list[fmpq_poly]:
        """r_0, ..., r_(2N-1), as polynomials in x."""
        start, step = (self.question_at(x).series.numbers() for x in (S.Zero, S.One))
        return [fmpq_poly([a, b - a]) for a, b in zip(start, step, strict=True)]

    @cached_property
    def denominator(self) -> list[fmpq_poly] | None:
        """q_1, ..., q_N as polynomials in x; None if the Hankel matrix is singular."""
        n, r = self.order, self.terms
        spend("solving for the denominator", FRACTION * n**2, n * max(map(height, r)))
        hankel = fmpq_mat([[r[i + j][0] for j in range(n)] for i in range(n)])
        try:
            solution = hankel.solve(fmpq_mat([[-term[0], -term[1]] for term in r[n:]]))
        except ZeroDivisionError:
            return None
        return [fmpq_poly(row) for row in reversed(solution.tolist())]

    @cached_property
    def critical(self) -> list[Located]:
        q = self.denominator
        if q is None:
            return self._forced()
        r = [term[0] for term in self.terms[1:]]
        spend("finding the borders", _BORDER_COST, _BORDER_DEGREE * max(map(height, q)))
        if self.order == 3:
            return cuts(switches(r, q))
        return cuts([q[1], q[0] ** 2 - 4 * q[1], r[0] + q[0], 1 + q[0] + q[1]])

    def _forced(self) -> list[Located]:
        """With a singular matrix, only the x that continues a shorter recurrence can do."""
        known = FeasibilityProblem(self.moments, self.family, self.order).series
        fit = pade_approximant(known)
        if not fit.is_complete:
            return []
        wanted, last = to_fmpq(fit.function.series(len(known) + 1)[-1]), self.terms[-1]
        return [(wanted - last[0]) / last[1]]

    def holds(self, x: Located) -> bool:
        q = self.denominator
        if q is None or self.order != 3:
            return self._is_matched(x)
        point = generator(x)
        if isinstance(x, fmpq):
            spend("deciding a cell", _BORDER_COST, x.height_bits() + max(map(height, q)))
        r = [term[0] for term in self.terms[1:3]]
        return is_member(outcome_at(r, [c[0] + c[1] * point for c in q]), self.family.acyclic)

    def _is_matched(self, x: Located) -> bool:
        problem = self.question_at(exact_root(x))
        bounds = pade_match(problem)
        if not bounds.settles(problem):
            raise UndecidedError(
                f"n{2 * self.order - 1} = {brief(exact_root(x))} could not be decided"
            )
        return bounds.matches(problem)

    def cells(self) -> list[bool]:
        return [self.holds(x) for x in cell_points(self.critical)]

    def feasible_point(self) -> Located | None:
        """Return a feasible x, from a gap if there is one, since those are short and rational."""
        points = cell_points(self.critical)
        return next(filter(self.holds, points[::2] + points[1::2]), None)
