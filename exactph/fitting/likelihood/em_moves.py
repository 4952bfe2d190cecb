"""The neighbours of a CF1 law, for a search among the local maxima of the likelihood.

At a maximum the phases gather into stages: runs of equal rate that are entered only at their head.
Maxima differ in how many phases each stage has. EM cannot carry a phase from one stage to another,
since the likelihood falls on the way, so a neighbour does that in one move.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exactph.fitting.likelihood.em_ascent import to_cf1
from exactph.fitting.likelihood.em_expectation import UniformisedRates

_SAME_RATE = 1.15  # the greatest ratio of adjacent rates in a stage
_ENTERED = 1e-3  # the least probability of entry that starts a stage
_SPREAD = 0.02  # of a stage's entry goes to all its phases, since EM is slow to revive a zero
_LONG = 4  # a long stage also gives one in so many of its phases at once


class Stage(NamedTuple):
    """An Erlang law within a CF1, and the probability of starting at its head."""

    phases: int
    entry: float
    mean: float


def neighbours(
    chain: UniformisedRates, most: int, random: np.random.Generator
) -> list[UniformisedRates]:
    """Up to `most` laws in which a stage has given phases to another, or to a new one."""
    stages = _stages_of(chain)
    lengthened, founded = list[list[Stage]](), list[list[Stage]]()
    for place, donor in enumerate(stages):
        for moved in sorted({1, max(donor.phases // _LONG, 1)}):
            if donor.phases > moved or len(stages) > 1:
                rest = _shrunk(stages, place, moved)
                lengthened += [other for other in _lengthened(rest, moved) if other != stages]
                founded += _founded(rest, moved)
    found = [kind[k] for kind in (lengthened, founded) for k in random.permutation(len(kind))]
    return [_in_series(other) for other in found[:most]]


def _stages_of(chain: UniformisedRates) -> list[Stage]:
    rates, alpha = chain.rates, chain.alpha
    is_head = (rates[1:] > _SAME_RATE * rates[:-1]) | (alpha[1:] > _ENTERED)
    heads = np.flatnonzero(np.append(True, is_head))
    entries, means = np.add.reduceat([alpha, 1 / rates], heads, axis=1).tolist()
    return list(map(Stage, np.diff(heads, append=len(rates)).tolist(), entries, means))


def _shrunk(stages: list[Stage], place: int, moved: int) -> list[Stage]:
    """The stage keeps its mean. If it vanishes, those beside it share its entry."""
    before, (phases, entry, mean), after = stages[:place], stages[place], stages[place + 1 :]
    if phases > moved:
        return [*before, Stage(phases - moved, entry, mean), *after]
    share = entry / (bool(before) + bool(after))
    if before:
        before[-1] = Stage(before[-1].phases, before[-1].entry + share, before[-1].mean + mean)
    if after:
        after[0] = after[0]._replace(entry=after[0].entry + share)
    return before + after


def _lengthened(stages: list[Stage], moved: int) -> Iterator[list[Stage]]:
    for place, (phases, entry, mean) in enumerate(stages):
        yield [*stages[:place], Stage(phases + moved, entry, mean), *stages[place + 1 :]]


def _founded(stages: list[Stage], moved: int) -> Iterator[list[Stage]]:
    """Put a new stage ahead of each, and a fast one at the end."""
    times = [stage.mean / stage.phases for stage in stages]
    for place, (phases, entry, mean) in enumerate(stages):
        if place:
            new = Stage(moved, entry / 4, math.sqrt(times[place - 1] * times[place]))
        else:
            new = Stage(moved, entry / 10, 4 * mean)
        yield [*stages[:place], new, Stage(phases, entry - new.entry, mean), *stages[place + 1 :]]
    yield [*stages, Stage(moved, stages[-1].entry / 20, times[-1] / 5)]


def _in_series(stages: list[Stage]) -> UniformisedRates:
    counts, entries, means = map(np.array, zip(*stages, strict=True))
    alpha = np.repeat(_SPREAD * entries / counts, counts) + _ENTERED / counts.sum()
    alpha[counts.cumsum() - counts] += entries
    return to_cf1(alpha / alpha.sum(), np.repeat(counts / means, counts))
