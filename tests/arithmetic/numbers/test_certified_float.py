"""A result of `digits=d` keeps its digits, and shows no others."""

import copy
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

from exactph import DPH, PH
from exactph.traffic import MAP

mp = mpmath.MPContext()
mp.dps = 120
TEXT = "0.63212055882855767840447622983853913255418886896823"
X = PH.exponential(1).cdf(1, digits=50)


def written(value, digits=50):
    return mp.nstr(value, digits, strip_zeros=False)


def test_it_prints_its_digits_and_is_an_mpf():
    assert isinstance(X, mpmath.mpf)
    assert {str(X), f"{X}", f"{X:.50f}", f"{X:f}", f"{X:>60}".strip()} == {TEXT}
    assert repr(X) == f"mpf('{TEXT}')"
    assert f"{X:.3e}" == "6.321e-1"
    assert hash(X) == hash(mpmath.mp.make_mpf(X._mpf_))


def test_sympy_keeps_them():
    assert {str(sympy.N(X, 50)), str(sympy.sympify(X)), str(sympy.Float(X, 50))} == {TEXT}
    assert str(sympy.N(sympy.Rational(1, 2) * X, 45)) == written((1 - mp.exp(-1)) / 2, 45)


@pytest.mark.parametrize("again", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_keeps_them(again):
    assert (again(-X), str(again(X)), str(1 - again(X))) == (-X, TEXT, written(mp.exp(-1)))


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: 1 - x,
        lambda x: x * x + x,
        lambda x: x / 3,
        lambda x: 3 / x,
        lambda x: -x,
        lambda x: abs(x - 2),
        lambda x: (-x) ** -3,
        lambda x: x**0.5,
        lambda x: 2**x,
        lambda x: x.sqrt(),
        lambda x: sum([x, x, 0.25]),
        lambda x: np.int64(7) * x,
        lambda x: x * Fraction(1, 3),
    ],
)
def test_arithmetic_keeps_them(formula):
    assert str(formula(X)) == written(formula(1 - mp.exp(-1)))
    assert mpmath.mp.prec == 53


def test_mpmath_numbers_mix_with_it():
    assert str(mpmath.mpf(1) - X) == written(mp.exp(-1))
    assert str(X * mpmath.pi) == written((1 - mp.exp(-1)) * mp.pi)
    assert complex(X * 1j) == float(X) * 1j
    assert X * mpmath.inf == mpmath.inf
    assert isinstance((-X) ** 0.5, mpmath.mpc)
    with pytest.raises(ZeroDivisionError):
        X / 0


def test_digits_that_cancel_are_not_shown():
    rest = str(1 - PH.exponential(1).cdf(100, digits=50))
    shown = len(rest.partition("e")[0]) - 1
    assert 7 <= shown < 50
    assert rest == written(mp.exp(-100), shown)
    assert str(1 - PH.exponential(1).cdf(1000, digits=50)).startswith("0.e-")
    assert str(X * PH.exponential(1).sf(1, digits=8)) == written(mp.exp(-1) - mp.exp(-2), 8)


@pytest.mark.parametrize("digits", [1, 5, 40])
def test_every_source_of_digits(digits):
    poisson = MAP([[-3]], [[3]])
    for found, expected in [
        (PH.exponential(1).median(digits=digits), mp.ln2),
        (PH.exponential(1).logsf(["1/3"], digits=digits)[0], -mp.mpf(1) / 3),
        (PH.exponential(1).laplace(np.array([2]), digits=digits)[0], mp.mpf(1) / 3),
        (DPH.geometric("1/2").pgf("1/2", digits=digits), mp.mpf(1) / 3),
        (poisson.count_variance(["1/7"], digits=digits)[0], mp.mpf(3) / 7),
    ]:
        assert str(found) == written(expected, digits)
        assert sympy.Rational(str(sympy.sympify(found))) == sympy.Rational(str(found))
