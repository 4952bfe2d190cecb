"""Too few moments for their order, decided over all the moments that could follow them."""

from dataclasses import dataclass

from flint import fmpq
from sympy import Expr, S

from exactph.arithmetic.algebra.cells import cell_points
from exactph.arithmetic.algebra.number_field import expression
from exactph.arithmetic.algebra.plane_curves import Point
from exactph.arithmetic.algebra.polynomials import product, trimmed
from exactph.arithmetic.algebra.roots import exact_root
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.balls import midpoint, precisions
from exactph.arithmetic.numbers.budget import budgeted
from exactph.arithmetic.numbers.domains import to_sympy_all
from exactph.arithmetic.numbers.isolation import RealRoot
from exactph.arithmetic.numbers.rationals import all_rational, from_fmpq, to_fmpq
from exactph.arithmetic.numbers.signs import accurate_ball, compare, sign
from exactph.arithmetic.text.display import Show
from exactph.errors import UndecidedError
from exactph.forms.cf1 import CF1
from exactph.matching.next_moment.acyclic_pencil import pencil_of
from exactph.matching.next_moment.checker import (
    HIGHEST_ORDER,
    has_no_last_moment,
    is_outside_order_three,
)
from exactph.matching.next_moment.order_three import Plane
from exactph.matching.next_moment.pencil import Pencil
from exactph.matching.pade_match import pade_match
from exactph.moments.sequence import Moments
from exactph.realization.realize import realize
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.family import Family
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

# For 2N - 2 moments, the longest coefficient of Q, in bits, at which order N is still quick.
_QUICK_BITS = {6: 4_000, 8: 1_000}


def by_completion(
    problem: FeasibilityProblem, known: OrderBounds, budget: float = 1
) -> OrderBounds:
    """Decide order 3 for three or four moments, and APH(N) for 2N - 2 where that is quick."""
    decide = _by_last if len(problem.moments) in _QUICK_BITS else _at_order_three
    with budgeted(max(budget, 1), None):
        return decide(problem, known)


def _by_last(problem: FeasibilityProblem, known: OrderBounds) -> OrderBounds:
    moments, order = problem.moments, len(problem.moments) // 2 + 1
    if not (
        problem.family is Family.APH
        and problem.law is None
        and problem.allows(order)
        and known.refuted < order < known.phases
        and all_rational(moments)
    ):
        return OrderBounds()
    pencil = pencil_of(Moments.from_normalized(moments.normalized), Family.APH)
    if _longest_bits(pencil) > _QUICK_BITS[len(moments)]:
        return OrderBounds()
    try:
        x = pencil.feasible_point()
    except UndecidedError:  # the search may still find a match
        return OrderBounds()
    if x is None:
        return OrderBounds(NoLastMoment(order), order)
    return OrderBounds(found=Pencil(moments, Family.APH).bounds_at(exact_root(x)).found)


def _longest_bits(pencil: Pencil) -> int:
    lengths = (value.height_bits() for q in pencil.denominator or [] for value in q.coeffs())
    return int(max(lengths, default=0))


def _is_quick(moments: Moments) -> bool:
    """Tell whether the search takes on 2N - 2 moments of this length."""
    if len(moments) not in _QUICK_BITS:
        return True
    pencil = pencil_of(Moments.from_normalized(moments.normalized), Family.APH)
    return _longest_bits(pencil) <= _QUICK_BITS[len(moments)]


def _at_order_three(problem: FeasibilityProblem, known: OrderBounds) -> OrderBounds:
    """Decide order 3, where the first three moments are rational."""
    moments, family = problem.moments, problem.family
    if (
        known.refuted > 2
        or known.phases <= 3
        or not problem.allows(3)
        or not family.is_continuous_chain
    ):
        return OrderBounds()
    if len(moments) not in (3, 4) or not all_rational(moments[:3]):
        return OrderBounds()
    if len(moments) == 4 and moments[3].is_Rational:
        found = _by_fifth(moments, family)
    else:
        plane = plane_of(moments, family)
        places = (
            [moments.normalized[2]] if len(moments) == 4 else _feasible_fourths(plane, moments)[:1]
        )
        if places and places[0].is_Rational:
            found = _by_fifth(_with_fourth(moments, places[0]), family)
        elif places and _is_inside(plane, moments, places[0]):
            return _from_point(_point_above(plane, places[0]), plane, problem)
        else:
            found = None
    return OrderBounds(found=found) if found else OrderBounds(NoCompletion(), 3)


def plane_of(moments: Moments, family: Family) -> Plane:
    n2, n3 = map(to_fmpq, moments[:3].normalized)
    return Plane(n2 / 2, n2 * n3 / 6, family)


