"""Observations as the estimators need them: checked, sorted, and with ties merged."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactph.aliases import VectorLike
from exactph.arithmetic.text.doubles import nearest_double
from exactph.arithmetic.text.intake import exact, vector
from exactph.errors import ArgumentError, NumberError

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct positive values in ascending order, with the weight of each.

    `censored` are times that an observation is known to have outlasted. Zeros stand apart.
    """

    values: Floats
    weights: Floats
    censored: Floats
    censored_weights: Floats
    zeros: float = 0

    @staticmethod
    def of(
        samples: VectorLike,
        weights: VectorLike | None = None,
        censored: VectorLike | None = None,
    ) -> "Sample":
        times = float_array(samples, "sample")
        if not len(times):
            raise ArgumentError("there are no samples")
        shares = np.ones(len(times)) if weights is None else _parallel(weights, "weight", times)
        flags = (
            np.zeros(len(times))
            if censored is None
            else _parallel(censored, "censoring flag", times)
        )
        if (wrong := np.flatnonzero((flags != 0) & (flags != 1))).size:
            raise ArgumentError(f"censoring flag {wrong[0] + 1} is {flags[wrong[0]]:g}, not 0 or 1")
        seen, outlasted = (_merged(times, shares * (flags == flag)) for flag in (0, 1))
        if not len(seen[0]):
            raise ArgumentError("a fit needs a positive value that is not censored and has weight")
        if (wrong := np.flatnonzero((times == 0) & (flags == 1))).size:
            raise ArgumentError(f"sample {wrong[0] + 1} is censored at 0, which tells nothing")
        return Sample(*seen, *outlasted, float(shares[times == 0].sum()))

    @property
    def positive_weight(self) -> float:
        return float(self.weights.sum() + self.censored_weights.sum())

    @property
    def size(self) -> float:
        """The number of observations, counting each by its weight."""
        return self.positive_weight + self.zeros

    @property
    def mean(self) -> float:
        """The mean of the exponential that fits the positive part best."""
        share = self.weights.sum()
        return float(
            self.values @ (self.weights / share) + self.censored @ (self.censored_weights / share)
        )

    @property
    def longest(self) -> float:
        return float(max(self.values[-1], self.censored.max(initial=0)))


def float_array(values: object, noun: str) -> Floats:
    """Read numbers of any kind as doubles. An error names the first bad one, counting from 1."""
    array = read_doubles(values, noun)
    if (wrong := np.flatnonzero(~np.isfinite(array) | (array < 0))).size:
        name, value = f"{noun} {wrong[0] + 1}", float(array[wrong[0]])
        exact(value, name)  # names a NaN or an infinity
        raise NumberError(f"{name} is negative ({value:g})")
    if (wrong := np.flatnonzero((array >= 1e300) | ((array > 0) & (array <= 1e-300)))).size:
        raise NumberError(f"{noun} {wrong[0] + 1} is outside 1e-300 to 1e300, where fits work")
    return array


def read_doubles(values: object, noun: str) -> Floats:
    """Read numbers of either sign. A float passes as it is, even a NaN or an infinity."""
    values = vector(values, f"the {noun}s")
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf" and values.itemsize <= 8:
        return np.asarray(values, dtype=float)
    return np.fromiter((_double(value, noun, k) for k, value in enumerate(values, 1)), float)


def _double(value: object, noun: str, place: int) -> float:
    if isinstance(value, float | bool | np.bool_):
        return float(value)
    if isinstance(value, int | fmpq) and 1e-300 < abs(near := _quotient(value)) < 1e300:
        return near
    number = exact(value, f"{noun} {place}")
    if not 1e-300 < abs(near := nearest_double(number)) < 1e300 and number != 0:
        raise NumberError(f"{noun} {place} is outside 1e-300 to 1e300, where fits work")
    return near


def _quotient(value: int | fmpq) -> float:
    try:
        return int(value.numerator) / int(value.denominator)
    except OverflowError:
        return np.inf


def _parallel(values: VectorLike, noun: str, times: Floats) -> Floats:
    array = float_array(values, noun)
    if len(array) != len(times):
        raise ArgumentError(f"there are {len(array):,} {noun}s for {len(times):,} samples")
    return array


def _merged(times: Floats, weights: Floats) -> tuple[Floats, Floats]:
    kept = (times > 0) & (weights > 0)
    distinct, places = np.unique(times[kept], return_inverse=True)
    return distinct, np.bincount(places, weights[kept], len(distinct)).astype(float)
