"""APH theorem 10: the equation for b has degree N.

Statement: The condition that the rest's moment 2N - 1 is that of order N - 1 is free of a, and is
a power of 1 + b times a polynomial of degree N in b. Its roots are rate_i m_1 - 1. It vanishes
identically for moments of a lower order.
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
theorem 10.
Proved: The degree and the leading coefficient, for N = 2 to 5 and any moments.
Tested: The roots, and `reduction_tree(...).equation`, for N up to 5.
Refuted: Degree N for every APH(N), by one that needs only N - 1 phases.
Guards: `reduction_tree(...).equation`.
"""

from math import prod

import pytest
import sympy
from flint import fmpq, fmpq_poly
from hypothesis import given

import exactph as ep
from proofs_checks.aph_paper.definitions import (
    b_equation,
    canonical_forms,
    differences,
    from_normalized,
    hankel,
    rational,
    raw,
    reduced_moments,
    variables,
)


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_the_degree(order):
    b, a, *n = variables(2 * order)
    r = from_normalized(n)
    equation = hankel(differences(r, 1 + b))
    rest = [a * d for d in differences([v * (1 + b) ** i for i, v in enumerate(r)], 1)]
    assert hankel(rest) == a**order * (1 + b) ** (order * (order - 1)) * equation
    assert equation.degrees()[:2] == (order, 0)
    assert (equation - b**order * hankel(r[1:])).degrees()[0] < order


@given(canonical_forms(5))
def test_the_roots(form):
    _, means, r = form
    monic = b_equation(r) / b_equation(r).coeffs()[-1]
    assert monic == prod(fmpq_poly([1 - r[1] / x, 1]) for x in means)
    found = sympy.Poly(ep.reduction_tree(raw(r)).equation).all_coeffs()
    assert [*map(rational, found[::-1])] == monic.coeffs()


def test_erratum_a_lower_order_leaves_no_equation():
    half = fmpq(1, 2)
    assert b_equation(reduced_moments([half, half], [1, half], 3)) == 0
