"""The transform of least order, where the moments determine one."""

from exactph.arithmetic.algebra.pade import pade_approximants
from exactph.errors import UndecidedError
from exactph.realization.realize import realize
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem


def pade_match(problem: FeasibilityProblem) -> OrderBounds:
    doubt = None
    for fit in pade_approximants(problem.series, problem.max_order):
        try:
            bounds = realize(fit, problem)
            if bounds.found and not problem.series.is_rational:
                _ = bounds.found.distribution  # its entries may hide a zero that needs a formula
            return bounds
        except UndecidedError as error:
            doubt = error
    raise UndecidedError(str(doubt))
