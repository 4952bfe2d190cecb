"""What a law with a density must offer, and the types of its functions."""

from collections.abc import Callable
from typing import Protocol, SupportsFloat, cast, overload

from exactph.aliases import VectorLike
from exactph.fitting.sample import Floats


class HasDensity(Protocol):
    """An object with a `pdf`, such as a scipy distribution."""

    @property
    def pdf(self) -> Callable[..., object]: ...


class HasMoments(HasDensity, Protocol):
    def moment(self, order: int, /) -> SupportsFloat: ...


# Text is iterable and an array has `__float__`, so the order of the overloads matters.
class OfTime(Protocol):
    @overload
    def __call__(self, x: str) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, x: VectorLike) -> Floats: ...
    @overload
    def __call__(self, x: SupportsFloat) -> float: ...


class OfProbability(Protocol):
    @overload
    def __call__(self, q: str) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, q: VectorLike) -> Floats: ...
    @overload
    def __call__(self, q: SupportsFloat) -> float: ...


def of_time(method: Callable[..., float | Floats]) -> OfTime:
    """Tell a type checker that a number gives a float, and an array an array."""
    return cast(OfTime, method)


def of_probability(method: Callable[..., float | Floats]) -> OfProbability:
    """As `of_time`, for an argument named `q`."""
    return cast(OfProbability, method)
