"""Closure under residual times.

Statement: Given X > t, the time X - t has the same matrix, and the vector alpha exp(T t), or
alpha B^t, scaled to sum to 1.
Source: A classical closure property of phase-type distributions.
Proved: For all entries at orders 1 to 3. In continuous time the unscaled transform H(t) solves H'
= s H - density, as the integral that defines it does, from the same value at 0. In discrete time
it is the generating function without its first terms, for t = 0 to 2.
Tested: `residual`, for DPHs of orders up to 4; in continuous time, against the integral, for a
repeated rate and for a cycle.
Refuted: The condition X >= t for X > t; the differential equation with the density's sign
changed.
Guards: `residual`.
"""

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import exactph as ep
from proofs_checks.closure.chains import Chain, X, laws, symbolic, transform


def unscaled(x, vector):
    """Return the transform from a vector of phase probabilities, without the mass at zero."""
    moved = x._replace(alpha=vector)
    return moved.transform() - moved.mass


def beyond(x, t):
    """Return E[z^(X - t) | X > t], from the generating function and the first probabilities."""
    tail = [1, *x.tail(t + 1)]
    head = sum((tail[k] - tail[k + 1]) * X**k for k in range(t + 1))
    return (x.transform() - head) / X**t / tail[-1]


@pytest.mark.parametrize("order", [1, 2, 3])
def test_continuous_time(order):
    (x,) = symbolic(False, order)
    vector = x.alpha  # free, so it stands for alpha exp(T t), whose derivative is vector T
    slope, density = unscaled(x, vector @ x.matrix), vector @ x.exits
    assert slope == X * unscaled(x, vector) - density
    assert slope != X * unscaled(x, vector) + density


@pytest.mark.parametrize("order", [1, 2, 3])
def test_discrete_time(order):
    (x,) = symbolic(True, order)
    vector, not_earlier = x.alpha, 1
    for t in range(3):
        weighted, expected = unscaled(x, vector), beyond(x, t)
        assert weighted / sum(vector) == expected
        assert weighted / not_earlier != expected
        vector, not_earlier = vector @ x.matrix, sum(vector)


@given(laws(True, 4), st.integers(0, 5))
def test_the_library_agrees_in_discrete_time(x, t):
    assume(Chain.of(x).tail(t + 1)[-1] != 0)
    assert transform(x.residual(t)) == beyond(Chain.of(x), t)


@pytest.mark.parametrize("generator", [[[-2, 2], [0, -2]], [[-2, 1], [1, -2]]])
def test_the_library_agrees_in_continuous_time(generator):
    s, u = sympy.symbols("s u", positive=True)
    x, t = ep.PH(["2/3", "1/4"], generator), sympy.Rational(3, 2)
    survival = sum(x.alpha * (x.matrix * u).exp()).subs(u, u + t)
    weighted = sympy.laplace_transform(-survival.diff(u).expand(), u, s, noconds=True)
    left = x.residual(t)
    (found,) = left.alpha * (s * sympy.eye(2) - left.matrix).inv() * left.exits
    assert sympy.simplify(found - weighted / survival.subs(u, 0)) == 0
