"""Closure under minima.

Statement: The Kronecker sum of two generators, or the Kronecker product of two transition
matrices, has the product of the two survival functions. The check compares the series of the
survival function's transform. At orders m and n both sides obey recurrences of order m n, so 2 m
n terms decide.
Source: A classical closure property of phase-type distributions.
Proved: For all entries, at orders (1, 1), (1, 3) and (2, 2).
Tested: `minimum`, for orders up to 3.
Refuted: Each time's construction used in the other time.
Guards: `minimum`.
"""

from math import comb

import pytest
from hypothesis import given

import exactph as ep
from proofs_checks.closure.chains import Chain, both_times, first_to_end, pairs, symbolic


def multiplies_the_tails(least, x, y):
    terms = least.order + x.order * y.order
    f, g = x.tail(terms), y.tail(terms)
    if x.discrete:
        return least.tail(terms) == [f[k] * g[k] for k in range(terms)]
    leibniz = [sum(comb(k, j) * f[j] * g[k - j] for j in range(k + 1)) for k in range(terms)]
    return least.tail(terms) == leibniz


@both_times
@pytest.mark.parametrize("orders", [(1, 1), (1, 3), (2, 2)])
def test_the_survival_functions_multiply(discrete, orders):
    x, y = symbolic(discrete, *orders)
    assert multiplies_the_tails(first_to_end(x, y), x, y)


@both_times
def test_the_two_constructions_cannot_be_exchanged(discrete):
    other = first_to_end(*symbolic(not discrete, 1, 2))
    assert not multiplies_the_tails(other, *symbolic(discrete, 1, 2))


@given(pairs())
def test_the_library_agrees(pair):
    assert multiplies_the_tails(Chain.of(ep.minimum(*pair)), *map(Chain.of, pair))
