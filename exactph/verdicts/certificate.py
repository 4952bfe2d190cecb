"""What every certificate can do, and the certificate of an undecided verdict."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar

from exactph.arithmetic.algebra.hankel import minor_sign
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.text.display import Show
from exactph.distributions.continuous import ME
from exactph.distributions.representation.base import Distribution
from exactph.distributions.representation.construction import CompanionForm
from exactph.errors import UndecidedError
from exactph.verdicts.problem import FeasibilityProblem


class Status(StrEnum):
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNDECIDED = "undecided"

    def __repr__(self) -> str:
        return repr(self.value)


class Certificate(ABC):
    """Why an answer is right, in a form that can be checked without repeating the search."""

    status: ClassVar[Status] = Status.INFEASIBLE

    @property
    @abstractmethod
    def reason(self) -> str:
        """A short code that stays the same from release to release."""

    @abstractmethod
    def proves(self, problem: FeasibilityProblem) -> bool:
        """Recheck the answer to this problem, by another route than the one that found it."""

    @abstractmethod
    def explain(self, show: Show) -> str: ...

    def witness(self) -> Mapping[str, Any]:
        """The exact values that the proof rests on."""
        return {}

    @property
    def distribution(self) -> Distribution | None:
        return None

    @property
    def order(self) -> int | None:
        """The number of phases of the distribution."""
        return None if self.distribution is None else self.distribution.order

    @property
    def forbids_every_order(self) -> bool:
        return False


@dataclass(frozen=True)
class Undecided(Certificate):
    """No answer. All that is claimed is that the first `sound` moments pass the Stieltjes test."""

    status = Status.UNDECIDED
    code: str
    cause: str
    sound: int
    function: RationalFunction | None = None

    @staticmethod
    def for_precision(error: UndecidedError, sound: int) -> "Undecided":
        return Undecided("precision", f"They lie on a border or very near one: {error}.", sound)

    @property
    def reason(self) -> str:
        return self.code

    def proves(self, problem: FeasibilityProblem) -> bool:
        series = problem.stieltjes_series
        least = 0 if problem.discrete else 1
        return self.sound < len(series) and all(
            minor_sign(series, index) >= least for index in range(self.sound + 1)
        )

    def witness(self) -> Mapping[str, Any]:
        return {"pair": ME._built(CompanionForm(self.function))} if self.function else {}

    def explain(self, show: Show) -> str:
        return self.cause
