"""Multifractal scaling: log-moments, partition function, Legendre spectrum (thesis, 3.2.2)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exactph.aliases import VectorLike
from exactph.arithmetic.text.intake import limited
from exactph.errors import ArgumentError
from exactph.fitting.sample import Floats, read_doubles
from exactph.limits import Limit
from exactph.traffic.estimators.series import (
    Integers,
    Scales,
    TraceEstimate,
    given_scales,
    pair_sums,
    varying_series,
)
from exactph.traffic.trace import Trace

FEWEST = 256
_ORDERS = Limit(1_001, "values of q")
_LARGEST_Q = 20
_TERMS, _REACH = 5, 0.05  # of the series of exp(x), and the most |x|: a relative error of 3e-9
_CHUNK = 1 << 16


@dataclass(frozen=True, eq=False, repr=False)
class Multifractal(TraceEstimate):
    """The scaling of S(q), the sum of |block sum|^q, with the length of the blocks.

    `log_moments[i, j]` is log2 S(q[i]) in blocks of `levels[j]` values, infinite where q < 0 meets
    a sum of zero. `partition` is T(q), its slope against log2 of the levels within `scales`.
    `alpha` is T'(q), and `spectrum` the Legendre transform of T there.
    """

    q: Floats
    partition: Floats
    alpha: Floats
    spectrum: Floats
    scales: Scales
    levels: Integers
    log_moments: Floats
    _lost_negative_q: bool

    @property
    def width(self) -> float:
        """The range of alpha. It is near 0 where one exponent describes all moments."""
        return float(np.ptp(self.alpha))

    @property
    def warning(self) -> str | None:
        """A caution where the moments of negative order had to be left out."""
        if not self._lost_negative_q:
            return None
        return (
            "Some blocks sum to zero at the scales fitted, so moments of negative order are "
            "infinite: the Legendre spectrum has only its side of q >= 0."
        )

    def _row(self) -> tuple[str, str, str, str]:
        basis = (
            f"alpha {self.alpha.min():.2f} to {self.alpha.max():.2f}, "
            f"q {self.q[0]:g} to {self.q[-1]:g}, scales {self.scales[0]:,} to {self.scales[1]:,}"
        )
        return "Spectrum width", "log-moments", f"{self.width:.2f}", basis

    def _json(self) -> dict[str, object]:
        return {
            "width": self.width,
            "alpha_range": [float(self.alpha.min()), float(self.alpha.max())],
            "q_range": [float(self.q[0]), float(self.q[-1])],
            "scales": list(self.scales),
        }


def multifractal(
    series: Trace | VectorLike, q: VectorLike | None = None, scales: Scales | None = None
) -> Multifractal:
    """Estimate the partition function T(q) and its Legendre spectrum.

    Blocks of 1, 2, 4, ... values are summed. If some of the sums fitted are zero, negative q are
    left out and `.warning` says so.

    Parameters
    ----------
    series : Trace or sequence of numbers
        A trace stands for its gaps.
    q : sequence of numbers, optional
        The orders of the moments, from -20 to 20: by default 201 from -5 to 5.
    scales : pair of int, optional
        The shortest and the longest block that is fitted: by default 32 and an 8th of the length.
        The default starts lower for a short series, and higher where that avoids sums of zero.

    Returns
    -------
    Multifractal
        T(q) as `partition`, and the `spectrum` against `alpha`.

    Raises
    ------
    ExactPHError
        If the series is too short or too regular, or an argument is out of range.

    Notes
    -----
    S(q) adds the q-th powers of the absolute block sums, and is scaled up for an incomplete last
    block. T(q) is the slope of log S(q) against the log of the block length, so T(0) = -1. `alpha`
    is its derivative, and `spectrum` the Legendre transform there. Up to 1,001 orders are taken.
    Negative q are unreliable for a series of both signs, whose sums come near zero.

    References
    ----------
    The dissertation on approximating non-Markovian behavior by Markovian models, section 3.2.2.

    Examples
    --------
    >>> multifractal([1, 3] * 512, q=[0, 2]).partition.round(6)  # smooth: T(q) = q - 1
    array([-1.,  1.])
    """
    method, orders = "multifractal analysis", _orders(q)
    scales = None if scales is None else _powers_of_two(given_scales(scales, least=1))
    sums = varying_series(series, scales[1] if scales else FEWEST, method)
    size = len(sums)
    levels = 2 ** np.arange(size.bit_length(), dtype=np.int64)
    log_moments, derivatives = np.empty((2, len(orders), len(levels)))
    zeros = np.zeros(len(levels), dtype=bool)
    for j, level in enumerate(levels):
        sizes = np.abs(sums[sums != 0])
        zeros[j] = len(sizes) < len(sums)
        log_moments[:, j], derivatives[:, j] = _log_power_sums(sizes, orders)
        log_moments[:, j] += math.log2(size / level / len(sums))  # for an incomplete last block
        sums = pair_sums(sums)
    scales = scales or _default_scales(levels, zeros)
    inside = (scales[0] <= levels) & (levels <= scales[1])
    if np.isneginf(log_moments[0, inside]).any():
        raise ArgumentError(f"too regular: {method} needs block sums that are not all zero")
    log_moments[np.ix_(orders < 0, zeros)] = np.inf
    kept = np.isfinite(log_moments[:, inside]).all(axis=1)
    if not kept.any():
        raise ArgumentError(
            "some blocks sum to zero, so every moment of negative order is infinite; "
            "give higher scales, or q from 0 up"
        )
    orders, log_moments, derivatives = orders[kept], log_moments[kept], derivatives[kept]
    octaves = np.log2(levels[inside])
    octaves -= octaves.mean()
    partition, alpha = (
        table[:, inside] @ octaves / (octaves @ octaves) for table in (log_moments, derivatives)
    )
    spectrum = (np.outer(alpha, orders) - partition).min(axis=1)
    return Multifractal(
        orders, partition, alpha, spectrum, scales, levels, log_moments, not kept.all()
    )


def _orders(q: VectorLike | None) -> Floats:
    if q is None:
        return np.arange(-100, 101) / 20
    given = limited(q, "q", _ORDERS)
    orders = np.unique(read_doubles(given, "q"))
    if not len(orders) or not np.all(np.abs(orders) <= _LARGEST_Q):
        raise ArgumentError(f"q must hold one or more numbers from -{_LARGEST_Q} to {_LARGEST_Q}")
    return orders


def _powers_of_two(scales: Scales) -> Scales:
    lowest, highest = 1 << (scales[0] - 1).bit_length(), 1 << (scales[1].bit_length() - 1)
    if lowest == highest:
        raise ArgumentError(f"scales must span two powers of two, not only {lowest:,}")
    return lowest, highest


def _default_scales(levels: Integers, zeros: NDArray[np.bool_]) -> Scales:
    highest = int(levels[-1]) // 8
    lowest = min(32, highest // 8)
    clear = 2 * int(levels[zeros & (levels <= highest)].max(initial=0))
    return (clear if lowest < clear <= highest // 4 else lowest), highest


def _log_power_sums(sizes: Floats, orders: Floats) -> tuple[Floats, Floats]:
    """Return log2 of the sum of x^q for each q, and its derivative in q.

    With log x = c + r for c on a grid, x^q is exp(qc) times a short series in qr. So the sums of
    the powers of r in each cell serve every q, and the data are read once.
    """
    if not len(sizes):
        return np.full(len(orders), -np.inf), np.zeros(len(orders))
    step = 2 * _REACH / max(np.abs(orders).max(), 1)
    centres, powers = _cells(np.log(sizes), step)
    logs, derivatives = np.empty((2, len(orders)))
    for start in range(0, len(orders), 32):
        part = slice(start, start + 32)
        exponents = np.outer(orders[part], centres)
        peak = exponents.max(axis=1, keepdims=True)
        weights = np.exp(exponents - peak)
        series = np.vander(orders[part], _TERMS, increasing=True)
        series /= [math.factorial(k) for k in range(_TERMS)]
        plain, moved = weights @ powers, (weights * centres) @ powers
        moved[:, :-1] += plain[:, 1:]
        total = (series * plain).sum(axis=1)
        logs[part] = peak[:, 0] + np.log(total)
        derivatives[part] = (series * moved).sum(axis=1) / total
    return logs / math.log(2), derivatives / math.log(2)


def _cells(logs: Floats, step: float) -> tuple[Floats, Floats]:
    """Return the grid points c that have values near them, and the sums of (value - c)^k."""
    first = logs.min()
    count = int((logs.max() - first) / step) + 2
    powers = np.zeros((count, _TERMS))
    for start in range(0, len(logs), _CHUNK):
        shifted = logs[start : start + _CHUNK] - first
        cells = np.rint(shifted / step).astype(np.intp)
        rest, term = shifted - cells * step, np.ones(len(cells))
        for k in range(_TERMS):
            powers[:, k] += np.bincount(cells, term, count)
            term *= rest
    used = np.flatnonzero(powers[:, 0])
    return first + step * used, powers[used]
