from fractions import Fraction

import pytest
import sympy

import exactph as ep
from exactph.effort import Effort
from exactph.matching.search.closing_rates import with_closing_rates
from exactph.matching.search.decision import search_for_match
from exactph.matching.search.one_order import OrderSearch
from exactph.moments.sequence import reduced_series
from exactph.verdicts.family import Family
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem
from tests.benchmarks.undecided import questions
from tests.oracles import cf1_moments, matrix_moments

# The gaps between the first 100,000 UDP packets of the trace DEC-PKT-1.
PACKET_GAPS = [
    "4.575738869999999839291475e-3",
    "5.41427816980101211518493118215e-5",
    "1.08852107240472533029798545843e-6",
    "3.05173460760897619110508972858e-8",
    "1.07317895670249409330776035002e-9",
]


def matched(moments, family, order):
    verdict = ep.match(moments, family, order)
    assert verdict.status == "feasible"
    assert verdict.verify()
    return verdict.distribution


def assert_moments(law, moments):
    alpha, matrix = [sympy.N(p, 60) for p in law.alpha], law.matrix.evalf(60)
    assert min(alpha) >= 0
    for found, wanted in zip(matrix_moments(alpha, matrix, len(moments)), moments, strict=True):
        assert abs(found / sympy.N(wanted, 60) - 1) < 1e-40


def test_five_measured_moments_fit_four_phases():
    law = matched(PACKET_GAPS, "aph", "any")
    assert law.order == 4
    assert_moments(law, [sympy.Rational(moment) for moment in PACKET_GAPS])


@pytest.mark.parametrize("family", ["aph", "ph", "me"])
@pytest.mark.parametrize("count", [5, 6])
def test_a_hypoexponential_law_is_found_in_every_family(family, count):
    moments = cf1_moments([1, 0, 0, 0], [1, 2, 3, 4], count)
    law = matched(moments, family, 4)
    assert law.order == 4
    assert_moments(law, moments)


def test_discrete_rates_of_one():
    assert matched(["103/2", "20305/2", "6060709/2"], "adph", "any").order == 3


def test_discrete_times_beyond_floats():
    law = ep.DPH.cf1([1, 0, 0, 0], [Fraction(k, 10**400) for k in (1, 2, 3, 4)])
    assert matched(law.moments(5), "adph", 4).order == 4


def test_three_moments_next_to_the_border():
    assert matched(ep.Moments.from_normalized(["1.49", "1.909"]), "aph", 3).order == 3


@pytest.mark.parametrize(
    ("p", "rates", "count"),
    [
        ([1, 0, 0, 0, 0], [1, 1, 3, 3, 3], 7),
        ([1, 0, 0, 0, 0], [2, 2, 2, 2, 7], 4),
        ([1, 0, 0, 0, 0, 0], [1, 1, 1, 1, 1, 5], 4),
        ([1, 0, 0, 0], [1, 2, 2, Fraction(10**25 + 7, 3**50)], 6),
    ],
)
def test_a_law_on_a_border_is_recovered(p, rates, count):
    moments = ep.Moments(cf1_moments(p, rates, count))
    form = OrderSearch(reduced_series(moments), False, len(p)).run(Effort())
    assert min(form.probabilities) >= 0
    assert_moments(ep.PH.cf1(form.probabilities, form.rates), list(moments))


def test_irrational_moments_with_fewer_phases():
    moments = cf1_moments([Fraction(1, 4)] * 4, [1, 2, 4, 9], 5)
    moments = [*moments[:4], moments[4] + sympy.pi / 10**9]
    law = matched(moments, "aph", 4)
    assert_moments(law, moments)


def test_closing_rates_refuse_a_negative_probability():
    times, tiny = [sympy.Rational(1, rate) for rate in (1, 2, 4, 9)], Fraction(1, 10**40)
    for last, is_proper in ((tiny, True), (-tiny, False)):
        p = [Fraction(1, 2), Fraction(1, 4), Fraction(1, 4) - last, last]
        series = reduced_series(ep.Moments(cf1_moments(p, [1, 2, 4, 9], 5)))
        form = with_closing_rates(series, times, False, [3])
        assert (form and form.probabilities) == (p if is_proper else None)


def phases(moments, family, order):
    """The search alone, so that no other stage makes up for it."""
    problem = FeasibilityProblem(moments, Family(family), order)
    return search_for_match(problem, OrderBounds(), Effort(budget=0.25)).phases


@pytest.mark.parametrize("family", ["aph", "adph"])
def test_more_freedom_gives_no_worse_answer(family):
    drawn = (question for question in questions(family, 7, 80) if question[1] in (4, 5))
    cases = [(moments, order) for moments, order, _ in drawn if 4 < len(moments) < 2 * order - 1]
    assert len(cases) >= 2
    for moments, order in cases[:2]:
        assert phases(moments, family, order) <= order
        assert phases(moments, family, order + 1) <= order + 1
        assert phases(moments, family, None) <= order
        assert matched(moments[:-1], family, order).order <= order
        for wider in ("ph", "me") if family == "aph" else ():
            assert phases(moments, wider, order) <= order
