"""The two sources of a superposition in floats, with the mean gap of their sum as the unit of time.

The cumulants of independent counts add, so each source gives its own.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from scipy.linalg import expm

from exactph.fitting.density.interfaces import HasMoments
from exactph.fitting.density.laws import DensityLaw
from exactph.fitting.density.tail import fit_tail
from exactph.fitting.sample import Floats


def _ramp(x: Floats) -> Floats:
    """Return (x - 1 + exp(-x)) / x^2, also near 0."""
    safe = np.maximum(x, 1e-3)
    return np.where(x < 1e-3, 1 / 2 - x / 6 + x**2 / 24, (safe + np.expm1(-safe)) / safe**2)


@dataclass(frozen=True)
class _Pareto:
    """What a tail fit asks of (1 + t)^-index; scipy's `lomax` is too slow to call in a search."""

    index: float

    def sf(self, t: Floats) -> Floats:
        return (1 + t) ** -self.index

    def isf(self, q: Floats) -> Floats:
        return q ** (-1 / self.index) - 1


@dataclass(frozen=True, eq=False)
class Renewal:
    """Hyperexponential gaps."""

    weights: Floats
    rates: Floats

    @staticmethod
    def pareto(index: float, rate: float, phases: int, reach: float) -> "Renewal":
        """Follow the tail (1 + t / a)^-index up to the time `reach`, and scale to this rate."""
        law = DensityLaw("the Pareto law", index, cast(HasMoments, _Pareto(index)))
        far = max(reach * rate / (index - 1), 4.0**phases)
        tail = fit_tail(law, phases, (float(law.sf(0.5)), float(law.sf(far))), whole=True)
        weights, rates = np.array(tail.weights), np.array(tail.rates)
        return Renewal(weights, rates * rate * (weights / rates).sum())

    @cached_property
    def rate(self) -> float:
        return float(1 / (self.weights / self.rates).sum())

    @cached_property
    def _modes(self) -> tuple[Floats, Floats]:
        """The renewal density is `rate` plus a sum of exponentials; the chain is reversible."""
        links = np.sqrt(self.weights * self.rates)
        decays, vectors = np.linalg.eigh(np.diag(self.rates) - np.outer(links, links))
        return (links @ vectors[:, 1:]) ** 2, decays[1:]

    def variance(self, t: Floats) -> Floats:
        sizes, decays = self._modes
        return self.rate * t * (1 + 2 * t * (_ramp(np.outer(t, decays)) @ sizes))

    def third_moment(self, t: float) -> float:
        """Read the factorial moments off one exponential, as `factorial_moments` does in balls."""
        arrivals = np.outer(self.rates, self.weights)
        generator, n = arrivals - np.diag(self.rates), len(self.rates)
        chain = np.zeros((2 * n + 2, 2 * n + 2))
        chain[1:-1, 1:-1] = np.block([[generator, arrivals], [0 * arrivals, generator]])
        chain[0, 1 : n + 1], chain[n + 1 : -1, -1] = self.rate * self.weights, self.rates
        mean, variance = self.rate * t, self.variance(np.array([t]))[0]
        factorial = 6 * expm(chain * t)[0, -1]
        return float(factorial - 3 * (mean - 1) * variance - mean * (mean - 1) * (mean - 2))


@dataclass(frozen=True)
class TwoStateMMPP:
    """A two-state MMPP, by the mean and the variance of its rate, and its speed of switching.

    The low rate is `low_ratio` times the mean. 0 is the IPP; more keeps the variance of every
    count, and raises the third moment.
    """

    rate: float
    rate_variance: float
    speed: float
    low_ratio: float

    @property
    def _deviations(self) -> tuple[float, float]:
        down = self.rate * (1 - self.low_ratio)
        return self.rate_variance / down, down

    @property
    def rates(self) -> tuple[float, float]:
        return self.rate + self._deviations[0], self.rate * self.low_ratio

    @property
    def switching(self) -> tuple[float, float]:
        """The rates of leaving the high state and the low one."""
        up, down = self._deviations
        return self.speed * up / (up + down), self.speed * down / (up + down)

    def variance(self, t: Floats) -> Floats:
        return self.rate * t + 2 * self.rate_variance * t**2 * _ramp(self.speed * t)

    def third_moment(self, t: float) -> float:
        up, down = self._deviations
        x = self.speed * t
        shape = (
            1 / 6 - x / 12 + x**2 / 40 if x < 1e-2 else (2 * x + (x + 2) * math.expm1(-x)) / x**3
        )
        variance = self.variance(np.array([t]))[0]
        return float(
            3 * variance - 2 * self.rate * t + 6 * self.rate_variance * (up - down) * t**3 * shape
        )
