"""Chains from which to climb: the free fit, and variants with more reach in the tail."""

import math
from collections.abc import Iterator

import numpy as np

from exactph.distributions.continuous import PH
from exactph.distributions.discrete import DPH
from exactph.fitting.likelihood.constrained.chain import TiedChain
from exactph.fitting.likelihood.em_starts import branches_in_series
from exactph.fitting.likelihood.hyper_erlang_shapes import Branches
from exactph.fitting.sample import Floats

_SHARES = (0.3, 0.5, 0.65)


def chain_of(law: PH | DPH, unit: float) -> TiedChain:
    order = law.order
    jumps = np.zeros((order, order + 1))
    for (i, j), value in law._entries.items():
        jumps[i, j] = float(value) * unit * (i != j)
    jumps[:, -1] = [max(float(value), 0) * unit for value in law.exits]
    return TiedChain.free(np.array([float(p) for p in law.alpha]), jumps, law.discrete)


def branches_of(chain: TiedChain) -> Branches:
    """Read a hyper-Erlang law: each branch ends where a phase leads to the end."""
    ends = np.flatnonzero(chain.jumps[:, -1]) + 1
    shapes = np.diff(ends, prepend=0)
    firsts = ends - shapes
    return list(zip(shapes, chain.alpha[firsts], shapes / chain.rates[firsts], strict=True))


def slow_branch(terms: Floats, phases: int = 1) -> tuple[int, float, float]:
    """Return an Erlang branch that carries about half of the last term."""
    k = len(terms) - 1
    time = 1.3 * terms[-1] / terms[-2] * k / (phases + k - 1)
    weight = terms[-1] / (math.comb(phases + k - 1, k) * time**k) / 2
    return phases, min(weight, 0.2), phases * time


def varied_branches(branches: Branches, terms: Floats) -> Iterator[Branches]:
    """Yield the branches, and then others with phases moved to a new branch or the slowest."""
    yield branches
    order = sum(k for k, _, _ in branches)
    # Many moments tie the tail down, and it then takes a good share of the phases.
    for moved in sorted(
        {1, 2, *(round(order * share) for share in _SHARES[: max(2 * len(terms) - 7, 0)])}
    ):
        if 0 < moved < order:
            yield [*_shortened(branches, moved), slow_branch(terms, moved)]
    if order > len(branches):
        yield [(1, 0.05, 0.2), *_shortened(branches, 1)]
        if len(branches) > 1:
            *rest, (phases, weight, mean) = branches
            yield [*_shortened(rest, 1), (phases + 1, weight, mean)]


def _shortened(branches: Branches, count: int) -> Branches:
    """Take phases from the longest branches. One that is left with none goes, the slowest first."""
    shapes = [k for k, _, _ in branches]
    for _ in range(count):
        shapes[max(range(len(shapes)), key=lambda place: (shapes[place], place))] -= 1
    return [(k, weight, mean) for k, (_, weight, mean) in zip(shapes, branches, strict=True) if k]


def in_series(branches: Branches) -> TiedChain:
    alpha, rates = branches_in_series(branches)
    return TiedChain.in_series(alpha / alpha.sum(), rates)


def with_slow_phase(chain: TiedChain, terms: Floats) -> TiedChain:
    """Give up the last phase of a series for a slow one in front."""
    _, weight, mean = slow_branch(terms)
    alpha = np.r_[weight, chain.alpha[:-1]]
    alpha[-1] += chain.alpha[-1]
    rates = np.r_[min(1 / mean, 1) if chain.discrete else 1 / mean, chain.rates[:-1]]
    return TiedChain.in_series(alpha / alpha.sum(), rates, chain.discrete)


def lengthened(chain: TiedChain, order: int) -> TiedChain:
    """Add phases in front that are not entered, and lead to the first. The law stays."""
    extra = order - len(chain.alpha)
    jumps = np.pad(chain.jumps, ((extra, 0), (extra, 0)))
    jumps[range(extra), range(1, extra + 1)] = np.median(chain.rates)
    return TiedChain.free(np.pad(chain.alpha, (extra, 0)), jumps, chain.discrete)
