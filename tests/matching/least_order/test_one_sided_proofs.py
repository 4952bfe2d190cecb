"""The checker accepts true proofs with slopes, a side, a ceiling or a tail, and no false ones."""

import math
import random
from bisect import bisect_left
from itertools import combinations_with_replacement

import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

import exactph as ep
from exactph.arithmetic.numbers.rationals import to_fmpq
from exactph.matching.least_order.checker import Branch, Leaf, tree_refutes
from exactph.matching.least_order.stieltjes_bounds import refutes_smaller_last_moments
from exactph.regions.extremes import outer
from exactph.strategies import cf1s, phs
from exactph.verdicts.family import Family
from exactph.verdicts.moment_box import Box

HAIR = fmpq(1, 10**30)


def box(moments, discrete=False, last_radius=0):
    centres = [fmpq(1), *map(fmpq, moments)]
    return Box(centres, [fmpq(0)] * len(moments) + [fmpq(last_radius)], discrete, 256)


def with_terms(*terms):
    return box([term * math.factorial(k) for k, term in enumerate(terms, 1)])


def leaf(weights, *slopes):
    return Leaf(tuple(map(fmpq, weights)), tuple(tuple(map(fmpq, slope)) for slope in slopes))


def chain(times, size):
    """The series of a sum of exponentials with these means."""
    series = fmpq_poly([1])
    for time in times:
        series = series.mul_low(fmpq_poly([time**k for k in range(size)]), size)
    return series


def test_a_side_must_lead_away_from_the_members():
    """One phase of mean 1 has the terms 1, 1."""
    square, below = [leaf([1, -2, 1])], with_terms(1, 1 - HAIR)
    assert tree_refutes(square, 1, below, side=-1)
    assert not tree_refutes(square, 1, below, side=1)
    assert not tree_refutes(square, 1, with_terms(1, 1), side=-1)
    assert not tree_refutes(square, 1, box([1, 2 - HAIR], last_radius=HAIR), side=-1)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_form_that_ignores_the_last_moment_holds_on_both_sides(side):
    assert tree_refutes([leaf([1, -2, 1])], 1, with_terms(1, 1 - HAIR, 5), side=side)


def test_a_ceiling_holds_only_as_far_as_the_form_does():
    """The form is (t - 1)(t - 3): positive at 0 and 4, but negative at the member's time 2."""
    tree, member = [leaf([3, -4, 1])], with_terms(2, 4)
    assert tree_refutes(tree, 1, member, ceiling=fmpq(1))
    for ceiling in 1 + HAIR, fmpq(2), fmpq(4), None:
        assert not tree_refutes(tree, 1, member, ceiling=ceiling)


def test_shorter_chains_count_under_a_ceiling():
    """Two phases take two steps or more, but a law may enter the last."""
    assert not tree_refutes([leaf([-2, 1])], 2, box([1], discrete=True), ceiling=fmpq(4))
    assert tree_refutes([leaf([-1, 1])], 2, box([1 - HAIR], discrete=True), ceiling=fmpq(4))


def test_a_law_may_enter_the_slowest_phase():
    """The times 3 and 4 give the mean 7, and no two times up to 4 give more than 8."""
    split = [Branch(1, fmpq(3)), leaf([6, -1])]
    assert tree_refutes([*split, leaf([4, -1])], 2, with_terms(8 + HAIR), ceiling=fmpq(4))
    assert not tree_refutes([*split, leaf([4, -1])], 2, with_terms(8), ceiling=fmpq(4))
    assert not tree_refutes([*split, leaf([4, -1])], 2, with_terms(9))
    assert not tree_refutes([*split, leaf([1, -1])], 2, with_terms(7), ceiling=fmpq(4))


def test_a_law_may_skip_the_slowest_phase():
    member = ep.PH.cf1(["7/32", "25/32"], ["1/4", 8])
    moments = box([to_fmpq(moment) for moment in member.moments(2)])
    below = leaf([0, 3, -1])
    assert tree_refutes([below], 2, moments, ceiling=fmpq(2))
    assert not tree_refutes([Branch(1, fmpq(2)), below, leaf([0, 1])], 2, moments, ceiling=fmpq(4))


