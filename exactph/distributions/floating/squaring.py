"""Dense evaluation from the transition matrices over 1, 2, 4, ... units of time.

Only non-negative numbers are added and multiplied, so every entry keeps its relative accuracy
(Xue and Ye, "Computing exponentials of essentially non-negative matrices entrywise to high
relative accuracy"). Each square is rescaled to rows that sum to 1. Without that the rounding
error of a row's sum would double with every square, and swamp the slow rates of a stiff chain.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, arb_mat

from exactph.arithmetic.numbers.balls import accuracy, working_precision
from exactph.distributions.floating.chain import BITS, Reading, UniformisedChain
from exactph.distributions.floating.wide import Floats, Wide, batches

# An array of floats or a `Wide`: the algorithm is the same for both.
Array = Any

_BATCH = 1 << 18
_EXTRA_TERMS = 22
_TERMS_IN_FLOATS = 180  # 1/k! underflows before this
_UNDERFLOW_EXPONENT = -980
_MOST_CANCELLATION = 2.0**10
_MOST_BITS = 1 << 14


class Squaring:
    """Evaluates in floats, then again in wide floats where underflow may have mattered."""

    def __init__(self, chain: UniformisedChain) -> None:
        self._chain = chain

    def read(self, reading: Reading, y: Floats, least: float) -> Wide:
        """Evaluate at the times y. Values below 2^least need no accuracy; NaN means failure."""
        unit = self._chain.column(reading).exponent.max()
        return self._checked(lambda flow, at: flow.read(reading, y[at]), y, unit, least)

    def between(self, y: Floats, width: Floats) -> Wide:
        """Return the probability of absorption in (y, y + width]."""
        return self._checked(lambda flow, at: flow.between(y[at], width[at]), y + width, 0, -np.inf)

    def _checked(
        self, compute: Callable[["_FloatFlow", Any], Wide], y: Floats, unit: float, least: float
    ) -> Wide:
        values = Wide.of(np.zeros(len(y)))
        for part in batches(len(y), _BATCH // self._chain.size):
            at = np.arange(*part.indices(len(y)))
            if not self._chain.markovian:
                found, bound = (compute(flow, part) for flow in self._signed)
                found.mantissa[(bound / abs(found)).floats() > _MOST_CANCELLATION] = np.nan
                values[part] = found
                continue
            values[part] = found = compute(self._plain, part)
            floor = np.log2(1 + y[part]) + (unit + _UNDERFLOW_EXPONENT)
            if len(at := at[(found.exponent < floor) & (floor > least)]):
                values[at] = compute(self._wide, at)
        return values

    @cached_property
    def _plain(self) -> "_FloatFlow":
        terms = min(self._chain.size + _EXTRA_TERMS, _TERMS_IN_FLOATS)
        return _FloatFlow(self._chain, Wide.floats, terms)

    @cached_property
    def _wide(self) -> "_FloatFlow":
        return _FloatFlow(self._chain, lambda values: values, self._chain.size + _EXTRA_TERMS)

    @cached_property
    def _signed(self) -> list["_FloatFlow"]:
        """The flow of a signed pair, and that of its absolute values, which bounds the error."""
        terms, powers = self._chain.size + 2 * _EXTRA_TERMS, _BallPowers(self._chain)
        return [
            _FloatFlow(self._chain, view, terms, powers) for view in (lambda values: values, abs)
        ]


class _FloatFlow:
    """Moves row vectors forward in time, in the arithmetic that `view` converts to."""

    def __init__(
        self,
        chain: UniformisedChain,
        view: Callable[[Wide], Array],
        terms: int,
        given: Callable[[int], Wide] | None = None,
    ) -> None:
        self._chain, self._view, self._given = chain, view, given
        self._terms = 0 if chain.discrete else terms
        self._step = view(chain.matrix())
        self._start = view(chain.start.reshape(1, -1))
        self._powers: dict[int, Array] = {}
        self._series: dict[Reading, tuple[Array, float]] = {}

    def read(self, reading: Reading, y: Floats) -> Wide:
        """Jump to each whole time once, and cover the fractions by a Taylor polynomial."""
        whole = np.floor(y)
        anchors, anchor = np.unique(whole, return_inverse=True)
        series, unit = self._taylor_columns(reading)
        coefficients = series @ self._jump(self._starts(len(anchors)), anchors).transpose()
        fraction = y - whole
        values = coefficients[self._terms][anchor]
        for k in reversed(range(self._terms)):
            values = values * fraction + coefficients[k][anchor]
        return _widened(values * np.exp(-fraction), unit)

    def between(self, y: Floats, width: Floats) -> Wide:
        alive = np.arange(self._chain.size) < self._chain.size - 1
        states = self._advance(self._starts(len(y)), y) * (1.0 * alive)
        return _widened(self._advance(states, width)[:, -1], 0)

    def _starts(self, count: int) -> Array:
        return self._start[np.zeros(count, dtype=np.intp)]

    def _taylor_columns(self, reading: Reading) -> tuple[Array, float]:
        """Return the rows P^k v / k!, in units of a power of two, and that power."""
        if reading not in self._series:
            column = self._chain.column(reading)
            unit = float(np.nan_to_num(column.exponent.max(), neginf=0))
            term = self._view(Wide(column.mantissa, column.exponent - unit).reshape(1, -1))
            series = term[np.zeros(self._terms + 1, dtype=np.intp)]
            for k in range(1, self._terms + 1):
                series[k : k + 1] = term = (term @ self._step.transpose()) * (1 / k)
            self._series[reading] = series, unit
        return self._series[reading]

    def _advance(self, states: Array, y: Floats) -> Array:
        whole = np.floor(y)
        return self._drift(self._jump(states, whole), (y - whole)[:, None])

    def _drift(self, states: Array, fraction: Floats) -> Array:
        """Advance by at most one unit of time, by Horner's rule."""
        total = states
        for k in range(self._terms, 0, -1):
            total = states + (total @ self._step) * (fraction / k)
        return total * np.exp(-fraction)

    def _jump(self, states: Array, whole: Floats) -> Array:
        """Advance in place by whole times, one binary digit after another."""
        rest = whole.copy()
        for level in reversed(range(int(whole.max()).bit_length())):
            if len(at := np.flatnonzero(rest >= 2.0**level)):
                states[at] = states[at] @ self._power(level)
                rest[at] -= 2.0**level
        return states

    def _power(self, level: int) -> Array:
        """Return the transition matrix over 2^level units of time."""
        powers = self._powers
        for k in range(len(powers), level + 1):
            if self._given:
                powers[k] = self._view(self._given(k))
                continue
            power = powers[k - 1] @ powers[k - 1] if k else self._unit_step()
            powers[k] = power / power.sum(1)[:, None]
        return powers[level]

    def _unit_step(self) -> Array:
        if self._chain.discrete:
            return self._step
        return self._drift(self._view(Wide.of(np.eye(self._chain.size))), np.ones((1, 1)))


