"""Each checker by itself, where a slip would let a false proof pass or turn a true one away."""

import pytest
from flint import acb, arb, fmpq, fmpq_poly, fmpz_poly
from sympy import Poly, Rational, S, fraction, sqrt, symbols, together

import exactph as ep
from exactph.arithmetic.algebra.hankel import obeys_recurrence
from exactph.arithmetic.algebra.series import Series
from exactph.arithmetic.numbers.isolation import real_roots
from exactph.arithmetic.numbers.rationals import to_fmpq
from exactph.arithmetic.numbers.signs import accurate_ball, is_zero
from exactph.errors import UndecidedError
from exactph.forms.cf1 import CF1
from exactph.forms.unicyclic import Invariants, Outcome, classify
from exactph.matching.least_order.checker import Leaf, convex_order_refutes, tree_refutes
from exactph.matching.next_moment import checker as last_moment
from exactph.matching.next_moment.unicyclic_check import conditions, has_no_unicyclic_form
from exactph.matching.three_moments.moment_bounds import OutsideBounds
from exactph.matching.tolerance.obstacles import NegativeExpectation, RegularHankel, TooRegular
from exactph.moments.tolerance import Relative
from exactph.positivity import checker as density
from exactph.positivity.bernstein_cover import _level_with
from exactph.positivity.obstacles import ZeroDensity
from exactph.realization.ph3 import NotPH3
from exactph.verdicts.family import Family
from exactph.verdicts.moment_box import Box
from exactph.verdicts.problem import FeasibilityProblem
from tests.verdict_examples import feedback

HAIR, SHARE = Rational(1, 10**30), Rational(1, 1000)
each_side = pytest.mark.parametrize("step", [-HAIR, 0, HAIR], ids=["below", "on", "above"])
s = symbols("s")


def problem(moments, family, order, tolerance=None):
    near = tolerance and Relative(tolerance)
    return FeasibilityProblem(ep.Moments(moments), Family(family), order, tolerance=near)


def ascending(polynomial):
    return tuple(Poly(polynomial, s).all_coeffs()[::-1])


def is_nonnegative(transform):
    top, bottom = map(ascending, fraction(together(transform)))
    return density.second_proof(*(tuple(c / bottom[-1] for c in part) for part in (top, bottom)))


@each_side
@pytest.mark.parametrize(("family", "second"), [("aph", 20), ("adph", 16)])
def test_a_tolerance_with_an_erlang_in_its_corner_is_not_too_regular(family, second, step):
    corner = problem([4 / (1 - SHARE), (second + step) / (1 + SHARE)], family, 4, SHARE)
    assert TooRegular(5).proves(corner) == (step < 0)


@pytest.mark.parametrize(("second", "is_regular"), [(6, True), (8, False), (10, True)])
def test_only_a_regular_hankel_matrix_rules_out_one_phase(second, is_regular):
    assert RegularHankel((S.One, S.One)).proves(problem([2, second], "aph", 1, SHARE)) == is_regular


@each_side
def test_two_phases_are_ruled_out_only_beyond_their_third_moments(step):
    for n2, n3, outside in [(3, Rational(9, 2), step <= 0), (2, 3, step != 0)]:
        asked = problem([1, n2, n2 * (n3 + step)], "aph", 2)
        assert OutsideBounds(asked, 2).proves(asked) == outside


def test_the_bounds_without_cycles_prove_nothing_with_them():
    strip = [1, Rational(3, 2), Rational(25, 8)]
    for family in ("aph", "ph"):
        asked = problem(strip, family, 3)
        assert OutsideBounds(asked, 3).proves(asked) == (family == "aph")


@each_side
def test_a_bound_for_one_phase_is_named_only_up_to_the_exponential(step):
    asked = problem([1, 2 + step, 7], "aph", 1)
    assert OutsideBounds(asked, 1).describes(asked) == (step <= 0)


@pytest.mark.parametrize("alpha", [[1, 0, 0], [0, 1, 0], [0, 0, 1]], ids=str)
@pytest.mark.parametrize("rates", [(2, 2, 2, 1), (3, 1, 1, 1), (3, 2, 1, 0)], ids=str)
def test_no_condition_fails_for_a_ph3_on_a_border(alpha, rates):
    law = feedback(alpha, *rates)
    asked = problem(law.moments(5), "ph", 3)
    assert not any(NotPH3(CF1(law._transform), outcome).proves(asked) for outcome in Outcome)


@pytest.mark.parametrize("step", [-HAIR, HAIR], ids=["below", "above"])
@pytest.mark.parametrize("unit", [fmpq(1, 1000), fmpq(1000)], ids=str)
def test_the_weight_of_the_slowest_rate_decides_in_any_unit_of_time(unit, step):
    law = ep.ME([0, 1 - step, step], [[-3, 0, 0], [2, -2, 0], [0, 1, -1]])
    found = classify(Invariants.of(law._transform).faster(unit))
    assert found == (Outcome.F1 if step > 0 else Outcome.NEGATIVE_PI3)


def test_a_density_may_be_zero_at_the_origin():
    erlang = ep.PH.erlang(2, 1)
    asked = problem(erlang.moments(3), "ph", 2)
    assert not ZeroDensity(CF1(erlang._transform), False, S.Zero).proves(asked)


