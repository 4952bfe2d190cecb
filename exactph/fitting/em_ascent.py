"""The M-step, and EM iterations with the squared extrapolation of Varadhan and Roland."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exactph.fitting.em_expectation import Chain, Expectation, Observations
from exactph.fitting.sample import Floats

_LEAST_SHARE = 1e-30  # EM never revives a zero, and with no zero no density underflows
_SLOWEST = 1e-100
_STRIDE_GROWTH = 4


@dataclass(frozen=True)
class Family:
    """All chains of an order with rates up to `fastest`, or those in series."""

    order: int
    in_series: bool
    fastest: float

    @cached_property
    def links(self) -> NDArray[np.bool_]:
        shape = self.order, self.order + 1
        return np.eye(*shape, k=1, dtype=bool) if self.in_series else ~np.eye(*shape, dtype=bool)

    def member(self, starts: Floats, jumps: Floats) -> Chain:
        alpha = np.maximum(starts / starts.sum(), _LEAST_SHARE)
        jumps = np.minimum(np.maximum(jumps, _SLOWEST), self.fastest) * self.links
        jumps = np.maximum(jumps, _LEAST_SHARE * jumps.max(axis=1, keepdims=True)) * self.links
        return ascending(alpha, jumps.diagonal(1)) if self.in_series else Chain(alpha, jumps)

    def maximum(self, expected: Expectation) -> Chain:
        """The M-step: a rate is its expected jumps over the expected time in the phase."""
        return self.member(expected.starts, expected.jumps / expected.sojourns[:, None])

    def coordinates(self, chain: Chain) -> Floats:
        return np.log(np.concatenate([chain.alpha, chain.jumps[self.links]]))

    def at(self, coordinates: Floats) -> Chain:
        entries, jumps = np.exp(np.clip(coordinates, -600, 600)), np.zeros(self.links.shape)
        jumps[self.links] = entries[self.order :]
        return self.member(entries[: self.order], jumps)


def ascending(alpha: Floats, rates: Floats) -> Chain:
    """The same law from phases in series with ascending rates (Cumani).

    An exponential is a faster one, preceded by itself with probability 1 - slow/fast.
    """
    p, r = alpha.tolist(), rates.tolist()
    for last in range(1, len(r)):
        i = last
        while i and r[i - 1] > r[i]:
            kept = p[i] * r[i] / r[i - 1]
            p[i - 1], p[i] = p[i - 1] + (p[i] - kept), max(kept, _LEAST_SHARE)
            r[i - 1], r[i] = r[i], r[i - 1]
            i -= 1
    return Chain(np.array(p), np.diag(r, 1)[:-1])


class Ascent:
    """One run. An iteration is two EM steps, then a leap along them if that is better still."""

    def __init__(self, family: Family, observations: Observations, chain: Chain) -> None:
        self.family, self.observations = family, observations
        self.chain, self.expected = chain, observations.expectation(chain)
        self.scores = [self.score]
        self._longest_stride = float(_STRIDE_GROWTH)

    @property
    def score(self) -> float:
        found = self.expected.log_likelihood
        return found if math.isfinite(found) else -math.inf

    @property
    def iterations(self) -> int:
        return len(self.scores) - 1

    def has_settled(self, tolerance: float, span: int) -> bool:
        """Whether the last `span` iterations together gained no more than the tolerance."""
        return self.iterations >= span and self.score <= self.scores[-1 - span] + tolerance

    def iterate(self) -> None:
        family, origin = self.family, self.chain
        first = family.maximum(self.expected)
        if self._move(first):
            second = family.maximum(self.expected)
            if not self._leap(origin, first, second):
                self._move(second)
        self.scores.append(self.score)

    def _leap(self, *chains: Chain) -> bool:
        """Extrapolate the logarithms, which keeps entries positive, and add one EM step."""
        origin, first, second = map(self.family.coordinates, chains)
        step, bend = first - origin, second - 2 * first + origin
        usage = np.concatenate([self.expected.starts, self.expected.jumps[self.family.links]])
        stride = np.sqrt((usage * step**2).sum() / (usage * bend**2).sum())
        if not stride > 1:
            return False
        stride = min(stride, self._longest_stride)
        shift = np.clip(2 * stride * step + stride**2 * bend, -3, 3)
        landed = self.observations.expectation(self.family.at(origin + shift))
        if not self._move(self.family.maximum(landed)):
            self._longest_stride = max(stride / _STRIDE_GROWTH, 2)
            return False
        if stride == self._longest_stride:
            self._longest_stride *= _STRIDE_GROWTH
        return True

    def _move(self, chain: Chain) -> bool:
        """The safeguard: go to a chain only if its likelihood is no lower."""
        if not np.isfinite(chain.alpha.sum() + chain.jumps.sum()):
            return False
        expected = self.observations.expectation(chain)
        if not self.score <= expected.log_likelihood < math.inf:
            return False
        self.chain, self.expected = chain, expected
        return True
