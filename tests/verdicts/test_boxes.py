"""The obstacles that hold throughout a box of moments, each on its border."""

import math
from dataclasses import replace
from itertools import product

import pytest
from flint import fmpq, fmpq_poly
from sympy import Rational, S, Symbol, expand, sqrt

import exactph as ep
from exactph.matching.three_moments.moment_bounds import BetweenWholeNumbers
from exactph.matching.tolerance import obstacles as near
from exactph.verdicts.moment_box import Box, negative_square, with_roots
from tests.verdicts.test_checkers import SHARE, each_side, problem
from tests.verdicts.test_obstacles import about


@pytest.mark.parametrize("moments", [[1], [0, 1], [-2, 5], [2, 4], [2, 3]], ids=str)
def test_a_box_without_a_variance_bounds_no_order(moments):
    assert near.order_for_variance(Box.of(problem(moments, "aph", 1))) == 1


def test_a_low_variance_needs_a_positive_mean():
    for mean in (Rational(-1, 2), 0, Rational(1, 2)):
        assert near.TooRegular(2).proves(problem([mean, -1], "aph", 1)) == (mean > 0)


@each_side
def test_a_law_on_two_neighbours_has_the_least_variance(step):
    moments = [Rational(13, 4), Rational(3 * 9 + 16, 4) + step]
    for family in ("aph", "adph"):
        asked = problem(moments, family, None)
        expected = step < 0 and family == "adph"
        assert BetweenWholeNumbers(asked).proves(asked) == expected
        assert near.NegativeExpectation((3, 4), (S.One,), S(step)).proves(asked) == expected
        assert (negative_square(Box.of(asked)) == ((3, 4), 1)) == expected
    assert BetweenWholeNumbers(asked).witness()["lower_bound"] == Rational(3, 169)
    assert not BetweenWholeNumbers(asked).proves(problem(moments[:1], "adph", None))


def test_a_factor_must_not_be_negative_on_the_support():
    """These moments give each of the factors a negative mean."""
    moments = [1, -3, -50]
    for roots in [(0,), (1,), (2,), (-1,), (1, 2), (1, 3), (2, 1), (1, 1), (1, 2, 3)]:
        for family in ("aph", "adph"):
            asked = problem([-1, *[-30, -500][: len(roots) - 1]], family, None)
            factor = math.prod(fmpq_poly([-root, 1]) for root in roots)
            mean = sum(int(c) * m for c, m in zip(factor, [1, *asked.moments], strict=True))
            is_valid = roots == (0,) or (family == "adph" and roots in [(1,), (1, 2)])
            assert near.NegativeExpectation(roots, (S.One,), mean).proves(asked) == is_valid
    square = near.NegativeExpectation((0,), (S(-2), S.One), S(-34))
    assert square.proves(problem(moments, "aph", None))
    assert not replace(square, highest=S(-35)).proves(problem(moments, "aph", None))
    assert not replace(square, highest=S(16)).proves(problem([1, -3, 0], "aph", None))
    assert not replace(square, highest=S(-8)).proves(problem([1, 3], "aph", None))
    assert not replace(square, squared=(S.Zero,), highest=S.Zero).proves(asked)
    x = Symbol("x")
    shown = replace(square, roots=(1,)).witness()["polynomial"]
    assert expand(shown) == expand((x - 1) * (x - 2) ** 2)


