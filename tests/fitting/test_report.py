"""What the three kinds of fit share: their text, and their life as values."""

import pickle
from fractions import Fraction

import pytest
from scipy import stats
from sympy import Rational

import exactph as ep
from exactph.arithmetic.text.display import decimal


@pytest.mark.parametrize(
    "text", ["0", "1", "100", "100000", "-0.375", "0.624999", "2.5e-9", "1e20"]
)
def test_a_short_decimal_is_written_as_it_is(text):
    assert decimal(Rational(Fraction(text))) == text


def test_a_rounded_decimal_keeps_its_zeros():
    assert decimal(1 - Rational(1, 10**9)) == "1.00000"


@pytest.mark.parametrize("law", [stats.gamma(2), stats.gamma(2).pdf], ids=["scipy", "function"])
def test_a_fit_to_a_law_equals_its_copy(law):
    for result in (ep.fit_density(law, 1), ep.fit_discretized(law, "1/2", 1)):
        copy = pickle.loads(pickle.dumps(result))
        assert copy in {result}
        assert str(copy) == str(result)
    assert not copy.discretized.masses.flags.writeable


def test_grids_differ_where_their_masses_do():
    grids = [ep.discretize(law, 1, points=3) for law in ("EX", stats.expon(), "W1")]
    assert grids[0] == grids[1] != grids[2]
