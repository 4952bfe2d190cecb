"""Proposes, in floats, a linear form that rules out one case for the times of the phases.

With the j fastest times known, R prod_(l<=j) (1 - t_l x) is a mixture of the polynomials
prod_(i<l<=j) (1 - t_l x) and of Erlang laws. The form is the one that separates the product from
all those terms by the widest margin, found by non-negative least squares. Erlang laws enter on a
grid of times, to which the minima of the form are added until none is negative.
"""

import math
from dataclasses import dataclass
from typing import Any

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
    """The terms of R with their radii, in a unit of time near the mean, and the order."""

    terms: tuple[float, ...]
    radii: tuple[float, ...]
    order: int


class Separator:
    """Finds forms for the cases of one relaxation, and counts its work."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.order, self.work = relaxation.order, 0.0
        self._terms, self._radii = np.array(relaxation.terms), np.array(relaxation.radii)
        size = len(self._terms)
        self._powers = np.arange(size)
        self._shift = np.eye(size, k=1)
        self._lags = self._powers - self._powers[:, None]
        self._times_r = self._times(self._terms)
        shapes = np.arange(self.order)[:, None] + self._powers[1:]
        ratios = np.hstack([np.ones((self.order, 1)), shapes / self._powers[1:]])
        self._erlangs = ratios.cumprod(axis=1)  # row k - 1 is the series of (1 - x)^-k
        self._minima = np.zeros(0)  # of the last form, a good guess for the next

    def _times(self, series: Floats) -> Floats:
        """Return the matrix that multiplies a row of coefficients by this series."""
        return np.where(self._lags >= 0, series[self._lags], 0)

    def form(self, fastest: Intervals, threshold: float) -> Floats | None:
        """Return y for the case in which the other times are at least the threshold, or None."""
        with np.errstate(all="ignore"):
            try:
                return self._form(fastest, threshold)
            except (np.linalg.LinAlgError, ValueError, RuntimeError):  # an overflow, or no end
                return None

    def _form(self, fastest: Intervals, threshold: float) -> Floats | None:
        *partial, products = self._products(fastest)
        count, rows = self.order - len(fastest), [-products @ self._times_r, *partial]
        if count:
            longest = (
                self._terms[-1] / self._terms[-2] * len(self._terms) / (count + self._powers[-1])
            )
            grid = threshold + max(1.5 * longest - threshold, threshold) * _GRID
            shapes = self._erlangs[: count if threshold else 1] * threshold**self._powers
            times = np.concatenate([grid, self._around(self._minima, threshold)])
            rows += [shapes, self._erlang(count, times), np.eye(len(self._terms))[-1:]]
        points = np.vstack(rows)
        # In these coordinates the points spread in all directions, however thin their cone is.
        padding = 1e-11 * np.eye(len(self._terms))
        triangle = np.linalg.qr(np.vstack([_unit(points / self._terms), padding]), mode="r")
        whitening = np.linalg.inv(triangle) / self._terms[:, None]
        for _ in range(_ROUNDS):
            self.work += 1 + points.size / 2000
            if (direction := _widest_margin(_unit(points @ whitening))) is None:
                return None
            y = whitening @ direction
            if not _is_positive(points, y).all():
                return None
            cuts = np.vstack([self._worst_corners(products, y), self._dips(count, threshold, y)])
            if not len(cuts):
                self.work += products.size / 128  # for the exact check of every vertex
                return y
            points = np.vstack([points, cuts])
        return None

    def _products(self, fastest: Intervals) -> list[Floats]:
        """Return prod_(i<l<=j) (1 - t_l x) at the vertices of the intervals, for i = j, ..., 0."""
        found: list[Floats] = [np.eye(len(self._terms))[:1]]
        upper, before = found[0], None
        for low, high in reversed(fastest):
            # Among equal intervals, only the number of upper ends matters.
            upper = upper if (low, high) == before else found[-1]
            upper, before = upper - high * (upper @ self._shift), (low, high)
            lower = found[-1] - low * (found[-1] @ self._shift)
            found.append(np.vstack([lower, upper]) if low < high else lower)
        return found

    def _erlang(self, count: int, times: Floats) -> Floats:
        return self._erlangs[count - 1] * times[:, None] ** self._powers

    def _around(self, times: Floats, threshold: float) -> Floats:
        return np.maximum(times * _NEIGHBOURS, threshold).ravel()

    def _dips(self, count: int, threshold: float, y: Floats) -> Floats:
        """Return the Erlang laws at and around the minima at which y is not positive."""
        if not count:
            return np.zeros((0, len(y)))
        slope = (y * self._erlangs[count - 1] * self._powers)[1:]
        companion = self._shift[2:, 2:].T.copy()
        companion[:, -1] = -slope[:-1] / slope[-1]
        roots = np.linalg.eigvals(companion)
        turns = roots.real[(abs(roots.imag) < 1e-6 * abs(roots)) & (roots.real > threshold)]
        self._minima = np.sort(turns)[::-2]
        dips = turns[~_is_positive(self._erlang(count, turns), y)]
        return self._erlang(count, self._around(dips, threshold))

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
        """Return how fast y(R prod_l (1 - t_l x)) changes with each time."""
        found = []
        for phase in range(len(times)):
            product = self._shift[0]
            for time in times[:phase] + times[phase + 1 :]:
                product = product - time * (product @ self._shift)
            found.append(math.fabs(product @ self._times_r @ y))
        return found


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
