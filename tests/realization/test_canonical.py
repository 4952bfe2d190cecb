import math
from fractions import Fraction

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import Rational

import exactph as ep
from tests.oracles import agree, cf1_moments, cf1_parameters, generators, numeric_moments

HALF = Fraction(1, 2)


def checked(d, form):
    verdict = ep.canonical(d, form)
    assert verdict.verify()
    return verdict


@st.composite
def shuffled_acyclic(draw):
    alpha, rows = draw(generators())
    turn = draw(st.permutations(range(len(alpha))))
    matrix = sympy.Matrix([[rows[i][j] if j >= i else 0 for j in turn] for i in turn])
    alpha = [alpha[i] for i in turn]
    if draw(st.booleans()):
        return ep.PH(alpha, matrix)
    return ep.DPH(alpha, sympy.eye(len(alpha)) - matrix / min(matrix.diagonal()))


@given(shuffled_acyclic())
def test_the_three_forms_and_the_way_between_them(d):
    cf1, cf2, cf3 = (checked(d, form).distribution for form in ("cf1", "cf2", "cf3"))
    rates = [int(d.discrete) - value for value in cf1.matrix.diagonal()]
    assert cf1 == type(d).cf1(cf1.alpha, sorted(rates))
    assert (
        cf1.moments(2 * d.order)
        == cf2.moments(2 * d.order)
        == cf3.moments(2 * d.order)
        == d.moments(2 * d.order)
    )
    assert not any(cf2.alpha[1:] + cf3.alpha[1:])
    assert all(j - i in (0, 1) for i, j in cf3.matrix.todok())
    assert all(i == 0 or j - i in (0, 1) for i, j in cf2.matrix.todok())
    assert list(cf3.matrix.diagonal()) == list(cf1.matrix.diagonal())[::-1]
    assert checked(cf2, "cf1").distribution == checked(cf3, "cf1").distribution == cf1


@given(cf1_parameters())
def test_a_canonical_form_is_its_own(parameters):
    d = ep.PH.cf1(*parameters)
    verdict = checked(d, "cf1")
    assert (verdict.distribution, verdict.minimal) == (d, True)
    assert verdict.similarity == sympy.eye(d.order)


def test_a_dense_acyclic_chain_with_exponentially_many_paths():
    phases = range(40)
    d = ep.PH(
        [1] + [0] * 39,
        [[-(50 + 7 * i % 40) if i == j else int(j > i) for j in phases] for i in phases],
    )
    assert ep.canonical(d).distribution.moments(5) == d.moments(5)


def test_a_long_chain():
    d = ep.PH.erlang(2000, 3)
    assert ep.canonical(d).distribution == d


def test_a_cyclic_chain_with_real_rates():
    d = ep.PH([0.1, 0.5, 0.4], [[-5, 2, 1], [1, -2, 1], [1, 0, -4]])
    for form in ("cf1", "cf2", "cf3"):
        found = checked(d, form).distribution
        assert found.is_acyclic
        assert agree(numeric_moments(found, 6)[-1], d.moment(6), 40)


def test_complex_rates_have_no_acyclic_form():
    verdict = checked(ep.PH([1, 0, 0], [[-2, 2, 0], [0, -2, 2], [1, 0, -2]]), "cf3")
    assert (verdict.status, verdict.reason) == ("infeasible", "complex_rates")
    assert "no APH of any order has this distribution" in str(verdict)
    assert checked(ep.DPH([1, 0], [[0, 1], [0.5, 0]]), "cf1").reason == "probability_above_one"


def test_phases_whose_poles_cancel_are_kept_where_they_are_needed():
    d = ep.PH.cf1([HALF, 0, 0, HALF], [1, 2, 3, 4])
    assert d.minimal().order == 3
    for given_pair in (d, d.minimal()):
        verdict = checked(given_pair, "cf1")
        assert (verdict.distribution, verdict.minimal) == (d, True)