@pytest.mark.parametrize("family", ["aph", "adph"])
@pytest.mark.parametrize("degree", [2, 3, 4, 5])
@each_side
def test_a_square_is_found_just_beyond_a_finite_law(family, degree, step):
    values = [int(family == "adph")] * (degree % 2) + [4, 7][: degree // 2]
    moments = [Rational(sum(v**k for v in values), len(values)) for k in range(1, degree + 1)]
    box = Box.of(problem([*moments[:-1], moments[-1] + step + SHARE], family, None))
    box = replace(box, centres=[*box.centres[:-1], box.centres[-1] - fmpq(2, 1000)])
    box = replace(box, radii=[*box.radii[:-1], fmpq(1, 1000)])
    assert (negative_square(box) is not None) == (step < 0)


@each_side
def test_a_hankel_matrix_is_regular_until_the_box_meets_a_singular_one(step):
    """Its determinant m2/2 - m1^2 vanishes at m2 = 2."""
    asked = problem([1, 4], "aph", 1)
    vars(asked)["box"] = replace(Box.of(asked), radii=[fmpq(0), fmpq(0), 2 + fmpq(str(step))])
    assert near.RegularHankel((S.One, S.One)).proves(asked) == (step < 0)
    assert (near._regular_hankel(Box.of(asked), 2) is not None) == (step < 0)


def test_a_regular_hankel_matrix_rules_out_only_fewer_phases():
    for count, size, order in product((1, 2, 3, 4), (2, 3), (1, 2, 3)):
        asked = problem([1, 3, 20, 300][:count], "aph", order)
        expected = order < size and 2 * size - 2 <= count
        assert near.RegularHankel((S.One,) * size).proves(asked) == expected
    for count in (2, 3, 4):
        found = near.box_obstacle(problem([1, 3, 20, 300][:count], "aph", 1, SHARE))
        assert found.refuted + 1 == found.obstacle.witness()["least_order"] == count // 2 + 1
    assert not near.RegularHankel((S.One, S.Zero)).proves(asked.at(1))


def test_a_box_holds_irrational_moments():
    box = Box.of(problem([sqrt(2), 3], "aph", 1))
    (one, root, three), (_, radius, _) = box.centres, box.radii
    assert (root - radius) ** 2 < 2 < (root + radius) ** 2
    assert (one, three, box.radii[::2]) == (1, 3, [0, 0])
    assert box.first(1).centres == [1, root]
    assert box.first(1).radii == [0, radius]


@each_side
def test_the_largest_variance_in_a_box_is_in_its_corner(step):
    centres = [fmpq(1), fmpq(3, 4), fmpq(1, 4) + fmpq(str(step))]
    box = Box(centres, [fmpq(0), fmpq(1, 4), fmpq(1, 12)], False, 64)
    assert near.order_for_variance(box) == (4 if step < 0 else 3)


def test_only_a_power_of_x_may_have_the_mean_zero():
    asked = problem([1, 1], "adph", 2)
    assert not near.NegativeExpectation((1,), (S.One,), S.Zero).proves(asked)
    power = near.NegativeExpectation((), (S.Zero, S.One), S.Zero)
    assert power.proves(problem([1, 0], "aph", 2))
    assert power.forbids_every_order


def test_a_box_tries_each_smaller_hankel_matrix():
    two_phases = ep.PH.hyperexponential(["1/2", "1/2"], [1, 9]).moments(4)
    assert near.box_obstacle(problem(two_phases, "me", 1, SHARE)).refuted == 1
    for family in ("aph", "me"):
        assert near.box_obstacle(problem([1, 2], family, 1, SHARE)).obstacle is None


def test_a_discrete_box_has_the_terms_of_the_transform():
    """Those of a geometric law are the powers of its mean."""
    box = Box.of(about(ep.DPH([1], [["2/3"]]), "adph", count=4))
    assert box.reduced(box.centres) == [1, 3, 9, 27, 81]
    rising = box.in_continuous_time()
    assert (rising.centres, rising.discrete) == ([1, 3, 18, 162, 1944], False)


@pytest.mark.parametrize("place", range(1, 6))
def test_a_moment_of_zero_is_that_of_a_power(place):
    moments = [*[1, 2, 6, 24][: place - 1], 0]
    box = Box.of(problem(moments, "aph", None))
    roots, squared = negative_square(box)
    assert with_roots(roots) * squared**2 == fmpq_poly([0, 1]) ** place
    assert negative_square(box, strictly=True) != (roots, squared)


@pytest.mark.parametrize("step", [fmpq(-1, 10**30), fmpq(1, 10**30)], ids=["below", "above"])
def test_a_square_is_sought_in_the_worst_corner(step):
    box = Box([fmpq(1), fmpq(3), 3 + step], [fmpq(0), fmpq(1), fmpq(1)], False, 256)
    assert (negative_square(box) is not None) == (step < 0)


def test_a_discrete_mean_is_at_least_one_step():
    found = [negative_square(Box.of(problem([m], "adph", None))) for m in ("1/2", 1)]
    assert found == [((1,), 1), None]
