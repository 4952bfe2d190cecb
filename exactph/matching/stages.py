"""The order in which the procedures get their turn, from the decisive to the speculative."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from exactph.arithmetic.algebra.pade import pade_approximant
from exactph.arithmetic.text.display import counted
from exactph.effort import Effort
from exactph.errors import UndecidedError
from exactph.limits import PHASES
from exactph.matching.erlang_mixture import erlang_mixture
from exactph.matching.next_moment.completion import by_completion
from exactph.matching.pade_match import pade_match
from exactph.matching.search.decision import search_for_match
from exactph.matching.stieltjes import by_minors
from exactph.matching.three_moments.decision import by_first_moments
from exactph.realization.certificate import Realization
from exactph.verdicts.certificate import Certificate, Undecided
from exactph.verdicts.family import Family
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

Stage = Callable[[FeasibilityProblem, OrderBounds], OrderBounds]


def decide(problem: FeasibilityProblem, effort: Effort) -> tuple[Certificate, Certificate | None]:
    """Return the certificate and, for a match proved minimal, the one against fewer phases."""
    bounds, doubt = run_stages(problem, [partial(search_for_match, effort=effort)], effort.budget)
    if bounds.found and bounds.matches(problem):
        return bounds.found, bounds.minimality_certificate
    if bounds.obstacle and bounds.refutes(problem):
        return bounds.obstacle, None
    return (Undecided.for_precision(doubt, 0) if doubt else _undecided(problem, bounds)), None


def run_stages(
    problem: FeasibilityProblem, last: list[Stage], budget: float = 1
) -> tuple[OrderBounds, UndecidedError | None]:
    """Run the exact stages, then those in `last`, until the problem is settled."""
    bounds, doubt = OrderBounds(), None
    completion = partial(_completion, budget=budget)
    stages: list[Stage] = [_pade, _minors, _first_moments, completion, _mixture, *last]
    for stage in stages:
        # That no distribution has the moments is the better reason, so the minors always run.
        if not bounds.settles(problem) or (stage is _minors and bounds.found is None):
            try:
                bounds |= stage(problem, bounds)
            except UndecidedError as error:
                doubt = error
    return bounds, doubt


def _pade(problem: FeasibilityProblem, _: OrderBounds) -> OrderBounds:
    return pade_match(problem)


def _minors(problem: FeasibilityProblem, _: OrderBounds) -> OrderBounds:
    return by_minors(problem)


def _first_moments(problem: FeasibilityProblem, _: OrderBounds) -> OrderBounds:
    return by_first_moments(problem)


def _completion(problem: FeasibilityProblem, known: OrderBounds, budget: float) -> OrderBounds:
    if problem.family.markovian:
        return by_completion(problem, known, budget)
    as_ph = by_completion(replace(problem, family=Family.PH), known, budget)
    return OrderBounds(found=as_ph.found)  # a PH is an ME


def _mixture(problem: FeasibilityProblem, known: OrderBounds) -> OrderBounds:
    most = int(min(problem.max_order or PHASES.most, known.phases))
    mixture = None if problem.discrete else erlang_mixture(problem.moments, most)
    return OrderBounds(found=Realization(mixture, "erlang_mixture") if mixture else None)


def _undecided(problem: FeasibilityProblem, bounds: OrderBounds) -> Undecided:
    count, most = len(problem.moments), problem.max_order
    least = f"At least {counted(int(bounds.refuted) + 1, 'phase')} would be needed"
    if most is None and problem.discrete:
        return Undecided("search_failed", f"{least}, and the search ended without a match.", count)
    if most is None:
        cause = f"A match exists, but those found here need over {PHASES.most:,} phases."
        return Undecided("too_many_phases", cause, count)
    fit = pade_approximant(problem.series, most, by_formulas=False)
    if not fit.is_complete or most > problem.forced_up_to(fit.least_order):
        member = problem.family.member(most)
        cause = f"{least}. These moments leave {member} free, and the search found none."
        return Undecided("underdetermined", cause, count)
    if not problem.family.markovian:
        cause = "One transform fits, and its density was proved neither negative nor non-negative."
        return Undecided("density_sign", cause, count, fit.function)
    if problem.family.has_cycles:
        cause = "One transform fits, but no acyclic form of it, and cyclic ones have no known test."
        return Undecided("cyclic", cause, count, fit.function)
    cause = f"{least}: with fewer, an initial probability is negative. The search for more failed."
    return Undecided("extra_phases", cause, count, fit.function)
