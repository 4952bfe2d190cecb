"""Whittle's estimate of the Hurst parameter: the spectrum that fits the periodogram best."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft, optimize, special

from exactph.aliases import NumberLike, VectorLike
from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats
from exactph.limits import Limit
from exactph.traffic.estimators.series import (
    TraceEstimate,
    blocks,
    centred_series,
    geometric_levels,
)
from exactph.traffic.trace import Trace, positive_float

FEWEST = 128
_RANGE = 0.01, 0.99
_LEAST_FOR_A_TRACE = 4
_AGGREGATION = Limit(10**8, "values")
_ANY_LENGTH = 100_000  # up to here a length with a large prime factor costs little
_BANDS_PER_OCTAVE = 256
_PLOTTED_PER_OCTAVE = 6


def _fgn_spectrum(frequencies: Floats, hurst: float) -> Floats:
    """The sum of |w + 2 pi k|^(-2H - 1) over all k is two of Hurwitz's zeta functions."""
    turns, power = frequencies / (2 * np.pi), 2 * hurst + 1
    aliases = special.zeta(power, turns) + special.zeta(power, 1 - turns)
    return np.sin(frequencies / 2) ** 2 * aliases


def _arima_spectrum(frequencies: Floats, hurst: float) -> Floats:
    return np.sin(frequencies / 2) ** (1 - 2 * hurst)


# Each is right up to a factor that does not depend on the frequency.
_SPECTRA: dict[str, Callable[[Floats, float], Floats]] = {
    "fgn": _fgn_spectrum,
    "arima": _arima_spectrum,
}


@dataclass(frozen=True, eq=False, repr=False)
class Whittle(TraceEstimate):
    """The estimate from `size` means of `aggregation` values, and its confidence `interval`.

    The `periodogram` and the fitted `spectrum` are averaged in bands around `frequencies`,
    which are in radians for each mean.
    """

    hurst: float
    interval: tuple[float, float]
    confidence: float
    model: str
    aggregation: int
    size: int
    frequencies: Floats
    periodogram: Floats
    spectrum: Floats

    @property
    def at_edge(self) -> bool:
        """Whether the likelihood is greatest at an end of the range searched."""
        return self.hurst in _RANGE

    @property
    def warning(self) -> str | None:
        """A caution where the estimate is at the edge of its range."""
        if not self.at_edge:
            return None
        return (
            f"The Whittle estimate is at the edge of its range, {_RANGE[0]} to {_RANGE[1]}: the "
            "model does not fit, and the interval does not hold. Try a higher aggregation."
        )

    def _row(self) -> tuple[str, str, str, str]:
        low, high = self.interval
        digits = 2 if high - low > 0.04 else 3
        basis = f"{100 * self.confidence:g}% interval {low:.{digits}f} to {high:.{digits}f}"
        if self.at_edge:
            basis = "at the edge of its range"
        if self.aggregation > 1:
            basis += f", at scale {self.aggregation:,}"
        if self.model == "arima":
            basis += ", fractional ARIMA"
        return "Hurst parameter", "Whittle", f"{self.hurst:.{digits}f}", basis

    def _json(self) -> dict[str, object]:
        names = "hurst", "confidence", "model", "aggregation", "at_edge"
        return {name: getattr(self, name) for name in names} | {"interval": list(self.interval)}


