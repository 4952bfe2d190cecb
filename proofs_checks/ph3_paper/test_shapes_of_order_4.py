"""PH(3) paper, section 5.2: shape A does not cover PH(4), and A24 is misprinted.

Statement: Some PH(4) has no Markovian representation of shape A, although every example that the
paper tried had one. The second row of A24 must be [x2 - x24, -x2, 0, x24].
Source: Horváth and Telek, "On the canonical representation of phase type distributions",
section 5.2, corrected.
Proved: Three necessary conditions on x4, symbolically, and by exact root counts that no x4 meets
them for one PH(4). The third rests on Perron and Frobenius: a chain's slowest rate is real.
Tested: The library finds shape A for the one law, and neither finds it for the other nor calls that
infeasible.
Refuted: A24 as printed. The same root counts do not exclude a law that has shape A.
Guards: `canonical(d, "ph4")`, which must not take the lack of shape A for a proof.
"""

from sympy import Matrix, Poly, Rational, div, expand, eye, ones, symbols

import exactph as ep
from exactph.forms.ph4 import markovian_form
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

x = symbols("x")
V = Matrix([[2, 0, 0, 9]]) / 11
LOW, HIGH = Rational(3, 10), Rational(9, 10)


def transform(v, H):
    """Return the numerator and denominator of the Laplace transform at -x, and a quotient."""
    shifted = -H - x * eye(4)
    top = expand((v * shifted.adjugate(method="berkowitz") * -H * ones(4, 1))[0])
    bottom = expand(shifted.det(method="berkowitz"))
    return top, bottom, div(bottom, x - x4, x)[0]


def negative_on(polynomial, low, high):
    inside = high if low is None else low
    polynomial = Poly(polynomial)
    return polynomial.count_roots(low, high) == 0 and bool(polynomial(inside) < 0)


def excludes_every_x4(v, H):
    top, bottom, block = transform(v, H)
    cubic = Poly(block, x)
    return (
        Poly(top, x).gcd(Poly(bottom, x)).degree() == 0  # so any form of order 4 has these two
        and negative_on(-bottom, None, LOW)  # x14 < 0
        and negative_on(top, HIGH, None)  # pi4 < 0
        and negative_on(cubic.discriminant(), LOW, HIGH)  # the block has a complex pair,
        and negative_on(expand(block.subs(x, -cubic.nth(2) / 3)), LOW, HIGH)  # its slowest rates
    )


def test_what_shape_a_asks_of_x4():
    pi = Matrix([symbols("pi1:5")])
    top, bottom, block = transform(pi, SHAPE_A)
    assert expand(bottom.subs(x, x4) + x14 * x2 * x3 * x4) == 0
    assert expand(top.subs(x, x4) - pi[3] * SHAPE_A_COEFFICIENTS[0]) == 0
    assert expand(block - (-SHAPE_A[:3, :3]).charpoly(x).as_expr()) == 0


def test_erratum_shape_a_does_not_cover_ph4():
    H = Matrix([[-9, 7, 2, 0], [0, -10, 8, 2], [17, 0, -17, 0], [16, 0, 0, -32]])
    assert excludes_every_x4(V, H)
    assert markovian_form(ep.PH(V, H)._transform, "A") is None
    assert ep.canonical(ep.PH(V, H), "ph4").status != "infeasible"


def test_a_law_of_shape_a_is_not_excluded():
    H = SHAPE_A.subs({x1: 9, x2: 5, x3: 3, x4: Rational(1, 2), x13: 1, x14: 1})
    assert not excludes_every_x4(V, H)
    assert markovian_form(ep.PH(V, H)._transform, "A") is not None


def test_erratum_a24_as_printed_is_no_generator():
    x24 = symbols("x24", positive=True)

    def exits(second_row):
        H = Matrix([[-x1, 0, 0, 0], second_row, [0, x3, -x3, 0], [0, 0, x4, -x4]])
        return list(-H * ones(4, 1))

    assert exits([x2, -x2, 0, x24])[1].is_negative
    assert exits([x2 - x24, -x2, 0, x24]) == [x1, 0, 0, 0]