def fourth_cells(plane: Plane, moments: Moments) -> list[bool]:
    """Mark the cells of n4 that have a match. The plane cannot judge the transform of order 2."""
    singular = plane.singular
    problem = (
        None
        if singular is None
        else FeasibilityProblem(_with_fourth(moments, from_fmpq(singular)), plane.family, 3)
    )
    return plane.cells(at_singular=problem is not None and pade_match(problem).phases <= 3)


def _with_fourth(moments: Moments, n4: Expr) -> Moments:
    return Moments._of((*moments[:3], n4 * moments[2] * moments[0]))


def _by_fifth(moments: Moments, family: Family) -> Certificate | None:
    pencil = Pencil(moments, family)
    x = pencil.feasible_point()
    return None if x is None else pencil.bounds_at(exact_root(x)).found


def _feasible_fourths(plane: Plane, moments: Moments) -> list[Expr]:
    marked = list(zip(cell_points(plane.critical), fourth_cells(plane, moments), strict=True))
    return [exact_root(x) for x, inside in marked[::2] + marked[1::2] if inside]


def _cell_of(plane: Plane, n4: Expr) -> int:
    return sum(1 + compare(n4, exact_root(root)) for root in plane.critical)


def _is_inside(plane: Plane, moments: Moments, n4: Expr) -> bool:
    return fourth_cells(plane, moments)[_cell_of(plane, n4)]


def _point_above(plane: Plane, n4: Expr) -> Point | None:
    """Find a point above an irrational n4: at a corner, or where one above a near rational is."""
    cell = _cell_of(plane, n4)
    if cell % 2:
        root = plane.critical[cell // 2]
        point = plane.point_above(root) if isinstance(root, RealRoot) else None
        return point and (expression(point[0]), expression(point[1]))
    for bits in precisions(32, 4096):
        y = plane.height_above(midpoint(accurate_ball(n4, bits)))
        if isinstance(y, fmpq) and plane.in_expressions().holds(n4, from_fmpq(y)):
            return n4, from_fmpq(y)
    return None


def _from_point(point: Point | None, plane: Plane, problem: FeasibilityProblem) -> OrderBounds:
    if point is None:
        return OrderBounds()
    mean, q = problem.moments[0], plane.in_expressions().denominator(*point)
    bottom = to_sympy_all(value * mean**k for k, value in enumerate((S.One, *q)))
    function = RationalFunction(trimmed(product(bottom, problem.series.terms[:3], 3)), bottom)
    return OrderBounds(found=realize(CF1(function), problem.at(3)).found)


def _is_covered(problem: FeasibilityProblem, order: int, count: int) -> bool:
    """Tell whether it asks for at most `order` phases and starts with `count` exact rationals."""
    return (
        problem.law is None
        and problem.tolerance is None
        and not problem.allows(order + 1)
        and len(problem.moments) >= count
        and all(moment.is_Rational and moment > 0 for moment in problem.moments[:count])
    )


@dataclass(frozen=True)
class NoCompletion(Certificate):
    """Every cell of the moments that could follow is infeasible."""

    @property
    def reason(self) -> str:
        return "no_completion"

    def proves(self, problem: FeasibilityProblem) -> bool:
        """Ask `checker`. Only an irrational fourth moment is left to the search's own plane."""
        moments, family = problem.moments, problem.family
        if not family.is_continuous_chain or not _is_covered(problem, 3, 3):
            return False
        n2, n3 = moments[:3].normalized
        if is_outside_order_three(n2, n3, family.acyclic):
            return True
        if len(moments) == 3 or sign(moments[3]) <= 0:
            return False
        if moments[3].is_Rational:
            return has_no_last_moment(moments[:4], family)
        return not _is_inside(plane_of(moments, family), moments, moments[:4].normalized[2])

    def explain(self, show: Show) -> str:
        return "No further moments complete them to five that three phases can have."


@dataclass(frozen=True)
class NoLastMoment(Certificate):
    """Every cell of the moment that would complete 2N - 2 of them is infeasible for APH(N)."""

    phases: int

    @property
    def reason(self) -> str:
        return "no_completion"

    def proves(self, problem: FeasibilityProblem) -> bool:
        return (
            problem.family is Family.APH
            and self.phases in range(3, HIGHEST_ORDER + 1)
            and _is_covered(problem, self.phases, 2 * self.phases - 2)
            and _is_quick(problem.moments[: 2 * self.phases - 2])
            and has_no_last_moment(problem.moments[: 2 * self.phases - 2], Family.APH)
        )

    def explain(self, show: Show) -> str:
        return f"No m{2 * self.phases - 1} completes them to moments of an APH({self.phases})."
