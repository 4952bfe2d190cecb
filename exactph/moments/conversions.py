"""Between raw moments and the other kinds. Every list starts at order 1 unless it says otherwise.

The functions run on FLINT's rationals and on expressions alike.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import mul

from exactph.arithmetic.numbers.domains import Number, cancel


def rising_factorials(base: int, count: int) -> list[int]:
    """Return base (base + 1) ... (base + k - 1) for k = 0..count: the factorials for base 1."""
    return list(accumulate(range(base, base + count), mul, initial=1))


def normalized_from_raw(raw: Sequence[Number]) -> list[Number]:
    """Return n_k = m_k / (m_(k-1) m_1), from k = 2 (Horváth and Telek, equation 1)."""
    return [now / (before * raw[0]) for before, now in pairwise(raw)]


def raw_from_normalized(normalized: Sequence[Number], mean: Number) -> list[Number]:
    return list(accumulate(normalized, lambda before, n: before * n * mean, initial=mean))


def raw_from_reduced(reduced: Sequence[Number]) -> list[Number]:
    return list(map(mul, reduced, rising_factorials(1, len(reduced))[1:]))


def factorial_from_raw(raw: Sequence[Number], step: int = -1) -> list[Number]:
    """Return E[X (X + step) (X + 2 step) ...]: falling for step -1, rising for step 1."""
    row, result = list(raw), []  # row[j] = E[X^j times the product so far]
    for k in range(1, len(raw) + 1):
        result.append(row[0])
        row = [higher + step * k * lower for lower, higher in pairwise(row)]
    return result


def raw_from_factorial(factorial: Sequence[Number], step: int = -1) -> list[Number]:
    row, result = list(factorial), []  # row[j] = E[X^k times the product of j + 1 factors]
    while row:
        result.append(row[0])
        row = [high - step * j * low for j, (low, high) in enumerate(pairwise(row), 1)]
    return result


def shifted(raw: Sequence[Number], shift: Number) -> list[Number]:
    """Return the moments of X + shift."""
    row, result = [1, *raw], []
    for _ in raw:
        row = [cancel(higher + shift * lower) for lower, higher in pairwise(row)]
        result.append(row[0])
    return result


def _lower_terms(cumulants: Sequence[Number], raw: Sequence[Number], order: int) -> Number:
    """Return m_k - kappa_k, which only lower orders determine."""
    return sum(
        math.comb(order - 1, j - 1) * cumulants[j - 1] * raw[order - j - 1] for j in range(1, order)
    )


def cumulants_from_raw(raw: Sequence[Number]) -> list[Number]:
    cumulants: list[Number] = []
    for order, moment in enumerate(raw, 1):
        cumulants.append(cancel(moment - _lower_terms(cumulants, raw, order)))
    return cumulants


def raw_from_cumulants(cumulants: Sequence[Number]) -> list[Number]:
    raw: list[Number] = []
    for order, cumulant in enumerate(cumulants, 1):
        raw.append(cancel(cumulant + _lower_terms(cumulants, raw, order)))
    return raw
