"""Fitting, in floats, the mean times of a chain whose phases come in groups of equal rate.

Phases are counted from the exit, the fastest first, and time is in units of the mean. The column of
phase j holds the reduced moments of the chain entered there. The aim is to bring the wanted moments
inside the convex hull of the columns.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

Floats = NDArray[np.float64]

_MARGIN = 1e-5  # the weight spread over all columns, which keeps a fit off the hull's boundary
_EXACT = 1e-9
_STEPS = 60
_STRIDE = 1.5  # the most that the logarithm of a time changes in a step
_FASTEST = 1e-9
_ENTRIES = 24  # the most phases of one group that may be entered


@dataclass(frozen=True)
class PhaseGroups:
    """Groups of phases, and how far their hull is from the moments: 0 if it holds them."""

    counts: tuple[int, ...]
    times: tuple[float, ...]
    distance: float = math.inf

    @classmethod
    def of(cls, counts: Sequence[int], times: Sequence[float]) -> "PhaseGroups":
        groups = sorted((float(t), int(n)) for t, n in zip(times, counts, strict=True) if n > 0)
        return cls(tuple(n for _, n in groups), tuple(t for t, _ in groups))

    @property
    def order(self) -> int:
        return sum(self.counts)


@dataclass(frozen=True)
class _Projection:
    """The point of a chain's hull that is nearest to the moments."""

    chain: PhaseGroups
    places: NDArray[np.intp]
    columns: Floats  # scaled so that their images have length 1
    images: Floats
    goal: Floats
    weights: Floats


