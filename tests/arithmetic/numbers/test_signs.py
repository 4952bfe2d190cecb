import decimal
import pickle

import flint
import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, cbrt, sqrt

import exactph as ep
from exactph.arithmetic.numbers.enclosure import FUNCTIONS, enclose
from exactph.arithmetic.numbers.signs import rounded, sign
from exactph.arithmetic.text.intake import exact
from tests.oracles import agree

x = sympy.Symbol("x")
CUBIC = [exact(sympy.CRootOf(x**3 - 4 * x + 1, i)) for i in range(3)]
ZEROS = [
    sqrt(5 + 2 * sqrt(6)) - sqrt(2) - sqrt(3),
    cbrt(2 + sqrt(5)) - (1 + sqrt(5)) / 2,
    cbrt(cbrt(2) - 1) - cbrt(Rational(1, 9)) + cbrt(Rational(2, 9)) - cbrt(Rational(4, 9)),
    sum(CUBIC),
    sum(1 / root for root in CUBIC) - 4,
    (sympy.pi + 1) ** 2 - sympy.pi**2 - 2 * sympy.pi - 1,
]


@pytest.mark.parametrize("zero", ZEROS, ids=range(len(ZEROS)))
def test_zeros_are_proved_and_their_neighbours_are_not(zero):
    tiny = Rational(1, 10**3000)
    assert [sign(zero - tiny), sign(zero), sign(zero + tiny)] == [-1, 0, 1]


def test_a_very_good_approximation_is_not_taken_for_zero():
    assert sign(sympy.expand((sqrt(2) - 1) ** 1501)) == 1


def test_a_transcendental_zero_is_undecided():
    with pytest.raises(ep.UndecidedError):
        sign(4 * sympy.atan(Rational(1, 5)) - sympy.atan(Rational(1, 239)) - sympy.pi / 4)


@given(st.fractions().filter(bool), st.integers(-40, 40), st.integers(1, 25))
def test_rounding_agrees_with_the_decimal_module(value, exponent, digits):
    value = Rational(value) * Rational(10) ** exponent
    context = decimal.Context(prec=digits, rounding=decimal.ROUND_HALF_UP)
    expected = context.divide(value.p, value.q)
    assert decimal.Decimal(str(rounded(value, digits))) == expected
    assert decimal.Decimal(str(rounded(value + sum(CUBIC), digits))) == expected


def test_rounding_beside_a_tie():
    tiny = sympy.exp(-5000)
    assert [str(rounded(Rational(1, 4) + x, 1)) for x in (-tiny, tiny)] == ["0.2", "0.3"]
    assert str(rounded(tiny - Rational(1, 4), 1)) == "-0.2"


def test_rounding_carries_and_keeps_any_scale():
    assert str(rounded(1 - sympy.exp(-100), 5)) == "1.0000"
    assert str(rounded(sympy.exp(-(10**20)), 5)) == "7.7110e-43429448190325182766"
    assert str(rounded(sqrt(2), 6000))[-10:] == str(decimal.Context(prec=6000).sqrt(2))[-10:]


@pytest.mark.parametrize(("function", "count"), FUNCTIONS, ids=str)
def test_every_function_agrees_with_sympy(function, count):
    point = Rational(7, 5) if function is sympy.acosh else Rational(3, 7)
    value = function(*[point, Rational(6, 5)][:count], evaluate=False)
    assert agree(enclose(value, 200).str(45, radius=False), value, 40)


def test_a_root_is_sympys_root():
    plain = sympy.CRootOf(x**3 - 4 * x + 1, 1)
    assert CUBIC[1] == plain
    assert plain - CUBIC[1] == 0
    assert sympy.minimal_polynomial(CUBIC[1], x) == x**3 - 4 * x + 1
    assert pickle.loads(pickle.dumps(CUBIC[1])) == plain
    assert agree(CUBIC[1], plain, 60)


def test_no_global_setting_is_left_changed():
    before = flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec
    verdict = ep.match([sympy.gamma(1 + Rational(3 * k, 2)) for k in range(1, 6)], digits=200)
    assert verdict.verify()
    assert verdict.decimal.digits == 200
    assert (flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec) == before
