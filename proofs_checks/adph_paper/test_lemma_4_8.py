"""Thesis lemma 4.8, by the cases of appendix A.

Statement: An MDPH of order n - 1 followed by any one phase, with any chance of starting there, is
at least as variable as the MDPH of order n with the same mean.
Source: Thesis, lemma 4.8 and appendix A.
Proved: For every n >= 2, from the second moment (A.2). It is affine in 1/p_n, and at the ends of
its range each case of table A.1 is a ratio of polynomials with positive coefficients in
non-negative variables.
Tested: (A.2) and the lemma itself, on chains up to order 6.
Refuted: A bound raised by 10^-9; (A.15), (A.21) and (A.26) as printed.
Guards: `mdph_steps`, through the check of lemma 4.9.
"""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import QQ, Rational, field

from exactph.strategies import probability_vectors, rates
from proofs_checks.adph_paper.definitions import least_variance, mdph, mean_and_variance, series

# The means are u for the first n - 1 phases and m for all n. The variables are non-negative.
_, a, b, c, e = field("a b c e", QQ)
R, T = a / (1 + a), b / (1 + b)  # two fractional parts, anywhere in [0, 1)
LOW, HIGH = a / (1 + a + b), (a + b) / (1 + a + b)  # two in ascending order


def lattice(fraction):
    return fraction * (1 - fraction)


def erlang(n, m):
    return m**2 / n - m


def variance(u, head, m, x):
    """(A.2) less m^2, for a head of variance `head`, with x = 1/p_n and a_n from (A.3)."""
    return (m - x) / u * (head + u**2 + 2 * u * x) + 2 * x**2 - x - m**2


def last_phase_alone(m):  # structure 1: a_n = 1
    return m**2 - m


def head_always(u, head, m):  # structures 2 and 3: a_n = 0
    return variance(u, head, m, m - u)


def one_more_step(u, head, m):  # structures 4 and 5: p_n = 1
    return variance(u, head, m, 1)


def excesses():
    """Yield each case with its variance less the MDPH's. A split case goes by the integer parts."""
    yield "1-A", last_phase_alone(1 + c + R) - lattice(R)
    yield "1-B", last_phase_alone(2 + c + e) - erlang(2 + c, 2 + c + e)
    u = 1 + c + LOW
    yield "2-A, I(m) = I(u) + 1", head_always(u, lattice(LOW), 2 + c + HIGH) - lattice(HIGH)
    yield "2-A, I(m) > I(u) + 1", head_always(1 + c + R, lattice(R), 3 + c + e + T) - lattice(T)
    u, n, m = 1 + c + R, 3 + c + e, b  # (A.17), which holds for any m
    square = ((n - 1) * m - n * u) ** 2 / (n * (n - 1))
    yield "2-B, u < n - 1", head_always(u, lattice(R), m) - erlang(n, m) - square
    u, n, m = 1 + c + a, 2 + c, 2 + c + a + b
    square = ((n - 1) * m - n * u) ** 2 / (n * (n - 1))
    yield "3-B and u = n - 1", head_always(u, erlang(n - 1, u), m) - erlang(n, m) - square
    u = 1 + c + HIGH
    yield "4-A, I(m) = I(u) + 1", one_more_step(u, lattice(HIGH), 2 + c + LOW) - lattice(LOW)
    yield "4-A, I(m) <= I(u)", one_more_step(1 + c + e + R, lattice(R), 1 + c + T) - lattice(T)
    u, n = 1 + c + e + a, 2 + c + e
    yield "5-A, m < n", one_more_step(u, erlang(n - 1, u), 1 + c + T) - lattice(T)
    u, n, m = 1 + c + a + b, 2 + c, 2 + c + a
    yield "5-B and m = n", one_more_step(u, erlang(n - 1, u), m) - erlang(n, m)


# Cases 3-A and 4-B are empty: m - u >= 1 and u > n - 1 give m > n, and their opposites m < n.
EXCESSES = dict(excesses())


def evidently_non_negative(ratio):
    return all(term > 0 for term in ratio.numer.coeffs() + ratio.denom.coeffs())


def test_the_second_moment_is_affine_in_the_last_sojourn():
    """(A.5). So it is least at an end of (A.4): x = m, or the larger of 1 and m - u."""
    u, head, m, x = a, b, c, e
    d = head + u**2
    assert variance(u, head, m, x) + m**2 == d * m / u + (2 * m - 1 - d / u) * x
    assert variance(u, head, m, m) == last_phase_alone(m)


@pytest.mark.parametrize("case", EXCESSES)
def test_each_case_of_table_a1(case):
    assert evidently_non_negative(EXCESSES[case])


@pytest.mark.parametrize("case", ["1-A", "2-A, I(m) = I(u) + 1", "4-A, I(m) <= I(u)", "5-A, m < n"])
def test_a_higher_bound_is_refuted(case):
    raised = EXCESSES[case] - QQ(1, 10**9)
    assert not evidently_non_negative(raised)
    assert raised.numer(0, 0, 0, 0) / raised.denom(0, 0, 0, 0) < 0


@given(st.integers(2, 6), rates(), rates(), probability_vectors(2))
def test_the_lemma_on_chains(n, excess, rate, shares):
    u, chance = 1 + excess, min(rate, Rational(1))
    start, p = mdph(n - 1, u)
    m, found = mean_and_variance(series([*(shares[0] * x for x in start), shares[1]], [*p, chance]))
    assert found == variance(u, least_variance(n - 1, u), m, 1 / chance)
    assert found >= least_variance(n, m)


def test_erratum_a15_lacks_the_squared_mean_on_its_left():
    n, u, m = 2, Rational(1), Rational(3)
    printed, right = lattice(0) + (m - u) ** 2 - (m - u), erlang(n, m) + m**2
    assert printed == head_always(u, lattice(0), m)
    assert printed < right <= printed + m**2


def test_erratum_a21_squares_the_wrong_mean():
    def left(u, head, m, squared):
        return (m - 1) / u * (head + squared**2) + 1 - (m - 1) / u

    assert left(a, b, c, a + 1) == one_more_step(a, b, c) + c**2
    u, m = Rational(5), Rational(2)
    assert left(u, lattice(0), m, m) < lattice(0) + m**2


def test_erratum_a26_begins_with_the_square_of_the_integer_part():
    u, n, whole, m = a, b, c, c + e
    rest = u * m + u * m / (n - 1) - u - u / (n - 1) + whole - 2 * m * whole
    excess = one_more_step(u, erlang(n - 1, u), m) - lattice(e)
    assert excess == whole**2 + rest
    assert excess != m**2 + rest
