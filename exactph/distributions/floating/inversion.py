"""Where increasing functions cross zero, for many at once."""

import sys
from collections.abc import Callable

import numpy as np

from exactph.distributions.floating.wide import Floats, Indices

# The values at x of the functions with these indices.
Excess = Callable[[Floats, Indices], Floats]

_LARGEST = sys.float_info.max
_SMALLEST = 5e-324
_TOLERANCE = 2.0**-51
_PATIENCE = 4


def crossings(excess: Excess, count: int, guess: float, whole: bool) -> Floats:
    """Return the least x > 0, or whole x, with excess(x) >= 0, given that excess(0) < 0.

    A bracket is narrowed by the secant method in log x, weighted as by Anderson and Björck ("A
    new high order method of regula falsi type"), and is halved when that makes slow progress.
    """
    ends, values = _brackets(excess, count, guess, whole)
    at = np.flatnonzero(np.isfinite(ends[1]) & (ends[0] > 0))
    moved = np.full(count, -1)
    span, rounds = np.full(count, np.inf), 0
    while True:
        low, high = ends[:, at]
        at = at[high - low > np.maximum(_TOLERANCE * high, 1 if whole else _SMALLEST)]
        if not len(at):
            return np.where(whole | (ends[0] > 0), ends[1], 0)
        (low, high), (below, above) = ends[:, at], values[:, at]
        length = np.where(high < 2 * low, np.log1p((high - low) / low), np.log(high) - np.log(low))
        share = below / (below - above)
        halve = ~np.isfinite(above - below) | ~np.isfinite(share)
        if (rounds := rounds + 1) % _PATIENCE == 0:
            halve |= length > span[at] / 2
            span[at] = length
        step = np.where(halve, 0.5, share) * length
        x = np.where(step < 1, low + low * np.expm1(step), np.exp(np.log(low) + step))
        margin = np.maximum(_TOLERANCE / 2 * low, 1 if whole else _SMALLEST)
        x = np.clip(np.rint(x) if whole else x, low + margin, high - _TOLERANCE / 2 * high)
        x = np.minimum(np.floor(x), high - 1) if whole else np.minimum(x, np.nextafter(high, 0))
        found = excess(x, at)
        side = (found >= 0).astype(np.intp)
        damping = 1 - found / values[side, at]
        values[1 - side, at] *= np.where(moved[at] == side, np.where(damping > 0, damping, 0.5), 1)
        ends[side, at], values[side, at], moved[at] = x, found, side
        if not whole:
            at = at[found != 0]


def _brackets(excess: Excess, count: int, guess: float, whole: bool) -> tuple[Floats, Floats]:
    """Search from the guess; cautiously upwards, because distant points cost more."""
    ends = np.array([np.zeros(count), np.full(count, np.inf)])
    values = np.array([np.full(count, -np.inf), np.full(count, np.inf)])

    def try_point(x: float, at: Indices) -> Indices:
        found = excess(np.full(len(at), x), at)
        side = (found >= 0).astype(np.intp)
        ends[side, at], values[side, at] = x, found
        return side

    least = 1.0 if whole else _SMALLEST
    guess = min(max(float(np.ceil(guess)) if whole else guess, least), _LARGEST)
    sides = try_point(guess, np.arange(count))
    x, factor, at = guess, 2.0, np.flatnonzero(sides == 0)
    while len(at) and x < _LARGEST:
        x = min(x * factor, _LARGEST)
        factor *= 2 if x > 2.0**16 * guess else 1
        at = at[try_point(x, at) == 0]
    x, factor, at = guess, 2.0, np.flatnonzero(sides == 1)
    while len(at) and x > least:
        x = max(x // factor if whole else x / factor, least)
        factor = min(factor * factor, 2.0**16)
        at = at[try_point(x, at) == 1]
    return ends, values
