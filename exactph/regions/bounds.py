"""`bounds`: the set of values that the next normalized moment can take."""

from typing import Literal, cast, overload

from sympy import EmptySet, Expr, FiniteSet, Interval, S, Set

from exactph.aliases import NumberLike, VectorLike
from exactph.arithmetic.algebra.cells import cell_set
from exactph.arithmetic.numbers.budget import Progress
from exactph.arithmetic.numbers.comparable import with_comparable_ends
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.arithmetic.numbers.signs import compare, equal, sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.effort import within
from exactph.errors import ArgumentError, UndecidedError
from exactph.forms.mdph import min_scv_dph
from exactph.limits import DIGITS, Limit
from exactph.matching.match import match
from exactph.matching.next_moment.acyclic_pencil import EXACT_ORDER, AcyclicPencil, pencil_of
from exactph.matching.next_moment.completion import fourth_cells, plane_of
from exactph.matching.three_moments.n3_bounds import Range, least_n2, n3_range
from exactph.moments.sequence import Moments
from exactph.regions.enclosures import enclosed_set
from exactph.regions.end_witness import end_witness
from exactph.regions.given import checked_request
from exactph.regions.ph3_third_moment import feedback_witness, ph3_formulas, ph3_range
from exactph.regions.piecewise import n3_formulas
from exactph.verdicts.family import Family

ENCLOSED_DIGITS = 20
LAST_MOMENT_PHASES = Limit(16, "phases for the bounds of the last moment")
ENCLOSURE_DIGITS = Limit(300, "digits for an enclosed bound")
SUPPORTED = (
    "aph: n2 and n3 at any order, n4 at order 3, and the last moment n(2N-1) at order N; "
    "ph: n2 at any order, n3 at orders 2 and 3, n4 and n5 at order 3; "
    "adph, with a mean: n2 at any order, and n3 at order 2"
)


def bounds(
    normalized: VectorLike = (),
    family: str = "aph",
    order: int = 3,
    *,
    mean: NumberLike | None = None,
    digits: int | None = None,
    budget: NumberLike = 1,
    progress: Progress | None = None,
) -> Set:
    """Return the feasible values of n_k, given n2, ..., n_(k-1), with at most `order` phases.

    Parameters
    ----------
    normalized : sequence of numbers
        n2, ..., n_(k-1), where n_i = m_i / (m_(i-1) m_1). For the bounds of n3, n2 may be a symbol.
    family : {"aph", "ph", "adph"}
        The family of distributions.
    order : int
        The most phases allowed.
    mean : number, optional
        It is needed in discrete time, where the bounds depend on it.
    digits : int, optional
        Only for the last moment at a high order can an end be a `Float`. It is proved to this many
        digits, by default 20.
    budget : number
        The work allowed, as a multiple of the usual.
    progress : callable, optional
        It is called with a few words on the step and the share of the budget that is spent.

    Returns
    -------
    sympy.Set
        It is exact, with every piece and with open and closed ends told apart. It is empty where
        the given moments already fail.

    Raises
    ------
    UndecidedError
        If the budget runs out, or the given moments cannot be decided.
    ExactPHError
        If that moment is not supported for the family and order. The message lists what is;
        `extremes` brackets the others.

    Notes
    -----
    With a symbol n2, the `args` of the result are pairs of an interval and the condition on n2
    where it holds, and `subs` puts in a number exactly. Past n_(2N-1) the set is the one value that
    the earlier moments force; for "ph", up to order 3.

    The last moment n_(2N-1) has exact ends up to order 5, and raises `LimitError` above order 16.
    In between, an end may be a `Float`, which lies just outside the true end and is shown as
    closed. Every feasible value then lies in the set or within the margin of an end, a relative
    10^-(digits + 1), and every value of the set is feasible except perhaps within that margin. The
    margin holds a true end, but could hide further ones. Likewise, further feasible values could
    lie within the margin of a single point or of a rational end. A stretch that stays undecided and
    is no end, as around an irrational isolated point, raises `UndecidedError`.

    Examples
    --------
    >>> bounds([], order=3)
    Interval(4/3, oo)
    >>> bounds([3], order=2)
    Interval.open(9/2, oo)
    """
    given, members, order, unit = checked_request(normalized, family, order, mean)
    digits = ENCLOSED_DIGITS if digits is None else DIGITS.check(digits, "digits")
    with within(budget, progress):
        return with_comparable_ends(_feasible(given, members, order, unit, digits))


