"""Each obstacle by itself, on laws to either side of its condition and on the border."""

import math
from dataclasses import replace
from itertools import combinations_with_replacement, product

import pytest
from flint import arb, fmpq, fmpq_poly
from sympy import Matrix, Rational, S, Symbol, expand, sign, sqrt

import exactph as ep
from exactph.arithmetic.algebra.hankel import Minor
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.forms.cf1 import CF1
from exactph.forms.unicyclic import (
    Invariants,
    Outcome,
    Unicyclic,
    _is_below_rates,
    _surd_sign,
    classify,
)
from exactph.matching.stieltjes import FailedMinor
from exactph.matching.three_moments.decision import by_first_moments, is_inside_cone
from exactph.matching.three_moments.moment_bounds import BetweenWholeNumbers, OutsideBounds
from exactph.matching.three_moments.n3_bounds import n3_pieces, n3_range
from exactph.matching.tolerance import obstacles as near
from exactph.realization.dph2 import NotDPH2, cyclic_form
from exactph.realization.ph3 import NotPH3
from exactph.verdicts import obstacles
from exactph.verdicts.certificate import Undecided
from exactph.verdicts.moment_box import Box, negative_square, with_roots
from tests.verdict_examples import feedback, modes, wave
from tests.verdicts.test_checkers import HAIR, SHARE, each_side, problem

FAMILIES = ("aph", "ph", "me", "adph", "dph")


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


def test_the_sign_of_a_surd():
    for plain, factor, root in product(range(-4, 5), range(-2, 3), range(4)):
        assert _surd_sign(plain, factor, root**2) == sign(plain + factor * root)


@pytest.mark.parametrize("rates", [(1, 2, 4), (1, 1, 3), (1, 3, 3), (2, 2, 2)], ids=str)
def test_real_rates_have_the_first_form_exactly_if_their_cf1_is_proper(rates):
    shares = [Rational(k, 4) for k in (-1, 0, 1, 3, 6)]
    for second, third in product(shares, repeat=2):
        law = in_series([first := 1 - second - third, second, third], rates)
        if law._transform.order == 3:
            for v in (Invariants.of(law._transform), Invariants.for_signs(law._transform)):
                assert (classify(v) == Outcome.F1) == (min(first, second, third) >= 0)


def rotating(real, centre, square):
    """The rates are `real` and centre ± i sqrt(square), and the density starts flat."""
    a0, a1 = real * (centre**2 + square), centre**2 + square + 2 * real * centre
    companion = Matrix([[0, 1, 0], [0, 0, 1], [-a0, -a1, -real - 2 * centre]])
    basis = Matrix([[1, 0, 0], [-1, 1, 0], [-1, 0, 1]])
    return ep.ME([1, 0, 0], basis.inv() * companion * basis)


def unicyclic(alpha, x1, x2, x3, x13):
    return ep.ME(alpha, feedback([1, 0, 0], x1, x2, x3, x13).matrix)


@each_side
@pytest.mark.parametrize(
    ("law", "below", "border", "above"),
    [
        (lambda e: rotating(1, 1 + e, 4), "dominant_complex", "too_complex", "too_complex"),
        (lambda e: rotating(1, 4, 3 + e), "f2", "f2", "too_complex"),
        (lambda e: rotating(-1, 3 + e, 1), "unstable", "unstable", "unstable"),
        (lambda e: rotating(1, e, 4), "unstable", "unstable", "dominant_complex"),
        (lambda e: in_series([S.Half - e, S.Half, e], [1, 3, 5]), "origin", "f1", "f1"),
        (lambda e: in_series([1 - e, e, 0], [1, 2, 3]), "origin", "f1", "f1"),
        (lambda e: unicyclic([S.Half - e, S.Half, e], 3, 3, 2, 1), "third", "f2", "f2"),
        (lambda e: unicyclic([1 - e, 0, e], 9, 2, 1, 1), "third", "f3", "f3"),
        (lambda e: unicyclic([S.Half, e, S.Half - e], 9, 2, 2, 1), "second", "f3", "f3"),
    ],
)
def test_each_condition_of_three_phases_on_its_border(law, below, border, above, step):
    law, outcome = law(step), Outcome(below if step < 0 else above if step else border)
    form, asked = CF1(law._transform), about(law, "ph")
    assert classify(Invariants.of(form.function)) == outcome
    assert classify(Invariants.for_signs(form.function)) == outcome
    for named in map(Outcome, {below, border, above}):
        obstacle = NotPH3(form, named)
        assert obstacle.describes(asked) == (named == outcome)
        if named in (outcome, below) or outcome.startswith("f"):
            assert obstacle.proves(asked) == (named == outcome and not named.startswith("f"))
        assert not obstacle._is_improper(about(law, "dph"))


