"""Closure under geometric sums.

Statement: Restarting a chain with probability 1 - p gives the transform p f / (1 - (1 - p) f), in
continuous and discrete time. Each start is weighted by 1 / (1 - (1 - p) mass), for the copies
that take no time.
Source: A classical closure property of phase-type distributions.
Proved: For all p and all entries, at orders 1 and 2.
Tested: `geometric_sum`, for orders up to 4.
Refuted: The construction without that weight.
Guards: `geometric_sum`.
"""

import numpy as np
import pytest
from hypothesis import given

from proofs_checks.closure.chains import (
    Chain,
    P,
    both_times,
    chances,
    singles,
    symbolic,
    times,
    transform,
)


def restarted(x, p, mass):
    start = times(x.alpha, (1 - (1 - p) * mass) ** -1)
    return Chain(start, x.matrix + np.outer(x.exits, times(start, 1 - p)), x.discrete)


def expected(f, p):
    return f * p / (1 - f * (1 - p))


@both_times
@pytest.mark.parametrize("order", [1, 2])
def test_the_transform_of_a_geometric_sum(discrete, order):
    (x,) = symbolic(discrete, order)
    assert restarted(x, P, x.mass).transform() == expected(x.transform(), P)
    assert restarted(x, P, 0).transform() != expected(x.transform(), P)


@given(singles(), chances().filter(bool))
def test_the_library_agrees(x, p):
    assert transform(x.geometric_sum(p)) == expected(transform(x), p)
