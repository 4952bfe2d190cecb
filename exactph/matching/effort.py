"""How hard a search may try."""

from collections.abc import Callable
from dataclasses import dataclass

from exactph.errors import ArgumentError

# Called with a few words on what the search is doing, and the share of its budget that is spent.
Progress = Callable[[str, float], None]


def check_progress(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise ArgumentError("progress must be a function of a text and a share from 0 to 1")


@dataclass(frozen=True)
class Effort:
    """The budget counts trials, not seconds, so that a seed fixes the result. 1 is the default."""

    seed: int = 0
    budget: float = 1
    progress: Progress | None = None

    def report(self, step: str, share: float) -> None:
        if self.progress is not None:
            self.progress(step, min(share, 1.0))
