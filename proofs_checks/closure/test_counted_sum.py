"""Closure under sums counted by a DPH.

Statement: For a count (beta, S) with generating function g, and U = (I - mass S)^-1, the chain
with the vector kron(beta U, alpha) and the matrix kron(I, T) + kron(U S, exits alpha) has the
transform g(f), in continuous and discrete time.
Source: A classical closure property of phase-type distributions.
Proved: For all entries, with term and count of orders (1, 1), (2, 1) and (1, 2).
Tested: The construction and `random_sum`, for orders up to 3.
Refuted: U = I, which holds only without mass at zero.
Guards: `random_sum`.
"""

import numpy as np
import pytest
from hypothesis import given

from proofs_checks.checking import fewer
from proofs_checks.closure.chains import (
    Chain,
    both_times,
    eye,
    laws,
    solve,
    symbolic,
    times,
    transform,
)


def counted(x, count, mass):
    instant = solve(eye(count.order) - times(count.matrix, mass), eye(count.order))
    restarts = np.kron(instant @ count.matrix, np.outer(x.exits, x.alpha))
    matrix = np.kron(eye(count.order), x.matrix) + restarts
    return Chain(np.kron(count.alpha @ instant, x.alpha), matrix, x.discrete)


@both_times
@pytest.mark.parametrize("orders", [(1, 1), (2, 1), (1, 2)])
def test_the_transforms_compose(discrete, orders):
    x, count = symbolic(discrete, *orders)
    count = count._replace(discrete=True)
    composed = count.transform(x.transform())
    assert counted(x, count, x.mass).transform() == composed
    assert counted(x, count, 0).transform() != composed


@fewer(3)
@given(laws(False) | laws(True), laws(True))
def test_the_library_agrees(term, number):
    x, count = Chain.of(term), Chain.of(number)
    composed = count.transform(x.transform())
    assert transform(term.random_sum(number)) == counted(x, count, x.mass).transform() == composed
