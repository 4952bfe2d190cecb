"""Gaussian series with long memory, exact in distribution (thesis, section 3.2.4).

They are drawn by circulant embedding, and have up to 30 million values.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft

from exactph.aliases import NumberLike
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.doubles import nearest_double
from exactph.arithmetic.text.intake import exact
from exactph.distributions.sampling import RandomSource, random_generator
from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats
from exactph.limits import Limit

_SIZE = Limit(30_000_000, "values")


def fractional_gaussian_noise(
    size: int, hurst: NumberLike, random_state: RandomSource = None
) -> Floats:
    """Draw the increments of fractional Brownian motion.

    Parameters
    ----------
    size : int
        The number of values.
    hurst : number
        The Hurst parameter, above 0 and below 1.
    random_state : int or numpy.random.Generator, optional
        Makes the draw repeatable.

    Returns
    -------
    ndarray
        A stationary Gaussian series with mean 0 and variance 1.

    Raises
    ------
    ExactPHError
        If an argument is out of range.

    Examples
    --------
    >>> fractional_gaussian_noise(100, 0.8, random_state=0).shape
    (100,)
    """
    power = 2 * _between(hurst, "hurst", 0, 1)

    def autocovariance(last: int) -> Floats:
        # The second difference of k^2H / 2, written so that large lags do not cancel.
        lags = np.arange(2.0, last + 1)
        bend = np.expm1(power * np.log1p(1 / lags)) + np.expm1(power * np.log1p(-1 / lags))
        return np.concatenate([[1, 2 ** (power - 1) - 1], lags**power * bend / 2])

    return _stationary_gaussian(size, autocovariance, random_state)


def fractional_arima(size: int, d: NumberLike, random_state: RandomSource = None) -> Floats:
    """Draw fractional ARIMA(0, d, 0) with standard normal innovations.

    Parameters
    ----------
    size : int
        The number of values.
    d : number
        The order of differencing, above -1/2 and below 1/2.
    random_state : int or numpy.random.Generator, optional
        Makes the draw repeatable.

    Returns
    -------
    ndarray
        A stationary Gaussian series with the Hurst parameter d + 1/2.

    Raises
    ------
    ExactPHError
        If an argument is out of range.

    Examples
    --------
    >>> fractional_arima(100, 0.3, random_state=0).shape
    (100,)
    """
    order = _between(d, "d", -0.5, 0.5)

    def autocovariance(last: int) -> Floats:
        lags = np.arange(1.0, last + 1)
        variance = math.gamma(1 - 2 * order) / math.gamma(1 - order) ** 2
        return np.cumprod(np.concatenate([[variance], (lags - 1 + order) / (lags - order)]))

    return _stationary_gaussian(size, autocovariance, random_state)


def _between(value: NumberLike, name: str, low: float, high: float) -> float:
    number = exact(value, name)
    if not low < (double := nearest_double(number)) < high:
        raise ArgumentError(f"{name} is {brief(number)}; it must be above {low} and below {high}")
    return double


def _stationary_gaussian(
    size: int, autocovariance: Callable[[int], Floats], seed: RandomSource
) -> Floats:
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
