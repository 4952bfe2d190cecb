"""The published matchers of two or three moments, by name."""

from dataclasses import replace

from exactph.arithmetic.numbers.signs import is_zero
from exactph.arithmetic.text.display import counted
from exactph.distributions.representation.pair import total
from exactph.effort import Effort
from exactph.errors import ArgumentError, UndecidedError
from exactph.limits import PHASES
from exactph.matching.pade_match import determined
from exactph.matching.stages import decide
from exactph.matching.stieltjes import by_minors
from exactph.matching.three_moments.adjustment import nearest_feasible
from exactph.matching.three_moments.decision import few_moments, is_inside_cone
from exactph.matching.three_moments.erlang_coxian import complete_solution, positive_solution
from exactph.matching.three_moments.hyperexponential import hyperexponential
from exactph.matching.three_moments.moment_bounds import normalized_terms
from exactph.matching.three_moments.surds import sealed
from exactph.realization.certificate import Realization
from exactph.verdicts.order_bounds import Finding
from exactph.verdicts.problem import FAMILIES, Question
from exactph.verdicts.verdict import Certificate, Open, Status

_CONTINUOUS = ("aph", "ph", "me")
# The number of moments that each method takes, where None is two or three, and its families.
_TAKES = {
    "two_moments": (2, FAMILIES),
    "telek_heindl": (3, FAMILIES),
    "erlang_coxian": (3, _CONTINUOUS),
    "erlang_coxian_positive": (3, _CONTINUOUS),
    "minimal": (3, _CONTINUOUS),
    "hyperexponential": (None, _CONTINUOUS),
}
_ERLANG_COXIAN = {"erlang_coxian": complete_solution, "erlang_coxian_positive": positive_solution}
METHODS = tuple(_TAKES)

_Answer = tuple[Certificate, Certificate | None]


def by_method(
    question: Question, method: str | None, adjust: bool
) -> tuple[Question, Certificate, Certificate | None]:
    """Return the question that was answered, its certificate, and the one against fewer phases.

    With `adjust`, moments that are proved infeasible give way to the nearest feasible ones.
    """
    _check(question, method)
    if method == "telek_heindl":
        question = question.at(min(question.most or 2, 2))
    question = replace(question, hyperexponential=method == "hyperexponential")
    try:
        certificate, floor = _answer(question, method)
        if adjust and certificate.status == Status.INFEASIBLE:
            question = nearest_feasible(question)
            certificate, floor = _answer(question, method)
    except UndecidedError as error:
        return question, Open.for_precision(error, 0), None
    return question, certificate, floor


def _check(question: Question, method: str | None) -> None:
    count = len(question.moments)
    if method is None:
        if count not in (2, 3):
            raise ArgumentError(f"adjust takes 2 or 3 moments, not {count:,}")
        return
    if method not in METHODS:
        raise ArgumentError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    wanted, families = _TAKES[method]
    if count not in ((wanted,) if wanted else (2, 3)):
        raise ArgumentError(f"method {method} takes {wanted or '2 or 3'} moments, not {count:,}")
    if question.family not in families:
        raise ArgumentError(f"method {method} works in continuous time, so not with family adph")


def _answer(question: Question, method: str | None) -> _Answer:
    if method is None:
        return decide(question, Effort())
    finding = by_minors(question) | few_moments(question)
    if finding.refuted < 2 or method == "telek_heindl":
        two_phases = determined(question.at(2))
        finding |= two_phases if method == "telek_heindl" else replace(two_phases, found=None)
    found, minimal = finding.found, True
    if method in _ERLANG_COXIAN and is_inside_cone(question):
        found = _erlang_coxian(question, method)
        minimal = found is not None and not found.allows_mass_at_zero
    if question.hyperexponential and is_inside_cone(question):
        found = hyperexponential(question)
        if found.status == Status.INFEASIBLE:
            return found, None
    order = Finding(found=found).phases
    if isinstance(found, Realization) and question.allows(order) and order <= PHASES.most:
        floor = replace(finding, found=found).floor if minimal else None
        return replace(found, method=method), floor
    if finding.obstacle and finding.refutes(question):
        return finding.obstacle, None
    return _too_long(question, method, found), None


def _erlang_coxian(question: Question, method: str) -> Realization | None:
    if (form := _ERLANG_COXIAN[method](*sealed(normalized_terms(question)))) is None:
        return None
    mass = not is_zero(total(form.entries) - 1)
    return Realization(form.scaled(question.moments[0]), method, allows_mass_at_zero=mass)


def _too_long(question: Question, method: str, found: Certificate | None) -> Open:
    most = question.most or PHASES.most
    needs = counted(found.order or 0, "phase") if found else f"more than {counted(most, 'phase')}"
    reason = "too_many_phases" if most == PHASES.most else "method_needs_more_phases"
    return Open(reason, f"Method {method} needs {needs} for them.", len(question.moments))
