"""A range of whole numbers, cut into stretches that hold no root of some polynomials."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import ne

from flint import fmpq_poly, fmpz_poly

_SHIFT = fmpz_poly([1, 1])


def stretches(polynomials: Iterable[fmpq_poly], whole: range) -> list[range]:
    """Cut a range into ranges, each a single number or free of real roots from first to last.

    A constant cuts nowhere, even if it is zero.

    >>> stretches([fmpq_poly([-2, 0, 1]), fmpq_poly([-5, 1])], range(9))
    [range(0, 2), range(2, 5), range(5, 6), range(6, 9)]
    """
    starts = {whole.start, whole.stop}
    for polynomial in polynomials:
        if polynomial.degree() > 0 and len(whole) > 1:
            starts.update(_steps_with_roots(polynomial.numer(), whole[0], whole[-1]))
    return [range(*ends) for ends in pairwise(sorted(starts))]


def _steps_with_roots(p: fmpz_poly, low: int, high: int) -> Iterator[int]:
    """Yield each i such that [i - 1, i] may hold a root, by Descartes' rule and bisection."""
    first, last = p(low), p(high)
    changes = _sign_changes(p, low, high) if first and last else None
    if changes == 0:
        return
    if changes == 1:
        side = 1 if last > 0 else -1
        i = bisect_left(range(high), 0, lo=low, key=lambda t: side * p(t))
        yield from (i,) if p(i) else (i, i + 1)
    elif high - low == 1:
        yield high
    else:
        middle = (low + high) // 2
        yield from _steps_with_roots(p, low, middle)
        yield from _steps_with_roots(p, middle, high)


def _sign_changes(p: fmpz_poly, low: int, high: int) -> int:
    """Return the number of roots between low and high, plus an even number."""
    if p.degree() == 1:
        return int(p(low) * p(high) < 0)
    on_unit_interval = p(fmpz_poly([low, high - low]))
    on_half_line = fmpz_poly(on_unit_interval.coeffs()[::-1])(_SHIFT)
    signs = [c > 0 for c in on_half_line.coeffs() if c]
    return sum(map(ne, signs, signs[1:]))
