"""What a family makes of one transform."""

import math
from dataclasses import replace

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.distributions.representation.construction import CompanionForm
from exactph.effort import Effort
from exactph.forms.cf1 import CF1
from exactph.forms.ph4 import markovian_form
from exactph.positivity.density import density_obstacle, is_proved_nonnegative
from exactph.realization.certificate import Realization
from exactph.realization.dph2 import NotDPH2, cyclic_form
from exactph.realization.extra_phases import (
    OneExtraPhaseFails,
    with_extra_phases,
    with_one_extra_phase,
)
from exactph.realization.ph3 import ph3_certificate
from exactph.verdicts.family import Family
from exactph.verdicts.obstacles import (
    ForcedTransform,
    InfiniteRate,
    NegativeProbability,
    acyclic_obstacle,
)
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

HIGHEST_CYCLIC_ORDER = 20


def realize(form: CF1, problem: FeasibilityProblem) -> OrderBounds:
    """Decide the orders at which the problem forces this transform, as far as can be done."""
    if not form.is_strictly_proper:
        return _against(InfiniteRate(form), problem)
    if problem.family.acyclic:
        return _acyclic(form, problem)
    if not problem.family.markovian:
        return _matrix_exponential(form, problem)
    return (_discrete_phase_type if problem.discrete else _phase_type)(form, problem)


def search_with_cycles(function: RationalFunction, discrete: bool, effort: Effort) -> OrderBounds:
    """Search for a Markov chain with this transform, and as many phases as its order."""
    is_proper = 0 < len(function.numerator) < len(function.denominator)
    if not (is_proper and function.is_rational and 2 <= function.order <= HIGHEST_CYCLIC_ORDER):
        return OrderBounds()

    from exactph.realization.markovian.search import markovian_representation

    if (pair := markovian_representation(function, discrete, effort)) is None:
        return OrderBounds()
    return OrderBounds(found=Realization.of((DPH if discrete else PH)._of(pair), "cyclic_search"))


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


def _discrete_phase_type(form: CF1, problem: FeasibilityProblem) -> OrderBounds:
    """DPH(1) is acyclic, and DPH(2) has one more form. Beyond, there are only searches."""
    acyclic = _acyclic(form, replace(problem, family=Family.ADPH))
    bounds = OrderBounds(found=acyclic.found)
    if bounds.phases == form.order:
        return bounds
    if form.order == 1:
        bounds |= replace(acyclic, refuted=min(acyclic.refuted, 1))
    if form.order == 2:
        if cyclic := cyclic_form(form.function):
            return OrderBounds(found=Realization.of(cyclic, "dph2"))
        bounds |= _against(NotDPH2(form), problem)
    if bounds.found is None and not bounds.refutes(problem):
        bounds |= _against(density_obstacle(form, discrete=True, allow_zeros=True), problem)
    return bounds


def _matrix_exponential(form: CF1, problem: FeasibilityProblem) -> OrderBounds:
    if is_proved_nonnegative(form.function):
        return OrderBounds(
            found=Realization(CompanionForm(form.function), "nonnegative_density", markovian=False)
        )
    return _against(density_obstacle(form, discrete=False, allow_zeros=True), problem)
