"""The covariances of a MAP's gaps and of their sums, for floats, balls and exact matrices alike.

With U = (-d0)^-1, the phase t after an arrival and Q = U d1 - 1 t, two gaps k >= 1 apart have the
covariance t U Q^k U 1. So two adjacent sums of m gaps have the covariance t U Q F F U 1, where
F = I + Q + ... + Q^(m-1), and doubling m costs one product of matrices.
"""

from collections.abc import Callable, Iterator
from typing import Any

Product = Callable[[Any, Any], Any]


def dependence(
    stays: Any, d1: Any, start: Any, ones: Any, times: Product
) -> tuple[Any, Any, Any, Any]:
    """Return t U, Q, U 1 and the variance of one gap. `stays` is U, and `start` is t."""
    before, after = times(start, stays), times(stays, ones)
    variance = 2 * times(before, after)[0, 0] - times(start, after)[0, 0] ** 2
    return before, times(stays, d1) - times(ones, start), after, variance


def haar_moments(stays: Any, d1: Any, start: Any, ones: Any, times: Product) -> Iterator[Any]:
    """Yield the second moments at the levels 1, 2, ..."""
    before, memory, after, variance = dependence(stays, d1, start, ones, times)
    before = times(before, memory)
    while True:
        covariance = times(before, after)[0, 0]
        yield 2 * (variance - covariance)
        variance = 2 * (variance + covariance)
        before, after = before + times(before, memory), after + times(memory, after)
        memory = times(memory, memory)
