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
from exactph.verdicts.problem import Question


@dataclass(frozen=True)
class NearRealization(Realization):
    """A distribution whose moments are off by the relative `distance` at most."""

    distance: Expr = S.Zero

    @staticmethod
    def within(question: Question, found: Realization) -> "NearRealization | None":
        """Measure a proposal exactly, and accept it if it is near enough."""
        own = found.distribution.moments(len(question.moments))
        if question.tolerance is None or not question.tolerance.admits(question.moments, own):
            return None
        distance = relative_distance(question.moments, own)
        kind = found.canonical_form, found.discrete, found.markovian
        return NearRealization(found.construction, "within_tolerance", *kind, distance=distance)

    def witness(self) -> Mapping[str, Any]:
        return {**super().witness(), "distance": self.distance}

    def _agrees(self, question: Question) -> bool:
        """Check that no moment is further than `distance`, and that one is that far."""
        own = self.distribution.moments(len(question.moments))
        slack = [
            sign(to_sympy(self.distance * given + side * (found - given)))
            for found, given in zip(own, question.moments, strict=True)
            for side in (1, -1)
        ]
        return (
            min(slack) == 0
            and question.tolerance is not None
            and question.tolerance.admits(question.moments, own)
            and has_moments(self.distribution, own)
        )

    def explain(self, show: Show) -> str:
        if self.distance == 0:
            return super().explain(show)
        return (
            "Its moments are near the given ones, not equal to them: the largest relative "
            f"distance is {show(self.distance)}.\n{super().explain(show)}"
        )
