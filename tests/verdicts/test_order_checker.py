"""The checks of a least order, against their conditions written out term by term.

The numbers are small and whole, so that many cases lie exactly on a border.
"""

from itertools import product
from math import comb, factorial, prod
from random import Random

import pytest
from flint import fmpq, fmpq_poly
from sympy import S

from exactph.matching.least_order import checker
from exactph.matching.least_order.certificates import AcyclicRefutation, CyclicRefutation
from exactph.matching.least_order.checker import Branch, Leaf, _Times, tree_refutes
from exactph.verdicts.moment_box import Box
from tests.verdicts.test_checkers import problem

HAIR, X, ONE = fmpq(1, 10**30), fmpq_poly([0, 1]), fmpq_poly([1])
each_side = pytest.mark.parametrize("step", [-HAIR, 0, HAIR], ids=["below", "on", "above"])


def box(*moments, radius=0, discrete=False):
    centres = [fmpq(1), *map(fmpq, moments)]
    return Box(centres, [fmpq(0)] + [fmpq(radius)] * len(moments), discrete, 64)


def leaf(*weights):
    return Leaf(tuple(map(fmpq, weights)))


def test_the_sign_of_a_polynomial_with_known_roots():
    for powers, lead, wave in product(product(range(3), repeat=3), (-1, 0, 1), (1, X**2 + 1)):
        polynomial = prod((X - k) ** power for k, power in enumerate(powers)) * lead * wave
        for start in range(-1, 4):
            holds = all(polynomial(start + fmpq(k, 2)) >= 0 for k in range(9))
            assert checker.is_nonnegative(polynomial, fmpq(start)) == holds


def holds_for_chains(y, case, count, shorter):
    """A form of up to three terms is a parabola in the time of an Erlang."""
    low, high = case.threshold, fmpq(10**6) if case.ceiling is None else case.ceiling
    y0, y1, y2 = [*y, 0, 0][:3]

    def on_erlang(n, t):
        return y0 + y1 * n * t + y2 * comb(n + 1, 2) * t * t

    turn = min(max(-fmpq(y1) / (y2 * (count + 1)), low), high) if y2 else low
    erlangs = [(count, t) for t in (low, turn, high)]
    erlangs += [(n, low) for n in range(1, count) if shorter]
    return all(on_erlang(n, t) >= 0 for n, t in erlangs)


def test_a_form_on_the_chains_between_two_times():
    bounds = [(0, None), (1, None), (fmpq(1, 2), fmpq(2)), (0, fmpq(1))]
    for y in product((-1, 0, 1, 3), (-2, -1, 0, 2), (-1, 0, 1)):
        for (low, high), count, shorter in product(bounds, range(5), (False, True)):
            asked = list(map(fmpq, y)), _Times([], fmpq(low), high, []), count, shorter
            assert checker._holds_for_chains(*asked) == holds_for_chains(*asked)


def apply(form, series):
    return sum((weight * series[k] for k, weight in enumerate(form)), fmpq(0))


def at_vertex(node, intervals, ends, first):
    """The form and its bends on a series that is multiplied by the factors from `first` on."""
    size = len(node.weights)
    y = [
        w + sum((2 * end - 1) * slope[k] for end, slope in zip(ends, node.slopes, strict=False))
        for k, w in enumerate(node.weights)
    ]
    factors = {i: 1 - intervals[i][ends[i]] * X for i in range(first, len(ends))}

    def after(form, factor):
        return [apply(form, factor * X**k) for k in range(size)]

    def bend(i):
        others = prod((factor for j, factor in factors.items() if j != i), start=ONE)
        return after(node.slopes[i], others * X * (intervals[i][0] - intervals[i][1]) / 2)

    bends = [bend(i) for i in factors if node.slopes]
    return after(y, prod(factors.values(), start=ONE)), bends


def less_some_bends(form, bends):
    for shares in product((0, 1), repeat=len(bends)):
        yield [w - apply(shares, [b[k] for b in bends]) for k, w in enumerate(form)]


def holds_for_laws(node, case, count):
    intervals, fast = case.fastest + case.slowest, len(case.fastest)
    for ends in product((0, 1), repeat=len(intervals)):
        for first in range(0 if count and not fast else 1, len(intervals) + 1):
            for y in less_some_bends(*at_vertex(node, intervals, ends, first)):
                if not holds_for_chains(y, case, count * (first >= fast), first == fast):
                    return False
                if 0 < first == fast and y[0] < 0:
                    return False
    return True


def highest_on_moments(node, case, terms):
    intervals = case.fastest + case.slowest
    return max(
        apply(y, terms)
        for ends in product((0, 1), repeat=len(intervals))
        for y in less_some_bends(*at_vertex(node, intervals, ends, 0))
    )


