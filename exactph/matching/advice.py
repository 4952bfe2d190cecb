"""What would work, for moments that have no match as asked."""

from collections.abc import Iterator

from exactph.arithmetic.display import counted
from exactph.errors import UndecidedError
from exactph.forms.verdict import Advice, Certificate, Question, Status
from exactph.limits import PHASES
from exactph.matching.acyclic import determined
from exactph.matching.erlang_mixture import erlang_mixture
from exactph.matching.units import rational_in_mean_units
from exactph.moments.sequence import Moments

# Advice repeats the match for each prefix; longer ones would cost more than the verdict did.
_LONGEST_PREFIX = 41


def advise(question: Question, certificate: Certificate) -> list[Advice]:
    if certificate.status == Status.FEASIBLE:
        return []
    advice: list[Advice] = []
    try:
        advice.extend(_advice(question, certificate))
    except UndecidedError:
        advice.append(Advice("Rational moments are always decided: round them to decimals"))
    return advice


def _advice(question: Question, certificate: Certificate) -> Iterator[Advice]:
    moments = rational_in_mean_units(question.moments) or question.moments
    if question.most is not None and not certificate.forbids_every_order:
        found = determined(Question(moments, question.family, None)).found
        if more := found or erlang_mixture(moments, PHASES.most):
            fact = f"An APH with {counted(more.order, 'phase')} matches them"
            yield Advice(fact, 'pass order="any"', "add --order any")
    count, order = _matched_prefix(moments, question.most)
    if count:
        first = "The mean alone matches" if count == 1 else f"The first {count} moments match"
        yield Advice(f"{first} an APH({order})", f"pass moments[:{count}]", f"use --count {count}")
    else:
        yield Advice("A phase-type distribution needs a positive mean")


def _matched_prefix(moments: Moments, most: int | None) -> tuple[int, int]:
    """Return the longest odd count of first moments that an APH of their own order has."""
    longest = min(len(moments) - 1, _LONGEST_PREFIX, 2 * (most or len(moments)) - 1)
    for count in reversed(range(1, longest + 1, 2)):
        if found := determined(Question(moments[:count], "aph", most)).found:
            return count, found.order
    return 0, 0
