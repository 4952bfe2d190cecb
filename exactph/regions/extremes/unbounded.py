"""The proof that the next moment has no upper bound.

Take a member of one phase less that has all given moments but the last, and falls short of that. A
phase of time T in front, entered with probability q / T^K, adds q to the last term in the limit of
large T, and nothing to the others. If the member can move its other terms in every direction, the
implicit function theorem gives a match for every large T, and its next term exceeds about q T.
"""

from dataclasses import replace

import numpy as np
from flint import arb, arb_mat

from exactph.arithmetic.numbers.balls import precisions, working_precision
from exactph.arithmetic.numbers.signs import accurate_ball, compare, sign
from exactph.effort import Effort
from exactph.moments.sequence import Moments
from exactph.regions.extremes.descent import Descent, columns, time_slopes
from exactph.regions.extremes.question import LOWER, NextMoment
from exactph.regions.extremes.refinement import Member, exact_member

_MOST_BITS = 1 << 13


def is_unbounded(question: NextMoment, effort: Effort) -> bool:
    """Tell whether it was proved for acyclic members, and so for every wider family."""
    problem, (*first, last) = question.problem, question.problem.moments
    if question.order == 1 or not first:
        return question.order > 1 and (not problem.discrete or sign(last - 1) > 0)
    shorter = NextMoment(
        replace(problem, moments=Moments(first), max_order=question.order - 1), LOWER
    )
    if question.order == 2:  # one phase leaves nothing to search, and can move only its mean
        return len(first) == 1 and _exceeds_one_phase(question)
    descent = Descent(shorter)
    descent.explore(effort)
    for digits in (4, 30):
        member = descent.best and exact_member(shorter, descent.best, digits, refine=True)
        if not member:
            continue
        *reached, following = member.law.moments(len(first) + 1)
        if Moments(reached) == Moments(first) and compare(following, last) < 0:
            return _moves_freely(member, len(first) + 1, problem.discrete)
    return False


def _exceeds_one_phase(question: NextMoment) -> bool:
    _, mean, second = question.problem.series.terms
    has_room = not question.problem.discrete or sign(mean - 1) > 0
    return has_room and compare(mean**2, second) < 0


def _moves_freely(member: Member, size: int, discrete: bool) -> bool:
    """Prove that the first terms have a Jacobian of full rank in the parameters that have room."""
    probabilities, rates = member.probabilities[::-1], member.rates[::-1]
    is_entered = [sign(p) > 0 for p in probabilities]
    has_room = [not discrete or sign(rate - 1) < 0 for rate in rates]
    for bits in precisions(256, _MOST_BITS):
        with working_precision(bits):
            weights = np.array(
                [accurate_ball(p, bits) if sign(p) else arb(0) for p in probabilities]
            )
            times = np.array([1 / accurate_ball(rate, bits) for rate in rates])
            rows = columns((1,) * len(rates), times, size)
            slopes = time_slopes((1,) * len(rates), times, weights, rows)
            jacobian = arb_mat(np.vstack([rows[is_entered], slopes[has_room]]).tolist())
            if (jacobian.transpose() * jacobian).det() > 0:
                return True
    return False
