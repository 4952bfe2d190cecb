"""The values that a verdict shows, and the orders that each bound rules out by itself."""

import pytest
from flint import fmpq
from sympy import Rational, S, sqrt

import exactph as ep
from exactph.forms.cf1 import CF1
from exactph.matching.least_order.certificates import AcyclicRefutation
from exactph.matching.least_order.checker import Branch, Leaf
from exactph.matching.three_moments.decision import by_first_moments
from exactph.matching.three_moments.moment_bounds import OutsideBounds
from exactph.matching.tolerance.obstacles import box_obstacle
from exactph.realization.realize import realize
from exactph.verdicts.order_bounds import OrderBounds
from tests.verdict_examples import EXAMPLES
from tests.verdicts.test_checkers import SHARE, problem


@pytest.mark.parametrize(
    ("family", "least"), [("aph", Rational(1, 2)), ("adph", Rational(1, 2) - Rational(1, 10))]
)
def test_the_witness_of_a_low_variance(family, least):
    assert ep.match([10, 120], family, order=2).witness == {
        "order": 2,
        "least_order": 5 if family == "aph" else 4,
        "bound": "least_scv",
        "scv": Rational(1, 5),
        "lower_bound": least,
    }


@pytest.mark.parametrize(("n3", "name", "end"), [(1.6, "lower", "inf"), (3, "upper", "sup")])
def test_the_witness_of_a_third_moment_names_the_end_that_it_passes(n3, name, end):
    n2 = Rational(7, 5)
    witness = OutsideBounds(problem([1, n2, n2 * Rational(str(n3))], "aph", 3), 3).witness()
    assert witness[f"{name}_bound"] == getattr(ep.bounds([n2], order=3), end)


def test_the_witness_of_a_tree_counts_phases_from_one():
    tree = Branch(0, fmpq(2)), Leaf((fmpq(1),)), Leaf((fmpq(3),))
    nodes = {"phase": 1, "time": 2}, {"weights": (1,)}, {"weights": (3,)}
    assert AcyclicRefutation(2, tree).witness() == {"least_order": 3, "tree": nodes}


def test_a_hyperexponential_match_is_named():
    assert str(EXAMPLES["hyperexponential"]()).startswith("Feasible: a hyperexponential APH(2) has")


@pytest.mark.parametrize("family", ["aph", "ph", "me"])
@pytest.mark.parametrize("moments", [[1], [1, 2], [1, 2, 6]], ids=str)
def test_an_exponential_within_a_tolerance_needs_one_phase(moments, family):
    found = ep.match(moments, family, tolerance=SHARE)
    assert (found.order, found.least_order, found.verify()) == (1, 1, True)


def test_a_tolerance_of_a_hundred_digits_is_kept_for_irrational_moments():
    tiny = S(10) ** -100
    found = ep.match([1, Rational(3, 2) - sqrt(2) * tiny], order=2, tolerance=tiny / 100, budget=0)
    assert (found.status, found.verify()) == ("infeasible", True)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_the_variance_in_a_tolerance_rules_out_every_lower_order(order):
    erlang = problem([order, order * (order + 1)], "aph", 1, SHARE)
    assert box_obstacle(erlang).refuted == order - 1


@pytest.mark.parametrize(
    ("moments", "family", "refuted"),
    [
        ([1], "aph", 0),
        ([1, 3, "19/2"], "aph", 18),
        ([1, 3, "19/2"], "ph", 2),
        ([1, 3, 10], "me", 0),
    ],
)
def test_the_third_moment_rules_out_two_phases_even_with_cycles(moments, family, refuted):
    assert by_first_moments(problem(moments, family, 1)).refuted == refuted


def test_a_match_counts_only_within_the_order_allowed():
    bounds = OrderBounds(found=ep.match([1, 3, 20])._certificate)
    assert [bounds.matches(problem([1, 3, 20], "aph", n)) for n in (1, 2)] == [False, True]
    assert not OrderBounds().matches(problem([1, 3, 20], "aph", None))


def test_one_discrete_phase_is_ruled_out_by_its_own_chance():
    law = ep.MG([1], [["-1/2"]])
    bounds = realize(CF1(law._transform), problem(law.moments(1), "dph", 1))
    assert (bounds.obstacle.reason, bounds.refuted) == ("probability_above_one", 1)
