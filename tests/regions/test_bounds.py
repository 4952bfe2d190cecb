from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import FiniteSet, Interval, Rational, oo

import exactph as ep
from exactph.arithmetic.algebra.cells import pieces_of
from tests.oracles import agree, cf1_parameters, generators, numeric_moments

STEP = Rational(1, 10**50)


def near(value):
    return value if value.is_Rational else Rational(str(sympy.N(value, 70)))


def status(given_moments, value, family, order, mean=None):
    moments = ep.Moments.from_normalized([*given_moments, value], mean or 1)
    return ep.match(moments, family, order).status


def assert_flips(given_moments, family, order, mean=None):
    """`match` agrees with the set on both sides of every end, and a closed end has a witness."""
    found = ep.bounds(given_moments, family, order, mean=mean)
    for piece in pieces_of(found):
        for end, is_open in {(piece.lower, piece.lower_open), (piece.upper, piece.upper_open)}:
            if end is oo:
                continue
            for value in (near(end) - STEP, near(end) + STEP):
                expected = "feasible" if value in found else "infeasible"
                assert status(given_moments, value, family, order, mean) == expected
            if is_open:
                assert status(given_moments, end, family, order, mean) == "infeasible"
            else:
                witness = ep.bound_witness(given_moments, end, family, order, mean=mean)
                assert witness.order <= order
                if not witness.discrete:
                    *_, before, last = numeric_moments(witness, len(given_moments) + 2)
                    assert agree(sympy.Float(last, 60) / sympy.Float(before, 60), end, 40)
    return found


def without_mass(pair):
    alpha, rows = pair
    return ep.PH([value / sum(alpha) for value in alpha], rows)


members = st.one_of(
    cf1_parameters(most=3).map(lambda parameters: ("aph", ep.PH.cf1(*parameters))),
    generators(most=3).map(lambda pair: ("ph", without_mass(pair))),
)


@given(members)
def test_members_lie_in_the_sets_of_n2_n5_and_n6(member):
    family, d = member
    n = d.moments(6).normalized
    assert n[0] in ep.bounds([], family)
    assert n[3] in ep.bounds(n[:3], family)
    assert ep.bounds(n[:4], family) == FiniteSet(n[4])


@settings(max_examples=12)
@given(members)
def test_members_lie_in_the_set_of_n4(member):
    family, d = member
    n = d.moments(4).normalized
    assert n[2] in ep.bounds(n[:2], family)


@given(cf1_parameters(most=12))
def test_members_lie_in_the_set_of_n3(parameters):
    n2, n3 = ep.PH.cf1(*parameters).moments(3).normalized
    assert n3 in ep.bounds([n2], order=len(parameters[0]))


@given(cf1_parameters(most=2), st.sampled_from([1, 2, 5]))
def test_discrete_members_lie_in_their_sets(parameters, slack):
    a, rates = parameters
    d = ep.DPH.cf1(a, [rate / rates[-1] / slack for rate in rates])
    n2, n3 = d.moments(3).normalized
    assert n2 in assert_flips([], "adph", 2, d.mean())
    assert n3 in assert_flips([n2], "adph", 2, d.mean())


@given(members)
def test_match_flips_at_the_ends_of_n5(member):
    assert_flips(member[1].moments(4).normalized, member[0], 3)


@settings(max_examples=15)
@given(st.integers(1, 9), st.fractions(1, 3, max_denominator=40))
def test_match_flips_at_the_ends_of_n2_and_n3(order, n2):
    assert_flips([], "ph", order)
    assert_flips([n2], "aph", order)


@pytest.mark.parametrize("family", ["aph", "ph"])
@pytest.mark.parametrize("given_moments", [[1.49, 1.99], [1.91696, 2.8699], [2, 3.1]])
def test_match_flips_at_the_ends_of_n4(given_moments, family):
    assert assert_flips(given_moments, family, 3)


def test_known_sets():
    found = ep.bounds([1.49])
    assert agree(found.start, "1.90896404824", 12)
    assert agree(found.end, "2.05113213323", 12)
    assert ep.bounds(["4/3"]) == FiniteSet(Rational(5, 3))
    assert ep.bounds([2, 3], "ph") == FiniteSet(4)
    assert ep.bounds([], order=1) == FiniteSet(2)
    assert ep.bounds([], "adph", 5, mean=4.5) == Interval(Rational(82, 81), oo)
    for family in ("aph", "ph"):
        assert ep.bounds(["4/3", "5/3"], family) == FiniteSet(2)
        assert ep.bounds(["4/3", "5/3", 2], family) == FiniteSet(Rational(7, 3))


