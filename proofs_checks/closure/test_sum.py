"""Closure under sums.

Statement: Running one chain after the other, and skipping a chain with its mass at zero, gives
the product of the transforms, in continuous and discrete time.
Source: A classical closure property of phase-type distributions.
Proved: For all entries, at orders (1, 1), (1, 3), (2, 2) and (3, 2).
Tested: `x + y`, for orders up to 3.
Refuted: The construction that forgets the first chain's mass at zero.
Guards: `x + y`.
"""

import numpy as np
import pytest
from hypothesis import given

from proofs_checks.closure.chains import Chain, both_times, pairs, symbolic, times, transform, zeros


def in_series(x, y, skipped):
    onward = np.outer(x.exits, y.alpha)
    matrix = np.block([[x.matrix, onward], [zeros(y.order, x.order), y.matrix]])
    return Chain(np.hstack([x.alpha, times(y.alpha, skipped)]), matrix, x.discrete)


@both_times
@pytest.mark.parametrize("orders", [(1, 1), (1, 3), (2, 2), (3, 2)])
def test_the_transforms_multiply(discrete, orders):
    x, y = symbolic(discrete, *orders)
    assert in_series(x, y, x.mass).transform() == x.transform() * y.transform()


@both_times
def test_the_mass_at_zero_cannot_be_left_out(discrete):
    x, y = symbolic(discrete, 1, 1)
    assert in_series(x, y, 0).transform() != x.transform() * y.transform()


@given(pairs())
def test_the_library_agrees(pair):
    x, y = pair
    assert transform(x + y) == transform(x) * transform(y)
