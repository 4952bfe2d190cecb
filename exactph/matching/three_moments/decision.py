"""What the first two or three moments decide."""

import math

from exactph.arithmetic.numbers.signs import compare, sign
from exactph.forms.mdph import lattice_variance
from exactph.limits import PHASES
from exactph.matching.three_moments.minimal_forms import three_moment_form, two_moment_form
from exactph.matching.three_moments.moment_bounds import (
    BetweenWholeNumbers,
    OutsideBounds,
    least_aph_order,
    least_ph_order,
    normalized_terms,
)
from exactph.matching.three_moments.surds import sealed
from exactph.realization.certificate import Realization
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem


def by_first_moments(problem: FeasibilityProblem) -> OrderBounds:
    """Rule out the orders that the first moments forbid, and match them if there are no more."""
    if not is_inside_cone(problem):
        return OrderBounds()
    m1, m2 = problem.moments[:2]
    if problem.discrete and compare(m2 - m1**2, lattice_variance(m1)) < 0:
        return OrderBounds(BetweenWholeNumbers(problem), math.inf)
    normalized = normalized_terms(problem)
    by_scv, as_aph = least_ph_order(normalized[0]), least_aph_order(*normalized)
    refuted = by_scv - 1 if problem.family.markovian else 0
    if problem.family.is_continuous_chain:
        refuted = max(refuted, as_aph - 1 if problem.family.acyclic else min(as_aph - 1, 2))
    # That a single phase is an exponential is for the Hankel system to say.
    if refuted == 1 and by_scv == 1:
        refuted = 0
    obstacle = OutsideBounds(problem, refuted) if refuted else None
    wanted = len(problem.moments) <= 3
    fits = problem.allows(as_aph) and as_aph <= PHASES.most
    return OrderBounds(obstacle, refuted, _match(problem, as_aph) if wanted and fits else None)


def is_inside_cone(problem: FeasibilityProblem) -> bool:
    """Tell whether the first moments are strictly inside the Stieltjes cone."""
    if len(problem.moments) < 2 or problem.law is not None:
        return False
    m = problem.stieltjes_series.terms
    minors = [m[1], m[2] - m[1] ** 2, *(m[1] * third - m[2] ** 2 for third in m[3:4])]
    return all(sign(minor) > 0 for minor in minors)


def _match(problem: FeasibilityProblem, order: int) -> Realization | None:
    mean, (n2, *later) = problem.moments[0], sealed(normalized_terms(problem))
    if not later:
        form = two_moment_form(order, mean, n2, problem.discrete)
        return Realization(form, "two_moments", discrete=problem.discrete)
    form = three_moment_form(order, n2, later[0]).scaled(mean)
    if problem.discrete and any(sign(time - 1) < 0 for time in form.times):
        return None
    return Realization(form, "three_moments", discrete=problem.discrete)
