"""Simulation of a MAP.

Each phase has a stream of the events that follow it, drawn by numpy in bulk. Only picking the next
event from the current stream is left to Python.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from exactph.arithmetic.text.doubles import finite_double
from exactph.errors import LimitError
from exactph.fitting.sample import Floats
from exactph.traffic.map.phases import PhaseProcess
from exactph.traffic.trace import positive_float

_BATCH = 1 << 16
_MOST_TRANSITIONS = 1e10


def simulated_gaps(
    process: PhaseProcess, size: int, generator: np.random.Generator
) -> Iterator[Floats]:
    """Return the gaps in batches."""
    rate = positive_float(process.rate(), "the arrival rate")
    d0, d1 = process.to_numpy()
    shares = np.array([finite_double(share) for share in process._stationary])
    if not size * float(shares @ -d0.diagonal()) < _MOST_TRANSITIONS * rate:
        raise LimitError(
            f"{size:,} arrivals of this MAP take more than the limit of "
            f"{_MOST_TRANSITIONS:,.0f} transitions"
        )
    return _gaps(d0, d1, shares @ d1, size, generator)


def _gaps(
    d0: Floats, d1: Floats, start: Floats, size: int, generator: np.random.Generator
) -> Iterator[Floats]:
    """Event j moves to phase j in silence, and event n + j does so with an arrival."""
    order, rates = len(d0), -d0.diagonal()
    ways = np.hstack([d0 + np.diag(rates), d1])
    streams = [chain.from_iterable(_events(row, generator)).__next__ for row in ways] * 2
    event = int(generator.choice(order, p=start / start.sum()))
    filled, waited = 0, 0.0
    batch = min(2 * size + 16, _BATCH)
    while filled < size:
        events = np.array([event, *[event := streams[event]() for _ in range(batch)]])
        stays = generator.standard_exponential(batch) / rates[events[:-1] % order]
        stays[0] += waited
        ends = np.flatnonzero(events[1:] >= order) + 1
        sums = np.add.reduceat(np.append(stays, 0), np.append(0, ends))
        taken = min(len(ends), size - filled)
        if taken:
            yield sums[:taken]
        filled, waited, batch = filled + taken, sums[-1], min(2 * batch, _BATCH)


def _events(rates: Floats, generator: np.random.Generator) -> Iterator[list[int]]:
    """Yield ever longer runs of events, so that a phase that is seldom seen costs little."""
    possible = np.flatnonzero(rates)
    borders = np.cumsum(rates[possible])[:-1] / rates.sum()
    count = 16
    while True:
        yield possible[np.searchsorted(borders, generator.random(count), "right")].tolist()
        count = min(2 * count, 1 << 13)
