"""What is known so far about the fewest phases that solve a problem."""

import math
from dataclasses import dataclass

from exactph.verdicts.certificate import Certificate
from exactph.verdicts.problem import FeasibilityProblem


@dataclass(frozen=True)
class OrderBounds:
    """A certificate against every order up to `refuted`, and perhaps a match."""

    obstacle: Certificate | None = None
    refuted: float = 0
    found: Certificate | None = None

    def __or__(self, other: "OrderBounds") -> "OrderBounds":
        """Keep the stronger obstacle and the smaller match; the first on a tie."""
        stronger = other if other.refuted > self.refuted else self
        smaller = other if other.phases < self.phases else self
        if stronger is smaller:
            return stronger
        return OrderBounds(stronger.obstacle, stronger.refuted, smaller.found)

    @property
    def phases(self) -> float:
        return (self.found and self.found.order) or math.inf

    @property
    def has_gap(self) -> bool:
        """Whether some order is neither ruled out nor reached by the match."""
        return self.phases > self.refuted + 1

    @property
    def lower(self) -> "OrderBounds":
        """The bound from below alone."""
        return OrderBounds(self.obstacle, self.refuted)

    def matches(self, problem: FeasibilityProblem) -> bool:
        return self.found is not None and problem.allows(self.phases)

    def refutes(self, problem: FeasibilityProblem) -> bool:
        return (problem.max_order or math.inf) <= self.refuted

    def settles(self, problem: FeasibilityProblem) -> bool:
        """Tell whether nothing is left to ask. For any order, that takes a minimal match."""
        if problem.max_order is None:
            return not self.has_gap
        return self.matches(problem) or self.refutes(problem)


# The certificate of a verdict, and the orders that are ruled out.
Decision = tuple[Certificate, OrderBounds]