def whittle(
    series: Trace | VectorLike,
    model: str = "fgn",
    *,
    aggregation: int | None = None,
    confidence: NumberLike = 0.95,
) -> Whittle:
    """Estimate H by Whittle's approximation of the Gaussian likelihood, with an interval.

    Parameters
    ----------
    series : Trace or sequence of numbers
        A trace stands for its counts in windows of one mean gap.
    model : {"fgn", "arima"}
        Fractional Gaussian noise, or fractional ARIMA(0, H - 1/2, 0).
    aggregation : int, optional
        The means of this many values are fitted. The default is 1, but for a trace a third of the
        root of its length, so that short bursts do not decide the estimate.
    confidence : number
        The level of the interval, above 0 and below 1.

    Returns
    -------
    Whittle
        The estimate `hurst`, its `interval`, and the `periodogram` with the fitted `spectrum`.

    Raises
    ------
    ExactPHError
        If the series is too short or too regular, or an argument is out of range.

    Notes
    -----
    The interval assumes the model, and Gaussian values. Past 100,000 values a few are dropped at
    the end, for a fast Fourier transform.

    Examples
    --------
    >>> from exactph.traffic import fractional_gaussian_noise
    >>> noise = fractional_gaussian_noise(20_000, 0.7, random_state=0)
    >>> round(whittle(noise).hurst, 1)
    0.7
    """
    if not isinstance(model, str) or model not in _SPECTRA:
        raise ArgumentError(f"model must be one of {', '.join(_SPECTRA)}, not {str(model)[:40]!r}")
    if (level := positive_float(confidence, "confidence")) >= 1:
        raise ArgumentError(f"confidence is {level:g}; it must be below 1, such as 0.95")
    if aggregation is None:
        aggregation = _trace_aggregation(len(series)) if isinstance(series, Trace) else 1
    aggregation = _AGGREGATION.check(aggregation, "aggregation")
    values = centred_series(series, FEWEST * aggregation, "the Whittle estimator")
    means = blocks(values, aggregation).mean(axis=1)
    means = means[: _fast_length(len(means))]
    power = np.abs(fft.rfft(means)[1 : (len(means) + 1) // 2]) ** 2 / (2 * np.pi * len(means))
    if power.mean() <= 1e-20 * (values @ values) / len(values):
        raise ArgumentError(
            "too regular: the Whittle estimator needs values that do more than repeat or alternate"
        )
    frequencies, periodogram, weights = _bands(power, len(means), _BANDS_PER_OCTAVE)
    shape = _SPECTRA[model]

    def deviance(hurst: float) -> float:
        """Minus the log-likelihood of one frequency, with the best factor put in."""
        spectrum = shape(frequencies, hurst)
        factor = np.average(periodogram / spectrum, weights=weights)
        return float(np.log(factor) + np.average(np.log(spectrum), weights=weights))

    best = optimize.minimize_scalar(deviance, bounds=_RANGE, options={"xatol": 1e-6})
    hurst = min(float(best.x), *_RANGE, key=deviance)
    score = np.log(shape(frequencies, hurst + 1e-5) / shape(frequencies, hurst - 1e-5)) / 2e-5
    information = weights @ (score - np.average(score, weights=weights)) ** 2
    margin = float(-special.ndtri((1 - level) / 2) / math.sqrt(information))
    interval = max(hurst - margin, 0.0), min(hurst + margin, 1.0)
    factor = np.average(periodogram / shape(frequencies, hurst), weights=weights)
    shown, averages, _ = _bands(power, len(means), _PLOTTED_PER_OCTAVE)
    spectrum = factor * shape(shown, hurst)
    return Whittle(
        hurst, interval, level, model, aggregation, len(means), shown, averages, spectrum
    )


def _trace_aggregation(arrivals: int) -> int:
    return max(min(math.isqrt(arrivals) // 3, arrivals // FEWEST), _LEAST_FOR_A_TRACE)


def _fast_length(size: int) -> int:
    """Shorten a long series to a length that has no prime factor above 7."""
    if size <= _ANY_LENGTH:
        return size
    odd = (3**a * 5**b * 7**c for a in range(9) for b in range(7) for c in range(5))
    return max(part << ((size // part).bit_length() - 1) for part in odd if part <= size)


def _bands(power: Floats, size: int, per_octave: int) -> tuple[Floats, Floats, Floats]:
    """Pool neighbouring frequencies. Return the centres, the mean power, and the numbers pooled."""
    edges = geometric_levels(1, len(power) + 1, per_octave)
    weights = np.diff(edges).astype(float)
    centres = np.pi * (edges[:-1] + edges[1:] - 1) / size
    return centres, np.add.reduceat(power, edges[:-1] - 1) / weights, weights
