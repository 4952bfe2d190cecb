"""The obstacles from a forced transform, to either side of their conditions and on the border."""

from dataclasses import replace
from itertools import product

import pytest
from flint import arb
from sympy import Rational, S

import exactph as ep
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.forms.cf1 import CF1
from exactph.realization.dph2 import NotDPH2, cyclic_form
from exactph.verdicts import obstacles
from tests.verdicts.test_checkers import HAIR, each_side, problem


def in_series(alpha, rates, discrete=False):
    size = range(len(rates))
    rows = [
        [rates[i] * ((j == i + 1) - (j == i)) + discrete * (i == j) for j in size] for i in size
    ]
    return (ep.MG if discrete else ep.ME)(alpha, rows)


def about(law, family, order=None, count=None):
    """The problem of a law's moments, which need not be those of a distribution."""
    return problem(law.moments(count or 2 * law.order - 1), family, order or law.order)


@each_side
def test_a_rate_of_one_is_a_probability(step):
    law = in_series([1, 0], [S.Half, 1 + step], discrete=True)
    obstacle, asked = obstacles.RateAboveOne(CF1(law._transform)), about(law, "adph")
    assert obstacle.proves(asked) == obstacle.describes(asked) == (step > 0)
    assert obstacle.form.has_proper_rates(True) == (step <= 0)
    assert obstacles.acyclic_obstacle(obstacle.form, True) == (obstacle if step > 0 else None)
    assert obstacle.witness()["rate"] == 1 + step
    assert not obstacle.proves(about(law, "dph"))
    assert not obstacle._is_improper(about(law, "aph"))


@each_side
@pytest.mark.parametrize("place", [1, 2])
def test_an_initial_probability_may_be_zero(place, step):
    alpha = [S.Half - step, S.Half, S.Half]
    alpha[place] = step
    law = in_series(alpha, [1, 3, 5])
    obstacle = obstacles.NegativeProbability(CF1(law._transform))
    assert obstacle.proves(about(law, "aph")) == (step < 0)
    assert not obstacle.proves(about(law, "ph"))
    assert not obstacle.proves(about(law, "aph", 4, count=9))
    witness = obstacle.witness()
    assert (witness["probabilities"], witness["rates"]) == (tuple(alpha), (1, 3, 5))
    assert witness["index"] == (place if step < 0 else None)


@pytest.mark.parametrize("rate", [-S.Half, S.Half], ids=str)
def test_a_negative_rate_rules_out_the_orders_that_force_it(rate):
    law = in_series([1, 0], [rate, 3])
    obstacle = obstacles.NegativeRate(CF1(law._transform))
    for count, order in product((2, 3, 4), (2, 3, 4)):
        assert obstacle.proves(about(law, "aph", order, count)) == (rate < 0 and order < count)
    assert obstacle.describes(about(law, "aph")) == (rate < 0)
    assert obstacle.witness()["rate"] == rate
    assert not obstacle.proves(about(law, "ph", 3, 5))
    assert not obstacle.proves(about(law * 2, "aph"))
    assert not obstacles.InfiniteRate(obstacle.form)._is_improper(about(law, "aph"))


@pytest.mark.parametrize("mass", [-S.Half, Rational(1, 4)], ids=str)
def test_an_infinite_rate_shows_its_mass_at_zero(mass):
    obstacle = obstacles.InfiniteRate(CF1(ep.ME([1 - mass], [[-3]])._transform))
    assert obstacle.witness()["mass_at_zero"] == mass
    assert obstacle.reason == ("mass_at_zero" if mass > 0 else "infinite_rate")