@dataclass(frozen=True)
class MomentTarget:
    """Reduced moments, the metric in which to approach them, and the least time of a phase."""

    metric: Floats
    image: Floats
    fastest: float

    @classmethod
    def of(cls, terms: Sequence[float], fastest: float) -> "MomentTarget | None":
        """Measure a change of the moments by the relative change of both Hankel matrices.

        A distance below 1 then stays in the Stieltjes cone, however thin that is at this point.
        Return None where floats cannot tell the moments from the cone's boundary.
        """
        size = len(terms)
        factorials = np.array([float(math.factorial(k)) for k in range(size)])
        blocks = []
        with np.errstate(all="ignore"):
            raw = np.array(terms) * factorials
            for shift in (0, 1):
                side = np.arange((size + 1 - shift) // 2)
                powers = np.add.outer(side, side) + shift
                scale = raw[powers.diagonal()] ** -0.5
                try:
                    root = np.linalg.cholesky(raw[powers] * np.outer(scale, scale))
                    inverse = np.linalg.inv(root) * scale
                except np.linalg.LinAlgError:
                    return None
                changes = [inverse @ (powers == k) @ inverse.T * raw[k] for k in range(size)]
                blocks.append(np.array([change.ravel() for change in changes]).T)
            relative = np.linalg.qr(np.vstack(blocks)).R
            metric = relative / np.array(terms)
        if not np.isfinite(metric).all():
            return None
        return cls(metric, relative.sum(axis=1), max(fastest, _FASTEST))

    def mixture(self, shape: int, denominator: Sequence[float]) -> PhaseGroups | None:
        """Return the chain that holds Erlang laws of one shape, with rates at these roots."""
        if not np.isfinite(denominator).all():
            return None
        times = np.maximum(np.roots(denominator).real, self.fastest)
        return PhaseGroups.of([shape] * len(times), list(times))

    def fitted(self, chain: PhaseGroups, margin: float = _MARGIN) -> PhaseGroups:
        """Move the times by Levenberg and Marquardt's method, until they match or stall."""
        with np.errstate(all="ignore"):
            try:
                return self._fitted(chain, margin)
            except (ValueError, RuntimeError):  # an overflow, or least squares that did not end
                return replace(chain, distance=math.inf)

    def centred(self, chain: PhaseGroups) -> PhaseGroups:
        """Move a match away from the boundary, so that its rates can be rounded further."""
        fits = (self.fitted(chain, margin) for margin in (1e-1, 1e-2, 1e-3, 1e-4))
        return next((fit for fit in fits if not fit.distance), chain)

    def entries(self, times: Sequence[float], counts: Sequence[int]) -> list[int] | None:
        """Propose the phases to enter, one for each equation, counted from the slowest."""
        with np.errstate(all="ignore"):
            try:
                nearest = self._project(PhaseGroups.of(counts, times), 0)
            except (ValueError, RuntimeError):
                return None
        if nearest.chain.distance > _EXACT:
            return None
        heaviest = np.argsort(-nearest.weights, kind="stable")[: len(self.image)]
        return [sum(counts) - 1 - int(place) for place in nearest.places[heaviest]]

    def _fitted(self, chain: PhaseGroups, margin: float) -> PhaseGroups:
        allowed = [max(time, self.fastest) for time in chain.times]
        point = self._project(PhaseGroups.of(chain.counts, allowed), margin)
        damping, history = 0.1, []
        for _ in range(_STEPS):
            distance = point.chain.distance
            if distance < _EXACT:
                return replace(point.chain, distance=0)
            history.append(distance)
            if len(history) > 5 and distance > 0.97 * history[-6]:
                break
            moved = self._project(self._step(point, damping * min(distance, 1)), margin)
            if moved.chain.distance < distance:
                point, damping = moved, damping / 2
            else:
                damping *= 5
        return point.chain

    def _project(self, chain: PhaseGroups, margin: float) -> _Projection:
        times = np.repeat(chain.times, chain.counts)
        columns = np.ones((len(self.image), len(times)))
        for k in range(1, len(columns)):
            np.add.accumulate(times * columns[k - 1], out=columns[k])
        places = _places(chain.counts)
        columns = columns[:, places]
        images = self.metric @ columns
        lengths = np.sqrt((images * images).sum(axis=0))
        images /= lengths
        floor = margin / len(places)
        goal = self.image - floor * images.sum(axis=1)
        weights, distance = nnls(images, goal, maxiter=500)
        measured = PhaseGroups(chain.counts, chain.times, float(distance))
        return _Projection(measured, places, columns / lengths, images, goal, weights)

    def _step(self, point: _Projection, damping: float) -> PhaseGroups:
        """Solve the linearised problem for the weights and the logarithms of the times at once."""
        counts, times = np.array(point.chain.counts), np.array(point.chain.times)
        (size, order), groups = point.images.shape, len(counts)
        used = point.weights.nonzero()[0]
        reached = point.places[used, None] + 1 - (counts.cumsum() - counts)
        passed = np.minimum(np.maximum(reached, 0), counts)
        through = (point.columns[:, used] * point.weights[used]) @ passed
        # Each phase that is passed contributes the factor t x / (1 - t x).
        slopes = np.zeros((size, groups))
        for k in range(1, size):
            slopes[k] = times * (slopes[k - 1] + through[k - 1])
        system = np.zeros((size + groups, order + groups))
        system[:size, :order] = point.images
        system[:size, order:] = self.metric @ slopes
        system[size:, order:] = damping * np.eye(groups)
        lowest = np.maximum(np.log(self.fastest / times), -_STRIDE)
        goal = -system[:, order:] @ lowest
        goal[:size] += point.goal
        change = nnls(system, goal, maxiter=500)[0][order:] + lowest
        return PhaseGroups.of(point.chain.counts, list(times * np.exp(np.minimum(change, _STRIDE))))


@lru_cache(maxsize=16)
def _places(counts: tuple[int, ...]) -> NDArray[np.intp]:
    """Choose the phases that may be entered: of a long group only some, densest at its ends."""
    spread = (1 - np.cos(np.linspace(0, np.pi, _ENTRIES))) / 2
    groups, first = [], 0
    for count in counts:
        within = np.arange(count) if count <= _ENTRIES else np.rint(spread * (count - 1))
        groups.append(first + within.astype(np.intp))
        first += count
    return np.unique(np.concatenate(groups))