def test_seven_moments_that_need_one_extra_phase():
    moments = [math.factorial(k) * (2 - Fraction(3, 2**k) + Fraction(2, 3**k)) for k in range(1, 8)]
    verdict = ep.match(moments)
    assert verdict.distribution == ep.PH.cf1([HALF, 0, 0, HALF], [1, 2, 3, 4])
    assert (verdict.reason, verdict.minimal, verdict.verify()) == ("extra_phases", True, True)


@pytest.mark.parametrize(("side", "status"), [(1, "feasible"), (-1, "infeasible")])
def test_the_border_of_one_extra_phase(side, status):
    step = Fraction(side, 10**60)
    p = [Fraction(2, 3), step - Fraction(1, 3), Fraction(2, 3) - step]
    verdict = ep.match(cf1_moments(p, [1, 2, 3], 9), order=4)
    assert (verdict.status, verdict.verify()) == (status, True)


@given(st.lists(st.integers(-3, 9), min_size=3, max_size=5), st.data())
def test_one_extra_phase_against_a_grid_of_rates(weights, data):
    weights = [abs(weights[0]) + 1, -1, *weights[1:-1], 9]
    rates = sorted(data.draw(st.integers(1, 6)) for _ in weights)
    moments = cf1_moments([Fraction(w, sum(weights)) for w in weights], rates, 2 * len(rates) + 1)
    assume(ep.Moments(moments).revealed_order() == len(rates))
    verdict = ep.match(moments, order=len(rates) + 1)
    assert verdict.verify()
    assert verdict.status != "undecided"
    if not verdict:
        for extra in (Rational(k, 2) for k in (1, 3, 7, 10, 13, 16, 24, 60)):
            nodes = sorted([*rates, extra])
            unit = sympy.eye(len(nodes)).tolist()
            basis = sympy.Matrix([[1, *cf1_moments(row, nodes, len(nodes) - 1)] for row in unit])
            assert min(basis.T.solve(sympy.Matrix([1, *moments[: len(nodes) - 1]]))) < 0


def test_several_extra_phases():
    d = ep.ME([0.7, -0.45, 0.75], ep.PH.hypoexponential([1, 2, 3]).matrix)
    verdict = checked(d, "cf1")
    assert verdict.order > 4
    assert ep.match(d.moments(41)).distribution == verdict.distribution


@pytest.mark.parametrize(
    ("d", "form", "message"),
    [
        ([1, 2, 6], "cf1", "a distribution is needed"),
        (ep.PH.exponential(1), "cf4", "form must be one of"),
        (ep.DPH.geometric(0.5), "ph3", "continuous time"),
        (ep.PH([0], [[-1]]), "cf1", "mass at zero is 1"),
        (ep.PH.exponential(sympy.Symbol("a")), "cf1", "symbols need values"),
    ],
)
def test_bad_input(d, form, message):
    with pytest.raises(ep.ExactPHError, match=message):
        ep.canonical(d, form)


def test_ph4_is_refused_only_for_a_fault_of_the_density():
    rates = [[-k * (j == k) for j in range(1, 5)] for k in range(1, 5)]
    signed = ep.ME([2, -1, 1, -1], rates)
    verdict = ep.canonical(signed, "ph4")
    assert (verdict.status, verdict.reason) == ("infeasible", "negative_density")
    assert verdict.verify()
    assert signed.pdf(verdict.witness["point"], digits=5) < 0
    waving = ep.ME(["9/10", "1/10", 0], [[-1, 0, 0], [0, -2, 3], [0, -3, -2]])
    verdict = ep.canonical(waving, "ph4")
    assert (verdict.status, verdict.reason) == ("undecided", "cyclic")
    assert "initial probability" not in str(verdict)


@pytest.mark.parametrize(("order", "form"), [(6, "ph3"), (4, "ph4"), (5, "cf1")])
def test_the_least_order_is_that_of_the_transform(order, form):
    verdict = ep.canonical(ep.PH.erlang(order, 1), form)
    assert (verdict.least_order, verdict.verify()) == (order, True)
