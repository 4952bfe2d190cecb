"""Observations as the estimators need them: checked, sorted, and with ties merged."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from numbers import Number
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from sympy import Expr

from exactph.aliases import VectorLike
from exactph.arithmetic.text.doubles import nearest_double, nearest_quotient
from exactph.arithmetic.text.intake import exact, vector
from exactph.errors import ArgumentError, NumberError

if TYPE_CHECKING:
    from exactph.distributions.continuous import PH
    from exactph.distributions.discrete import DPH

Floats = NDArray[np.float64]

_BLOCK = 2**16  # values handled at once, so that a large sample is never copied
_TINY = 1e-200


def _empty() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct positive values in ascending order, with the weight of each.

    `censored` are times that an observation is known to have outlasted. Others are known to lie in
    a finite interval (`lower`, `upper`]; these ascend by their lower ends. Zeros stand apart.
    """

    values: Floats
    weights: Floats
    censored: Floats
    censored_weights: Floats
    zeros: float = 0
    lower: Floats = field(default_factory=_empty)
    upper: Floats = field(default_factory=_empty)
    interval_weights: Floats = field(default_factory=_empty)

    @staticmethod
    def of(
        samples: VectorLike,
        weights: VectorLike | None = None,
        censored: VectorLike | None = None,
        upper: VectorLike | None = None,
    ) -> "Sample":
        """With `upper`, each observation lies in (sample, upper], or is exact if they are equal."""
        if is_censored_data(samples):
            if not (weights is None and censored is None and upper is None):
                raise ArgumentError("CensoredData takes no weights, censoring flags or upper ends")
            samples, upper = ends_of(samples)
        times = float_array(samples, "sample")
        if not len(times):
            raise ArgumentError("there are no samples")
        shares = None if weights is None else _parallel(weights, "weight", times)
        ends = _upper_ends(times, censored, upper)
        seen, outlasted = ends == times, ends == np.inf
        within = ~(seen | outlasted)
        (values,), counts = _merged([times], shares, seen & (times > 0))
        (limits,), limit_counts = _merged([times], shares, outlasted)
        (lows, highs), interval_counts = _merged([times, ends], shares, within)
        if not len(values) + len(lows):
            raise ArgumentError("a fit needs a positive value that is not censored and has weight")
        if (wrong := np.flatnonzero(outlasted & (times == 0))).size:
            raise ArgumentError(f"sample {wrong[0] + 1} is censored at 0, which tells nothing")
        zeros = float((ends == 0).sum() if shares is None else shares[ends == 0].sum())
        return Sample(values, counts, limits, limit_counts, zeros, lows, highs, interval_counts)

    @property
    def positive_weight(self) -> float:
        return float(self.weights.sum() + self.censored_weights.sum() + self.interval_weights.sum())

    @property
    def size(self) -> float:
        """The number of observations, counting each by its weight."""
        return self.positive_weight + self.zeros

    @property
    def distinct(self) -> int:
        """The number of distinct values, censored times and intervals."""
        return len(self.values) + len(self.censored) + len(self.lower)

    @property
    def mean(self) -> float:
        """The mean of the likeliest exponential, with each interval taken at its middle."""
        ended = self.weights.sum() + self.interval_weights.sum()
        return sum(
            float(times[block] @ (weights[block] / ended))
            for times, weights in (
                (self.values, self.weights),
                (self.censored, self.censored_weights),
                ((self.lower + self.upper) / 2, self.interval_weights),
            )
            for block in blocks(times)
        )

    @property
    def longest(self) -> float:
        ends = self.values[-1:], self.censored[-1:], self.upper
        return float(max(times.max(initial=0) for times in ends))

    def scaled(self, unit: float, total: float, part: slice = slice(None)) -> "Sample":
        """A part of each kind of positive observation, with no time, width or weight lost to 0."""
        values, censored, upper = (
            np.maximum(times[part] / unit, _TINY)
            for times in (self.values, self.censored, self.upper)
        )
        weights, outlasting, within = (
            np.maximum(weights[part] / total, _TINY)
            for weights in (self.weights, self.censored_weights, self.interval_weights)
        )
        lower = np.minimum(self.lower[part] / unit, np.nextafter(upper, 0))
        return Sample(values, weights, censored, outlasting, 0, lower, upper, within)

    def log_likelihood(self, distribution: "PH | DPH") -> float:
        """The sum of the logarithms of each observation's density or probability, by weight."""
        law: Any = distribution
        density = law.logpmf if law.discrete else law.logpdf
        score = _total(density, self.weights, self.values)
        score += _total(law.logsf, self.censored_weights, self.censored)
        score += _total(
            lambda a, b: _log_probabilities(law, a, b),
            self.interval_weights,
            self.lower,
            self.upper,
        )
        return float(score + self.zeros * law.logcdf(0)) if self.zeros else score


