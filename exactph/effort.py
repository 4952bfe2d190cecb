"""How hard a computation may try: the arguments `seed`, `budget` and `progress`."""

from concurrent.futures import Executor
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import TypedDict

from exactph.aliases import NumberLike
from exactph.arithmetic.numbers.budget import Progress, budgeted
from exactph.arithmetic.numbers.signs import sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.errors import ArgumentError

__all__ = [
    "Allowance",
    "Effort",
    "Progress",
    "check_executor",
    "check_progress",
    "checked_budget",
    "within",
]

_MOST_BUDGET = 1e6


@dataclass(frozen=True)
class Effort:
    """The budget counts trials, not seconds, so that a seed fixes the result. 1 is the default."""

    seed: int = 0
    budget: float = 1
    progress: Progress | None = None
    executor: Executor | None = None

    def part(self, place: int, parts: int) -> "Effort":
        """Report progress as that of one among equal parts."""
        return self.span(place / parts, (place + 1) / parts)

    def span(self, start: float, end: float) -> "Effort":
        """Report progress as that of the work between two shares."""
        if self.progress is None:
            return self
        return replace(
            self, progress=lambda step, done: self.report(step, start + done * (end - start))
        )

    def report(self, step: str, share: float) -> None:
        if self.progress is not None:
            self.progress(step, min(share, 1.0))


class Allowance(TypedDict, total=False):
    budget: NumberLike
    progress: Progress | None


def checked_budget(budget: object) -> float:
    value = exact(budget, "budget")
    if sign(value) < 0:
        raise ArgumentError(f"budget must be 0 or more, not {brief(value)}")
    return min(float(value), _MOST_BUDGET)


def check_progress(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise ArgumentError("progress must be a function of a text and a share from 0 to 1")


def check_executor(executor: object) -> None:
    if executor is not None and not isinstance(executor, Executor):
        hint = ": pass its .get_executor()" if hasattr(executor, "get_executor") else ""
        raise ArgumentError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}{hint}"
        )


def within(
    budget: NumberLike = 1, progress: Progress | None = None
) -> AbstractContextManager[None]:
    check_progress(progress)
    return budgeted(checked_budget(budget), progress)
