"""PH(3) paper, theorem 3: the unicyclic form of order 4.

Statement: If the rates solve (27)-(30) and no divisor is zero, the printed columns give H B = B A
and B 1 = 1. B is regular, and the pairs similar, exactly when 1, H1, H^2 1, H^3 1 are independent.
Source: Horváth and Telek, "On the canonical representation of phase type distributions", theorem 3.
Proved: For every regular H of order 4, as identities modulo its characteristic polynomial.
Tested: From the transform, x1 and x4 the library rebuilds a pair of this shape, also where x13, x14
or x2 - x3 is 0.
Refuted: The fourth column without its x13 term; that equal characteristic polynomials make H and A
similar.
Guards: The pair of shape A that the search at order 4 builds.
"""

import pytest
from sympy import Matrix, Poly, S, cancel, expand, eye, symbols

import exactph as ep
from exactph.forms.ph4_shapes import Unicyclic4
from proofs_checks.ph3_paper.definitions import (
    SHAPE_A,
    SHAPE_A_COEFFICIENTS,
    x1,
    x2,
    x3,
    x4,
    x13,
    x14,
)

h = symbols("h")  # stands for H: each column of B is a polynomial in H, applied to 1
CHARACTERISTIC = h**4 + sum(a * h**k for k, a in enumerate(SHAPE_A_COEFFICIENTS))
b1 = -h / (x1 - x13 - x14)
b2 = (x1 + h) * b1 / x2
b3 = (x2 + h) * b2 / x3
b4 = (x3 + h) * b3 / x4 - x13 * b1 / x4


def transforms(*columns):
    B = Matrix([columns])
    residuals = [*(h * B - B * SHAPE_A), sum(B) - 1]
    return all(not cancel(r / CHARACTERISTIC).as_numer_denom()[1].has(h) for r in residuals)


def test_27_to_30_are_the_characteristic_polynomial():
    assert expand(SHAPE_A.charpoly(h).as_expr() - CHARACTERISTIC) == 0


def test_the_columns_transform_any_matrix():
    assert transforms(b1, b2, b3, b4)


def test_the_columns_span_what_h1_to_h4_1_span():
    assert [Poly(cancel(b / h), h).degree() for b in (b1, b2, b3, b4)] == [0, 1, 2, 3]


def test_a_fourth_column_without_x13_is_refuted():
    assert not transforms(b1, b2, b3, (x3 + h) * b3 / x4)


def test_erratum_equal_characteristic_polynomials_do_not_give_similarity():
    H, A = -eye(4), SHAPE_A.subs({x1: 1, x2: 1, x3: 1, x4: 1, x13: 0, x14: 0})
    assert H.charpoly() == A.charpoly()
    assert (H + eye(4)).rank() != (A + eye(4)).rank()


@pytest.mark.parametrize("rates", [(9, 5, 3, 2, 1, 1), (9, 5, 3, 2, 0, 1), (9, 3, 3, 2, 1, 0)])
def test_the_library_rebuilds_the_form(rates):
    A = SHAPE_A.subs(zip((x1, x2, x3, x4, x13, x14), rates, strict=True))
    law = ep.PH(["1/10", "2/10", "3/10", "4/10"], A)
    found = ep.PH._built(Unicyclic4(law._transform, "A", S(rates[0]), S(rates[3])))
    assert (found.alpha, found.matrix) == (law.alpha, A)
