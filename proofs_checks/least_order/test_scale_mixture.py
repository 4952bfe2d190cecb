"""Every APH(n) is a scale mixture of Erlang(n) laws.

Statement: A sum of n exponentials with means t is an Erlang(n) of rate 1 times an independent
Dirichlet average of the t. So m_k / (n (n+1) ... (n+k-1)) are the moments of a law on [0, oo).
Source: The independence of a gamma sum and its Dirichlet shares.
Proved: The identity between the moments, for 1 to 4 phases with symbolic means and 5 moments.
Tested: The Hankel matrices of random CF1 up to order 5; the library's least order is never below
the first n that passes them, nor above the order.
Refuted: The same with Erlang(n - 1).
Guards: The least order for "aph".
"""

from itertools import product

import pytest
from hypothesis import given
from sympy import Matrix, Rational, expand, factorial, prod, rf, symbols

import exactph as ep
from exactph.strategies import cf1s
from proofs_checks.checking import counterexample


@pytest.mark.parametrize("n", range(1, 5))
def test_the_moments_of_a_sum_are_those_of_the_product(n):
    t = symbols(f"t:{n}")
    for k in range(1, 6):
        of_sum = of_average = 0
        for powers in (p for p in product(range(k + 1), repeat=n) if sum(p) == k):
            term = factorial(k) * prod(x**j / factorial(j) for x, j in zip(t, powers, strict=True))
            of_sum += term * prod(map(factorial, powers))  # E[E^j] = j!
            of_average += (
                term * factorial(n - 1) * prod(map(factorial, powers)) / factorial(n - 1 + k)
            )
        assert expand(of_sum - rf(n, k) * of_average) == 0


def is_scale_mixture(moments, n):
    terms = [Rational(m) / rf(n, k) for k, m in enumerate([1, *moments])]
    blocks = (Matrix(3, 3, lambda i, j, s=s: terms[i + j + s]) for s in (0, 1))
    subsets = [[0], [1], [2], [0, 1], [0, 2], [1, 2], [0, 1, 2]]
    return all(block[rows, rows].det() >= 0 for block in blocks for rows in subsets)


@given(cf1s())
def test_members_pass_and_the_library_rules_out_what_does_not(d):
    moments = d.moments(5)
    assert is_scale_mixture(moments, d.order)
    least = ep.match(moments, order=1, budget=0).least_order
    assert least <= d.order
    assert is_scale_mixture(moments, least)


def test_one_phase_fewer_is_refuted():
    assert counterexample(cf1s(2, 3), lambda d: is_scale_mixture(d.moments(5), d.order - 1))
