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
from exactph.verdicts.order_bounds import Finding
from exactph.verdicts.problem import Question


def few_moments(question: Question) -> Finding:
    """Rule out the orders that the first moments forbid, and match them if there are no more."""
    if not is_inside_cone(question):
        return Finding()
    m1, m2 = question.moments[:2]
    if question.discrete and compare(m2 - m1**2, lattice_variance(m1)) < 0:
        return Finding(BetweenWholeNumbers(question), math.inf)
    normalized = normalized_terms(question)
    by_scv, as_aph = least_ph_order(normalized[0]), least_aph_order(*normalized)
    refuted = {
        "aph": as_aph - 1,
        "ph": max(by_scv - 1, min(as_aph - 1, 2)),
        "adph": by_scv - 1,
        "me": 0,
    }[question.family]
    # That a single phase is an exponential is for the Hankel system to say.
    if refuted == 1 and by_scv == 1:
        refuted = 0
    obstacle = OutsideBounds(question, refuted) if refuted else None
    wanted = len(question.moments) <= 3
    fits = question.allows(as_aph) and as_aph <= PHASES.most
    return Finding(obstacle, refuted, _match(question, as_aph) if wanted and fits else None)


def is_inside_cone(question: Question) -> bool:
    """Tell whether the first moments are strictly inside the Stieltjes cone."""
    if len(question.moments) < 2 or question.law is not None:
        return False
    m = question.stieltjes_series.terms
    minors = [m[1], m[2] - m[1] ** 2, *(m[1] * third - m[2] ** 2 for third in m[3:4])]
    return all(sign(minor) > 0 for minor in minors)


def _match(question: Question, order: int) -> Realization | None:
    mean, (n2, *later) = question.moments[0], sealed(normalized_terms(question))
    if not later:
        form = two_moment_form(order, mean, n2, question.discrete)
        return Realization(form, "two_moments", discrete=question.discrete)
    form = three_moment_form(order, n2, later[0]).scaled(mean)
    if question.discrete and any(sign(time - 1) < 0 for time in form.times):
        return None
    return Realization(form, "three_moments", discrete=question.discrete)
