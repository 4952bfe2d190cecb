"""What a family makes of one transform."""

import math
from dataclasses import replace

from exactph.arithmetic.algebra.pade import PadeApproximant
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
    OrderTooLow,
    acyclic_obstacle,
)
from exactph.verdicts.order_bounds import Finding
from exactph.verdicts.problem import Question


def examine(fit: PadeApproximant, question: Question) -> Finding:
    """Decide the orders at which the question forces this transform, as far as can be done."""
    least = Finding(OrderTooLow(fit, question.discrete), fit.least_order - 1)
    if not fit.is_complete or least.refutes(question):
        return least
    form = CF1(fit.function)
    if len(form.function.numerator) >= len(form.function.denominator):
        return least | _against(InfiniteRate(form), question)
    procedure = {"ph": _phase_type, "me": _matrix_exponential}.get(question.family, _acyclic)
    return least | procedure(form, question)


def _against(obstacle: ForcedTransform | None, question: Question) -> Finding:
    return Finding(obstacle, obstacle.refutes_up_to(question)) if obstacle else Finding()


def _acyclic(form: CF1, question: Question) -> Finding:
    discrete = question.discrete
    obstacle = acyclic_obstacle(form, discrete)
    if obstacle is None:
        return Finding(found=Realization(form, "cf1", discrete=discrete))
    finding = _against(obstacle, question)
    if finding.refutes(question) or not isinstance(obstacle, NegativeProbability):
        return finding
    mended = with_one_extra_phase(form, discrete)
    if mended is None:
        finding |= _against(OneExtraPhaseFails(form), question)
        if not finding.refutes(question):
            finding |= _against(
                density_obstacle(form, discrete=discrete, allow_zeros=discrete), question
            )
        if not finding.refutes(question):
            mended = with_extra_phases(form, discrete, (question.most or math.inf) - form.order)
    if mended is None:
        return finding
    return finding | Finding(found=Realization(mended, "extra_phases", discrete=discrete))


def _phase_type(form: CF1, question: Question) -> Finding:
    """PH(1) and PH(2) are acyclic, and PH(3) has its theorem. Beyond, there are only searches."""
    finding = Finding()
    if form.order == 3:
        certificate = ph3_certificate(form)
        if isinstance(certificate, Realization):
            return Finding(found=certificate)
        finding = _against(certificate, question)
    if not finding.refutes(question):
        acyclic = _acyclic(form, question)
        refuted = min(acyclic.refuted, 2) if form.order <= 2 else 0
        finding |= replace(acyclic, refuted=refuted)
        if acyclic.found is None and not finding.refutes(question):
            finding |= _against(density_obstacle(form, discrete=False, allow_zeros=False), question)
    for shape in ("A", "A24"):  # neither covers all of PH(4)
        open_at_four = form.order == 4 < finding.phases and not finding.refutes(question)
        if open_at_four and (cyclic := markovian_form(form.function, shape)):
            finding |= Finding(found=Realization(cyclic, "unicyclic_search", form=shape))
    return finding


def _matrix_exponential(form: CF1, question: Question) -> Finding:
    if is_proved_nonnegative(form.function):
        return Finding(
            found=Realization(CompanionForm(form.function), "nonnegative_density", markovian=False)
        )
    return _against(density_obstacle(form, discrete=False, allow_zeros=True), question)
