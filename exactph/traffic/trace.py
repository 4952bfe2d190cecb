"""A measured or simulated stream of arrivals, with the statistics of its counts."""

from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from functools import cached_property
from typing import Any, Self, SupportsFloat, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sympy import Expr

from exactph.aliases import NumberLike, VectorLike
from exactph.arithmetic.text.arrays import plain
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.doubles import nearest_double
from exactph.arithmetic.text.intake import exact, is_sequence, vector
from exactph.distributions.evaluation.signatures import Argument
from exactph.errors import ArgumentError, NumberError
from exactph.fitting.sample import Floats, float_array
from exactph.limits import Limit, whole_number
from exactph.traffic.signatures import in_floats

FEWEST_WINDOWS = 8
_WINDOWS = Limit(10**8, "windows")
ClockReading: TypeAlias = date | time | timedelta | np.datetime64 | np.timedelta64


class Trace:
    """The times between arrivals, as floats. The clock starts one gap before the first. Immutable.

    Parameters
    ----------
    gaps : sequence of numbers
        The times between arrivals, none below 0 and not all 0.

    Raises
    ------
    ExactPHError
        If a gap is negative or not a finite number.

    Notes
    -----
    The longest gap must lie between 1e-100 and 1e100.

    Examples
    --------
    >>> trace = Trace.from_times([10, 11, 11.5, 14, 16])
    >>> trace.gaps, trace.counts(2)
    (array([1. , 0.5, 2.5, 2. ]), array([2, 1, 1]))
    """

    gaps: Floats

    def __init__(self, gaps: VectorLike) -> None:
        values = np.array(float_array(gaps, "gap"))
        if not values.any():
            raise ArgumentError("a trace needs a gap that is longer than 0")
        check_size(float(values.max()), "gap")
        values.flags.writeable = False
        vars(self).update(gaps=values)

    @classmethod
    def from_times(cls, times: VectorLike | Iterable[ClockReading]) -> Self:
        """Take the differences of arrival times. The first arrival only starts the clock.

        Parameters
        ----------
        times : sequence
            Numbers that never fall. Dates with times, and durations since a start, give gaps in
            seconds.

        Returns
        -------
        Trace
            It has one gap fewer than there are times.

        Raises
        ------
        ExactPHError
            If a time is missing, or earlier than the one before it.

        Examples
        --------
        >>> Trace.from_times([10, 11, 13.5]).gaps
        array([1. , 2.5])
        """
        given = vector(times, "the times")
        if isinstance(given, np.ndarray) and given.dtype.kind in "iuf" and np.isfinite(given).all():
            stamps = given.astype(float) if given.itemsize < 8 else given
        else:  # subtracted exactly, as clocks have more digits than a float
            stamps = np.array(_exact_times(list(given)), object)
        if (wrong := np.flatnonzero(stamps[1:] < stamps[:-1])).size:
            raise NumberError(f"time {wrong[0] + 2} is earlier than the one before it")
        return cls(np.diff(stamps))

    @cached_property
    def times(self) -> Floats:
        """The arrival times, counted from one gap before the first."""
        times = np.cumsum(self.gaps)
        times.flags.writeable = False
        return times

    @property
    def duration(self) -> float:
        """The time of the last arrival."""
        return float(self.times[-1])

    def rate(self) -> float:
        """Return the number of arrivals in a unit of time.

        Returns
        -------
        float
            The number of arrivals over the duration.

        Examples
        --------
        >>> Trace([1, 3]).rate()
        0.5
        """
        return len(self) / self.duration

    def counts(self, window: NumberLike) -> NDArray[np.intp]:
        """Count the arrivals in (0, w], (w, 2w], ... A last, partial window is left out.

        Parameters
        ----------
        window : number
            The length w, above 0.

        Returns
        -------
        ndarray of int
            One count for each window.

        Raises
        ------
        ExactPHError
            If the window is not above 0, or there are over 1e8 windows.

        Examples
        --------
        >>> Trace([1, 1, 1, 5]).counts(4)
        array([3, 1])
        """
        width = positive_float(window, "the window")
        number = int(min(self.duration / width * (1 + 1e-12), 1e18))
        _WINDOWS.check(number, "the number of windows", least=0)
        return np.diff(
            np.searchsorted(self.times, width * np.arange(1, number + 1), "right"), prepend=0
        )

    @in_floats
    def autocorrelation(self, lag: Argument) -> float | Floats:
        """Return the sample correlation of two gaps this many arrivals apart.

        Parameters
        ----------
        lag : int or sequence of int
            From 0 up, and below the number of gaps.

        Returns
        -------
        float or ndarray
            One value for each lag.

        Raises
        ------
        ExactPHError
            If a lag is out of range, or all gaps are equal.

        Examples
        --------
        >>> Trace([1, 3, 1, 3]).autocorrelation(1)
        -0.75
        """
        centred = self.gaps * self.rate() - 1
        if not (spread := centred @ centred) > 1e-20 * len(self):
            raise ArgumentError("too regular: a correlation needs gaps that are not all equal")

        def at(given: object) -> float:
            if (k := whole_number(given, "the lag", least=0)) >= len(self):
                raise ArgumentError(f"too short: the trace has no two gaps {k:,} apart")
            return float(centred[k:] @ centred[: len(self) - k] / spread)

        return _at_each(at, lag)

    @in_floats
    def count_variance(self, t: Argument) -> float | Floats:
        """Return the sample variance of the counts in windows of length t.

        Parameters
        ----------
        t : number or sequence of numbers
            The length of a window, above 0.

        Returns
        -------
        float or ndarray
            One value for each t.

        Raises
        ------
        ExactPHError
            If t is not above 0, or the trace holds fewer than 8 such windows.

        Examples
        --------
        >>> round(Trace([1, 1, 1, 5] * 4).count_variance(4), 4)
        1.1429
        """
        return self._of_counts(t, lambda counts, _: counts.var(ddof=1))

    @in_floats
    def count_third_moment(self, t: Argument) -> float | Floats:
        """Return the third central moment of the counts in windows of length t.

        Parameters
        ----------
        t : number or sequence of numbers
            The length of a window, above 0.

        Returns
        -------
        float or ndarray
            One value for each t.

        Raises
        ------
        ExactPHError
            If t is not above 0, or the trace holds fewer than 8 such windows.

        Examples
        --------
        >>> Trace([1, 1, 1, 5] * 4).count_third_moment(4)
        0.0
        """
        return self._of_counts(t, lambda counts, _: np.mean((counts - counts.mean()) ** 3))

    @in_floats
    def idc(self, t: Argument) -> float | Floats:
        """Return the index of dispersion for counts: their variance over rate times t.

        Parameters
        ----------
        t : number or sequence of numbers
            The length of a window, above 0.

        Returns
        -------
        float or ndarray
            One value for each t.

        Raises
        ------
        ExactPHError
            If t is not above 0, or the trace holds fewer than 8 such windows.

        Examples
        --------
        >>> round(Trace([1, 1, 1, 5] * 4).idc(4), 4)
        0.5714
        """
        return self._of_counts(t, lambda counts, w: counts.var(ddof=1) / (self.rate() * w))

    @in_floats
    def variance_time(self, t: Argument) -> float | Floats:
        """Return the variance of the arrival rate averaged over a window: Var N(t) / t^2.

        Parameters
        ----------
        t : number or sequence of numbers
            The length of a window, above 0.

        Returns
        -------
        float or ndarray
            One value for each t.

        Raises
        ------
        ExactPHError
            If t is not above 0, or the trace holds fewer than 8 such windows.

        Examples
        --------
        >>> round(Trace([1, 1, 1, 5] * 4).variance_time(4), 4)
        0.0714
        """
        return self._of_counts(t, lambda counts, w: counts.var(ddof=1) / w**2)

    @in_floats
    def count_haar_moment(self, t: Argument) -> float | Floats:
        """Return the mean square difference of the counts in two adjacent windows of length t.

        Parameters
        ----------
        t : number or sequence of numbers
            The length of a window, above 0.

        Returns
        -------
        float or ndarray
            One value for each t.

        Raises
        ------
        ExactPHError
            If t is not above 0, or the trace holds fewer than 8 such windows.

        Examples
        --------
        >>> Trace([1, 1, 1, 5] * 4).count_haar_moment(4)
        4.0
        """
        return self._of_counts(t, lambda counts, _: np.mean(np.diff(counts) ** 2.0))

    def _of_counts(
        self, t: Argument, statistic: Callable[[NDArray[np.intp], float], SupportsFloat]
    ) -> float | Floats:
        def at(given: object) -> float:
            width = positive_float(given, "t")
            if len(counts := self.counts(width)) < FEWEST_WINDOWS:
                raise ArgumentError(
                    f"the trace is too short: {FEWEST_WINDOWS} windows of length {width:g} are "
                    f"needed, and it holds {len(counts)}"
                )
            return float(statistic(counts, width))

        return _at_each(at, t)

    @cached_property
    def _counts_per_mean_gap(self) -> NDArray[np.integer]:
        """Every Hurst estimator starts from these, so they are kept, in the smallest type."""
        counts = self.counts(1 / self.rate())
        return counts.astype(np.min_scalar_type(int(counts.max(initial=0))))

    def __len__(self) -> int:
        return len(self.gaps)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a trace cannot be changed; build a new one")

    def __reduce__(self) -> tuple[type[Self], tuple[Floats]]:
        return type(self), (self.gaps,)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Trace):
            return NotImplemented
        return np.array_equal(self.gaps, other.gaps)

    def __hash__(self) -> int:
        return hash((len(self), self.duration))

    def __repr__(self) -> str:
        return f"<Trace of {len(self):,} arrivals in {self.duration:.6g} units of time>"


