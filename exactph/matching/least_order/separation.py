"""Proposes, in floats, a linear form that rules out one case for the times of the phases.

With some times known, R prod (1 - t x) over those is a mixture of partial products and of Erlang
laws. The form is the one that separates the product from all those terms by the widest margin,
found by non-negative least squares. Erlang laws enter on a grid of times, to which the minima of
the form are added until none is negative.

A form that is affine in the times errs only by the square of their intervals' widths. Its
coordinates are those of y at the centre, and then those of each slope.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

Floats = NDArray[np.floating[Any]]
Intervals = tuple[tuple[float, float], ...]

_GRID = np.concatenate([np.linspace(0, 1, 20)[1:] ** 1.5, [1.3, 2, 4]])
_NEIGHBOURS = np.array([[0.97], [1], [1.03]])
_ROUNDS = 30
_ROUNDING = 1e-13  # a margin below this share of the terms may be a rounding error


@dataclass(frozen=True)
class Relaxation:
    """The terms of R with their radii, in a unit of time near the mean, and the order.

    `side` and `tail` are those of `checker.tree_refutes`. A case with up to `most_sloped` intervals
    gets a form that is affine in their times.
    """

    terms: tuple[float, ...]
    radii: tuple[float, ...]
    order: int
    side: int = 0
    tail: float | None = None
    most_sloped: int = 0


class _Products(NamedTuple):
    """A product of factors 1 - t x at each vertex, in the coordinates of the form.

    Between the vertices, a value lies below their interpolation by a share of each of the `bends`.
    """

    vertices: Floats  # by vertex, coordinate block and power
    bends: Floats  # by vertex, interval, block and power

    def times(self, matrix: Floats) -> "_Products":
        return _Products(self.vertices @ matrix, self.bends @ matrix)

    def with_every_bend(self) -> Floats:
        taken = _vertices(self.bends.shape[1])
        rows = self.vertices[:, None] - np.einsum("sb,vbak->vsak", taken, self.bends)
        return rows.reshape(-1, *self.vertices.shape[1:])

    def lowest(self, y: Floats) -> Floats:
        """Return each vertex with the bends that lower the value of y."""
        bends = self.bends.reshape(*self.bends.shape[:2], len(y))
        return _flat(self.vertices) - (bends * (bends @ y > 0)[..., None]).sum(axis=1)


class Separator:
    """Finds forms for the cases of one relaxation, and counts its work."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.order, self.work, self._relaxation = relaxation.order, 0.0, relaxation
        self._terms, self._radii = np.array(relaxation.terms), np.array(relaxation.radii)
        size = len(self._terms)
        self._powers = np.arange(size)
        self._shift = np.eye(size, k=1)
        self._shifts = np.array([np.eye(size, k=k) for k in range(size)])
        self._lags = self._powers - self._powers[:, None]
        self._times_r = self._times(self._terms)
        shapes = np.arange(self.order)[:, None] + self._powers[1:]
        ratios = np.hstack([np.ones((self.order, 1)), shapes / self._powers[1:]])
        self._erlangs = ratios.cumprod(axis=1)  # row k - 1 is the series of (1 - x)^-k
        self._minima = np.zeros(0)  # of the last form, a good guess for the next
        # The series on which y must be positive, whatever the case.
        self._rays = -relaxation.side * np.eye(size)[size - abs(relaxation.side) :]
        if relaxation.tail is not None:
            self._rays = np.vstack([self._rays, self._times(relaxation.tail**self._powers)])

    def _times(self, series: Floats) -> Floats:
        """Return the matrix that multiplies a row of coefficients by this series."""
        return np.where(self._lags >= 0, series[self._lags], 0)

    def form(
        self,
        fastest: Intervals,
        threshold: float,
        ceiling: float = math.inf,
        slowest: Intervals = (),
    ) -> Floats | None:
        """Return y for the case in which the other times lie between the two bounds, or None."""
        with np.errstate(all="ignore"):
            try:
                return self._form(fastest, threshold, ceiling, slowest)
            except (np.linalg.LinAlgError, ValueError, RuntimeError):  # an overflow, or no end
                return None

    def _form(
        self, fastest: Intervals, threshold: float, ceiling: float, slowest: Intervals
    ) -> Floats | None:
        intervals = (*fastest, *slowest)
        count, products = self.order - len(intervals), self._products(intervals)
        plain = [*products[len(slowest) if count else 0 : -1], products[-1].times(-self._times_r)]
        rows = [_flat(each.vertices) for each in plain]
        rows.append(_flat(products[0].vertices[:, :, :1] * self._rays[:, None, None, :]))
        chains: Floats = np.zeros((0, len(self._terms), rows[0].shape[1]))
        if count:
            bent = [each.with_every_bend() for each in products[: len(slowest) + 1]]
            # By chain, power of the Erlang law's series, and coordinate.
            chains = _flat_last(np.concatenate(bent)[:, None] @ self._shifts[None])
            shapes = self._erlangs[: count if threshold else 1] * threshold**self._powers
            times = self._grid(count, threshold, ceiling, len(chains))
            rows += [_flat_first(shapes @ chains[-len(bent[-1]) :])]
            rows += [_flat_first(self._erlang(count, times) @ chains)]
            rows += [chains[:, -1]] if ceiling == math.inf else []
        points = np.vstack(rows)
        whitening = self._whitening(points)
        for _ in range(_ROUNDS):
            self.work += 1 + points.size / 2000
            if (direction := _widest_margin(_unit(points @ whitening))) is None:
                return None
            y = whitening @ direction
            if not _is_positive(points, y).all():
                return None
            lowest = [each.lowest(y) for each in plain if each.bends.size]
            cuts = np.vstack(
                [
                    self._worst_corners(products[-1].vertices[:, 0], y),
                    self._dips(chains, count, threshold, ceiling, y),
                    *(each[~_is_positive(each, y)] for each in lowest),
                ]
            )
            if not len(cuts):
                self.work += products[-1].vertices.size / 128  # for the exact check of every vertex
                return y
            points = np.vstack([points, cuts])
        return None

    def _whitening(self, points: Floats) -> Floats:
        """In these coordinates the points spread in all directions, however thin their cone is."""
        scales = np.resize(self._terms, points.shape[1])
        padding = 1e-11 * np.eye(len(scales))
        triangle = np.linalg.qr(np.vstack([_unit(points / scales), padding]), mode="r")
        return np.linalg.inv(triangle) / scales[:, None]

    def _products(self, intervals: Intervals) -> list[_Products]:
        """Return the products of 1 - t x over none of the times, the slowest, and so on to all."""
        one = np.eye(len(self._terms))[:1]
        if len(intervals) <= self._relaxation.most_sloped and any(a < b for a, b in intervals):
            return self._sloped_products(intervals, one)
        found, upper, before = [one], one, None
        for low, high in reversed(intervals):
            # Among equal intervals, only the number of upper ends matters.
            upper = upper if (low, high) == before else found[-1]
            upper, before = upper - high * (upper @ self._shift), (low, high)
            lower = found[-1] - low * (found[-1] @ self._shift)
            found.append(np.vstack([lower, upper]) if low < high else lower)
        return [_Products(p[:, None], np.zeros((len(p), 0, 1, one.size))) for p in found]

    def _sloped_products(self, intervals: Intervals, one: Floats) -> list[_Products]:
        ends = _vertices(len(intervals))
        blocks = np.hstack([np.ones((len(ends), 1)), 2 * ends - 1])
        found = [
            _Products(blocks[..., None] * one, np.zeros((len(ends), 0, *blocks[0].shape, one.size)))
        ]
        for place, (low, high) in reversed(list(enumerate(intervals))):
            vertices, bends = found[-1]
            times = np.where(ends[:, place], high, low)[:, None, None]
            shifted = vertices @ self._shift
            new = np.zeros_like(vertices)
            new[:, 1 + place] = shifted[:, 0] * (low - high) / 2
            bends = np.hstack([bends - times[..., None] * (bends @ self._shift), new[:, None]])
            found.append(_Products(vertices - times * shifted, bends))
        return found

    def _erlang(self, count: int, times: Floats) -> Floats:
        return self._erlangs[count - 1] * times[..., None] ** self._powers

    def _grid(self, count: int, threshold: float, ceiling: float, chains: int) -> Floats:
        longest = self._terms[-1] / self._terms[-2] * len(self._terms) / (count + self._powers[-1])
        length = min(max(1.5 * longest - threshold, threshold), ceiling - threshold)
        grid = threshold + length * _GRID[:: 1 if chains < 4 else 3]
        times = np.concatenate([[threshold], grid, (self._minima * _NEIGHBOURS).ravel()])
        inside = times[(threshold <= times) & (times < ceiling)]
        return np.append(inside, ceiling) if ceiling < math.inf else inside

    def _dips(
        self, chains: Floats, count: int, threshold: float, ceiling: float, y: Floats
    ) -> Floats:
        """Return the Erlang laws at and around the minima at which y is not positive."""
        if not count:
            return np.zeros((0, len(y)))
        slopes = (chains @ y * self._erlangs[count - 1] * self._powers)[:, 1:]
        companions = np.tile(self._shift[2:, 2:].T, (len(chains), 1, 1))
        companions[:, :, -1:] = -(slopes[:, :-1] / slopes[:, -1:])[..., None]
        roots = np.linalg.eigvals(companions)
        is_turn = abs(roots.imag) < 1e-6 * abs(roots)
        is_turn &= (threshold < roots.real) & (roots.real < ceiling)
        self._minima = np.sort(roots.real[-1, is_turn[-1]])[::-2]
        at_turns = chains[is_turn.nonzero()[0]]
        times = np.clip(roots.real[is_turn] * _NEIGHBOURS, threshold, ceiling).T
        rows = self._erlang(count, times) @ at_turns
        return _flat_first(rows[~_is_positive(rows[:, 1], y)])

    def _worst_corners(self, products: Floats, y: Floats) -> Floats:
        """Return the products with those corners of the tolerance at which y is not negative."""
        if not self._radii.any():
            return np.zeros((0, len(y)))
        on_terms = products @ np.array([[*y[k:], *[0] * k] for k in self._powers])
        corners = self._terms + np.sign(on_terms) * self._radii
        excess = (on_terms * corners).sum(axis=1) + _ROUNDING * (abs(on_terms) @ self._terms)
        worst = [k for k in np.argsort(-excess)[:4] if excess[k] >= 0]
        return np.reshape([-products[k] @ self._times(corners[k]) for k in worst], (-1, len(y)))

    def slopes(self, times: list[float], y: Floats) -> list[float]:
        """Return how fast y(R prod_l (1 - t_l x)) falls with each time."""
        found = []
        for phase in range(len(times)):
            factors = self._shift[0]
            for time in times[:phase] + times[phase + 1 :]:
                factors = factors - time * (factors @ self._shift)
            found.append(float(factors @ self._times_r @ y[: len(factors)]))
        return found


@cache
def _vertices(dimension: int) -> Floats:
    return np.array(list(product((0.0, 1.0), repeat=dimension)))


def _flat_last(rows: Floats) -> Floats:
    return rows.reshape(*rows.shape[:-2], rows.shape[-2] * rows.shape[-1])


def _flat_first(rows: Floats) -> Floats:
    return rows.reshape(-1, rows.shape[-1])


def _flat(rows: Floats) -> Floats:
    return _flat_first(_flat_last(rows))


def _unit(rows: Floats) -> Floats:
    return rows / np.sqrt((rows * rows).sum(axis=1))[:, None]


def _is_positive(rows: Floats, y: Floats) -> NDArray[np.bool_]:
    return rows @ y > _ROUNDING * (abs(rows) @ abs(y))


def _widest_margin(points: Floats) -> Floats | None:
    """Return the shortest vector in the convex hull of the points; None if that holds zero."""
    goal = np.zeros(points.shape[1] + 1)
    goal[-1] = 1
    weights, distance = nnls(np.vstack([points.T, np.ones(len(points))]), goal, maxiter=1000)
    return weights @ points if distance > 1e-10 else None
