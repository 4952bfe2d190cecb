"""The overloads of a statistic in floats: a float for one point, and an array for several."""

from collections.abc import Callable
from typing import Concatenate, ParamSpec, Protocol, TypeVar, cast, overload

from exactph.distributions.evaluation.signatures import Doubles, Points, Scalar

_Own = ParamSpec("_Own")
_Owner = TypeVar("_Owner")


class FloatStatistic(Protocol[_Own]):
    @overload
    def __call__(self, x: Scalar, /) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, x: Points, /) -> Doubles: ...
    @overload
    def __call__(self, *args: _Own.args, **kwargs: _Own.kwargs) -> "float | Doubles": ...


def in_floats(
    method: Callable[Concatenate[_Owner, _Own], "float | Doubles"],
) -> FloatStatistic[_Own]:
    """Tell type checkers of the overloads. The method stays as it is."""
    return cast("FloatStatistic[_Own]", method)
