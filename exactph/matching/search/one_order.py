"""The search at one small order, whose trials depend on nothing but the moments and the seed."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import product

import numpy as np
from flint import fmpq, fmpq_poly

from exactph.arithmetic.algebra.series import Series
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.shortest import simplest_between
from exactph.effort import Effort
from exactph.forms.cf1 import CF1
from exactph.matching.search.borders import groupings, refined
from exactph.matching.search.closing_rates import denominator, proper_form, with_closing_rates
from exactph.matching.search.group_times import Floats
from exactph.matching.search.time_conditions import TimeConditions

_ROUNDS = 4
_STARTS = 12
_NEAR = 1e-4
_REFINED = 1e-18
_MARGINS = (1e-2, 1e-4, 1e-6, 1e-8)
_THIN_MARGINS = (1e-10, 1e-14, 1e-25)
_BORDER_DIGITS = (6, 12, 36, 80, 170)
_DIGITS = (1, 2, 3, 4, 6, 9, 13, 20, 40)


class OrderSearch:
    """Rounds of descents from random times. Time is in units of the mean."""

    def __init__(self, series: Series, discrete: bool, order: int) -> None:
        self._series, self._discrete, self._order = series, discrete, order
        terms = series.numbers()
        self._unit = terms[1]
        self._terms = [term / self._unit**k for k, term in enumerate(terms)]
        self._fastest = 1 / self._unit if discrete else fmpq(0)

    def run(self, effort: Effort) -> CF1 | None:
        chance = np.random.default_rng([effort.seed, self._order])
        rounds, best = round(_ROUNDS * effort.budget), None
        for turn in range(rounds):
            effort.report(f"trying {self._order} phases", turn / rounds)
            with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
                starts = self._starts(chance, best if turn % 2 else None)
                conditions = TimeConditions(self._terms, starts[0, : self._order], self._fastest)
                best, distance = conditions.descended(starts)
                if distance < _NEAR and (form := self._proved(conditions, best)):
                    return form
        return None

    def _starts(self, chance: np.random.Generator, best: Floats | None) -> Floats:
        """Draw times afresh, or some of the best point's. The first start is a typical one."""
        order, shape = self._order, (_STARTS, self._order)
        slow = math.log(float(self._terms[-1] / self._terms[-2]))
        low = -math.log(order) - chance.uniform(0, 3, (_STARTS, 1))
        if self._discrete:
            low = np.maximum(low, math.log(int(self._unit.q)) - math.log(int(self._unit.p)))
        # A sum of many like times has the ratio of terms that one slower time has.
        crowd = np.where(np.arange(_STARTS) % 2, chance.integers(1, order + 1, _STARTS), 1)[:, None]
        count = len(self._terms) - 1
        high = slow - np.log((count + crowd - 1) / count) + chance.normal(0, 0.2, (_STARTS, 1))
        times = high + (low - high) * chance.random(shape) ** chance.uniform(0.3, 2, (_STARTS, 1))
        times[:, -1:] = high
        if best is not None:
            kept = chance.random(shape) > 1.5 / order
            times = np.where(kept, best[:order] + chance.normal(0, 0.1, shape), times)
        times.sort()
        times[0] = np.median(times, axis=0)
        ratios = chance.random((_STARTS, max(order - 1 - count, 0))) ** 8
        return np.hstack([times, ratios])

    def _proved(self, conditions: TimeConditions, point: Floats) -> CF1 | None:
        """Move inside and round there. Where there is no room, look for a border."""
        for margin in _MARGINS:
            inner, distance = conditions.descended(point[None], margin)
            if distance < margin / 2:
                values = [*np.exp(inner[: self._order]), *inner[self._order :]]
                if form := self._rounded([fmpq(*value.as_integer_ratio()) for value in values]):
                    return form
        for groups in groupings(point, self._order):
            values, distance = refined(conditions, point, groups)
            if distance > _REFINED:
                continue
            if form := self._simplest(values, _BORDER_DIGITS):
                return form
            for margin in _THIN_MARGINS:
                values, distance = refined(conditions, point, groups, margin)
                if distance < margin / 2 and (form := self._rounded(values)):
                    return form
        return None

    def _rounded(self, values: list[fmpq]) -> CF1 | None:
        if self._order >= len(self._series):
            return self._simplest(values, _DIGITS)
        times = [from_fmpq(time * self._unit) for time in values]
        return with_closing_rates(self._series, times, self._discrete, _DIGITS)

    def _simplest(self, values: list[fmpq], digits: Sequence[int]) -> CF1 | None:
        """Try the simplest fractions that agree with all times and ratios to so many digits.

        The times may be simple in the moments' own unit, or as shares of the mean.
        """
        known = len(self._series)
        for length, scale in product(digits, (self._unit, fmpq(1))):
            radius, times = fmpq(1, 10**length), [time * scale for time in values[: self._order]]
            simple = (simplest_between(t - t * radius, t + t * radius) for t in times)
            bottom = denominator([time * self._unit / scale for time in simple])
            top = bottom.mul_low(fmpq_poly(self._series.numbers()), known)
            for k, ratio in enumerate(values[self._order :], known):
                top[k] = bottom[k] * simplest_between(ratio - radius, ratio + radius)
            if form := proper_form(top, bottom, self._discrete):
                return form
        return None
