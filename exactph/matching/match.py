"""`match`: check the request, and hand it to the family's procedure."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

from exactph.effort import Effort, Progress, check_progress, checked_budget
from exactph.errors import ArgumentError, NumberError
from exactph.limits import DIGITS, PHASES, whole_number
from exactph.matching.advice import advise, advise_without_method
from exactph.matching.methods import by_method
from exactph.matching.stages import decide
from exactph.matching.tolerance.decision import decide_within
from exactph.matching.units import InMeanUnits, rational_in_mean_units, rescaled
from exactph.moments.sequence import Moments
from exactph.moments.tolerance import read_tolerance
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem
from exactph.verdicts.verdict import Certificate, Verdict


def match(
    moments: Moments | Iterable[Any],
    family: str = "aph",
    order: int | Literal["any"] | None = None,
    tolerance: Any = None,
    digits: int | None = None,
    *,
    method: str | None = None,
    adjust: bool = False,
    seed: int = 0,
    budget: Any = 1,
    progress: Progress | None = None,
) -> Verdict:
    """Find a distribution with exactly these raw moments, or prove that there is none.

    `order` is the most phases allowed: by default N for 2N - 1 moments, and with "any" as many as
    it takes. `family` is "aph", "ph", "adph" or "me". With `tolerance`, moments within that
    relative distance will do, or with "printed" within half a unit of each decimal's last place.
    `digits` sets the decimal view; the verdict itself is always exact.

    `method` names a published matcher for two or three moments, and `adjust` lets it move them to
    the nearest feasible ones. `seed`, `budget` and `progress` govern the searches.

    >>> verdict = match([1, "3/2", 3])
    >>> verdict.status, verdict.minimal, verdict.distribution
    ('feasible', True, PH([1, 0], [[-2, 2], [0, -2]]))
    >>> match([1, "1/2", 3]).reason
    'not_moments'
    """
    problem = _problem(Moments(moments), Family.named(family), order)
    digits = None if digits is None else DIGITS.check(digits, "digits")
    effort = Effort(whole_number(seed, "seed", least=0), checked_budget(budget), progress)
    check_progress(progress)
    if method is not None or adjust:
        if tolerance is not None:
            raise ArgumentError("tolerance cannot be combined with method or adjust")
        free = order is None and method not in (None, "telek_heindl")
        moved, certificate, minimality_certificate = by_method(
            problem.at(None) if free else problem, method, adjust
        )
        original = None if moved.moments == problem.moments else problem.moments
        return Verdict(
            moved,
            certificate,
            minimality_certificate,
            digits,
            None if original else advise_without_method,
            original,
        )
    if allowed := read_tolerance(tolerance, problem.moments._printed):
        problem = replace(problem, tolerance=allowed)
        return Verdict(problem, *decide_within(problem, effort), digits, advise)
    return Verdict(problem, *_decide_exactly(problem, effort), digits, advise)


def _decide_exactly(
    problem: FeasibilityProblem, effort: Effort
) -> tuple[Certificate, Certificate | None]:
    scaled = None if problem.discrete else rational_in_mean_units(problem.moments)
    if scaled is None:
        return decide(problem, effort)
    certificate, minimality_certificate = decide(replace(problem, moments=scaled), effort)
    return rescaled(certificate, problem.moments[0]), minimality_certificate and InMeanUnits(
        minimality_certificate
    )


def _problem(moments: Moments, family: Family, order: int | str | None) -> FeasibilityProblem:
    for k, value in enumerate(moments, 1):
        if not value.is_Rational and value.free_symbols:
            raise NumberError(f"moment m{k} holds a symbol; give it a value before matching")
    if isinstance(order, str):
        if order != "any":
            raise ArgumentError(f'order must be a whole number or "any", not {order!r}')
        return FeasibilityProblem(moments, family, None)
    most = len(moments) // 2 + 1 if order is None else PHASES.check(order, "order")
    return FeasibilityProblem(moments, family, most)