def blocks(array: Floats) -> Iterator[slice]:
    return (slice(first, first + _BLOCK) for first in range(0, len(array), _BLOCK))


def _total(function: Callable[..., Floats], weights: Floats, *columns: Floats) -> float:
    return sum(
        float(weights[block] @ function(*(column[block] for column in columns)))
        for block in blocks(weights)
    )


def _log_probabilities(law: Any, lower: Floats, upper: Floats) -> Floats:
    """log P(lower < X <= upper). Where a float underflows, ball arithmetic gives it."""
    probabilities = law.probability(lower, upper)
    logs: Floats = np.log(np.maximum(probabilities, 1e-300))
    for i in np.flatnonzero(probabilities < 1e-300):
        logs[i] = mpmath.log(law.probability(lower[i], upper[i], digits=15))
    return logs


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
    if isinstance(value, int | fmpq):
        near = nearest_quotient(int(value.numerator), int(value.denominator))
        if 1e-300 < abs(near) < 1e300:
            return near
    number = exact(value, f"{noun} {place}")
    if not 1e-300 < abs(near := nearest_double(number)) < 1e300 and number != 0:
        raise NumberError(f"{noun} {place} is outside 1e-300 to 1e300, where fits work")
    return near


def _parallel(values: VectorLike, noun: str, times: Floats) -> Floats:
    array = float_array(values, noun)
    if len(array) != len(times):
        raise ArgumentError(f"there are {len(array):,} {noun}s for {len(times):,} samples")
    return array


def is_censored_data(samples: object) -> bool:
    return isinstance(samples, getattr(sys.modules.get("scipy.stats"), "CensoredData", ()))


def ends_of(data: Any) -> tuple[Floats, Floats]:
    """The intervals of scipy's `CensoredData`, which has no public way to read them."""
    seen, left, right, (lower, upper) = data._uncensored, data._left, data._right, data._interval.T
    return (
        np.concatenate([seen, np.minimum(left, 0), right, lower]),
        np.concatenate([seen, left, np.full(len(right), np.inf), upper]),
    )


def _upper_ends(times: Floats, censored: VectorLike | None, upper: VectorLike | None) -> Floats:
    if upper is None:
        if censored is None:
            return times
        flags = _parallel(censored, "censoring flag", times)
        if (wrong := np.flatnonzero((flags != 0) & (flags != 1))).size:
            raise ArgumentError(f"censoring flag {wrong[0] + 1} is {flags[wrong[0]]:g}, not 0 or 1")
        return np.where(flags == 1, np.inf, times)
    if censored is not None:
        raise ArgumentError("give censoring flags or upper ends, not both: an end of inf censors")
    given = vector(upper, "the upper ends")
    if not (isinstance(given, np.ndarray) and given.dtype.kind in "biuf"):
        given = [np.inf if _is_infinite(end) else end for end in given]
    ends = read_doubles(given, "upper end")
    if (wrong := np.flatnonzero(np.isnan(ends))).size:
        raise NumberError(f"upper end {wrong[0] + 1} is NaN; write inf where there is none")
    _parallel(np.where(ends == np.inf, 0, ends), "upper end", times)
    if (wrong := np.flatnonzero(ends < times)).size:
        k = wrong[0]
        raise ArgumentError(f"upper end {k + 1} is {ends[k]}, below its lower end {times[k]}")
    return ends


def _is_infinite(end: object) -> bool:
    if isinstance(end, str):
        return end.strip().lower().removeprefix("+") in ("inf", "infinity", "oo")
    return isinstance(end, Number | Expr) and bool(end == np.inf)


def _merged(
    columns: list[Floats], weights: Floats | None, kept: NDArray[np.bool_]
) -> tuple[list[Floats], Floats]:
    """The distinct rows among those kept, in ascending order, and the weight of each."""
    if weights is not None:
        kept = kept & (weights > 0)
        weights = weights[kept]
    columns = [column[kept] for column in columns]
    if weights is None and len(columns) == 1:
        columns[0].sort()
    else:
        ranks = np.lexsort(columns[::-1])
        columns = [column[ranks] for column in columns]
        weights = None if weights is None else weights[ranks]
    is_new = np.ones(len(columns[0]), dtype=bool)
    is_new[1:] = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    columns = [column[is_new] for column in columns]
    if weights is not None:
        return columns, np.add.reduceat(weights, np.flatnonzero(is_new))
    # Listing only the repeats, each by its place among the distinct rows, spares a long array.
    counts, repeats = np.ones(len(columns[0])), np.flatnonzero(~is_new)
    repeats -= np.arange(1, len(repeats) + 1)
    np.add.at(counts, repeats, 1.0)
    return columns, counts
