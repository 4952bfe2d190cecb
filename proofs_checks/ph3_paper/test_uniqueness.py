"""PH(3) paper, section 4.1: the canonical form is unique, and has one of three shapes.

Statement: Pairs of order 3 with the same transform of degree 3 have the same canonical form. It has
x13 = 0 (f1), x1 = x2 (f2) or pi2 = 0 (f3), and an acyclic pair gets f1.
Source: Horváth and Telek, "On the canonical representation of phase type distributions",
section 4.1.
Proved: For every pair of order 3, the transform's coefficients fix the six numbers that figure 3
uses. None of the three shapes can be left out.
Tested: One of the shapes always holds, and f1 for acyclic pairs. The library names such a shape,
and has this x1.
Refuted: Uniqueness for a law that needs fewer than three phases.
Guards: The form that `match` returns for three phases, and its name.
"""

import pytest
from hypothesis import given
from sympy import Matrix, diag, expand, eye, ones, symbols

from proofs_checks.ph3_paper.definitions import (
    BORDER_RATES,
    BORDER_VECTORS,
    ONE_OF_EACH_FORM,
    Law,
    X,
    border_pairs,
    markovian_pairs,
    pair,
    unicyclic,
)


def shapes(law):
    # The cubic at x1 is x13 x2 x3, and its slope is (x1 - x2)(x1 - x3).
    zeros = {"f1": law.cubic, "f2": law.cubic.derivative(), "f3": X * law.d1 + law.d2}
    return {name for name, zero in zeros.items() if law.canonical_x1.sign(zero) == 0}


def test_the_transform_fixes_what_figure_3_uses():
    s, v1, v2 = symbols("s v1 v2")
    v, H = Matrix([[v1, v2, 1 - v1 - v2]]), Matrix(3, 3, symbols("h:9"))
    _, a2, a1, a0 = H.charpoly().all_coeffs()  # the transform's denominator
    d1, d2, d3 = (-(v * H**i * ones(3, 1))[0] for i in (1, 2, 3))
    numerator = (v * (s * eye(3) - H).adjugate() * -H * ones(3, 1))[0]
    assert expand(numerator - (d1 * s**2 + (d2 + a2 * d1) * s + a0)) == 0
    assert expand(d3 - (a0 - a2 * d2 - a1 * d1)) == 0


def has_its_form(law):
    assert shapes(law)
    if law.needs_three_phases:
        found = law.match()
        assert found.form in shapes(law)
        assert law.canonical_x1.is_near(-found.distribution.matrix[0, 0])


@given(markovian_pairs() | border_pairs())
def test_one_of_the_shapes_holds(pair):
    has_its_form(Law.of(*pair))


@pytest.mark.parametrize("rates", BORDER_RATES, ids=str)
def test_one_of_the_shapes_holds_where_they_meet(rates):
    for v in BORDER_VECTORS:
        has_its_form(Law.of(*pair(v, unicyclic(*rates))))


@given(markovian_pairs(acyclic=True))
def test_an_acyclic_pair_gets_cumanis_form(pair):
    assert "f1" in shapes(Law.of(*pair))


@pytest.mark.parametrize("name", ONE_OF_EACH_FORM)
def test_erratum_the_three_forms_are_all_needed(name):
    v, H = ONE_OF_EACH_FORM[name]
    law = Law.of(v, H)
    assert law.needs_three_phases
    assert shapes(law) == {name}


def test_erratum_uniqueness_needs_a_transform_of_degree_3():
    v = Matrix([[1, 0, 0]])
    for fastest in (3, 4):
        H = diag(-1, -2, -fastest)
        assert v * H == -v  # the same exponential law
        assert Law.of(v, H).canonical_x1.sign(X - fastest) == 0
