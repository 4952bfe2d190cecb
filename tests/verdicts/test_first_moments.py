"""The bounds from the first moments and from the minors, each on its border."""

import math
from itertools import product

import pytest
from sympy import Rational, S, Symbol

from exactph.arithmetic.algebra.hankel import Minor
from exactph.matching.stieltjes import FailedMinor
from exactph.matching.three_moments.decision import by_first_moments, is_inside_cone
from exactph.matching.three_moments.moment_bounds import (
    HIGHEST_ORDER,
    BetweenWholeNumbers,
    OutsideBounds,
    least_order,
)
from exactph.matching.three_moments.n3_bounds import n3_pieces, n3_range
from exactph.matching.tolerance import obstacles as near
from exactph.verdicts.certificate import Undecided
from exactph.verdicts.moment_box import Box
from tests.verdicts.test_checkers import HAIR, SHARE, each_side, problem
from tests.verdicts.test_obstacles import about, in_series


@pytest.mark.parametrize("n", [2, 3, 4, 7])
def test_the_extreme_laws_and_the_formulas_end_together(n):
    symbol, corners = Symbol("n2"), [(n + 1, n), (n, n - 1), (n + 4, n + 1)]
    for corner, shift in product(corners, (-SHARE, 0, SHARE)):
        n2 = Rational(*corner) + shift
        ends = n3_range(n, n2)
        pieces = [piece for where, piece in n3_pieces(n, symbol) if where.contains(n2)]
        assert len(pieces) == (ends is not None)
        if ends is None or (n, n2) == (2, 2):
            continue
        assert (pieces[0].lower.attained, not pieces[0].upper) == (
            ends.lower.attained,
            not ends.upper,
        )
        marks = [end.formula for end in (ends.lower, ends.upper) if end]
        marks = [m if m.is_Rational else Rational(str(m.evalf(50))) for m in marks]
        for n3 in [S.One, S(999), *(mark + step for mark in marks for step in (-HAIR, 0, HAIR))]:
            asked = problem([3, 9 * n2, 27 * n2 * n3], "aph", n)
            assert OutsideBounds(asked, n).proves(asked) == (ends.side_of(n3) != 0)


@each_side
@pytest.mark.parametrize("family", ["aph", "ph", "me", "adph", "dph"])
def test_a_variance_below_that_of_an_erlang(family, step):
    moments = [6, 48 - 6 * ("d" in family) + step]
    for order in (2, 3, 4, None):
        asked = problem(moments, family, order)
        expected = step < 0 and order in (2, 3) and family != "me"
        assert OutsideBounds(asked, 3).proves(asked) == near.TooRegular(4).proves(asked) == expected
    assert near.order_for_variance(Box.of(asked)) == (4 if step < 0 else 3)
    mean_alone = problem([6], family, 3)
    assert not OutsideBounds(mean_alone, 3).proves(mean_alone)
    assert not near.TooRegular(4).proves(mean_alone)


@each_side
@pytest.mark.parametrize("family", ["aph", "adph"])
def test_a_minor_fails_at_its_own_place_and_with_its_own_sign(family, step):
    asked = problem([3, 9 + step], family, None)
    for index, side in product(range(-1, 4), (-1, 0, 1)):
        fails = step < 0 if side < 0 else step == side == 0 and family == "aph"
        assert FailedMinor(asked, Minor(index, side)).proves(asked) == (index == 2 and fails)
    for sound in range(-1, 4):
        passes = sound in (0, 1) or (sound == 2 and (step > 0 or (step == 0 and asked.discrete)))
        assert Undecided("search", "", sound).proves(asked) == passes


@pytest.mark.parametrize(
    ("moments", "least"), [([-2], 0), ([2, 3], 4), ([2, 6, 17], 18), ([1, 2, 6, 19], 20)], ids=str
)
def test_the_witness_of_a_minor_is_the_least_moment(moments, least):
    asked = problem(moments, "aph", None)
    witness = FailedMinor(asked, Minor(len(moments), -1)).witness()
    assert (witness["moment"], witness["lower_bound"]) == (len(moments), least)


def test_a_minor_of_zero_forbids_a_dph_unless_the_later_moments_follow():
    for third in (27, 28):
        asked = problem([3, 9, third], "adph", None)
        assert FailedMinor(asked, Minor(2, 0)).proves(asked) == (third == 28)
    asked = problem([-1], "aph", None)
    assert FailedMinor(asked, Minor(1, -1)).proves(asked)
    assert FailedMinor(asked, Minor(1, -1)).forbids_every_order


@each_side
def test_the_first_moments_at_the_edge_of_the_cone(step):
    for moments in ([step, 1], [3, 9 + step], [3, 12, 48 + step]):
        assert is_inside_cone(problem(moments, "aph", None)) == (step > 0)
    bounds = by_first_moments(problem(["13/4", Rational(43, 4) + step], "adph", None))
    assert (bounds.refuted == math.inf) == (step < 0)


@pytest.mark.parametrize(
    ("moments", "family", "order", "refuted", "phases"),
    [
        ([1, 2], "aph", 1, 0, 1),
        ([1, 3], "aph", 1, 0, math.inf),
        ([1, 3, 20], "ph", 2, 0, 2),
        ([1, 3, 20, 300], "ph", 2, 0, math.inf),
        ([1, "1.6"], "ph", 2, 1, 2),
        ([1, "1.6"], "me", 2, 0, 2),
        ([1, 3, 13], "ph", 3, 2, 3),
        ([1, "1.25", "1.875"], "ph", 4, 3, 4),
    ],
)
def test_the_first_moments_bound_the_order_from_both_sides(moments, family, order, refuted, phases):
    bounds = by_first_moments(problem(moments, family, order))
    assert (bounds.refuted, bounds.phases) == (refuted, phases)


@each_side
def test_a_discrete_match_of_three_moments_needs_times_of_a_step(step):
    asked = about(in_series([S.Half, S.Half], [Rational(1, 5), 1 + step], discrete=True), "adph")
    found = by_first_moments(asked).found
    assert (found is not None) == (step <= 0)
    assert found is None or found.proves(asked)


def test_a_bound_is_about_moments_with_a_positive_mean_and_square():
    for moments in product((-1, 0, 1), repeat=3):
        asked = problem(moments, "adph", 2)
        assert BetweenWholeNumbers(asked).describes(asked) == (moments[:2] == (1, 1))
    assert BetweenWholeNumbers(asked).forbids_every_order


@pytest.mark.parametrize(("n3", "bound"), [(1, "least_n3"), (3, "greatest_n3")])
def test_the_variance_of_an_erlang_leaves_one_third_moment(n3, bound):
    asked = problem([1, "3/2", Rational(3, 2) * n3, 50], "aph", 2)
    witness = OutsideBounds(asked, 2).witness()
    assert (witness["bound"], witness["n3"], witness["attained"]) == (bound, n3, True)


def test_one_phase_has_the_moments_of_an_exponential():
    for m2, m3 in product((2, 3), (6, 20)):
        asked = problem([1, m2, m3], "aph", 1)
        assert OutsideBounds(asked, 1).proves(asked) == ((m2, m3) != (2, 6))
    ((where, ends),) = n3_pieces(1, Symbol("n2"))
    assert ({*where}, ends.lower.value, ends.upper.value) == ({2}, 3, 3)


def test_the_highest_order_is_tried_too():
    assert least_order(lambda _: False, start=HIGHEST_ORDER) == HIGHEST_ORDER + 1
