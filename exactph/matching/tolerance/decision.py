"""A match for moments that are only known to within a tolerance."""

import math
from dataclasses import replace

from flint import fmpq

from exactph.effort import Effort
from exactph.errors import UndecidedError
from exactph.matching.least_order.decision import by_branch_and_bound
from exactph.matching.search.decision import search_for_match
from exactph.matching.stages import exact_stages, quick_lower_bounds
from exactph.matching.tolerance.obstacles import box_obstacle
from exactph.matching.tolerance.order_search import ToleranceSearch
from exactph.matching.units import rational_in_mean_units, rescaled
from exactph.verdicts.certificate import Status, Undecided
from exactph.verdicts.order_bounds import Decision, OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

_AMPLE = fmpq(1, 1000)  # from this tolerance on, the exact search hardly ever beats a near match


class _ExactMatch:
    """Matches of the moments themselves, as `match` finds them without a tolerance."""

    def __init__(self, problem: FeasibilityProblem, effort: Effort) -> None:
        scaled = None if problem.discrete else rational_in_mean_units(problem.moments)
        self._unit = problem.moments[0] if scaled else None
        self._problem = replace(problem, moments=scaled or problem.moments, tolerance=None)
        self._effort = effort
        self._known = exact_stages(self._problem, replace(effort, budget=max(effort.budget, 1)))[0]

    def at_once(self) -> OrderBounds:
        return self._match(self._known)

    def searched(self, rival: float, briefly: bool) -> OrderBounds:
        """Search, unless every exact match has more phases than the rival."""
        problem, known, effort = self._problem, self._known, self._effort
        if briefly:
            problem, effort = problem.at(int(rival)), replace(effort, budget=effort.budget / 20)
        if not known.settles(problem) and known.refuted < rival:
            known |= search_for_match(problem, known, effort)
        return self._match(known)

    def _match(self, bounds: OrderBounds) -> OrderBounds:
        found = bounds.found
        if found is None or found.status != Status.FEASIBLE or not bounds.matches(self._problem):
            return OrderBounds()
        return OrderBounds(found=found if self._unit is None else rescaled(found, self._unit))


def decide_within(problem: FeasibilityProblem, effort: Effort) -> Decision:
    """Rule out orders across the tolerance, search the others, and rule out what stays open."""
    try:
        bounds = box_obstacle(problem)
        if not bounds.refutes(problem):
            bounds |= quick_lower_bounds(problem, bounds)
        if bounds.obstacle and bounds.refutes(problem):
            return bounds.obstacle, bounds.lower
        exact, search = (
            _ExactMatch(problem, replace(effort, progress=None)),
            ToleranceSearch(problem),
        )
        bounds |= exact.at_once()
        most = min(problem.max_order or math.inf, bounds.phases - 1)
        bounds |= OrderBounds(found=search.lowest(bounds.refuted, most, effort.part(0, 2)))
        if bounds.phases > bounds.refuted + 1:
            briefly = bounds.matches(problem) and search.tolerance.scale >= _AMPLE
            bounds = exact.searched(bounds.phases, briefly) | bounds
        bounds |= by_branch_and_bound(problem, bounds, effort.part(1, 2))
    except UndecidedError as error:
        return Undecided.for_precision(error, 0), OrderBounds()
    refutation = bounds.obstacle if bounds.refutes(problem) else None
    return bounds.found or refutation or search.failure(), bounds.lower