def test_an_isolated_fifth_moment_where_the_order_drops():
    extended = ep.Moments.from_normalized([2.5, 10]).extend(5).normalized
    assert ep.bounds(extended[:3]) == FiniteSet(extended[3])


@pytest.mark.parametrize("given_moments", [[1.2], [1.3, 1.7], [1.49, 2.2], [2, 1, 5], [0, 1], [-1]])
def test_moments_that_already_fail(given_moments):
    assert ep.bounds(given_moments) is sympy.EmptySet


@pytest.mark.parametrize("order", [1, 2, 3, 7])
def test_formulas_in_a_symbol(order):
    n2 = sympy.Symbol("n2")
    formulas = ep.bounds([n2], order=order)
    assert formulas.free_symbols == {n2}
    for value in (
        1,
        Rational(order + 1, order),
        Rational(29, 25),
        Rational(149, 100),
        Rational(8, 5),
        2,
        5,
    ):
        ours, expected = (
            pieces_of(formulas.subs(n2, value)),
            pieces_of(ep.bounds([value], order=order)),
        )
        assert [sympy.N(p[0], 30) for p in ours] == [sympy.N(p[0], 30) for p in expected]
        assert [p[2:] for p in ours] == [p[2:] for p in expected]


def test_a_float_in_the_formulas_means_its_shortest_decimal():
    """The Erlang(5) has n2 = 6/5, and the double nearest to that is too small for five phases."""
    n2 = sympy.Symbol("n2")
    assert ep.bounds([n2], order=5).subs(n2, 1.2) == FiniteSet(Rational(7, 5))


@pytest.mark.parametrize("family", ["aph", "ph"])
def test_the_assumptions_of_a_symbol_choose_the_pieces(family):
    assert ep.bounds([sympy.Symbol("a", negative=True)], family) == sympy.EmptySet
    large = sympy.Symbol("a", composite=True)
    assert ep.bounds([large], family).subs(large, 4) == ep.bounds([4], family)


def test_formulas_can_be_evaluated():
    n2 = sympy.Symbol("n2")
    formulas = ep.bounds([n2])
    assert sympy.N(formulas).free_symbols == {n2}
    assert agree(formulas.evalf(30, subs={n2: Rational(3, 2)}).end, Rational(56, 27), 28)


def test_an_irrational_value_inside_has_a_witness():
    value = sympy.pi * Rational(4, 5)
    assert ep.bound_witness([1.49, 1.99], value).moments(4) == ep.Moments.from_normalized(
        [1.49, 1.99, value]
    )


@pytest.mark.parametrize(
    ("n3", "status"), [(Fraction(191, 100), "feasible"), (Fraction(19, 10), "infeasible")]
)
def test_three_moments_of_a_cyclic_order_three_are_decided(n3, status):
    verdict = ep.match(ep.Moments.from_normalized([1.49, n3]), "ph", 3)
    assert (verdict.status, verdict.verify()) == (status, True)


@pytest.mark.parametrize(("n4", "statuses"), [(2.51, "ff"), (2.524, "if"), (2.53, "ii")])
def test_four_moments_are_decided(n4, statuses):
    verdicts = [ep.match(ep.Moments.from_normalized([1.49, 1.99, n4]), f) for f in ("aph", "ph")]
    assert "".join(v.status[0] for v in verdicts) == statuses
    assert all(v.verify() for v in verdicts)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ep.bounds([2, 4], order=5), "n4 of an APH.5. is not supported. These are: aph"),
        (lambda: ep.bounds([2], "ph", 4), "not supported"),
        (lambda: ep.bounds([2], "me"), "not supported"),
        (lambda: ep.bounds([], "adph"), "depend on the mean"),
        (lambda: ep.bounds([2, "x"]), "n3 is not a number"),
        (lambda: ep.bounds([2, sympy.pi]), "need rational values"),
        (lambda: ep.bounds([2, sympy.Symbol("x")]), "only for n2"),
        (lambda: ep.bounds([sympy.Symbol("x", imaginary=True)]), "not to be real"),
        (lambda: ep.bounds([sympy.Symbol("x", commutative=False)]), "not to be real"),
        (lambda: ep.bound_witness([1.49], 3), "n3 = 3 is not feasible for an APH"),
        (lambda: ep.bound_witness([sympy.Symbol("x")], 3), "not symbols"),
        (lambda: ep.bounds(ep.Moments([1, 2, 6])), "pass its .normalized"),
        (lambda: ep.bound_witness(ep.Moments([2, 3]), 4), "pass its .normalized"),
        (lambda: ep.region(ep.Moments([1, 2, 6])), "pass its .normalized"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ep.ExactPHError, match=message):
        call()
