"""PH(3) paper, theorem 2: the canonical first rate.

Statement: If (v, H) is similar to a Markovian pair of order 3, then x1 = max(gamma_2, gamma_l),
or gamma_l if vH1 = 0, gives a Markovian form. Here gamma_2 = -vH^2 1 / vH1, as (17) prints it.
Source: Horváth and Telek, "On the canonical representation of phase type distributions", theorem 2
and figure 3.
Proved: The step from theorem 1: pi2 >= 0 exactly from gamma_2 up, and there pi3 never rises with
x1, so the least admissible x1 is the best.
Tested: The whole statement, on pairs disguised by a similarity. The library decides as the theorem
does on each border of the unicyclic forms, and 10^-30 to either side of it.
Refuted: gamma_2 with the other sign; figure 3's errors as proof of "not PH(3)" when a phase is
spare.
Guards: `match` with three phases, and the recheck of its verdicts.
"""

import pytest
from hypothesis import example, given
from sympy import Matrix, cancel, diag, expand, eye, symbols

from exactph.strategies import similarity_matrices
from proofs_checks.checking import fewer, holds
from proofs_checks.ph3_paper.definitions import (
    A1,
    A2,
    BORDER_RATES,
    BORDER_VECTORS,
    ERLANG,
    ONE_OF_EACH_FORM,
    Law,
    border_pairs,
    markovian_pairs,
    pair,
    similar,
    unicyclic,
    x1,
    x2,
    x3,
)

d1, d2, d3 = symbols("d1:4")
NEGATIVE_PI2 = x1 * d1 + d2  # the numerator of (14)
NEGATIVE_PI3 = x1 * x2 * d1 + (x1 + x2) * d2 + d3  # a0 pi3, by (15)


def test_17_is_right_as_printed_and_18_follows():
    vH1, vHH1 = -d1, -d2
    gamma_2 = -vHH1 / vH1
    assert cancel(NEGATIVE_PI2 - d1 * (x1 - gamma_2)) == 0
    assert cancel(NEGATIVE_PI2 - d1 * (x1 + gamma_2)) != 0


def test_pi3_never_rises_with_x1_where_pi2_is_not_negative():
    rates = [x1, x2, x3]
    velocity = Matrix([1, -(x1 - x3) / (x2 - x3), (x1 - x2) / (x2 - x3)])
    a1_change, a2_change, change = Matrix([A1, A2, NEGATIVE_PI3]).jacobian(rates) * velocity
    assert cancel(a1_change) == cancel(a2_change) == 0
    fall = (x1 - x2) * (NEGATIVE_PI2 + d1 * (x2 - x3))  # no factor is negative
    assert expand(cancel(change * (x2 - x3)) + fall) == 0


@given(markovian_pairs(), similarity_matrices(3))
@example(ERLANG, eye(3))
@example(ONE_OF_EACH_FORM["f2"], eye(3))
@example(ONE_OF_EACH_FORM["f3"], eye(3))
def test_the_canonical_form_is_markovian(pair, B):
    law = Law.of(*similar(*pair, B))
    assert law.is_markovian(law.canonical_x1)
    assert holds(law.match())


def agrees_around(law):
    assert holds(law.match())
    for near in law.neighbours():
        if near.needs_three_phases:
            assert holds(near.match()) == near.is_ph3


@pytest.mark.parametrize("rates", BORDER_RATES, ids=str)
def test_the_library_decides_on_each_border_and_next_to_it(rates):
    for v in BORDER_VECTORS:
        agrees_around(Law.of(*pair(v, unicyclic(*rates))))


@fewer(6)
@given(border_pairs())
def test_the_library_decides_around_random_points_of_the_borders(pair):
    agrees_around(Law.of(*pair))


def test_gamma_2_with_the_other_sign_is_refuted():
    law = Law.of(*ONE_OF_EACH_FORM["f3"])
    assert not law.is_markovian(law.gamma_l.at_least(law.d2 / law.d1))


def test_erratum_an_error_in_figure_3_proves_nothing_if_a_phase_is_spare():
    v, H = Matrix([[1, 0, 0]]), diag(-1, Matrix([[-2, 5], [-5, -2]]))
    assert v * H == -v  # the law is exponential
    assert Law.of(v, H).spread < 0  # "Invalid characteristic polynomial"
