"""What a question may be, and how the bounds on its order combine."""

import math
from dataclasses import dataclass, replace
from itertools import product

import pytest
from sympy import Rational, S, Symbol, sqrt

import exactph as ep
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.errors import ArgumentError
from exactph.forms.cf1 import CF1
from exactph.matching.tolerance.certificate import RealizationWithinTolerance
from exactph.matching.tolerance.obstacles import TooRegular
from exactph.moments.tolerance import Relative
from exactph.realization.certificate import Realization, has_moments
from exactph.realization.markovian import search
from exactph.realization.realize import realize, search_with_cycles
from exactph.verdicts.certificate import Undecided
from exactph.verdicts.family import Family
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import check_mass_at_zero, is_normal
from tests.verdict_examples import CLOCK, LOOP, RING, STEPS, SWING, modes, wave
from tests.verdicts.test_checkers import SHARE, each_side, problem
from tests.verdicts.test_obstacles import about, in_series

PLAIN = problem([1, 3, 20], "aph", 2)


def test_an_order_is_a_positive_whole_number():
    orders = [None, -1, 0, 1, 2.0, True]
    assert [n for n in orders if PLAIN.at(n).is_well_posed()] == [None, 1]


@each_side
@pytest.mark.parametrize("end", [0, 1])
def test_a_mass_at_zero_and_a_tolerance_lie_below_one(end, step):
    value = S(end + step)
    assert replace(PLAIN, tolerance=Relative(value)).is_well_posed() == (0 < value < 1)
    law = ep.ME([1 - value], [[-1]])
    assert replace(about(law, "ph"), law=law).is_well_posed() == (0 <= value < 1)
    if 0 <= value < 1:
        check_mass_at_zero(law)
    else:
        with pytest.raises(ArgumentError):
            check_mass_at_zero(law)


def test_the_parts_of_a_question_must_agree():
    whole = replace(about(LOOP, "ph"), law=LOOP)
    assert whole.is_well_posed()
    for wrong in [
        replace(whole, family=Family.ME),
        replace(whole, family=Family.DPH),
        replace(whole, tolerance=Relative(SHARE)),
        replace(whole, law=RING),
        replace(PLAIN, moments=ep.Moments([Symbol("m", positive=True)])),
        replace(PLAIN, family=Family.ADPH, hyperexponential=True),
    ]:
        assert not wrong.is_well_posed()


def test_the_transform_of_a_law_leaves_out_its_mass_at_zero():
    law = ep.PH(["1/8", "1/4"], [[-2, 1], [0, -5]])
    found = replace(about(law, "ph"), law=law).law_transform
    assert found == ep.PH(["1/3", "2/3"], law.matrix)._transform


def test_a_transform_is_normal_without_a_leading_zero():
    for top, bottom in product([(), (1,), (1, 0), (0, 1), (1, 0, 1)], [(1, 2), (2, 1), (1, 1, 0)]):
        function = RationalFunction(tuple(map(S, top)), tuple(map(S, bottom)))
        assert is_normal(function) == (top[-1:] == (1,) and bottom == (1, 2))


@each_side
def test_mass_at_zero_is_named_only_where_it_would_help(step):
    n2, mean = Rational(5, 2), 3
    asked = problem([mean, mean**2 * n2, mean**3 * n2 * (2 * n2 - 1 + step)], "aph", 2)
    assert asked.class_name(2) == "APH(2)" + " without mass at zero" * bool(step < 0)


def test_a_family_is_acyclic_up_to_its_own_order():
    for name, highest in [("aph", 4), ("adph", 4), ("ph", 2), ("me", 2), ("dph", 1)]:
        assert [n for n in range(1, 5) if Family(name).is_acyclic_at(n)] == [*range(1, highest + 1)]


def test_two_bounds_keep_the_first_of_the_best():
    def bounds(refuted, phases):
        return OrderBounds(TooRegular(refuted + 1), refuted, Realization.of(laws[phases], "cf1"))

    laws = {n: ep.PH.erlang(n, 1) for n in (3, 4)}
    for a, m, b, n in product((1, 2), (3, 4), repeat=2):
        first, second = bounds(a, m), bounds(b, n)
        both = first | second
        assert both.obstacle is (first if a >= b else second).obstacle
        assert both.found is (first if m <= n else second).found
        assert both.settles(PLAIN.at(None)) == (max(a, b) == 2 and min(m, n) == 3)
    assert (OrderBounds().refuted, OrderBounds().phases) == (0, math.inf)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_match_within_a_tolerance_states_its_distance(side):
    asked = problem([2, 8 / (1 + side * SHARE)], "aph", 1, 2 * SHARE)
    found = RealizationWithinTolerance.within(asked, Realization.of(ep.PH([1], [["-1/2"]]), "cf1"))
    assert found.witness()["distance"] == SHARE
    assert found.proves(asked)
    assert not any(replace(found, distance=SHARE * k).proves(asked) for k in (0, S.Half, 2))
    for tolerance in (None, Relative(SHARE / 2)):
        assert not found.proves(replace(asked, tolerance=tolerance))
        assert RealizationWithinTolerance.within(replace(asked, tolerance=tolerance), found) is None


