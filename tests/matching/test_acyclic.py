import dataclasses
import math
import pickle
import random
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, sqrt

import exactph as ep
from exactph.verdicts.family import Family
from tests.oracles import agree, cf1_moments, cf1_parameters, numeric_moments, positive_fractions

TINY = Fraction(1, 10**60)
HALF = Fraction(1, 2)
SIGNED = [math.factorial(k) * (2 - Fraction(3, 2**k) + Fraction(2, 3**k)) for k in range(1, 8)]


def checked(moments, **options):
    verdict = ep.match(moments, **options)
    assert verdict.verify()
    assert str(verdict).lower().startswith(verdict.status)
    assert (verdict.distribution is not None) == (verdict.status == "feasible") == bool(verdict)
    assert verdict.witness is not None
    return verdict


def assert_has_moments(distribution, moments):
    numeric = numeric_moments(distribution, len(moments))
    assert all(agree(a, sympy.sympify(b), 40) for a, b in zip(numeric, moments, strict=True))


@given(cf1_parameters(most=9), st.integers(0, 4))
def test_round_trip_with_any_number_of_further_moments(parameters, extra):
    order = len(parameters[0])
    verdict = checked(cf1_moments(*parameters, 2 * order - 1 + extra))
    assert verdict.distribution == ep.PH.cf1(*parameters)
    assert verdict.minimal


def test_round_trip_at_order_forty():
    chance = random.Random(1)
    rates = sorted(Fraction(chance.randint(1, 999), chance.randint(1, 99)) for _ in range(40))
    d = ep.PH.cf1([Fraction(k, 820) for k in range(1, 41)], rates)
    assert checked(d.moments(79)).distribution == d


@given(cf1_parameters(least=2), st.data())
def test_the_border_of_a_zero_probability(parameters, data):
    p, rates = parameters
    place = data.draw(st.integers(1, len(p) - 1))
    for side in (1, 0, -1):
        moved = [p[0] + p[place] - side * TINY, *p[1:place], side * TINY, *p[place + 1 :]]
        verdict = checked(cf1_moments(moved, rates, 2 * len(p) - 1))
        if side < 0:
            assert verdict.reason == "negative_probability"
            assert verdict.witness["probabilities"][verdict.witness["index"]] == -TINY
        else:
            assert verdict.distribution == ep.PH.cf1(moved, rates)


def from_transform(numerator, denominator, count):
    terms = []
    for k in range(count + 1):
        earlier = sum(q * r for q, r in zip(denominator[1:], reversed(terms), strict=False))
        terms.append((numerator[k] if k < len(numerator) else 0) - earlier)
    return ep.Moments.from_reduced(terms[1:])


@given(
    positive_fractions, st.lists(positive_fractions, max_size=3), st.sampled_from([TINY, TINY**20])
)
def test_the_border_of_a_double_rate(time, faster, tiny):
    x = sympy.Symbol("x")
    others = sympy.prod(1 - x * time / (1 + step) for step in faster)
    for side in (1, 0, -1):
        bottom = sympy.Poly(((1 - time * x) ** 2 - side * 2 * tiny * x**2) * others, x)
        verdict = checked(from_transform([1], bottom.all_coeffs()[::-1], 2 * bottom.degree() - 1))
        assert verdict.reason == ("complex_rates" if side < 0 else "cf1")
        if side >= 0:
            rates = verdict.distribution.matrix.diagonal()
            assert (rates[0] == rates[1]) == (side == 0)
            assert verdict.distribution.alpha[0] == 1


@given(cf1_parameters(most=5))
def test_the_border_of_an_infinite_rate(parameters):
    p, rates = parameters
    reasons = []
    for side in (1, -1):
        vector = [*(value * HALF for value in p), HALF]
        reasons.append(checked(cf1_moments(vector, [*rates, side / TINY], 2 * len(p) + 1)).reason)
    verdict = checked(cf1_moments([value * HALF for value in p], rates, 2 * len(p) + 1))
    assert [reasons[0], verdict.reason, reasons[1]] == ["cf1", "mass_at_zero", "negative_rate"]
    assert verdict.witness["mass_at_zero"] == HALF


