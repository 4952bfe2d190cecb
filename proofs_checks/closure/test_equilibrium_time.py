"""Closure under equilibrium residual times.

Statement: Starting in each phase in proportion to the mean time spent there gives the transform
(1 - f) / (s mean), or z (1 - f) / ((1 - z) mean) in discrete time.
Source: A classical closure property of phase-type distributions.
Proved: For all entries, at orders 1 to 3.
Tested: `equilibrium`, for orders up to 4.
Refuted: The discrete formula without the factor z, which counts from 0.
Guards: `equilibrium`.
"""

import pytest
from hypothesis import given

from proofs_checks.closure.chains import Chain, X, both_times, singles, symbolic, times, transform


def in_equilibrium(x):
    return x._replace(alpha=times(x.occupancy, sum(x.occupancy) ** -1))


def expected(x):
    return (1 - x.transform()) / sum(x.occupancy) * (X / (1 - X) if x.discrete else X**-1)


@both_times
@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_transform_of_the_equilibrium_time(discrete, order):
    (x,) = symbolic(discrete, order)
    assert in_equilibrium(x).transform() == expected(x)


def test_the_discrete_time_counts_from_one():
    (x,) = symbolic(True, 2)
    assert in_equilibrium(x).transform() != expected(x) / X


@given(singles())
def test_the_library_agrees(x):
    assert transform(x.equilibrium()) == expected(Chain.of(x))