def test_a_mean_of_zero_refutes_only_for_a_power():
    """X (X - 1)^2 has the mean 0 for the time of one step."""
    zero = NegativeExpectation((0,), (-S.One, S.One), S.Zero)
    assert not zero.proves(problem([1, 1, 1], "adph", 2))
    assert NegativeExpectation((0,), (S.One,), S.Zero).proves(problem([0, 1], "aph", 2))


def test_the_convex_order_needs_a_function_that_is_convex_from_zero_on():
    box = Box.of(problem((ep.match([1, 3, 20]).distribution * SHARE).moments(3), "ph", 2))
    assert not convex_order_refutes(fmpq_poly([-1, 1]), 2, box)


def test_a_form_may_ignore_the_last_moment():
    """Its mean of 1/2 is below one step, whatever the second moment."""
    box, leaf = Box.of(problem(["1/2", 1], "adph", 2)), Leaf((fmpq(-1), fmpq(1), fmpq(0)))
    assert all(tree_refutes([leaf], 2, box, side=side) for side in (-1, 0, 1))


@pytest.mark.parametrize("acyclic", [True, False])
@each_side
def test_three_phases_end_at_the_erlang(acyclic, step):
    outside = last_moment.is_outside_order_three(Rational(4, 3) + step, Rational(5, 3), acyclic)
    assert outside == (step != 0)


@pytest.mark.parametrize("family", [Family.APH, Family.PH])
def test_moments_of_two_phases_have_a_completion_with_three(family):
    law = ep.PH.hyperexponential(["1/2", "1/2"], [1, 5])
    assert not last_moment.has_no_last_moment(law.moments(4), family)


@pytest.mark.parametrize("place", range(1, 5))
def test_each_initial_probability_has_its_cut(place):
    weights = [weight * (i != place) for i, weight in enumerate([7, 3, 2, 5, 1])]
    law = ep.PH.cf1([Rational(weight, sum(weights)) for weight in weights], [1, 3, 4, 7, 9])
    *r, last = map(to_fmpq, (S.One, *(law * (1 / law.mean())).moments(9).reduced))
    assert last in list(last_moment._candidates(r, Family.APH))


@pytest.mark.parametrize("scale", [fmpq(1, 100), fmpq(100)], ids=str)
def test_a_unicyclic_form_is_not_refuted_in_any_unit_of_time(scale):
    """The rates are 3, 2 and 1 with a feedback of 1, and the chain starts in the last phase."""
    a0, a1, a2 = 4 * scale**3, 11 * scale**2, 6 * scale
    q, h = (
        [last_moment._RING.constant(value) for value in row]
        for row in ([1, -a1 / a0, a2 / a0, -1 / a0], [0, 0, 1 / a0**2])
    )
    (any_x, _), _ = real_roots(fmpz_poly([-2, 0, 1]))
    assert not has_no_unicyclic_form(conditions(q, h, last_moment._A), any_x)


@each_side
def test_a_density_with_unevenly_spaced_rates_may_touch_zero(step):
    """With y = exp(-t), it is y (2y - 1)^2 (y + 1) + step y."""
    assert is_nonnegative((1 + step) / (s + 1) - 3 / (s + 2) + 4 / (s + 4)) is bool(step >= 0)


@each_side
def test_a_density_with_a_second_harmonic_may_touch_zero(step):
    """It is exp(-t) ((1 + cos t)(1 + sin t) + step)."""
    u = s + 1
    transform = (1 + step) / u + (u + 1) / (u**2 + 1) + 1 / (u**2 + 4)
    assert is_nonnegative(transform) is bool(step >= 0)


def test_poles_that_mirror_each_other_are_not_level_with_the_slowest():
    slowest = acb(arb(-1, 0.5))
    beside = [acb(-1 + shift, height) for shift in (-0.25, 0.25) for height in (-1, 1)]
    shift = Rational(1, 4)
    bottom = ascending((s + 1) * ((s + 1 - shift) ** 2 + 1) * ((s + 1 + shift) ** 2 + 1))
    assert all(pole is slowest for pole in _level_with(slowest, [slowest, *beside], bottom, 128))


def test_irrational_poles_can_be_level_with_the_slowest():
    bottom = ascending((s + sqrt(2)) * ((s + sqrt(2)) ** 2 + 1))
    poles = [acb(-arb(2).sqrt(), height) for height in (0, -1, 1)]
    assert len(list(_level_with(poles[0], poles, bottom, 128))) == 3


def test_a_law_with_mass_at_zero_is_not_taken_for_a_cf1(monkeypatch):
    monkeypatch.setattr(density, "second_proof", lambda *_: None)
    assert density.has_nonnegative_density(ep.ME([1], [[-1]]))
    with pytest.raises(UndecidedError):
        density.has_nonnegative_density(ep.ME(["1/2"], [[-1]]))


@pytest.mark.parametrize("last", [S.Zero, sqrt(2)], ids=str)
def test_a_recurrence_of_irrational_terms_is_decided_by_ranks(last):
    assert obeys_recurrence(Series((sqrt(3), S.Zero, S.Zero, last)), 2) == (last == 0)


def test_a_geometric_sequence_of_irrational_terms_obeys_a_recurrence():
    assert obeys_recurrence(Series(tuple(sqrt(2) ** k for k in range(5))), 1)


def test_a_hidden_zero_has_an_exact_ball():
    assert accurate_ball(sqrt(3 + 2 * sqrt(2)) - sqrt(2) - 1, 64).is_zero()


def test_zero_with_symbols():
    difference = (s + 1) ** 2 - s**2 - 2 * s
    assert [is_zero(difference - k) for k in range(3)] == [False, True, False]
