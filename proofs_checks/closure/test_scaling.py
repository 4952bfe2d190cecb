"""Closure under scaling.

Statement: The generator T / c has the transform f(c s). In discrete time, stretching each step to
k steps gives f(z^k).
Source: A classical closure property of phase-type distributions.
Proved: For all c and all entries at orders 1 to 3; in discrete time for k = 1 to 3 at orders 1
and 2.
Tested: `c * x`, for orders up to 4.
Refuted: c T for T / c; and I + (B - I) / k, which has the right mean but not the right law.
Guards: `c * x`.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactph.strategies import rates
from proofs_checks.closure.chains import Chain, P, X, eye, laws, symbolic, times, transform


def stretched(x, k):
    matrix = np.kron(eye(k, 1), eye(x.order)) + np.kron(eye(k, 1 - k), x.matrix)
    return Chain(np.kron(eye(k)[0], x.alpha), matrix, True)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_continuous_time(order):
    (x,) = symbolic(False, order)
    assert x._replace(matrix=times(x.matrix, P**-1)).transform() == x.transform(P * X)
    assert x._replace(matrix=times(x.matrix, P)).transform() != x.transform(P * X)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("k", [1, 2, 3])
def test_discrete_time(order, k):
    (x,) = symbolic(True, order)
    assert stretched(x, k).transform() == x.transform(X**k)


def test_slowing_a_discrete_chain_does_not_scale_it():
    (x,) = symbolic(True, 1)
    slowed = x._replace(matrix=(eye(1) + x.matrix) / 2)
    assert sum(slowed.occupancy) == 2 * sum(x.occupancy)
    assert slowed.transform() != x.transform(X**2)


@given(laws(False, 4), rates())
def test_the_library_agrees_in_continuous_time(x, c):
    assert transform(c * x) == Chain.of(x).transform(X * c)


@given(laws(True, 4), st.integers(1, 3))
def test_the_library_agrees_in_discrete_time(x, k):
    assert transform(k * x) == Chain.of(x).transform(X**k)
