"""The Hurst parameter as the slope of a statistic across scales (thesis, section 3.2.1)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from exactph.aliases import VectorLike
from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats
from exactph.traffic.estimators.series import (
    Integers,
    RegressionLine,
    Scales,
    TraceEstimate,
    blocks,
    centred_series,
    geometric_levels,
    given_scales,
)
from exactph.traffic.trace import Trace

FEWEST = 256
_MOST_BLOCKS = 2_048  # at one level of R/S; more would not move their mean
_CHUNK = 1 << 16  # values that stay in the cache together
_NO_VARIANCE = 1e-20  # as a share of the variance of the series: only rounding is left


@dataclass(frozen=True, eq=False, repr=False)
class _Slope(TraceEstimate):
    hurst: float
    scales: Scales
    levels: Integers
    _line: RegressionLine
    _method: ClassVar[str]

    @property
    def warning(self) -> str | None:
        """A caution where the estimate is at or past the edge of the range 0 to 1."""
        if 0.02 < self.hurst < 0.98:
            return None
        cause = "have a trend, or bursts longer than these scales"
        return (
            f"The {self._method} estimate is at or past the edge of the range 0 to 1: "
            f"the series may {cause if self.hurst > 0.5 else 'be periodic'}."
        )

    def _row(self) -> tuple[str, str, str, str]:
        basis = "scales {:,} to {:,}".format(*self.scales)
        return "Hurst parameter", self._method, f"{self.hurst:.2f}", basis

    def _json(self) -> dict[str, object]:
        return {"hurst": self.hurst, "scales": list(self.scales)}


@dataclass(frozen=True, eq=False, repr=False)
class VarianceTime(_Slope):
    """The `variances` of the means of `levels` values; the levels within `scales` are fitted."""

    variances: Floats
    _method = "variance-time"


@dataclass(frozen=True, eq=False, repr=False)
class RescaledRange(_Slope):
    """The mean R/S, `ranges`, of blocks of `levels` values; those within `scales` are fitted."""

    ranges: Floats
    _method = "R/S"


def variance_time(series: Trace | VectorLike, scales: Scales | None = None) -> VarianceTime:
    """Estimate H from the variance of the mean of m values, which falls as m^(2H - 2).

    Parameters
    ----------
    series : Trace or sequence of numbers
        A trace stands for its counts in windows of one mean gap.
    scales : pair of int, optional
        The lowest and the highest m that is fitted: by default 10 and a 50th of the length, and
        lower than 10 where that is less than a decade.

    Returns
    -------
    VarianceTime
        The estimate `hurst`, and the plot as `levels` and `variances`.

    Raises
    ------
    ExactPHError
        If the series is too short or too regular, or an argument is out of range.

    References
    ----------
    The dissertation on approximating non-Markovian behavior by Markovian models, section 3.2.1.

    Examples
    --------
    >>> from exactph.traffic import fractional_gaussian_noise
    >>> noise = fractional_gaussian_noise(20_000, 0.7, random_state=0)
    >>> 0.6 < variance_time(noise).hurst < 0.8
    True
    """
    method = "the variance-time plot"
    scales = None if scales is None else given_scales(scales, least=1)
    values = centred_series(series, 4 * scales[1] if scales else FEWEST, method)
    size = len(values)
    scales = scales or (min(10, max(size // 500, 1)), size // 50)
    levels = _levels(1, scales, size // 8, per_octave=3)
    walk = np.zeros(size + 1)
    np.cumsum(values, out=walk[1:])
    variances = np.array([np.diff(walk[::m]).var(ddof=1) / m**2 for m in levels])
    kept = variances > _NO_VARIANCE * variances[0]
    line = _fitted(levels, variances, kept, scales, method)
    return VarianceTime(1 + line.slope / 2, scales, levels[kept], line, variances[kept])


def rescaled_range(series: Trace | VectorLike, scales: Scales | None = None) -> RescaledRange:
    """Estimate H from R/S, which grows as m^H in blocks of m values.

    R is the range of the partial sums about their chord, and S is the standard deviation.

    Parameters
    ----------
    series : Trace or sequence of numbers
        A trace stands for its counts in windows of one mean gap.
    scales : pair of int, optional
        The lowest and the highest m that is fitted: by default 32 and an 8th of the length, and
        lower than 32 for a short series.

    Returns
    -------
    RescaledRange
        The estimate `hurst`, and the plot as `levels` and `ranges`.

    Raises
    ------
    ExactPHError
        If the series is too short or too regular, or an argument is out of range.

    Notes
    -----
    Each scale averages up to 2,048 evenly spread blocks, without the constant ones.

    References
    ----------
    The dissertation on approximating non-Markovian behavior by Markovian models, equation 3.12.

    Examples
    --------
    >>> from exactph.traffic import fractional_gaussian_noise
    >>> noise = fractional_gaussian_noise(20_000, 0.7, random_state=0)
    >>> 0.6 < rescaled_range(noise).hurst < 0.8
    True
    """
    method = "the R/S plot"
    scales = None if scales is None else given_scales(scales, least=4)
    values = centred_series(series, scales[1] if scales else FEWEST, method)
    size = len(values)
    scales = scales or (min(32, size // 32), size // 8)
    levels = _levels(4, scales, size // 2, per_octave=2)
    ranges = np.array([_mean_rescaled_range(blocks(values, m)) for m in levels])
    kept = ranges > 0
    line = _fitted(levels, ranges, kept, scales, method)
    return RescaledRange(line.slope, scales, levels[kept], line, ranges[kept])


def _mean_rescaled_range(rows: Floats) -> float:
    """A constant block has no R/S, and is left out. Return 0 if no other is there."""
    if len(rows) > _MOST_BLOCKS:
        rows = rows[np.linspace(0, len(rows) - 1, _MOST_BLOCKS).astype(int)]
    step = max(_CHUNK // rows.shape[1], 1)
    ratios = np.concatenate([_ratios(rows[i : i + step]) for i in range(0, len(rows), step)])
    return float(ratios.mean()) if len(ratios) else 0.0


def _ratios(rows: Floats) -> Floats:
    centred = rows - rows[:, :1]  # so that a constant block becomes exactly zero
    centred -= centred.mean(axis=1, keepdims=True)
    deviations = np.sqrt(np.einsum("ij,ij->i", centred, centred) / rows.shape[1])
    ranges = np.ptp(np.cumsum(centred, axis=1, out=centred), axis=1)
    varying = deviations > 0
    return ranges[varying] / deviations[varying]


def _levels(first: int, scales: Scales, last: int, per_octave: int) -> Integers:
    """Return the levels to fit, and those on either side that the plot also shows."""
    stretches = (first, scales[0]), scales, (scales[1], max(last, scales[1]))
    return np.unique(np.concatenate([geometric_levels(*ends, per_octave) for ends in stretches]))


def _fitted(
    levels: Integers, statistic: Floats, kept: NDArray[np.bool_], scales: Scales, method: str
) -> RegressionLine:
    inside = (scales[0] <= levels) & (levels <= scales[1])
    if (lost := levels[inside & ~kept]).size:
        raise ArgumentError(
            f"too regular: {method} needs variation at every scale fitted, "
            f"and finds none in blocks of {lost[0]:,} values"
        )
    return RegressionLine.through(np.log(levels[inside]), np.log(statistic[inside]))