def _at_each(function: Callable[[object], float], points: object) -> float | Floats:
    if not is_sequence(points):
        return function(points)
    return np.array([_at_each(function, point) for point in plain(points)])


def _exact_times(times: list[object]) -> list[Expr | Fraction]:
    """Read numbers as they are, and clock readings as seconds since the first."""
    if not times or not isinstance(times[0], ClockReading):
        return [exact(stamp, f"time {k}") for k, stamp in enumerate(times, 1)]
    seconds = []
    for k, stamp in enumerate(times, 1):
        if stamp is None or stamp != stamp:
            raise NumberError(f"time {k} is missing")
        try:
            seconds.append(_seconds_between(times[0], stamp))
        except (TypeError, OverflowError):
            raise NumberError(
                f"time {k} is not of the same kind as time 1, or has no unit of fixed length"
            ) from None
    return seconds


def _seconds_between(start: Any, end: Any) -> Fraction:
    if type(start) is not type(end):
        raise TypeError
    if isinstance(start, time):
        start, end = (datetime.combine(date(2000, 1, 1), each) for each in (start, end))
    if getattr(start, "tzinfo", None) and end.tzinfo:  # Python would ignore summer time
        start, end = start.astimezone(UTC), end.astimezone(UTC)
    span = end - start
    if isinstance(span, timedelta):  # pandas adds nanoseconds
        micro = (span.days * 86_400 + span.seconds) * 10**6 + span.microseconds
        return Fraction(1000 * micro + getattr(span, "nanoseconds", 0), 10**9)
    tick = np.ones((), span.dtype) / np.timedelta64(1, "ns")
    return int(span.astype(np.int64)) * Fraction(str(tick)) / 10**9


def as_trace(given: Trace | VectorLike) -> Trace:
    """Take a trace, or the gaps of one."""
    return given if isinstance(given, Trace) else Trace(given)


def check_size(largest: float, noun: str) -> None:
    """Refuse values whose squares and cubes would leave the range of floats."""
    if largest and not 1e-100 < largest < 1e100:
        raise NumberError(
            f"the largest {noun} has size {largest:.3g}; rescale it to between 1e-100 and 1e100"
        )


def positive_float(value: object, name: str) -> float:
    number = exact(value, name)
    if not 0 < (double := nearest_double(number)) < np.inf:
        raise ArgumentError(
            f"{name} is {brief(number)}; it must be above 0, in the range of floats"
        )
    return double