def test_only_a_fault_of_the_density_rules_out_more_than_three_phases():
    for law, outcome, beyond in [
        (wave(1), Outcome.DOMINANT_COMPLEX, True),
        (wave(2), Outcome.TOO_COMPLEX, False),
        (modes(4, -6, 3), Outcome.NEGATIVE_PI2, False),
    ]:
        obstacle = NotPH3(CF1(law._transform), outcome)
        reach = [obstacle.refutes_up_to(about(law, family, count=9)) for family in ("ph", "me")]
        assert reach == ([7, 7] if beyond else [3, 0])


def test_the_witnesses_of_three_phases():
    law = unicyclic([S.Half, -SHARE, S.Half + SHARE], 9, 2, 2, 1)
    witness = NotPH3(CF1(law._transform), Outcome.NEGATIVE_PI2).witness()
    assert (witness["index"], witness["gamma_u"], witness["gamma_2"]) == (1, 9, 9 + 4 * SHARE)
    alpha = (1 + SHARE, 0, -SHARE)
    law = unicyclic(alpha, 9, 2, 1, 1)
    witness = NotPH3(CF1(law._transform), Outcome.NEGATIVE_PI3).witness()
    assert (witness["index"], tuple(witness["probabilities"])) == (2, alpha)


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
@pytest.mark.parametrize("family", FAMILIES)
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


def test_a_surd_is_placed_among_known_rates():
    for a, b, c in combinations_with_replacement((2, 3, 6, 11), 3):
        v = Invariants(a * b * c, a * b + a * c + b * c, a + b + c, 0, 0, 0)
        for point, side, root in product(range(13), (-1, 1), (0, 1, 3, 10)):
            assert _is_below_rates(v, point - side * root, side, root**2) == (point < a)


def test_the_polynomials_of_the_invariants():
    """The cubic has its minimum at 5, where a2^2 - 3 a1 is 7^2."""
    v = Invariants(2, 5, 8, 3, -13, 11)
    gamma2 = Rational(13, 3)
    assert v.at_gamma2() == (9 * v.slope(gamma2), 27 * v.cubic(gamma2))
    plain, factor = v.third_at_minimum()
    assert plain + 7 * factor == 9 * (5 * (5 * v.d1 + v.d2) + 5 * v.d2 + v.d3)
    law = feedback(["1/2", "1/3", "1/6"], 7, 5, 2, 3)
    assert Invariants.of(law._transform).faster(3) == Invariants.of((law * "1/3")._transform)


@pytest.mark.parametrize("x13", [0, 3])
def test_a_unicyclic_form_is_rebuilt_from_its_first_rate(x13):
    law = feedback(["1/2", "1/3", "1/6"], 11, 5, 2, x13)
    pair = Unicyclic(law._transform, S(11)).pair()
    assert (pair.alpha, pair.rates) == (law._pair.alpha, law._pair.rates)


def test_the_slowest_weight_for_rates_far_apart_and_close():
    for rates in [(1, 10, 11), (10, 11, 12), (1, 2, 50)]:
        for first, second, third in product((-HAIR, HAIR, 1, 50), (1, 50), (0, 1, 50)):
            alpha = [S(p) / (first + second + third) for p in (first, second, third)]
            function = in_series(alpha, rates)._transform
            if function.order == 3:
                assert (classify(Invariants.for_signs(function)) == Outcome.F1) == (first > 0)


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


def test_two_discrete_phases_must_enter_the_slower():
    """P(X = 2) is the smaller eigenvalue times P(X = 1), but for a hair."""
    for step in (-HAIR, HAIR):
        law = in_series([step, 1 - step], [Rational(1, 4), S.Half], discrete=True)
        obstacle = NotDPH2(CF1(law._transform))
        assert obstacle.proves(about(law, "dph")) == (step < 0)
        assert obstacle.refutes_up_to(about(law, "dph", count=2)) == 1