def test_an_undecided_verdict_names_a_reason_of_its_kind():
    asked, near = about(LOOP, "ph"), replace(PLAIN, tolerance=Relative(SHARE))
    for code, plain, with_transform, within in [
        ("cyclic", True, True, False),
        ("search", True, False, False),
        ("precision", True, False, True),
        ("tolerance_search", False, False, True),
    ]:
        bare, full = Undecided(code, "", 0), Undecided(code, "", 0, LOOP._transform)
        assert (bare.describes(asked), bare.describes(near)) == (plain, within)
        assert (full.describes(asked), full.describes(PLAIN)) == (with_transform, False)
        assert not full.describes(replace(asked, tolerance=near.tolerance))
    assert [bare.admits_least_order(PLAIN, n) for n in (None, 2, 3)] == [False, True, False]


@pytest.mark.parametrize(
    ("law", "family", "order", "refuted", "reason"),
    [
        (modes(2, -3, 2), "aph", 3, 3, None),
        (modes(2, -3, 2), "aph", 4, 3, "extra_phases"),
        (modes(3, -6, 4), "aph", 4, 4, None),
        (modes(3, -6, 4), "aph", 5, 9, None),
        (modes(3, -6, 4), "ph", 3, 3, None),
        (modes(3, -6, 4), "ph", 4, 9, None),
        (modes(3, -6, 4), "me", 3, 0, "nonnegative_density"),
        (modes(3, -2), "ph", 2, 2, None),
        (modes(3, -2), "ph", 3, 10, None),
        (modes(3, -2), "me", 2, 10, None),
        (modes(2, -1), "ph", 2, 0, "cf1"),
        (modes(2, -3, 2), "ph", 4, 3, "extra_phases"),
        (wave(1), "ph", 3, 9, None),
        (LOOP, "aph", 3, 9, None),
        (LOOP, "ph", 3, 0, "ph3"),
        (STEPS, "dph", 3, 0, "cf1"),
        (SWING, "dph", 2, 0, "dph2"),
        (CLOCK, "dph", 3, 0, None),
        (in_series([1, 0], [S.Half, Rational(7, 4)], discrete=True), "dph", 2, 2, None),
        (in_series([1, 0], [S.Half, Rational(7, 4)], discrete=True), "dph", 3, 10, None),
    ],
)
def test_a_forced_transform_decides_the_orders_that_are_asked(law, family, order, refuted, reason):
    """Eleven moments force a transform of order n up to the order 12 - n."""
    asked = about(law, family, order, count=11)
    bounds = realize(CF1(law._transform), asked)
    assert (bounds.refuted, bounds.found and bounds.found.reason) == (refuted, reason)
    assert not refuted or bounds.obstacle.proves(asked.at(refuted))
    assert not reason or bounds.found.proves(asked)


def test_only_the_chains_that_may_return_have_cycles():
    assert [family for family in Family if family.has_cycles] == ["ph", "dph"]
    with pytest.raises(ArgumentError):
        Family.named("me", among=[Family.APH])


def test_a_discrete_law_is_shifted_by_one_step():
    assert problem([3, 9], "adph", None).stieltjes_series.terms == (1, 2, 4)


def test_printed_digits_have_some_width_and_none_that_is_negative():
    asked = ep.match(["1.0", "2.0"], tolerance="printed")._problem
    for widths in product((-S.Half, S.Zero, SHARE), repeat=2):
        changed = replace(asked, tolerance=replace(asked.tolerance, half_units=widths))
        assert changed.is_well_posed() == (-S.Half not in widths and SHARE in widths)


@pytest.mark.parametrize("order", [1, 2, 20, 21])
def test_the_search_with_cycles_is_for_proper_rational_transforms(order, monkeypatch):
    law = ep.PH.erlang(order, 1)
    monkeypatch.setattr(search, "markovian_representation", lambda *_: law._pair)
    assert bool(search_with_cycles(law._transform, False, None).found) == (order in (2, 20))
    for other in (ep.PH.erlang(2, sqrt(2)), in_series([S.Half, 0], [1, 2])):
        assert search_with_cycles(other._transform, False, None).found is None


@pytest.mark.parametrize("factor", [1, 3])
def test_the_entries_of_a_construction_are_held_against_its_moments(factor):
    """The construction claims the moments of one transform, and has the entries of another."""
    for rate in (S(2), sqrt(2)):
        law = ep.PH.erlang(2, rate)
        entries = in_series([1, 0], [rate, rate * factor])._pair
        claimed = ep.PH._built(_Miscopied(law._transform, entries=entries))
        assert has_moments(claimed, law.moments(1)) == (factor == 1)


@dataclass(frozen=True)
class _Miscopied(CF1):
    entries: object = None

    def pair(self):
        return self.entries
