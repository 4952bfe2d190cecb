"""The grid of rationals over two normalized moments, with the others fixed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sympy import Rational

from exactph.arithmetic.numbers.rationals import fraction_text
from exactph.arithmetic.numbers.signs import rounded
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.errors import ArgumentError, NumberError
from exactph.forms.unicyclic import FORMS
from exactph.limits import Limit
from exactph.regions.given import normalized_entries
from exactph.verdicts.family import Family

INFEASIBLE, UNDECIDED = "infeasible", "undecided"
POINTS = Limit(10_000, "points along an axis")
CELLS = Limit(25_000_000, "cells")
ORDERS = Limit(100, "phases in a map")
_ORDER_FOR_THREE_MOMENTS = 8


@dataclass(frozen=True)
class Axis:
    """Evenly spaced values of the normalized moment n_k, with both ends among them."""

    k: int
    low: Rational
    high: Rational
    count: int

    @property
    def name(self) -> str:
        return f"n{self.k}"

    @property
    def step(self) -> Rational:
        return (self.high - self.low) / (self.count - 1)

    @property
    def digits(self) -> int:
        """Significant digits that place every value to a thousandth of a step."""
        return rounded(max(-self.low, self.high) / self.step, 1).exponent + 5

    def values(self) -> tuple[Rational, ...]:
        step = self.step
        return tuple(self.low + index * step for index in range(self.count))


@dataclass(frozen=True)
class Grid:
    """`x` is the earlier of the two moments that vary. `fixed` pairs each other k with its n_k."""

    family: Family
    order: int
    x: Axis
    y: Axis
    fixed: tuple[tuple[int, Rational], ...]

    @property
    def moment_count(self) -> int:
        """The number of raw moments, the mean included."""
        return len(self.fixed) + 3

    @property
    def labels(self) -> tuple[str, ...]:
        """Every label that a cell might get."""
        if self.family.has_cycles:
            return (INFEASIBLE, *(form.value for form in FORMS))
        return (INFEASIBLE, *map(str, range(1, self.order + 1)), UNDECIDED)

    @property
    def request(self) -> dict[str, object]:
        """The arguments of `region` that ask for this grid, ready for JSON."""
        normalized: dict[int, str | list[str]] = {
            k: fraction_text(value) for k, value in self.fixed
        }
        for axis in (self.x, self.y):
            normalized[axis.k] = [fraction_text(axis.low), fraction_text(axis.high)]
        return {
            "family": self.family.value,
            "order": self.order,
            "normalized": [normalized[k] for k in sorted(normalized)],
            "size": [self.x.count, self.y.count],
        }


def grid_of(normalized: Iterable[object], name: str, order: int | None, size: object) -> Grid:
    """Check a request."""
    family = Family.named(name, (Family.APH, Family.PH))
    entries = dict(enumerate(normalized_entries(normalized), 2))
    ranges = [k for k, entry in entries.items() if _is_several(entry)]
    if len(ranges) != 2:
        raise ArgumentError(
            f"exactly two of n2, n3, ... must be ranges, not {len(ranges)}; "
            "write a range as (low, high), or on the command line as LOW:HIGH"
        )
    x, y = (_axis(k, entries[k], count) for k, count in zip(ranges, _counts(size), strict=True))
    fixed = tuple((k, _rational(v, f"n{k}")) for k, v in entries.items() if k not in ranges)
    return Grid(family, _order(family, order, len(entries) + 1), x, y, fixed)


def _order(family: Family, order: int | None, moment_count: int) -> int:
    default = _ORDER_FOR_THREE_MOMENTS if moment_count == 3 else moment_count // 2 + 1
    most = ORDERS.check(default if order is None else order, "order")
    if family.has_cycles and moment_count != 5:
        raise ArgumentError(f"a map of PH(3) forms needs n2 to n5, not n2 to n{moment_count}")
    if family.has_cycles and most != 3:
        raise ArgumentError(f"a map of PH forms is for order 3, not {most}")
    return most


def _is_several(entry: object) -> bool:
    return isinstance(entry, tuple | list) or getattr(entry, "ndim", 0) == 1


def _counts(size: Any) -> list[int]:
    sides = size if _is_several(size) else (size, size)
    if len(sides) != 2:
        raise ArgumentError(f"size must be one whole number or two, not {len(sides)}")
    counts = [POINTS.check(side, "size", least=2) for side in sides]
    CELLS.check(counts[0] * counts[1], "the size of the grid")
    return counts


def _axis(k: int, ends: Any, count: int) -> Axis:
    if len(ends) != 2:
        raise ArgumentError(f"the range of n{k} must have two ends, not {len(ends)}")
    low, high = (_rational(end, f"an end of the range of n{k}") for end in ends)
    if low >= high:
        raise ArgumentError(
            f"the range of n{k} must rise, not run from {brief(low)} to {brief(high)}"
        )
    return Axis(k, low, high, count)


def _rational(value: object, name: str) -> Rational:
    number = exact(value, name)
    if not number.is_Rational:
        raise NumberError(f"{name} must be rational in a map: round it to the digits you need")
    return number
