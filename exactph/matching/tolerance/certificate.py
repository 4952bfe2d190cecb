"""The certificate of a match whose moments are near the given ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, S

from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import sign
from exactph.arithmetic.text.display import Show
from exactph.moments.tolerance import relative_distance
from exactph.realization.certificate import Realization, has_moments
from exactph.verdicts.problem import FeasibilityProblem


@dataclass(frozen=True)
class RealizationWithinTolerance(Realization):
    """A distribution whose moments are off by the relative `distance` at most."""

    distance: Expr = S.Zero

    @staticmethod
    def within(
        problem: FeasibilityProblem, found: Realization
    ) -> "RealizationWithinTolerance | None":
        """Measure a proposal exactly, and accept it if it is near enough."""
        own = found.distribution.moments(len(problem.moments))
        if problem.tolerance is None or not problem.tolerance.admits(problem.moments, own):
            return None
        distance = relative_distance(problem.moments, own)
        kind = found.canonical_form, found.discrete, found.markovian
        return RealizationWithinTolerance(
            found.construction, "within_tolerance", *kind, distance=distance
        )

    def witness(self) -> Mapping[str, Any]:
        return {**super().witness(), "distance": self.distance}

    def describes(self, problem: FeasibilityProblem) -> bool:
        return self.method == "within_tolerance" and super().describes(problem)

    def _agrees(self, problem: FeasibilityProblem) -> bool:
        """Check that no moment is further than `distance`, and that one is that far."""
        own = self.distribution.moments(len(problem.moments))
        slack = [
            sign(to_sympy(self.distance * given + side * (found - given)))
            for found, given in zip(own, problem.moments, strict=True)
            for side in (1, -1)
        ]
        return (
            min(slack) == 0
            and problem.tolerance is not None
            and problem.tolerance.admits(problem.moments, own)
            and has_moments(self.distribution, own)
        )

    def explain(self, show: Show) -> str:
        if self.distance == 0:
            return super().explain(show)
        return (
            "Its moments are near the given ones, not equal to them: the largest relative "
            f"distance is {show(self.distance)}.\n{super().explain(show)}"
        )
