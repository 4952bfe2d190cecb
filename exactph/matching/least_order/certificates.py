"""The certificates that an order is too low. `checker` rechecks them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr

from exactph.arithmetic.numbers.rationals import from_fmpq, to_polynomial
from exactph.arithmetic.text.display import Show, counted
from exactph.matching.least_order.checker import (
    Branch,
    Leaf,
    convex_order_refutes,
    density_bound_refutes,
    tree_refutes,
)
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.moment_box import Box
from exactph.verdicts.problem import FeasibilityProblem

# The searches stay within these limits, and they bound the work that a stranger can cause.
MOST_MOMENTS = 31
HIGHEST_ORDER = 10**6
HIGHEST_BRANCHED_ORDER = 300  # beyond that, cases would add too few phases to matter


@dataclass(frozen=True)
class _AgainstOrders(Certificate):
    holds_within_tolerance = True
    refuted: int

    @property
    def reason(self) -> str:
        return "order_too_low"

    def _reaches(self, problem: FeasibilityProblem, highest: int = HIGHEST_ORDER) -> bool:
        is_low = problem.max_order is not None and 1 <= problem.max_order <= self.refuted <= highest
        return is_low and problem.family.markovian and problem.law is None


@dataclass(frozen=True)
class AcyclicRefutation(_AgainstOrders):
    """A tree of cases for the phases' times. With one leaf it is the Erlang scale-mixture bound."""

    tree: tuple[Branch | Leaf, ...]

    def proves(self, problem: FeasibilityProblem) -> bool:
        return (
            self._reaches(problem, HIGHEST_BRANCHED_ORDER if len(self.tree) > 1 else HIGHEST_ORDER)
            and problem.family.is_acyclic_at(self.refuted)
            and not any(isinstance(node, Leaf) and node.slopes for node in self.tree)
            and tree_refutes(self.tree, self.refuted, Box.of(problem).first(MOST_MOMENTS))
        )

    def witness(self) -> Mapping[str, Any]:
        nodes = [
            {"phase": node.phase + 1, "time": from_fmpq(node.time)}
            if isinstance(node, Branch)
            else {"weights": tuple(map(from_fmpq, node.weights))}
            for node in self.tree
        ]
        return {"least_order": self.refuted + 1, "tree": tuple(nodes)}

    def explain(self, show: Show) -> str:
        n = self.refuted
        if len(self.tree) == 1:
            return (
                f"A chain of {counted(n, 'phase')} without cycles is a mixture of Erlang({n}) "
                "laws of different scales, and no such mixture has them."
            )
        return (
            f"The rates of {counted(n, 'phase')} fall into {len(self.tree) // 2 + 1:,} cases, "
            "and an inequality between the moments rules out each."
        )


@dataclass(frozen=True)
class CyclicRefutation(_AgainstOrders):
    """A polynomial, not negative from 0 on, that breaks a bound which holds with cycles."""

    by_convex_order: bool
    polynomial: tuple[Expr, ...]

    def proves(self, problem: FeasibilityProblem) -> bool:
        box = Box.of(problem).first(MOST_MOMENTS)
        return self._reaches(problem) and self.refutes(box.in_continuous_time())

    def refutes(self, box: Box) -> bool:
        check = convex_order_refutes if self.by_convex_order else density_bound_refutes
        return check(to_polynomial(self.polynomial), self.refuted, box)

    def witness(self) -> Mapping[str, Any]:
        bound = "convex_order" if self.by_convex_order else "steepest_increase"
        return {"least_order": self.refuted + 1, "bound": bound, "polynomial": self.polynomial}

    def explain(self, show: Show) -> str:
        n = self.refuted
        fact = (
            f"Every PH({n}) varies more than the Erlang({n}) of its mean, in convex order"
            if self.by_convex_order
            else f"The density of a PH({n}) rises no faster than t^{n - 1}"
        )
        return f"{fact}, and no such law has them."
