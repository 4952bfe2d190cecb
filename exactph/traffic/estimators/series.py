"""A series as the estimators need it: checked, aggregated, and with a line through its scales."""

import math
from dataclasses import dataclass
from itertools import islice
from operator import length_hint
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactph.aliases import VectorLike
from exactph.arithmetic.text.intake import entries, exact, is_sequence
from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats, read_doubles
from exactph.limits import Limit
from exactph.traffic.trace import Trace, check_size

Integers = NDArray[np.int64]
Scales = tuple[int, int]

_VALUES = Limit(10**8, "values")
_ROUNDING = 8 * float(np.finfo(float).eps)
_FEWEST_LEVELS = 3


class TraceEstimate:
    """What all results share: arrays that cannot be changed, and a repr that gives the answer."""

    def __post_init__(self) -> None:
        for field in vars(self).values():
            for value in field if isinstance(field, tuple) else (field,):
                if isinstance(value, np.ndarray):
                    value.flags.writeable = False

    def _row(self) -> tuple[str, str, str, str]:
        """Return the quantity, the method, the estimate, and what it rests on."""
        raise NotImplementedError

    def _json(self) -> dict[str, object]:
        raise NotImplementedError

    @property
    def warning(self) -> str | None:
        """A reason to distrust the estimate, where the data show one."""
        return None

    def _headline(self) -> str:
        quantity, method, value, basis = self._row()
        return f"{quantity} {value} by {method} ({basis})"

    def __str__(self) -> str:
        return f"{self._headline()}." + (f"\n{self.warning}" if self.warning else "")

    def __repr__(self) -> str:
        return f"<{self._headline()}>"


@dataclass(frozen=True)
class RegressionLine:
    """A least-squares line."""

    slope: float
    intercept: float

    @staticmethod
    def through(x: Floats, y: Floats) -> "RegressionLine":
        centred = x - x.mean()
        slope = float(centred @ (y - y.mean()) / (centred @ centred))
        return RegressionLine(slope, float(y.mean() - slope * x.mean()))

    def __call__(self, x: Floats) -> Floats:
        return self.intercept + self.slope * x


def real_series(given: Trace | VectorLike) -> Floats:
    """Read real numbers of any kind as doubles, or take the gaps of a trace."""
    values = given.gaps if isinstance(given, Trace) else _doubles(given)
    if (wrong := np.flatnonzero(~np.isfinite(values))).size:
        exact(float(values[wrong[0]]), f"value {wrong[0] + 1}")  # names a NaN or an infinity
    check_size(_largest(values), "value")
    return values


def _doubles(given: Any) -> Floats:
    count = math.prod(given.shape) if hasattr(type(given), "shape") else length_hint(given)
    _VALUES.check(count, "the length of the series", least=0)
    return read_doubles(given, "value")


def _largest(values: Floats) -> float:
    return float(max(values.max(initial=0), -values.min(initial=0)))


def require(count: int, fewest: int, method: str, noun: str = "values") -> None:
    if count < fewest:
        raise ArgumentError(f"too short: {method} needs {fewest:,} {noun}, and has {count:,}")


def varying_series(given: Trace | VectorLike, fewest: int, method: str) -> Floats:
    """Read a series that is long enough, and that varies by more than its rounding."""
    values = real_series(given)
    is_trace = isinstance(given, Trace)
    require(len(values), fewest, method, "arrivals" if is_trace else "values")
    # Gaps are often differences of times, and then carry the rounding of the latest time.
    scale = given.duration if isinstance(given, Trace) else _largest(values)
    if np.ptp(values) <= _ROUNDING * scale:
        noun = "gaps" if is_trace else "values"
        raise ArgumentError(f"too regular: {method} needs {fewest:,} {noun} that are not all equal")
    return values


def centred_series(given: Trace | VectorLike, fewest: int, method: str) -> Floats:
    """Subtract the mean. A trace stands for its counts in windows of one mean gap."""
    values = varying_series(given, fewest, method)
    if isinstance(given, Trace):
        values = given._counts_per_mean_gap.astype(float)
        if not np.ptp(values):
            raise ArgumentError(f"too regular: {method} needs counts that are not all equal")
    return values - values.mean()


def blocks(values: Floats, size: int) -> Floats:
    """Return the complete blocks as rows."""
    return values[: len(values) // size * size].reshape(-1, size)


def pair_sums(values: Floats) -> Floats:
    return values[:-1:2] + values[1::2]


def geometric_levels(lowest: int, highest: int, per_octave: float) -> Integers:
    """Return distinct whole numbers with about equal ratios, both ends among them."""
    count = max(math.ceil(math.log2(highest / lowest) * per_octave) + 1, _FEWEST_LEVELS)
    return np.unique(np.geomspace(lowest, highest, count).round().astype(np.int64))


def given_scales(scales: object, least: int) -> Scales:
    """Check a range of aggregation levels."""
    ends = list(islice(entries(scales, "scales"), 3)) if is_sequence(scales) else []
    if len(ends) != 2:
        raise ArgumentError("scales must be a pair: the lowest and the highest aggregation level")
    ends = [int(end) if isinstance(end, float) and end.is_integer() else end for end in ends]
    lowest = _VALUES.check(ends[0], "the lowest scale", least)
    return lowest, _VALUES.check(ends[1], "the highest scale", 2 * lowest)
