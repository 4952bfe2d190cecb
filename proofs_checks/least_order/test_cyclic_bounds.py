"""Two bounds on the moments of a PH(n) that hold with cycles.

Statement: For a PH(n) with moments m_k, both m_k (n+k)/n and (m_(k+2) - e_(k+2)) / ((k+1)(k+2)) are
moments of a measure on [0, oo), where e_k are those of the Erlang(n) with the same mean.
Source: O'Cinneide's conjecture of the steepest increase, proved by Yao; O'Cinneide's theorem that a
PH(n) dominates that Erlang in convex order.
Tested: The Hankel matrices of random PH up to order 5; the library's least order for "ph" is never
below the first n that passes them.
Refuted: Each with n - 1, by the Erlang(2).
"""

import pytest
from hypothesis import given
from sympy import Matrix, Rational, S, rf

import exactph as ep
from exactph.strategies import phs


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
    for image in (by_density, by_convex_order):
        assert is_stieltjes(image(moments, d.order))
        assert is_stieltjes(image(moments, least))


@pytest.mark.parametrize("image", [by_density, by_convex_order])
def test_one_phase_fewer_is_refuted(image):
    assert not is_stieltjes(image(ep.PH.erlang(2, 1).moments(5), 1))
