"""APH theorem 9: the equation for a is linear.

Statement: The condition that the rest's moment 2N - 2 is that of order N - 1 is linear in a. By
corollary 7 it is the Hankel determinant of b, a d_1, a d_2, ..., where d_i = r'_i - r'_(i-1) at
rate 1.
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
theorem 9.
Proved: For N = 2 to 5 and any moments, the determinant is a^(N-1) times a polynomial of degree 1
in a.
Tested: For N up to 6, its solution is the a of the canonical form. The library's step has this a,
and the b and the moments left of corollaries 7 and 8.
Refuted: Corollary 7 used at i = 0 too, as r_0 = 1 / p, which leaves no equation for a.
Guards: The first step of `reduction_tree`.
"""

from math import factorial

import pytest
from hypothesis import given

import exactph as ep
from proofs_checks.aph_paper.definitions import (
    canonical_forms,
    differences,
    from_normalized,
    hankel,
    normalized,
    rational,
    raw,
    reduced_moments,
    reductions,
    variables,
)


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_the_equation_is_linear_in_a(order):
    a, b, *n = variables(2 * order - 1)
    r = [value * (1 + b) ** i for i, value in enumerate(from_normalized(n))]
    rest = [a * d for d in differences(r, 1)]  # b times the rest's reduced moments

    def powers_of_a(first):
        return {powers[0] for powers in hankel([first, *rest]).monoms()}

    assert powers_of_a(b) == {order - 1, order}
    assert powers_of_a(a) == {order}


@given(canonical_forms(6))
def test_its_solution_is_the_ratio_of_the_means(form):
    p, means, r = form
    *_, (b, a, _, rest) = reductions(r)
    assert a == reduced_moments(p[:-1], means[:-1], 1)[1] / (1 - p[-1]) / means[-1]
    step = ep.reduction_tree(raw(r)).canonical.steps[0]
    left = normalized([value * factorial(i) for i, value in enumerate(rest)])[2:]
    assert [*map(rational, (step.a, step.b, *step.normalized))] == [a, b, *left]
