"""The density of the unicyclic PH(3) in closed form, in coordinates without constraints.

Phase 3 leads to 2 and 2 to 1, at rates x3 <= x2 <= x1, and phase 1 leads back to 3 at rate x13.
With d the decay rate of the tail and y = x - d, the characteristic equation reads
y1 y2 y3 = x13 x2 x3. So any d > 0 and y >= 0 give a generator, and no cubic needs solving.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exactph.fitting.sample import Floats

Complexes = NDArray[np.float64 | np.complex128]
_SERIES_BELOW = 1e-4  # where the series and the difference are both good to about 11 digits


@dataclass(frozen=True, eq=False)
class UnicyclicDensity:
    """Many laws at once: `excess` (y) and `entry` have a row for each phase."""

    decay: Floats
    excess: Floats
    entry: Floats

    @staticmethod
    def at(coordinates: Floats) -> "UnicyclicDensity":
        """Read rows of log d, the roots of log(x1/x2), log(x2/x3), log(x3/d), and two angles.

        A zero in place 1, 3 or 5 gives x1 = x2, x13 = 0 or pi2 = 0.
        """
        columns = coordinates.T[..., None]
        decay = np.exp(columns[0])
        excess = decay * np.expm1(np.cumsum(columns[3:0:-1] ** 2, axis=0)[::-1])
        sin, cos = np.sin(columns[4:]) ** 2, np.cos(columns[4:]) ** 2
        return UnicyclicDensity(decay, excess, np.stack([cos[1] * sin[0], sin[1], cos[1] * cos[0]]))

    @property
    def rates(self) -> Floats:
        return self.decay + self.excess

    @property
    def feedback(self) -> Floats:
        """x13."""
        return self.excess[0] * (self.excess[1:] / self.rates[1:]).prod(axis=0)

    @property
    def exit_rate(self) -> Floats:
        """x1 - x13, without the subtraction."""
        (y1, y2, _), (_, x2, x3) = self.excess, self.rates
        return self.decay * (1 + y1 / x2 * (1 + y2 / x3))

    def log_density(self, t: Floats) -> Floats:
        """Return a row of log f(t) for each law.

        The transform of e^(dt) f(t) has the denominator u (u + slow) (u + fast). `first`, `second`
        and `third` invert its last one, two and three factors.
        """
        (y1, y2, y3), (_, x2, x3) = self.excess, self.rates
        a, b = (np.divide(y, y1, out=np.zeros_like(y), where=y1 > 0) for y in (y2, y3))
        gap = np.emath.sqrt((1 - a - b) ** 2 - 4 * a * b)
        root = (1 + a + b + gap) / 2
        fast, slow = y1 * root, (y2 + y3 + a * y3) / root
        first = np.exp(-fast * t)
        second = np.exp(-slow * t) * _integral(y1 * gap, t)
        p, q = fast * t, slow * t
        third = np.where(  # times x2, which keeps it within the range of doubles
            abs(p) < _SERIES_BELOW,
            x2 * t * t * (1 / 2 - (p + q) / 6 + (p * p + p * q + q * q) / 24),
            (_integral(slow, t) - second) * (x2 / fast),
        )
        pi1, pi2, pi3 = self.entry
        in_phase_1 = (
            pi1 * first
            + (pi1 * (y2 + y3 - slow) + pi2 * x2) * second
            + ((pi1 * y2 / x2 + pi2) * y3 + pi3 * x3) * third
        )
        return np.log(self.exit_rate) + np.log(in_phase_1.real) - self.decay * t


def _integral(rate: Complexes, t: Floats) -> Complexes:
    """The integral of e^(-rate s) from 0 to t."""
    return np.where(rate == 0, t, -np.expm1(-rate * t) / rate)
