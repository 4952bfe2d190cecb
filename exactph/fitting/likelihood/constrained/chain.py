"""A chain in floats whose rates move in groups, and its reduced moments."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from exactph.fitting.sample import Floats

Places = NDArray[np.intp]

_MOST_FREE_RATES = 200


@dataclass(frozen=True, eq=False)
class TiedChain:
    """`jumps[i, j]` is the rate from phase i to phase j, and the last column leads to the end.

    `ties` numbers the positive rates, row by row: those of one number keep their ratio. Only the
    phases in `entered` may gain initial probability. In discrete time a rate is a probability.
    """

    alpha: Floats
    jumps: Floats
    entered: Places
    ties: Places
    discrete: bool = False

    @staticmethod
    def free(alpha: Floats, jumps: Floats, discrete: bool = False) -> "TiedChain":
        """Let each rate move on its own, or where they are too many, those of a phase together."""
        rows = jumps.nonzero()[0]
        ties = np.arange(len(rows)) if len(rows) <= _MOST_FREE_RATES else rows
        return TiedChain(alpha, jumps, np.arange(len(alpha)), ties, discrete)

    @staticmethod
    def in_series(alpha: Floats, rates: Floats, discrete: bool = False) -> "TiedChain":
        return TiedChain.free(alpha, np.diag(rates, 1)[:-1], discrete)

    @staticmethod
    def of_branches(branches: list[tuple[int, float, float]]) -> "TiedChain":
        """Build a hyper-Erlang law from the phases, weight and mean of each branch."""
        shapes, weights, means = map(np.array, zip(*branches, strict=True))
        jumps, ends = np.diag(np.repeat(shapes / means, shapes), 1)[:-1], shapes.cumsum()
        jumps[ends - 1, ends] = 0
        jumps[ends - 1, -1] = shapes / means
        alpha = np.zeros(ends[-1])
        alpha[ends - shapes] = weights / weights.sum()
        return TiedChain(alpha, jumps, ends - shapes, np.repeat(np.arange(len(shapes)), shapes))

    @property
    def rates(self) -> Floats:
        return self.jumps.sum(axis=1)

    def by_group(self, values: Floats) -> Floats:
        """Add up, for each group, the entries of an array that has the shape of `jumps`."""
        return np.bincount(self.ties, values[self.jumps.nonzero()]).astype(float)

    def moved(self, alpha: Floats, logs: Floats) -> "TiedChain":
        """Take another initial vector, and multiply each group's rates by exp of its log."""
        jumps = self.jumps.copy()
        jumps[jumps.nonzero()] *= np.exp(logs[self.ties])
        return replace(self, alpha=alpha, jumps=np.minimum(jumps, 1) if self.discrete else jumps)

    def linearised(self, size: int) -> tuple[Floats, Floats]:
        """Return the derivatives of the terms r_0, r_1, ... by alpha, and by the groups' logs.

        With U = (-T)^-1 the term r_k is alpha U^k 1, and U changes by U dT U.
        """
        sojourns = np.linalg.inv(np.diag(self.rates) - self.jumps[:, :-1])
        behind, ahead = [np.ones(len(self.alpha))], [self.alpha]
        for _ in range(1, size):
            behind.append(sojourns @ behind[-1])
            ahead.append(ahead[-1] @ sojourns)
        sources, targets = self.jumps.nonzero()
        padded = np.pad(behind, ((0, 0), (0, 1)))
        gains = (padded[:, targets] - padded[:, sources]) * self.jumps[sources, targets]
        visits = np.array(ahead)[:, sources]
        by_log = [
            np.bincount(self.ties, (visits[1 : k + 1] * gains[k:0:-1]).sum(axis=0))
            for k in range(size)
        ]
        return np.array(behind), np.array(by_log)
