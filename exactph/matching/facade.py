"""`match`: check the request, and hand it to the family's procedure."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

from exactph.errors import ArgumentError, NumberError
from exactph.forms.verdict import Question, Verdict
from exactph.limits import DIGITS, PHASES
from exactph.matching.acyclic import decide_acyclic
from exactph.matching.advice import advise
from exactph.matching.units import InMeanUnits, rational_in_mean_units, rescaled
from exactph.moments.sequence import Moments


def match(
    moments: Moments | Iterable[Any],
    family: str = "aph",
    order: int | Literal["any"] | None = None,
    *,
    digits: int | None = None,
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
    if scaled := rational_in_mean_units(question.moments):
        certificate, floor = decide_acyclic(replace(question, moments=scaled))
        certificate, floor = (
            rescaled(certificate, question.moments[0]),
            floor and InMeanUnits(floor),
        )
    else:
        certificate, floor = decide_acyclic(question)
    return Verdict(question, certificate, floor, digits, advise)


def _question(moments: Moments, family: str, order: int | str | None) -> Question:
    for k, value in enumerate(moments, 1):
        if not value.is_Rational and value.free_symbols:
            raise NumberError(f"moment m{k} holds a symbol; give it a value before matching")
    if family != "aph":
        raise ArgumentError(f'family must be "aph", not {family!r}')
    if isinstance(order, str):
        if order != "any":
            raise ArgumentError(f'order must be a whole number or "any", not {order!r}')
        return Question(moments, family, None)
    most = len(moments) // 2 + 1 if order is None else PHASES.check(order, "order")
    return Question(moments, family, most)
