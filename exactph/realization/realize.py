"""What a family makes of one transform."""

import math
from dataclasses import replace

from exactph.distributions.representation.construction import CompanionForm
from exactph.forms.cf1 import CF1
from exactph.forms.ph4 import markovian_form
from exactph.positivity.density import density_obstacle, is_proved_nonnegative
from exactph.realization.certificate import Realization
from exactph.realization.extra_phases import (
    OneExtraPhaseFails,
    with_extra_phases,
    with_one_extra_phase,
)
from exactph.realization.ph3 import ph3_certificate
from exactph.verdicts.obstacles import (
    ForcedTransform,
    InfiniteRate,
    NegativeProbability,
    acyclic_obstacle,
)
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem


def realize(form: CF1, problem: FeasibilityProblem) -> OrderBounds:
    """Decide the orders at which the problem forces this transform, as far as can be done."""
    if not form.is_strictly_proper:
        return _against(InfiniteRate(form), problem)
    if problem.family.acyclic:
        return _acyclic(form, problem)
    return (_phase_type if problem.family.markovian else _matrix_exponential)(form, problem)


def _against(obstacle: ForcedTransform | None, problem: FeasibilityProblem) -> OrderBounds:
    return OrderBounds(obstacle, obstacle.refutes_up_to(problem)) if obstacle else OrderBounds()


def _acyclic(form: CF1, problem: FeasibilityProblem) -> OrderBounds:
    discrete = problem.discrete
    obstacle = acyclic_obstacle(form, discrete)
    if obstacle is None:
        return OrderBounds(found=Realization(form, "cf1", discrete=discrete))
    bounds = _against(obstacle, problem)
    if bounds.refutes(problem) or not isinstance(obstacle, NegativeProbability):
        return bounds
    mended = with_one_extra_phase(form, discrete)
    if mended is None:
        bounds |= _against(OneExtraPhaseFails(form), problem)
        if not bounds.refutes(problem):
            bounds |= _against(
                density_obstacle(form, discrete=discrete, allow_zeros=discrete), problem
            )
        if not bounds.refutes(problem):
            mended = with_extra_phases(form, discrete, (problem.max_order or math.inf) - form.order)
    if mended is None:
        return bounds
    return bounds | OrderBounds(found=Realization(mended, "extra_phases", discrete=discrete))


def _phase_type(form: CF1, problem: FeasibilityProblem) -> OrderBounds:
    """PH(1) and PH(2) are acyclic, and PH(3) has its theorem. Beyond, there are only searches."""
    bounds = OrderBounds()
    if form.order == 3:
        certificate = ph3_certificate(form)
        if isinstance(certificate, Realization):
            return OrderBounds(found=certificate)
        bounds = _against(certificate, problem)
    if not bounds.refutes(problem):
        acyclic = _acyclic(form, problem)
        refuted = min(acyclic.refuted, 2) if form.order <= 2 else 0
        bounds |= replace(acyclic, refuted=refuted)
        if acyclic.found is None and not bounds.refutes(problem):
            bounds |= _against(density_obstacle(form, discrete=False, allow_zeros=False), problem)
    for shape in ("A", "A24"):  # neither covers all of PH(4)
        open_at_four = form.order == 4 < bounds.phases and not bounds.refutes(problem)
        if open_at_four and (cyclic := markovian_form(form.function, shape)):
            bounds |= OrderBounds(found=Realization(cyclic, "unicyclic_search", form=shape))
    return bounds


def _matrix_exponential(form: CF1, problem: FeasibilityProblem) -> OrderBounds:
    if is_proved_nonnegative(form.function):
        return OrderBounds(
            found=Realization(CompanionForm(form.function), "nonnegative_density", markovian=False)
        )
    return _against(density_obstacle(form, discrete=False, allow_zeros=True), problem)
