"""Gaussian series with long memory, exact in distribution (thesis, section 3.2.4)."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import fft

from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.doubles import nearest_double
from exactph.arithmetic.text.intake import exact
from exactph.distributions.sampling import random_generator
from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats
from exactph.limits import Limit

_SIZE = Limit(30_000_000, "values")


def fractional_gaussian_noise(size: int, hurst: Any, random_state: Any = None) -> Floats:
    """Draw the increments of fractional Brownian motion: mean 0, variance 1, and 0 < hurst < 1."""
    power = 2 * _between(hurst, "hurst", 0, 1)

    def autocovariance(last: int) -> Floats:
        # The second difference of k^2H / 2, written so that large lags do not cancel.
        lags = np.arange(2.0, last + 1)
        bend = np.expm1(power * np.log1p(1 / lags)) + np.expm1(power * np.log1p(-1 / lags))
        return np.concatenate([[1, 2 ** (power - 1) - 1], lags**power * bend / 2])

    return _stationary_gaussian(size, autocovariance, random_state)


def fractional_arima(size: int, d: Any, random_state: Any = None) -> Floats:
    """Draw fractional ARIMA(0, d, 0) with standard normal innovations; |d| < 1/2, H = d + 1/2."""
    order = _between(d, "d", -0.5, 0.5)

    def autocovariance(last: int) -> Floats:
        lags = np.arange(1.0, last + 1)
        variance = math.gamma(1 - 2 * order) / math.gamma(1 - order) ** 2
        return np.cumprod(np.concatenate([[variance], (lags - 1 + order) / (lags - order)]))

    return _stationary_gaussian(size, autocovariance, random_state)


def _between(value: Any, name: str, low: float, high: float) -> float:
    number = exact(value, name)
    if not low < (near := nearest_double(number)) < high:
        raise ArgumentError(f"{name} is {brief(number)}; it must be above {low} and below {high}")
    return near


def _stationary_gaussian(size: Any, autocovariance: Callable[[int], Floats], seed: Any) -> Floats:
    """Embed the covariance matrix in a circulant, which the Fourier transform diagonalises.

    A covariance that is convex and falling, or negative at all lags from 1, gives a circulant
    without negative eigenvalues. Both models are of these kinds, so only rounding is clipped.
    """
    size, generator = _SIZE.check(size, "size", least=0), random_generator(seed)
    half = fft.next_fast_len(max(size - 1, 1), real=True)
    deviations = np.sqrt(fft.dct(autocovariance(half), type=1).clip(0) / 2)
    deviations[[0, -1]] *= math.sqrt(2)  # these two coefficients are real
    coefficients = generator.standard_normal(2 * half + 2).view(complex)
    coefficients *= deviations
    return fft.irfft(coefficients, norm="ortho", overwrite_x=True)[:size].copy()
