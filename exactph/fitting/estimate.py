"""What an estimator is given and what it returns, and the rounding to short rationals."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from sympy import Expr, S

from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.effort import Progress, check_progress
from exactph.limits import whole_number

_DIGITS_KEPT = 6

if TYPE_CHECKING:
    import typing_extensions

    # The default, which `typing` has only from Python 3.13, makes a plain `Fit` a whole type.
    Fitted_co = typing_extensions.TypeVar(
        "Fitted_co", bound=PH | DPH, covariant=True, default=PH | DPH
    )
else:
    Fitted_co = TypeVar("Fitted_co", bound=PH | DPH, covariant=True)


@dataclass(frozen=True)
class Settings:
    """`tolerance` is the gain in log-likelihood per observation at which an iteration stops."""

    seed: int = 0
    max_iterations: int = 2000
    tolerance: float = 1e-8
    progress: Progress | None = None

    @staticmethod
    def of(seed: int, max_iterations: int, progress: Progress | None) -> "Settings":
        """Check the options that every fit takes."""
        check_progress(progress)
        return Settings(
            whole_number(seed, "seed", least=0),
            whole_number(max_iterations, "max_iterations"),
            progress=progress,
        )

    def report(self, step: str, share: float) -> None:
        if self.progress is not None:
            self.progress(step, share)


@dataclass(frozen=True)
class Estimate(Generic[Fitted_co]):
    """A fit to the positive part of a sample, already rounded and in the sample's unit.

    `history` is the log-likelihood in floats after each iteration of the run that won. `form` says
    what a search over shapes chose.
    """

    distribution: Fitted_co
    parameters: int
    history: tuple[float, ...]
    converged: bool
    form: str | None = None


def short(value: float | Expr) -> Expr:
    """Round to six significant digits, far inside the statistical error of a million samples."""
    if isinstance(value, Expr):
        return exact(brief(value, _DIGITS_KEPT))
    return exact(f"{value:.{_DIGITS_KEPT - 1}e}")


def short_probabilities(values: Iterable[float]) -> list[Expr]:
    """Round non-negative shares, keeping zeros, so that they sum to exactly 1."""
    shares = [max(float(value), 0) for value in values]
    rounded = [short(share / sum(shares)) for share in shares]
    largest = shares.index(max(shares))
    rounded[largest] += S.One - sum(rounded)
    return rounded