@pytest.mark.parametrize("has_slopes", [False, True])
@pytest.mark.parametrize(("fast", "slow"), [(0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1), (2, 1)])
def test_a_leaf_separates_exactly_if_it_does_at_every_vertex(fast, slow, has_slopes):
    """The constant weight is moved to either side of each place where the answer changes."""
    random, answers = Random(0), set()
    for _ in range(12):
        count = random.randrange(not fast + slow, 4)
        fastest = [(fmpq(random.randrange(2), 2), fmpq(1)) for _ in range(fast)]
        slowest = [(fmpq(2), fmpq(random.randrange(3, 5))) for _ in range(slow)]
        case = _Times(fastest, fmpq(1, 2), fmpq(3), slowest)
        weights = [fmpq(random.randint(-4, 4)) for _ in range(2)]
        slopes = tuple(
            tuple(fmpq(random.randint(-2, 2)) for _ in range(3))
            for _ in range((fast + slow) * has_slopes)
        )
        terms = [fmpq(1), *(-w * random.randint(-20, 200) for w in weights)]
        low, high = fmpq(-512), fmpq(512)
        while high - low > fmpq(1, 8):
            middle = (low + high) / 2
            holds = holds_for_laws(Leaf((middle, *weights), slopes), case, count)
            low, high = (low, middle) if holds else (middle, high)
        zero = -highest_on_moments(Leaf((fmpq(0), *weights), slopes), case, terms)
        for constant in (low, high, zero - HAIR, zero):
            node = Leaf((constant, *weights), slopes)
            expected = constant < zero and holds_for_laws(node, case, count)
            found = checker._separates(node, case, fast + slow + count, box(*terms[1:]), 0, None)
            assert found == expected
            answers.add(found)
    assert answers == {False, True}


def ranges(case, order):
    between = order - len(case.fastest) - len(case.slowest)
    return [*case.fastest, *[(case.threshold, case.ceiling)] * between, *case.slowest]


@pytest.mark.parametrize("order", range(1, 6))
def test_a_branch_bounds_the_later_times_from_below_or_the_earlier_from_above(order):
    random = Random(order)
    for _ in range(20):
        case = _Times([], fmpq(0), fmpq(1), [])
        for _ in range(12):
            phase, before = random.randint(-1, order), ranges(case, order)
            low, high = before[phase % order]
            time = (low + 2 * high) / 3
            halves = checker._halves(case, Branch(phase, time), order)
            if not 0 <= phase < order or len(case.fastest) < phase < order - len(case.slowest) - 1:
                assert not halves
                continue
            assert [ranges(half, order) for half in halves] == [
                before[:phase] + [(max(a, time), b) for a, b in before[phase:]],
                [(a, min(b, time)) for a, b in before[: phase + 1]] + before[phase + 1 :],
            ]
            case = random.choice(halves)


def test_a_tree_has_a_leaf_for_each_case_and_no_more():
    """No law has a negative mean."""
    mean, cut, negative = leaf(0, 1), Branch(0, fmpq(0)), box(-1)
    assert tree_refutes([mean], 2, negative)
    assert tree_refutes([cut, mean, mean], 2, negative)
    for tree in (
        [],
        [mean] * 2,
        [cut, mean],
        [Branch(1, fmpq(0)), mean],
        [leaf()],
        [leaf(0, 1, 0)],
    ):
        assert not tree_refutes(tree, 2, negative)
    for slopes, fits in [([(0, 0)], True), ([(0,)], False), ([(0, 0)] * 2, False)]:
        sloped = Leaf(mean.weights, tuple(leaf(*slope).weights for slope in slopes))
        assert tree_refutes([cut, sloped, mean], 2, negative) == fits


@pytest.mark.parametrize("depth", [8, 9])
def test_a_case_has_at_most_eight_intervals(depth):
    tree = [Branch(k, fmpq(0)) for k in range(depth)] + [leaf(0, 1)] * (depth + 1)
    assert tree_refutes(tree, 10, box(-1)) == (depth == 8)


@each_side
def test_a_ceiling_bounds_the_mean(step):
    for side in (-1, 0, 1):
        found = tree_refutes([leaf(6, -1)], 3, box(7 + step, radius=1), ceiling=fmpq(2), side=side)
        assert found == (step > 0 and side >= 0)
    assert not tree_refutes([leaf(0, 1)], 3, box(-1), ceiling=fmpq(2), tail=fmpq(2))


@each_side
def test_a_slow_phase_bounds_the_mean(step):
    steps = box(fmpq(1, 2), discrete=True)
    assert tree_refutes([leaf(-1, 1)], 2, steps, tail=1 + step) == (step >= 0)
    assert checker._holds_for_tail([fmpq(-3), fmpq(-3), fmpq(2)], fmpq(5, 2) + step)
    assert checker._holds_for_tail([fmpq(-2), fmpq(-3), fmpq(2)], 2 + step) == (step >= 0)


