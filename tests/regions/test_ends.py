"""Membership in a set of bounds, and comparisons with its ends, however near the number."""

import pickle
from fractions import Fraction

import pytest
import sympy
from sympy import Rational

import exactph as ep
from exactph.arithmetic.algebra.cells import pieces_of

N2 = sympy.Symbol("n2")
SETS = {
    "radicals": lambda: ep.bounds([1.49]),
    "roots": lambda: ep.bounds([1.49, 1.99], "ph"),
    "formulas": lambda: ep.bounds([N2]).subs(N2, Rational(149, 100)),
    "pickled": lambda: pickle.loads(pickle.dumps(ep.bounds([1.49, 1.99], "ph"))),
    "transcendental": lambda: ep.bounds([sympy.sqrt(sympy.pi) - Rational(1, 3)]),
}


@pytest.mark.parametrize("name", SETS)
def test_a_number_very_near_an_end(name):
    found = SETS[name]()
    (piece,) = pieces_of(found)
    for end, is_upper in ((piece.lower, False), (piece.upper, True)):
        precise = Rational(str(end.evalf(400)))
        assert end in found
        for near in (Rational(str(end.evalf(130))), precise + Rational(1, 10**300)):
            below = bool(near < precise)
            assert (near in found) is (below == is_upper)
            assert (sympy.Float(near, 350) in found) is (below == is_upper)
            for x in (near, Fraction(near.p, near.q)):
                assert [x < end, x <= end, end > x, end >= x] == [below] * 4
            assert near not in sympy.FiniteSet(end)
            assert sympy.Max(near, end) == (end if below else near)


def test_an_end_is_still_the_plain_expression():
    end = ep.bounds([1.49]).end
    plain = sympy.sympify(str(end))
    assert (end, hash(end), sympy.latex(end)) == (plain, hash(plain), sympy.latex(plain))
    assert end - plain == 0
    assert (end < sympy.oo, end <= plain, end < plain) == (True, True, False)
    assert (end < N2).subs(N2, 3)
