"""`match`: check the request, and hand it to the family's procedure."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

from exactph.arithmetic.display import brief
from exactph.arithmetic.intake import exact
from exactph.arithmetic.signs import sign
from exactph.errors import ArgumentError, NumberError
from exactph.forms.question import FAMILIES, Question
from exactph.forms.verdict import Verdict
from exactph.limits import DIGITS, PHASES, whole_number
from exactph.matching.advice import advise
from exactph.matching.effort import Effort, Progress
from exactph.matching.planner import decide
from exactph.matching.units import InMeanUnits, rational_in_mean_units, rescaled
from exactph.moments.sequence import Moments


def match(
    moments: Moments | Iterable[Any],
    family: str = "aph",
    order: int | Literal["any"] | None = None,
    *,
    digits: int | None = None,
    seed: int = 0,
    budget: float = 1,
    progress: Progress | None = None,
) -> Verdict:
    """Find a distribution with exactly these raw moments, or prove that there is none.

    `order` is the most phases allowed: by default N for 2N - 1 moments, and with "any" as many as
    it takes. `digits` sets the decimal view of the verdict; the verdict itself is always exact.

    >>> verdict = match([1, "3/2", 3])
    >>> verdict.status, verdict.minimal, verdict.distribution
    ('feasible', True, PH([1, 0], [[-2, 2], [0, -2]]))
    >>> match([1, "1/2", 3]).reason
    'not_moments'
    """
    question = _question(Moments(moments), family, order)
    digits = None if digits is None else DIGITS.check(digits, "digits")
    effort = Effort(whole_number(seed, "seed", least=0), _budget(budget), progress)
    if not question.discrete and (scaled := rational_in_mean_units(question.moments)):
        certificate, floor = decide(replace(question, moments=scaled), effort)
        certificate = rescaled(certificate, question.moments[0])
        floor = floor and InMeanUnits(floor)
    else:
        certificate, floor = decide(question, effort)
    return Verdict(question, certificate, floor, digits, advise)


def _budget(budget: Any) -> float:
    value = exact(budget, "budget")
    if sign(value) < 0:
        raise ArgumentError(f"budget must be 0 or more, not {brief(value)}")
    return min(float(value), 1e6)


def _question(moments: Moments, family: str, order: int | str | None) -> Question:
    for k, value in enumerate(moments, 1):
        if not value.is_Rational and value.free_symbols:
            raise NumberError(f"moment m{k} holds a symbol; give it a value before matching")
    if family not in FAMILIES:
        raise ArgumentError(f"family must be one of {', '.join(FAMILIES)}, not {family!r}")
    if isinstance(order, str):
        if order != "any":
            raise ArgumentError(f'order must be a whole number or "any", not {order!r}')
        return Question(moments, family, None)
    most = len(moments) // 2 + 1 if order is None else PHASES.check(order, "order")
    return Question(moments, family, most)
