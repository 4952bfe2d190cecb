"""Results print whatever the length of their numbers, and stay equal to sympy's own."""

import math
import pickle
import sys

import gmpy2
import pytest
import sympy

import exactph as ep
from exactph.arithmetic.numbers.long_numbers import printable
from exactph.arithmetic.text.doubles import nearest_double

s = sympy.Symbol("s")
LONG = sympy.Rational(10**5000 + 1, 3 * 10**5000)
TRIALS = ep.DPH.cf1([LONG, 1 - LONG], [LONG, LONG])
WAIT = ep.PH.exponential(LONG * sympy.sqrt(2))


def test_the_transform_of_a_long_erlang():
    limit, value = sys.get_int_max_str_digits(), ep.PH.erlang(1600, 1600).laplace(s)
    assert str(value) == f"({gmpy2.mpz(1600) ** 1600})/(s + 1600)**1600"
    assert value == (1600 / (s + 1600)) ** 1600
    assert value.subs(s, 1600) == sympy.Rational(1, 2**1600)
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize(
    "plain",
    [LONG, -LONG * s, s - LONG, (s + LONG) ** 2, sympy.exp(LONG * s), sympy.log(s + LONG)],
    ids=["number", "product", "sum", "power", "exp", "log"],
)
def test_only_the_printing_differs(plain):
    value = printable(plain)
    assert "0" * 4999 + "1" in str(value)
    assert "0" * 4999 + "1" in sympy.latex(value)
    same = [
        value == plain,
        plain == value,
        hash(value) == hash(plain),
        value - plain == 0,
        value != plain + 1,
        value.diff(s) == plain.diff(s),
        pickle.loads(pickle.dumps(value)) == plain,
    ]
    assert all(same)


@pytest.mark.parametrize(
    "result",
    [
        lambda: TRIALS.alpha,
        lambda: TRIALS.matrix,
        lambda: TRIALS.exits,
        lambda: TRIALS.pgf(s),
        lambda: TRIALS.cdf(3, exact=True),
        lambda: TRIALS.logpmf(3, exact=True),
        lambda: TRIALS.hazard(s),
        lambda: TRIALS.skewness(),
        lambda: WAIT.moments(2).raw,
        lambda: WAIT.moments(2).central,
        lambda: WAIT.ppf(s),
    ],
)
def test_results_print(result):
    assert min(len(str(result())), len(sympy.latex(result()))) > 5000


def test_a_matrix_stays_a_matrix():
    plain = sympy.ImmutableMatrix([[1 - LONG, LONG], [0, 1 - LONG]])
    same = [TRIALS.matrix == plain, TRIALS.matrix.inv() * plain == sympy.eye(2)]
    assert all([*same, ep.DPH(TRIALS.alpha, TRIALS.matrix) == TRIALS])


def test_a_long_rate_is_one_rate_however_it_was_made():
    rate = sympy.Rational(10**700 + 1, 10**700)
    twice = ep.PH.exponential(rate) + ep.PH.hypoexponential([rate, 1])
    assert len({rate, ep.Moments([rate])[0]}) == 1
    assert nearest_double(twice.sf(1, exact=True)) == pytest.approx(2.5 / math.e)