@pytest.mark.parametrize(
    "moments",
    [
        cf1_moments([HALF + TINY, -TINY, HALF], [1, 2, 3], 5),
        cf1_moments([-TINY, HALF + TINY, HALF], [1, 2, 3], 5),
        cf1_moments([HALF, HALF], [1, -1 / TINY], 3),
        from_transform([1], [1, -2, 1 + TINY], 3),
    ],
)
def test_a_refusal_beside_a_border_points_to_the_tolerance(moments):
    verdict = checked(moments)
    assert verdict.status == "infeasible"
    assert "pass tolerance=" in str(verdict)


@given(cf1_parameters(least=2, most=5))
def test_the_border_of_a_lower_order(parameters):
    p, rates = parameters
    rates = [rates[0] / 2, *rates[1:]]
    verdicts = [
        checked(
            cf1_moments([side * TINY, p[0] + p[1] - side * TINY, *p[2:]], rates, 2 * len(p) - 1)
        )
        for side in (1, 0, -1)
    ]
    assert [v.status for v in verdicts] == ["feasible", "feasible", "infeasible"]
    assert [v.order for v in verdicts[:2]] == [len(p), len(p) - 1]


def test_a_zero_probability_among_irrational_rates():
    # P is 1/2 at both 1 and 4 - sqrt(2), the two lowest rates, so p2 = 0.
    x = sympy.Symbol("x")
    lowest = (1 - x) * (14 - 8 * x + x**2) / 14
    bottom = sympy.Poly(lowest * (19 - 9 * x + x**2) / 19, x).all_coeffs()[::-1]
    for side in (1, 0, -1):
        top = sympy.Poly((1 + lowest) / 2 + side * TINY * x * (x - 1), x).all_coeffs()[::-1]
        verdict = checked(from_transform(top, bottom, 9))
        assert verdict.status == ("infeasible" if side > 0 else "feasible")
        assert side > 0 or (verdict.distribution.alpha[1] == 0) == (side == 0)


@given(st.lists(st.integers(1, 40), min_size=1, max_size=7), st.sampled_from([None, 2, 6]))
def test_whatever_the_moments_the_verdict_holds(steps, order):
    normalized = [1 + Fraction(sum(steps[: k + 1]), 8) for k in range(len(steps))]
    verdict = checked(ep.Moments.from_normalized(normalized), order=order)
    assert str(verdict).lower().startswith(verdict.status)
    if verdict:
        assert_has_moments(verdict.distribution, verdict.moments)


@pytest.mark.parametrize(
    ("moments", "expected"),
    [
        ([1, 2, 6], ep.PH.exponential(1)),
        ([1, 2, 6, 24, 120], ep.PH.exponential(1)),
        ([4], ep.PH.exponential("1/4")),
        (["3/2", 3, "15/2", "45/2", "315/4"], ep.PH.erlang(3, 2)),
        ([1, "3/2", 3], ep.PH.erlang(2, 2)),
        ([sympy.pi, 2 * sympy.pi**2, 6 * sympy.pi**3], ep.PH.exponential(1 / sympy.pi)),
    ],
)
def test_known_matches(moments, expected):
    verdict = checked(moments)
    assert verdict.distribution == expected
    assert verdict.minimal


@pytest.mark.parametrize(
    ("moments", "options", "reason", "phrase"),
    [
        ([1, HALF, 3], {}, "not_moments", "m2 must be at least 1"),
        ([-1], {}, "not_moments", "m1 must be at least 0"),
        ([1, 1, 2], {}, "not_moments", "leave only one law"),
        ([1, 1, 1], {"order": "any"}, "discrete_law", "deterministic"),
        ([HALF, HALF, HALF], {}, "discrete_law", "2 values"),
        ([1, 2, 7], {}, "order_too_low", "force m3 = 6"),
        ([1, 2, 6, 24, 121], {"order": 1}, "order_too_low", "force m5 = 120"),
        (ep.PH.erlang(3, 1).moments(9), {"order": 2}, "order_too_low", "Exactly 3 phases"),
        ([HALF, 1, 3], {}, "mass_at_zero", "mass 1/2 at zero"),
        ([1, 1.4, 2.4], {}, "complex_rates", r"±"),
        (SIGNED[:5], {}, "negative_probability", "p = (2/3, -1/3, 2/3) on rates 1, 2, 3"),
        (ep.Moments.from_normalized([2.5, 10, 34.16, 52.23]), {}, "negative_rate", "-0.14349"),
        ([sympy.pi, sympy.pi**2 / 2], {}, "not_moments", "units of the mean"),
    ],
)
def test_known_refusals(moments, options, reason, phrase):
    verdict = checked(moments, **options)
    assert (verdict.status, verdict.reason) == ("infeasible", reason)
    assert phrase in str(verdict)