def _feasible(given: tuple[Expr, ...], family: Family, order: int, unit: Expr, digits: int) -> Set:
    k = len(given) + 2
    if any(value.free_symbols for value in given):
        return _formulas(given, family, order)
    if not _is_supported(k, family, order):
        raise ArgumentError(
            f"n{k} of {family.member(order)} is not supported. These are: {SUPPORTED}. "
            "ep.extremes gives a proved bracket for any other"
        )
    if k == 2 * order - 1 and order > EXACT_ORDER:
        LAST_MOMENT_PHASES.check(order, "order")
        ENCLOSURE_DIGITS.check(digits, "digits")
    if any(sign(value) <= 0 for value in given) or (family.discrete and compare(unit, S.One) < 0):
        return EmptySet
    if k == 2:
        return _second(family, order, unit)
    if k == 3 and not family.discrete:
        ends = ph3_range(given[0]) if _is_ph3(family, order) else n3_range(order, given[0])
        return EmptySet if ends is None else _interval(ends)
    moments = Moments.from_normalized(given, unit if family.discrete else 1)
    if k > 2 * order - 1:
        return _forced(moments, family, order)
    if not all_rational(moments):
        raise ArgumentError(
            f"the exact bounds of n{k} need rational values for the moments before it; "
            "ep.extremes gives a proved bracket for any"
        )
    return _fourth(moments, family) if k == 4 else _last(moments, family, digits)


@overload
def bound_witness(
    normalized: VectorLike,
    value: NumberLike,
    family: Literal["aph", "ph"] = "aph",
    order: int = 3,
    *,
    mean: NumberLike | None = None,
    budget: NumberLike = 1,
    progress: Progress | None = None,
) -> PH: ...
@overload
def bound_witness(
    normalized: VectorLike,
    value: NumberLike,
    family: Literal["adph"],
    order: int = 3,
    *,
    mean: NumberLike | None = None,
    budget: NumberLike = 1,
    progress: Progress | None = None,
) -> DPH: ...
@overload
def bound_witness(
    normalized: VectorLike,
    value: NumberLike,
    family: str,
    order: int = 3,
    *,
    mean: NumberLike | None = None,
    budget: NumberLike = 1,
    progress: Progress | None = None,
) -> PH | DPH: ...
def bound_witness(
    normalized: VectorLike,
    value: NumberLike,
    family: str = "aph",
    order: int = 3,
    *,
    mean: NumberLike | None = None,
    budget: NumberLike = 1,
    progress: Progress | None = None,
) -> PH | DPH:
    """Return a distribution whose next normalized moment is `value`, a closed end included.

    Parameters
    ----------
    normalized : sequence of numbers
        n2, ..., n_(k-1), where n_i = m_i / (m_(i-1) m_1).
    value : number
        The value of n_k.
    family : {"aph", "ph", "adph"}
        The family of distributions.
    order : int
        The most phases allowed.
    mean : number, optional
        It is needed in discrete time, where the bounds depend on it.
    budget : number
        The work allowed, as a multiple of the usual.
    progress : callable, optional
        It is called with a few words on the step and the share of the budget that is spent.

    Returns
    -------
    PH or DPH
        A member of the family with these moments, and the given mean or else 1.

    Raises
    ------
    UndecidedError
        If a member was neither found nor ruled out.
    ExactPHError
        If the value is not feasible.

    Notes
    -----
    At an irrational end of the last moment, the moments of the witness evaluate to any precision,
    but `==` may be unable to prove them equal to the given ones. A `Float` end has no witness.

    Examples
    --------
    >>> bound_witness([], "4/3")
    PH([1, 0, 0], [[-3, 3, 0], [0, -3, 3], [0, 0, -3]])
    """
    given, members, order, unit = checked_request(normalized, family, order, mean)
    point = exact(value, "the value")
    if any(each.free_symbols for each in given):
        raise ArgumentError("a witness needs numbers for the given moments, not symbols")
    with within(budget, progress):
        return _witness(given, point, members, order, unit, budget)


