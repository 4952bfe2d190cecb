"""The order at which continuous time catches up.

Statement: For a mean m = I + R with 0 < R < 1, the continuous bound 1/n is at most the discrete one
exactly when n >= m^2/(R(1 - R)). Over R this is least at R = I/(2I + 1), where it is 4I(I + 1).
Source: ADPH paper, (24), (25), table 1 and example 5; thesis, (4.62) to (4.64).
Proved: The minimum and its place, for every I.
Tested: The threshold, against the two bounds; `crossover_order` agrees.
Refuted: The strict inequality printed in (24), which contradicts table 1.
Guards: `crossover_order`.
"""

from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, cancel, ceiling, symbols

import exactph as ep
from proofs_checks.adph_paper.definitions import least_variance

TABLE_1 = {1: 8, 2: 24, 3: 48, 4: 80, 5: 120}


def test_the_threshold_exceeds_its_minimum_by_a_square():
    i, r = symbols("I R")
    excess = (i + r) ** 2 / (r * (1 - r)) - 4 * i * (i + 1)
    assert cancel(excess - ((2 * i + 1) * r - i) ** 2 / (r * (1 - r))) == 0


def lead(n, m):
    """By how much the least scv of a PH(n) is below that of a DPH(n) of mean m."""
    return least_variance(n, m) / m**2 - Rational(1, n)


@given(st.integers(1, 10**6), st.integers(1, 99) | st.integers(1, 10**20), st.integers(1, 99))
def test_the_bounds_cross_at_the_threshold(whole, part, rest):
    r = Rational(part, part + rest)
    m = whole + r
    n = ceiling(m**2 / (r * (1 - r)))
    assert max(lead(1, m), lead(whole, m), lead(whole + 1, m), lead(n - 1, m)) < 0 <= lead(n, m)
    assert ep.crossover_order(m) == n >= ep.crossover_order(integer_part=whole)


@pytest.mark.parametrize(("whole", "printed"), TABLE_1.items())
def test_erratum_24_must_allow_equality(whole, printed):
    m = whole + Rational(whole, 2 * whole + 1)
    assert next(n for n in count(1) if lead(n, m) >= 0) == printed
    assert next(n for n in count(1) if lead(n, m) > 0) == printed + 1
    assert ep.crossover_order(integer_part=whole) == printed
