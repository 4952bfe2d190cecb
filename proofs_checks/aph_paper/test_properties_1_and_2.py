"""APH properties 1 and 2: the degrees of the moment relations.

Statement: The terms of F_2N have degree K or K + 1 above the line, and K - 1 or K below. Those of
F_(2N+1) have degree K above, and K - 1 below.
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
appendix A, and (4) to (7).
Proved: For N = 2 to 6, in lowest terms. Equations (4) to (7) are these relations as printed.
Tested: The relations, and `moment_relation`, give the moments of APHs of orders 2 to 4.
Refuted: Property 2 for F_2N.
Guards: `moment_relation`.
"""

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactph as ep
from proofs_checks.aph_paper.definitions import (
    canonical_forms,
    degrees,
    normalized,
    rational,
    raw,
    reduced_moments,
    relation,
    variables,
)
from proofs_checks.checking import fewer


def degrees_in(k):
    top, bottom = relation(variables(k - 2))
    common = top.gcd(bottom)
    return degrees(top / common), degrees(bottom / common)


@pytest.mark.parametrize("order", [2, 3, 4, 5, 6])
def test_property_1(order):
    above, below = degrees_in(2 * order)
    k = min(above)
    assert (above, below) == ({k, k + 1}, {k - 1, k})  # both occur, so property 2 fails here


@pytest.mark.parametrize("order", [2, 3, 4, 5, 6])
def test_property_2(order):
    above, below = degrees_in(2 * order + 1)
    k = min(above)
    assert (above, below) == ({k}, {k - 1})


def test_equations_4_to_7():
    n = n2, n3, n4, n5, n6 = variables(5)
    first = 2 * n2 * (16 * n3**2 - 36 * n3 * n4 + 9 * n4**2) - 3 * n3 * (n4 - 8) * n4**2
    second = 120 * n2 * (6 * n2 + n3 * (n4 - 4) - 3 * n4) * n4 * n5 - 36 * (n2 - 2) * n4**2 * n5**2
    third = 12 * n5**2 * n6**2 + 12 * n3 * n5 * (6 * n4 * n5 - 5 * n4 * n6 - 4 * n5 * n6)
    third += n3**2 * (75 * n4**2 - 180 * n4 * n5 + 48 * n5**2 + 80 * n5 * n6)
    shared = 5 * n3 * (4 * n2 * (2 * n3 - 3 * n4) + 3 * n4**2)
    printed = {
        4: (2 * n2 * (9 * n2 + 2 * (n3 - 6) * n3), 3 * (n2 - 2) * n3),
        5: (shared, 6 * (2 * n3 - 3 * n2) * n4),
        6: (
            n3 * (25 * n2 * first + second),
            10 * n4 * (18 * n2**2 + 6 * n3 * n4 + n2 * n3 * (4 * n3 - 3 * (8 + n4))) * n5,
        ),
        7: (
            7 * n4 * (-8 * n3 * n5**2 * (3 * n4 * (3 * n5 - 5 * n6) + 5 * n6**2) + 5 * n2 * third),
            20 * n5 * (shared + 6 * (3 * n2 - 2 * n3) * n4 * n5) * n6,
        ),
    }
    for k, (above, below) in printed.items():
        top, bottom = relation(n[: k - 2])
        assert top * below == bottom * above


@fewer(2)
@given(canonical_forms(4), st.integers(0, 1))
def test_the_relations_give_the_next_moments(form, odd):
    p, means, _ = form
    k = 2 * len(p) + odd
    *lower, last = normalized([1, *raw(reduced_moments(p, means, k))])[2:]
    top, bottom = relation([*map(rational, lower)])
    assert top / bottom == rational(last)
    values = {sympy.Symbol(f"n{i}"): value for i, value in enumerate(lower, 2)}
    assert ep.moment_relation(k).xreplace(values) == last
