"""The arguments of distribution functions: exact numbers, infinities, and arrays of them."""

import math
import sys
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import sympy
from sympy import Expr, S

from exactph.arithmetic.numbers.signs import known_sign
from exactph.arithmetic.text.arrays import plain
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.doubles import nearest_double
from exactph.arithmetic.text.intake import exact, float_bits, is_sequence
from exactph.errors import ArgumentError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_INFINITIES = {"inf": S.Infinity, "infinity": S.Infinity, "oo": S.Infinity}


def point(value: Any, name: str) -> Expr:
    """Read a number, a formula in symbols, or an infinity."""
    if getattr(value, "ndim", None) == 0 and hasattr(value, "__array__"):
        value = plain(value)[()]
    if isinstance(value, str | Decimal):
        text = str(value).strip().lower()
        if (word := text[text.startswith(("+", "-")) :]) in _INFINITIES:
            return -_INFINITIES[word] if text[0] == "-" else _INFINITIES[word]
    elif isinstance(value, sympy.Basic):
        if value is S.Infinity or value is S.NegativeInfinity:
            return value
    elif float_bits(value) and value in (math.inf, -math.inf):
        return S.Infinity if value > 0 else S.NegativeInfinity
    return exact(value, name, symbols=True)


def check_probability(q: Expr) -> None:
    if q.is_infinite or known_sign(q) == -1 or known_sign(q - 1) == 1:
        shown = q if q.is_infinite else brief(q)
        raise ArgumentError(f"q is {shown}; a probability lies between 0 and 1")


def as_array(given: Any, name: str) -> Any:
    """Return doubles where they say what was given, and otherwise an array of exact points."""
    import numpy as np

    given = _plain_rows(given)
    try:
        array = np.asarray(given, dtype=None if hasattr(given, "dtype") else object)
    except ValueError:
        raise ArgumentError(f"{name} is ragged: its rows differ in length") from None
    if array.dtype == object and all(map(_is_double, array.flat)):
        array = array.astype(float)
    if array.dtype.kind == "f" and array.itemsize < 8:
        array = array.astype(str).astype(float)  # the shortest decimal
    elif array.dtype.kind in "iu" and (abs(array.astype(float)) < 2**53).all():
        array = array.astype(float)
    if array.dtype != float:
        return exact_points(array, name)
    if np.isnan(array).any():
        exact(math.nan, name)
    return array


def _plain_rows(given: Any) -> Any:
    """Arrays within lists become lists too, as numpy would drop their masks and units."""
    if isinstance(given, sympy.MatrixBase):
        return given.tolist()
    if hasattr(given := plain(given), "dtype") or not is_sequence(given):
        return given
    return [row if type(row) in (int, float) else _listed(row) for row in given]


def _listed(row: Any) -> Any:
    row = _plain_rows(row)
    return [_listed(entry) for entry in row] if getattr(row, "ndim", 0) else row


def _is_double(x: object) -> bool:
    return isinstance(x, float) or (type(x) is int and abs(x) <= 2**53)


def exact_points(array: "NDArray[np.generic]", name: str) -> "NDArray[np.object_]":
    import numpy as np

    return np.array([point(x, name) for x in array.flat], dtype=object).reshape(array.shape)


def standing_double(x: Expr, must_be_equal: bool) -> float | None:
    """Return the double that may stand for a point, if there is one."""
    near = nearest_double(x)
    if math.isinf(near):
        return near if x.is_infinite else None
    if must_be_equal or abs(near) < sys.float_info.min:
        return near if exact(near) == x else None
    return near
