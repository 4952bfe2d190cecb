"""The order in which the procedures get their turn, from the decisive to the speculative."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from exactph.arithmetic.algebra.pade import pade_approximants
from exactph.arithmetic.text.display import counted
from exactph.effort import Effort
from exactph.errors import UndecidedError
from exactph.limits import PHASES
from exactph.matching.erlang_mixture import erlang_mixture
from exactph.matching.next_moment.completion import completed
from exactph.matching.pade_match import determined
from exactph.matching.search.decision import searched
from exactph.matching.stieltjes import by_minors
from exactph.matching.three_moments.decision import few_moments
from exactph.realization.certificate import Realization
from exactph.verdicts.order_bounds import Finding
from exactph.verdicts.problem import Question, member_name
from exactph.verdicts.verdict import Certificate, Open

Stage = Callable[[Question, Finding], Finding]


def decide(question: Question, effort: Effort) -> tuple[Certificate, Certificate | None]:
    """Return the certificate and, for a match proved minimal, the one against fewer phases."""
    finding, doubt = gather(question, [partial(searched, effort=effort)], effort.budget)
    if finding.found and finding.matches(question):
        return finding.found, finding.floor
    if finding.obstacle and finding.refutes(question):
        return finding.obstacle, None
    return (Open.for_precision(doubt, 0) if doubt else _open(question, finding)), None


def gather(
    question: Question, last: list[Stage], budget: float = 1
) -> tuple[Finding, UndecidedError | None]:
    """Run the exact stages, then those in `last`, until the question is settled."""
    finding, doubt = Finding(), None
    for stage in (
        _determined,
        _minors,
        _few_moments,
        partial(_completed, budget=budget),
        _mixture,
        *last,
    ):
        # That no distribution has the moments is the better reason, so the minors always run.
        if not finding.settles(question) or (stage is _minors and finding.found is None):
            try:
                finding |= stage(question, finding)
            except UndecidedError as error:
                doubt = error
    return finding, doubt


def _determined(question: Question, _: Finding) -> Finding:
    return determined(question)


def _minors(question: Question, _: Finding) -> Finding:
    return by_minors(question)


def _few_moments(question: Question, _: Finding) -> Finding:
    return few_moments(question)


def _completed(question: Question, known: Finding, budget: float) -> Finding:
    if question.family != "me":
        return completed(question, known, budget)
    as_ph = completed(replace(question, family="ph"), known, budget)
    return Finding(found=as_ph.found)  # a PH is an ME


def _mixture(question: Question, known: Finding) -> Finding:
    most = int(min(question.most or PHASES.most, known.phases))
    mixture = None if question.discrete else erlang_mixture(question.moments, most)
    return Finding(found=Realization(mixture, "erlang_mixture") if mixture else None)


def _open(question: Question, finding: Finding) -> Open:
    count, most = len(question.moments), question.most
    least = f"At least {counted(int(finding.refuted) + 1, 'phase')} would be needed"
    if most is None and question.discrete:
        return Open("search_failed", f"{least}, and the search ended without a match.", count)
    if most is None:
        cause = f"A match exists, but those found here need over {PHASES.most:,} phases."
        return Open("too_many_phases", cause, count)
    fit = next(pade_approximants(question.series, most))
    if not fit.is_complete or most > question.forced_up_to(fit.least_order):
        member = member_name(question.family, most)
        cause = f"{least}. These moments leave {member} free, and the search found none."
        return Open("underdetermined", cause, count)
    if question.family == "me":
        cause = "One transform fits, and its density was proved neither negative nor non-negative."
        return Open("density_sign", cause, count, fit.function)
    if question.family == "ph":
        cause = "One transform fits, but no acyclic form of it, and cyclic ones have no known test."
        return Open("cyclic", cause, count, fit.function)
    cause = f"{least}: with fewer, an initial probability is negative. The search for more failed."
    return Open("extra_phases", cause, count, fit.function)
