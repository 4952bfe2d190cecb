"""Two bounds on the moments of a PH(n) that hold with cycles.

Statement: For a PH(n) with moments m_k, both m_k (n+k)/n and (m_(k+2) - e_(k+2)) / ((k+1)(k+2)) are
moments of a measure on [0, oo), where e_k are those of the Erlang(n) with the same mean.
Source: O'Cinneide's conjecture of the steepest increase, proved by Yao; O'Cinneide's theorem that a
PH(n) dominates that Erlang in convex order.
Tested: The Hankel matrices of random PH up to order 5; the library's least order for "ph" is never
below the first n that passes them, nor above the order. Its checkers where each bound is met with
equality, and a hair to either side.
Refuted: Each with n - 1, by the Erlang(2).
Guards: The least order for "ph", and the checkers of both bounds.
"""

import pytest
from flint import fmpq_poly
from hypothesis import given
from sympy import Matrix, Rational, S, rf

import exactph as ep
from exactph.matching.least_order.checker import convex_order_refutes, density_bound_refutes
from exactph.strategies import phs
from proofs_checks.checking import SIDES
from proofs_checks.least_order.definitions import box


def by_density(moments, n):
    return [m * Rational(n + k, n) for k, m in enumerate([S.One, *moments])]


def by_convex_order(moments, n):
    gaps = (m - rf(n, k) * (moments[0] / n) ** k for k, m in enumerate(moments[1:], 2))
    return [gap / (k * (k - 1)) for k, gap in enumerate(gaps, 2)]


def is_stieltjes(terms):
    blocks = [
        (size, shift) for size in (2, 3) for shift in (0, 1) if 2 * size - 1 + shift <= len(terms)
    ]
    minors = (Matrix(n, n, lambda i, j, s=s: terms[i + j + s]).det() for n, s in blocks)
    return min(*terms, *minors) >= 0


@given(phs())
def test_members_pass_and_the_library_rules_out_what_does_not(d):
    moments = d.moments(5)
    least = ep.match(moments, "ph", order=1, budget=0).least_order
    assert least <= d.order
    for image in (by_density, by_convex_order):
        assert is_stieltjes(image(moments, d.order))
        assert is_stieltjes(image(moments, least))


@pytest.mark.parametrize("image", [by_density, by_convex_order])
def test_one_phase_fewer_is_refuted(image):
    assert not is_stieltjes(image(ep.PH.erlang(2, 1).moments(5), 1))


@pytest.mark.parametrize("n", [1, 2, 5])
@pytest.mark.parametrize("step", SIDES)
def test_the_library_refutes_only_what_is_beyond_equality(n, step):
    beta = box([Rational(n, n + 1), Rational(n, n + 2) + step])  # its density is n t^(n-1)
    assert density_bound_refutes(fmpq_poly([-1, 1]) ** 2, n, beta) == (step < 0)
    erlang = box([rf(n, 1), rf(n, 2), rf(n, 3) + step])
    assert convex_order_refutes(fmpq_poly([0, 1]), n, erlang) == (step < 0)
