"""The transform of least order, where the moments determine one."""

from exactph.arithmetic.algebra.pade import pade_approximants
from exactph.errors import UndecidedError
from exactph.realization.realize import examine
from exactph.verdicts.order_bounds import Finding
from exactph.verdicts.problem import Question


def determined(question: Question) -> Finding:
    doubt = None
    for fit in pade_approximants(question.series, question.most):
        try:
            finding = examine(fit, question)
            if finding.found and not question.series.is_rational:
                _ = finding.found.distribution  # its entries may hide a zero that needs a formula
            return finding
        except UndecidedError as error:
            doubt = error
    raise UndecidedError(str(doubt))
