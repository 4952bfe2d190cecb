"""Sparse evaluation: alpha exp(Ty) v is the Poisson(y) average of the sequence alpha P^k v.

The sequence costs one sparse product a term, and is kept for later points (Jensen, "Markoff
chains as an aid in the study of Markoff processes").
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from flint import arb
from scipy.sparse import csr_array
from scipy.special import gammaln

from exactph.arithmetic.numbers.balls import working_precision
from exactph.distributions.floating.chain import BITS, Reading, UniformisedChain
from exactph.distributions.floating.wide import LN2, Floats, Wide, batches

_GROUPS: tuple[tuple[Reading, ...], ...] = (("sf", "absorbed", "density"), ("loss1", "loss2"))
_BATCH = 1 << 18
_STRIDE = 32
_NEGLIGIBLE = 45  # the logarithm of a ratio that rounding hides
_HEADROOM = 500  # a walk in floats starts from alpha 2^500, to put off underflow
_FLUSHED = 2.0**-900  # smaller entries are dropped, because subnormal floats are slow
_FLOOR = -1280
_NARROW_RANGE = -120
_WIDE_COST = 8
_NODES = 14


class Uniformisation:
    """Evaluates in floats, then again in wide floats where underflow may have mattered."""

    def __init__(self, chain: UniformisedChain, most_steps: int) -> None:
        self._chain, self._most_steps = chain, most_steps
        self._walks: dict[tuple[tuple[Reading, ...], bool], _Walk] = {}

    def read(self, reading: Reading, y: Floats, least: float) -> Wide:
        """Evaluate at the times y. Values below 2^least need no accuracy; NaN means too far."""
        floor = self._chain.column(reading).exponent.max() + _FLOOR
        values = self._read(reading, y, False, max(least, floor))
        if least < floor and (lost := values.exponent < floor).any():
            values[lost] = self._read(reading, y[lost], True, least)
        return values

    def between(self, y: Floats, width: Floats) -> Wide:
        """Sum the density over (y, y + width], where it varies slowly on panels of sqrt(y)."""
        values = Wide.of(np.full(len(y), np.nan))
        near = np.flatnonzero(y + width <= self._most_steps)
        if self._chain.discrete:
            nodes, weights, panels = np.zeros(1), np.ones(1), width[near]
        else:
            nodes, weights = np.polynomial.legendre.leggauss(_NODES)
            nodes, weights = (nodes + 1) / 2, weights / 2
            panels = np.ceil(width[near] / np.sqrt(1 + y[near]))
        counts = np.maximum(panels, 1).astype(np.intp)
        for part in batches(len(near), _BATCH // counts.max(initial=1)):
            at, count = near[part], counts[part]
            run, starts = np.repeat(np.arange(len(at)), count), np.cumsum(count) - count
            length = (width[at] / count)[run, None]
            points = y[at][run, None] + length * (
                (np.arange(len(run)) - starts[run])[:, None] + nodes
            )
            density = self.read("density", points.ravel(), -np.inf).reshape(*points.shape)
            values[at] = (density * (length * weights)).sum(1).run_sums(starts, run)
        return values / self._chain.rate

    def _read(self, reading: Reading, y: Floats, wide: bool, least: float) -> Wide:
        group = next(group for group in _GROUPS if reading in group)
        if (group, wide) not in self._walks:
            self._walks[group, wide] = _Walk(self._chain, group, wide)
        walk = self._walks[group, wide]
        most = self._most_steps // (_WIDE_COST if wide else 1)
        if self._chain.discrete:
            terms, rest = walk.sequence(reading, int(min(y.max() + 1, most)))
            values = terms[np.minimum(y, len(terms) - 1).astype(np.intp)]
            values[y >= len(terms)] = Wide.of(np.array([0 if rest <= least else np.nan]))
            return values
        values = Wide.of(np.zeros(len(y)))
        # Points this close together draw on the same terms.
        bins = np.floor(np.where(y < 4, np.log2(y) - 2, np.sqrt(y) / 2))
        order = np.argsort(bins)
        for at in np.split(order, np.flatnonzero(bins[order][1:] != bins[order][:-1]) + 1):
            if (terms_needed := _enough(walk, reading, y[at].max(), least, most)) is None:
                values.mantissa[at] = values.exponent[at] = np.nan
            else:
                values[at] = _poisson_average(terms_needed, y[at])
        return values


class _Walk:
    """The sequences alpha P^k v for a few readings v, extended on demand."""

    def __init__(self, chain: UniformisedChain, readings: tuple[Reading, ...], wide: bool) -> None:
        self._size, self._readings = chain.size, readings
        columns = [chain.column(reading) for reading in readings]
        self._units = np.array([column.exponent.max() for column in columns])
        # One product gives the next state, and after it the readings of the present state.
        used = [np.flatnonzero(column.mantissa) for column in columns]
        sources = np.concatenate([chain.sources, *used])
        targets = np.concatenate(
            [chain.targets, *(np.full(len(at), chain.size + i) for i, at in enumerate(used))]
        )
        scaled = (
            Wide(column.mantissa, column.exponent - unit)[at]
            for column, unit, at in zip(columns, self._units, used, strict=True)
        )
        entries = Wide.joined([chain.steps, *scaled])
        fits = entries.exponent[entries.mantissa != 0].min() > _NARROW_RANGE
        stride = self._in_floats if fits and not wide else self._in_wide_floats
        self._stride = stride(entries, sources, targets)
        self._known = chain.start, Wide.of(np.zeros((0, len(readings))))

    def sequence(self, reading: Reading, count: int) -> tuple[Wide, float]:
        """Return `count` terms or more, and an e such that no later term exceeds 2^e.

        There are fewer terms if the chain has ended by then.
        """
        state, terms = self._known
        parts = [terms]
        for _ in range(len(terms), count, _STRIDE):
            if len(parts) + len(terms) > 1 and not state.mantissa[:-1].any():
                break
            state, found = self._stride(state)
            parts.append(Wide(found.mantissa, found.exponent + self._units))
        if len(parts) > 1:
            self._known = state, (terms := Wide.joined(parts))
        place = self._readings.index(reading)
        alive = state.exponent[:-1].max() + math.log2(self._size)
        if reading != "absorbed":
            return terms[:, place], alive + self._units[place]
        column = terms[:, place]
        if len(column) < count:
            column = column[np.minimum(np.arange(count), len(column) - 1)]
        return column, 0

    def _in_floats(
        self, entries: Wide, sources: np.ndarray, targets: np.ndarray
    ) -> Callable[[Wide], tuple[Wide, Wide]]:
        size, width = self._size, len(self._readings)
        matrix = csr_array((entries.floats(), (targets, sources)), shape=(size + width, size))

        def stride(start: Wide) -> tuple[Wide, Wide]:
            state, found = start.floats(-_HEADROOM), np.empty((_STRIDE, width))
            for k in range(_STRIDE):
                both = matrix @ state
                state, found[k] = both[:size], both[size:]
            state[state < _FLUSHED] = 0
            return Wide.of(state, -_HEADROOM), Wide.of(found, -_HEADROOM)

        return stride

    def _in_wide_floats(
        self, entries: Wide, sources: np.ndarray, targets: np.ndarray
    ) -> Callable[[Wide], tuple[Wide, Wide]]:
        size, width = self._size, len(self._readings)
        unfed = np.setdiff1d(np.arange(size + width), targets)
        targets = np.concatenate([targets, unfed])
        order = np.argsort(targets, kind="stable")
        entries = Wide.joined([entries, Wide.of(np.zeros(len(unfed)))])[order]
        sources, targets = np.concatenate([sources, 0 * unfed])[order], targets[order]
        starts = np.searchsorted(targets, np.arange(size + width))

        def stride(state: Wide) -> tuple[Wide, Wide]:
            found = Wide.of(np.zeros((_STRIDE, width)))
            for k in range(_STRIDE):
                fed = state[sources]
                flows = Wide(fed.mantissa * entries.mantissa, fed.exponent + entries.exponent)
                both = flows.run_sums(starts, targets)
                state, found[k] = both[:size], both[size:]
            return state, found

        return stride


def _enough(walk: _Walk, reading: Reading, y: float, least: float, most: int) -> Wide | None:
    """Return enough terms that the rest cannot change their Poisson(y) average."""
    count = int(min(y + 10 * math.sqrt(y) + _STRIDE, most))
    while True:
        terms, rest = walk.sequence(reading, count)
        if y == 0 or rest == -np.inf:
            return terms
        count = len(terms)
        # Both sides leave out the factor exp(-y).
        tail = y
        if count > y:
            tail = count * math.log(y) - math.lgamma(count + 1) - math.log1p(-y / count)
        known = _log_terms(terms, y).max()
        if rest * LN2 + tail + _NEGLIGIBLE < max(known, least * LN2 + y):
            return terms
        if count >= most:
            return None
        count = min(count + count // 8 + _STRIDE, most)


def _log_terms(terms: Wide, y: float) -> Floats:
    """Return log(s_k y^k / k!), to within 1."""
    k = np.arange(len(terms))
    return terms.exponent * LN2 + k * math.log(y) - _log_factorials(len(k).bit_length())[: len(k)]


@cache
def _log_factorials(bits: int) -> Floats:
    return gammaln(np.arange(1 << bits) + 1)


def _poisson_average(terms: Wide, y: Floats) -> Wide:
    """Sum outwards from the largest term, whose weight alone needs a large factorial."""
    if y.max() == 0 or not terms.mantissa.any():
        return terms[np.zeros(len(y), dtype=np.intp)]
    low, high = _log_terms(terms, y.min()), _log_terms(terms, y.max())
    first = np.flatnonzero(low > low.max() - _NEGLIGIBLE)[0]
    last = np.flatnonzero(high > high.max() - _NEGLIGIBLE)[-1]
    peak = int(high.argmax())
    first, centre = min(first, peak), float(y.max())
    k = np.arange(first, last + 1)
    falls = np.cumsum(np.log(centre / np.maximum(k, 1)))
    shape = terms[k].log(terms.exponent[peak]) + (falls - falls[peak - first])
    with working_precision(2 * BITS):
        weight = Wide.of_balls([arb(centre) ** peak / arb.fac_ui(peak)])
    weight.exponent += terms.exponent[peak]
    slope = np.log1p((y - centre) / centre)
    sums = Wide.of(np.zeros(len(y)))
    for part in batches(len(y), _BATCH // len(k)):
        logs = shape + slope[part, None] * (k - peak)
        top = logs.max(1)
        sums[part] = Wide.exp(top) * np.exp(logs - top[:, None]).sum(1)
    return sums * weight * Wide.exp(peak * slope) * Wide.exp(-y)
