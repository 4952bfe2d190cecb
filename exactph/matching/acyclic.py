"""Deciding whether an acyclic phase-type distribution has given moments."""

from dataclasses import dataclass

from exactph.arithmetic.display import counted
from exactph.arithmetic.pade import Fit, candidate_fits
from exactph.errors import UndecidedError
from exactph.forms.obstacles import NegativeProbability, OrderTooLow, acyclic_obstacle
from exactph.forms.realization import Realization
from exactph.forms.series_form import SeriesForm
from exactph.forms.verdict import Certificate, Question
from exactph.limits import PHASES
from exactph.matching.erlang_mixture import erlang_mixture
from exactph.matching.stieltjes import Open, failed_minor
from exactph.moments.sequence import reduced_series


@dataclass(frozen=True)
class Finding:
    """What is known: a certificate against every order up to `refuted`, and perhaps a match."""

    obstacle: Certificate | None = None
    refuted: int = 0
    found: Realization | None = None


def decide_acyclic(question: Question) -> tuple[Certificate, Certificate | None]:
    """Return the certificate and, for a match proved minimal, the one against fewer phases."""
    doubt = None
    try:
        finding = determined(question)
    except UndecidedError as error:
        finding, doubt = Finding(), error
    if finding.found:
        return finding.found, finding.obstacle
    refuted = question.most is not None and question.most <= finding.refuted
    sound = 0
    try:
        if failing := failed_minor(question.moments):
            return failing, None
        sound = len(question.moments)
        if not refuted and (
            mixture := erlang_mixture(question.moments, question.most or PHASES.most)
        ):
            floor = finding.obstacle if mixture.order == finding.refuted + 1 else None
            return Realization(mixture, "erlang_mixture"), floor
    except UndecidedError as error:
        doubt = error
    if refuted and finding.obstacle:
        return finding.obstacle, None
    if doubt:
        return Open("precision", f"They lie on a border or very near one: {doubt}.", sound), None
    return _open(question, finding), None


def determined(question: Question) -> Finding:
    """Examine the transform of least order, where the moments determine one."""
    doubt = None
    for fit in candidate_fits(reduced_series(question.moments), question.most):
        try:
            return _examine(fit, len(question.moments))
        except UndecidedError as error:
            doubt = error
    raise UndecidedError(str(doubt))


def _examine(fit: Fit, count: int) -> Finding:
    if not fit.is_complete:
        return Finding(OrderTooLow(fit), fit.least_order - 1)
    form = SeriesForm(fit.function)
    if obstacle := acyclic_obstacle(form):
        return Finding(obstacle, obstacle.refutes_up_to(count))
    return Finding(OrderTooLow(fit), form.order - 1, Realization(form, "cf1"))


def _open(question: Question, finding: Finding) -> Open:
    count, most = len(question.moments), question.most
    if most is None:
        cause = f"A match exists, but the one found here needs over {PHASES.most:,} phases."
        return Open("too_many_phases", cause, count)
    least = f"At least {counted(finding.refuted + 1, 'phase')} are needed"
    if isinstance(finding.obstacle, NegativeProbability):
        cause = (
            f"{least}: with fewer, an initial probability is negative. Extra phases may mend it."
        )
        return Open("extra_phases", cause, count)
    cause = f"{least}, and {counted(count, 'moment')} do not determine an APH({most})."
    return Open("underdetermined", cause, count)