def test_a_tail_covers_every_slower_phase():
    """The Erlang law of two phases of time 1 has the terms 2, 3. The form is (t - 2)^2."""
    tree, erlang = [leaf([4, -4, 1])], with_terms(2, 3)
    assert tree_refutes(tree, 1, erlang, tail=fmpq(4))
    assert not tree_refutes(tree, 1, erlang, tail=fmpq(1))
    assert not tree_refutes(tree, 2, erlang, tail=fmpq(4))
    assert not tree_refutes(tree, 1, erlang, tail=fmpq(4), ceiling=fmpq(4))


def test_no_tail_is_proved_where_a_rare_slow_phase_fits():
    """A second phase gives these moments, however slow it is. One phase alone cannot."""
    tree = [Branch(0, fmpq(2)), leaf([0, 1, -1]), leaf([-2, 1])]
    variable = with_terms(1, 10)
    assert tree_refutes(tree, 1, variable)
    assert not tree_refutes(tree, 1, variable, tail=fmpq(10**9))


def test_slopes_cannot_hide_a_member_between_the_ends_of_an_interval():
    """At the times 0 and 4 the sloped form is negative, even for the member of time 2."""

    def refutes(last_term, *slopes, side=0):
        tree = [Branch(0, fmpq(4)), leaf([0, 2, -1], *slopes), leaf([-3, 1])]
        return tree_refutes(tree, 1, with_terms(2, last_term), side=side, ceiling=fmpq(4))

    assert refutes(4 + HAIR, [0, 1, 0], side=1)
    assert not refutes(4 + HAIR, [0, 1, 0], side=-1)
    assert not refutes(4, [0, 1, 0])
    assert not refutes(5, [0, 1])
    assert not refutes(5, [0, 1, 0], [0, 1, 0])


# Branches with the half that is kept (0 is below), and the intervals that this gives the phases.
CASES = {
    "fast": (3, [(0, 2, 0), (1, 3, 0)], {0: (0, 2), 1: (0, 3)}),
    "slow": (3, [(2, 2, 1), (1, 1, 1)], {1: (1, 4), 2: (2, 4)}),
    "equal": (2, [(0, 4, 0), (1, 4, 0)], {0: (0, 4), 1: (0, 4)}),
    "wide": (2, [(1, 0, 1)], {1: (0, 4)}),
    "both": (4, [(0, 1, 1), (0, 3, 0), (3, 2, 1)], {0: (1, 3), 3: (2, 4)}),
    "all": (3, [(2, 1, 1), (0, 3, 0), (1, 4, 0)], {0: (0, 3), 1: (0, 4), 2: (1, 4)}),
}


