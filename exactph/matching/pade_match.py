"""The main job: from 2N - 1 moments to the one APH(N) that has them, or to a proof that none does.

The result is that of Horváth and Telek, "Matching more than three moments with acyclic phase type
distributions". Their recursion, which finds it phase by phase, is in `horvath_telek`.
"""

from exactph.arithmetic.algebra.pade import pade_approximant, suits_balls
from exactph.arithmetic.numbers.signs import sign
from exactph.errors import UndecidedError
from exactph.forms.cf1 import CF1
from exactph.realization.certificate import Realization
from exactph.realization.realize import realize
from exactph.verdicts.obstacles import too_few_phases
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem


def match_moments(problem: FeasibilityProblem, by_formulas: bool) -> OrderBounds:
    """Go from the moments to their transform, and from that to its canonical form CF1."""
    # 1. The reduced moments m_k / k! are the power series of the transform R.
    reduced_moments = problem.series

    # 2. R is their Padé approximant P/Q. No transform of a lower order has them.
    approximant = (
        pade_approximant(reduced_moments, problem.max_order) if by_formulas else problem.approximant
    )
    bounds = too_few_phases(approximant, problem.discrete)
    if not approximant.is_complete or bounds.refutes(problem):
        return bounds

    # 3. The rates are the roots of Q.
    form = CF1(approximant.function)
    if (
        problem.family.acyclic
        and form.is_strictly_proper
        and form.has_proper_rates(problem.discrete)
    ):
        # 4. The initial vector is P in the Newton basis of the rates (corollary 13).
        initial_vector = form.probabilities
        if all(sign(p) >= 0 for p in initial_vector):
            # 5. The verdict: this CF1 has the moments, and `bounds` proves it minimal.
            return bounds | OrderBounds(found=Realization(form, "cf1", discrete=problem.discrete))

    # Otherwise the family may hold R in another form, or a certificate shows that it does not.
    return bounds | realize(form, problem)


def pade_match(problem: FeasibilityProblem) -> OrderBounds:
    """Run `match_moments`. Irrational moments try balls first; on a border only formulas decide."""
    if problem.series.is_rational:
        return match_moments(problem, by_formulas=False)
    try:
        return _with_entries(match_moments(problem, by_formulas=False))
    except UndecidedError:
        if not suits_balls(problem.series, problem.max_order):
            raise
        return _with_entries(match_moments(problem, by_formulas=True))


def _with_entries(bounds: OrderBounds) -> OrderBounds:
    """Build the entries of a match now, as they may hide a zero that needs a formula."""
    _ = bounds.found and bounds.found.distribution
    return bounds
