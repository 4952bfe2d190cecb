"""How many moments fix a transform.

Statement: Two transforms of orders a and b that share a + b terms, the 1 included, are equal. So
2N - 1 moments leave one transform of order N, and prove nothing of the kind for order N + 1.
Source: Their difference has a numerator of a degree below a + b.
Proved: The degree, for orders up to 3 with symbolic coefficients.
Tested: From 2N - 1 moments of a CF1 the library finds N phases, and proves that fewer cannot do.
It rules out order 4 by an improper transform of order 3 from six moments, and not from five.
Refuted: The same for a + b - 1 terms.
Guards: `least_order`, `minimal`, and the orders that an improper transform rules out.
"""

import pytest
from hypothesis import given
from sympy import Poly, symbols

import exactph as ep
from exactph.strategies import cf1s
from proofs_checks.checking import holds

x = symbols("x")


@pytest.mark.parametrize(("a", "b"), [(a, b) for a in (1, 2, 3) for b in range(1, a + 1)])
def test_the_difference_has_a_numerator_of_a_lower_degree(a, b):
    counts = {"p": a, "q": a + 1, "r": b, "s": b + 1}
    p, q, r, s = (Poly(symbols(f"{name}:{count}"), x) for name, count in counts.items())
    assert (p * s - r * q).degree() == a + b - 1


@given(cf1s(2, 4) | cf1s(2, 4, discrete=True))
def test_the_library_finds_the_order_and_rules_out_the_one_below(d):
    moments, family = d.moments(2 * d.order - 1), "adph" if d.discrete else "aph"
    found = ep.match(moments, family)
    assert holds(found)
    assert (found.order, found.least_order, found.minimal) == (d.order, d.order, True)
    fewer = ep.match(moments, family, order=d.order - 1, budget=0)
    assert not holds(fewer)
    assert fewer.least_order == d.order


def test_one_term_fewer_is_refuted_and_the_library_knows():
    moments = ep.PH.hypoexponential([1, 2, 3, 4]).moments(5)
    assert ep.match(moments, order=3).reason == "complex_rates"
    assert ep.match(moments, order=3).least_order == 4
    assert ep.match(moments, order=4, budget=0).status != "infeasible"
    assert not holds(ep.match(moments.extend(6), order=4, budget=0))
