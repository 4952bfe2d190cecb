"""The second proof that no last moment exists, against chains whose entries are known."""

from itertools import product
from types import SimpleNamespace

import pytest
from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz_poly
from sympy import Rational, S

import exactph as ep
from exactph.arithmetic.numbers.isolation import real_roots
from exactph.arithmetic.numbers.rationals import to_fmpq
from exactph.matching.next_moment import checker, unicyclic_check
from exactph.matching.next_moment.checker import _A, _RING, _X
from exactph.matching.next_moment.unicyclic_check import UnicyclicConditions
from exactph.verdicts.family import Family
from tests.verdict_examples import feedback
from tests.verdicts.test_checkers import HAIR, each_side


def reduced(law, count):
    return list(map(to_fmpq, (S.One, *law.moments(count).reduced)))


@pytest.mark.parametrize("n2", ["1.34", "1.45", "1.5", "1.51", "1.74", "1.75", "1.76", "3"])
def test_three_phases_have_the_third_moments_of_the_other_route(n2):
    n2 = Rational(n2)
    ends = ep.bounds([n2], order=3)
    for step, acyclic in product((-HAIR, 0, HAIR), (True, False)):
        outside = step < 0 or (step == 0 and n2 >= Rational(7, 4))
        assert checker.is_outside_order_three(n2, ends.inf + step, acyclic) == outside
        top = ends.sup if acyclic else 4 + n2 / 2 - 4 / n2
        is_bounded = n2 <= Rational(3, 2)
        found = checker.is_outside_order_three(n2, top + step if is_bounded else S(99), acyclic)
        assert found == (is_bounded and step > 0)
    assert checker.is_outside_order_three(Rational(13, 10), Rational(8, 5), True)


@pytest.mark.parametrize("order", [3, 4, 5])
def test_each_border_of_the_acyclic_laws_is_a_zero_of_its_own_polynomial(order, monkeypatch):
    seen = []
    monkeypatch.setattr(checker, "_cells", lambda borders, _: seen.extend(borders) or [])

    def vanishing(weights, rates):
        weights = weights[:order]
        law = ep.PH.cf1([Rational(w, sum(weights)) for w in weights], rates[:order])
        *r, last = reduced(law, 2 * order - 1)
        seen.clear()
        assert not list(checker._candidates(r, Family.APH))
        return [k for k, border in enumerate(seen) if border(last) == 0]

    weights, rates = [7, 3, 2, 5, 1], [2, 3, 7, 11, 13]
    assert vanishing(weights, rates) == []
    assert vanishing(weights, [2, *rates]) == [2]
    for back, border in enumerate({3: [1, 3], 4: [1, 3, 4], 5: [1, 3, 5, 4]}[order], 1):
        assert vanishing([w * (i != order - back) for i, w in enumerate(weights)], rates) == [
            border
        ]


@pytest.mark.parametrize("rates", [[2], [2, 5], [2, 3, 7]], ids=str)
def test_fewer_phases_fix_the_last_moment(rates):
    law = ep.PH.hyperexponential([Rational(1, len(rates))] * len(rates), rates)
    *r, last = reduced(law, 7)
    assert list(checker._candidates(r, Family.APH)) == [last]


@pytest.mark.parametrize("family", [Family.APH, Family.PH])
@each_side
def test_the_fourth_moment_of_an_erlang_is_forced(family, step):
    moments = ep.Moments([3, 12, 60, 360 + step])
    assert checker.has_no_last_moment(moments, family) == (step != 0)


def test_a_last_moment_is_refuted_only_if_no_chain_has_it():
    *r, last = reduced(ep.PH.cf1(["1/2", "1/2"], ["1/3", 1]) * Rational(1, 10), 3)
    found = [checker._is_refuted(r, x, Family.APH) for x in (fmpq(-1), fmpq(0), last / 2, last)]
    assert found == [True, True, True, False]


def test_the_gaps_come_before_the_cuts_that_are_needed():
    borders = [fmpq_poly([-1, 1]), fmpq_poly([-7, 0, 1])]
    every = list(checker._cells(borders, lambda x: False))
    needed = list(checker._cells(borders, lambda x: True))
    assert needed == [x for x in every if isinstance(x, fmpq)] != every
    assert needed[-1] == 1