@each_side
@pytest.mark.parametrize("n", [1, 2, 5])
def test_the_bounds_with_cycles_end_where_they_are_attained(n, step):
    """A beta(n, 1) variable attains the first, and an Erlang the second."""
    beta = [fmpq(n, n + 1), fmpq(n, n + 2) + step]
    erlang = [comb(n + k - 1, k) * factorial(k) * 3**k + step * (k == 3) for k in (1, 2, 3)]
    for check, polynomial, moments in [
        (checker.density_bound_refutes, (X - 1) ** 2, beta),
        (checker.convex_order_refutes, X, erlang),
    ]:
        assert check(polynomial, n, box(*moments)) == (step < 0)
        assert not check(polynomial, n, box(*moments, radius=HAIR))
        assert not check(polynomial, n, box(*moments, discrete=True))
        assert not check(polynomial, n, box(*moments[:-1]))
        assert not check(polynomial - HAIR**2, n, box(*moments))


@pytest.mark.parametrize("mean", [fmpq(-1), fmpq(0), fmpq(1, 2)], ids=str)
def test_the_convex_order_needs_a_positive_mean(mean):
    assert checker.convex_order_refutes(ONE, 1, box(mean, -1)) == (mean > 0)


@pytest.mark.parametrize("family", ["aph", "ph", "me"])
def test_a_refutation_reaches_its_own_orders_and_families(family):
    """A square has a negative mean here, which rules out every order."""
    square = leaf(1, -2, 2)
    for refuted, asked in product((1, 2, 3, 10**6, 10**6 + 1), (None, 1, 2, 3)):
        question = problem([1, "1/2"], family, asked)
        reaches = family != "me" and asked is not None and asked <= refuted <= 10**6
        assert CyclicRefutation(refuted, True, (S.One,)).proves(question) == reaches
        acyclic = reaches and (family == "aph" or refuted <= 2)
        assert AcyclicRefutation(refuted, (square,)).proves(question) == acyclic
    assert CyclicRefutation(4, True, (S.One,)).witness()["least_order"] == 5


@each_side
def test_a_slow_phase_is_checked_on_the_form_before_its_factors(step):
    case = _Times([(fmpq(1), fmpq(2))], fmpq(1), None, [])
    assert checker._separates(leaf(0, 1, 0), case, 1, box(-1, 0), 0, HAIR + step)
    assert checker._separates(leaf(1, -1, 1), case, 1, box(0, -9), 0, 1 + step) == (step >= 0)


@each_side
def test_the_bounds_with_cycles_take_the_least_mean_and_the_whole_axis(step):
    wide = Box([fmpq(1), fmpq(3), 8 + step], [fmpq(0), fmpq(1), fmpq(0)], False, 64)
    assert checker.convex_order_refutes(ONE, 1, wide) == (step < 0)
    assert checker.density_bound_refutes(X + step, 1, box(-1)) == (step >= 0)


def test_a_constant_form_refutes_nothing():
    assert not any(tree_refutes([leaf(weight)], 1, box(-1)) for weight in (-1, 0, 1))


def test_equal_intervals_have_their_own_slopes():
    case = _Times([(fmpq(0), fmpq(2))] * 2, fmpq(0), None, [])
    for constant, a, b, c in product(range(2, 9), (-1, 1), (-1, 0, 1), (-2, 0, 1)):
        node = Leaf(leaf(constant, 1).weights, (leaf(a, b).weights, leaf(-a, c).weights))
        expected = holds_for_laws(node, case, 0) and highest_on_moments(node, case, [1, -6]) < 0
        assert checker._separates(node, case, 2, box(-6), 0, None) == expected


def test_a_bend_counts_against_a_law_that_leaves_among_the_fastest():
    """At t = 1 the form loses 1 on 1 - t x, and the bend takes another 1/2."""
    case = _Times([(fmpq(0), fmpq(0)), (fmpq(0), fmpq(1))], fmpq(0), None, [])
    for constant in map(fmpq, range(8)):
        node = Leaf((constant / 4, fmpq(2)), (leaf(0, 0).weights, leaf(0, -1).weights))
        assert checker._separates(node, case, 2, box(-9), 0, None) == (constant >= 6)


def test_a_short_chain_meets_the_lower_end_of_a_slow_time():
    case = _Times([], fmpq(1), fmpq(1), [(fmpq(1), fmpq(3))])
    for y in product(range(4), range(-3, 1), range(3)):
        expected = holds_for_laws(leaf(*y), case, 4) and y[2] > 0
        assert checker._separates(leaf(*y), case, 5, box(0, -99), 0, None) == expected


def test_the_slow_intervals_count_and_may_be_all():
    unit = fmpq(0), fmpq(1)
    case = _Times([], *unit, [unit])
    assert [len(checker._halves(case, Branch(k, fmpq(1, 2)), 1)) for k in (-1, 0)] == [0, 2]
    for depth in (8, 9):
        cuts = [Branch(9 - k, fmpq(0)) for k in range(depth)]
        tree = [node for cut in cuts for node in (cut, leaf(0, 1))] + [leaf(0, 1)]
        assert tree_refutes(tree, 10, box(-1), ceiling=fmpq(0)) == (depth == 8)
