"""The conditions on the n mean times of a CF1 that has K given moments, for K < 2n - 1.

With W = prod (1 - t x), the series times W is the numerator P. Its terms n to K must vanish, and
its Newton coefficients, the initial vector, must not be negative. Both P and these equations are
linear in W, so what cancels in them can cancel once, in high precision. Doubles then suffice.

A point lists the logarithms of the times in ascending order. For K < n - 1 the moments leave the
last terms of P open, and their ratios to those of W follow.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from exactph.arithmetic.numbers.balls import working_precision
from exactph.matching.search.group_times import Floats

BITS = 1024
_DEPENDENT = 1e-120
_COMPLEX_STEP = 1e-30
FLAT = 1e-30
_STEPS = 80
_PATIENCE = 15
_STRIDE = 1.0
_SOLVED = 1e-10

Numbers = NDArray[Any]  # doubles, complex doubles or balls


class TimeConditions:
    """The conditions at one order, scaled for times near those of `reference`."""

    def __init__(self, terms: Sequence[fmpq], reference: Floats, fastest: fmpq) -> None:
        self.order = order = len(reference)
        self.open_terms = max(order - len(terms), 0)
        self.fastest = fastest
        self._sizes = np.abs(np.poly(np.exp(reference)))
        with working_precision(BITS):
            rows = np.full((max(len(terms), order), order + 1), arb(0))
            for k in range(len(terms)):
                for j in range(min(k, order) + 1):
                    rows[k, j] = arb(terms[k - j]) * float(self._sizes[j])
            # Gram and Schmidt's method makes the equations orthonormal, and takes them out of P.
            for k in range(order, len(rows)):
                length = (rows[k, 1:] @ rows[k, 1:]).mid().sqrt()
                is_new = length > arb(terms[k]) * _DEPENDENT
                rows[k] = rows[k] / length if is_new else arb(0)
                others = [*range(order), *range(k + 1, len(rows))]
                rows[others] -= np.outer(rows[others, 1:] @ rows[k, 1:], rows[k])
        self._balls, self._doubles = rows.T, rows.T.astype(float)

    def values(self, point: Numbers) -> Numbers:
        """Return the initial vector, room above the least time, and then the equations."""
        order = self.order
        times = np.exp(point[..., :order])
        whole = np.zeros((*point.shape[:-1], order + 1), point.dtype)
        whole[..., 0] = 1
        for place in range(order):
            whole[..., 1:] -= times[..., place, None] * whole[..., :-1]
        found = (whole / self._sizes) @ (self._balls if point.dtype == object else self._doubles)
        given = order - self.open_terms
        found[..., given:order] = point[..., order:] * whole[..., given:order]
        # Each division by 1 - t x, the slowest first, leaves a probability as its remainder.
        for place in range(order):
            rate = 1 / times[..., order - 1 - place]
            for k in range(order - 1, place, -1):
                found[..., k] *= -rate
                found[..., k - 1] -= found[..., k]
        if not self.fastest:
            return found
        least = self.fastest if point.dtype == object else float(self.fastest)
        return np.concatenate([1 - least / times, found], axis=-1)

    @property
    def inequalities(self) -> int:
        return self.order * (2 if self.fastest else 1)

    def linearised(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the values and their slopes, one row for each coordinate, by complex steps."""
        nudged = self.values(points[..., None, :] + 1j * _COMPLEX_STEP * np.eye(points.shape[-1]))
        return nudged[..., 0, :].real, nudged.imag / _COMPLEX_STEP

    def misses(self, values: Floats) -> Floats:
        return np.where(self._is_inequality(values), np.minimum(values, 0), values)

    def _is_inequality(self, values: Floats) -> NDArray[np.bool_]:
        return np.arange(values.shape[-1]) < self.inequalities

    def descended(self, points: Floats, margin: float = 0) -> tuple[Floats, float]:
        """Return the best point that many descents meet, and its distance from a solution.

        Each takes Levenberg and Marquardt's steps with a damping of its own. No step is refused,
        as only one that leaves a curved valley makes headway along it.
        """
        unit = np.eye(points.shape[-1])
        dampings = np.geomspace(0.1, 3, len(points)) if len(points) > 1 else np.ones(1)
        best, least, failures = points[0], np.inf, 0
        for _ in range(_STEPS):
            values, slopes = self.linearised(points)
            lengths = np.linalg.norm(slopes, axis=1) + FLAT
            values = values / lengths - margin * self._is_inequality(values)
            slopes /= lengths[:, None, :]
            misses = self.misses(values)
            distances = np.linalg.norm(misses, axis=-1)
            if not np.isfinite(distances).all():
                break
            failures = 0 if distances.min() < 0.9 * least else failures + 1
            if distances.min() < least:
                best, least = points[distances.argmin()], distances.min()
            if least < max(_SOLVED, margin / 100) or failures == _PATIENCE:
                break
            ridge, binding = (dampings * distances)[:, None, None] * unit, misses != 0
            for _ in range(2):  # the second time with the inequalities that the step would break
                system = np.concatenate([slopes * binding[:, None, :], ridge], axis=-1)
                q, r = np.linalg.qr(system.swapaxes(1, 2))
                goal = (values * binding)[:, None, :] @ q[:, : values.shape[-1]]
                steps = np.linalg.solve(r, goal.swapaxes(1, 2)).swapaxes(1, 2)
                binding |= values < (steps @ slopes)[:, 0]
            points = points - np.clip(steps[:, 0], -_STRIDE, _STRIDE)
            points[:, : self.order].sort()
        return best, least
