"""Closure under maxima.

Statement: Running two chains side by side, and then the survivor alone, gives the transform f + g
- h, where h is that of the minimum, in continuous and discrete time.
Source: A classical closure property of phase-type distributions.
Proved: For all entries, at orders (1, 1), (1, 2) and (2, 1).
Tested: The construction and `maximum`, for orders up to 3.
Refuted: In discrete time, a survivor that stands still in the step in which the other chain ends.
Guards: `maximum`.
"""

import numpy as np
import pytest
from hypothesis import given

import exactph as ep
from proofs_checks.checking import fewer
from proofs_checks.closure.chains import (
    Chain,
    both_times,
    eye,
    first_to_end,
    pairs,
    symbolic,
    times,
    transform,
    zeros,
)


def last_to_end(x, y, survivor_moves):
    both = first_to_end(x, y)
    x_step, y_step = (c.matrix if survivor_moves else eye(c.order) for c in (x, y))
    gap = zeros(x.order, y.order)
    matrix = np.block(
        [
            [both.matrix, np.kron(x_step, y.exits[:, None]), np.kron(x.exits[:, None], y_step)],
            [zeros(x.order, both.order), x.matrix, gap],
            [zeros(y.order, both.order), gap.T, y.matrix],
        ]
    )
    alpha = np.hstack([both.alpha, times(x.alpha, y.mass), times(y.alpha, x.mass)])
    return Chain(alpha, matrix, x.discrete)


def expected(x, y):
    """The minimum and the maximum are the two times in some order."""
    return x.transform() + y.transform() - first_to_end(x, y).transform()


@both_times
@pytest.mark.parametrize("orders", [(1, 1), (1, 2), (2, 1)])
def test_the_transform_of_the_maximum(discrete, orders):
    x, y = symbolic(discrete, *orders)
    assert last_to_end(x, y, survivor_moves=discrete).transform() == expected(x, y)


def test_a_discrete_survivor_must_move():
    x, y = symbolic(True, 1, 1)
    assert last_to_end(x, y, survivor_moves=False).transform() != expected(x, y)


@fewer(3)
@given(pairs())
def test_the_library_agrees(pair):
    x, y = map(Chain.of, pair)
    built = last_to_end(x, y, survivor_moves=x.discrete)
    assert transform(ep.maximum(*pair)) == built.transform() == expected(x, y)
