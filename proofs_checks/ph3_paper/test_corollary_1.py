"""PH(3) paper, corollary 1: the equation of degree 6 is solvable by radicals.

Statement: With x1 and x13 fixed, (27)-(30) do lead to degree 6, but it splits. With e1 = a3 - x1
and e2 = a2 - x1 e1, x4 solves (x4 - x13)(x4^2 - e1 x4 + e2) = a1 - x1 e2. Then x2 and x3 solve a
quadratic, and x14 a linear equation.
Source: Horváth and Telek, "On the canonical representation of phase type distributions",
corollary 1, corrected.
Proved: The cubic and the quadratic are equivalent to (28)-(30), symbolically. In one example x2 has
an irreducible equation of degree 6, whose Galois group is solvable.
Tested: The library finds x4 among the roots of the cubic.
Refuted: The printed conclusion that no symbolic transformation exists; the cubic with x4 + x13.
Guards: The cubic from which the library takes x4.
"""

from sympy import Poly, S, expand, groebner, symbols

from exactph.forms.ph4_shapes import outer_rates
from proofs_checks.ph3_paper.definitions import SHAPE_A_COEFFICIENTS, x1, x2, x3, x4, x13

_, A1, A2, A3 = SHAPE_A_COEFFICIENTS


def split(a1, a2, a3, shift=x13):
    """Return what must vanish: the cubic, and the sum and product that make the quadratic."""
    e1 = a3 - x1
    e2 = a2 - x1 * e1
    product = x4**2 - e1 * x4 + e2
    return [(x4 - shift) * product - (a1 - x1 * e2), x2 + x3 - (e1 - x4), x2 * x3 - product]


def test_erratum_the_degree_6_splits_into_a_cubic_and_a_quadratic():
    a1, a2, a3 = symbols("a1:4")
    unknowns = (a1, a2, a3, x2, x3, x4, x1, x13)
    printed = groebner([A1 - a1, A2 - a2, A3 - a3], *unknowns, domain="QQ")
    assert groebner(split(a1, a2, a3), *unknowns, domain="QQ") == printed


def test_erratum_an_irreducible_sextic_that_radicals_solve():
    equations = [e.subs({x1: 6, x13: 1}) for e in (A1 - 50, A2 - 35, A3 - 10)]  # rates 1, 2, 3, 4
    sextic = Poly(groebner(equations, x4, x3, x2, order="lex")[-1], x2)
    assert sextic.degree() == 6
    assert sextic.is_irreducible
    assert sextic.galois_group()[0].is_solvable


def test_the_cubic_with_the_other_sign_is_refuted():
    assert expand(split(A1, A2, A3)[0]) == 0 != expand(split(A1, A2, A3, -x13)[0])


def test_the_library_solves_this_cubic():
    at = {x1: 9, x2: 5, x3: 3, x4: 2, x13: 1, symbols("x14"): 1}
    a = [coefficient.subs(at) for coefficient in SHAPE_A_COEFFICIENTS]
    cubic = Poly(split(*a[1:])[0].subs({x1: 9, x13: 1}), x4)
    found = [rate for rate, _ in outer_rates(tuple(a), "A", S(9), S(1))]
    assert 2 in found
    assert len(found) == cubic.count_roots()
    assert all(abs(cubic(rate).evalf(30)) < 1e-25 for rate in found)
