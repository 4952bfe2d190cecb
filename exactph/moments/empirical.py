"""Exact moments of a sample, in one pass and bounded memory."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from operator import mul

from flint import fmpq
from sympy import Expr

from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import entries, exact
from exactph.arithmetic.text.parsing import parse_rational
from exactph.errors import ArgumentError, NumberError
from exactph.moments.labels import check_sample_labels

_CHUNK = 16_384


def empirical_moments(values: Iterable[object], count: int) -> tuple[Expr, ...]:
    """Return the means of the first `count` powers of the values.

    Decimals share few denominators, so the powers are summed as integers, by denominator.
    """
    check_sample_labels(values)
    totals = [fmpq(0)] * count
    stream = enumerate(entries(values, "the samples"), 1)
    size = 0
    while True:
        groups: defaultdict[int, list[int]] = defaultdict(list)
        for size, value in islice(stream, _CHUNK):
            sample = value if type(value) is fmpq else _rational(value, size)
            if sample < 0:
                shown = brief(from_fmpq(sample))
                raise NumberError(f"sample {size} is negative ({shown}); times are 0 or more")
            groups[int(sample.q)].append(int(sample.p))
        if not groups:
            break
        chunk = [fmpq(0)] * count
        for bottom, tops in groups.items():
            powers = tops
            for order in range(1, count + 1):
                chunk[order - 1] += fmpq(sum(powers), bottom**order)
                if order < count:
                    powers = list(map(mul, powers, tops))
        totals = [total + part for total, part in zip(totals, chunk, strict=True)]
    if not size:
        raise ArgumentError("there are no samples")
    return tuple(from_fmpq(total / size) for total in totals)


def _rational(value: object, place: int) -> fmpq:
    name = f"sample {place}"
    if isinstance(value, float):
        return parse_rational(float.__repr__(value), name)
    number = exact(value, name)
    if not number.is_Rational:
        raise NumberError(f"{name} is irrational; samples must be rational numbers")
    return to_fmpq(number)