class _BallPowers:
    """The transition matrices of a signed pair, squared in balls because they may cancel."""

    def __init__(self, chain: UniformisedChain) -> None:
        self._chain = chain
        self._known: tuple[int, list[arb_mat]] = (4 * BITS, [])

    def __call__(self, level: int) -> Wide:
        bits, powers = self._known
        while True:
            with working_precision(bits):
                powers = list(powers) or [self._unit_step(bits)]
                while len(powers) <= level:
                    powers.append(powers[-1] * powers[-1])
                rows = powers[level].tolist()
                sharp = all(map(_is_sharp, (row[:-1] for row in rows)))
            if sharp or bits >= _MOST_BITS:
                break
            bits, powers = 2 * bits, []
        self._known = bits, powers
        power = Wide.of_balls(ball for row in rows for ball in row).reshape(len(rows), -1)
        return power if sharp else power * np.nan

    def _unit_step(self, bits: int) -> arb_mat:
        step = self._chain.ball_matrix(bits)
        if self._chain.discrete:
            return step
        power = step.exp() * arb(-1).exp()
        # The ball exponential blurs zeros, whose radii would outlast the entries that decay.
        reached = np.eye(self._chain.size) + (self._chain.matrix().mantissa != 0)
        for _ in range(self._chain.size.bit_length()):
            reached = np.sign(reached @ reached)
        for i, j in np.argwhere(reached == 0).tolist():
            power[i, j] = 0
        return power


def _is_sharp(row: list[arb]) -> bool:
    """Whether the radii of a row are negligible beside its entries."""
    return accuracy(sum(map(abs, row), arb(0))) >= 2 * BITS


def _widened(values: Array, unit: float) -> Wide:
    if isinstance(values, Wide):
        return Wide(values.mantissa, values.exponent + unit)
    return Wide.of(values, unit)