def test_the_conditions_are_the_entries_of_a_unicyclic_form(monkeypatch):
    x1, x2, x3, x13 = 7, 5, 2, 3
    alpha = [fmpq(1, 2), fmpq(1, 3), fmpq(1, 6)]
    *r, last = reduced(feedback(list(map(str, alpha)), x1, x2, x3, x13), 5)
    seen = []
    monkeypatch.setattr(checker, "shadows", lambda found: seen.append(found) or [])
    next(checker._candidates(r, Family.PH))
    unit = fmpq(1, (x1 - x13) * x2 * x3)
    found = UnicyclicConditions(*(each(last, x1 * unit, 0, 0) for each in seen[0]))
    assert found.unit == unit
    assert [value / unit for value in found[1:4]] == [x1 + x2 + x3, x2 + x3, 2 * x1 - x2 - x3]
    assert found.ordered == (x1 - x2) * (x1 - x3) * unit**2
    assert found.feedback == x13 * x2 * x3 * unit**3
    assert found.spread == ((x2 - x3) * unit) ** 2
    third = (found.plain + found.second * (x2 - x3) * unit) / (2 * x2 * x3 * unit**2)
    starts = [found.first, found.second / (x2 * unit), third]
    assert starts == [p * (x1 - x13) * unit for p in alpha]


def conditions(**given):
    return UnicyclicConditions(
        *(_RING.constant(0) + given.get(name, 1) for name in UnicyclicConditions._fields)
    )


@pytest.mark.parametrize(
    ("given", "cuts"),
    [
        ({"unit": _X - 2}, {2}),
        ({"feedback": _A**2 - _X + 3}, {3}),
        ({"feedback": (_X - 4) * _A - 1}, {4}),
        ({"others": _A - _X, "spread": 5 - _A}, {4, 5}),
        ({"plain": _X - 7, "second": 2, "spread": 9}, {1, 13}),
    ],
)
def test_the_shadows_mark_where_curves_turn_cross_or_escape(given, cuts):
    shadows = map(checker._in_x, unicyclic_check.shadows(conditions(**given)))
    assert {root for shadow in shadows for root, _ in shadow.roots()} == set(map(fmpq, cuts))


@pytest.mark.parametrize("name", UnicyclicConditions._fields[2:-1])
def test_a_condition_must_fail_for_every_rate_up_to_the_total(name):
    """x is the root of 2, and the rate lies between 0 and 8."""
    _, (x, _) = real_roots(fmpz_poly([-2, 0, 1]))

    def is_refuted(condition):
        found = conditions(total=8, plain=99, **{name: condition})
        polynomials = [unicyclic_check._in_rate(each, x.enclosure(50)) for each in found]
        return unicyclic_check._fails_everywhere(polynomials, 24)

    gap = fmpq(1, 100)
    for rate, side in product((0, 3, fmpq(29, 7), 8), (-1, 1)):
        assert is_refuted(side * gap - (_A - rate) ** 2 * _X**2) == (side < 0)
    assert is_refuted(_A - 8 - gap)
    assert is_refuted(-(_A**3) - gap)
    assert not is_refuted(_X**2 - 2)
    assert not is_refuted(0)
    assert not is_refuted(gap - _A)
    assert not is_refuted(_A - 8 + gap)


@pytest.mark.parametrize("plain", [-6.5, -6, -5.5])
def test_the_third_probability_holds_a_root(plain):
    polynomials = [arb_poly([arb(value)]) for value in [1] * 7 + [2, 9, plain]]
    assert unicyclic_check._fails_everywhere(polynomials, 8) == (plain < -6)


def test_the_lowest_power_of_z_is_read_with_its_gaps():
    z = checker._Z
    assert checker._in_x(z * (_X**3 - 2) + z**2 * _X) == fmpq_poly([-2, 0, 0, 1])


@pytest.mark.parametrize("order", [3, 4, 5])
def test_a_simple_irrational_zero_of_one_border_needs_no_trial(order, monkeypatch):
    law = ep.PH.cf1([Rational(1, order)] * order, [2, 3, 7, 11, 13][:order])
    seen = []
    monkeypatch.setattr(checker, "_cells", lambda *given: seen.extend(given) or [])
    list(checker._candidates(reduced(law, 2 * order - 2), Family.APH))
    borders, is_needless = seen
    factors = [factor for border in borders for factor, _ in border.numer().factor()[1]]
    for factor in factors:
        is_simple = factors.count(factor) == 1
        assert factor.degree() == 1 or is_needless(SimpleNamespace(polynomial=factor)) == is_simple


def test_a_search_that_is_cut_short_refutes_nothing():
    assert not unicyclic_check._fails_everywhere([arb_poly([1])] * 10, 0)


def test_an_irrational_last_moment_is_tried_too():
    roots = [x for x, _ in real_roots(fmpz_poly([-8, 0, 1]))]
    r = [fmpq(1), fmpq(1), fmpq(3, 2)]
    assert [checker._is_refuted(r, x, Family.APH) for x in roots] == [True, False]
