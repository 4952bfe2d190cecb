"""Matches of one order for neighbouring cells: each starts from the times of the one before."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly

from exactph.arithmetic.algebra.series import Series
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.matching.search.closing_rates import closing_transform, proper_form
from exactph.matching.search.group_times import Floats
from exactph.matching.search.time_conditions import TimeConditions

_STARTS = 12
_NEAR = 1e-4
_MARGINS = (1e-2, 3e-4, 1e-6, 1e-8)

# The terms m_k / k! of a transform, from k = 0, with mean 1.
Terms = tuple[fmpq, ...]


class Witness(NamedTuple):
    """What fixes a transform beside the moments: some times, and the numerator's open terms.

    `point` has all times and ratios in floats, as `TimeConditions` lists them. It was sought
    `margin` inside those conditions.
    """

    order: int
    fixed: list[fmpq]
    ratios: list[fmpq]
    point: Floats
    margin: float

    def transform(self, terms: Terms) -> tuple[fmpq_poly, fmpq_poly] | None:
        series = Series([from_fmpq(term) for term in terms])
        if parts := closing_transform(series, self.fixed, self.order):
            for k, ratio in enumerate(self.ratios, len(terms)):
                parts[0][k] = parts[1][k] * ratio
        return parts

    def continued(self, terms: Terms) -> tuple[fmpq, "Witness"]:
        """Return the next term of this match, and the match as a start for one term more."""
        parts = self.transform(terms)
        assert parts is not None
        following = (parts[0] - parts[1] * fmpq_poly(list(terms)))[len(terms)]
        point = np.delete(self.point, self.order) if self.ratios else self.point
        return following, self._replace(point=point)

    def proves(self, terms: Terms) -> bool:
        """Tell whether the transform with these terms is that of a proper CF1."""
        parts = self.transform(terms)
        return parts is not None and proper_form(*parts, discrete=False) is not None


def find_witness(
    terms: Terms, order: int, near: Witness | None, chance: np.random.Generator | None
) -> Witness | None:
    """Descend from a neighbour's times, and with `chance` from random ones, and prove the end."""
    if 2 * order < len(terms):
        return None
    starts = [near.point] if near else []
    if chance:
        starts += list(_starts(terms, order, chance))
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        conditions = TimeConditions(terms, starts[0][:order], fmpq(0))
        point, distance = conditions.descended(np.array(starts))
        for margin in _MARGINS if distance < _NEAR else ():
            if near and not chance and margin > near.margin:
                continue
            inner, distance = conditions.descended(point[None], margin)
            if margin / 2 < distance < margin:  # as where a rare phase cannot be made less rare
                inner, distance = conditions.descended(inner[None])
            if distance < margin and (found := _rounded(inner, margin, order, terms)).proves(terms):
                return found
    return None


def _starts(terms: Terms, order: int, chance: np.random.Generator) -> Floats:
    count, shape = len(terms) - 1, (_STARTS, order)
    crowd = chance.integers(1, order + 1, (_STARTS, 1))  # the number of slow phases
    high = math.log(terms[-1] / terms[-2]) - np.log((count + crowd - 1) / count)
    low = -math.log(order) - chance.uniform(0, 3, (_STARTS, 1))
    shares = chance.random(shape) ** chance.uniform(0.3, 2, (_STARTS, 1))
    shares[:, -1] = 0
    times = np.sort(high + (low - high) * shares)
    times[1::3, -1] += chance.uniform(0, 5, len(times[1::3]))  # a rare slow phase
    times[0] = np.median(times, axis=0)
    return np.hstack([times, chance.random((_STARTS, max(order - len(terms), 0))) ** 8])


def _rounded(point: Floats, margin: float, order: int, terms: Terms) -> Witness:
    """Leave the times that lie farthest apart to the moments, since near ones may turn complex."""
    logs, gaps = point[:order], np.full(order, np.inf)
    is_fixed = np.ones(order, bool)
    for _ in range(len(terms) - order):
        place = order - 1 - int(np.where(is_fixed, gaps, -1)[::-1].argmax())
        is_fixed[place], gaps = False, np.minimum(gaps, abs(logs - logs[place]))
    fixed, ratios = (
        [fmpq(*value.as_integer_ratio()) for value in values]
        for values in (np.exp(logs[is_fixed]), point[order:])
    )
    return Witness(order, fixed, ratios, point, margin)
