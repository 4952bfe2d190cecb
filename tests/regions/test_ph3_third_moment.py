"""The n3 of a PH(3), against the cells of n4 and against moments taken from matrices."""

import random

import pytest
import sympy
from sympy import EmptySet, FiniteSet, Interval, Rational, oo, pi, sqrt

import exactph as ep
from tests.oracles import matrix_moments, numeric_moments

TINY = Rational(1, 10**7)


def n3_set(n2):
    return ep.bounds([n2], "ph", 3)


def beside(end):
    """Return rationals just below and just above an end."""
    near = round(Rational(str(sympy.N(end, 20))) / TINY) * TINY
    return near - TINY, near + TINY


def has_an_n4(n2, n3):
    """Ask the cells of n4, which know nothing of the formulas."""
    return ep.bounds([n2, n3], "ph") != EmptySet


def test_the_set_at_the_joints():
    assert n3_set("1.33") == n3_set(-1) == EmptySet
    assert n3_set("4/3") == FiniteSet(Rational(5, 3))
    assert n3_set("3/2").sup == Rational(25, 12)
    assert n3_set(Rational(3, 2) + TINY).sup == oo
    assert n3_set("7/4") == Interval.open(Rational(7, 3), oo)
    assert not n3_set(Rational(7, 4) - TINY).left_open


def test_the_range_of_n4_vanishes_at_the_lower_end():
    assert [has_an_n4("1.5", n3) for n3 in beside(n3_set("1.5").inf)] == [False, True]
    assert not has_an_n4("7/4", n3_set("7/4").inf)


@pytest.mark.parametrize(("step", "status"), [(0, "feasible"), (TINY, "infeasible")])
def test_match_agrees_at_the_top(step, status):
    moments = ep.Moments.from_normalized(["3/2", n3_set("3/2").sup + step])
    assert ep.match(moments, "ph", 3).status == status


def test_full_matrices_near_a_cycle_lie_inside():
    draw, in_the_strip = random.Random(3), 0
    for _ in range(30):
        leak = Rational(1, 10 ** draw.randint(2, 5))
        flows = sympy.Matrix(3, 4, lambda *_, leak=leak: leak * draw.randint(0, 9))
        for place in (0, 1), (1, 2), (2, 3):
            flows[place] += draw.randint(20, 24)
        flows[2, 0] += draw.randint(0, 9)
        matrix = flows[:, :3] - sympy.diag(*(sum(flows.row(i)) for i in range(3)))
        m1, m2, m3 = matrix_moments([1 - 2 * leak, leak, leak], matrix.tolist(), 3)
        n2, n3 = m2 / m1**2, m3 / (m1 * m2)
        assert n3 in n3_set(n2)
        in_the_strip += n3 not in ep.bounds([n2], "aph")
    assert in_the_strip >= 5


def test_the_witness_at_the_top_is_an_erlang_that_starts_again():
    witness = ep.bound_witness(["3/2"], "25/12", "ph")
    assert witness.matrix.tolist() == [[-4, 4, 0], [0, -4, 4], [1, 0, -4]]


@pytest.mark.parametrize("n2", [Rational(7, 5), sqrt(2), 5 * pi / 11], ids=str)
def test_witnesses_at_the_ends_and_in_the_strip(n2):
    found = n3_set(n2)
    for n3 in found.inf, beside(ep.bounds([n2]).sup)[1], found.sup:
        witness = ep.bound_witness([n2], n3, "ph", mean=5)
        m1, m2, m3 = numeric_moments(witness, 3)
        assert witness.order == 3
        assert [float(x) for x in (m1, m2 / m1**2, m3 / (m1 * m2))] == pytest.approx(
            [5, float(n2), float(n3)], rel=1e-14
        )
    for n3 in beside(found.inf)[0], beside(found.sup)[1]:
        with pytest.raises(ep.ExactPHError, match=r"not feasible for a PH\(3\)"):
            ep.bound_witness([n2], n3, "ph")


@pytest.mark.parametrize("n2", ["1", "4/3", "7/5", "3/2", "8/5", "7/4", "3"])
def test_a_symbol_gives_the_same_sets(n2):
    symbol = sympy.Symbol("n2")
    assert sympy.N(n3_set(symbol).subs(symbol, Rational(n2)), 30) == sympy.N(n3_set(n2), 30)
