"""The certificate of a feasible verdict: a representation that has the moments."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import S

from exactph.arithmetic.display import Show
from exactph.arithmetic.signs import equal
from exactph.distributions.base import Distribution
from exactph.distributions.checks import is_chain
from exactph.distributions.construction import Construction
from exactph.distributions.continuous import PH
from exactph.distributions.forward import encloses_series
from exactph.distributions.outline import outline
from exactph.forms.verdict import Certificate, Question, Status
from exactph.moments.sequence import Moments, reduced_series


@dataclass(frozen=True)
class Realization(Certificate):
    """A construction whose sympy entries are built on first use."""

    status = Status.FEASIBLE
    construction: Construction
    method: str

    @property
    def reason(self) -> str:
        return self.method

    @cached_property
    def distribution(self) -> Distribution:
        return PH._built(self.construction)

    @property
    def order(self) -> int:
        return self.construction.order

    def witness(self) -> Mapping[str, Any]:
        return {"alpha": self.distribution.alpha, "matrix": self.distribution.matrix}

    def proves(self, question: Question) -> bool:
        """Check the chain afresh, and compute its moments forward."""
        found = self.distribution
        if found.order != self.order or found.order > (question.most or found.order):
            return False
        if not is_chain(found._pair, found.discrete):
            return False
        in_family = found.is_acyclic and equal(found.mass_at_zero, S.Zero)
        return in_family and has_moments(found, question.moments)

    def explain(self, show: Show) -> str:
        return "\n".join(outline(self.distribution, show))


def has_moments(distribution: Distribution, moments: Moments) -> bool:
    """Compare moments exactly.

    Irrational entries give their exact moments through their construction. So that a fault in the
    construction cannot hide there, balls computed from the entries alone must agree as well.
    """
    return distribution.moments(len(moments)) == moments and (
        distribution._construction is None
        or encloses_series(distribution._pair, reduced_series(moments).terms)
    )