@given(cf1_parameters(least=2, most=5), st.integers(1, 4))
def test_too_few_moments_of_a_member_are_never_infeasible(parameters, missing):
    order = len(parameters[0])
    moments = cf1_moments(*parameters, max(2 * order - 1 - missing, 1))
    assert checked(moments, order=order).status != "infeasible"


def test_irrational_rates_with_certified_digits():
    verdict = checked(ep.Moments.from_normalized([2.5, 10, 100, 200]), digits=5)
    assert "3.3494e-5" in str(verdict)
    assert [str(x) for x in verdict.decimal.alpha[1:]] == ["0.12056", "0.87941"]
    assert [str(-x) for x in verdict.decimal.matrix.diagonal()] == ["0.024368", "0.53806", "1.2911"]
    found = verdict.distribution
    assert sum(found.alpha) == 1
    assert found.moments(7) == verdict.moments.extend(7)
    assert found.laplace(1).is_Rational
    assert agree(found.alpha[0].doit(), found.alpha[0], 50)
    assert_has_moments(found, verdict.moments)


def test_quadratic_rates_are_radicals():
    found = checked([1, 3, 20]).distribution
    assert list(-found.matrix.diagonal()) == [(11 - sqrt(43)) / 13, (11 + sqrt(43)) / 13]


def test_double_factorial_moments_at_order_fifty():
    verdict = checked([math.factorial(2 * k) for k in range(1, 100)])
    assert (verdict.status, verdict.order) == ("feasible", 50)
    assert agree(numeric_moments(verdict.distribution, 40)[-1], math.factorial(80), 40)


@pytest.mark.parametrize(
    "moment",
    [lambda k: sympy.gamma(1 + Rational(5 * k, 3)), lambda k: sympy.exp(Rational(k * k, 2))],
)
def test_transcendental_moments(moment):
    moments = [moment(k) for k in range(1, 10)]
    verdict = checked(moments)
    assert (verdict.order, verdict.minimal) == (5, True)
    assert_has_moments(verdict.distribution, moments)


def test_a_weibull_law_with_complex_rates():
    moments = [sympy.gamma(1 + Rational(2 * k, 3)) for k in range(1, 6)]
    assert checked(moments).reason == "complex_rates"
    assert_has_moments(checked(moments, order="any").distribution, moments)


def test_mpmath_moments():
    with mpmath.workdps(60):
        moments = [mpmath.gamma(1 + mpmath.mpf(5 * k) / 3) for k in range(1, 8)]
    exact = ep.match([sympy.gamma(1 + Rational(5 * k, 3)) for k in range(1, 8)]).distribution
    assert agree(checked(moments).distribution.alpha[0], exact.alpha[0], 45)


@pytest.mark.parametrize("rate", [sqrt(2), sympy.pi])
def test_irrational_moments_on_and_beside_a_border(rate):
    for side in (1, 0, -1):
        p = [HALF - side * TINY, side * TINY, HALF]
        verdict = checked(cf1_moments(p, [1, rate, rate], 5))
        assert verdict.distribution == (None if side < 0 else ep.PH.cf1(p, [1, rate, rate]))


def test_a_border_that_cannot_be_proved_is_undecided():
    zero = 4 * sympy.atan(Rational(1, 5)) - sympy.atan(Rational(1, 239)) - sympy.pi / 4
    verdict = checked([1, Rational(3, 2) + zero, 3])
    assert (verdict.status, verdict.reason) == ("undecided", "precision")
    assert str(verdict).startswith("Undecided")