@pytest.mark.parametrize("is_sloped", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_an_accepted_form_is_nowhere_negative_on_a_law(case, is_sloped):
    """Lower the constant of a random form as far as the checker allows, and evaluate it inside.

    The last moment is so large that it passes every leaf, so only the laws' side is tested.
    """
    (order, path, intervals), chance = CASES[case], random.Random(case)
    huge, elsewhere = with_terms(1, 1, 10**12), leaf([10**6, 0, 0, -1])

    def accepts(form):
        tree = [form]
        for phase, time, half in reversed(path):
            halves = [elsewhere, *tree] if half else [*tree, elsewhere]
            tree = [Branch(phase, fmpq(time)), *halves]
        return tree_refutes(tree, order, huge, ceiling=fmpq(4))

    inside = []
    for times in combinations_with_replacement(map(fmpq, range(5)), order):
        if all(low <= times[k] <= high for k, (low, high) in intervals.items()):
            factors = math.prod(fmpq_poly([1, -times[k]]) for k in intervals)
            places = [(2 * times[k] - a - b) / (b - a) for k, (a, b) in intervals.items()]
            inside += [(places, chain(times[:n], 4) * factors) for n in range(1, order + 1)]

    def least_constant(weights, slopes):
        constants = range(-(2**15), 2**15)
        place = bisect_left(
            constants, True, key=lambda c: accepts(leaf([c, *weights[1:]], *slopes))
        )
        return constants[place]

    def drawn(last):
        return [*(chance.choice([0, chance.randint(-k, k)]) for k in (200, 200, 100)), last]

    for _ in range(60 if is_sloped else 10):
        weights, slopes = drawn(-1), [drawn(0) for _ in intervals if is_sloped]
        weights[0] = least_constant(weights, slopes)
        for places, series in inside:
            shifts = list(zip(places, slopes, strict=False))
            y = [w + sum(u * slope[k] for u, slope in shifts) for k, w in enumerate(weights)]
            assert sum(weight * series[k] for k, weight in enumerate(y)) >= 0


@pytest.fixture(scope="module")
def searched():
    """The bracket of one question, and the checks that it rests on, by their side."""
    checks = {}

    def recording(tree, order, moments, **options):
        checks[options.get("side", 0)] = (tree, order, moments, options)
        return tree_refutes(tree, order, moments, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(outer, "tree_refutes", recording)
        return ep.extremes(["1.5", "1.88"], order=4, width="1e-4"), checks


@pytest.mark.parametrize("side", [-1, 1])
def test_the_tree_of_an_end_proves_nothing_more(searched, side):
    found, checks = searched
    tree, order, moments, options = checks[side]
    witness = (found.lower if side < 0 else found.upper).witness
    member = box([to_fmpq(moment) for moment in witness.moments(4)])
    assert tree_refutes(tree, order, moments, **options)
    assert not tree_refutes(tree, order, member, **options)
    assert not tree_refutes(tree, order + 1, moments, **options)
    assert not tree_refutes(tree, order, moments, **options | {"side": -side})
    assert not tree_refutes(tree[:-1], order, moments, **options)
    assert not tree_refutes([*tree, tree[-1]], order, moments, **options)


def test_the_tree_of_a_tail_does_not_rule_out_a_member(searched):
    found, checks = searched
    tree, order, moments, options = checks[0]
    slowest = to_fmpq(-1 / max(found.upper.witness.matrix.diagonal()))
    assert slowest < options["tail"] == checks[1][3]["ceiling"]
    assert tree_refutes(tree, order, moments, **options)
    assert not tree_refutes(tree, order, moments, tail=slowest)


@pytest.mark.parametrize("family", ["aph", "ph"])
@pytest.mark.parametrize("order", [1, 2, 3, 7])
def test_smaller_second_moments_are_refuted_up_to_the_erlang_law(family, order):
    least, members = 1 + fmpq(1, order), Family.named(family)
    assert refutes_smaller_last_moments(box([1, least - HAIR]), members, order)
    assert not refutes_smaller_last_moments(box([1, least]), members, order)
    assert not refutes_smaller_last_moments(box([1, least - HAIR], False, HAIR), members, order)


def test_a_last_moment_that_is_too_great_refutes_no_smaller_one():
    """An APH(3) with n2 = 1.5 has an n3 from 1.92 to 2.08."""
    assert not refutes_smaller_last_moments(box([1, fmpq(3, 2), 15]), Family.APH, 3)
    assert refutes_smaller_last_moments(box([1, fmpq(3, 2), fmpq(5, 2)]), Family.APH, 3)


@given(
    st.one_of(
        st.tuples(cf1s(), st.sampled_from(["aph", "ph", "me"])),
        st.tuples(phs(), st.sampled_from(["ph", "me"])),
        st.tuples(cf1s(discrete=True), st.sampled_from(["adph", "dph"])),
    ),
    st.integers(2, 6),
    st.sampled_from([1, 1 + HAIR, 2, 10**6]),
)
def test_no_last_moment_at_or_above_that_of_a_member_is_refuted(drawn, count, factor):
    law, family = drawn
    *first, last = map(to_fmpq, law.moments(count))
    moments = box([*first, last * factor], law.discrete)
    assert not refutes_smaller_last_moments(moments, Family.named(family), law.order)
