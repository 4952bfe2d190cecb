"""The claims of the PH(3) paper's section 6.3, as docs/methods/bounds.md reports them."""

import pytest
import sympy
from sympy import EmptySet, FiniteSet, Rational, oo

import exactph as ep
from tests.oracles import agree, matrix_moments, numeric_moments

TINY = Rational(1, 10**15)


def feedback_moments(q):
    """n2, n3 and n4 of an Erlang(3) that starts again with probability q, from its matrix."""
    m1, m2, m3, m4 = matrix_moments([1, 0, 0], [[-1, 1, 0], [0, -1, 1], [q, 0, -1]], 4)
    return [sympy.cancel(value) for value in (m2 / m1**2, m3 / (m1 * m2), m4 / (m1 * m3))]


def test_feedback_passes_the_acyclic_upper_bound_of_n3_at_every_n2():
    q, t = sympy.symbols("q t", positive=True)
    n2, n3, _ = feedback_moments(q)
    assert sympy.cancel(n2 - (4 + 2 * q) / 3) == 0
    assert sympy.cancel(n3 - (4 + n2 / 2 - 4 / n2)) == 0
    symbol = sympy.Symbol("n2")
    (top,) = (piece.end for piece, _ in ep.bounds([symbol]).args if piece.end != oo)
    excess = (n3 - top.subs(symbol, n2)).subs(q, t**2)
    assert sympy.simplify(excess - t**2 * (1 - t) ** 2 / (3 * (t**2 + 2))) == 0


def test_the_upper_end_of_n3_at_three_halves():
    n2, n3, n4 = feedback_moments(Rational(1, 4))
    assert (n2, n3, ep.bounds([n2]).sup) == (Rational(3, 2), Rational(25, 12), Rational(56, 27))
    assert ep.bounds([n2, n3], "aph") == EmptySet
    assert ep.bounds([n2, n3], "ph") == FiniteSet(n4)
    assert ep.bounds([n2, n3 + TINY], "ph") == EmptySet


def test_the_lower_end_of_n3_is_shared_and_the_range_of_n4_closes():
    end = ep.bounds([3]).inf
    assert ep.bounds([3, end - TINY], "ph") == EmptySet
    inside = ep.bounds([3, end + TINY], "ph")
    assert 0 < sympy.N(inside.sup, 60) - sympy.N(inside.inf, 60) < 10 * TINY


def test_the_upper_bounds_of_n4_differ_by_more_than_printed():
    n2 = Rational(7729, 5400)
    given = [n2, ep.bounds([n2]).sup]
    (acyclic,) = ep.bounds(given, "aph")
    general = ep.bounds(given, "ph").sup
    assert agree(sympy.N(general - acyclic, 30), "0.005065353926495674189", 15)
    m1, m2, m3, m4 = numeric_moments(ep.bound_witness(given, general, "ph"), 4)
    found = m2 / m1**2, m3 / (m1 * m2), m4 / (m1 * m3)
    assert [float(value) for value in found] == pytest.approx(
        [float(value) for value in (*given, general)], rel=1e-13
    )


@pytest.mark.parametrize(
    ("given", "gap"), [(["1.49", "1.99"], 0), (["1.55", "2.50585"], 0.0034047)]
)
def test_the_lower_bounds_of_n4_differ_in_places(given, gap):
    acyclic, general = (ep.bounds(given, family).inf for family in ("aph", "ph"))
    assert float(acyclic) - float(general) == pytest.approx(gap, rel=1e-4)


@pytest.mark.parametrize("family", ["aph", "ph"])
def test_n4_can_be_bounded_beyond_three_halves(family):
    assert ep.bounds(["2.5", "3.75"], family).sup == 5
    assert ep.bounds(["2.5", "3.7501"], family).sup == oo


def test_the_range_of_n4_can_have_a_gap():
    first, second = ep.bounds(["1.55", "2.16"], "ph").args
    assert [float(first.sup), float(second.inf)] == pytest.approx([2.819881938, 2.847526945])
