"""The search for a point where a density is negative, which may end in a proof that none is."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import count, takewhile

from flint import acb, arb, fmpq

from exactph.arithmetic.algebra.series import integer_polynomial
from exactph.arithmetic.numbers.balls import (
    accuracy,
    magnitude,
    midpoint,
    precisions,
    working_precision,
)
from exactph.arithmetic.numbers.shortest import simplest_between
from exactph.errors import UndecidedError
from exactph.positivity.ball_modes import LEAST_BITS, MOST_BITS, Mode, Modes, slowest
from exactph.positivity.taylor_models import ScaledDensity

_INTERVALS_PER_POLE = 400
_CLEAR_BITS = 12
_FEW_TURNS_BITS = 6
_FIRST_STEPS = 64


def _leader(modes: list[Mode]) -> Mode:
    """Return the slowest mode; among equally slow ones, the real one."""
    first = slowest(modes)
    return next((mode for mode in modes if mode.is_real and mode.ties_with(first)), first)


def _far_exponents(start: int) -> Iterator[int]:
    """Yield exponents of two from `start`, ever further apart."""
    offsets = (k + k**3 // 1024 for k in count())
    return (start + offset for offset in takewhile(lambda k: k < MOST_BITS // 2, offsets))


class SignSearch:
    """For a density with stable poles that is positive for 0 < t <= 2^start."""

    def __init__(self, modes: Modes, start: int, bits: int) -> None:
        self._modes, self._start, self._bits = modes, start, bits
        self._densities: dict[int, ScaledDensity] = {}

    def run(self) -> fmpq | bool:
        """Return a point of negative density, or else whether it is proved positive for t > 0."""
        horizon = self._horizon()
        if horizon is not None:
            found = self._cover(horizon)
        else:
            found = next(filter(self._is_negative, self._probes()), False)
            if found is False and (found := self._cover(self._bulk())) is True:
                return False
        return found if isinstance(found, bool) else self._shortened(found)

    def _density(self, bits: int) -> ScaledDensity:
        if bits not in self._densities:
            reached, modes = self._modes.at(bits)
            self._densities[bits] = ScaledDensity(modes, _leader(modes), reached)
        return self._densities[bits]

    def _horizon(self) -> int | None:
        """Return where the tail starts. Rounding may put that many turns of a wave too late."""
        found = None
        for bits, modes in self._modes.sharpening(self._bits):
            if accuracy(self._density(bits).margin()) < _CLEAR_BITS:
                continue
            before, found = found, self._density(bits).horizon(self._start)
            speeds = [magnitude(mode.rate.imag) for mode in modes if not mode.is_real]
            if found is None or not speeds or found + max(speeds) <= _FEW_TURNS_BITS:
                break
            if found == before and bits >= 4 * LEAST_BITS:
                break
        return found

    def _bulk(self) -> int:
        """Return an exponent of two far beyond the time scale of every mode."""
        rate = slowest(self._modes.at(self._bits)[1]).rate.real
        return max(self._start + 1, 8 + self._modes.function.order.bit_length() - magnitude(rate))

    def _is_negative(self, t: fmpq) -> bool:
        for bits, _ in self._modes.sharpening(self._bits):
            if not (value := self._density(bits).at(t)).contains(0):
                return bool(value < 0)
        return False

    def _probes(self) -> Iterator[fmpq]:
        """Yield ever later times, each followed by the next trough of the slowest wave."""
        first = max(self._start, self._bulk() - 16)
        for exponent in _far_exponents(first):
            yield (t := fmpq(2) ** exponent)
            with suppress(UndecidedError):
                bits, modes = self._modes.at(max(self._bits, exponent - first + LEAST_BITS // 2))
                if waves := [mode for mode in modes if not mode.is_real]:
                    with working_precision(bits):
                        trough = _trough_after(slowest(waves), t)
                    if trough.is_finite() and trough > 0:
                        yield midpoint(trough)

    def _cover(self, end: int) -> fmpq | bool:
        """Halve the octaves up to 2^end, breadth first, so that no one point takes the budget."""
        radii = (fmpq(2) ** (exponent - 1) for exponent in range(self._start, end))
        pending = deque((3 * radius, radius, self._bits) for radius in radii)
        budget = _INTERVALS_PER_POLE * self._modes.function.order + 8 * min(len(pending), MOST_BITS)
        is_complete, most = True, self._most_bits()
        while pending and budget > 0:
            centre, radius, bits = pending.popleft()
            budget -= 1 + bits // 1024
            density = self._density(bits)
            if density.is_positive_around(centre, radius):
                continue
            value = density.at(centre)
            if value < 0:
                return centre
            if accuracy(value) >= _CLEAR_BITS:
                pending.extend((centre + side * radius / 2, radius / 2, bits) for side in (-1, 1))
            elif bits < most:
                pending.append((centre, radius, 2 * bits))
            else:
                is_complete = False
        return is_complete and not pending

    def _most_bits(self) -> int:
        """Return the precision at which to suspect a zero: short numbers seldom come nearer."""
        function = self._modes.function
        if not function.is_rational:
            return MOST_BITS // 4
        parts = (function.numerator, function.denominator)
        height = max(integer_polynomial(part).height_bits() for part in parts)
        return min(max(LEAST_BITS + 4 * (height + function.order), 2 * self._bits), MOST_BITS)

    def _shortened(self, t: fmpq) -> fmpq:
        """Return a simpler point nearby at which the density is negative too."""
        for bits in precisions(1, t.height_bits()):
            reach = t / 2**bits
            if self._is_negative(simple := simplest_between(t - reach, t + reach)):
                return simple
        return t


def _trough_after(wave: Mode, t: fmpq) -> arb:
    frequency, phase = wave.rate.imag, wave.weights[-1].mid().arg()
    turns = (frequency * t / (2 * arb.pi())).mid().ceil()
    return (phase + (2 * turns + 1) * arb.pi()) / frequency


def negative_step(modes: Modes) -> int | None:
    """Search for a k with P(X = k) < 0: at the first steps, on a widening grid, and in its dips."""
    order = modes.function.order

    @cache
    def height(k: int) -> arb:
        """Return the probability as a share of the sizes of its terms, or 0 where it is unclear."""
        for bits, found in modes.sharpening(min(k.bit_length() + 64, MOST_BITS)):
            with working_precision(bits):
                terms = [
                    weight * math.comb(k - 1, j) * (1 - mode.rate) ** (k - 1 - j)
                    for mode in found
                    for j, weight in enumerate(mode.weights[:k])
                    if j == k - 1 or mode.exact_real != 1 or not mode.is_real
                ]
                if not terms:
                    break
                share = sum(terms, acb(0)).real / sum(term.abs_upper() for term in terms)
            if accuracy(share) >= LEAST_BITS // 2:
                return share.mid()
        return arb(0)

    # The terms of the transform at infinity vanish, and so do as many probabilities.
    first = len(modes.function.denominator) - len(modes.function.numerator)
    grid = list(range(first, _FIRST_STEPS + 4 * order))
    bulk = 12 - magnitude(slowest(modes.at(LEAST_BITS)[1]).rate.real)
    while grid[-1].bit_length() < min(bulk, MOST_BITS // 16):
        grid.append(grid[-1] * 9 // 8)
    grid += [(1 << exponent) + 1 for exponent in _far_exponents(grid[-1].bit_length())]
    for before, k, after in zip([first, *grid], grid, grid[1:], strict=False):
        if height(k) < 0:
            return k
        is_dip = after - before > 2 and height(before) > height(k) < height(after)
        if is_dip and height(lowest := _lowest(height, before, after)) < 0:
            return lowest
    return None


def _lowest(height: Callable[[int], arb], low: int, high: int) -> int:
    """Return the bottom of a dip, by bisection on the slope."""
    for _ in range(MOST_BITS // 16):
        middle = (low + high) // 2
        if low == high or height(middle) < 0:
            break
        low, high = (low, middle) if height(middle) < height(middle + 1) else (middle + 1, high)
    return middle
