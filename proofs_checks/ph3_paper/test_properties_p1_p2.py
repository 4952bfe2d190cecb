"""PH(3) paper, P1 and P2: the range of the first rate.

Statement: For a Markovian generator of order 3, gamma_0 <= gamma_l <= gamma_u are real and
positive. For x1 in [gamma_l, gamma_u] the unicyclic generator is Markovian, with x1 >= x2 >= x3.
Source: Horváth and Telek, "On the canonical representation of phase type distributions", section 3.
Proved: P1, by sums of non-negative terms. For P2, the identities that tie x13 >= 0, x1 >= x2 and
real x2, x3 to the ends of the range.
Tested: P2 at both ends and between them. The library refuses a law just past either condition.
Refuted: Any x1 tried outside the range; gamma_u with 1.99 in place of 2.
Guards: The verdicts "oscillation" and "negative_probability" at the ends of the range.
"""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from sympy import Matrix, Rational, S, diag, expand, ones, symbols

from proofs_checks.checking import SIDES, holds
from proofs_checks.ph3_paper.definitions import (
    A0,
    A1,
    A2,
    ERLANG,
    EXAMPLE_1,
    ONE_OF_EACH_FORM,
    Law,
    Root,
    X,
    markovian_pairs,
    pair,
    rational,
    unicyclic,
    x1,
    x2,
    x3,
    x13,
)

SPREAD = A2**2 - 3 * A1


def test_p1_the_square_root_is_real_and_a2_is_positive():
    moves = Matrix(3, 3, lambda i, j: 0 if i == j else symbols(f"h{i}{j}"))
    rates = symbols("q:3")
    _, a2, a1, _ = (moves - diag(*rates)).charpoly().all_coeffs()
    pairs = [(0, 1), (0, 2), (1, 2)]
    terms = [(rates[i] - rates[j]) ** 2 / 2 + 3 * moves[i, j] * moves[j, i] for i, j in pairs]
    assert expand(a2**2 - 3 * a1 - sum(terms)) == 0
    assert a2 == sum(rates)


def test_p1_the_largest_of_three_real_rates_lies_between_gamma_0_and_gamma_u():
    # Read x1 >= x2 >= x3 as the eigenvalues. 3 gamma - a2 is 1 or 2 times sqrt(SPREAD).
    assert expand((3 * x1 - A2) ** 2 - SPREAD - 3 * (x1 - x2) * (x1 - x3)) == 0
    assert expand(4 * SPREAD - (3 * x1 - A2) ** 2 - 3 * (x2 - x3) ** 2) == 0


def test_p2_x13_has_the_sign_of_the_cubic():
    # The two identities above, read for the form's rates, give x1 >= x2 and real x2, x3.
    assert expand(x1**3 - A2 * x1**2 + A1 * x1 - A0 - x13 * x2 * x3) == 0


@given(markovian_pairs(), st.integers(0, 100))
@example(ERLANG, 0)
@example(EXAMPLE_1, 50)
@example(ONE_OF_EACH_FORM["f2"], 50)
def test_p2_the_generator_is_markovian_in_the_range_and_only_there(pair, percent):
    law = Law.of(*pair)
    assert law.has_markovian_generator(law.gamma_l)
    assert law.has_markovian_generator(law.gamma_u)
    # gamma_0 + percent of the way to gamma_u: the same square root, times 1 + percent/100.
    between = Root((100 * (3 * X - law.a2)) ** 2 - (100 + percent) ** 2 * law.spread)
    assert law.has_markovian_generator(between) == (between.sign(law.cubic) >= 0)
    first = law.a2 * (50 + percent) / 150
    inside = law.gamma_l.sign(X - first) <= 0 <= law.gamma_u.sign(X - first)
    assert law.has_markovian_generator(Root(X - first)) == inside


def test_a_lower_gamma_u_is_refuted():
    H = diag(-2, -1, -1)
    law = Law.of(ones(1, 3) / 3, H)
    fastest = rational(-H[0, 0])
    assert law.gamma_l.sign(X - fastest) == 0 == law.gamma_u.sign(X - fastest)
    assert Root((100 * (3 * X - law.a2)) ** 2 - 199**2 * law.spread).sign(X - fastest) < 0


@pytest.mark.parametrize("step", SIDES)
def test_the_library_needs_a_real_square_root(step):
    a0, a1, a2, *_ = Law.of(*pair([0, 0, 1], unicyclic(2, 2, 2, 1)))
    law = Law(a0, a1 + rational(S(step)), a2, 0, 0, a0)
    assert holds(law.match()) == (law.spread >= 0) == (step <= 0)
    assert step <= 0 or law.match().reason == "oscillation"


@pytest.mark.parametrize("step", SIDES)
def test_the_library_needs_gamma_2_at_most_gamma_u(step):
    """With x2 = x3, x1 is gamma_u; and pi2 has the sign of x1 - gamma_2."""
    law = Law.of(*pair([Rational(1, 3), step, Rational(2, 3) - step], unicyclic(3, 1, 1, 1)))
    assert law.gamma_u.sign(X - 3) == 0
    assert holds(law.match()) == (step >= 0)
    assert step >= 0 or law.match().witness["gamma_u"] == 3
