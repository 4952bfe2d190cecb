import math

import pytest
import sympy

import exactph as ep
from exactph.arithmetic.text.doubles import finite_double, nearest_double


@pytest.mark.parametrize("side", [1, -1])
def test_the_ends_of_the_range(side):
    for huge in (sympy.Integer(10) ** 400, sympy.exp(800), sympy.exp(10**6), sympy.oo):
        assert nearest_double(side * huge) == side * math.inf
        assert nearest_double(side / huge) == 0
    with pytest.raises(ep.ExactPHError, match="too large for a float"):
        finite_double(side * sympy.exp(800))


def test_a_value_beside_a_tie():
    tie, nudge = 1 + sympy.Rational(1, 2**53), sympy.sqrt(2) / 10**60
    assert (nearest_double(tie - nudge), nearest_double(tie + nudge)) == (1, 1 + 2**-52)
