"""The MAP/PH/1 queue as a fluid that falls during a gap and rises during a service.

Look back in time from an arrival, and subtract each gap and add each service in turn. By Lindley's
recursion, the wait is the highest level that this fluid reaches. Every law follows from one matrix:
X[a, (j, k)] is the chance that the fluid, falling in phase a of a gap, climbs back to its level,
and does so in phase k of a service after which a gap starts in the way j. See Asmussen, "Phase-type
representations in random walk and queueing problems".
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactph.arithmetic.numbers.domains import Number
from exactph.queues.matrices import Array, characteristic, identity, product, solve


@dataclass(frozen=True)
class Fluid:
    """Arrivals backward in time, with m phases and r ways to start a gap; a service of n phases.

    A renewal process has r = 1, and only its gaps can be zero.
    """

    gap: Array  # m x m: moves within a gap
    gap_ends: Array  # m x r
    gap_starts: Array  # r x m
    ways: Array  # 1 x r: how the gap before a typical arrival starts
    service: Array  # n x n
    service_ends: Array  # n x 1
    service_starts: Array  # 1 x n
    zero_gap: Number
    zero_service: Number

    @classmethod
    def of(cls, *parts: list[Number]) -> "Fluid":
        """Shape the fields from flat lists, of which the last has both masses at zero."""
        r, n = len(parts[3]), len(parts[6])
        m = len(parts[1]) // r
        shapes = [(m, m), (m, r), (r, m), (1, r), (n, n), (n, 1), (1, n)]
        arrays = [np.array(x).reshape(shape) for x, shape in zip(parts[:7], shapes, strict=True)]
        return cls(*arrays, *parts[7])

    @property
    def _turns(self) -> Number:
        """The expected number of tries until a gap or a service is not zero."""
        return 1 / (1 - self.zero_gap * self.zero_service)

    @cached_property
    def _fresh(self) -> Array:
        """r x rn: the phase in which a service starts."""
        return np.kron(identity(self.gap_starts), self.service_starts)

    def generator(self) -> Array:
        """Return the generator of the phases: the m falling ones, then the rn rising ones."""
        ends, starts = self.gap_ends * self._turns, self.gap_starts
        falling = self.gap + product(ends, starts) * self.zero_service
        again = product(self.service_ends, self.service_starts) * (self._turns * self.zero_gap)
        rising = np.kron(identity(starts), self.service + again)
        down = np.kron(starts * self._turns, self.service_ends)
        return np.block([[falling, np.kron(ends, self.service_starts)], [down, rising]])

    def ladders(self, passage: Array) -> tuple[Array, Array]:
        """Return the phase of the first rise above a level: from a gap, and from a service."""
        from_gap = product(self.gap_starts, passage)
        if self.zero_gap == 0 and self.zero_service == 0:
            return from_gap, self._fresh
        from_gap = (from_gap + self._fresh * self.zero_gap) * self._turns
        return from_gap, self._fresh + from_gap * self.zero_service

    def residual(self, passage: Array) -> Array:
        """Return the left side of the Riccati equation, whose least solution X >= 0 is wanted."""
        from_gap, from_service = self.ladders(passage)
        by_phase = passage.reshape(-1, len(self.service))
        ended = product(by_phase, self.service_ends).reshape(len(passage), -1)
        moves = np.hstack([self.gap, ended, self.gap_ends])
        rising = product(by_phase, self.service).reshape(passage.shape)
        return np.asarray(product(moves, np.vstack([passage, from_gap, from_service])) + rising)

    def time_pair(
        self, passage: Array, with_service: bool, phases: list[int]
    ) -> tuple[Array, Array]:
        """Return alpha of the waiting or sojourn time, and the rows of T for some service phases.

        The chain runs through the phases in which the fluid reaches each level for the first time.
        """
        ladders = self.ladders(passage)
        onward = ladders[0][:, None, :] * self.service_ends[None, phases, :]
        rising = np.kron(identity(self.gap_starts), self.service[phases])
        return product(self.ways, ladders[with_service]), rising + onward.reshape(rising.shape)

    def time_series(self, passage: Array, with_service: bool) -> Iterator[Number]:
        """Yield alpha (-T)^-k 1 for k = 1, 2, ..., with no matrix of order rn."""
        ladders, (r, n) = self.ladders(passage), (len(self.gap_starts), len(self.service))
        alpha = product(self.ways, ladders[with_service])
        again = ladders[0].reshape(r, r, n).sum(axis=2)
        column = np.full((n, r), identity(again)[0, 0])
        while True:
            own = solve(-self.service, column)
            later = solve(identity(again) - again, product(ladders[0], own.T.reshape(-1, 1)))
            column = own + later.T
            yield product(alpha, column.T.reshape(-1, 1))[0, 0]

    def time_shares(self) -> Array:
        """Return the share of time that the arrivals spend in each phase, as a row."""
        times = solve(-self.gap.T, product(self.ways, self.gap_starts).T).T
        return np.asarray(times / times.sum())

    def count_pair(self, passage: Array, with_service: bool) -> tuple[Array, Array]:
        """Return alpha and B - I of the number of customers, over time.

        At least k are there if the k-th last arrival still is. B takes one arrival further back:
        either the gap ends before the service, or the fluid has to climb back first.
        """
        gap_first, service_first = self._race()
        returns = product(passage, service_first)
        climbs = solve(identity(returns) - returns, product(passage, gap_first))
        step = gap_first + product(service_first, climbs)
        alpha = product(self.time_shares(), passage)
        return alpha if with_service else product(alpha, step), step - identity(step)

    def count_series(self, passage: Array, with_service: bool) -> Iterator[Number]:
        """Yield alpha (I - B)^-k 1 for k = 1, 2, ..."""
        alpha, generator = self.count_pair(passage, with_service)
        while True:
            alpha = solve(-generator.T, alpha.T).T
            yield alpha.sum()

    def _race(self) -> tuple[Array, Array]:
        """Return the chances that a gap ends before a service (rn x rn), or after it (rn x m).

        They are parts of (z I - gap)^-1 at z = -service. Writing that inverse as the adjugate
        over the determinant, two polynomials in z, avoids a system of order mn.
        """
        (r, m), n = self.gap_starts.shape, len(self.service)
        one, (*coefficients, last) = identity(self.service), characteristic(self.gap)
        numerators, determinant = [self.gap_starts], one
        for coefficient in coefficients:
            numerators.append(product(numerators[-1], self.gap) + self.gap_starts * coefficient)
            determinant = one * coefficient - product(determinant, self.service)
        determinant = one * last - product(determinant, self.service)
        powers = [solve(determinant, one)]
        while len(powers) < m:
            powers.append(-product(powers[-1], self.service))

        def summed(left: list[Array], right: list[Array]) -> Array:
            """Return the sum of the Kronecker products of the terms."""
            sums = product(np.reshape(left, (m, -1)).T, np.reshape(right[::-1], (m, -1)))
            return sums.reshape(r, left[0].shape[1], n, -1).swapaxes(1, 2).reshape(r * n, -1)

        gap_first = summed([product(each, self.gap_ends) for each in numerators], powers)
        service_first = summed(numerators, [product(each, self.service_ends) for each in powers])
        return gap_first + identity(gap_first) * self.zero_gap, service_first
