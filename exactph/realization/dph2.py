"""Whether a transform of order 2 is a DPH(2), with the certificate either way.

The eigenvalues of a non-negative matrix of size 2 are real. Where neither is negative, the law is
a DPH(2) exactly if its CF1 is proper. A negative one takes a cycle, and then the law is a DPH(2)
exactly if the form of `cyclic_form` is a chain.
"""

from dataclasses import dataclass

from sympy import S

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import sign
from exactph.arithmetic.text.display import Show
from exactph.distributions.discrete import DPH, MG
from exactph.distributions.representation.checks import is_chain
from exactph.distributions.representation.construction import CompanionForm
from exactph.distributions.representation.pair import Representation
from exactph.verdicts.obstacles import ForcedTransform
from exactph.verdicts.problem import FeasibilityProblem


def cyclic_form(function: RationalFunction) -> DPH | None:
    """Return the chain that starts in a phase without a loop, if its entries are probabilities.

    Its matrix is [[0, 1 - p], [-det / (1 - p), trace]], where p is the chance to end in one step.
    """
    _, q1, q2 = function.denominator
    p = -(*function.numerator, S.Zero)[1] / q2
    trace, determinant = 2 + q1 / q2, 1 + (q1 + 1) / q2
    if sign(to_sympy(1 - p)) <= 0 or sign(q2) <= 0:
        return None
    rows = [{0: -S.One, 1: 1 - p}, {0: -determinant / (1 - p), 1: trace - 1}]
    pair = Representation.of((S.One, S.Zero), rows).mapped(to_sympy)
    return DPH._of(pair) if is_chain(pair, discrete=True) else None


@dataclass(frozen=True)
class NotDPH2(ForcedTransform):
    """A transform of order 2 that has neither a proper CF1 nor the cyclic form."""

    @property
    def reason(self) -> str:
        return "not_dph2"

    def refutes_up_to(self, problem: FeasibilityProblem) -> float:
        return min(2, problem.forced_up_to(2))

    def _fault(self) -> str | None:
        """Test the eigenvalues and the first two probabilities, where the search built forms."""
        if (rates := self.form.rates) is None:
            return "The eigenvalues would be complex"
        larger, smaller = (1 - rate for rate in rates)
        if sign(larger - 1) >= 0:
            return "An eigenvalue would be above 1"
        if sign(larger + smaller) < 0:
            return "The eigenvalues would have a negative sum"
        law = MG._built(CompanionForm(self.function))
        first, second = (law.pmf(steps, exact=True) for steps in (1, 2))
        if sign(first) < 0 or sign(second) < 0:
            return "A probability would be negative"
        if sign(second - smaller * first) < 0:
            return "P(X = 2) would be below P(X = 1) times the smaller eigenvalue"
        return None

    def _is_improper(self, problem: FeasibilityProblem) -> bool:
        return problem.discrete and self.function.order == 2 and self._fault() is not None

    def explain(self, show: Show) -> str:
        return f"{self._fault()}, which no chain of two phases allows."
