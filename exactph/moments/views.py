"""The ways to state a sequence of moments, each with its conversions to and from raw moments.

In every view the first k values determine the first k raw moments.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from flint import arb, fmpq

from exactph.arithmetic.algebra.roots import square_root
from exactph.arithmetic.numbers.domains import Number, to_sympy
from exactph.arithmetic.numbers.signs import sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.errors import ArgumentError
from exactph.moments import conversions

Conversion = Callable[[Sequence[Number]], list[Number]]


class View(NamedTuple):
    to_raw: Conversion
    from_raw: Conversion


def _raw_from_central(values: Sequence[Number]) -> list[Number]:
    mean, *central = values
    return conversions.shifted([mean - mean, *central], mean)


def _central_from_raw(raw: Sequence[Number]) -> list[Number]:
    return [raw[0], *conversions.shifted(raw, -raw[0])[1:]]


def _reduced_from_raw(raw: Sequence[Number]) -> list[Number]:
    factorials = conversions.rising_factorials(1, len(raw))[1:]
    return [moment / factorial for moment, factorial in zip(raw, factorials, strict=True)]


def _root(value: Number) -> Number:
    return (
        value.nonnegative_part().sqrt() if isinstance(value, arb) else square_root(to_sympy(value))
    )


def _raw_from_shape(spread: str, values: Sequence[Number]) -> list[Number]:
    """Convert the mean, the measure of `spread`, the skewness and the excess kurtosis."""
    mean, *shape = (to_sympy(value) if isinstance(value, fmpq) else value for value in values)
    if not shape:
        return [mean]
    variance = shape[0] * shape[0] if spread in ("cv", "std") else shape[0]
    variance *= mean**2 if spread in ("cv", "scv") else 1
    cumulants = [mean, variance]
    if len(shape) > 1:
        cumulants.append(shape[1] * variance * _root(variance))
    if len(shape) > 2:
        cumulants.append(shape[2] * variance * variance)
    return conversions.raw_from_cumulants(cumulants)


def _shape_from_raw(spread: str, raw: Sequence[Number]) -> list[Number]:
    mean, *cumulants = conversions.cumulants_from_raw(raw)
    if not cumulants:
        return [mean]
    variance = cumulants[0]
    squared = variance / mean**2 if spread in ("cv", "scv") else variance
    shape = [mean, _root(squared) if spread in ("cv", "std") else squared]
    if len(cumulants) > 1:
        shape.append(cumulants[1] / variance / _root(variance))
    if len(cumulants) > 2:
        shape.append(cumulants[2] / variance**2)
    return shape


def shape_arguments(
    mean: object, spreads: Sequence[object], skewness: object, kurtosis: object
) -> tuple[str, dict[str, object]]:
    """Check the arguments of `Moments.from_mean`; return their view, and the values by name."""
    given = {name: value for name, value in zip(SPREADS, spreads, strict=True) if value is not None}
    if len(given) > 1:
        raise ArgumentError(f"give one measure of spread, not {' and '.join(given)}")
    if skewness is not None and not given:
        raise ArgumentError("the skewness needs a measure of spread: scv, cv, var or std")
    if kurtosis is not None and skewness is None:
        raise ArgumentError("the kurtosis needs the skewness, which sets the third moment")
    for name, value in {"the mean": mean, **given}.items():
        number, least = exact(value, name, symbols=True), int(name == "the mean")
        if not number.free_symbols and sign(number) < least:
            wanted = "positive" if least else "0 or more"
            raise ArgumentError(f"{name} is {brief(number)}; it must be {wanted}")
    named = {"the mean": mean, **given, "the skewness": skewness, "the kurtosis": kurtosis}
    return next(iter(given), "raw"), {k: v for k, v in named.items() if v is not None}


SPREADS = ("scv", "cv", "var", "std")
# The normalized and the central view start with the mean.
VIEWS = {
    "raw": View(list, list),
    "normalized": View(
        lambda values: conversions.raw_from_normalized(values[1:], values[0]),
        lambda raw: [raw[0], *conversions.normalized_from_raw(raw)],
    ),
    "reduced": View(conversions.raw_from_reduced, _reduced_from_raw),
    "factorial": View(conversions.raw_from_factorial, conversions.factorial_from_raw),
    "central": View(_raw_from_central, _central_from_raw),
    "cumulants": View(conversions.raw_from_cumulants, conversions.cumulants_from_raw),
    **{
        spread: View(partial(_raw_from_shape, spread), partial(_shape_from_raw, spread))
        for spread in SPREADS
    },
}