def _witness(
    given: tuple[Expr, ...], point: Expr, family: Family, order: int, unit: Expr, budget: NumberLike
) -> PH | DPH:
    if _may_be_an_end(given, point, family, order):
        pencil = pencil_of(Moments.from_normalized(given, unit), family)
        if isinstance(pencil, AcyclicPencil) and (found := end_witness(pencil, point)) is not None:
            return found
    asked, member = f"n{len(given) + 2} = {brief(point)}", family.member(order)
    if len(given) == 1 and _is_ph3(family, order):
        if (cyclic := feedback_witness(given[0], point, unit)) is not None:
            return cyclic
        family = Family.APH  # which has every other n3 of a PH(3)
    verdict = match(Moments.from_normalized([*given, point], unit), family, order, budget=budget)
    if verdict.status == "undecided":
        raise UndecidedError(f"{member} with {asked} was neither found nor ruled out")
    if not verdict:
        raise ArgumentError(f"{asked} is not feasible for {member}; ep.bounds gives what is")
    return cast(PH | DPH, verdict.distribution)


def _may_be_an_end(given: tuple[Expr, ...], point: Expr, family: Family, order: int) -> bool:
    """Tell an irrational algebraic last moment of an APH, after positive rational ones."""
    is_last = (
        family is Family.APH
        and len(given) == 2 * order - 3
        and 3 < order <= LAST_MOMENT_PHASES.most
    )
    is_algebraic = not point.is_Rational and point.is_algebraic is not False
    return is_last and is_algebraic and all_rational(given) and min(given) > 0


def has_exact_bounds(given: tuple[Expr, ...], family: Family, order: int) -> bool:
    """Tell whether `bounds` answers for these numbers, given the budget."""
    k = len(given) + 2
    if not _is_supported(k, family, order) or (k == 2 * order - 1 > 2 * LAST_MOMENT_PHASES.most):
        return False
    return k == 2 or k > 2 * order - 1 or (k == 3 and not family.discrete) or all_rational(given)


def _is_supported(k: int, family: Family, order: int) -> bool:
    if family not in (Family.APH, Family.PH, Family.ADPH):
        return False
    if k == 2 or (k > 2 * order - 1 and (family.acyclic or order <= 3)):
        return True
    if family.discrete:
        return (k, order) == (3, 2)
    if k == 3:
        return family is Family.APH or order <= 3
    return order == 3 or (family is Family.APH and k == 2 * order - 1)


def _is_ph3(family: Family, order: int) -> bool:
    return family is Family.PH and order == 3


def _second(family: Family, order: int, mean: Expr) -> Set:
    if not family.discrete:
        return FiniteSet(2) if order == 1 else Interval(least_n2(order), S.Infinity)
    least = to_sympy(1 + min_scv_dph(order, mean))
    return FiniteSet(least) if order == 1 or equal(mean, S.One) else Interval(least, S.Infinity)


def _interval(ends: Range) -> Set:
    low, high = ends.lower.value, ends.upper.value if ends.upper else S.Infinity
    if ends.upper and equal(low, high):
        return FiniteSet(low)
    return Interval(low, high, left_open=not ends.lower.attained)


def _formulas(given: tuple[Expr, ...], family: Family, order: int) -> Set:
    if (
        len(given) != 1
        or not given[0].is_Symbol
        or family.discrete
        or not _is_supported(3, family, order)
    ):
        raise ArgumentError(
            "a symbol can stand only for n2, in the bounds of n3 for an APH or a PH(3)"
        )
    return ph3_formulas(given[0]) if _is_ph3(family, order) else n3_formulas(order, given[0])


def _forced(moments: Moments, family: Family, order: int) -> Set:
    """Past 2N - 1 moments, order N leaves no choice."""
    verdict = match(moments, family, order)
    if verdict.status == "undecided":
        raise UndecidedError(f"the given moments themselves are undecided ({verdict.reason})")
    if verdict.distribution is None:
        return EmptySet
    return FiniteSet(verdict.distribution.moments(len(moments) + 1).normalized[-1])


def _fourth(moments: Moments, family: Family) -> Set:
    if moments.normalized == (2, 3):  # the exponential's, which no other transform of order 3 has
        return FiniteSet(4)
    plane = plane_of(moments, family)
    return cell_set(plane.critical, fourth_cells(plane, moments))


def _last(moments: Moments, family: Family, digits: int) -> Set:
    pencil = pencil_of(moments, family)
    if isinstance(pencil, AcyclicPencil) and pencil.order > EXACT_ORDER:
        return enclosed_set(pencil, digits)
    return cell_set(pencil.critical, pencil.cells())
