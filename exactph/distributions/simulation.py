"""Draws from a Markov chain, all of them advanced together (after Neuts and Pagano)."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from exactph.arithmetic.text.doubles import nearest_double
from exactph.distributions.representation.pair import Representation

Floats = NDArray[np.float64]

_BATCH = 1 << 15  # draws that advance together; their arrays stay in the processor's cache
_PATIENCE = 512  # jumps after which most draws of a cyclic chain should have ended


class Walker:
    """The embedded jump chain. Stage `order` is the start, and a draw ends on reaching it again.

    A run of phases with one rate is crossed in one stage, by one gamma or negative binomial draw.
    """

    def __init__(self, pair: Representation, discrete: bool) -> None:
        value = cache(nearest_double)
        self._discrete, self._order = discrete, pair.order
        self._rates = np.array([value(rate) for rate in pair.rates])
        self._lengths = np.ones(pair.order)
        ways = [
            {j: value(v) for j, v in row.items() if j != i} | {pair.order: value(pair.exits[i])}
            for i, row in enumerate(pair.rows)
        ]
        for i in reversed(range(pair.order - 1)):
            onward = [j for j, weight in ways[i].items() if weight]
            if onward == [i + 1] and pair.rates[i] == pair.rates[i + 1]:
                ways[i], self._lengths[i] = ways[i + 1], self._lengths[i + 1] + 1
        ways.append(dict(enumerate(map(value, (*pair.alpha, pair.mass_at_zero)))))
        self._has_runs = self._lengths.max() > 1
        self.is_practical = bool(np.all(np.isfinite(self._rates) & (self._rates > 1e-300)))
        if discrete:  # numpy's counts overflow
            self.is_practical &= bool(np.all(self._rates > 1e-13))
        if self.is_practical:
            self._tabulate([{j: w for j, w in way.items() if w} for way in ways])
            self.is_practical = pair.acyclic_order is not None or self._ends_soon()

    def _tabulate(self, ways: list[dict[int, float]]) -> None:
        """Build Walker's alias tables: a slot leads to its own target or to its alias."""
        self._widths = np.array([len(way) for way in ways])
        self._starts = np.cumsum(self._widths) - self._widths
        self._targets = np.array([j for way in ways for j in way])
        self._chances = np.array(
            [w / total for way in ways if (total := sum(way.values())) for w in way.values()]
        )
        self._keep = self._chances * np.repeat(self._widths, self._widths)
        self._aliases = self._targets.copy()
        for start, width in zip(self._starts, self._widths, strict=True):
            slots = range(start, start + width)
            large = [slot for slot in slots if self._keep[slot] >= 1]
            small = [slot for slot in slots if self._keep[slot] < 1]
            while small and large:
                slot, giver = small.pop(), large[-1]
                self._aliases[slot] = self._targets[giver]
                self._keep[giver] -= 1 - self._keep[slot]
                if self._keep[giver] < 1:
                    small.append(large.pop())

    def _ends_soon(self) -> bool:
        """Tell whether from every phase at least half the draws end within a few hundred jumps."""
        running = np.ones(self._order + 1)
        for _ in range(_PATIENCE + self._order):
            running[-1] = 0
            if running.max() < 0.5:
                return True
            running = np.add.reduceat(self._chances * running[self._targets], self._starts)
        return False

    def draw(self, count: int, generator: np.random.Generator) -> Floats:
        times = np.zeros(count)
        for start in range(0, count, _BATCH):
            self._fill(times[start : start + _BATCH], generator)
        return times

    def _fill(self, times: Floats, generator: np.random.Generator) -> None:
        draws = np.arange(len(times))
        stages = np.full(len(times), self._order)
        while True:
            spot = generator.random(len(stages)) * self._widths[stages]
            whole = spot.astype(np.intp)
            slots = self._starts[stages] + whole
            stages = np.where(
                spot - whole < self._keep[slots], self._targets[slots], self._aliases[slots]
            )
            running = stages != self._order
            draws, stages = draws[running], stages[running]
            if not len(draws):
                return
            times[draws] += self._stays(stages, generator)

    def _stays(self, stages: NDArray[np.intp], generator: np.random.Generator) -> Floats:
        rates = self._rates[stages]
        if self._discrete:
            return self._lengths[stages] + generator.negative_binomial(self._lengths[stages], rates)
        if self._has_runs:
            return generator.standard_gamma(self._lengths[stages]) / rates
        return generator.standard_exponential(len(stages)) / rates
