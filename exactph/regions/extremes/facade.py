"""`extremes`: proved brackets for the next normalized moment, in any family and at any order."""

from concurrent.futures import Executor
from dataclasses import replace

from flint import fmpq
from sympy import Expr, Rational, Set

from exactph.aliases import NumberLike, VectorLike
from exactph.arithmetic.algebra.cells import pieces_of
from exactph.arithmetic.numbers.balls import bits_for
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.effort import Effort, Progress, check_executor, check_progress, checked_budget
from exactph.errors import ArgumentError, UndecidedError
from exactph.limits import Limit, whole_number
from exactph.matching.match import match
from exactph.moments.sequence import Moments
from exactph.regions.bounds import ENCLOSURE_DIGITS, bound_witness, bounds, has_exact_bounds
from exactph.regions.extremes.brackets import EndSearch
from exactph.regions.extremes.question import LOWER, UPPER, NextMoment, as_rational
from exactph.regions.extremes.result import Extreme, Extremes, Outcome
from exactph.regions.given import checked_request
from exactph.verdicts.problem import FeasibilityProblem

_DIGITS = Limit(2_000, "digits for an attained value")


def extremes(
    normalized: VectorLike = (),
    family: str = "aph",
    order: int = 4,
    width: NumberLike = "1e-6",
    digits: int = 15,
    mean: NumberLike | None = None,
    *,
    seed: int = 0,
    budget: NumberLike = 1,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Extremes:
    """Bracket the least and the greatest n_k, given n2, ..., n_(k-1), with at most `order` phases.

    Each end has a proved value beyond which no member lies, and a member that comes near it. Where
    `bounds` is exact, the proved values are its ends. Values between the ends need not be feasible.

    Parameters
    ----------
    normalized : sequence of numbers
        n2, ..., n_(k-1), where n_i = m_i / (m_(i-1) m_1).
    family : {"aph", "adph", "ph", "dph", "me"}
        The family of distributions. Only for the acyclic ones can every gap be narrowed.
    order : int
        The most phases allowed.
    width : number
        The relative gap between the proved and the attained value at which to stop.
    digits : int
        The attained value is refined to this many digits along its extremal structure. That does
        not prove more digits of the bound; `proved_digits` says which are.
    mean : number, optional
        It is needed in discrete time, where the bounds depend on it.
    seed : int
        It fixes the search for members.
    budget : number
        The work allowed, as a multiple of the usual.
    progress : callable, optional
        It is called with a few words on the step and the share of the budget that is spent.
    executor : concurrent.futures.Executor, optional
        It shares out the branch and bound, without changing the result.

    Returns
    -------
    Extremes
        Its `lower` and `upper` have `proved`, `attained`, `witness` and `outcome`.

    Raises
    ------
    ExactPHError
        If an argument is not valid.

    Notes
    -----
    Floats propose the proof, so widths below about 1e-7 may be out of reach at any budget. The
    proof takes up to 12 moments and 300 phases. Above 16 phases, the search for members ties
    neighbouring rates together.

    Examples
    --------
    >>> found = extremes(["1.5", "2.1"], order=4)
    >>> found.lower.proved_digits, found.upper.proved
    ('2.77196', oo)
    >>> print(found.lower.structure)
    rates r1 < r2 = r3 = r4, entered at phases 1, 2
    """
    given, members, order, unit = checked_request(normalized, family, order, mean)
    if any(value.free_symbols for value in given):
        raise ArgumentError("extremes needs numbers for the given moments, not symbols")
    if sign(gap := exact(width, "width")) <= 0:
        raise ArgumentError(f"width must be positive, not {brief(gap)}")
    check_progress(progress)
    check_executor(executor)
    effort = Effort(whole_number(seed, "seed", 0), checked_budget(budget), progress, executor)
    problem = FeasibilityProblem(Moments.from_normalized(given, unit), members, order)
    digits = _DIGITS.check(digits, "digits")
    request = (problem, as_rational(gap, 64), digits, effort)
    return replace(_from_exact_bounds(*request) or by_search(*request), normalized=tuple(given))


def by_search(problem: FeasibilityProblem, width: fmpq, digits: int, effort: Effort) -> Extremes:
    """Bracket both ends without the help of `bounds`."""
    moments, family, order = problem.moments, problem.family, problem.max_order
    assert order is not None
    found = Extremes(len(moments) + 1, family.value, order, "feasible", None, None)
    is_forced, searches = len(moments) >= 2 * order - 1, []
    if not is_forced and all(sign(moment) > 0 for moment in moments):
        searches = _searches(problem, digits, effort)
    members = [search.reached.law for search in searches if search.reached]
    if not members:
        verdict = match(moments, family, order, seed=effort.seed, budget=effort.budget)
        if verdict.distribution is None:
            found = replace(found, status=str(verdict.status), verdict=verdict)
        if verdict.status == "infeasible":
            return found
        members = [verdict.distribution] if verdict.distribution else []
    if is_forced and members:
        value = members[0].moments(found.moment).normalized[-1]
        end = Extreme(value, value, members[0], "exact", None, digits)
        return replace(found, lower=end, upper=end)
    searches = searches or _searches(problem, digits, replace(effort, budget=0))
    for search in searches:
        if members and search.reached is None:
            search.descend_from(members[0])
    lower, upper = (search.end(width) for search in searches)
    return replace(found, lower=lower, upper=upper)


def _searches(problem: FeasibilityProblem, digits: int, effort: Effort) -> list[EndSearch]:
    searches = [
        EndSearch(NextMoment(problem, side), digits, effort.part(place, 2))
        for place, side in enumerate((LOWER, UPPER))
    ]
    for search in searches:
        search.explore()
    return searches


def _from_exact_bounds(
    problem: FeasibilityProblem, width: fmpq, digits: int, effort: Effort
) -> Extremes | None:
    moments, family, order = problem.moments, problem.family, problem.max_order
    assert order is not None
    is_rational = moments[0].is_Rational or not family.discrete or len(moments) == 1
    if len(moments) >= 2 * order - 1 or any(sign(moment) <= 0 for moment in moments):
        return None
    if not has_exact_bounds(moments.normalized, family, order) or not is_rational:
        return None
    try:
        feasible = bounds(
            moments.normalized,
            family,
            order,
            mean=moments[0],
            digits=_enclosed_digits(width, digits) + 2,
            budget=effort.budget,
            progress=effort.progress,
        )
        if feasible.is_empty:
            verdict = match(moments, family, order, budget=effort.budget)
            proof = verdict if verdict.status == "infeasible" else None
            return Extremes(len(moments) + 1, family.value, order, "infeasible", None, None, proof)
        lower, upper = [
            _exact_end(NextMoment(problem, side), feasible, width, digits, effort)
            for side in (LOWER, UPPER)
        ]
    except UndecidedError:
        return None
    return Extremes(len(moments) + 1, family.value, order, "feasible", lower, upper)


def _enclosed_digits(width: fmpq, digits: int) -> int:
    """Return the digits to which an end without a formula is approached."""
    return min(max(digits, len((1 / width).ceil().str()) + 1), ENCLOSURE_DIGITS.most - 2)


def _exact_end(
    question: NextMoment, feasible: Set, width: fmpq, digits: int, effort: Effort
) -> Extreme:
    """Take a member at the end, or within the digits of one that is open or only enclosed."""
    problem, is_lower = question.problem, question.side == LOWER
    piece = pieces_of(feasible)[0 if is_lower else -1]
    end, other = (piece.lower, piece.upper)[:: -question.side]
    value: Expr = end
    if not end.is_finite:
        value = 10 * (from_fmpq(as_rational(_rational(other), 64)).ceiling())
    elif end.is_Float or (piece.lower_open if is_lower else piece.upper_open):
        places = _enclosed_digits(width, digits) if end.is_Float else digits
        value = _inside(_rational(end), _rational(other), question.side, places)
    moments = problem.moments
    law = bound_witness(
        moments.normalized,
        value,
        problem.family,
        question.order,
        mean=moments[0],
        budget=effort.budget,
    )
    if not end.is_finite:
        return Extreme(end, value, law, "unbounded", None, digits)
    search = EndSearch(question, 15, replace(effort, budget=effort.budget / 2, progress=None))
    search.explore()
    near = search.reached
    is_same = near and abs(as_rational(near.value / _rational(end), 64) - 1) < fmpq(1, 10**12)
    structure = near.structure if near and is_same else None
    outcome: Outcome = "exact"
    if end.is_Float:
        outcome = "bracketed" if abs(_rational(end) / value - 1) <= from_fmpq(width) else "budget"
    return Extreme(_rational(end), value, law, outcome, structure, digits)


def _rational(end: Expr) -> Expr:
    return Rational(end) if end.is_Float else end


def _inside(end: Expr, other: Expr, side: int, digits: int) -> Expr:
    """Return a short decimal that is nearer to the end than the digits, and than the other end."""
    while True:
        near = as_rational(end, bits_for(digits) + 32)
        step = fmpq(10) ** (len(near.floor().str()) - digits - 1)
        value = from_fmpq((-side * (-side * near / step).ceil() - side) * step)
        if not other.is_finite or side * sign(value - other) > 0:
            return value
        digits *= 2
