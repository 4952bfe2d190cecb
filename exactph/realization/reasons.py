"""What the reason of a feasible verdict says about its distribution and its problem."""

from exactph.distributions.representation.base import Distribution
from exactph.realization.layouts import (
    ACYCLIC_FORMS,
    FEEDBACK,
    is_erlang_coxian,
    is_erlang_mixture,
    is_row,
)
from exactph.verdicts.problem import FeasibilityProblem


def suits(reason: str, form: str | None, found: Distribution, problem: FeasibilityProblem) -> bool:
    """Tell whether a match, which is known to be in `form`, is of the kind that the reason names.

    Which code found it is history, and cannot be checked.
    """
    if problem.hyperexponential or reason == "hyperexponential":
        return problem.hyperexponential and reason == "hyperexponential"
    if reason == "within_tolerance":
        return problem.tolerance is not None
    if not found.markovian:
        return reason == "nonnegative_density"
    return (
        _suits_any(reason, form, found, problem)
        or (problem.law is None and _suits_moments(reason, found, len(problem.moments)))
        or (reason == "given_chain" and _is_given(found, problem.law))
    )


def _suits_any(
    reason: str, form: str | None, found: Distribution, problem: FeasibilityProblem
) -> bool:
    match reason:
        case "cf1" | "extra_phases" if form in (*ACYCLIC_FORMS, "f1"):
            function = found._transform if problem.law is None else problem.law_transform
            return (found.order > function.order) == (reason == "extra_phases")
        case "ph3":
            return found.order == 3 and form in ("f1", "f2", "f3", "unicyclic")
        case "unicyclic_search":
            return form in FEEDBACK
        case "monocyclic":
            return form == "monocyclic"
        case "dph2":
            return found.discrete and found.order == 2 and not found.is_acyclic
        case "cyclic_search":
            return not problem.family.acyclic
    return False


def _suits_moments(reason: str, found: Distribution, count: int) -> bool:
    pair, continuous = found._pair, not found.discrete
    match reason, count:
        case ("two_moments", 2) | ("three_moments", 3):
            return is_row(pair)
        case "telek_heindl", 3:
            return found.order <= 2
        case (("minimal" | "erlang_coxian_positive"), 3):
            return continuous and is_row(pair)
        case "erlang_coxian", 3:
            return continuous and is_erlang_coxian(pair)
        case "erlang_mixture", _:
            return continuous and is_erlang_mixture(pair)
        case "finite_law", _:
            return found.discrete and is_row(pair) and all(rate == 1 for rate in pair.rates)
    return reason == "search" and found.is_acyclic


def _is_given(found: Distribution, law: Distribution | None) -> bool:
    if law is None or not law.markovian or found.order != law._pair.visited.order:
        return False
    return found._pair.has_matrix_of(law._pair.visited)
