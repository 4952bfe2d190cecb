"""Exact sums of the powers of many decimals."""

from operator import mul

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactph.arithmetic.text.decimals import Decimals

_Words = NDArray[np.uint64]

_BITS = 30  # of a limb: three products of two limbs and a carry fit in 64 bits
_MASK = np.uint64(2**_BITS - 1)
# Python's integers are the quicker for fewer numbers, or for higher powers.
_FEWEST, _HIGHEST = 200, 12


def power_sums(values: Decimals, weights: Decimals | None, count: int) -> list[fmpq]:
    """Return the sums of w x^k for k = 0 to `count`.

    >>> power_sums(Decimals.of(np.array([0.5, 2])), Decimals.of(np.array([4, 1])), 2)
    [5, 4, 5]
    """
    if weights is None:
        weights = Decimals(np.ones_like(values.digits), np.zeros_like(values.exponents))
    order = np.lexsort((values.exponents, weights.exponents))
    changes = np.diff(values.exponents[order]) | np.diff(weights.exponents[order])
    totals = [fmpq(0)] * (count + 1)
    for group in np.split(order, np.flatnonzero(changes) + 1):
        unit, share = (fmpq(10) ** int(part.exponents[group[0]]) for part in (values, weights))
        for k, total in enumerate(_whole_sums(values.digits[group], weights.digits[group], count)):
            totals[k] += share * unit**k * total
    return totals


def _whole_sums(values: _Words, weights: _Words, count: int) -> list[int]:
    if len(values) < _FEWEST or count > _HIGHEST:
        factors, terms = values.tolist(), weights.tolist()
        return [sum(terms), *(sum(terms := list(map(mul, terms, factors))) for _ in range(count))]
    factor, term = _limbs(values), _limbs(weights)
    return [_total(term), *(_total(term := _product(term, factor)) for _ in range(count))]


def _limbs(words: _Words) -> _Words:
    """Long integers as the columns of a matrix, with the lowest bits in the first row."""
    shifts = range(0, int(words.max()).bit_length() or 1, _BITS)
    return np.array([(words >> np.uint64(shift)) & _MASK for shift in shifts])


def _product(long: _Words, short: _Words) -> _Words:
    product = np.zeros((len(long) + len(short), long.shape[1]), np.uint64)
    for place, limb in enumerate(short):
        product[place : place + len(long)] += long * limb
    for place in range(len(product) - 1):
        product[place + 1] += product[place] >> np.uint64(_BITS)
    product &= _MASK
    return product if product[-1].any() else product[:-1]


def _total(limbs: _Words) -> int:
    return sum(total << _BITS * place for place, total in enumerate(limbs.sum(axis=1).tolist()))
