"""Advice for moments that are a rounding error away from a match, or from a shorter one."""

import math
from collections.abc import Iterator
from dataclasses import replace

from sympy import Rational

from exactph.matching.tolerance.obstacles import box_obstacle
from exactph.matching.tolerance.order_search import (
    QUICK_ORDERS,
    QUICK_WORK,
    WIDEST_ADVISED,
    ToleranceSearch,
)
from exactph.moments.sequence import Moments
from exactph.moments.tolerance import Relative, Tolerance
from exactph.realization.certificate import Realization
from exactph.verdicts.certificate import Certificate, Status
from exactph.verdicts.problem import FeasibilityProblem
from exactph.verdicts.verdict import Advice

_ADVISED_MOMENTS = 41
# Computed moments are off by more than their last digit, so wider tolerances are tried too.
_WIDER = 3


def rounding_advice(problem: FeasibilityProblem, certificate: Certificate) -> Iterator[Advice]:
    """Offer a tolerance that follows from the digits given, and that is known to work."""
    printed = problem.moments._printed
    if problem.tolerance or problem.hyperexponential:
        return
    if len(problem.moments) > _ADVISED_MOMENTS:
        return
    feasible = certificate.status == Status.FEASIBLE
    if feasible:
        if certificate.order == 1 or printed is None or not printed.looks_rounded:
            return
        problem = problem.at((certificate.order or 0) - 1)
    if near := near_miss(problem):
        found, tolerance = near
        name = _name(problem, found)
        fact = f"A rounding error away lies {name}" + ", with fewer phases" * feasible
        how = "printed" if tolerance is printed else str(tolerance)
        in_python = f'"{how}"' if tolerance is printed else how
        yield Advice(fact, f"pass tolerance={in_python}", f"add --tolerance {how}")


def near_miss(problem: FeasibilityProblem) -> tuple[Realization, Tolerance] | None:
    """Return a match and a tolerance at which `decide_within` finds one as short, on any budget."""
    work = 0
    for tolerance in _offers(problem.moments):
        within = replace(problem, tolerance=tolerance)
        search = ToleranceSearch(within)
        orders = search.orders(box_obstacle(within).refuted, problem.max_order or math.inf)
        for order in orders[:QUICK_ORDERS]:
            if work + search.work < QUICK_WORK and (found := search.at(order, work=QUICK_WORK)):
                return found, tolerance
        work += search.work
    return None


def _offers(moments: Moments) -> Iterator[Tolerance]:
    if (printed := moments._printed) is None:
        # A fraction as long as a double may have been one.
        if any(moment.is_Rational and moment.q > 10**14 for moment in moments):
            yield from (Relative(Rational(1, 10**k)) for k in (15, 12))
        return
    if not printed.lacks_spread:
        yield printed
    if printed.looks_rounded:
        digits = len(str((1 / printed.scale).floor())) - 1
        powers = (Relative(Rational(1, 10**k)) for k in range(digits, max(digits - _WIDER, 0), -1))
        yield from (power for power in powers if power.scale <= WIDEST_ADVISED)


def _name(problem: FeasibilityProblem, found: Realization) -> str:
    pair = found.distribution._pair
    in_series = found.canonical_form == "cf1" and pair.alpha[0] == 1
    if problem.discrete or not in_series or len(set(pair.rates)) > 1:
        return problem.family.member(found.order)
    return f"an Erlang({found.order})" if found.order > 1 else "an exponential"
