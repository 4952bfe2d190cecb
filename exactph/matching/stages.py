"""The order in which the procedures get their turn, from the decisive to the speculative."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from exactph.effort import Effort
from exactph.errors import UndecidedError
from exactph.limits import PHASES
from exactph.matching.erlang_mixture import erlang_mixture
from exactph.matching.least_order.decision import by_branch_and_bound
from exactph.matching.least_order.stieltjes_bounds import by_stieltjes_bounds
from exactph.matching.next_moment.completion import by_completion
from exactph.matching.pade_match import pade_match
from exactph.matching.search.cycles import cycles_at_higher_orders, cycles_at_lowest_orders
from exactph.matching.search.decision import search_for_match
from exactph.matching.search.many_moments import FEW_PHASES, search_many_moments
from exactph.matching.stieltjes import by_minors
from exactph.matching.three_moments.decision import by_first_moments
from exactph.realization.certificate import Realization
from exactph.verdicts.certificate import Undecided
from exactph.verdicts.family import Family
from exactph.verdicts.order_bounds import Decision, OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

Stage = Callable[[FeasibilityProblem, OrderBounds, Effort], OrderBounds]


def decide(problem: FeasibilityProblem, effort: Effort) -> Decision:
    """Run the exact stages, search for a match, and then rule out the orders below it."""
    bounds, doubt = exact_stages(problem, effort, *_BEFORE_THE_MIXTURE)
    try:
        for search in _AFTER_THE_MIXTURE:
            if bounds.settles(problem):
                break
            bounds |= search(problem, bounds, effort)
    except UndecidedError as error:
        doubt = error
    if bounds.has_gap:
        bounds |= _FROM_BELOW(problem, bounds, effort)
    if bounds.found and bounds.matches(problem):
        return bounds.found, bounds.lower
    if bounds.obstacle and bounds.refutes(problem):
        return bounds.obstacle, bounds.lower
    return Undecided.for_precision(doubt, 0) if doubt else _undecided(problem, bounds), bounds.lower


def exact_stages(
    problem: FeasibilityProblem, effort: Effort, *searches: Stage
) -> tuple[OrderBounds, UndecidedError | None]:
    """Run the stages that need no search, until the problem is settled. Return any doubt too.

    The `searches` come before the Erlang mixture, which is slow to build for many long moments.
    They must return only a match that is shorter.
    """
    bounds, doubt = OrderBounds(), None
    waiting: list[Stage] = [_pade, _minors, _first_moments, _completion, *searches, _mixture]
    while waiting:
        try:
            bounds |= waiting.pop(0)(problem, bounds, effort)
        except UndecidedError as error:
            doubt = error
        # That no distribution has the moments is the better reason, so the minors always run.
        if bounds.settles(problem) and (bounds.found or _minors not in waiting):
            break
    if bounds.has_gap and not bounds.refutes(problem):
        lower_bounds = quick_lower_bounds if _first_moments in waiting else _by_all_moments
        bounds |= lower_bounds(problem, bounds)
    return bounds, doubt


def quick_lower_bounds(problem: FeasibilityProblem, known: OrderBounds) -> OrderBounds:
    """Raise the least order by the bounds that need no search, unless it is known to be met."""
    if known.has_gap and problem.tolerance is None:
        with suppress(UndecidedError):
            known |= by_first_moments(problem).lower
    return _by_all_moments(problem, known)


def _by_all_moments(problem: FeasibilityProblem, known: OrderBounds) -> OrderBounds:
    with suppress(UndecidedError):
        known |= by_stieltjes_bounds(problem, known)
    return known.lower


def _pade(problem: FeasibilityProblem, *_: object) -> OrderBounds:
    return pade_match(problem)


def _minors(problem: FeasibilityProblem, *_: object) -> OrderBounds:
    return by_minors(problem)


def _first_moments(problem: FeasibilityProblem, *_: object) -> OrderBounds:
    return by_first_moments(problem)


def _completion(problem: FeasibilityProblem, known: OrderBounds, effort: Effort) -> OrderBounds:
    """A match in a narrower family is one in a wider family too."""
    bounds = by_completion(problem, known, effort.budget)
    narrower = Family.PH if len(problem.moments) <= 4 else Family.APH  # only order 3 has its cycles
    if problem.family.acyclic or problem.discrete or problem.family is narrower:
        return bounds
    return bounds | OrderBounds(
        found=by_completion(replace(problem, family=narrower), known, effort.budget).found
    )


def _mixture(problem: FeasibilityProblem, known: OrderBounds, _: Effort) -> OrderBounds:
    if _is_searched(known):
        return OrderBounds()
    most = int(min(problem.max_order or PHASES.most, known.phases))
    mixture = None if problem.discrete else erlang_mixture(problem.moments, most)
    return OrderBounds(found=Realization(mixture, "erlang_mixture") if mixture else None)


def _is_searched(known: OrderBounds) -> bool:
    return known.found is not None and known.found.reason == "search"


def _in_floats(problem: FeasibilityProblem, known: OrderBounds, effort: Effort) -> OrderBounds:
    """Floats do not shorten a long match that the search in high precision has found."""
    if _is_searched(known) and known.phases > FEW_PHASES:
        return OrderBounds()
    return search_for_match(problem, known, effort)


def _as_fifth(search: Stage, place: int) -> Stage:
    """Let each of the five searches report its own part of the progress."""
    return lambda problem, known, effort: search(problem, known, effort.part(place, 5))


_BEFORE_THE_MIXTURE = _as_fifth(cycles_at_lowest_orders, 0), _as_fifth(search_many_moments, 1)
_AFTER_THE_MIXTURE = _as_fifth(_in_floats, 2), _as_fifth(cycles_at_higher_orders, 3)
_FROM_BELOW = _as_fifth(by_branch_and_bound, 4)


def _undecided(problem: FeasibilityProblem, bounds: OrderBounds) -> Undecided:
    count, most = len(problem.moments), problem.max_order
    if most is None and problem.discrete:
        return Undecided("search_failed", "The search ended without a match.", count)
    if most is None:
        cause = f"A match exists, but those found here need over {PHASES.most:,} phases."
        return Undecided("too_many_phases", cause, count)
    fit = problem.approximant
    if not fit.is_complete or most > problem.forced_up_to(fit.least_order):
        member = problem.family.member(most)
        cause = f"These moments leave {member} free, and the search found none."
        return Undecided("underdetermined", cause, count)
    if not problem.family.markovian:
        cause = "One transform fits, and its density was proved neither negative nor non-negative."
        return Undecided("density_sign", cause, count, fit.function)
    if problem.family.has_cycles:
        cause = "One transform fits, and the search found no Markovian representation of it."
        return Undecided("cyclic", cause, count, fit.function)
    cause = "One transform fits, with a negative initial probability that no search mended."
    return Undecided("extra_phases", cause, count, fit.function)
