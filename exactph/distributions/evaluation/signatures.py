"""What type checkers know of a function whose result depends on `digits=`, `exact=` and shape.

Each decorator leaves its method as it is. A call that no overload covers has the method's own type.
"""

# Text is one number, though it can be iterated over like an array.
# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import (
    TYPE_CHECKING,
    Concatenate,
    Literal,
    ParamSpec,
    Protocol,
    Self,
    TypeAlias,
    TypeVar,
    Unpack,
    cast,
    overload,
)

from mpmath import mpf
from sympy import Expr

from exactph.aliases import NumberLike
from exactph.arithmetic.numbers.certified_float import CertifiedFloat
from exactph.effort import Allowance

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class _HashableReal(Protocol):
    """An array has `__float__` too, but no hash."""

    def __float__(self) -> float: ...
    def __hash__(self) -> int: ...


Scalar: TypeAlias = str | _HashableReal
Points: TypeAlias = Iterable["NumberLike | Points"]
Argument: TypeAlias = "NumberLike | Points"
Certified: TypeAlias = CertifiedFloat | mpf  # an infinity is a plain `mpf`
Doubles: TypeAlias = "NDArray[np.float64]"
Objects: TypeAlias = "NDArray[np.object_]"
Result: TypeAlias = "float | Expr | Certified | Doubles | Objects"

_Own = ParamSpec("_Own")
_Owner = TypeVar("_Owner")


class _Method(Protocol):
    @overload
    def __get__(self, instance: None, owner: type, /) -> Callable[..., Result]: ...
    @overload
    def __get__(self, instance: object, owner: type, /) -> Self: ...


class Pointwise(_Method, Protocol[_Own]):
    @overload
    def __call__(self, x: Scalar, /, **allowance: Unpack[Allowance]) -> float: ...
    @overload
    def __call__(self, x: Scalar, /, *, digits: int, **rest: Unpack[Allowance]) -> Certified: ...
    @overload
    def __call__(
        self, x: Scalar, /, *, exact: Literal[True], **allowance: Unpack[Allowance]
    ) -> Expr: ...
    @overload
    def __call__(self, x: Points, /, **allowance: Unpack[Allowance]) -> Doubles: ...
    @overload
    def __call__(self, x: Points, /, *, digits: int, **rest: Unpack[Allowance]) -> Objects: ...
    @overload
    def __call__(
        self, x: Points, /, *, exact: Literal[True], **allowance: Unpack[Allowance]
    ) -> Objects: ...
    @overload
    def __call__(self, *args: _Own.args, **kwargs: _Own.kwargs) -> Result: ...


class IntervalFunction(_Method, Protocol[_Own]):
    @overload
    def __call__(self, a: Scalar, b: Scalar) -> float: ...
    @overload
    def __call__(self, a: Scalar, b: Scalar, *, digits: int) -> Certified: ...
    @overload
    def __call__(self, a: Scalar, b: Scalar, *, exact: Literal[True]) -> Expr: ...
    @overload
    def __call__(self, a: Argument, b: Argument) -> Doubles: ...
    @overload
    def __call__(self, *args: _Own.args, **kwargs: _Own.kwargs) -> Result: ...


class LossFunction(_Method, Protocol[_Own]):
    @overload
    def __call__(self, x: Scalar, order: int = 1) -> float: ...
    @overload
    def __call__(self, x: Scalar, order: int = 1, *, digits: int) -> Certified: ...
    @overload
    def __call__(self, x: Scalar, order: int = 1, *, exact: Literal[True]) -> Expr: ...
    @overload
    def __call__(self, x: Points, order: int = 1) -> Doubles: ...
    @overload
    def __call__(self, *args: _Own.args, **kwargs: _Own.kwargs) -> Result: ...


class TransformFunction(_Method, Protocol[_Own]):
    @overload
    def __call__(self, x: Scalar, /) -> Expr: ...
    @overload
    def __call__(self, x: Scalar, /, *, digits: int) -> Certified: ...
    @overload
    def __call__(self, x: Points, /) -> Doubles: ...
    @overload
    def __call__(self, x: Points, /, *, digits: int) -> Objects: ...
    @overload
    def __call__(self, *args: _Own.args, **kwargs: _Own.kwargs) -> Result: ...


def pointwise(method: Callable[Concatenate[_Owner, _Own], Result]) -> Pointwise[_Own]:
    return cast("Pointwise[_Own]", method)


def on_intervals(method: Callable[Concatenate[_Owner, _Own], Result]) -> IntervalFunction[_Own]:
    return cast("IntervalFunction[_Own]", method)


def loss_function(method: Callable[Concatenate[_Owner, _Own], Result]) -> LossFunction[_Own]:
    return cast("LossFunction[_Own]", method)


def transform(method: Callable[Concatenate[_Owner, _Own], Result]) -> TransformFunction[_Own]:
    return cast("TransformFunction[_Own]", method)
