"""The tail index from the way a heavy tail moves when values are summed in pairs.

Under an index a below 2, summing pairs moves the log-log tail right by log(2)/a and up by log(2).
This is the scaling estimator of Crovella and Taqqu, which the thesis recalls in section 3.1.2.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exactph.aliases import VectorLike
from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats
from exactph.traffic.estimators.series import (
    TraceEstimate,
    geometric_levels,
    pair_sums,
    varying_series,
)
from exactph.traffic.trace import Trace

FEWEST = 1_000
_DOUBLINGS = 10
_FEWEST_SUMS = 100
_TAIL = 0.1  # the share of a level that is examined
_SLACK = 0.1  # how far the rise may be from log(2), relatively
_FEWEST_POINTS = 5
_NO_MEAN = 0.95  # an index that is clearly below 1
_PER_OCTAVE = 16


@dataclass(frozen=True, eq=False, repr=False)
class AggregationScaling(TraceEstimate):
    """The estimate from the `points` of the tails that scale as a heavy tail does.

    For the centred sums of `levels[i]` values, `tails[i]` is the share that reaches `sums[i]`,
    and `scaling[i]` marks where the tail scales.
    """

    index: float
    points: int
    levels: tuple[int, ...]
    sums: tuple[Floats, ...]
    tails: tuple[Floats, ...]
    scaling: tuple[NDArray[np.bool_], ...]

    @property
    def warning(self) -> str | None:
        """A caution where the index is near 2 or above."""
        if self.index < 1.8:
            return None
        return "By scaling, an index near 2 or above is also what a tail of finite variance gives."

    def _row(self) -> tuple[str, str, str, str]:
        basis = f"{self.points:,} points, sums of 1 to {self.levels[-1]:,} values"
        return "Tail index", "scaling", f"{self.index:.3g}", basis

    def _json(self) -> dict[str, object]:
        return {"index": self.index, "points": self.points}


def aggregation_scaling(values: Trace | VectorLike) -> AggregationScaling:
    """Estimate a tail index below 2 from the tails of sums of 1, 2, 4, ... centred values.

    It needs no choice of where the tail begins.

    Parameters
    ----------
    values : Trace or sequence of numbers
        A trace stands for its gaps.

    Returns
    -------
    AggregationScaling
        The estimate `index`, and the tails at each level.

    Raises
    ------
    ExactPHError
        If there are under 1,000 values, or too little of the tail scales as a heavy tail does.

    References
    ----------
    The scaling estimator of Crovella and Taqqu, as in the dissertation on approximating non-
    Markovian behavior by Markovian models, section 3.1.2.

    Examples
    --------
    >>> pareto = 1 + np.random.default_rng(0).pareto(1.5, 50_000)
    >>> 1.2 < aggregation_scaling(pareto).index < 1.8
    True
    """
    series = varying_series(values, FEWEST, "the scaling estimator")
    result = _estimate(series - series.mean())
    if result.points < _FEWEST_POINTS:
        # Under an index below 1 there is no mean, and the sample's can swallow the whole tail.
        other = _estimate(series - np.median(series))
        if other.points >= _FEWEST_POINTS and other.index < _NO_MEAN:
            return other
        raise ArgumentError(
            f"too short, or no heavy tail: the scaling estimator needs {_FEWEST_POINTS} points of "
            f"the tail that scale under aggregation, and has {result.points}"
        )
    return result


def _estimate(series: Floats) -> AggregationScaling:
    doublings = min(_DOUBLINGS, int(math.log2(len(series) / _FEWEST_SUMS)))
    fine, trials, curves = np.sort(series), [], []
    for _ in range(doublings):
        series = pair_sums(series)
        coarse = np.sort(series)
        ranks, indices = _scaling_points(fine, coarse)
        trials.append(indices)
        curves.append(_curve(fine, ranks))
        fine = coarse
    curves.append(_curve(fine, np.array([], dtype=np.intp)))
    indices = np.concatenate(trials)
    index = float(indices.mean()) if len(indices) else math.nan
    levels = tuple(2**j for j in range(doublings + 1))
    sums, tails, scaling = zip(*curves, strict=True)
    return AggregationScaling(index, len(indices), levels, sums, tails, scaling)


def _scaling_points(fine: Floats, coarse: Floats) -> tuple[NDArray[np.intp], Floats]:
    """Compare two sorted levels. Return the ranks where the tail scales, and the index at each."""
    x = fine[-int(len(fine) * _TAIL) :]
    x = x[x > 0]
    ranks = _reaching(fine, x)
    tail = ranks / len(fine)
    rise = _reaching(coarse, x) / len(coarse) / tail
    moved = np.interp((1 - tail) * len(coarse), np.arange(len(coarse)), coarse)
    kept = (rise > 2 ** (1 - _SLACK)) & (rise < 2 ** (1 + _SLACK)) & (moved > x * (1 + 1e-9))
    kept &= tail * len(coarse) >= 1  # the coarse tail does not reach lower
    return ranks[kept], math.log(2) / np.log(moved[kept] / x[kept])


def _reaching(ordered: Floats, x: Floats) -> NDArray[np.intp]:
    return len(ordered) - np.searchsorted(ordered, x)


def _curve(ordered: Floats, scaling: NDArray[np.intp]) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Thin the positive part of a tail."""
    x = np.unique(ordered[-geometric_levels(1, len(ordered), _PER_OCTAVE)])
    x = x[x > 0]
    ranks = _reaching(ordered, x)
    return x, ranks / len(ordered), np.isin(ranks, scaling)