@given(st.sets(st.integers(2, 30), min_size=4, max_size=8), st.integers(1, 5))
def test_any_order_matches_samples(values, count):
    moments = ep.Moments.from_samples([value**3 for value in values | {1, 60}], count)
    verdict = checked(moments, order="any", budget=0.02)
    assert verdict.status == "feasible" or verdict.reason == "too_many_phases"
    if verdict and verdict.order <= 25:
        assert_has_moments(verdict.distribution, moments)


def test_advice_names_what_does_work():
    text = str(ep.match(ep.Moments.from_normalized([2.5, 10, 34.16, 52.23])))
    assert 'pass order="any"' in text
    assert "The first 3 moments match an APH(2)" in text


def test_a_certificate_fails_for_other_moments():
    cases = [
        [1, 3, 20],
        [1, 2, 6],
        [1, HALF, 3],
        [1, 2, 7],
        [1, 1.4, 2.4],
        [HALF, 1, 3],
        SIGNED[:5],
    ]
    feasible = ep.PH.cf1([HALF, HALF], [1, 7]).moments(5)
    for moments in cases:
        verdict = ep.match(moments)
        problem = dataclasses.replace(verdict._problem, moments=feasible[: len(moments)])
        assert not dataclasses.replace(verdict, _problem=problem).verify()


def test_a_certificate_fails_for_another_order():
    for moments, order in (([1, 3, 20], 1), (SIGNED[:5], 4), ([1, 2, 7], 3)):
        verdict = ep.match(moments)
        assert not dataclasses.replace(verdict, _problem=verdict._problem.at(order)).verify()


@pytest.mark.parametrize(
    ("moments", "family", "wider"),
    [
        (ep.PH([0, 0, 1], [[-3, 0, 1], [3, -3, 0], [0, 3, -3]]).moments(5), "aph", "ph"),
        (SIGNED[:5], "aph", "me"),
        (SIGNED[:5], "ph", "me"),
        ([2, 5, 15, 54], "ph", "me"),
    ],
)
def test_a_refusal_fails_for_a_family_that_has_the_moments(moments, family, wider):
    verdict = checked(moments, family=family)
    assert verdict.status == "infeasible"
    assert ep.match(moments, wider).status != "infeasible"
    problem = dataclasses.replace(verdict._problem, family=Family.named(wider))
    assert not dataclasses.replace(verdict, _problem=problem).verify()


def test_verdicts_are_values():
    for moments in ([1, 3, 20], [1, 2, 7], SIGNED[:5]):
        verdict = ep.match(moments)
        copy = pickle.loads(pickle.dumps(verdict))
        assert {verdict: 1}[copy] == 1
        assert str(copy) == str(verdict)
        assert verdict.reason in repr(verdict)
        assert verdict._repr_markdown_().startswith("**")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "gamma"}, "family must be"),
        ({"order": 0}, "order must be at least 1"),
        ({"order": "all"}, 'whole number or "any"'),
        ({"order": 10_001}, "10,000 phases"),
        ({"digits": 100_001}, "100,000 digits"),
        ({"digits": 2.5}, "digits must be a whole number"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ep.ExactPHError, match=message):
        ep.match([1, 2, 6], **options)


def test_rates_that_are_roots_without_their_conjugates():
    x = sympy.Symbol("x")
    root = sympy.CRootOf(x**3 - x - 1, 0)
    for rates in ([1, 1, root], [1, root, root]):
        d = ep.PH.hypoexponential(rates)
        assert checked(d.moments(5)).distribution == d


def test_long_numbers_in_every_view():
    found = ep.match([1, 3 + Rational(1, 10**25_000), 20]).distribution
    assert agree(found.std(), sqrt(2), 30)
    assert agree(found.skewness(), 13 / sqrt(8), 30)
    assert str(ep.match([3], digits=5000).decimal.matrix[0]) == "-0." + "3" * 5000


def test_irrational_moments_that_are_out_of_reach_end():
    rates = [1, sqrt(2), sympy.E, sympy.pi]
    assert checked(cf1_moments([HALF, 0, 0, HALF], rates, 7)).status != "infeasible"
    assert checked([1, sympy.exp(2000), sympy.exp(19_000)]).status != "infeasible"
    assert checked([sympy.log(2) + sympy.log(3) - sympy.log(6)]).status == "undecided"
