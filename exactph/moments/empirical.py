"""Exact moments of a sample, in one pass and bounded memory."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import groupby, islice, repeat, zip_longest
from operator import mul
from typing import TYPE_CHECKING, Any

from flint import fmpq
from sympy import Expr

from exactph.arithmetic.numbers.rationals import from_fmpq, is_long, to_fmpq
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.doubles import nearest_quotient
from exactph.arithmetic.text.intake import exact, vector
from exactph.arithmetic.text.parsing import parse_rational
from exactph.arithmetic.text.streams import RationalStream
from exactph.errors import ArgumentError, NumberError
from exactph.moments.labels import check_sample_labels

if TYPE_CHECKING:
    from exactph.arithmetic.text.decimals import Decimals

_CHUNK = 16_384
_FEWEST = 1000  # a shorter list is not worth loading numpy for


def empirical_moments(
    values: Iterable[object],
    count: int,
    weights: Iterable[object] | None = None,
    observe: Callable[[Any], None] | None = None,
) -> tuple[Expr, ...]:
    """Return the means of the first `count` powers of the values, each counted by its weight.

    `observe` is shown the values as doubles, a chunk at a time.

    >>> empirical_moments([1, 0.5], 2, weights=[1, 2])
    (2/3, 1/2)
    """
    check_sample_labels(values)
    samples = vector(values, "the samples")
    pairs: Iterable[tuple[Any, Any]]
    if weights is not None:
        pairs = zip_longest(_chunks(samples), _chunks(vector(weights, "the weights")), fillvalue=())
    else:
        chunks = _blocks(samples) if isinstance(samples, RationalStream) else _chunks(samples)
        pairs = zip(chunks, repeat(None))
    totals, size = [fmpq(0)] * (count + 1), 0
    for chunk, shares in pairs:
        if shares is not None and len(shares) != len(chunk):
            more = "more" if len(shares) > len(chunk) else "fewer"
            raise ArgumentError(f"there are {more} weights than samples")
        sums = _sums_at_once(chunk, shares, count) or _sums(chunk, shares, count, size)
        totals = [total + part for total, part in zip(totals, sums, strict=True)]
        size += len(chunk)
        if observe:
            observe(_doubles(chunk))
    if not totals[0]:
        raise ArgumentError("every weight is 0" if size else "there are no samples")
    return tuple(from_fmpq(total / totals[0]) for total in totals[1:])


def _chunks(values: Any) -> Iterator[Any]:
    if hasattr(type(values), "__array_interface__"):
        return (values[start : start + _CHUNK] for start in range(0, len(values), _CHUNK))
    stream = iter(values)
    return iter(lambda: list(islice(stream, _CHUNK)), [])


def _blocks(stream: RationalStream) -> Iterator[Any]:
    for kind, parts in groupby(stream.parts(), type):
        if kind is fmpq:
            yield from _chunks(parts)
        else:
            yield from parts


def _doubles(chunk: Any) -> Any:
    if hasattr(chunk, "doubles"):
        return chunk.doubles()
    if getattr(chunk, "dtype", None) in (float, int):
        return chunk
    return [
        value if type(value) is float else nearest_quotient(*next(_ratios([value], "sample", 0)))
        for value in chunk
    ]


def _sums_at_once(values: Any, weights: Any, count: int) -> list[fmpq] | None:
    """Whatever is odd, or wrong, is left to `_sums`."""
    if (samples := _decimals(values)) is None:
        return None
    shares = None
    if weights is not None and (shares := _decimals(weights)) is None:
        return None
    from exactph.arithmetic.text.power_sums import power_sums

    return power_sums(samples, shares, count)


def _decimals(values: Any) -> "Decimals | None":
    if isinstance(values, list) and (len(values) < _FEWEST or set(map(type, values)) != {float}):
        return None
    import numpy as np

    from exactph.arithmetic.text.decimals import Decimals

    return values if isinstance(values, Decimals) else Decimals.of(np.asarray(values))


def _sums(values: Any, weights: Any, count: int, before: int) -> list[fmpq]:
    """Decimals share few denominators, so the powers are summed as integers, by denominator."""
    shares = repeat((1, 1)) if weights is None else _ratios(weights, "weight", before)
    groups: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for (top, bottom), (share, parts) in zip(_ratios(values, "sample", before), shares):  # noqa: B905
        groups[bottom, parts] += top, share
    totals = [fmpq(0)] * (count + 1)
    for (bottom, parts), members in groups.items():
        tops, terms = members[::2], members[1::2]
        for order in range(count + 1):
            totals[order] += fmpq(sum(terms), parts * bottom**order)
            if order < count:
                terms = list(map(mul, terms, tops))
    return totals


def _ratios(values: Iterable[Any], noun: str, before: int) -> Iterator[tuple[int, int]]:
    for place, value in enumerate(values, before + 1):
        number = value if type(value) is fmpq else _rational(value, f"{noun} {place}")
        top, bottom = int(number.numerator), int(number.denominator)
        if top < 0:
            shown = brief(from_fmpq(fmpq(top, bottom)))
            kind = "times" if noun == "sample" else "weights"
            raise NumberError(f"{noun} {place} is negative ({shown}); {kind} are 0 or more")
        yield top, bottom


def _rational(value: object, name: str) -> fmpq | Fraction:
    if type(value) is Fraction and not is_long(int(value.numerator), int(value.denominator)):
        return value
    if isinstance(value, float):
        return parse_rational(float.__repr__(value), name)
    number = exact(value, name)
    if not number.is_Rational:
        raise NumberError(f"{name} is irrational; samples must be rational numbers")
    return to_fmpq(number)
