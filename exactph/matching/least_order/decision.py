"""Raising the least order by branch and bound, for as long as the budget lasts.

Beside a match within a given order, or one of more than 12 moments, it gets an eighth of its
budget. Laws with cycles get acyclic bounds only up to two phases, where every PH is acyclic.
"""

import math

from flint import fmpq

from exactph.effort import Effort
from exactph.errors import UndecidedError
from exactph.matching.least_order.certificates import HIGHEST_BRANCHED_ORDER, AcyclicRefutation
from exactph.verdicts.moment_box import Box
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

_WORK = 6_000  # least-squares problems, at budget 1
_MOST_MOMENTS = 12  # beyond that, doubles rarely tell the cases apart
_GROWTH = 3  # an order takes at least about this many times the work of the one before


def by_branch_and_bound(
    problem: FeasibilityProblem, known: OrderBounds, effort: Effort
) -> OrderBounds:
    """Rule out one order after another, up to the most allowed or to below the match."""
    top = int(min(problem.max_order or math.inf, known.phases - 1, HIGHEST_BRANCHED_ORDER))
    top = top if problem.family.is_acyclic_at(top) else min(top, 2 - problem.discrete)
    # Beside a match, the bound matters less under a limit, and seldom meets it for many moments.
    is_aside = known.matches(problem) and (
        problem.max_order or len(problem.moments) > _MOST_MOMENTS
    )
    allowed = _WORK * effort.budget / (8 if is_aside else 1)
    if not allowed or top <= known.refuted or problem.law or not problem.family.markovian:
        return OrderBounds()
    try:
        box = Box.of(problem).first(_MOST_MOMENTS)
    except UndecidedError:  # a moment that cannot be told from zero
        return OrderBounds()
    if len(box.centres) < 3 or min(box.centres) <= 0:
        return OrderBounds()

    from exactph.matching.least_order.branching import in_rationals, rounds
    from exactph.matching.least_order.separation import Relaxation

    mean = box.centres[1]
    unit = fmpq(2) ** (mean.p.bit_length() - mean.q.bit_length())
    terms, radii = (
        [term / unit**k for k, term in enumerate(box.reduced(values))]
        for values in (box.centres, box.radii)
    )
    if not fmpq(1, 10**100) < min(terms) <= max(terms) < 10**100 or (
        box.discrete and unit > 2**300
    ):
        return OrderBounds()
    trees, spent = {}, 0.0
    for order in range(int(known.refuted) + 1, top + 1):
        relaxation = Relaxation(tuple(map(float, terms)), tuple(map(float, radii)), order)
        for tree in rounds(relaxation, float(box.discrete / unit), effort.executor):
            effort.report(f"ruling out {order} phases", (spent + tree.work) / allowed)
            if spent + tree.work > allowed:
                break
        spent += tree.work
        if tree.open == []:
            trees[order] = tree.nodes
        if tree.open != [] or spent + _GROWTH * tree.work > allowed:
            break
    # One tree speaks for all lower orders, so only the last is checked, unless it fails.
    for order in reversed(trees):
        found = AcyclicRefutation(order, in_rationals(trees[order], unit, len(terms)))
        if found.proves(problem.at(order)):
            return OrderBounds(found, order)
    return OrderBounds()
