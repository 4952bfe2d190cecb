import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Poly, Rational

from exactph.arithmetic.algebra.expansions import newton_coefficients, with_radicals
from exactph.arithmetic.algebra.roots import (
    all_real_roots,
    exact_root,
    has_only_positive_roots,
    square_root,
)
from exactph.arithmetic.algebra.series import integer_polynomial
from exactph.arithmetic.numbers.isolation import real_roots
from exactph.arithmetic.numbers.signs import rounded, sign
from tests.oracles import agree

x = sympy.Symbol("x")


def coefficients(expression):
    return tuple(Poly(expression, x).all_coeffs()[::-1])


@given(st.lists(st.lists(st.integers(-9, 9), min_size=1, max_size=3), min_size=1, max_size=3))
def test_real_roots_agree_with_sympy(factors):
    polynomial = sympy.prod(Poly([*tail, 1], x) for tail in factors)
    found = real_roots(integer_polynomial(coefficients(polynomial)))
    expected = polynomial.real_roots(multiple=False)
    assert [count for _, count in found] == [count for _, count in expected]
    assert all(agree(exact_root(a), b, 30) for (a, _), (b, _) in zip(found, expected, strict=True))
    positive = sum(count for root, count in expected if root > 0)
    assert has_only_positive_roots(coefficients(polynomial)) == (positive == polynomial.degree())


@pytest.mark.parametrize("exponent", [60, 1000, 8000])
def test_tight_clusters(exponent):
    base, tiny = (x - 1) ** 2 * (x - 3), Rational(2, 10**exponent)
    low, high, _ = all_real_roots(coefficients(base + tiny))
    assert str(rounded(high - low, 4)) == f"2.000e-{exponent // 2}"
    assert all_real_roots(coefficients(base - tiny)) is None


def test_complex_roots_where_the_sturm_chain_is_irregular():
    assert all_real_roots(coefficients(x**4 - sympy.pi)) is None


def test_roots_of_very_different_sizes():
    roots = all_real_roots(coefficients((x - 10**3000) * (x * 10**3000 - 1) * (x - 1) + 1))
    assert [str(rounded(root, 3)) for root in roots] == ["1.00e-3000", "1.00", "1.00e3000"]


def test_newton_coefficients_rebuild_the_polynomial():
    quartic = sympy.minimal_polynomial(10 + sympy.sqrt(2) + sympy.sqrt(50 + sympy.sqrt(2)), x)
    nodes = all_real_roots(coefficients(quartic))
    numerator = coefficients(1 + x + x**2 + x**3)
    found = newton_coefficients(numerator, nodes)
    rebuilt = sum(c * sympy.prod(1 - 7 / n for n in nodes[:i]) for i, c in enumerate(found))
    assert sign(rebuilt - 400) == 0


def test_a_divided_difference_that_is_zero_for_no_simple_reason():
    # The numerator is 5 at the two lowest nodes, 1 and 4 - sqrt(2), which are no whole factor.
    nodes = all_real_roots(coefficients((x - 1) * (x**2 - 8 * x + 14) * (x**2 - 9 * x + 19)))
    found = newton_coefficients(coefficients((x - 1) * (x**2 - 8 * x + 14) + 5), nodes)
    assert [sign(value) != 0 for value in found] == [True, False, True, True, False]


def test_the_square_root_of_a_number_that_sympy_fails_to_factor():
    number = sympy.Integer(2559999999999999999999999999997440000000000000000000000000001)
    root = with_radicals(square_root(number))
    assert abs(sympy.N(root, 80) ** 2 - number) < 1e-10
