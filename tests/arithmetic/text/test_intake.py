from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational

import exactph as ep
from exactph.arithmetic.text.intake import exact

TENTH = [
    *(0.1, "0.1", " 1/10 ", "1e-1", "+.1", "0.5/5", Fraction(1, 10), Decimal("0.1")),
    *(np.float64(0.1), np.float32(0.1), np.array(0.1), gmpy2.mpq(1, 10), gmpy2.mpfr("0.1", 200)),
    *(Rational(1, 10), sympy.Float(0.1), sympy.Float("0.1", 50)),
]


@pytest.mark.parametrize("value", TENTH, ids=repr)
def test_every_way_to_write_a_tenth(value):
    assert exact(value) == Rational(1, 10)


@pytest.mark.parametrize("value", [7, np.int8(7), np.uint64(7), gmpy2.mpz(7), mpmath.mpf(7), "7."])
def test_whole_numbers(value):
    assert exact(value) == sympy.Integer(7)


def test_a_float_keeps_all_its_digits():
    assert exact(1 / 3) == exact(sympy.Float(1 / 3)) == Rational("0.3333333333333333")


def test_an_mpmath_number_is_its_binary_value():
    assert exact(-(mpmath.mpf(2) ** -70)) == Rational(-1, 2**70)


def test_floats_inside_an_expression_become_exact():
    assert exact(0.1 * sympy.pi) == sympy.pi / 10


def test_an_expression_that_cancels_is_rational():
    assert exact(sympy.gamma(Rational(7, 3)) / sympy.gamma(Rational(1, 3))) == Rational(4, 9)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        *((v, "NaN") for v in (float("nan"), "nan", Decimal("NaN"), sympy.nan, mpmath.nan)),
        *((v, "infinity") for v in (np.inf, "-Inf", sympy.oo, mpmath.inf, gmpy2.mpfr("inf"))),
        *((v, "not a number") for v in ("abc", "", "1/2/3", "2**3", None, True, [1])),
        ("__import__('os')", "not a number"),
        ("1/0", "divides by zero"),
        (1j, "complex"),
        (sympy.sqrt(-2), "not a real"),
        (sympy.Symbol("a"), "symbol a"),
        (sympy.airyai(1), "airyai cannot be evaluated"),
    ],
    ids=repr,
)
def test_refusals_name_the_entry_and_the_cause(value, cause):
    with pytest.raises(ep.ExactPHError, match=f"^m3 .*{cause}"):
        exact(value, "m3")


@pytest.mark.parametrize(
    "make",
    [
        lambda: "1e1000001",
        lambda: "1e-" + "9" * 5000,
        lambda: "1" * 1_000_001,
        lambda: 1 << 3_400_000,
        lambda: Decimal("1e999999999999"),
        lambda: mpmath.mpf(2) ** 10**12,
    ],
)
def test_numbers_past_the_limit(make):
    with pytest.raises(ep.LimitError, match="1,000,000"):
        exact(make())


def test_long_numbers_parse_and_print():
    text = "1" + "0" * 24_999 + "1/3"
    value = exact(text)
    assert value == Rational(10**25_000 + 1, 3)
    assert str(value) == text
    assert text[:-2] in sympy.latex(value)


def test_roots_that_the_user_has_computed_with(tmp_path):
    """sympy's cache then holds expressions in its own roots, which are equal to ours."""
    w = sympy.CRootOf(sympy.Symbol("x") ** 3 - sympy.Symbol("x") - 1, 0)
    verdict = ep.match([w**2 + w, w**2 + 19 * w])
    d = ep.PH.hypoexponential([w, w**2 + 3 * w])
    sympy.core.cache.clear_cache()
    expected = 1 / w + 1 / (w**2 + 3 * w)
    assert float(d.mean()) == pytest.approx(float(expected))
    assert verdict
    assert verdict.verify()
    ep.save(both := d + verdict.distribution, tmp_path / "both.json")
    assert ep.load(tmp_path / "both.json") == both
    with pytest.raises(ep.ExactPHError, match="not a real number"):
        ep.Moments([sympy.CRootOf(w.poly, 1)])


def test_a_rational_hidden_in_nested_radicals():
    one = sympy.sqrt(3 + 2 * sympy.sqrt(2)) - sympy.sqrt(2)
    verdict = ep.match([5 * one / 2, "13/2", "35/2"], "adph", 3)
    assert verdict.distribution.equivalent(ep.DPH.uniform(2, 3))


def test_a_duration_is_no_number():
    with pytest.raises(ep.ExactPHError, match="m1 is a duration"):
        ep.Moments([np.timedelta64(1, "s")])


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_double_is_its_shortest_decimal_in_lowest_terms(value):
    found = exact(value)
    assert (found.p, found.q) == Fraction(repr(value)).as_integer_ratio()
