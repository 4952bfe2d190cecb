"""The claims of a verdict in the order in which they are checked, each with whether it holds."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from exactph.verdicts.certificate import Status

if TYPE_CHECKING:
    from exactph.verdicts.verdict import Verdict

Check = tuple[str, bool]  # a claim as a sentence, and whether it held


def claims(verdict: "Verdict[Any]") -> Iterator[Check]:
    problem, certificate = verdict._problem, verdict._certificate
    yield "The parts of the question agree with each other.", problem.is_well_posed()
    if verdict._original is not None:
        yield "The adjusted moments are the nearest to the given ones.", verdict._is_nearest()
    if problem.tolerance is not None or problem.law is not None:
        scope = "the tolerance" if problem.law is None else "the whole distribution"
        yield f"The certificate takes account of {scope}.", certificate.covers(problem)
    yield _answer(verdict), certificate.proves(problem)
    if verdict.form is not None:
        yield f"The distribution is in form {verdict.form}.", certificate.has_its_form()
    described = certificate.describes(problem)
    reason = f"The reason {verdict.reason}" if described else "The reason"
    yield f"{reason} and the values of the witness are right.", described
    yield from _least_order_claims(verdict)


def _answer(verdict: "Verdict[Any]") -> str:
    if verdict.status == Status.UNDECIDED:
        return "The verdict is undecided, and the Stieltjes conditions that it passed hold."
    if verdict:
        member = verdict._problem.family.member(verdict.order)
        return f"The match is {member} that has {verdict._these}."
    order = None if verdict._certificate.forbids_every_order else verdict.order
    return f"No {verdict._problem.class_name(order)} has {verdict._these}."


def _least_order_claims(verdict: "Verdict[Any]") -> Iterator[Check]:
    problem, certificate = verdict._problem, verdict._certificate
    obstacle, least = verdict._least.obstacle, verdict.least_order
    if least != 1:
        fewer = problem.at(None if least is None else least - 1)
        is_proved = (
            obstacle is not None
            and obstacle.status == Status.INFEASIBLE
            and (least is None or least > 1)
            and (
                (obstacle is certificate and fewer == problem)
                or (obstacle.covers(fewer) and obstacle.proves(fewer) and obstacle.describes(fewer))
            )
        )
        orders = "No order" if least is None else f"No order below {least:,}"
        yield f"{orders} will do{', so the match is minimal' * verdict.minimal}.", is_proved
    if not certificate.admits_least_order(problem, least):
        yield "The least order agrees with the answer.", False
