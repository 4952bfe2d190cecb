"""The published matchers of two or three moments, by name."""

from dataclasses import replace

from exactph.arithmetic.numbers.signs import is_zero
from exactph.arithmetic.text.display import counted
from exactph.distributions.representation.pair import total
from exactph.effort import Effort
from exactph.errors import ArgumentError, UndecidedError
from exactph.limits import PHASES
from exactph.matching.pade_match import pade_match
from exactph.matching.stages import decide
from exactph.matching.stieltjes import by_minors
from exactph.matching.three_moments.adjustment import nearest_feasible
from exactph.matching.three_moments.decision import by_first_moments, is_inside_cone
from exactph.matching.three_moments.erlang_coxian import complete_solution, positive_solution
from exactph.matching.three_moments.hyperexponential import hyperexponential
from exactph.matching.three_moments.moment_bounds import normalized_terms
from exactph.matching.three_moments.surds import sealed
from exactph.realization.certificate import Realization
from exactph.verdicts.certificate import Certificate, Status, Undecided
from exactph.verdicts.order_bounds import Decision, OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

# The number of moments that each method takes, where None is two or three, and whether it also
# works in discrete time.
_TAKES = {
    "two_moments": (2, True),
    "telek_heindl": (3, True),
    "erlang_coxian": (3, False),
    "erlang_coxian_positive": (3, False),
    "minimal": (3, False),
    "hyperexponential": (None, False),
}
_ERLANG_COXIAN = {"erlang_coxian": complete_solution, "erlang_coxian_positive": positive_solution}
METHODS = tuple(_TAKES)


def by_method(
    problem: FeasibilityProblem, method: str | None, adjust: bool
) -> tuple[FeasibilityProblem, Certificate, OrderBounds]:
    """Return the problem that was answered, its certificate, and the orders ruled out.

    With `adjust`, moments that are proved infeasible give way to the nearest feasible ones.
    """
    _check(problem, method)
    if method == "telek_heindl":
        problem = problem.at(min(problem.max_order or 2, 2))
    problem = replace(problem, hyperexponential=method == "hyperexponential")
    try:
        certificate, lower = _answer(problem, method)
        if adjust and certificate.status == Status.INFEASIBLE:
            problem = nearest_feasible(problem)
            certificate, lower = _answer(problem, method)
    except UndecidedError as error:
        return problem, Undecided.for_precision(error, 0), OrderBounds()
    return problem, certificate, lower


def _check(problem: FeasibilityProblem, method: str | None) -> None:
    count = len(problem.moments)
    if method is None:
        if count not in (2, 3):
            raise ArgumentError(f"adjust takes 2 or 3 moments, not {count:,}")
        return
    if method not in METHODS:
        raise ArgumentError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    wanted, in_discrete_time = _TAKES[method]
    if count not in ((wanted,) if wanted else (2, 3)):
        raise ArgumentError(f"method {method} takes {wanted or '2 or 3'} moments, not {count:,}")
    if problem.discrete and not in_discrete_time:
        raise ArgumentError(
            f"method {method} works in continuous time, so not with family {problem.family}"
        )


def _answer(problem: FeasibilityProblem, method: str | None) -> Decision:
    if method is None:
        return decide(problem, Effort())
    bounds = by_minors(problem) | by_first_moments(problem)
    if bounds.refuted < 2 or method == "telek_heindl":
        two_phases = pade_match(problem.at(2))
        bounds |= two_phases if method == "telek_heindl" else replace(two_phases, found=None)
    found = bounds.found
    if method in _ERLANG_COXIAN and is_inside_cone(problem):
        found = _erlang_coxian(problem, method)
    if problem.hyperexponential and is_inside_cone(problem):
        found = hyperexponential(problem)
        if found.status == Status.INFEASIBLE:
            return found, OrderBounds()
    order = OrderBounds(found=found).phases
    if isinstance(found, Realization) and problem.allows(order) and order <= PHASES.most:
        # The bounds are for laws without mass at zero.
        lower = OrderBounds() if found.allows_mass_at_zero else bounds.lower
        return replace(found, method=method), lower
    if bounds.obstacle and bounds.refutes(problem):
        return bounds.obstacle, bounds.lower
    return _too_long(problem, method, found), bounds.lower


def _erlang_coxian(problem: FeasibilityProblem, method: str) -> Realization | None:
    if (form := _ERLANG_COXIAN[method](*sealed(normalized_terms(problem)))) is None:
        return None
    mass = not is_zero(total(form.entries) - 1)
    return Realization(form.scaled(problem.moments[0]), method, allows_mass_at_zero=mass)


def _too_long(problem: FeasibilityProblem, method: str, found: Certificate | None) -> Undecided:
    most = problem.max_order or PHASES.most
    needs = counted(found.order or 0, "phase") if found else f"more than {counted(most, 'phase')}"
    reason = "too_many_phases" if most == PHASES.most else "method_needs_more_phases"
    return Undecided(reason, f"Method {method} needs {needs} for them.", len(problem.moments))
