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
    """Why an answer is right, in a form that can be checked without repeating the search.

    A certificate may come from a stranger, so no field is trusted. `covers`, `proves` and
    `describes` are asked in this order, and each may rely on those before it.
    """

    status: ClassVar[Status] = Status.INFEASIBLE
    holds_within_tolerance: ClassVar[bool] = False
    holds_for_law: ClassVar[bool] = False

    @property
    @abstractmethod
    def reason(self) -> str:
        """A short code that stays the same from release to release."""

    def covers(self, problem: FeasibilityProblem) -> bool:
        """Tell whether this kind of proof takes account of the problem's tolerance or law."""
        return (self.holds_within_tolerance or problem.tolerance is None) and (
            self.holds_for_law or problem.law is None
        )

    @abstractmethod
    def proves(self, problem: FeasibilityProblem) -> bool:
        """Recheck the answer to this problem, by another route than the one that found it."""

    def describes(self, problem: FeasibilityProblem) -> bool:
        """Recheck what the reason, the witness and the explanation say beyond `proves`."""
        return True

    def has_its_form(self) -> bool:
        """Recheck that the distribution is in the form that is named."""
        return False

    def admits_least_order(self, problem: FeasibilityProblem, least: int | None) -> bool:
        """Tell whether this answer can stand beside a proof that no fewer phases will do."""
        return True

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


_WITH_TRANSFORM = ("cyclic", "density_sign", "extra_phases")
_OPEN_REASONS = (
    *_WITH_TRANSFORM,
    "irrational_transform",
    "method_needs_more_phases",
    "phase_limit",
    "precision",
    "search",
    "search_failed",
    "too_many_phases",
    "underdetermined",
)


@dataclass(frozen=True)
class Undecided(Certificate):
    """No answer. All that is claimed is that the first `sound` moments pass the Stieltjes test."""

    status = Status.UNDECIDED
    holds_within_tolerance = holds_for_law = True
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
        return 0 <= self.sound < len(series) and all(
            minor_sign(series, index) >= least for index in range(self.sound + 1)
        )

    def describes(self, problem: FeasibilityProblem) -> bool:
        if self.function is not None:
            is_forced = problem.tolerance is None and problem.forces(self.function)
            return self.code in _WITH_TRANSFORM and is_forced
        if problem.tolerance is not None:
            return self.code in ("precision", "tolerance_search")
        return self.code in _OPEN_REASONS

    def admits_least_order(self, problem: FeasibilityProblem, least: int | None) -> bool:
        return least is not None and problem.allows(least)

    def witness(self) -> Mapping[str, Any]:
        return {"pair": ME._built(CompanionForm(self.function))} if self.function else {}

    def explain(self, show: Show) -> str:
        return self.cause
