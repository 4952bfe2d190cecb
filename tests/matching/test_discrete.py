from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import sqrt

import exactph as ep
from tests.oracles import cf1_parameters


def checked(moments, **options):
    verdict = ep.match(moments, family="adph", **options)
    assert verdict.verify()
    assert str(verdict).lower().startswith(verdict.status)
    return verdict


@given(cf1_parameters(most=8), st.sampled_from([1, 1, 2]), st.integers(0, 2))
def test_round_trip(parameters, slack, extra):
    a, rates = parameters
    d = ep.DPH.cf1(a, [rate / rates[-1] / slack for rate in rates])
    verdict = checked(d.moments(2 * d.order - 1 + extra))
    assert (verdict.distribution, verdict.minimal) == (d, True)


def test_a_constant_is_one_phase_for_each_step():
    assert checked([1, 1, 1]).distribution == ep.DPH.deterministic(1)
    assert checked([3, 9, 27]).status == "infeasible"
    verdict = checked([3, 9, 27], order="any")
    assert (verdict.distribution, verdict.minimal) == (ep.DPH.deterministic(3), True)
    assert "A discrete ADPH matches them" in str(ep.match([3, 9, 27]))


@given(st.lists(st.integers(1, 40), min_size=1, max_size=3))
def test_a_finite_law_comes_back(values):
    verdict = checked(ep.Moments.from_samples(values, 6), order="any")
    found = verdict.distribution
    assert (found.order, verdict.minimal) == (max(values), True)
    assert all(found.pmf(x, exact=True) == Fraction(values.count(x), len(values)) for x in values)


@pytest.mark.parametrize(
    ("moments", "order"),
    [([3, 9], "any"), ([3, 9], 2), ([3, 9, 27], 3), ([2, 5, 14], 3), (["3/2", "9/4"], "any")],
)
def test_a_whole_number_in_disguise_counts_as_whole(moments, order):
    plain = checked(moments, order=order)
    one = sqrt(3 + 2 * sqrt(2)) - sqrt(2)
    hidden = checked([plain.moments[0] * one, *moments[1:]], order=order)
    assert (hidden.status, hidden.order, hidden.minimal) == (
        plain.status,
        plain.order,
        plain.minimal,
    )


def test_a_refusal_that_takes_a_whole_number_for_another_fails():
    three = sqrt(3 + 2 * sqrt(2)) - sqrt(2) + 2
    verdict = checked([3, 9], order=3)
    assert not replace(verdict._lower.obstacle, values=(three,)).proves(verdict._problem)


@pytest.mark.parametrize(
    ("moments", "reason"),
    [
        ([0.5], "not_moments"),
        ([2, 3, 10], "not_moments"),
        ([1.5, 2.25, 3.375], "discrete_law"),
        (ep.MG([0.5, 0.5], [[0.5, 0.5], [0, -0.01]]).moments(3), "probability_above_one"),
        (ep.MG([1.05, -0.05], [[0.9, 0.1], [0, 0.5]]).moments(3), "negative_probability"),
    ],
)
def test_refusals(moments, reason):
    verdict = checked(moments)
    assert (verdict.status, verdict.reason) == ("infeasible", reason)


def test_irrational_probabilities_save_and_load(tmp_path):
    found = checked([4, 40, 800]).distribution
    ep.save(found, tmp_path / "model.json")
    assert ep.load(tmp_path / "model.json").moments(3) == (4, 40, 800)
    assert not found.alpha[0].is_Rational
