"""Closure under mixtures.

Statement: Entering one chain with probability p and another with 1 - p gives p f + (1 - p) g, in
continuous and discrete time.
Source: A classical closure property of phase-type distributions.
Proved: For all p and all entries, at orders (1, 1), (1, 3), (2, 2) and (3, 2).
Tested: `mixture`, for orders up to 3, with weights 0 and 1 too.
Refuted: The weights swapped.
Guards: `mixture`.
"""

import numpy as np
import pytest
from hypothesis import given

import exactph as ep
from proofs_checks.closure.chains import (
    Chain,
    P,
    both_times,
    chances,
    pairs,
    symbolic,
    times,
    transform,
    zeros,
)


def either(x, y, p):
    gap = zeros(x.order, y.order)
    alpha = np.hstack([times(x.alpha, p), times(y.alpha, 1 - p)])
    return Chain(alpha, np.block([[x.matrix, gap], [gap.T, y.matrix]]), x.discrete)


@both_times
@pytest.mark.parametrize("orders", [(1, 1), (1, 3), (2, 2), (3, 2)])
def test_the_transforms_mix(discrete, orders):
    x, y = symbolic(discrete, *orders)
    mixed = P * x.transform() + (1 - P) * y.transform()
    assert either(x, y, P).transform() == mixed
    assert either(x, y, 1 - P).transform() != mixed


@given(pairs(), chances())
def test_the_library_agrees(pair, p):
    f, g = map(transform, pair)
    assert transform(ep.mixture(pair, [p, 1 - p])) == f * p + g * (1 - p)
