"""EM for mixtures of Erlang laws, many mixtures at once, on values or on bins of values.

The step is that of Thümmler, Buchholz and Telek (Pérez and Riaño, "jPhase", 4.2). Sums go through
`einsum`, whose result does not depend on the threads of BLAS. Callers silence numpy's warnings:
a trial point may overflow, and then loses.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exactph.fitting.sample import Floats

Integers = NDArray[np.int64]
_BLOCK = 2**16  # densities held at a time, which stay in the processor's cache
_TINY = 1e-300
_NO_RESPONSIBILITY = -300  # a logarithm


@dataclass(frozen=True, eq=False)
class Points:
    """Ascending values with their logarithms, and shares that sum to 1.

    An Erlang log-density is linear in x and log x. So a bin stands for its values by the means of
    both, and the likelihood of the bins is a lower bound on that of the values.
    """

    values: Floats
    logs: Floats
    shares: Floats

    @cached_property
    def weighted(self) -> Floats:
        """Rows of 1, x and log x, times the shares."""
        return np.stack([self.shares, self.shares * self.values, self.shares * self.logs])

    def binned(self, width: float, most: int) -> "Points":
        """Merge values within `width` in logarithm, or within more to get at most `most` bins."""
        while len(firsts := np.flatnonzero(np.diff(self.logs // width, prepend=-np.inf))) > most:
            width *= 1.25
        shares, values, logs = np.add.reduceat(self.weighted, firsts, axis=1)
        return Points(np.maximum(values / shares, self.values[firsts]), logs / shares, shares)


@dataclass(frozen=True, eq=False)
class Mixtures:
    """A mixture in each row and a branch in each column. A branch of no phases pads a row."""

    shapes: Integers
    weights: Floats
    means: Floats

    @staticmethod
    def of(rows: Sequence[Sequence[tuple[int, float, float]]]) -> "Mixtures":
        """From lists of branches: phases, relative weight and mean."""
        width = max(map(len, rows))
        table = np.array([[*row, *[(0, 0.0, 1.0)] * (width - len(row))] for row in rows])
        shapes, weights, means = table.transpose(2, 0, 1)
        return Mixtures(shapes.astype(np.int64), weights / weights.sum(1, keepdims=True), means)

    def __len__(self) -> int:
        return len(self.shapes)

    def __getitem__(self, rows: slice | list[int] | NDArray[np.intp | np.bool_]) -> "Mixtures":
        width = np.count_nonzero(self.shapes[rows], axis=1).max()
        return Mixtures(
            self.shapes[rows, :width], self.weights[rows, :width], self.means[rows, :width]
        )

    def branches(self, row: int = 0) -> list[tuple[int, float, float]]:
        """The branches of one mixture, by ascending mean."""
        found = zip(self.shapes[row], self.weights[row], self.means[row], strict=True)
        return sorted(((int(k), float(w), float(m)) for k, w, m in found if k), key=lambda b: b[2])

    @property
    def coordinates(self) -> Floats:
        """Logarithms of the weights and means, in which any point is a mixture."""
        return np.log(np.hstack([np.maximum(self.weights, _TINY), self.means]))

    def at(self, coordinates: Floats) -> "Mixtures":
        weights, means = np.hsplit(np.exp(coordinates), 2)
        weights = weights * (self.shapes > 0)
        return Mixtures(self.shapes, weights / weights.sum(1, keepdims=True), means)

    def where(self, kept: NDArray[np.bool_], other: "Mixtures") -> "Mixtures":
        return Mixtures(
            self.shapes,
            np.where(kept[:, None], self.weights, other.weights),
            np.where(kept[:, None], self.means, other.means),
        )


def expectations(mixtures: Mixtures, points: Points, count: int = 2) -> tuple[Floats, Floats]:
    """The mean log-likelihoods, and each branch's part of the first `count` of 1, x and log x."""
    shapes = np.maximum(mixtures.shapes, 1)
    rates = shapes / mixtures.means
    log_gamma = np.cumsum(np.log(np.maximum(np.arange(shapes.max()), 1)))
    constant = np.log(mixtures.weights) + shapes * np.log(rates) - log_gamma[shapes - 1]
    scores, sums = np.zeros(len(shapes)), np.zeros((count, *shapes.shape))
    size = max(_BLOCK // shapes.size, 256)
    for first in range(0, len(points.values), size):
        block = slice(first, first + size)
        terms = (shapes - 1.0)[..., None] * points.logs[block]
        terms -= rates[..., None] * points.values[block]
        terms += constant[..., None]
        largest = terms.max(axis=1)
        terms -= largest[:, None]
        # The exponential is many times slower where it underflows.
        felt = terms > _NO_RESPONSIBILITY
        np.exp(np.maximum(terms, _NO_RESPONSIBILITY, out=terms), out=terms)
        terms *= felt
        total = terms.sum(axis=1)
        scores += np.einsum("sn,n->s", largest + np.log(total), points.shares[block])
        sums += np.einsum("sbn,ksn->ksb", terms, points.weighted[:count, None, block] / total)
    return np.where(np.isfinite(scores), scores, -np.inf), sums


def em_step(mixtures: Mixtures, points: Points) -> tuple[Floats, Mixtures]:
    """The mean log-likelihoods of the mixtures, and the mixtures one step on."""
    scores, (weights, totals) = expectations(mixtures, points)
    alive = weights > _TINY
    means = np.where(alive, totals / weights, mixtures.means).clip(*points.values[[0, -1]])
    return scores, Mixtures(mixtures.shapes, np.where(alive, weights, 0), means)


def ascent(mixtures: Mixtures, points: Points) -> Iterator[tuple[Floats, Mixtures]]:
    """Yield the start and then ever better mixtures, with their mean log-likelihoods.

    Two steps are extrapolated (Varadhan and Roland's SQUAREM). The result stands where it beats a
    plain step, so the likelihood never falls.
    """
    scores, once = em_step(mixtures, points)
    reach = np.full(len(mixtures), 4.0)
    while True:
        yield scores, mixtures
        plain, twice = em_step(once, points)
        origin, middle = mixtures.coordinates, once.coordinates
        slope = middle - origin
        bend = twice.coordinates - middle - slope
        # A vanishing branch moves fast in logarithms, and must not set the pace.
        metric = np.tile(twice.weights, 2)
        ratio = (metric * slope**2).sum(1) / np.maximum((metric * bend**2).sum(1), _TINY)
        length = np.clip(np.sqrt(ratio), 1, reach)[:, None]
        _, extrapolated = em_step(
            mixtures.at(origin + 2 * length * slope + length**2 * bend), points
        )
        gained, onward = em_step(extrapolated, points)
        better = gained >= plain
        reach = np.where(better, np.maximum(reach, 4 * length[:, 0]), np.maximum(reach / 4, 1))
        scores = np.where(better, gained, plain)
        mixtures, once = extrapolated.where(better, once), onward.where(better, twice)


def climb(
    mixtures: Mixtures, points: Points, iterations: int, tolerance: float
) -> tuple[Floats, Mixtures]:
    """Iterate until no mixture gains more than the tolerance, or `iterations` times."""
    steps = ascent(mixtures, points)
    scores, mixtures = next(steps)
    for _ in range(iterations):
        before, (scores, mixtures) = scores, next(steps)
        if not (scores - before > tolerance).any():
            break
    return scores, mixtures


def log_spreads(mixture: Mixtures, points: Points) -> list[float]:
    """log E[x] - E[log x] over the values of each branch: about 1/(2k) where k phases suit."""
    weights, totals, logs = expectations(mixture, points, 3)[1][:, 0]
    spreads = np.log(totals / weights) - logs / weights
    return [max(float(s), 0) if math.isfinite(s) else 1 for s in spreads]
