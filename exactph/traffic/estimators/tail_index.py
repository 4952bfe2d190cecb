"""The index a of a tail P(X > x) ~ x^-a, from the largest values (thesis, section 3.1.2)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from exactph.aliases import VectorLike
from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats
from exactph.limits import Limit
from exactph.traffic.estimators.series import (
    Integers,
    RegressionLine,
    TraceEstimate,
    geometric_levels,
    require,
    varying_series,
)
from exactph.traffic.trace import Trace

FEWEST = 100
_PER_OCTAVE = 48
_SORTED = 1_000_000  # the largest values that the plots draw on
_K = Limit(10**8, "values")


@dataclass(frozen=True, eq=False, repr=False)
class _FromLargest(TraceEstimate):
    index: float
    k: int
    _method: ClassVar[str]

    def _row(self) -> tuple[str, str, str, str]:
        return "Tail index", self._method, f"{self.index:.3g}", f"the {self.k:,} largest values"

    def _json(self) -> dict[str, object]:
        return {"index": self.index, "k": self.k}


@dataclass(frozen=True, eq=False, repr=False)
class Hill(_FromLargest):
    """The estimate from the `k` largest values; `indices` has it for each k in `ks`."""

    _method = "Hill"
    ks: Integers
    indices: Floats

    @property
    def warning(self) -> str | None:
        """Under a power law, the estimates at k and at a smaller j differ by a known variance."""
        at = np.searchsorted(self.ks, self.k / 8)
        j, index = int(self.ks[at]), float(self.indices[at])
        if j < 10 or abs(self.index / index - 1) <= 3 * (1 / j - 1 / self.k) ** 0.5:
            return None
        return (
            f"The Hill estimate drifts with k ({index:.3g} at k = {j:,}): "
            "the tail may not be a power law."
        )


@dataclass(frozen=True, eq=False, repr=False)
class StaticQQ(_FromLargest):
    """The logarithms of the `k` largest values against exponential quantiles, with their line."""

    _method = "static qq"
    quantiles: Floats
    log_values: Floats
    _line: RegressionLine


@dataclass(frozen=True, eq=False, repr=False)
class DynamicQQ(TraceEstimate):
    """The qq estimate for each k in `ks`; `index` is its median over `k_range`."""

    index: float
    k_range: tuple[int, int]
    ks: Integers
    indices: Floats

    def _row(self) -> tuple[str, str, str, str]:
        basis = "median over the {:,} to {:,} largest values".format(*self.k_range)
        return "Tail index", "dynamic qq", f"{self.index:.3g}", basis

    def _json(self) -> dict[str, object]:
        return {"index": self.index, "k_range": list(self.k_range)}


def hill(values: Trace | VectorLike, k: int | None = None) -> Hill:
    """Estimate the tail index from the mean log excess of the k largest values.

    Parameters
    ----------
    values : Trace or sequence of numbers
        A trace stands for its gaps.
    k : int, optional
        How many of the largest values to use. Of n values above zero the default is n^0.6, and at
        most n/10.

    Returns
    -------
    Hill
        The estimate `index`, and the Hill plot as `ks` and `indices`.

    Raises
    ------
    ExactPHError
        If the series is too short or too regular, or an argument is out of range.

    Notes
    -----
    The default k is moved to the middle of a run of ties. Any tail gives a number, so trust it only
    where the plot against k is level.

    References
    ----------
    The dissertation on approximating non-Markovian behavior by Markovian models, equation 3.4.

    Examples
    --------
    >>> round(hill([1, 2, 4, 8], k=3).index, 4)  # 1 / (2 log 2)
    0.7213
    """
    logs, k = _upper_tail(values, k, "the Hill estimator", beyond=1)
    ks = _path(logs, k, beyond=1)
    logs = logs[: ks[-1] + 1] - logs[0]
    indices = 1 / (np.cumsum(logs)[ks - 1] / ks - logs[ks])
    return Hill(float(indices[np.searchsorted(ks, k)]), k, ks, indices)


def static_qq(values: Trace | VectorLike, k: int | None = None) -> StaticQQ:
    """Estimate the tail index as 1/slope of the qq plot of the k largest values.

    Parameters
    ----------
    values : Trace or sequence of numbers
        A trace stands for its gaps.
    k : int, optional
        How many of the largest values to use. Of n values above zero the default is n^0.6, and at
        most n/10.

    Returns
    -------
    StaticQQ
        The estimate `index`, and the plot as `quantiles` and `log_values`.

    Raises
    ------
    ExactPHError
        If the series is too short or too regular, or an argument is out of range.

    References
    ----------
    The dissertation on approximating non-Markovian behavior by Markovian models, equation 3.5.

    Examples
    --------
    >>> round(static_qq([1, 4 / 3, 2, 4], k=3).index, 6)  # quantiles of P(X > x) = 1/x
    1.0
    """
    logs, k = _upper_tail(values, k, "the qq estimator", beyond=0)
    quantiles, log_values = -np.log1p(-np.arange(1, k + 1) / (k + 1)), logs[:k][::-1].copy()
    line = RegressionLine.through(quantiles, log_values)
    return StaticQQ(1 / line.slope, k, quantiles, log_values, line)


def dynamic_qq(values: Trace | VectorLike) -> DynamicQQ:
    """Follow the estimate of `static_qq` as k grows, and take its median around the default k.

    Parameters
    ----------
    values : Trace or sequence of numbers
        A trace stands for its gaps.

    Returns
    -------
    DynamicQQ
        The estimate `index`, and the plot as `ks` and `indices`.

    Raises
    ------
    ExactPHError
        If the series is too short or too regular.

    Notes
    -----
    The median is taken from half to twice the default k.

    References
    ----------
    The dissertation on approximating non-Markovian behavior by Markovian models, section 3.1.2.

    Examples
    --------
    >>> pareto = 1 + np.random.default_rng(0).pareto(1.5, 50_000)
    >>> 1.3 < dynamic_qq(pareto).index < 1.7
    True
    """
    logs, k = _upper_tail(values, None, "the qq estimator", beyond=0)
    ks = _path(logs, k, beyond=0)
    # The i-th largest of k lies at log(k + 1) - log(i), and a shift does not change a slope.
    x, y = -np.log(np.arange(1, ks[-1] + 1)), logs[: ks[-1]] - logs[0]
    sx, sy, sxx, sxy = (np.cumsum(terms)[ks - 1] for terms in (x, y, x * x, x * y))
    indices = (sxx - sx * sx / ks) / (sxy - sx * sy / ks)
    around_k = (k <= 2 * ks) & (ks <= 2 * k)
    k_range = int(ks[around_k][0]), int(ks[around_k][-1])
    return DynamicQQ(float(np.median(indices[around_k])), k_range, ks, indices)


def _upper_tail(
    given: Trace | VectorLike, k: int | None, method: str, beyond: int
) -> tuple[Floats, int]:
    """Return the logarithms of the largest positive values, in falling order, and k.

    The estimator reads k + `beyond` of them, and these must not all be equal.
    """
    k = None if k is None else _K.check(k, "k", least=2)
    fewest = FEWEST if k is None else k + beyond
    values = varying_series(given, fewest, method)
    values = values[values > 0]
    require(size := len(values), fewest, method, "values above zero")
    if (unread := size - max(_SORTED, 2 * (k or 0) + 1)) > 0:
        values.partition(unread)
        values = values[unread:] if values[unread] < values.max() else values
    logs = np.sort(np.log(values))[::-1]
    k = _default_k(logs, size) if k is None else k
    if k + beyond <= (tied := _tied_at_top(logs)):
        raise ArgumentError(
            f"too regular: the {tied:,} largest values are equal, and {method} with k = {k:,} "
            f"needs a smaller one among the {k + beyond:,} largest"
        )
    return logs, k


def _default_k(logs: Floats, size: int) -> int:
    """Where values are rounded, the middle of a run of ties is the least biased place to cut."""
    k = min(round(size**0.6), size // 10)
    run = np.flatnonzero(logs == logs[k])
    middle = int(run[0] + run[-1]) // 2
    return max(middle, min(2 * _tied_at_top(logs), len(logs) - 1))


def _tied_at_top(logs: Floats) -> int:
    return int(np.count_nonzero(logs == logs[0]))


def _path(logs: Floats, k: int, beyond: int) -> Integers:
    """Return the values of k to plot: from the first with a finite estimate, to half the values."""
    first = max(_tied_at_top(logs) + 1 - beyond, 2)
    last = min(max(len(logs) // 2, 2 * k), len(logs) - beyond)
    return np.union1d(geometric_levels(first, last, _PER_OCTAVE), [k])