@pytest.mark.parametrize("family", ["aph", "adph"])
def test_a_low_order_forces_the_next_moment(family):
    law = ep.DPH([1], [["2/3"]]) if family == "adph" else ep.PH([1], [[-3]])
    m = list(law.moments(4))
    asked = problem([*m[:3], m[3] + 1], family, 1)
    obstacle = obstacles.OrderTooLow(asked.approximant, asked.discrete)
    assert obstacle.witness() == {"least_order": 4, "moment": 4, "forced_value": m[3]}
    for order in (1, 3, 4, None):
        below = order in (1, 3)
        assert obstacle.proves(asked.at(order)) == obstacle.describes(asked.at(order)) == below
    for other in (m, [*m[:2], m[2] + 1, m[3] + 1], [*asked.moments, 1]):
        assert not obstacle.describes(problem(other, family, 1))
    assert not replace(obstacle, discrete=not asked.discrete).describes(asked)


def test_two_discrete_phases_have_a_form_or_a_fault():
    """The eigenvalues and P(X = 1) run over a grid, which holds every border."""
    grid = [Rational(k, 4) for k in (-3, -2, -1, 0, 2, 5)]
    for small, large, first in product(grid, grid, [*grid[2:5], Rational(3, 4), S.One, grid[5]]):
        if small > large or first == 1 - large or first == 1 - small:
            continue
        last = first / (1 - small)
        law = in_series([1 - last, last], [1 - large, 1 - small], discrete=True)
        function = law._transform
        if small >= 0:
            is_chain = large < 1 and 0 <= last <= 1
        else:
            back = -small * large / (1 - first) if first < 1 else -1
            is_chain = first >= 0 and small + large >= 0 and 0 <= back <= 1 - small - large
            found = cyclic_form(function)
            assert (found is not None) == is_chain
            assert found is None or found.moments(3) == law.moments(3)
        assert NotDPH2(CF1(function))._is_improper(problem([1], "dph", 2)) == (not is_chain)


def test_rates_must_ascend_and_multiply_out():
    bottom = [arb(1), arb(-3) / 4, arb(1) / 8]
    for rates in [(2, 4), (4, 2), (2, 5), (2,), (2, 4, 8)]:
        assert obstacles._are_ascending_roots(list(map(arb, rates)), bottom) == (rates == (2, 4))
    assert obstacles._are_ascending_roots([arb(1)] * 2, [arb(1), arb(-2), arb(1)])


def test_the_initial_vector_follows_from_the_moments():
    terms = [1, *in_series(["1/4", "3/4"], [2, 4]).moments(1)]
    vector = obstacles._vector_from_moments([arb(2), arb(4)], [arb(str(t)) for t in terms])
    assert list(map(float, vector)) == [0.25, 0.75]


def test_the_fastest_of_three_rates_and_the_mass_beside_two():
    law = in_series([1, 0, 0], [S.Half, S.Half, 2], discrete=True)
    obstacle = obstacles.RateAboveOne(CF1(law._transform))
    assert (obstacle.describes(about(law, "adph")), obstacle.witness()["rate"]) == (True, 2)
    law = in_series([Rational(3, 4), 0], [2, 5])
    assert obstacles.InfiniteRate(CF1(law._transform)).mass == Rational(1, 4)
    found = RationalFunction((S.One, S.Zero, S.One), (S.One, -S.One))
    assert obstacles.InfiniteRate(CF1(found))._is_improper(about(law, "aph"))


def test_the_simplest_transform_rules_out_each_lower_order():
    asked = about(in_series([1, 0, 0], [1, 2, 3]), "aph", count=7)
    bounds = obstacles.too_few_phases(asked.approximant, False)
    assert bounds.refuted == 2
    assert [bounds.obstacle.describes(asked.at(n)) for n in (1, 2, 3)] == [True, True, False]


def test_two_discrete_phases_must_enter_the_slower():
    """P(X = 2) is the smaller eigenvalue times P(X = 1), but for a hair."""
    for step in (-HAIR, HAIR):
        law = in_series([step, 1 - step], [Rational(1, 4), S.Half], discrete=True)
        obstacle = NotDPH2(CF1(law._transform))
        assert obstacle.proves(about(law, "dph")) == (step < 0)
        assert obstacle.refutes_up_to(about(law, "dph", count=2)) == 1
